//! Runs an embedded engine on what the analysis has kept.

use std::io::Write;

use super::Pipeline;
use super::steps::Given;
use crate::base::error::Result;
use crate::base::outcome::{Budget, Halt, Outcome, Stop};
use crate::encode::analysis::Rewrite;
use crate::encode::encoding::Encoding;
use crate::encode::proof::SearchProof;
use crate::encode::stats::{Stats, add_counts};
use crate::formula::problem::Form;
use crate::search::backend::Backend;
use crate::search::cost::{Best, Limits, least_cost};
use crate::search::found::Found;

/// A reduced encoding of more clauses than this is slower than reasoning about the relations.
const MAX_REDUCED_CLAUSES: u64 = 100_000;

impl Pipeline<'_, '_> {
    /// Searches without a limit on its work.
    pub(super) fn search(&mut self, given: Given) -> Result<Outcome<Found>> {
        let encoding = self.encoding_for_search(given)?;
        let proof = self.proof.take().map(|proof| proof as &mut dyn Write);
        let (outcome, counts) = self.run_cdcl(encoding, proof, Budget::default(), self.stop)?;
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
    pub(super) fn run_cdcl(
        &mut self,
        encoding: Option<Encoding>,
        proof: Option<&mut dyn Write>,
        budget: Budget,
        stop: &Stop<'_>,
    ) -> Result<(Outcome<Found>, Stats)> {
        let analysis = &mut self.analysis;
        let is_weighted = analysis.original.form != Form::Cnf;
        let (mut splits, mut used_pairs) = (None, None);
        match (&encoding, &proof) {
            (None, Some(_)) => splits = analysis.explicit()?.splits_for_proof()?,
            (None, None) if !is_weighted => used_pairs = Some(analysis.used_pairs()),
            _ => {}
        }
        let (analysis, problem) = (&*analysis, analysis.problem());
        let mut stats = Stats::of(&analysis.original, problem);
        if let Some(encoding) = &encoding {
            stats.add_encoding(encoding);
        }
        if is_weighted {
            let shown = if self.steps.shows_inferred { problem } else { &analysis.original };
            let mut on_best = |best: &Best| {
                if let Some(on_model) = &mut self.on_model {
                    on_model(Found::of_best(best, analysis)?, shown);
                }
                Ok(())
            };
            let (options, limits) = (
                analysis.options,
                Limits { conflicts: u64::MAX, work: budget.work.unwrap_or(u64::MAX), stop },
            );
            let best = least_cost(
                problem,
                encoding.as_ref(),
                options,
                limits,
                &mut on_best,
                Some(&mut stats),
            )?;
            return Ok((best.try_map(|best| Found::of_best(&best, analysis))?, stats));
        }
        let mut proof = proof.map(|out| SearchProof::start(analysis, splits, out)).transpose()?;
        let mut backend = Backend::new(analysis.options.clone());
        let loaded = match (&mut proof, used_pairs) {
            (Some(proof), _) => backend.load_for_proof(problem, encoding.as_ref(), proof, stop),
            (None, Some(relations)) => backend.load_with_relations(problem, relations, stop),
            (None, None) => backend.load_problem(problem, encoding.as_ref(), stop),
        };
        drop(encoding);
        if analysis.is_look_unfinished() {
            backend.put_off_look(1);
        }
        let outcome = loaded
            .and_then(|()| backend.decide_problem(problem, budget, proof.as_mut(), stop))
            .or_else(Halt::into_outcome)?;
        proof.map_or(Ok(()), SearchProof::finish)?;
        backend.report(&mut stats);
        Ok((outcome.try_map(|values| Found::of_values(values, analysis))?, stats))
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
