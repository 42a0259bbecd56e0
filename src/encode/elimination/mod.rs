//! Vertex elimination orders, which make a graph chordal, and their cost.
//!
//! Eliminating a vertex joins its remaining neighbours to each other, by *fill edges* where they
//! are not adjacent yet, and makes a triangle with each pair of them. Eliminating one corner of a
//! square adds the diagonal between its two neighbours. Users pay three clauses for each triangle,
//! so the cost of an order is its triangles, and not its fill or its width.
//!
//! An elimination may stop early. The graph that is left is then called the *kernel*.

mod adjacency;
mod bits;
mod blocks;
pub(crate) mod directed;
mod graph;
mod greedy;
mod polarised;
mod rework;
mod search;
mod tournament;

pub(crate) use blocks::{Block, blocks, blocks_of};
pub(crate) use graph::{Elimination, Graph, triples};
pub(crate) use polarised::{PolarisedLink, Schedule};

use crate::base::options::{Options, Order};
use crate::formula::relation::Edge;
use greedy::{Eliminator, min_degree, min_fill};
use tournament::NEVER;

/// A subgraph that shares no cycle with any other part, and an order of its vertices.
pub(crate) struct OrderedBlock {
    pub block: Block,
    pub elimination: Elimination,
}

/// Even after the cap is spent, a block may take this many triangles. So the small blocks of a
/// graph get their orders whatever happened to the large ones.
const MIN_BLOCK_CAP: u64 = 100_000;

/// Orders a simple graph. Once the total exceeds `cap` triangles, the orders of further blocks are
/// cut short.
pub(crate) fn order(
    vertices: usize,
    edges: &[Edge],
    options: &Options,
    cap: u64,
) -> Vec<OrderedBlock> {
    let undivided = Block::undivided(vertices, edges);
    // The paper's order: one greedy run over the whole graph.
    let paper = greedy(&undivided.graph(), options.order, cap);
    if options.order != Order::Best || paper.fill == 0 && !paper.cut_short {
        return vec![OrderedBlock { block: undivided, elimination: paper }];
    }
    drop(undivided);
    // Restricted to a block, the whole graph's order makes no more triangles than before. Starting
    // from it ensures that `best` is never worse than the paper's order.
    let mut rank = vec![0; vertices];
    for (at, &vertex) in (0u32..).zip(&paper.order) {
        rank[vertex as usize] = at;
    }
    for_each_block(vertices, edges, cap, |block, cap| {
        let graph = block.graph();
        let known = (!paper.cut_short).then(|| {
            let mut order: Vec<u32> = (0..graph.vertices() as u32).collect();
            order.sort_by_key(|&vertex| rank[block.vertices[vertex as usize] as usize]);
            graph.cost(order)
        });
        let share = match &known {
            Some(known) => known.triangles as f64 / paper.triangles as f64,
            None => block.edges.len() as f64 / edges.len() as f64,
        };
        search::best(&graph, known, cap, options.effort, share)
    })
}

/// Orders each block on its own by a greedy rule.
pub(crate) fn order_blocks(
    vertices: usize,
    edges: &[Edge],
    rule: Order,
    cap: u64,
) -> Vec<OrderedBlock> {
    for_each_block(vertices, edges, cap, |block, cap| greedy(&block.graph(), rule, cap))
}

fn for_each_block(
    vertices: usize,
    edges: &[Edge],
    mut cap: u64,
    order: impl Fn(&Block, u64) -> Elimination,
) -> Vec<OrderedBlock> {
    let order_one = |block| {
        let elimination = order(&block, cap.max(MIN_BLOCK_CAP));
        cap = cap.saturating_sub(elimination.triangles);
        OrderedBlock { block, elimination }
    };
    blocks(vertices, edges).into_iter().map(order_one).collect()
}

/// The order of least fill if `rule` says so, and otherwise that of least degree.
pub(crate) fn greedy(graph: &Graph, rule: Order, cap: u64) -> Elimination {
    let mut eliminator = Eliminator::new(graph);
    match rule {
        Order::MinFill => eliminator.run(cap, min_fill),
        Order::MinDegree | Order::Best => eliminator.run(cap, min_degree),
    }
    eliminator.done
}

/// What remains of a graph after a partial elimination.
#[derive(Clone, Copy)]
pub(crate) struct Kernel {
    pub vertices: u64,
    pub edges: u64,
}

/// Eliminates by least degree, up to `max_degree`. Of all prefixes of that order, it returns the
/// longest one of least `price`, which is a function of the triangles and the remaining kernel.
pub(crate) fn partial(
    graph: &Graph,
    max_degree: u32,
    price: impl Fn(u64, Kernel) -> u64,
) -> (Elimination, Kernel) {
    #[derive(Clone, Copy)]
    struct Prefix {
        price: u64,
        triangles: u64,
        fill: u64,
        kernel: Kernel,
    }
    let prefix = |state: &Eliminator| {
        let kernel = Kernel { vertices: state.vertices(), edges: state.edges() };
        let Elimination { triangles, fill, .. } = state.done;
        Prefix { price: price(triangles, kernel), triangles, fill, kernel }
    };
    let rule = |candidate: greedy::Candidate| {
        if candidate.degree <= max_degree.into() { min_degree(candidate) } else { NEVER }
    };
    let mut eliminator = Eliminator::new(graph);
    let mut best = prefix(&eliminator);
    eliminator.run_watched(u64::MAX, rule, |state| {
        best = std::cmp::min_by_key(prefix(state), best, |prefix| prefix.price);
    });
    let Prefix { triangles, fill, kernel, .. } = best;
    let mut order = eliminator.done.order;
    order.truncate(graph.vertices() - kernel.vertices as usize);
    (Elimination { order, triangles, fill, cut_short: false }, kernel)
}
