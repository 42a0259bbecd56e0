//! The sparse method: three clauses for each triangle of a chordal completion.
//!
//! A cycle with one false edge can be cut along chords until it is a triangle with one false edge,
//! and the classes of a transitive assignment give every fill edge a value. So it is exact.

use super::Size;
use crate::base::options::Options;
use crate::encode::elimination::{self, Elimination, OrderedBlock};
use crate::formula::relation::Edge;

/// The triangles after which ordering is given up. It is above the limit because the search may
/// yet bring an order under it, and small graphs should get the same order whatever the limit.
pub(super) fn cap(options: &Options) -> u64 {
    (options.max_clauses / 3 + options.max_clauses / 12).max(2_000_000)
}

pub(super) fn plan(
    vertices: usize,
    edges: &[Edge],
    options: &Options,
) -> (Vec<OrderedBlock>, Size) {
    let parts = elimination::order(vertices, edges, options, cap(options));
    let total = parts.iter().map(|part| size(&part.elimination)).sum();
    (parts, total)
}

pub(super) fn size(elimination: &Elimination) -> Size {
    Size {
        cycles: elimination.triangles,
        fill_variables: elimination.fill,
        clauses: elimination.triangles.saturating_mul(3),
        lower_bound: elimination.cut_short,
        ..Size::default()
    }
}
