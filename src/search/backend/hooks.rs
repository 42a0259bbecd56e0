//! Lets the tests and the fuzzer reach, on small problems, the code that normally needs large ones.

use super::Backend;
use crate::base::options::Thresholds;
use crate::base::outcome::Stop;

impl Backend {
    /// Eliminates exactly the elements of at most this `degree`.
    pub fn force_split(&mut self, degree: Option<u32>) {
        self.options.thresholds = Thresholds::forced(degree);
        self.search.thresholds = self.options.thresholds;
    }

    /// Runs one inprocessing technique now. Every number selects some technique.
    pub fn hasten(&mut self, technique: usize) {
        assert!(self.load_clauses(&Stop::after(None, &())).is_ok());
        self.search.hasten(technique, &self.variables.in_callers_order());
    }

    /// Runs one inprocessing technique, if the test's thresholds ask for that.
    pub(super) fn hasten_if_forced(&mut self, stop: &Stop<'_>) {
        if self.options.thresholds.hastens && self.prepare(stop).is_ok() {
            self.hasten(self.clauses.len());
        }
    }
}
