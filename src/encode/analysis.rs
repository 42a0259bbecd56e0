//! Runs `--infer` and `--reduce`, the two analyses that need the whole formula, and picks the
//! smallest result.

use crate::base::error::{Monitor, Result};
use crate::base::literal::Clauses;
use crate::base::options::{Inferring, Method, Options, Order};
use crate::base::outcome::{Halt, Stop, without_stop};
use crate::encode::encoding::{Encoding, Plan, RelationPlan, Size};
use crate::encode::infer::Inference;
use crate::encode::reduce::{Contradiction, Reduction};
use crate::encode::stats::Stats;
use crate::formula::certify::Certified;
use crate::formula::problem::Problem;

/// The result of `--infer` and then `--reduce` on a problem. Without those flags it is the problem
/// itself.
///
/// It depends only on the problem and the flags, so `check` can repeat it in order to repair a
/// model.
pub(crate) struct Analysis<'a> {
    pub original: &'a Problem,
    /// Whether the user has not asked for inference, and so must not see its relations.
    pub is_unasked: bool,
    /// By variable.
    is_frozen: Vec<bool>,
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
        analysis.warn_of_near_miss(options, monitor);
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
        analysis.warn_of_near_miss(options, stop.monitor);
        Ok(analysis)
    }

    fn run(original: &'a Problem, options: &Options, stop: &Stop<'_>) -> Result<Self, Halt> {
        let is_frozen = original.frozen_variables(options);
        let mut analysis = Analysis {
            original,
            is_unasked: options.inferring == Inferring::Unasked,
            is_frozen,
            inference: None,
            reduction: None,
        };
        // The proof holds against the sparse encoding of annotated relations. Another encoding has
        // other fill edges, which no short proof derives from those.
        if options.proves && original.has_relation() {
            return Ok(analysis);
        }
        // A translation that lacks some clauses may later need the variables that inference
        // removes.
        if options.infers() && original.refiner().is_none() {
            analysis.inference =
                Some(Inference::new(original, &analysis.is_frozen, options, stop)?);
        }
        if options.reduce || options.presolve && analysis.problem().has_relation() {
            analysis.reduction =
                Some(Reduction::new(analysis.problem(), &analysis.is_frozen, options, stop)?);
        }
        if options.proves && !analysis.has_proof(options) {
            (analysis.inference, analysis.reduction) = (None, None);
        }
        Ok(analysis)
    }

    /// Whether a proof can derive both encodings that may be used: the output's, and the search's.
    fn has_proof(&self, options: &Options) -> bool {
        let Some(inference) = self.applied_inference().filter(|it| !it.has_all_pairs()) else {
            return true;
        };
        let plans = [self.plan(options), Plan::exact(&self.problem().relations, options)];
        plans.into_iter().all(|plan| {
            self.encode_inferred(plan, options, &())
                .is_ok_and(|encoding| inference.can_derive(&encoding))
        })
    }

    /// `--presolve` is meant for every file, so it does not complain of one without a loop.
    fn warn_of_near_miss(&self, options: &Options, monitor: &dyn Monitor) {
        let is_wanted = options.inferring == Inferring::Asked && !options.presolve;
        let Some(inference) = self.inference.as_ref().filter(|_| is_wanted) else { return };
        if let Some(message) = inference.near_miss(&self.original.numbering) {
            monitor.warning(None, &message);
        } else if inference.problem().is_none() && !self.original.has_relation() {
            monitor.warning(None, "no annotations, and --infer found no complete triple loop");
        }
    }

    /// Warns if inference found a relation, and yet the output has over nine tenths as many
    /// `clauses` as the input.
    pub fn warn_of_little_gain(&self, clauses: u64, monitor: &dyn Monitor) {
        let original = self.original;
        if !original.has_relation()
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

    /// Plans the clauses to add to the problem after inference. The reduction is skipped if it
    /// makes the output larger.
    pub fn plan(&self, options: &Options) -> Plan {
        let reduced = self.reduction.as_ref().map(|reduction| match reduction {
            Ok(reduction) => reduction.plan(self.problem(), options),
            Err(Contradiction) => refutation(self.original, options),
        });
        let exact = Plan::exact(&self.problem().relations, options);
        let rank = |plan: &Plan| {
            (plan.refused().is_some(), !plan.size().fits(options.max_clauses), plan.size().clauses)
        };
        reduced.into_iter().chain([exact]).min_by_key(rank).expect("there is an exact plan")
    }

    /// Chooses the clauses to keep, and encodes their relations. Inference is skipped if it makes
    /// the output larger, unless the user chose a method.
    pub fn encode(&self, options: &Options, monitor: &dyn Monitor) -> Result<(Kept, Encoding)> {
        let inferred = self.encode_inferred(self.plan(options), options, monitor);
        if self.has_inferred() && options.method == Method::Auto {
            let plan = Plan::exact(&self.original.relations, options);
            let total = |size: Size, kept| size.clauses + self.kept(kept).clauses.len() as u64;
            let is_smaller = |encoding: &Encoding| {
                total(plan.size(), Kept::Original) < total(encoding.size(), Kept::Inferred)
            };
            if plan.is_possible(options) && inferred.as_ref().ok().is_none_or(is_smaller) {
                let encoding = plan.build(&self.original.numbering, options, monitor)?;
                return Ok((Kept::Original, encoding));
            }
        }
        Ok((Kept::Inferred, inferred?))
    }

    /// Whether a model of the output may need [repair](Analysis::repair).
    pub fn needs_repair(&self, kept: Kept) -> bool {
        let is_reduced = self.reduction.is_some() && self.problem().has_relation();
        kept == Kept::Inferred && (self.has_inferred() || is_reduced)
    }

    pub fn with_hidden_relations(self) -> Self {
        Analysis { is_unasked: true, ..self }
    }

    /// The problem whose relations the user may see.
    pub fn shown(&self) -> &Problem {
        if self.is_unasked { self.original } else { self.problem() }
    }

    /// How many clauses inference has removed.
    pub fn replaced_clauses(&self) -> u64 {
        self.original.clauses.len().saturating_sub(self.problem().clauses.len()) as u64
    }

    pub fn has_frozen(&self) -> bool {
        self.is_frozen.contains(&true)
    }

    /// Whether inference has replaced any clauses.
    pub fn has_inferred(&self) -> bool {
        self.applied_inference().is_some()
    }

    /// The inference, if it has replaced any clauses.
    pub fn applied_inference(&self) -> Option<&Inference> {
        self.inference.as_ref().filter(|inference| inference.problem().is_some())
    }

    /// Builds a `plan` for the problem after inference. The fill edges of an inferred relation get
    /// the file's own literals.
    pub fn encode_inferred(
        &self,
        plan: Plan,
        options: &Options,
        monitor: &dyn Monitor,
    ) -> Result<Encoding> {
        let numbering = &self.original.numbering;
        let mut encoding = plan.build(numbering, options, monitor)?;
        let Some(inference) = &self.inference else { return Ok(encoding) };
        let own = inference.own_literals();
        let reuse = |encoding: &mut Encoding| {
            encoding.reuse(|at| own.covers(at), |at, pair| own.get(at, pair))
        };
        reuse(&mut encoding);
        let is_triangles = matches!(options.method, Method::Auto | Method::Sparse);
        if own.are_sparse() && is_triangles && encoding.size().fill_variables > 0 {
            // The relation's graph is chordal, so least fill adds no edge to it.
            let inside = Options { order: Order::MinFill, ..options.clone() };
            let plan = Plan::exact(&self.problem().relations, &inside);
            if let Ok(mut other) = plan.build(numbering, &inside, &()) {
                reuse(&mut other);
                if other.size().variables() < encoding.size().variables() {
                    encoding = other;
                }
            }
        }
        Ok(encoding)
    }

    /// The problem that inference made, if it made one.
    pub fn into_inferred(self) -> Option<Problem> {
        self.inference?.into_parts().map(|(problem, _)| problem)
    }

    /// The counts before anything is added to the clauses that are `kept`.
    pub fn stats(&self, kept: Kept) -> Stats {
        let (original, kept) = (self.original, self.kept(kept));
        let mut stats =
            Stats::new(original.numbering.declared, original.clauses.len() as u64, &kept.relations);
        stats.output_clauses = kept.clauses.len() as u64;
        let asked = self.inference.iter().filter(|_| !self.is_unasked);
        stats.details.extend(asked.flat_map(|inference| inference.details(original)));
        stats.details.extend(self.reduction.iter().flatten().flat_map(Reduction::details));
        stats
    }

    /// Turns a model of the problem after the analyses into a verified model of the original.
    pub fn certify(&self, values: Vec<bool>) -> Result<Certified> {
        self.original.certify(values, |values| self.repair(values))
    }

    fn repair(&self, values: &mut [bool]) {
        if let Some(Ok(reduction)) = &self.reduction {
            reduction.repair(self.problem(), values);
        }
        if let Some(inference) = &self.inference {
            inference.repair(values);
        }
    }
}

fn report_start(problem: &Problem, options: &Options, monitor: &dyn Monitor) {
    if options.needs_whole_formula() {
        monitor.progress(format_args!("analysing {} clauses", problem.clauses.len()));
    }
}

/// The plan that adds a contradiction to a `problem`.
fn refutation(problem: &Problem, options: &Options) -> Plan {
    Plan::new(1, options, |_, options| {
        let clauses = Clauses::contradiction(problem.numbering.inside);
        RelationPlan::of_graph(0, Vec::new(), clauses, options)
    })
}
