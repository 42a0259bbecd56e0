//! Says which edges of the theories stand for a pair of a relation.

use crate::base::literal::{Lit, Polarity};
use crate::base::options::Kind;
use crate::formula::relation::Edge;
use crate::search::cdcl::Role;

/// The edges that the theories get, with their roles. Their ends are elements.
pub(super) type Kernel = Vec<(Edge, Role)>;

/// The edges for a pair of which only the `needed` values say anything.
pub(super) fn theory_edges(
    kind: Kind,
    edge: Edge,
    needed: Polarity,
) -> impl Iterator<Item = (Edge, Role)> {
    let Edge { ends: [a, b], lit } = edge;
    let forth = |role| needed.needed_true.then_some((edge, role));
    let back = needed.needed_false.then_some((Edge { ends: [b, a], lit: !lit }, Role::StrictArc));
    let edges = match kind {
        Kind::Equality => [Some((edge, Role::Equality)), None],
        // A strict self-loop is false.
        _ if a == b => [if kind.allows_ties() { back } else { forth(Role::StrictArc) }, None],
        Kind::Acyclic => [forth(Role::StrictArc), None],
        Kind::TotalOrder => [forth(Role::StrictArc), back],
        Kind::WeakOrder => [forth(Role::WeakArc), back],
        Kind::PartialOrder => [forth(Role::StrictArc), Some((edge, Role::Pair))],
        Kind::Preorder => [Some((edge, Role::Pair)), None],
    };
    let is_void = |(edge, role): &(Edge, Role)| {
        edge.lit == Lit::FALSE && matches!(role, Role::StrictArc | Role::WeakArc)
    };
    edges.into_iter().flatten().filter(move |part| !is_void(part))
}
