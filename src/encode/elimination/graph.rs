//! A simple graph in flat adjacency lists, and what an elimination order costs on it.

use crate::base::lists::{Lists, pairs};

/// The number of triangles in a clique of `n` vertices, or a lower bound if that overflows.
pub(crate) fn triples(n: u64) -> u64 {
    pairs(n).saturating_mul(n.saturating_sub(2)) / 3
}

/// An elimination order and its cost.
#[derive(Clone, Debug, Default)]
pub(crate) struct Elimination {
    /// The vertices that are eliminated, first to last. Those left out are the kernel.
    pub order: Vec<u32>,
    pub triangles: u64,
    pub fill: u64,
    /// Whether the elimination was abandoned, so that the counts are only lower bounds.
    pub cut_short: bool,
}

pub(crate) struct Graph(Lists<u32>);

impl Graph {
    /// `edges` has no loops and no pair twice.
    pub fn new(vertices: usize, edges: impl Iterator<Item = [u32; 2]> + Clone) -> Self {
        Graph(Lists::group(vertices, edges.flat_map(|[a, b]| [(a as usize, b), (b as usize, a)])))
    }

    /// Only the first end of an arc has the other as a neighbour.
    pub fn directed(vertices: usize, arcs: impl Iterator<Item = [u32; 2]> + Clone) -> Self {
        Graph(Lists::group(vertices, arcs.map(|[a, b]| (a as usize, b))))
    }

    pub fn vertices(&self) -> usize {
        self.0.len()
    }

    pub fn edges(&self) -> u64 {
        self.0.items().len() as u64 / 2
    }

    pub fn neighbours(&self, vertex: u32) -> &[u32] {
        &self.0[vertex as usize]
    }

    /// The cost of an order of all vertices, in time linear in the completed graph.
    pub fn cost(&self, order: Vec<u32>) -> Elimination {
        let (mut triangles, mut edges) = (0, 0);
        let mut later = vec![0; self.vertices()];
        self.complete(&order, |earlier, _| {
            triangles += later[earlier as usize];
            later[earlier as usize] += 1;
            edges += 1;
        });
        Elimination { order, triangles, fill: edges - self.edges(), cut_short: false }
    }

    /// Visits every edge of the chordal completion that `order` gives, as its earlier and its later
    /// end. Returns the elimination tree: each vertex's first later neighbour, or the vertex itself
    /// at a root.
    ///
    /// The earlier neighbours of a vertex in the completion are exactly the vertices on the tree
    /// paths from its original earlier neighbours up to it.
    pub fn complete(&self, order: &[u32], mut visit: impl FnMut(u32, u32)) -> Vec<u32> {
        let mut parent: Vec<u32> = (0..self.vertices() as u32).collect();
        let mut reached_from = vec![None; self.vertices()];
        for &vertex in order {
            reached_from[vertex as usize] = Some(vertex);
            for &neighbour in self.neighbours(vertex) {
                let mut at = neighbour as usize;
                while reached_from[at].is_some_and(|from| from != vertex) {
                    reached_from[at] = Some(vertex);
                    visit(at as u32, vertex);
                    if parent[at] == at as u32 {
                        parent[at] = vertex;
                    }
                    at = parent[at] as usize;
                }
            }
        }
        parent
    }
}
