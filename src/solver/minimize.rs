//! The least cost, on a solver that stays as it is.

use std::ops::RangeInclusive;

use super::optimise::{Best, Soft};
use super::{Budget, Solver, Status};
use crate::error::{Monitor, Result};
use crate::literal::{Lit, Var};
use crate::outcome::{Outcome, Stop};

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
    /// As [`Solver::add_clause`].
    pub fn minimize(
        &mut self,
        soft: impl IntoIterator<Item = (u64, impl AsRef<[Lit]>)>,
        budget: Budget,
        monitor: &dyn Monitor,
    ) -> Result<Status> {
        let (soft, stop): (Soft, _) =
            (soft.into_iter().collect(), Stop::after(budget.time, monitor));
        self.declare(soft.clauses.items().iter().map(|lit| lit.var()))?;
        self.forget_answer();
        let mut copy = Solver::with_options(self.options.clone());
        copy.variables.declare(Var(self.variables()));
        self.clauses.iter().try_for_each(|clause| copy.add_clause(clause))?;
        self.relations
            .iter()
            .try_for_each(|it| copy.add_relation((*it.relation).clone()).map(drop))?;
        let outcome = copy.optimise(&soft, budget.conflicts, &stop)?.0;
        let status = Status::of(&outcome);
        if let Outcome::Satisfiable(Best { values, cost, lower }) = outcome {
            self.keep_model(values, &[])?;
            self.costs = Some(lower..=cost);
        }
        self.core = (status == Status::Unsatisfiable).then(Vec::new);
        Ok(status)
    }

    /// After [`Solver::minimize`] found a model: from what no model costs less than, to the cost of
    /// that one. It is optimal if the two are equal.
    pub fn costs(&self) -> Option<RangeInclusive<u128>> {
        self.costs.clone()
    }
}
