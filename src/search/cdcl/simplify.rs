//! Keeps a long run of calls from slowing down: removes the clauses that facts satisfy, the clauses that others
//! subsume, duplicates among them, and the variables that are then in no clause.
//!
//! Reduction would do some of that, but it waits for conflicts, which easy calls do not have. This waits for
//! the formula to grow by a good share, so that its cost is a constant factor on adding the clauses. When models
//! are blocked one by one, the learned clauses subsume most of the blocking ones, and take their place.

use super::Search;
use super::arena::Info;
use crate::base::literal::{Lit, Var};
use crate::base::outcome::Stop;

/// A round waits for a minimum of calls, and until the formula has grown by a base plus a fraction
/// of its size.
const MIN_CALLS: u64 = 16;
const BASE_GROWTH: u64 = 2000;
const MIN_GROWTH_FRACTION: f64 = 0.25;
/// The candidates for subsumption that a round may look at, for each literal of the formula.
const STEPS_PER_LITERAL: u64 = 10;

/// What has happened since the last round.
#[derive(Default)]
pub(super) struct Growth {
    calls: u64,
    /// The literals of the formula after that round, or at the first call.
    old_literals: u64,
}

/// A clause that may subsume later ones. It is listed under one of its literals.
#[derive(Clone, Copy)]
struct Candidate {
    /// A Bloom filter of its literals.
    signature: u64,
    number: usize,
}

impl Search {
    pub(super) fn note_call(&mut self) {
        if self.growth.calls == 0 {
            self.growth.old_literals = self.eliminated.literals;
        }
        self.growth.calls += 1;
    }

    pub(super) fn should_simplify(&self) -> bool {
        let Growth { calls, old_literals } = self.growth;
        let size = old_literals + self.watches.len() as u64 / 2;
        calls >= MIN_CALLS
            && self.eliminated.literals
                >= old_literals + BASE_GROWTH + (MIN_GROWTH_FRACTION * size as f64) as u64
    }

    pub(super) fn simplify(&mut self, stop: &Stop<'_>) {
        self.backtrack(0);
        self.log_facts();
        self.collect();
        let (formula, learned) = self.detach_all();
        let irredundant = formula.iter().map(|lits| (lits, Info::default()));
        let mut clauses: Vec<(&[Lit], Info)> =
            irredundant.chain(learned.iter().map(|(lits, info)| (&lits[..], *info))).collect();
        self.mark_subsumed(&mut clauses, stop);

        let (mut is_used, mut literals) = (vec![false; self.watches.len() / 2], 0);
        for (lits, info) in clauses {
            if !info.garbage {
                self.attach(lits, info);
                literals += if info.glue == 0 { lits.len() as u64 } else { 0 };
                for lit in lits {
                    is_used[lit.var().index()] = true;
                }
            } else if info.glue > 0 {
                self.proof.delete(lits);
            }
        }
        for var in (0..is_used.len() as u32).map(Var).filter(|var| !is_used[var.index()]) {
            if self.trail.is_free(var) && !self.eliminated.is_frozen(var) {
                self.eliminated.remove(var, std::iter::empty());
                self.trail.set_eliminated(var, true);
            }
        }
        self.eliminated.literals = literals;
        self.growth = Growth { calls: 1, old_literals: literals };
    }

    /// Forward subsumption with one watch for each clause (Zhang), from the shortest clause on. A learned
    /// clause that subsumes one of the formula becomes part of the formula.
    fn mark_subsumed(&mut self, clauses: &mut [(&[Lit], Info)], stop: &Stop<'_>) {
        let mut by_length: Vec<usize> = (0..clauses.len()).collect();
        by_length.sort_by_key(|&number| clauses[number].0.len());
        let mut candidates: Vec<Vec<Candidate>> = vec![Vec::new(); self.watches.len()];
        let mut is_in_clause = vec![false; self.watches.len()];
        let (mut steps, budget) = (0, STEPS_PER_LITERAL * self.eliminated.literals);
        for number in by_length {
            if steps > budget || stop.step().is_err() {
                break;
            }
            let (lits, info) = clauses[number];
            let mut signature = 0;
            for lit in lits {
                is_in_clause[lit.index()] = true;
                signature |= 1 << (lit.index() % 64);
            }
            let subsumer = lits.iter().flat_map(|lit| &candidates[lit.index()]).find(|candidate| {
                steps += 1;
                candidate.signature & !signature == 0
                    && clauses[candidate.number].0.iter().all(|lit| is_in_clause[lit.index()])
            });
            if let Some(&Candidate { number: subsumer, .. }) = subsumer {
                clauses[number].1.garbage = true;
                clauses[subsumer].1.glue = clauses[subsumer].1.glue.min(info.glue);
            } else if let Some(lit) = lits.iter().min_by_key(|lit| candidates[lit.index()].len()) {
                candidates[lit.index()].push(Candidate { signature, number });
            }
            for lit in lits {
                is_in_clause[lit.index()] = false;
            }
        }
        self.ticks += steps / 8;
    }
}
