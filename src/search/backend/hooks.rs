//! Lets the tests and the fuzzer reach on small problems what only large ones would.

use super::Backend;
use crate::base::options::Thresholds;
use crate::base::outcome::Stop;

impl Backend {
    /// Gives clauses to exactly the elements of at most this degree, and to a partial order at most so many.
    pub fn force_split(&mut self, degree: Option<u32>, max_clauses: u64) {
        self.options.thresholds = Thresholds::forced(degree);
        self.search.thresholds = self.options.thresholds;
        self.options.max_clauses = max_clauses;
    }

    /// Runs one of the techniques of a long search now. Any number names one.
    pub fn hasten(&mut self, technique: usize) {
        assert!(self.load_clauses(&Stop::after(None, &())).is_ok());
        self.search.hasten(technique, &self.variables.in_callers_order());
    }

    /// The tests of flags force a split, and then get one of those techniques too.
    pub(super) fn hasten_if_forced(&mut self, stop: &Stop<'_>) {
        if self.options.thresholds.hastens && self.prepare(stop).is_ok() {
            self.hasten(self.clauses.len());
        }
    }
}
