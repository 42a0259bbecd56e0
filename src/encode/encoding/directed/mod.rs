//! The orders and acyclic arcs, which differ only in the arcs that an annotation stands for.
//!
//! | Kind | `(a, b)` with the literal `x` | A link's variable |
//! | --- | --- | --- |
//! | acyclic | `a -> b` if `x` | `x` only if nothing else can imply the link |
//! | partial order | `a -> b` if and only if `x` | `x` |
//! | total order | `a -> b` if `x`, and `b -> a` if not | `x`, and its negation for the way back |
//! | preorder | as a partial order | `x` |
//! | weak order | as a partial order, and `b -> a` if not `x` | `x`, and for the way back as if acyclic |
//!
//! An assignment is wrong exactly if true arcs form a cycle, or a path beside a false one.
//! Eliminating an element hands each two arcs of such a shape that meet there on to one *link*
//! between their other ends. The shape shrinks until two opposite links are true or one is both
//! true and false, and so is refuted. A right assignment extends to the links by the paths that it
//! has, or for a total order by any order that fits it. So it is exact. With ties, cycles
//! are allowed, and so are two opposite links.
//!
//! Only arcs within one strongly connected component and one block take part. [`exclusion`] takes out
//! more, and [`clauses`] leaves out those that can lead to no conflict.

mod build;
mod clauses;
mod exclusion;
mod links;
mod ranks;

use std::sync::Arc;

pub(crate) use exclusion::Exclusions;
pub(crate) use links::Links;

use super::{Size, bitvector};
use crate::base::literal::{Clauses, Lit, Polarity};
use crate::base::options::{Kind, Method, Options, Thresholds};
use crate::encode::elimination::directed::{self, Allowance, Digraph, NeededArc};
use crate::encode::elimination::{Block, triples};
use crate::formula::relation::{Edge, Relation};

/// The arcs that an edge stands for, if the formula relies only on its `needed` values.
pub(crate) fn arcs(
    kind: Kind,
    Edge { ends, lit }: Edge,
    needed: Polarity,
) -> impl Iterator<Item = NeededArc> {
    let Polarity { needed_true, needed_false } = needed;
    let (needed_true, needed_false) =
        (needed_true && lit != Lit::FALSE, needed_false && lit != Lit::TRUE);
    let forward = Polarity { needed_true, needed_false: needed_false && kind.has_shortcuts() };
    // A false self-loop does not imply the reverse arc.
    let is_reversed = needed_false && kind.is_total() && ends[0] != ends[1];
    let backward = NeededArc {
        ends: [ends[1], ends[0]],
        lit: !lit,
        needed: Polarity::TRUE,
        is_exact: !kind.allows_ties(),
    };
    let forward = NeededArc { ends, lit, needed: forward, is_exact: kind != Kind::Acyclic };
    let forward = Some(forward).filter(|arc| arc.needed.any());
    forward.into_iter().chain(is_reversed.then_some(backward))
}

/// The arcs of all edges of a relation, read as `kind`, with both values of each edge needed.
pub(crate) fn all_arcs(kind: Kind, relation: &Relation) -> impl Iterator<Item = NeededArc> {
    relation.edges().flat_map(move |edge| arcs(kind, edge, Polarity::BOTH))
}

/// Removes the self-loops, and adds the clauses that replace them.
pub(crate) fn without_loops(
    kind: Kind,
    mut arcs: Vec<NeededArc>,
    clauses: &mut Clauses,
) -> Vec<NeededArc> {
    let loops = arcs.extract_if(.., |arc| arc.ends[0] == arc.ends[1]);
    let mut lits: Vec<Lit> = if kind.allows_ties() {
        loops.filter(|arc| arc.needed.needed_false).map(|arc| arc.lit).collect()
    } else {
        loops.filter(|arc| arc.needed.needed_true).map(|arc| !arc.lit).collect()
    };
    lits.sort_unstable();
    lits.dedup();
    for lit in lits {
        clauses.push(if lit == Lit::FALSE { &[] } else { std::slice::from_ref(&lit) });
    }
    arcs
}

/// Whether ranks can encode the arcs. Ranks imply more paths than really exist, which is wrong if
/// some arc is needed false.
pub(super) fn can_rank(arcs: &[NeededArc]) -> bool {
    arcs.iter().all(|arc| !arc.needed.needed_false)
}

/// Plans the links of a graph without self-loops, and may add `side_clauses`. The total is within
/// the limit if the method can achieve that.
pub(crate) fn plan(
    kind: Kind,
    vertices: usize,
    arcs: Vec<NeededArc>,
    mut exclusions: Exclusions,
    side_clauses: &mut Clauses,
    options: &Options,
) -> Vec<(Links, Size)> {
    let room =
        |side_clauses: &Clauses| options.max_clauses.saturating_sub(side_clauses.len() as u64);
    if options.method == Method::Dense {
        return vec![dense(kind, vertices, arcs, room(side_clauses))];
    }
    let digraphs = exclusions.components(kind, vertices, &arcs, side_clauses);
    let exclusions = Arc::new(exclusions);
    let total: usize = digraphs.iter().map(|digraph| digraph.arcs.len()).sum();
    drop(arcs);
    let ranked = |digraph: &Digraph| {
        let Thresholds { ranked_cost, stops_at_fewest_clauses, .. } = options.thresholds;
        let allowance = Allowance { each: ranked_cost, total: u64::MAX };
        let order = directed::partial(digraph, &[allowance], |clauses, kernel| {
            if stops_at_fewest_clauses { clauses + ranks::clauses(kernel) } else { 0 }
        });
        Links::new(kind, digraph, &order, Some(&exclusions), u64::MAX)
    };
    // As for equality, the search may yet bring an order under the limit.
    let mut cap = options.max_clauses.saturating_add(options.max_clauses / 4).max(6_000_000);
    let sparse = |digraph: &Digraph| {
        let within = cap.max(300_000);
        let found =
            directed::order(digraph, options, within, digraph.arcs.len() as f64 / total as f64);
        // Only constants and links that are needed false let pruning remove much. Without them, the
        // count is known in advance.
        let is_plain =
            can_rank(&digraph.arcs) && !digraph.arcs.iter().any(|arc| arc.lit.is_constant());
        let is_hopeless = is_plain && found.clauses > options.max_clauses.max(6_000_000);
        let (links, size) = if found.cut_short || is_hopeless {
            (
                Links::default(),
                Size { clauses: found.clauses, lower_bound: true, ..Size::default() },
            )
        } else {
            Links::new(kind, digraph, &found.order, Some(&exclusions), within.saturating_mul(2))
        };
        cap = cap.saturating_sub(size.clauses);
        (links, size)
    };
    let mut parts: Vec<_> = match options.method {
        Method::Bitvector => digraphs.iter().map(ranked).collect(),
        _ => digraphs.iter().map(sparse).collect(),
    };
    if options.method == Method::Auto {
        let recode =
            |at: usize, _: &Links| can_rank(&digraphs[at].arcs).then(|| ranked(&digraphs[at]));
        bitvector::recode_largest(&mut parts, room(side_clauses), recode);
    }
    parts
}

fn dense(kind: Kind, vertices: usize, arcs: Vec<NeededArc>, room: u64) -> (Links, Size) {
    let edges = arcs.iter().map(|&arc| Edge { ends: arc.ends, lit: arc }).collect();
    let Block { vertices, edges } = Block::spanned(vertices, edges);
    let count = vertices.len() as u64;
    let cycles = triples(count);
    let clauses = cycles.saturating_mul(if kind.has_shortcuts() { 6 } else { 2 });
    if clauses > room.max(1_000_000) {
        return (Links::default(), Size { cycles, clauses, lower_bound: true, ..Size::default() });
    }
    let arcs = edges.into_iter().map(|edge| NeededArc { ends: edge.ends, ..edge.lit }).collect();
    let order: Vec<u32> = (0..count as u32).collect();
    Links::new(kind, &Digraph { vertices, arcs }, &order, None, u64::MAX)
}
