//! What the search asks of a theory.

use crate::base::literal::{Lit, Var};
use crate::search::cdcl::trail::{Conflict, Trail};

/// Reasoning that follows the trail.
pub(in crate::search::cdcl) trait Theory {
    /// Takes in literals of the trail until it has implied some, or has seen them all.
    fn propagate(&mut self, trail: &mut Trail) -> Result<(), Conflict>;

    /// Pushes the false literals of a clause that implied the value that it gave `var`.
    fn explain(&mut self, var: Var, trail: &Trail, out: &mut Vec<Lit>);

    /// Returns to the state in which only `length` literals were on the trail.
    fn backtrack(&mut self, length: usize);

    /// The decision to make in place of `lit`; `None` if it has given the variable a value.
    fn advise(&mut self, lit: Lit, trail: &mut Trail) -> Option<Lit> {
        let _ = trail;
        Some(lit)
    }
}
