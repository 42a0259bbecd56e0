//! Equivalence classes.

use petgraph::unionfind::UnionFind;

use super::Edge;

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

    /// The vertices of each class. Classes and their members are in rising order.
    pub fn members(&self) -> Vec<Vec<u32>> {
        let (mut slots, mut members) = (vec![None; self.0.len()], Vec::<Vec<u32>>::new());
        for (vertex, &class) in (0..).zip(&self.0) {
            let slot = *slots[class as usize].get_or_insert(members.len());
            members.resize_with(members.len().max(slot + 1), Vec::new);
            members[slot].push(vertex);
        }
        members
    }
}
