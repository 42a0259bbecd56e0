//! The least cost, on a solver that stays as it is.

use super::{Best, Limits, least_cost};
use crate::error::{Error, ErrorKind, Monitor, Result};
use crate::literal::Lit;
use crate::outcome::{Outcome, Stop};
use crate::solver::{Budget, Solver, Status};

/// Hears the cost and the true literals of each better model.
type Listener<'a> = &'a mut dyn FnMut(u128, &[Lit]);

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
        self.search_least_cost(soft, &[], budget, None, monitor)
    }

    /// As [`Solver::minimize`], among the models in which the `assumptions` are true. `on_model` gets the
    /// cost and the true literals of each model that is better than all before it.
    ///
    /// ```
    /// use transpre::{Budget, Lit, Solver};
    ///
    /// let [a, b] = [1, 2].map(|variable| Lit::from_dimacs(variable).unwrap());
    /// let (mut solver, mut last) = (Solver::new(), None);
    /// solver.add_clause(&[!a, !b])?;
    /// let on_model = |cost, model: &[Lit]| last = Some((cost, model.to_vec()));
    /// solver.minimize_assuming([(3, [a]), (5, [b])], &[a], Budget::default(), on_model, &())?;
    /// assert_eq!(last, Some((5, vec![a, !b])));
    /// # Ok::<(), transpre::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`Solver::minimize`].
    pub fn minimize_assuming(
        &mut self,
        soft: impl IntoIterator<Item = (u64, impl AsRef<[Lit]>)>,
        assumptions: &[Lit],
        budget: Budget,
        mut on_model: impl FnMut(u128, &[Lit]),
        monitor: &dyn Monitor,
    ) -> Result<Status> {
        self.search_least_cost(soft, assumptions, budget, Some(&mut on_model), monitor)
    }

    /// Without a `listener`, only the last model is copied and verified.
    fn search_least_cost(
        &mut self,
        soft: impl IntoIterator<Item = (u64, impl AsRef<[Lit]>)>,
        assumptions: &[Lit],
        budget: Budget,
        mut listener: Option<Listener<'_>>,
        monitor: &dyn Monitor,
    ) -> Result<Status> {
        if budget.propagations.is_some() {
            let message = "the search for a least cost does not count propagations";
            return Err(Error::new(ErrorKind::Usage, message, "limit its conflicts or its time"));
        }
        let stop = &Stop::after(budget.time, monitor);
        let limits = Limits { conflicts: budget.conflicts.unwrap_or(u64::MAX), stop };
        let (problem, options) = (self.weighted_problem(soft, assumptions)?, self.options.clone());
        let mut show = |best: &Best| {
            if let Some(listener) = &mut listener {
                self.adopt_model(best.values.clone(), assumptions, best.lower..=best.cost)?;
                listener(best.cost, &self.model().into_iter().flatten().collect::<Vec<_>>());
            }
            Ok(())
        };
        let outcome = least_cost(&problem, None, &options, limits, &mut show, None)?;
        let status = Status::of(&outcome);
        match outcome {
            Outcome::Satisfiable(Best { values, lower, cost }) => {
                self.adopt_model(values, assumptions, lower..=cost)?;
            }
            Outcome::Unsatisfiable => self.adopt_refutation(assumptions, budget, stop)?,
            Outcome::Unknown(_) => {}
        }
        Ok(status)
    }
}
