//! Runs `--infer` and `--reduce`, the two analyses that need the whole formula, and picks the
//! smallest result.

use crate::base::error::Monitor;
use crate::base::literal::Clauses;
use crate::base::options::{Method, Options};
use crate::base::outcome::{Halt, Stop, without_stop};
use crate::encode::encoding::{Plan, RelationPlan};
use crate::encode::infer::Inference;
use crate::encode::reduce::{Contradiction, Reduction};
use crate::encode::stats::Stats;
use crate::formula::problem::Problem;

/// The result of `--infer` and then `--reduce` on a problem. Without those flags it is the problem
/// itself.
///
/// It depends only on the problem and the flags, so `check` can repeat it in order to repair a
/// model.
pub(crate) struct Analysis<'a> {
    original: &'a Problem,
    inference: Option<Inference>,
    reduction: Option<Result<Reduction, Contradiction>>,
}

/// Which clauses are written in front of a plan's.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kept {
    /// The clauses that inference left, which are all of them if it found nothing.
    Inferred,
    Original,
}

impl<'a> Analysis<'a> {
    /// Runs the analyses to their end.
    pub fn new(original: &'a Problem, options: &Options, monitor: &dyn Monitor) -> Self {
        report_start(original, options, monitor);
        let analysis = without_stop(|stop| Analysis::run(original, options, stop));
        analysis.warn_of_near_miss(monitor);
        analysis
    }

    /// Like [`Analysis::new`], for a solver that has a time limit or can be interrupted.
    pub fn stoppable(
        original: &'a Problem,
        options: &Options,
        stop: &Stop<'_>,
    ) -> Result<Self, Halt> {
        report_start(original, options, stop.monitor);
        let analysis = Analysis::run(original, options, stop)?;
        analysis.warn_of_near_miss(stop.monitor);
        Ok(analysis)
    }

    fn run(original: &'a Problem, options: &Options, stop: &Stop<'_>) -> Result<Self, Halt> {
        let mut analysis = Analysis { original, inference: None, reduction: None };
        if options.infer {
            analysis.inference = Some(Inference::new(original, options, stop)?);
        }
        if options.reduce {
            analysis.reduction = Some(Reduction::new(analysis.problem(), options, stop)?);
        }
        Ok(analysis)
    }

    fn warn_of_near_miss(&self, monitor: &dyn Monitor) {
        let Some(inference) = &self.inference else { return };
        if let Some(message) = inference.near_miss() {
            monitor.warning(None, &message);
        } else if inference.problem().is_none()
            && self.original.relations.iter().all(|relation| relation.elements() == 0)
        {
            monitor.warning(None, "no annotations, and --infer found no transitivity clauses");
        }
    }

    /// Warns if inference found a relation, and yet the output has over nine tenths as many
    /// `clauses` as the input.
    pub fn warn_of_little_gain(&self, clauses: u64, monitor: &dyn Monitor) {
        let original = self.original;
        let is_annotated = original.relations.iter().any(|relation| relation.elements() > 0);
        if !is_annotated
            && clauses.saturating_mul(10) > 9 * original.clauses.len() as u64
            && let Some(message) = self.inference.as_ref().and_then(Inference::lack_of_gain)
        {
            monitor.warning(None, &message);
        }
    }

    /// The problem after inference.
    pub fn problem(&self) -> &Problem {
        self.inference.as_ref().and_then(Inference::problem).unwrap_or(self.original)
    }

    pub fn kept(&self, kept: Kept) -> &Problem {
        match kept {
            Kept::Inferred => self.problem(),
            Kept::Original => self.original,
        }
    }

    /// Chooses the clauses to keep, and plans the clauses to add. Skip an analysis that makes the
    /// output larger. If the user chose a method, inference is always applied.
    pub fn plan(&self, options: &Options) -> (Kept, Plan) {
        let exact = |kept| (kept, Plan::exact(&self.kept(kept).relations, options));
        let mut candidates = Vec::new();
        match &self.reduction {
            Some(Ok(reduction)) => {
                candidates.push((Kept::Inferred, reduction.plan(self.problem(), options)))
            }
            Some(Err(Contradiction)) => candidates.push((Kept::Inferred, refutation(options))),
            None => {}
        }
        candidates.push(exact(Kept::Inferred));
        let has_inferred = self.inference.as_ref().and_then(Inference::problem).is_some();
        if has_inferred && options.method == Method::Auto {
            candidates.push(exact(Kept::Original));
        }
        let rank = |(kept, plan): &(Kept, Plan)| {
            let clauses = plan.size().clauses.saturating_add(self.kept(*kept).clauses.len() as u64);
            (plan.refused().is_some(), !plan.size().fits(options.max_clauses), clauses)
        };
        candidates.into_iter().min_by_key(rank).expect("there is an exact plan")
    }

    /// The problem that inference made, if that is the one to be `kept`.
    pub fn into_inferred(self, kept: Kept) -> Option<Problem> {
        self.inference.filter(|_| kept == Kept::Inferred)?.into_problem()
    }

    /// The counts before anything is added to the clauses that are `kept`.
    pub fn stats(&self, kept: Kept) -> Stats {
        let (original, kept) = (self.original, self.kept(kept));
        let mut stats =
            Stats::new(original.numbering.declared, original.clauses.len() as u64, &kept.relations);
        stats.output_clauses = kept.clauses.len() as u64;
        stats
            .details
            .extend(self.inference.iter().flat_map(|inference| inference.details(original)));
        stats.details.extend(self.reduction.iter().flatten().flat_map(Reduction::details));
        stats
    }

    /// Turns a model of the output into a transitive model of the original.
    pub fn repair(&self, values: &mut [bool]) {
        if let Some(Ok(reduction)) = &self.reduction {
            reduction.repair(self.problem(), values);
        }
        if let Some(inference) = &self.inference {
            inference.repair(values);
        }
    }
}

fn report_start(problem: &Problem, options: &Options, monitor: &dyn Monitor) {
    if options.infer || options.reduce {
        monitor.progress(format_args!("analysing {} clauses", problem.clauses.len()));
    }
}

/// The plan that adds one empty clause.
fn refutation(options: &Options) -> Plan {
    Plan::new(1, options, |_, options| {
        RelationPlan::of_graph(0, Vec::new(), Clauses::contradiction(), options)
    })
}
