//! Splits a graph into its biconnected blocks.
//!
//! A simple cycle stays within one block, so each block can be encoded on its own, and an edge on
//! no cycle needs no clause.

use super::Graph;
use crate::base::lists::Lists;
use crate::base::literal::Lit;
use crate::formula::relation::Edge;

/// A subgraph with its vertices numbered from 0, in the order of the whole graph's numbers.
#[derive(Clone)]
pub(crate) struct Block<L = Lit> {
    /// The whole graph's number for each vertex.
    pub vertices: Vec<u32>,
    pub edges: Vec<Edge<L>>,
}

impl<L> Default for Block<L> {
    fn default() -> Self {
        Block { vertices: Vec::new(), edges: Vec::new() }
    }
}

impl<L: Copy> Block<L> {
    pub fn undivided(vertices: usize, edges: &[Edge<L>]) -> Self {
        Block { vertices: (0..vertices as u32).collect(), edges: edges.to_vec() }
    }

    /// The graph without its isolated vertices.
    pub fn spanned(vertices: usize, edges: Vec<Edge<L>>) -> Self {
        let mut local = vec![0; vertices];
        for end in edges.iter().flat_map(|edge| edge.ends) {
            local[end as usize] = 1;
        }
        let used = (0..vertices as u32).filter(|&vertex| local[vertex as usize] == 1).collect();
        Block::renumbered(used, edges, &mut local)
    }

    /// Adds another graph beside this one.
    pub fn append(&mut self, other: Self) {
        let base = self.vertices.len() as u32;
        let shifted = |edge: Edge<L>| Edge { ends: edge.ends.map(|end| base + end), ..edge };
        self.edges.extend(other.edges.into_iter().map(shifted));
        self.vertices.extend(other.vertices);
    }

    pub fn graph(&self) -> Graph {
        Graph::new(self.vertices.len(), self.edges.iter().map(|edge| edge.ends))
    }

    /// Renumbers a subgraph from 0. `local` is scratch space, with a slot for each vertex of the
    /// whole graph.
    fn renumbered(mut vertices: Vec<u32>, mut edges: Vec<Edge<L>>, local: &mut [u32]) -> Self {
        vertices.sort_unstable();
        for (number, &vertex) in (0..).zip(&vertices) {
            local[vertex as usize] = number;
        }
        for edge in &mut edges {
            edge.ends = edge.ends.map(|end| local[end as usize]);
        }
        Block { vertices, edges }
    }
}

/// A vertex on the path of the depth-first search.
struct Visit {
    vertex: u32,
    /// How many of its edges have been followed.
    followed: u32,
    /// The earliest discovery that an edge from its subtree reaches.
    low: u32,
    /// The heights of the two stacks before the tree edge into it.
    edges_below: u32,
    vertices_below: u32,
}

/// The blocks of a simple graph that hold a cycle.
pub(crate) fn blocks(vertices: usize, edges: &[Edge]) -> Vec<Block> {
    blocks_of(vertices, edges, |_| false)
}

/// The blocks that hold a cycle, and each bridge that is `wanted` as a block of its own. This is
/// the algorithm of Hopcroft and Tarjan, without recursion.
pub(crate) fn blocks_of<L: Copy>(
    vertices: usize,
    edges: &[Edge<L>],
    wanted: impl Fn(&Edge<L>) -> bool,
) -> Vec<Block<L>> {
    let incidences =
        (0u32..).zip(edges).flat_map(|(id, edge)| edge.ends.map(|end| (end as usize, id)));
    let incident = Lists::group(vertices, incidences);
    let (mut discovered, mut local) = (vec![0u32; vertices], vec![0; vertices]);
    let (mut path, mut open_edges, mut open_vertices) =
        (Vec::<Visit>::new(), Vec::new(), Vec::new());
    let (mut clock, mut found) = (0, Vec::new());
    for root in 0..vertices as u32 {
        if discovered[root as usize] == 0 {
            clock += 1;
            discovered[root as usize] = clock;
            path.push(Visit {
                vertex: root,
                followed: 0,
                low: clock,
                edges_below: 0,
                vertices_below: 0,
            });
        }
        while let Some((visit, above)) = path.split_last_mut() {
            let (vertex, parent) = (visit.vertex, above.last_mut());
            if let Some(&id) = incident[vertex as usize].get(visit.followed as usize) {
                visit.followed += 1;
                let edge = edges[id as usize];
                let next = edge.ends[0] ^ edge.ends[1] ^ vertex;
                let seen = discovered[next as usize];
                if seen == 0 {
                    clock += 1;
                    discovered[next as usize] = clock;
                    let (edges_below, vertices_below) =
                        (open_edges.len() as u32, open_vertices.len() as u32);
                    path.push(Visit {
                        vertex: next,
                        followed: 0,
                        low: clock,
                        edges_below,
                        vertices_below,
                    });
                    open_edges.push(edge);
                    open_vertices.push(next);
                } else if seen < discovered[vertex as usize]
                    && parent.is_some_and(|parent| parent.vertex != next)
                {
                    visit.low = visit.low.min(seen);
                    open_edges.push(edge);
                }
                continue;
            }
            if let Some(parent) = parent {
                parent.low = parent.low.min(visit.low);
                if visit.low >= discovered[parent.vertex as usize] {
                    open_vertices.push(parent.vertex);
                    let vertices = open_vertices.drain(visit.vertices_below as usize..);
                    let edges = open_edges.drain(visit.edges_below as usize..);
                    if edges.len() > 1 || wanted(&edges.as_slice()[0]) {
                        found.push(Block::renumbered(
                            vertices.collect(),
                            edges.collect(),
                            &mut local,
                        ));
                    }
                }
            }
            path.pop();
        }
    }
    found
}
