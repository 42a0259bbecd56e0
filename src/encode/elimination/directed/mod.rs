//! Vertex elimination in a directed graph (Rose and Tarjan; for SAT, Rankooh and Rintanen).
//!
//! Eliminating a vertex joins each arc into it with each arc out of it, so it costs its in-degree
//! times its out-degree, the Markowitz count. A simple cycle stays within one strongly connected
//! component, and there within one biconnected block, so only those are ordered.

mod greedy;
mod search;

pub(crate) use search::{Allowance, order, partial};

use super::Block;
use super::blocks::blocks_of;
use crate::base::lists::Lists;
use crate::base::literal::{Lit, Polarity};
use crate::formula::relation::{Edge, Paths};

/// Ties `lit` to the statement "the first end comes before the second". If `lit` is needed true, it
/// implies the statement. If it is needed false, the statement implies it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct NeededArc {
    pub ends: [u32; 2],
    pub lit: Lit,
    pub needed: Polarity,
    /// Whether `lit` means exactly the statement, so that it may be made true whenever the
    /// statement holds.
    pub is_exact: bool,
}

/// A directed graph with its vertices numbered from 0. Arcs may be parallel.
pub(crate) struct Digraph {
    /// The whole graph's number for each vertex.
    pub vertices: Vec<u32>,
    pub arcs: Vec<NeededArc>,
}

/// The parts of a graph that can hold a violation: a cycle of arcs that are needed true, or a path
/// of such arcs beside an arc that is needed false. The graph must have no self-loops.
pub(crate) fn components(vertices: usize, arcs: &[NeededArc]) -> Vec<Digraph> {
    let component = strong_components(vertices, arcs);
    let inner = arcs
        .iter()
        .filter(|arc| component[arc.ends[0] as usize] == component[arc.ends[1] as usize]);
    let (edges, parallel) = by_pair(vertices, inner.copied());
    let digraph = |block: Block<u32>| {
        let arcs = block.edges.iter().flat_map(|&Edge { ends: [low, high], lit: pair }| {
            parallel[pair as usize].iter().map(move |&arc| NeededArc {
                ends: if arc.ends[0] < arc.ends[1] { [low, high] } else { [high, low] },
                ..arc
            })
        });
        Digraph { arcs: arcs.collect(), vertices: block.vertices }
    };
    let is_bridge_needed = |edge: &Edge<u32>| parallel[edge.lit as usize].len() > 1;
    blocks_of(vertices, &edges, is_bridge_needed).into_iter().map(digraph).collect()
}

/// The strongly connected component of each vertex. An arc that is needed false counts in the
/// opposite direction.
pub(crate) fn strong_components(vertices: usize, arcs: &[NeededArc]) -> Vec<u32> {
    let along = arcs.iter().filter(|arc| arc.needed.needed_true).map(|arc| arc.ends);
    let against = arcs.iter().filter(|arc| arc.needed.needed_false);
    Paths::new(vertices, along.chain(against.map(|arc| [arc.ends[1], arc.ends[0]]))).components()
}

/// The underlying simple graph of some arcs. Each edge is labelled with the index of its list of
/// parallel arcs.
fn by_pair(
    vertices: usize,
    arcs: impl Iterator<Item = NeededArc> + Clone,
) -> (Vec<Edge<u32>>, Lists<NeededArc>) {
    let pair = |arc: &NeededArc| Edge { ends: arc.ends, lit: () }.pair();
    let by_lower = Lists::group(vertices, arcs.map(|arc| (pair(&arc)[0] as usize, arc)));
    let (mut edges, mut parallel, mut row) = (Vec::new(), Lists::default(), Vec::new());
    for arcs in by_lower.iter() {
        arcs.clone_into(&mut row);
        row.sort_by_key(pair);
        for same in row.chunk_by(|a, b| pair(a) == pair(b)) {
            edges.push(Edge { ends: pair(&same[0]), lit: edges.len() as u32 });
            parallel.push(same);
        }
    }
    (edges, parallel)
}
