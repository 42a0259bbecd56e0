//! What the search asks of a theory.

use crate::base::literal::{Lit, Var};
use crate::search::cdcl::trail::{Conflict, Trail};

/// A theory follows the trail, implies literals, and explains them on demand.
pub(in crate::search::cdcl) trait Theory {
    /// Processes literals of the trail until it has implied a literal or reached the end.
    fn propagate(&mut self, trail: &mut Trail) -> Result<(), Conflict>;

    /// Pushes the other literals of a clause that implies the value of `var`. They are all false.
    fn explain(&mut self, var: Var, trail: &Trail, out: &mut Vec<Lit>);

    /// Returns to the state in which only `length` literals were on the trail.
    fn backtrack(&mut self, length: usize);

    /// The decision to make in place of `lit`, or `None` if the theory has assigned the variable
    /// itself.
    fn advise(&mut self, lit: Lit, trail: &mut Trail) -> Option<Lit> {
        let _ = trail;
        Some(lit)
    }
}
