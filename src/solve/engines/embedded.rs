//! Chooses what the embedded solver gets: the relations, or plain clauses in their place.

use std::io::Write;

use crate::base::error::Result;
use crate::base::options::{Method, Options};
use crate::base::outcome::{Outcome, Stop};
use crate::encode::analysis::{Analysis, Kept};
use crate::encode::proof::SearchProof;
use crate::encode::stats::{Stats, add_counts};
use crate::search::cost::OnModel;
use crate::search::job::{Found, Job};

/// A reduced encoding of more clauses than this is slower than reasoning about the relations.
const MAX_REDUCED_CLAUSES: u64 = 100_000;

/// A method that was asked for by name always gives plain clauses.
pub(super) fn solve(
    analysis: &Analysis<'_>,
    options: &Options,
    proof: Option<&mut dyn Write>,
    on_model: OnModel<'_>,
    stop: &Stop<'_>,
) -> Result<(Outcome<Found>, Stats)> {
    let explicit = options.method != Method::Auto;
    // Under a proof of an analysis, the search gets the relations themselves.
    let plan = (!options.proves && (explicit || options.reduce)).then(|| analysis.plan(options));
    let plan = plan
        .filter(|plan| explicit || plan.size().fits(MAX_REDUCED_CLAUSES.min(options.max_clauses)));
    let (problem, mut stats) = (analysis.problem(), analysis.stats(Kept::Inferred));
    let encoding = plan.map(|plan| plan.build(&problem.numbering, options, stop.monitor));
    let encoding = encoding.transpose()?.inspect(|encoding| stats.add_encoding(encoding));
    let proof = match proof {
        Some(out) if encoding.is_some() => Some(SearchProof::of_clauses(&problem.numbering, out)),
        Some(out) => Some(SearchProof::start(analysis, options, out, stop.monitor)?),
        None => None,
    };
    let job = Job { analysis, encoding, options, max_work: u64::MAX, stop };
    let outcome = job.run(proof, on_model, &mut stats)?;
    if analysis.is_unasked && analysis.has_inferred() {
        // Only the counts of the search may show that the relations were not the user's.
        stats = Stats { details: stats.details, ..analysis.stats(Kept::Original) };
    }
    add_counts(&mut stats.details, &[("loop_clauses", analysis.replaced_clauses())]);
    Ok((outcome, stats))
}
