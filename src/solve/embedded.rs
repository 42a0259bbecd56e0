//! Chooses what the embedded solver gets: the relations, or plain clauses in their place.

use std::io::Write;

use crate::error::Result;
use crate::filter::Analysis;
use crate::options::{Method, Options};
use crate::outcome::{Outcome, Stop};
use crate::problem::Form;
use crate::solver::Solver;
use crate::stats::Stats;

/// A reduced encoding of more clauses than this is slower than reasoning about the relations.
const MAX_REDUCED_CLAUSES: u64 = 100_000;

/// Values by variable, and for WCNF what no model costs less than.
type Found = (Vec<bool>, Option<u128>);

/// A method that was asked for by name always gives plain clauses.
pub(super) fn solve(
    analysis: &Analysis<'_>,
    options: &Options,
    proof: Option<&mut dyn Write>,
    stop: &Stop<'_>,
) -> Result<(Outcome<Found>, Stats)> {
    let explicit = options.method != Method::Auto;
    let plan = (explicit || options.reduce).then(|| analysis.plan(options));
    let plan = plan.filter(|(_, plan)| {
        explicit || plan.size().fits(MAX_REDUCED_CLAUSES.min(options.max_clauses))
    });
    let problem = plan.as_ref().map_or(analysis.problem(), |(kept, _)| kept);
    let mut stats = analysis.stats(problem);
    let encoding = plan.map(|(_, plan)| plan.build(&problem.numbering, options, stop.monitor));
    let encoding = encoding.transpose()?.inspect(|encoding| stats.add_encoding(encoding));
    let mut solver = Solver::with_options(options.clone());
    if let Err(halt) = solver.load_problem(problem, encoding.as_ref(), proof.is_some(), stop) {
        solver.report(&mut stats);
        return Ok((halt.into_outcome()?, stats));
    }
    drop(encoding);
    if problem.form != Form::Cnf {
        let outcome = solver.optimise_problem(problem, &mut stats, stop)?;
        return Ok((outcome.map(|(values, lower)| (values, Some(lower))), stats));
    }
    let outcome = solver.decide_problem(problem, proof, stop)?;
    solver.report(&mut stats);
    Ok((outcome.map(|values| (values, None)), stats))
}
