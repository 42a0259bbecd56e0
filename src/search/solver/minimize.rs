//! Finds the least cost, and leaves the solver's clauses and relations unchanged.

use super::answer::{Answer, LastModel};
use super::{Solver, Status};
use crate::base::error::{Error, ErrorKind, Monitor, Result};
use crate::base::literal::Lit;
use crate::base::outcome::{Budget, Outcome, Stop};
use crate::encode::analysis::Analysis;
use crate::encode::infer::{Depth, Look};
use crate::formula::problem::Problem;
use crate::search::backend::Encoded;
use crate::search::cost::{Best, Limits, least_cost};
use crate::search::found::Found;
use crate::search::headroom::Headroom;

/// Receives the cost and the true literals of each better model.
type Listener<'a> = &'a mut dyn FnMut(u128, &[Lit]);

impl Solver {
    /// Looks for the model in which the false `soft` clauses have the least total weight.
    /// [`Solver::costs`] then says how far it got, and [`Monitor::improved`] is called for each
    /// better model.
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
    /// The same as for [`Solver::add_clause`], or if the budget has a limit on propagations.
    pub fn minimize(
        &mut self,
        soft: impl IntoIterator<Item = (u64, impl AsRef<[Lit]>)>,
        budget: Budget,
        monitor: &dyn Monitor,
    ) -> Result<Status> {
        self.search_least_cost(soft, &[], budget, None, monitor)
    }

    /// Like [`Solver::minimize`], but only among the models in which the `assumptions` are true.
    /// `on_model` gets the cost and the true literals of each model that is better than all before
    /// it.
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
    /// The same as for [`Solver::minimize`].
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
        let headroom = Headroom::default();
        let guard = |footprint| headroom.check(footprint);
        let stop = Stop::after(budget.time, monitor).paced_by(&self.backend.options().thresholds);
        let stop = &stop.guarded_by(&guard);
        let limits = Limits::of_conflicts(budget.conflicts.unwrap_or(u64::MAX), stop);
        let problem = self.weighted_problem(soft, assumptions)?;
        self.answer = Answer::None;
        let options = self.backend.options().clone();
        let mut analysis = Analysis::new(&problem, &options);
        if let Err(halt) =
            analysis.explicit()?.infer(&Look::unasked(Depth::Thorough, options.thresholds), stop)
        {
            return halt.into_outcome::<()>().map(|_| Status::Unknown);
        }
        let mut show = |best: &Best| {
            if let Some(listener) = &mut listener {
                self.answer = verified(&analysis, best, self.variables())?;
                listener(best.cost, &self.model().into_iter().flatten().collect::<Vec<_>>());
            }
            Ok(())
        };
        let outcome = least_cost(analysis.problem(), None, &options, limits, &mut show, None)?;
        match &outcome {
            Outcome::Satisfiable(best) => {
                self.answer = verified(&analysis, best, self.variables())?
            }
            Outcome::Unsatisfiable => {
                self.answer = Answer::Core(self.core_of(assumptions, budget, stop)?);
            }
            Outcome::Unknown(_) => {}
        }
        Ok(Status::of(&outcome))
    }

    /// The solver's constraints and relations, plus the `soft` clauses and the `assumptions` as units.
    /// Their variables are declared in the solver.
    fn weighted_problem(
        &mut self,
        soft: impl IntoIterator<Item = (u64, impl AsRef<[Lit]>)>,
        assumptions: &[Lit],
    ) -> Result<Problem> {
        let soft = Vec::from_iter(soft);
        let lits = soft.iter().flat_map(|(_, clause)| clause.as_ref()).chain(assumptions);
        self.backend.declare(lits.map(|lit| lit.var()))?;
        let mut hard = Encoded::after(self.variables());
        hard.clauses.clone_from(self.backend.clauses());
        for at_most in self.backend.at_mosts() {
            hard.add(at_most);
        }
        let Encoded { mut clauses, highest } = hard;
        for &lit in assumptions {
            clauses.push(&[lit]);
        }
        let mut weights = vec![None; clauses.len()];
        for (weight, clause) in soft {
            clauses.push(clause.as_ref());
            weights.push(Some(weight));
        }
        let relations = self
            .backend
            .callers_relations()
            .map(|place| self.backend.relation(place).clone())
            .collect();
        Ok(Problem::weighted(highest.0, clauses, weights, relations))
    }

    /// A core of `assumptions` that are known to have no model. If the search is stopped, it
    /// returns all of them.
    fn core_of(
        &mut self,
        assumptions: &[Lit],
        budget: Budget,
        stop: &Stop<'_>,
    ) -> Result<Vec<Lit>> {
        if assumptions.is_empty() {
            return Ok(Vec::new());
        }
        match self.search(assumptions, budget, stop).or_else(|halt| halt.into_outcome())? {
            Outcome::Satisfiable(()) => panic!("two searches disagree"),
            Outcome::Unsatisfiable => Ok(self.backend.core()),
            Outcome::Unknown(_) => Ok(assumptions.to_vec()),
        }
    }
}

/// Repairs a model of the problem after inference, and verifies it against the original. The
/// answer has only the caller's `variables`.
fn verified(analysis: &Analysis<'_>, best: &Best, variables: u32) -> Result<Answer> {
    let mut values = Found::of_best(best, analysis)?.model.values;
    values.truncate(variables as usize + 1);
    Ok(Answer::Model(LastModel::new(values, Some(best.lower..=best.cost))))
}
