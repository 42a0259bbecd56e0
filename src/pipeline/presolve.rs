//! `--presolve`: gives the embedded solver a limited amount of work.
//!
//! If other clauses use most pairs of a relation, no encoding can spare many triangles. The
//! embedded solver stores none, and so often decides such a formula before another has simplified
//! it.

use std::io::Write;

use super::Pipeline;
use super::steps::Presolve;
use crate::base::error::{ErrorKind, Result};
use crate::base::options::{Effort, Options};
use crate::base::outcome::{Footprint, Outcome};
use crate::encode::stats::Presolved;
use crate::formula::relation::Relation;
use crate::read::input::Spool;
use crate::search::found::Found;
use crate::search::headroom::{self, Headroom};

/// How many times as much work the search gets under `--effort high`.
const HIGH_EFFORT_FACTOR: u64 = 50;
/// The search starts only if there is this much memory for each variable, literal and pair. From
/// then on it watches its own growth.
const BYTES_PER_ITEM: usize = 128;

impl Pipeline<'_, '_> {
    /// The outcome, if the search decides the problem. A model of WCNF must be optimal for that.
    pub(super) fn presolve(&mut self, presolve: Presolve) -> Result<Option<Outcome<Found>>> {
        let problem = self.analysis.problem();
        // SMT-LIB is about equality even if the translation has found a way around the relation.
        if self.analysis.inference().is_none()
            && !problem.has_relation()
            && problem.origin.is_none()
        {
            self.stats.presolved = Some(Presolved::Unchanged);
            return Ok(None);
        }
        // The steps of the search are needed only if they end in a refutation.
        let mut steps = self.proof.is_some().then(Spool::default);
        let outcome = match self.search_within_budget(steps.as_mut()) {
            Err(error) if matches!(error.kind(), ErrorKind::Memory | ErrorKind::Limit) => {
                return Ok(None);
            }
            outcome => outcome?,
        };
        self.stats.presolved = Some(match &outcome {
            Outcome::Satisfiable(Found { model, lower_bound })
                if presolve.accepts_model && *lower_bound == model.cost =>
            {
                Presolved::Satisfiable
            }
            Outcome::Unsatisfiable => {
                if let (Some(steps), Some(proof)) = (steps, &mut self.proof) {
                    steps.copy_to(proof)?;
                }
                Presolved::Unsatisfiable
            }
            _ => return Ok(None),
        });
        Ok(Some(outcome))
    }

    fn search_within_budget(&mut self, steps: Option<&mut Spool>) -> Result<Outcome<Found>> {
        let budget = self.budget();
        self.stats.details.push(("work_budget", budget));
        headroom::ensure(BYTES_PER_ITEM.saturating_mul(self.analysis.problem().size()))?;
        let headroom = Headroom::default();
        // The margin is for the tables that the footprint leaves out.
        let guard = |Footprint { used, next_step }| {
            headroom.check(Footprint { used, next_step: next_step + used })
        };
        let proof = steps.map(|steps| steps as &mut dyn Write);
        let (outcome, counts) =
            self.run_cdcl(None, proof, budget, &self.stop.guarded_by(&guard))?;
        self.stats.details.extend(counts.details);
        Ok(outcome)
    }

    /// The work that the search may spend. It grows with the transitivity clauses that the file has
    /// or may get.
    fn budget(&self) -> u64 {
        let Options { thresholds, effort, .. } = &self.steps.options;
        let most_triangles = |relation: &Relation| relation.pairs() * relation.pairs().isqrt();
        let annotated: u64 = self.analysis.original.relations.iter().map(most_triangles).sum();
        let clauses =
            (self.analysis.replaced_clauses() + annotated).min(Options::default().max_clauses);
        let factor = if *effort == Effort::High { HIGH_EFFORT_FACTOR } else { 1 };
        factor * (thresholds.presolve_base_work + thresholds.presolve_work_per_clause * clauses)
    }
}
