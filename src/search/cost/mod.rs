//! The least cost of a problem with soft clauses: MaxSAT modulo its relations.
//!
//! The CDCL search finds a first model. The problem is then [simplified](simplify) and split into
//! [`parts`]. A part of small treewidth is solved exactly by [`buckets`]. On any other part, an
//! [`optimiser`] closes the gap between two bounds: [`local`] search lowers the cost of the best
//! model, while a linear [`bound`] and unsatisfiable [`cores`] raise the lower bound. Where
//! elements choose their arcs, as in a tour, local search and the linear bound use that
//! [`structure`].

mod best;
mod bound;
mod buckets;
mod completer;
mod cores;
mod effort;
mod local;
mod optimiser;
mod parts;
mod schedule;
mod simplify;
mod structure;
#[cfg(test)]
mod tests;

pub(crate) use best::{Best, Limits};

use crate::base::error::Result;
use crate::base::options::Options;
use crate::base::outcome::{Budget, Halt, Outcome};
use crate::encode::encoding::Encoding;
use crate::encode::stats::{Stats, add_counts};
use crate::formula::problem::Problem;
use crate::search::backend::Backend;
use parts::{Part, Parts};
use schedule::Schedule;
use simplify::Simplified;
use structure::Structure;

/// Receives each model that is cheaper than all earlier ones.
pub(crate) type OnModel<'a> = &'a mut dyn FnMut(&Best) -> Result<()>;

/// Returns the best model that can be found within the `limits`. If an `encoding` is given, its
/// clauses take the place of the relations.
pub(crate) fn least_cost<'a>(
    problem: &Problem,
    encoding: Option<&Encoding>,
    options: &Options,
    mut limits: Limits<'a>,
    on_model: OnModel<'a>,
    mut stats: Option<&mut Stats>,
) -> Result<Outcome<Best>> {
    let mut backend = Backend::new(options.clone());
    let first =
        first_model(&mut backend, problem, encoding, &mut limits).or_else(Halt::into_outcome)?;
    let Outcome::Satisfiable(values) = first else {
        if let Some(stats) = stats {
            backend.report(stats);
        }
        return Ok(first.map(|_| unreachable!("there is no model")));
    };
    let mut schedule = Schedule::start(
        Best::new(problem, values),
        problem.size() as u64,
        options.clone(),
        limits,
        on_model,
    )?;
    if let (None, Some(stats)) = (encoding, stats.as_deref_mut()) {
        backend.report(stats);
    }
    let progress = improve(&mut schedule, problem, backend, encoding.is_some());
    if let Err(Halt::Failed(error)) = progress {
        return Err(error);
    }
    if let Some(stats) = stats {
        add_counts(&mut stats.details, &schedule.counts);
    }
    schedule.finish().map(Outcome::Satisfiable)
}

/// Improves the first model until it is optimal. The `backend` must have the problem loaded.
fn improve(
    schedule: &mut Schedule<'_>,
    problem: &Problem,
    mut backend: Backend,
    is_encoded: bool,
) -> Result<(), Halt> {
    let stop = schedule.stop();
    let mut structure = Structure::find(problem, &mut backend, stop)?;
    if is_encoded {
        // An encoding cannot be split into parts, so the whole problem stays in this backend.
        return schedule.run([(Part::undivided(problem, &structure), Some(backend))].into_iter());
    }
    let (is_helper, mut values) = (structure.helpers(problem), schedule.values().to_vec());
    let facts = backend.prepare(stop)?.facts();
    drop(backend);
    let simplified = Simplified::new(problem, &facts, &is_helper, &mut values, stop)?;
    structure.substitute(&simplified.substitution, problem);
    schedule.restart(
        Best { lower: simplified.fixed_cost, ..Best::new(problem, values) },
        simplified.substitution,
    );
    let parts = Parts::new(simplified.problem, structure, is_helper, stop)?;
    let costly = parts.costly(schedule.values());
    schedule.run(costly.into_iter().map(|part| (parts.get(part), None)))
}

/// Finds a model of the hard clauses, with the soft clauses as initial phases. Speed matters more
/// than cost here, so the theory may overrule a soft arc that goes against its topological order.
fn first_model(
    backend: &mut Backend,
    problem: &Problem,
    encoding: Option<&Encoding>,
    limits: &mut Limits<'_>,
) -> Result<Outcome, Halt> {
    backend.load_problem(problem, encoding, limits.stop)?;
    backend.prepare(limits.stop)?;
    backend.suggest(problem.soft_clauses().filter_map(|(_, clause)| clause.first().copied()));
    let budget = Budget { work: Some(limits.work), ..Budget::of_conflicts(limits.conflicts) };
    let outcome = backend.decide(&[], budget, limits.stop, None)?;
    limits.spend(backend.conflicts());
    limits.spend_work(backend.work());
    Ok(outcome.map(|()| backend.model_of(problem)))
}
