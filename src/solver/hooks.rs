//! Lets the tests and the fuzzer reach on small problems what only large ones would.

use super::Solver;
use crate::outcome::Stop;

impl Solver {
    /// Gives clauses to exactly the elements of at most this degree, and to a partial order at most so many.
    pub fn force_split(&mut self, degree: Option<u32>, max_clauses: u64) {
        (self.options.forced_degree, self.options.max_clauses) = (degree, max_clauses);
    }

    /// Simplifies the clauses now.
    pub fn hasten_simplification(&mut self) {
        assert!(self.load_clauses(&Stop::after(None, &())).is_ok());
        self.search.hasten_elimination();
    }
}
