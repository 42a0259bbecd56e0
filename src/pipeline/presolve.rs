//! `--presolve`: gives the embedded solver a limited amount of work.
//!
//! If other clauses use most pairs of a relation, no encoding can spare many triangles. The
//! embedded solver stores none, and so often decides such a formula before another has simplified
//! it.
//!
//! The search always gets some work in proportion to the formula. After that it goes on, up to a
//! limit, only while pairs are a good part of its conflicts. Otherwise the relation is not what makes
//! the problem hard, and the next solver is likely to be faster.

use std::io::Write;

use super::Pipeline;
use super::steps::Presolve;
use crate::base::error::{ErrorKind, Result};
use crate::base::options::{Effort, Options};
use crate::base::outcome::{Budget, Footprint, Outcome};
use crate::encode::stats::Presolved;
use crate::formula::problem::{Form, Problem};
use crate::read::input::Spool;
use crate::search::found::Found;
use crate::search::headroom::{self, Headroom};

/// The work that the search always gets: for each variable, literal and pair if there is a relation,
/// and for each triangle of a loop that lacks triples and so has stayed as clauses.
const WORK_PER_ITEM: u64 = 50;
const WORK_PER_TRIANGLE: u64 = 400;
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
        let has_relation = self.analysis.inference().is_some()
            || problem.has_relation()
            || problem.origin.is_some();
        if !has_relation && self.analysis.unreplaced_triangles() == 0 {
            self.stats.presolved = Some(Presolved::Unchanged);
            return Ok(None);
        }
        // The steps of the search are needed only if they end in a refutation.
        let mut steps = self.proof.is_some().then(Spool::default);
        let outcome = match self.search_within(self.budget(has_relation), steps.as_mut()) {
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

    fn search_within(
        &mut self,
        budget: Budget,
        steps: Option<&mut Spool>,
    ) -> Result<Outcome<Found>> {
        self.stats.details.extend(budget.work.map(|work| ("work_budget", work)));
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

    fn budget(&self, has_relation: bool) -> Budget {
        let Options { thresholds, effort, .. } = &self.steps.options;
        let problem = self.analysis.problem();
        let mut patience = WORK_PER_TRIANGLE * self.analysis.unreplaced_triangles();
        if has_relation {
            patience += thresholds.presolve_base_work + WORK_PER_ITEM * problem.size() as u64;
        }
        // The search for a least cost has no conflicts of its own, so there the soft clauses tell.
        let may_go_on = has_relation && (problem.form == Form::Cnf || costs_are_on_pairs(problem));
        let work = thresholds.presolve_max_work.min(if may_go_on { u64::MAX } else { patience });
        let factor = if *effort == Effort::High { HIGH_EFFORT_FACTOR } else { 1 };
        Budget { work: Some(factor * work), patience: Some(factor * patience), ..Budget::default() }
    }
}

/// Whether most literals of the soft clauses are pairs.
fn costs_are_on_pairs(problem: &Problem) -> bool {
    let mut is_pair = vec![false; problem.slots()];
    for var in problem.relational_variables() {
        is_pair[var.index()] = true;
    }
    let soft = || problem.soft_clauses().flat_map(|(_, clause)| clause);
    2 * soft().filter(|lit| is_pair[lit.var().index()]).count() >= soft().count()
}
