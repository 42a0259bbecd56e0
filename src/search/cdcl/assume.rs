//! Assumptions, and the core of those that cannot all hold.
//!
//! All assumptions share decision level 1. So they count only once in a clause's glue, and neither
//! a backjump nor a restart has to make them again.

use super::Search;
use super::trail::{Conflict, Reason};
use crate::base::literal::Lit;
use crate::base::outcome::{Halt, Stop};

/// The assumptions that fail may take this many times the work of those that hold.
const MAX_FAILURE_WORK_FACTOR: i64 = 4;

#[derive(Default)]
pub(super) struct Assumptions {
    lits: Vec<Lit>,
    /// How many of them are true on the trail.
    pub made: usize,
    core: Vec<Lit>,
}

impl Search {
    /// Replaces the assumptions.
    pub fn assume(&mut self, lits: Vec<Lit>) {
        self.return_to_root();
        for lit in &lits {
            self.freeze(lit.var());
        }
        self.hard_phases.end_second_pass();
        self.note_call();
        self.assumptions = Assumptions { lits, ..Assumptions::default() };
    }

    /// Adds to the assumptions, whose variables must not have been eliminated.
    pub fn assume_more(&mut self, lits: Vec<Lit>) {
        self.assumptions.lits.extend(lits);
    }

    /// The literals that the assumptions make true by propagation alone, or `None` at a conflict.
    pub fn consequences(&mut self) -> Option<&[Lit]> {
        while !self.is_refuted {
            if let Err(conflict) = self.propagate() {
                self.fail_at_conflict(conflict);
                break;
            } else if !self.should_assume() {
                return Some(&self.trail.lits[self.trail.facts()..]);
            } else if !self.assume_next() {
                break;
            }
        }
        None
    }

    /// Finds many cores by propagation alone. The literals are assumed in turn, and each one that
    /// fails gives a core and is skipped. The pass ends early if the failures cost far more work
    /// than the rest.
    pub fn failed_assumptions(&mut self, lits: &[Lit]) -> Vec<Vec<Lit>> {
        self.return_to_root();
        for lit in lits {
            self.freeze(lit.var());
        }
        self.assume(Vec::new());
        if self.consequences().is_none() {
            return vec![Vec::new()];
        }
        let (mut cores, mut credit) = (Vec::new(), lits.len() as i64);
        for &lit in lits {
            let (level, ticks) = (self.trail.level(), self.ticks);
            let core = self.try_to_assume(lit);
            let spent = (self.ticks - ticks) as i64;
            let Some(core) = core else {
                credit += MAX_FAILURE_WORK_FACTOR * spent;
                continue;
            };
            self.undo(level, false);
            cores.push(core);
            credit -= spent;
            if credit < 0 {
                break;
            }
        }
        self.undo(0, false);
        cores
    }

    /// Decides each literal in turn, or its negation if propagation refutes it. Stops at a variable
    /// for which both values are refuted. The search can continue from these decisions.
    pub fn decide_greedily(&mut self, lits: &[Lit], stop: &Stop<'_>) -> Result<(), Halt> {
        self.return_to_root();
        for lit in lits {
            self.freeze(lit.var());
        }
        self.assume(Vec::new());
        if self.consequences().is_none() {
            return Ok(());
        }
        for &lit in lits {
            stop.step()?;
            if self.trail.is_free(lit.var())
                && !self.try_to_decide(lit)
                && !self.try_to_decide(!lit)
            {
                break;
            }
        }
        Ok(())
    }

    pub(super) fn try_to_decide(&mut self, lit: Lit) -> bool {
        let level = self.trail.level();
        self.decide(lit);
        let is_consistent = self.propagate().is_ok();
        if !is_consistent {
            self.undo(level, false);
        }
        is_consistent
    }

    /// Makes a literal true at a level of its own. If that fails, returns the decisions that caused it.
    fn try_to_assume(&mut self, lit: Lit) -> Option<Vec<Lit>> {
        if self.trail.is_false(lit) {
            self.analysis.reasons.push(lit);
            return Some([self.analyze_final(), vec![lit]].concat());
        }
        if self.trail.is_true(lit) {
            return None;
        }
        self.trail.decide(lit);
        self.analysis.reasons = self.propagate().err()?.lits;
        Some(self.analyze_final())
    }

    /// After a search without a model, assumptions that cannot all hold.
    pub fn core(&self) -> &[Lit] {
        &self.assumptions.core
    }

    /// The level of the assumptions, or 0 without any. Restarts go back to it.
    pub(super) fn assumption_level(&self) -> u32 {
        (!self.assumptions.lits.is_empty()).into()
    }

    pub(super) fn should_assume(&self) -> bool {
        self.assumptions.made < self.assumptions.lits.len()
    }

    /// Makes the next assumption. If that is already false, it computes the core and returns false.
    pub(super) fn assume_next(&mut self) -> bool {
        let lit = self.assumptions.lits[self.assumptions.made];
        if self.trail.level() == 0 {
            // An assumption that contradicts a fact is the smallest possible core.
            if let Some(&lit) = self.assumptions.lits.iter().find(|&&lit| self.trail.is_false(lit))
            {
                self.assumptions.core = vec![lit];
                return false;
            }
            self.trail.decisions.push(self.trail.lits.len());
        }
        if self.trail.is_false(lit) {
            self.analysis.reasons.push(lit);
            self.assumptions.core = self.analyze_final();
            self.assumptions.core.push(lit);
            return false;
        }
        if !self.trail.is_true(lit) {
            self.trail.assign(lit, Reason::None);
        }
        self.assumptions.made += 1;
        true
    }

    /// Ends the search at a conflict that depends on no decision, and computes the core.
    pub(super) fn fail_at_conflict(&mut self, conflict: Conflict) {
        self.analysis.reasons.clone_from(&conflict.lits);
        self.assumptions.core = self.analyze_final();
        self.is_refuted |= self.assumptions.core.is_empty();
    }

    /// The assumptions that imply the literals on the stack of reasons, as MiniSat's `analyzeFinal`.
    fn analyze_final(&mut self) -> Vec<Lit> {
        self.mark_causes();
        self.ticks += self.analysis.marked.len() as u64;
        let marked = self.analysis.marked.iter().map(|&var| self.trail.of(var));
        let assumed = marked.filter(|assigned| assigned.reason == Reason::None);
        let core = assumed.map(|assigned| self.trail.lits[assigned.position as usize]).collect();
        self.analysis.clear_marks();
        core
    }
}
