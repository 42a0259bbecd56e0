//! Runs `--infer` and `--reduce`, the two flags that need the whole formula, and picks the smallest
//! result.

use crate::encoding::{Plan, RelationPlan};
use crate::error::Monitor;
use crate::infer::Inference;
use crate::literal::Lit;
use crate::options::{Method, Options};
use crate::problem::Problem;
use crate::reduce::{Contradiction, Reduction};
use crate::stats::Stats;

/// What `--infer` and then `--reduce` make of a problem; without them, the problem itself.
///
/// It depends on the problem and those two flags alone, so `check` can redo it to repair a model.
pub(crate) struct Analysis<'a> {
    original: &'a Problem,
    inference: Option<Inference>,
    reduction: Option<Result<Reduction, Contradiction>>,
}

impl<'a> Analysis<'a> {
    pub fn new(original: &'a Problem, options: &Options, monitor: &dyn Monitor) -> Self {
        if options.infer || options.reduce {
            monitor.progress(format_args!("analysing {} clauses", original.clauses.len()));
        }
        let inference = options.infer.then(|| Inference::new(original, options));
        let mut analysis = Analysis { original, inference, reduction: None };
        if options.infer
            && analysis.problem().relations.iter().all(|relation| relation.elements() == 0)
        {
            monitor.warning(
                None,
                "no annotations, and no clauses that are the triangles of a chordal graph",
            );
        }
        analysis.reduction = options.reduce.then(|| Reduction::new(analysis.problem()));
        analysis
    }

    /// The problem after inference.
    pub fn problem(&self) -> &Problem {
        self.inference.as_ref().map_or(self.original, |inference| &inference.problem)
    }

    /// The clauses to keep, and the plan of those to add. An analysis that would make the output
    /// larger is left out, except that inference gives way to no method that was asked for.
    pub fn plan(&self, options: &Options) -> (&Problem, Plan) {
        let problem = self.problem();
        let reduced = self.reduction.as_ref().map(|reduction| match reduction {
            Ok(reduction) => reduction.plan(problem, options),
            Err(Contradiction) => Plan::new(1, options, |_, options| {
                RelationPlan::of_graph(
                    0,
                    Vec::new(),
                    [[Lit::TRUE; 0]].into_iter().collect(),
                    options,
                )
            }),
        });
        let replaces = problem.clauses.len() < self.original.clauses.len();
        let uninferred = (replaces && options.method == Method::Auto).then_some(self.original);
        let exact = [problem]
            .into_iter()
            .chain(uninferred)
            .map(|kept| (kept, Plan::exact(&kept.relations, options)));
        let total = |(kept, plan): &(&Problem, Plan)| {
            (
                plan.refused().is_some(),
                !plan.size().fits(options.max_clauses),
                plan.size().clauses.saturating_add(kept.clauses.len() as u64),
            )
        };
        reduced
            .map(|plan| (problem, plan))
            .into_iter()
            .chain(exact)
            .min_by_key(total)
            .expect("there is an exact plan")
    }

    /// The problem that inference made.
    pub fn into_inferred(self) -> Option<Problem> {
        self.inference.map(|inference| inference.problem)
    }

    /// The counts before anything is added to `kept`.
    pub fn stats(&self, kept: &Problem) -> Stats {
        let original = self.original;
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
