//! Lucky phases, as in CaDiCaL: decide every variable as true, in the order of their numbers, and
//! hope for a model. That solves many structured problems, such as the layout of a graph whose
//! vertices come in a natural order. Trying false or the reverse order won on no benchmark, and an
//! attempt that fails late costs as much as an easy search.

use super::Search;
use crate::base::literal::{Lit, Var};
use crate::base::outcome::Stop;

/// The attempt waits for this many ticks for each literal, and for a number of conflicts that grows
/// with the variables. So an easy problem never pays for it.
const TICKS_PER_LITERAL: u64 = 2;
const MIN_CONFLICTS: u64 = 20;
const VARIABLES_PER_CONFLICT: u64 = 200;

impl Search {
    pub fn should_try_lucky(&self) -> bool {
        let variables = self.watches.len() as u64 / 2;
        !self.has_tried_lucky
            && !self.has_hard_phases()
            && self.counters.conflicts >= MIN_CONFLICTS + variables / VARIABLES_PER_CONFLICT
            && self.ticks > TICKS_PER_LITERAL * self.eliminated.literals
    }

    /// If it succeeds, all `variables` are assigned and the search continues from there. Otherwise
    /// the decisions are undone.
    pub fn try_lucky(&mut self, variables: &[Var], stop: &Stop<'_>) {
        self.has_tried_lucky = true;
        if !self.restart_at_assumptions() {
            return;
        }
        let level = self.trail.level();
        if !self.try_phases(variables.iter().map(|var| var.positive()), stop) {
            self.undo(level, false);
        }
    }

    /// Makes these literals the saved phases, and decides them in turn for as long as that works.
    /// The search continues from there.
    pub fn follow_phases(&mut self, phases: &[Lit], stop: &Stop<'_>) {
        if !self.restart_at_assumptions() {
            return;
        }
        self.decider.forget_target();
        for &lit in phases {
            self.decider.prefer(lit);
            self.theories.acyclicity.withhold_advice(lit.var());
        }
        self.is_following_phases = true;
        self.try_phases(phases.iter().copied(), stop);
        self.is_following_phases = false;
    }

    /// Leaves only the facts, the assumptions and their consequences on the trail. Returns false
    /// if those conflict. The search then finds the conflict again, and with it the core.
    pub fn restart_at_assumptions(&mut self) -> bool {
        self.return_to_root();
        let is_consistent = self.consequences().is_some();
        if !is_consistent {
            self.return_to_root();
        }
        is_consistent
    }

    /// Decides each literal, or its negation if propagation refutes it. Returns false at a variable
    /// for which both are refuted.
    fn try_phases(&mut self, mut phases: impl Iterator<Item = Lit>, stop: &Stop<'_>) -> bool {
        phases.all(|lit| {
            stop.step().is_ok()
                && (!self.trail.is_free(lit.var())
                    || self.try_to_decide(lit)
                    || self.try_to_decide(!lit))
        })
    }
}
