//! The least cost of a problem with soft clauses: MaxSAT, modulo its relations.
//!
//! The solver finds a first model. An [`Optimiser`] then closes the gap between two bounds: [`local`]
//! search lowers the cost of the best model, and [`cores`] raise what no model costs less than.

mod best;
mod cores;
mod incremental;
mod local;
mod optimiser;
#[cfg(test)]
mod tests;

pub(crate) use best::{Best, Limits};

use crate::encoding::Encoding;
use crate::error::Result;
use crate::literal::Lit;
use crate::options::Options;
use crate::outcome::{Halt, Outcome};
use crate::problem::Problem;
use crate::solver::Solver;
use crate::stats::Stats;
use optimiser::Optimiser;

/// Takes each model that is better than all before it.
pub(crate) type OnModel<'a> = &'a mut dyn FnMut(&Best) -> Result<()>;

/// The best model that it finds within the `limits`. With an `encoding`, the solver gets that in place
/// of the relations.
pub(crate) fn least_cost(
    problem: &Problem,
    encoding: Option<&Encoding>,
    options: &Options,
    mut limits: Limits<'_>,
    on_model: OnModel<'_>,
    stats: Option<&mut Stats>,
) -> Result<Outcome<Best>> {
    let mut solver = Solver::with_options(options.clone());
    let first =
        first_model(&mut solver, problem, encoding, &mut limits).or_else(Halt::into_outcome)?;
    let Outcome::Satisfiable(values) = first else {
        stats.into_iter().for_each(|stats| solver.report(stats));
        return Ok(first.map(|_| unreachable!("there is no model")));
    };
    let mut optimiser = Optimiser::new(problem.clone(), values, solver);
    let mut reported = u128::MAX;
    loop {
        let best = &optimiser.best;
        if best.cost < reported {
            reported = best.cost;
            on_model(best)?;
            limits.stop.monitor.improved(best.cost);
        }
        if best.is_optimal() {
            break;
        }
        match optimiser.step(&mut limits) {
            Ok(()) => {}
            Err(Halt::Stopped(_)) if optimiser.best.cost < reported => {}
            Err(Halt::Stopped(_)) => break,
            Err(Halt::Failed(error)) => return Err(error),
        }
    }
    stats.into_iter().for_each(|stats| optimiser.solver().report(stats));
    Ok(Outcome::Satisfiable(optimiser.best))
}

/// A model of the hard clauses, with as many soft ones true as the solver's first guesses make.
fn first_model(
    solver: &mut Solver,
    problem: &Problem,
    encoding: Option<&Encoding>,
    limits: &mut Limits<'_>,
) -> Result<Outcome, Halt> {
    solver.load_problem(problem, encoding, false, limits.stop)?;
    let wanted: Vec<Lit> =
        problem.soft_clauses().filter_map(|(_, clause)| clause.first().copied()).collect();
    solver.prefer(&wanted)?;
    let outcome = solver.decide(&[], Some(limits.conflicts), limits.stop, None)?;
    limits.spend(solver.conflicts());
    Ok(outcome.map(|()| solver.model_of(problem)))
}
