//! Runs an embedded engine on what the analysis has kept.

use std::io::Write;

use super::Pipeline;
use super::steps::Given;
use crate::base::error::Result;
use crate::base::outcome::{Outcome, Stop};
use crate::encode::analysis::Rewrite;
use crate::encode::encoding::Encoding;
use crate::encode::proof::SearchProof;
use crate::encode::stats::{Stats, add_counts};
use crate::formula::problem::Form;
use crate::search::cost::Best;
use crate::search::job::{Enforcement, Found, Job};

/// A reduced encoding of more clauses than this is slower than reasoning about the relations.
const MAX_REDUCED_CLAUSES: u64 = 100_000;

impl Pipeline<'_, '_> {
    /// Searches without a limit on its work.
    pub(super) fn search(&mut self, given: Given) -> Result<Outcome<Found>> {
        let encoding = self.encoding_for_search(given)?;
        let proof = self.proof.take().map(|proof| proof as &mut dyn Write);
        let (outcome, counts) = self.run_job(encoding, proof, u64::MAX, self.stop)?;
        // Only the counts of the search may show that it has found relations by itself.
        if self.steps.shows_inferred || self.analysis.inference().is_none() {
            self.stats =
                Stats { details: std::mem::take(&mut self.stats.details), ..counts.clone() };
        }
        self.stats.details.extend(counts.details);
        add_counts(&mut self.stats.details, &[("loop_clauses", self.analysis.replaced_clauses())]);
        Ok(outcome)
    }

    fn encoding_for_search(&mut self, given: Given) -> Result<Option<Encoding>> {
        if given == Given::Relations {
            return Ok(None);
        }
        let (options, explicit) = (&self.steps.options, self.analysis.explicit()?);
        let plans = explicit.plans(options);
        let is_small = plans.best().size().fits(MAX_REDUCED_CLAUSES.min(options.max_clauses));
        if given == Given::SmallEncoding && !is_small {
            return Ok(None);
        }
        let encoding = explicit.encode(plans, Rewrite::Always, false)?;
        encoding.warn(options, self.stop.monitor);
        Ok(Some(encoding))
    }

    /// One CDCL search, on an `encoding` or else on the relations. It returns statistics of its own.
    pub(super) fn run_job(
        &mut self,
        encoding: Option<Encoding>,
        proof: Option<&mut dyn Write>,
        max_work: u64,
        stop: &Stop<'_>,
    ) -> Result<(Outcome<Found>, Stats)> {
        let (analysis, mut splits) = (&mut self.analysis, None);
        let enforcement = match encoding {
            Some(encoding) => Enforcement::Encoding(encoding),
            None if proof.is_some() => {
                splits = analysis.explicit()?.splits_for_proof()?;
                Enforcement::Relations
            }
            None if analysis.problem().form == Form::Cnf => {
                Enforcement::UsedPairs(analysis.used_pairs())
            }
            None => Enforcement::Relations,
        };
        let (analysis, problem) = (&*analysis, analysis.problem());
        let mut stats = Stats::of(&analysis.original, problem);
        if let Enforcement::Encoding(encoding) = &enforcement {
            stats.add_encoding(encoding);
        }
        let proof = match (proof, &enforcement) {
            (Some(out), Enforcement::Encoding(_)) => {
                Some(SearchProof::of_clauses(&problem.numbering, out))
            }
            (Some(out), _) => Some(SearchProof::start(analysis, splits, out)?),
            (None, _) => None,
        };
        let shown = if self.steps.shows_inferred { problem } else { &analysis.original };
        let mut on_best = |best: &Best| {
            if let Some(on_model) = &mut self.on_model {
                on_model(Found::of_best(best, analysis)?, shown);
            }
            Ok(())
        };
        let job = Job { analysis, enforcement, max_work, stop };
        Ok((job.run(proof, &mut on_best, &mut stats)?, stats))
    }

    #[cfg(feature = "bdd")]
    pub(super) fn search_with_bdds(
        &mut self,
        options: &crate::SolveOptions,
    ) -> Result<Outcome<Found>> {
        self.analysis.explicit()?;
        self.describe_relations();
        crate::search::bdd::solve(self.analysis.problem(), options, self.stop, &mut self.stats)?
            .try_map(|values| Found::of_values(values, &self.analysis))
    }
}
