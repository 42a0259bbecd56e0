//! Lucky phases, as in CaDiCaL: decide every variable as true, in the order of their numbers, and
//! hope for a model. That solves many structured problems, such as the layout of a graph whose
//! vertices come in a natural order. Trying false or the reverse order won on no benchmark, and an
//! attempt that fails late costs as much as an easy search.

use super::Search;
use crate::base::literal::Var;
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
        self.return_to_root();
        if self.consequences().is_none() {
            // The search finds the conflict again, and with it the core.
            return self.return_to_root();
        }
        let level = self.trail.level();
        let is_lucky = variables.iter().all(|&var| {
            stop.step().is_ok()
                && (!self.trail.is_free(var)
                    || self.try_to_decide(var.lit(true))
                    || self.try_to_decide(var.lit(false)))
        });
        if !is_lucky {
            self.undo(level, false);
        }
    }
}
