//! What the search knows beyond its clauses: one graph for all equalities, and one for all orders.

use super::acyclicity::Acyclicity;
use super::equality::Equality;
use super::escape::Escape;
use super::propagate::Conflict;
use super::trail::{Reason, Trail};
use crate::literal::{Lit, Var};

/// Reasoning that follows the trail.
pub(super) trait Theory {
    /// Takes in literals of the trail until it has implied some, or has seen them all. On a
    /// conflict it leaves the literals of a false clause in `conflict`.
    fn propagate(&mut self, trail: &mut Trail, conflict: &mut Vec<Lit>) -> Result<(), Conflict>;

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

/// Which theory implied a literal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Source {
    Equality,
    Acyclicity,
}

#[derive(Default)]
pub(super) struct Theories {
    pub equality: Equality,
    pub acyclicity: Acyclicity,
    pub escape: Escape,
}

impl Theories {
    /// The work since the last call, in ticks.
    pub fn take_ticks(&mut self) -> u64 {
        (self.acyclicity.take_steps() + std::mem::take(&mut self.escape.steps)) / 2
    }
}

impl Theory for Theories {
    #[inline]
    fn propagate(&mut self, trail: &mut Trail, conflict: &mut Vec<Lit>) -> Result<(), Conflict> {
        let length = trail.lits.len();
        self.equality.propagate(trail, conflict)?;
        if trail.lits.len() == length {
            self.acyclicity.propagate(trail, conflict)?;
        }
        if trail.lits.len() == length {
            self.escape.propagate(trail, conflict)?;
        }
        Ok(())
    }

    fn explain(&mut self, var: Var, trail: &Trail, out: &mut Vec<Lit>) {
        match trail.of(var).reason {
            Reason::Theory(Source::Equality) => self.equality.explain(var, trail, out),
            _ => self.acyclicity.explain(var, trail, out),
        }
    }

    fn backtrack(&mut self, length: usize) {
        self.equality.backtrack(length);
        self.acyclicity.backtrack(length);
        self.escape.backtrack(length);
    }

    #[inline]
    fn advise(&mut self, lit: Lit, trail: &mut Trail) -> Option<Lit> {
        let lit = self.equality.advise(lit, trail)?;
        self.acyclicity.advise(lit, trail)
    }
}
