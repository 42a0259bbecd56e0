//! The equivalence classes of an assignment, and the cycle that shows when it is not transitive.

use petgraph::algo::astar;
use petgraph::graph::NodeIndex;
use petgraph::unionfind::UnionFind;
use petgraph::visit::EdgeFiltered;

use super::{Edge, Relation};

/// The connected components of some edges.
pub(crate) struct Classes(Vec<u32>);

impl Classes {
    pub fn of(vertices: usize, edges: impl Iterator<Item = Edge>) -> Self {
        let mut sets = UnionFind::new(vertices);
        for Edge { ends: [a, b], .. } in edges {
            sets.union(a, b);
        }
        Classes(sets.into_labeling())
    }

    /// The edge between the vertices that stand for the classes of its ends.
    pub fn contract(&self, edge: Edge) -> Edge {
        Edge { ends: edge.ends.map(|end| self.0[end as usize]), ..edge }
    }

    /// Whether both ends are in one class.
    pub fn join(&self, edge: Edge) -> bool {
        let [a, b] = self.contract(edge).ends;
        a == b
    }

    /// Gives each edge the value that the classes call for.
    pub fn reset(&self, edges: impl Iterator<Item = Edge>, values: &mut [bool]) {
        edges.for_each(|edge| edge.lit.set(values, self.join(edge)));
    }
}

impl Relation {
    /// The classes that the true edges make. `values` is indexed by variable.
    pub(crate) fn classes(&self, values: &[bool]) -> Classes {
        Classes::of(self.elements(), self.edges().filter(|edge| edge.lit.holds(values)))
    }

    /// The names in each class. Classes and their members are in order of first appearance.
    pub(crate) fn named_classes(&self, values: &[bool]) -> Vec<Vec<String>> {
        let classes = self.classes(values);
        let mut slots = vec![None; self.elements()];
        let mut named: Vec<Vec<String>> = Vec::new();
        for element in 0..self.elements() as u32 {
            let slot = slots[classes.0[element as usize] as usize].get_or_insert_with(|| {
                named.push(Vec::new());
                named.len() - 1
            });
            named[*slot].push(self.element(element));
        }
        named
    }

    /// A false edge, with a shortest path of true edges between its ends.
    pub(crate) fn violation(&self, values: &[bool]) -> Option<(Edge, Vec<u32>)> {
        let classes = self.classes(values);
        let edge = self.edges().find(|&edge| !edge.lit.holds(values) && classes.join(edge))?;
        let true_edges = EdgeFiltered::from_fn(&self.graph, |edge| edge.weight().holds(values));
        let [from, to] = edge.ends.map(NodeIndex::from);
        let (_, path) = astar(&true_edges, from, |element| element == to, |_| 1, |_| 0)
            .expect("the ends of the edge are in one class");
        Some((edge, path.iter().map(|element| element.index() as u32).collect()))
    }
}
