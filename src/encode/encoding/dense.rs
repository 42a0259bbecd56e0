//! The dense method: a variable for every pair of elements, and every triangle.

use super::{Fresh, Size};
use crate::base::error::Result;
use crate::base::lists::pairs;
use crate::encode::elimination::{Block, Elimination, OrderedBlock};
use crate::formula::relation::Edge;

pub(super) fn size(block: &Block) -> Size {
    let n = block.vertices.len() as u64;
    let clauses = pairs(n).checked_mul(n.saturating_sub(2));
    Size {
        cycles: clauses.unwrap_or(u64::MAX) / 3,
        fill_variables: pairs(n) - block.edges.len() as u64,
        clauses: clauses.unwrap_or(u64::MAX),
        lower_bound: clauses.is_none(),
        ..Size::default()
    }
}

/// Joins the first element to all others, so that eliminating it first completes the graph.
pub(super) fn plan(mut block: Block, fresh: &mut Fresh) -> Result<OrderedBlock> {
    let vertices = block.vertices.len();
    let mut adjacent = vec![false; vertices];
    for [_, other] in block.edges.iter().map(|edge| edge.pair()).filter(|pair| pair[0] == 0) {
        adjacent[other as usize] = true;
    }
    for other in (1..vertices as u32).filter(|&other| !adjacent[other as usize]) {
        block.edges.push(Edge { ends: [0, other], lit: fresh.take(1)?.positive() });
    }
    let elimination =
        Elimination { order: (0..vertices as u32).collect(), ..Elimination::default() };
    Ok(OrderedBlock { block, elimination })
}
