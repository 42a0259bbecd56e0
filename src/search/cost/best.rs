//! What all techniques share: the two bounds on the least cost, and the limits of the search.

use crate::base::outcome::{Halt, Stop};
use crate::formula::problem::Problem;

/// The best model so far, and a lower bound on the cost of any model.
pub(crate) struct Best {
    /// By variable.
    pub values: Vec<bool>,
    pub cost: u128,
    pub lower: u128,
}

impl Best {
    pub(super) fn new(problem: &Problem, values: Vec<bool>) -> Self {
        Best { cost: problem.cost(&values), values, lower: 0 }
    }

    pub(super) fn is_optimal(&self) -> bool {
        self.lower == self.cost
    }

    /// Keeps a model if it is cheaper than the best.
    pub(super) fn offer(&mut self, values: &[bool], cost: u128) {
        if cost < self.cost {
            assert!(cost >= self.lower, "a model costs less than the lower bound");
            values.clone_into(&mut self.values);
            self.cost = cost;
        }
    }

    /// Raises the lower bound. `lower` need only hold for models that are cheaper than the best.
    pub(super) fn raise(&mut self, lower: u128) {
        self.lower = self.lower.max(lower.min(self.cost));
    }
}

pub(crate) struct Limits<'a> {
    /// The conflicts that all backends together may still have.
    pub conflicts: u64,
    /// The work that all techniques together may still do.
    pub work: u64,
    pub stop: &'a Stop<'a>,
}

impl<'a> Limits<'a> {
    pub fn of_conflicts(conflicts: u64, stop: &'a Stop<'a>) -> Self {
        Limits { conflicts, work: u64::MAX, stop }
    }

    pub(super) fn spend_work(&mut self, work: u64) {
        self.work = self.work.saturating_sub(work);
    }

    pub(super) fn spend(&mut self, conflicts: u64) {
        self.conflicts = self.conflicts.saturating_sub(conflicts);
    }

    pub(super) fn check(&self) -> Result<(), Halt> {
        if self.conflicts == 0 {
            Err(Halt::Stopped("conflict budget spent"))
        } else if self.work == 0 {
            Err(Halt::Stopped("budget spent"))
        } else {
            self.stop.check()
        }
    }
}
