//! Assumptions, and the core of those that cannot all hold.
//!
//! They all share level 1. So they count once in a clause's glue however many they are, and neither
//! a jump nor a restart has to make them again.

use super::Search;
use super::trail::{Conflict, Reason};
use crate::literal::Lit;

#[derive(Default)]
pub(super) struct Assumptions {
    lits: Vec<Lit>,
    /// How many of them are true on the trail.
    pub made: usize,
    core: Vec<Lit>,
}

impl Search {
    /// Starts another question.
    pub fn assume(&mut self, lits: Vec<Lit>) {
        self.settle();
        lits.iter().for_each(|lit| self.freeze(lit.var()));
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
                self.blame_conflict(conflict);
                break;
            } else if !self.should_assume() {
                let facts = self.trail.decisions.first().copied().unwrap_or(self.trail.lits.len());
                return Some(&self.trail.lits[facts..]);
            } else if !self.assume_next() {
                break;
            }
        }
        None
    }

    /// After a search without a model, assumptions that cannot all hold.
    pub fn core(&self) -> &[Lit] {
        &self.assumptions.core
    }

    /// The level below the first decision.
    pub(super) fn floor(&self) -> u32 {
        (!self.assumptions.lits.is_empty()).into()
    }

    pub(super) fn should_assume(&self) -> bool {
        self.assumptions.made < self.assumptions.lits.len()
    }

    /// Says whether the next assumption can be true.
    pub(super) fn assume_next(&mut self) -> bool {
        let lit = self.assumptions.lits[self.assumptions.made];
        if self.trail.level() == 0 {
            self.trail.decisions.push(self.trail.lits.len());
        }
        if self.trail.is_false(lit) {
            self.analysis.reasons.push(lit);
            self.blame();
            self.assumptions.core.push(lit);
            return false;
        }
        if !self.trail.is_true(lit) {
            self.trail.assign(lit, Reason::None);
        }
        self.assumptions.made += 1;
        true
    }

    /// Ends the search at a conflict that no decision has a part in.
    pub(super) fn blame_conflict(&mut self, conflict: Conflict) {
        self.analysis.reasons.clone_from(&conflict.lits);
        self.blame();
        self.is_refuted |= self.assumptions.core.is_empty();
    }

    /// Makes a core of the assumptions that the stack of reasons follows from.
    fn blame(&mut self) {
        self.mark_causes();
        let marked = self.analysis.marked.iter().map(|&var| self.trail.of(var));
        let assumed = marked.filter(|it| it.reason == Reason::None);
        self.assumptions.core = assumed.map(|it| self.trail.lits[it.position as usize]).collect();
        self.analysis.clear_marks();
    }
}
