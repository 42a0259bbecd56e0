//! Clause database reduction: deletes the learned clauses that are least likely to be used again.
//!
//! A clause is judged by its glue (LBD), the number of decision levels in it. There are three
//! tiers, after Chanseok Oh. Tier 1 stays for good, tier 2 survives two reductions after each use,
//! and the rest survive one. Being learned does not count as a use.

use super::Search;
use super::analyze::ConflictAnalysis;
use super::arena::ClauseRef;
use std::cmp::Reverse;

/// The conflicts before the first reduction. The interval grows with the square root of the number
/// of reductions.
const FIRST_INTERVAL: u64 = 500;
/// A reduction watches all clauses anew, so the search must have done several times that work.
const MIN_TICKS_PER_LITERAL: u64 = 4;
const TIER1_GLUE: u8 = 2;
pub(super) const TIER2_GLUE: u8 = 6;

impl Search {
    /// Notes that a clause, all of whose literals have values, took part in a conflict.
    pub(super) fn note_use(&mut self, clause: ClauseRef) {
        let old = self.arena.info(clause).glue;
        if old > TIER1_GLUE {
            let ConflictAnalysis { levels, stamp, .. } = &mut self.analysis;
            let levels =
                ConflictAnalysis::count_levels(levels, stamp, self.arena.lits(clause), &self.trail);
            let glue = (levels - 1).clamp(1, old.into()) as u8;
            self.arena.update(clause, |info| {
                (info.glue, info.grace) = (glue, 1 + u8::from(glue <= TIER2_GLUE))
            });
        }
    }

    pub(super) fn should_reduce(&self) -> bool {
        let interval = FIRST_INTERVAL * (self.counters.reductions + 1).isqrt();
        self.counters.conflicts >= self.last_reduction + interval
            && self.ticks
                >= self.last_reduction_ticks + MIN_TICKS_PER_LITERAL * self.eliminated.literals
            && !self.is_too_deep()
    }

    pub(super) fn reduce(&mut self) {
        self.backtrack(0);
        self.counters.reductions += 1;
        (self.last_reduction, self.last_reduction_ticks) = (self.counters.conflicts, self.ticks);
        let mut candidates: Vec<ClauseRef> =
            self.arena.iter().filter(|&clause| self.arena.info(clause).glue > TIER1_GLUE).collect();
        candidates.retain(|&clause| {
            let unprotected = self.arena.info(clause).grace == 0;
            self.arena.update(clause, |info| info.grace = info.grace.saturating_sub(1));
            unprotected
        });
        candidates.sort_by_key(|&clause| {
            Reverse((self.arena.info(clause).glue, self.arena.lits(clause).len()))
        });
        self.log_facts();
        for &clause in &candidates[..candidates.len() * 9 / 10] {
            self.delete(clause);
        }
        self.collect();
    }

    /// Drops the clauses that the facts satisfy, without waiting for the next reduction.
    pub fn drop_satisfied(&mut self) {
        self.assume(Vec::new());
        if self.consequences().is_some() {
            self.log_facts();
            self.collect();
        }
    }

    /// Writes the literals of level 0 as unit clauses, so that their reasons may be deleted.
    pub(super) fn log_facts(&mut self) {
        let new =
            &self.trail.lits[std::mem::replace(&mut self.facts_logged, self.trail.lits.len())..];
        for &lit in new {
            self.proof.add(&[lit]);
        }
    }

    /// Marks a clause as garbage. The proof never deletes an irredundant clause, because the
    /// theory's lemmas may depend on it.
    pub(super) fn delete(&mut self, clause: ClauseRef) {
        self.arena.update(clause, |info| info.garbage = true);
        if self.arena.info(clause).glue > 0 {
            self.proof.delete(self.arena.lits(clause));
        }
    }

    /// Moves the clauses to a new arena, without garbage, satisfied clauses and false literals.
    /// Propagation at level 0 must be complete, so that every remaining clause has two unassigned
    /// watches.
    pub(super) fn collect(&mut self) {
        debug_assert!(self.trail.level() == 0 && self.propagated == self.trail.lits.len());
        let old = std::mem::take(&mut self.arena);
        for watches in &mut self.watches {
            watches.clear();
        }
        self.short.apply_facts(&self.trail);
        let mut lits = Vec::new();
        for clause in old.iter() {
            let (before, info) = (old.lits(clause), old.info(clause));
            lits.clear();
            lits.extend(before.iter().filter(|&&lit| !self.trail.is_false(lit)));
            let is_true = lits.iter().any(|&lit| self.trail.is_true(lit));
            if info.glue > 0 && (is_true || lits.len() < before.len()) {
                if !is_true {
                    self.proof.add(&lits);
                }
                self.proof.delete(before);
            }
            if !is_true {
                self.attach(&lits, info);
            }
        }
    }
}
