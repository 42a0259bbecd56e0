//! Chooses what the embedded solver gets: the relations, or plain clauses in their place.

use std::io::Write;

use crate::base::error::Result;
use crate::base::options::{Method, Options};
use crate::base::outcome::{Outcome, Stop};
use crate::encode::analysis::{Analysis, Kept};
use crate::encode::stats::Stats;
use crate::formula::problem::Form;
use crate::search::backend::Backend;
use crate::search::cost::{Limits, OnModel, least_cost};

/// A reduced encoding of more clauses than this is slower than reasoning about the relations.
const MAX_REDUCED_CLAUSES: u64 = 100_000;

/// Values by variable, and for WCNF what no model costs less than.
type Found = (Vec<bool>, Option<u128>);

/// A method that was asked for by name always gives plain clauses.
pub(super) fn solve(
    analysis: &Analysis<'_>,
    options: &Options,
    proof: Option<&mut dyn Write>,
    on_model: OnModel<'_>,
    stop: &Stop<'_>,
) -> Result<(Outcome<Found>, Stats)> {
    let explicit = options.method != Method::Auto;
    let plan = (explicit || options.reduce).then(|| analysis.plan(options));
    let plan = plan
        .filter(|plan| explicit || plan.size().fits(MAX_REDUCED_CLAUSES.min(options.max_clauses)));
    let (problem, mut stats) = (analysis.problem(), analysis.stats(Kept::Inferred));
    let encoding = plan.map(|plan| plan.build(&problem.numbering, options, stop.monitor));
    let encoding = encoding.transpose()?.inspect(|encoding| stats.add_encoding(encoding));
    if problem.form != Form::Cnf {
        let limits = Limits { conflicts: u64::MAX, stop };
        let best =
            least_cost(problem, encoding.as_ref(), options, limits, on_model, Some(&mut stats))?;
        return Ok((best.map(|best| (best.values, Some(best.lower))), stats));
    }
    let mut backend = Backend::new(options.clone());
    let loaded = backend.load_problem(problem, encoding.as_ref(), proof.is_some(), stop);
    drop(encoding);
    let outcome = match loaded {
        Ok(()) => backend.decide_problem(problem, proof, stop)?,
        Err(halt) => halt.into_outcome()?,
    };
    backend.report(&mut stats);
    Ok((outcome.map(|values| (values, None)), stats))
}
