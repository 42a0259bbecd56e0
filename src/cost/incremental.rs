//! The least cost, on a solver that stays as it is.

use super::{Limits, least_cost};
use crate::error::{Error, ErrorKind, Monitor, Result};
use crate::literal::Lit;
use crate::outcome::Stop;
use crate::solver::{Budget, Solver, Status};

impl Solver {
    /// Looks for the model in which the false `soft` clauses weigh least, each with its weight.
    /// [`Solver::costs`] then says how far it got, and [`Monitor::improved`] hears of each better one.
    ///
    /// It starts afresh from the clauses and the relations, and leaves those as they are.
    ///
    /// ```
    /// use transpre::{Budget, Lit, Relation, Solver};
    ///
    /// let [ab, bc, ac] = [1, 2, 3].map(|variable| Lit::from_dimacs(variable).unwrap());
    /// let mut solver = Solver::new();
    /// let same = solver.add_relation(Relation::new())?;
    /// for (a, b, lit) in [("a", "b", ab), ("b", "c", bc), ("a", "c", ac)] {
    ///     solver.relate(same, a, b, lit)?;
    /// }
    /// solver.minimize([(5, [ab]), (2, [bc]), (4, [!ac])], Budget::default(), &())?;
    /// assert_eq!(solver.costs(), Some(2..=2));
    /// assert_eq!(solver.classes(same).unwrap(), [vec!["a", "b"], vec!["c"]]);
    /// # Ok::<(), transpre::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`Solver::add_clause`], or if the budget has a limit on propagations.
    pub fn minimize(
        &mut self,
        soft: impl IntoIterator<Item = (u64, impl AsRef<[Lit]>)>,
        budget: Budget,
        monitor: &dyn Monitor,
    ) -> Result<Status> {
        if budget.propagations.is_some() {
            let message = "the search for a least cost does not count propagations";
            return Err(Error::new(ErrorKind::Usage, message, "limit its conflicts or its time"));
        }
        let stop = &Stop::after(budget.time, monitor);
        let limits = Limits { conflicts: budget.conflicts.unwrap_or(u64::MAX), stop };
        let problem = self.weighted_problem(soft)?;
        let outcome = least_cost(&problem, None, &self.options, limits, &mut |_| Ok(()), None)?;
        let status = Status::of(&outcome);
        self.adopt(outcome.map(|best| (best.values, best.lower..=best.cost)))?;
        Ok(status)
    }
}
