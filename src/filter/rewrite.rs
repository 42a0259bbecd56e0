//! Chooses the clauses to write, for a formula that has been read whole.

use std::io::Write;
use std::sync::Arc;

use super::presolve::{Choice, Presolver, decided_formula};
use crate::base::error::{Monitor, Result};
use crate::base::options::Options;
use crate::base::outcome::Stop;
use crate::encode::analysis::{Analysis, Kept};
use crate::encode::encoding::Encoding;
use crate::encode::proof;
use crate::encode::stats::{Presolved, Stats};
use crate::formula::problem::{Origin, Problem};
use crate::formula::relation::Relation;

/// The output: the clauses of `problem`, and then those of `encoding`.
pub(super) struct Rewritten {
    pub problem: Problem,
    pub origin: Option<Arc<dyn Origin>>,
    pub encoding: Encoding,
    pub stats: Stats,
    /// Whether each model of the output is one of the input.
    pub keeps_models: bool,
}

pub(super) fn report_planning(relations: &[Relation], monitor: &dyn Monitor) {
    let elements: usize = relations.iter().map(Relation::elements).sum();
    monitor.progress(format_args!("planning the encoding of {elements} elements"));
}

impl Rewritten {
    /// The smallest output that `--infer` and `--reduce` give.
    pub fn encoded(
        problem: Problem,
        options: &Options,
        proof: Option<&mut dyn Write>,
        monitor: &dyn Monitor,
    ) -> Result<Self> {
        let analysis = Analysis::new(&problem, &problem.filter_options(options), monitor);
        report_planning(&analysis.problem().relations, monitor);
        let (kept, encoding) = analysis.encode(options, monitor)?;
        let mut stats = analysis.stats(kept);
        stats.add_encoding(&encoding);
        if !options.presolve {
            analysis.warn_of_little_gain(stats.output_clauses, monitor);
        }
        let keeps_models = !options.needs_whole_formula() || !analysis.needs_repair(kept);
        let origin = problem.origin.clone();
        let inferred = into_inferred(analysis, kept, &encoding, proof, &mut stats)?;
        let problem = inferred.unwrap_or(problem);
        Ok(Rewritten { problem, origin, encoding, stats, keeps_models })
    }

    pub fn presolved(
        problem: Problem,
        options: &Options,
        mut proof: Option<&mut dyn Write>,
        monitor: &dyn Monitor,
    ) -> Result<Self> {
        let analysis = Analysis::new(&problem, options, monitor);
        report_planning(&analysis.problem().relations, monitor);
        let stop = Stop::after(None, monitor).paced_by(&options.thresholds);
        let may_reduce = options.reduce || problem.origin.is_some();
        let (choice, mut stats) =
            Presolver { analysis: &analysis, options, may_reduce, stop: &stop }
                .run(proof.as_mut().map(|proof| proof as &mut dyn Write))?;
        let origin = problem.origin.clone();
        let model = match choice {
            Choice::Model(found) => Some(found.model.values),
            Choice::Refuted => None,
            Choice::Undecided(..) if problem.refiner().is_some() => {
                // The next solver needs the congruences that the search could do without.
                let whole = problem.whole(options.max_clauses)?.into_owned();
                let mut rewritten = Rewritten::encoded(whole, options, None, monitor)?;
                rewritten.stats.presolved = Some(Presolved::Reduced);
                rewritten.stats.add_missing_details(&stats);
                return Ok(rewritten);
            }
            Choice::Undecided(kept, encoding) => {
                let keeps_models = !analysis.needs_repair(kept);
                let inferred = into_inferred(analysis, kept, &encoding, proof, &mut stats)?;
                let problem = inferred.unwrap_or(problem);
                return Ok(Rewritten { problem, origin, encoding, stats, keeps_models });
            }
        };
        let problem = decided_formula(analysis.problem(), model.as_deref());
        let encoding = Encoding::empty(problem.relations.len(), &problem.numbering);
        Ok(Rewritten { problem, origin, encoding, stats, keeps_models: true })
    }
}

/// The problem that inference made, if that is the one to be `kept`. The `proof` then derives it
/// and its `encoding`.
fn into_inferred(
    analysis: Analysis<'_>,
    kept: Kept,
    encoding: &Encoding,
    proof: Option<&mut dyn Write>,
    stats: &mut Stats,
) -> Result<Option<Problem>> {
    if kept == Kept::Original {
        return Ok(None);
    }
    let Some(proof) = proof else { return Ok(analysis.into_inferred()) };
    proof::derive_output(&analysis, encoding, proof)?;
    let mut inferred = analysis.into_inferred();
    if let Some(problem) = &mut inferred {
        proof::reserve_variables(problem);
        stats.output_clauses += 1;
    }
    Ok(inferred)
}
