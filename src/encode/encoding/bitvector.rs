//! The bit-vector method: triangles while they are cheap, and then a binary code for each element
//! of the kernel. A kernel edge is true exactly when its two codes are equal.
//!
//! The method is exact. Equality of codes is transitive, there are enough codes for all elements to
//! differ, and the triangles of an eliminated element pass any violation on to the kernel.

use std::cmp::Reverse;
use std::io;

use super::{Completion, Sink, Size, sparse};
use crate::base::literal::Var;
use crate::base::options::{Options, Order, Thresholds};
use crate::encode::elimination::{self, Block, Kernel, OrderedBlock};
use crate::formula::relation::Edge;

pub(super) fn bits(vertices: u64) -> u64 {
    vertices.next_power_of_two().ilog2().into()
}

fn kernel_size(kernel: Kernel) -> Size {
    let bits = bits(kernel.vertices);
    Size {
        auxiliary_variables: bits * (kernel.vertices + kernel.edges),
        clauses: (4 * bits + 1) * kernel.edges,
        ..Size::default()
    }
}

/// Chooses the kernel that gives the fewest clauses.
fn plan_block(block: &Block, options: &Options) -> (elimination::Elimination, Size) {
    let Thresholds { coded_degree, stops_at_fewest_clauses, .. } = options.thresholds;
    let (elimination, kernel) =
        elimination::partial(&block.graph(), coded_degree, |triangles, kernel| {
            if stops_at_fewest_clauses { 3 * triangles + kernel_size(kernel).clauses } else { 0 }
        });
    let size = sparse::size(&elimination).plus(kernel_size(kernel));
    (elimination, size)
}

pub(super) fn plan(
    vertices: usize,
    edges: &[Edge],
    options: &Options,
) -> (Vec<OrderedBlock>, Size) {
    let mut total = Size::default();
    let plan_one = |block| {
        let (elimination, size) = plan_block(&block, options);
        total = total.plus(size);
        OrderedBlock { block, elimination }
    };
    (elimination::blocks(vertices, edges).into_iter().map(plan_one).collect(), total)
}

/// The sparse plan, with its most expensive blocks moved to bit-vectors until it has at most `room`
/// clauses or no move helps.
pub(super) fn plan_within(
    room: u64,
    vertices: usize,
    edges: &[Edge],
    options: &Options,
) -> (Vec<OrderedBlock>, Size) {
    let (mut parts, total) = sparse::plan(vertices, edges, options);
    if total.fits(room) {
        return (parts, total);
    }
    // Only the order `best` has already split the graph into blocks, and only if it had fill to
    // save.
    if options.order != Order::Best || total.fill_variables == 0 && !total.lower_bound {
        parts = elimination::order_blocks(vertices, edges, options.order, sparse::cap(options));
    }
    parts.sort_by_key(|part| Reverse((part.elimination.cut_short, part.elimination.triangles)));
    let with_size = |part: OrderedBlock| {
        let size = sparse::size(&part.elimination);
        (part, size)
    };
    let mut parts: Vec<_> = parts.into_iter().map(with_size).collect();
    recode_largest(&mut parts, room, |_, OrderedBlock { block, .. }| {
        let (elimination, size) = plan_block(block, options);
        Some((OrderedBlock { block: block.clone(), elimination }, size))
    });
    let size = parts.iter().map(|(_, size)| *size).sum();
    (parts.into_iter().map(|(part, _)| part).collect(), size)
}

/// Applies `recode` to the most expensive parts, by index, until the total is at most `room`
/// clauses or no further change helps.
pub(super) fn recode_largest<P>(
    parts: &mut [(P, Size)],
    room: u64,
    recode: impl Fn(usize, &P) -> Option<(P, Size)>,
) {
    let mut clauses: u128 = parts.iter().map(|(_, size)| u128::from(size.clauses)).sum();
    let mut largest_first: Vec<usize> = (0..parts.len()).collect();
    largest_first.sort_by_key(|&at| {
        let (_, size) = parts[at];
        Reverse((size.lower_bound, size.clauses))
    });
    for at in largest_first {
        let (part, size) = &parts[at];
        if clauses <= room.into() && !size.lower_bound {
            break;
        }
        if let Some((coded, coded_size)) = recode(at, part)
            && (size.lower_bound || coded_size.clauses < size.clauses)
        {
            clauses = clauses - u128::from(size.clauses) + u128::from(coded_size.clauses);
            parts[at] = (coded, coded_size);
        }
    }
}

/// Ties the edges of the kernels to codes, in variables that follow `last`.
pub(super) fn emit(
    completion: &Completion,
    Var(mut last): Var,
    sink: &mut impl Sink,
) -> io::Result<()> {
    let mut differs_somewhere = Vec::new();
    for kernel in completion.kernels() {
        let (bits, codes) = (bits(kernel.len() as u64) as u32, last);
        let code =
            |at: u32, bit: u32| Var(codes + 1 + (at - kernel.start as u32) * bits + bit).positive();
        last += kernel.len() as u32 * bits;
        for Edge { ends: [a, b], lit: equal } in
            kernel.clone().flat_map(|at| completion.edges_from(at))
        {
            differs_somewhere.clear();
            differs_somewhere.push(equal);
            for bit in 0..bits {
                last += 1;
                let (x, y, differs) = (code(a, bit), code(b, bit), Var(last).positive());
                sink.clause(&[!equal, !x, y])?;
                sink.clause(&[!equal, x, !y])?;
                sink.clause(&[!differs, x, y])?;
                sink.clause(&[!differs, !x, !y])?;
                differs_somewhere.push(differs);
            }
            sink.clause(&differs_somewhere)?;
        }
    }
    Ok(())
}
