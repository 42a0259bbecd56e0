//! The values that the caller wants tried first. They wait here until the search has the relations, whose
//! own first values they overrule.

use super::Solver;
use crate::error::Result;
use crate::literal::Lit;

/// A value to try first.
pub(super) struct Phase {
    lit: Lit,
    /// Whether it holds for every decision, and not just the next.
    is_hard: bool,
}

impl Solver {
    /// Has the next search try these values first.
    ///
    /// # Errors
    ///
    /// As [`Solver::add_clause`].
    pub fn prefer(&mut self, lits: &[Lit]) -> Result<()> {
        self.add_phases(lits, false)
    }

    /// Has every later decision of [`Solver::solve`] on these variables keep to these values, until the
    /// variable gets another preference. Each model is then minimal: no other has all of these literals
    /// that it has, and one more.
    ///
    /// ```
    /// use transpre::{Budget, Lit, Solver};
    ///
    /// let [a, b, c] = [1, 2, 3].map(|variable| Lit::from_dimacs(variable).unwrap());
    /// let mut solver = Solver::new();
    /// solver.add_clause(&[a, b, c])?;
    /// solver.prefer_always(&[!a, !b, !c])?;
    /// solver.solve(&[a, b], Budget::default(), &())?;
    /// solver.solve(&[b], Budget::default(), &())?;
    /// assert!(solver.model().unwrap().eq([!a, b, !c]));
    /// # Ok::<(), transpre::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`Solver::add_clause`].
    pub fn prefer_always(&mut self, lits: &[Lit]) -> Result<()> {
        self.add_phases(lits, true)
    }

    fn add_phases(&mut self, lits: &[Lit], is_hard: bool) -> Result<()> {
        self.declare(lits.iter().map(|lit| lit.var()))?;
        self.is_current = false;
        self.phases.extend(lits.iter().map(|&lit| Phase { lit, is_hard }));
        Ok(())
    }

    pub(super) fn apply_phases(&mut self) {
        for Phase { lit, is_hard } in self.phases.drain(..) {
            let own = self.variables.import(lit, &mut self.search);
            if is_hard { self.search.set_hard_phase(own) } else { self.search.insist(own) }
        }
    }
}
