//! Vivification (Piette, Hamadi and Saïs; Luo and others): shortens a learned clause by assuming
//! its literals false, one at a time, and propagating.
//!
//! If that runs into a conflict, or makes a later literal true, the assumptions that were needed
//! for it form an implied clause of their own. The theories propagate too, so this finds what
//! resolution on one explanation could not.

use super::Search;
use super::analyze::Mark;
use super::arena::{ClauseRef, Info};
use super::reduce::TIER2_GLUE;
use super::trail::Reason;
use crate::base::literal::Lit;
use crate::base::outcome::Stop;
use std::cmp::Reverse;

/// The share of the search's ticks that may go into this.
const MAX_TICKS_PERCENT: u64 = 15;

impl Search {
    /// Vivification runs once before each reduction, which then collects the replaced clauses.
    pub(super) fn should_vivify(&self) -> bool {
        self.should_reduce() && self.vivifications == self.counters.reductions
    }

    /// Vivifies the clauses of low glue that have not been tried, within a share of the ticks since
    /// the last time. It ends at a new fact, which the search then propagates.
    pub(super) fn vivify(&mut self, stop: &Stop<'_>) {
        self.backtrack(0);
        self.vivifications += 1;
        self.log_facts();
        let budget = self.ticks + (self.ticks - self.last_vivification) * MAX_TICKS_PERCENT / 100;
        let is_due = |info: Info| (1..=TIER2_GLUE).contains(&info.glue) && !info.vivified;
        let mut candidates: Vec<ClauseRef> =
            self.arena.iter().filter(|&clause| is_due(self.arena.info(clause))).collect();
        let mut occurrences = vec![0u32; self.watches.len()];
        for lit in candidates.iter().flat_map(|&clause| self.arena.lits(clause)) {
            occurrences[lit.index()] += 1;
        }
        candidates.reverse();
        candidates.sort_by_key(|&clause| self.arena.info(clause).glue);
        let mut lits = Vec::new();
        for clause in candidates {
            let has_new_fact = self.propagated < self.trail.lits.len();
            if self.ticks >= budget || has_new_fact || stop.reason().is_some() {
                break;
            }
            self.arena.update(clause, |info| info.vivified = true);
            self.arena.lits(clause).clone_into(&mut lits);
            if lits.iter().any(|&lit| self.trail.is_true(lit)) {
                continue;
            }
            lits.sort_by_key(|lit| Reverse(occurrences[lit.index()]));
            self.probe(&mut lits);
            // A theory that skipped its turn may refute level 0 itself; the search will see that.
            if (1..self.arena.lits(clause).len()).contains(&lits.len()) {
                self.replace(clause, &lits);
            }
        }
        self.last_vivification = self.ticks;
    }

    /// Shortens `lits`, an implied clause, to the literals that are needed.
    fn probe(&mut self, lits: &mut Vec<Lit>) {
        let mut implied = None;
        for &lit in lits.iter() {
            if self.trail.is_true(lit) {
                implied = Some(lit);
                self.push_reason(lit.var());
                break;
            }
            if self.trail.is_free(lit.var()) {
                self.trail.decide(!lit);
                if let Err(conflict) = self.propagate() {
                    self.analysis.reasons.clone_from(&conflict.lits);
                    break;
                }
            }
        }
        self.mark_causes();
        let is_assumed = |lit: Lit| {
            self.analysis.marks[lit.var().index()] == Mark::Covered
                && self.trail.of(lit.var()).reason == Reason::None
        };
        lits.retain(|&lit| Some(lit) == implied || is_assumed(lit));
        self.analysis.clear_marks();
        self.undo(0, false);
    }

    fn replace(&mut self, clause: ClauseRef, lits: &[Lit]) {
        self.counters.vivified += 1;
        self.proof.add(lits);
        let info = self.arena.info(clause);
        match lits {
            [fact] => self.trail.assign(*fact, Reason::None),
            _ => drop(self.attach(
                lits,
                Info { glue: info.glue.min((lits.len() - 1).min(255) as u8), ..info },
            )),
        }
        self.delete(clause);
    }
}
