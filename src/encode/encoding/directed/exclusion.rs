//! Mutually exclusive arcs: two arcs whose literals cannot both be true form no path.
//!
//! A literal excludes its negation, and the two arcs of a cycle of length two exclude each other.
//! An arc that excludes every arc before it, or every arc after it, lies on no longer cycle that
//! can be true. So it is cut from the graph, and only its cycles of length two need clauses. Also,
//! elimination skips the clause for two links that exclude each other, since a binary clause of the
//! output subsumes it.

use hashbrown::{HashMap, HashSet};

use crate::base::lists::Lists;
use crate::base::literal::{Clauses, Lit};
use crate::base::options::Kind;
use crate::encode::elimination::directed::{Digraph, NeededArc, components};
use crate::formula::implications::Implications;

/// Each pair of opposite parallel arcs is a cycle of length two. If there are more pairs than this,
/// they are treated as ordinary cycles.
const MAX_PAIRS: usize = 16;
/// The first cut of a component must remove at least this fraction of its arcs. A smaller cut saves
/// less than the changed elimination order may lose.
const MIN_FIRST_CUT_FRACTION: f64 = 0.1;
/// The budget, in visits of each arc. Stopping early only leaves more arcs in the graph.
const MAX_PASSES: usize = 30;

/// Pairs of literals that no model of the output makes both true.
#[derive(Clone, Default)]
pub(crate) struct Exclusions {
    pairs: HashSet<[Lit; 2]>,
    /// A Bloom filter of 64 bits for each literal, of the literals that it excludes. It answers most
    /// questions without the table.
    sketches: Vec<u64>,
}

/// Literals share this many sketches, so that their memory does not depend on the highest variable.
const SKETCHES: usize = 1 << 14;
/// Fewer pairs than this need no sketches, which matters if there are thousands of small relations.
const MIN_SKETCHED_PAIRS: usize = 64;

fn sketch(sketches: &mut [u64], [a, b]: [Lit; 2]) {
    sketches[a.index() % SKETCHES] |= 1 << (b.var().index() % 64);
    sketches[b.index() % SKETCHES] |= 1 << (a.var().index() % 64);
}

fn sorted([a, b]: [Lit; 2]) -> [Lit; 2] {
    [a.min(b), a.max(b)]
}

impl Exclusions {
    /// Collects the exclusions that binary clauses state between consecutive arcs.
    pub fn of_clauses(implications: &Implications, arcs: &[NeededArc]) -> Self {
        // The ends of each literal's arc, unless it has several.
        let mut ends: HashMap<Lit, Option<[u32; 2]>> = HashMap::new();
        for arc in arcs.iter().filter(|arc| !arc.lit.is_constant()) {
            ends.entry(arc.lit).and_modify(|ends| *ends = None).or_insert(Some(arc.ends));
        }
        let mut exclusions = Exclusions::default();
        for (&lit, &own) in &ends {
            for other in implications[lit].iter().map(|&implied| !implied) {
                let may_meet = match (own, ends.get(&other)) {
                    (_, None) => false,
                    (Some([a, b]), Some(&Some([c, d]))) => b == c || d == a,
                    _ => true,
                };
                if may_meet {
                    exclusions.add([lit, other]);
                }
            }
        }
        exclusions
    }

    fn add(&mut self, [a, b]: [Lit; 2]) {
        self.pairs.insert(sorted([a, b]));
        if !self.sketches.is_empty() {
            sketch(&mut self.sketches, [a, b]);
        } else if self.pairs.len() > MIN_SKETCHED_PAIRS {
            self.sketches = vec![0; SKETCHES];
            for &pair in &self.pairs {
                sketch(&mut self.sketches, pair);
            }
        }
    }

    #[inline]
    pub fn has(&self, a: Lit, b: Lit) -> bool {
        let sketch = self.sketches.get(a.index() % SKETCHES);
        a == !b
            || sketch.is_none_or(|sketch| sketch >> (b.var().index() % 64) & 1 == 1)
                && self.pairs.contains(&sorted([a, b]))
    }

    /// The parts of a graph that can hold a violation, after all possible arcs have been cut. The
    /// cycles of length two become exclusions, and those that lose an arc also become `clauses`.
    /// The graph must have no self-loops.
    pub fn components(
        &mut self,
        kind: Kind,
        vertices: usize,
        arcs: &[NeededArc],
        clauses: &mut Clauses,
    ) -> Vec<Digraph> {
        let mut open = components(vertices, arcs);
        if kind.allows_ties() {
            // Cycles are allowed here, so a violation needs an arc that is needed false.
            open.retain(|digraph| digraph.arcs.iter().any(|arc| arc.needed.needed_false));
            return open;
        }
        let mut known = self.pairs.clone();
        for digraph in &open {
            two_cycles(digraph, |_, lits| self.add(lits));
        }
        let mut open: Vec<(Digraph, bool)> =
            open.into_iter().rev().map(|digraph| (digraph, true)).collect();
        let (mut done, mut budget) = (Vec::new(), MAX_PASSES * arcs.len());
        while let Some((digraph, is_first_cut)) = open.pop() {
            // Cutting is sound only for cycles. A path beside an arc that is needed false is a
            // violation too.
            let may_cut = super::can_rank(&digraph.arcs) && budget > 0;
            let is_cut = if may_cut { self.dead_ends(&digraph) } else { Vec::new() };
            let cut = is_cut.iter().filter(|&&is_cut| is_cut).count();
            if cut == 0
                || is_first_cut && (cut as f64) < MIN_FIRST_CUT_FRACTION * is_cut.len() as f64
            {
                done.push(digraph);
                continue;
            }
            budget = budget.saturating_sub(digraph.arcs.len());
            two_cycles(&digraph, |places, [a, b]| {
                if places.iter().any(|&at| is_cut[at]) && known.insert(sorted([a, b])) {
                    if a == b { clauses.push(&[!a]) } else { clauses.push(&[!a, !b]) }
                }
            });
            let kept = digraph.arcs.iter().zip(is_cut).filter(|&(_, is_cut)| !is_cut);
            let kept: Vec<NeededArc> = kept.map(|(&arc, _)| arc).collect();
            for mut part in components(digraph.vertices.len(), &kept).into_iter().rev() {
                for vertex in &mut part.vertices {
                    *vertex = digraph.vertices[*vertex as usize];
                }
                open.push((part, false));
            }
        }
        done
    }

    /// For each arc, whether it excludes all arcs before it or all after it.
    fn dead_ends(&self, Digraph { vertices, arcs }: &Digraph) -> Vec<bool> {
        let mut is_dead = vec![false; arcs.len()];
        for end in [0, 1] {
            let others = arcs.iter().map(|arc| (arc.ends[1 - end] as usize, arc.lit));
            let distinct = |lits: &[Lit]| {
                let mut lits = lits.to_vec();
                lits.dedup();
                lits
            };
            let others: Lists<Lit> =
                Lists::group(vertices.len(), others).iter().map(distinct).collect();
            for (arc, is_dead) in arcs.iter().zip(&mut is_dead) {
                *is_dead |=
                    others[arc.ends[end] as usize].iter().all(|&other| self.has(arc.lit, other));
            }
        }
        is_dead
    }
}

/// Visits each pair of opposite arcs with their indices and literals, unless one literal is the
/// negation of the other or a constant settles the pair. The arcs between two vertices must be
/// adjacent in the list.
fn two_cycles(digraph: &Digraph, mut visit: impl FnMut([usize; 2], [Lit; 2])) {
    let (arcs, mut start) = (&digraph.arcs, 0);
    for same in arcs.chunk_by(|a, b| a.ends == b.ends || a.ends == [b.ends[1], b.ends[0]]) {
        let way = |is_rising: bool| {
            (start..start + same.len()).filter(move |&at| {
                let NeededArc { ends: [a, b], lit, needed, .. } = arcs[at];
                (a < b) == is_rising && needed.needed_true && !lit.is_constant()
            })
        };
        if same.len() > 1 && way(true).count() * way(false).count() <= MAX_PAIRS {
            for places in way(true).flat_map(|forth| way(false).map(move |back| [forth, back])) {
                let [a, b] = places.map(|at| arcs[at].lit);
                if a != !b {
                    visit(places, [a, b]);
                }
            }
        }
        start += same.len();
    }
}
