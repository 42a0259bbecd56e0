//! Chooses what the embedded solver gets: the relations, or plain clauses in their place.

use std::io::Write;

use crate::base::error::Result;
use crate::base::literal::Lit;
use crate::base::options::{Method, Options};
use crate::base::outcome::{Outcome, Stop};
use crate::encode::analysis::{Analysis, Kept};
use crate::encode::encoding::Sink;
use crate::encode::stats::Stats;
use crate::encode::writer::ClauseWriter;
use crate::search::backend::Logger;
use crate::search::cost::OnModel;
use crate::search::whole::{Found, Job};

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
    let plan = (explicit || options.reduce).then(|| analysis.plan(options));
    let plan = plan
        .filter(|plan| explicit || plan.size().fits(MAX_REDUCED_CLAUSES.min(options.max_clauses)));
    let (problem, mut stats) = (analysis.problem(), analysis.stats(Kept::Inferred));
    let encoding = plan.map(|plan| plan.build(&problem.numbering, options, stop.monitor));
    let encoding = encoding.transpose()?.inspect(|encoding| stats.add_encoding(encoding));
    let mut out = proof.map(ClauseWriter::new);
    let mut log = out.as_mut().map(|out| {
        |clause: &[Lit], is_deleted: bool| {
            let outside: Vec<_> =
                clause.iter().map(|&lit| problem.numbering.outside(lit)).collect();
            out.write_all(if is_deleted { b"d " } else { b"" })?;
            Ok(out.clause(&outside)?)
        }
    });
    let job = Job { problem, encoding, options, max_work: u64::MAX, stop };
    let outcome = job.run(log.as_mut().map(|log| log as Logger<'_>), on_model, &mut stats)?;
    out.as_mut().map_or(Ok(()), Write::flush)?;
    Ok((outcome, stats))
}
