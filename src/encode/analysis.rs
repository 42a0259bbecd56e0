//! What the analyses have made of a problem: the clauses to keep, their relations, and the repair
//! of a model.
//!
//! An analysis depends only on the problem and the flags, so `check` can repeat it in order to
//! repair a model.

use std::borrow::Cow;

use crate::base::error::{Monitor, Result};
use crate::base::literal::Clauses;
use crate::base::options::{Method, Options, Order};
use crate::base::outcome::{Halt, Stop};
use crate::encode::encoding::{Encoding, Plan, RelationPlan};
use crate::encode::infer::{Inference, Look};
use crate::encode::reduce::{Contradiction, Reduction};
use crate::encode::stats::Counts;
use crate::encode::unused_pairs::UnusedPairs;
use crate::formula::certify::Certified;
use crate::formula::problem::Problem;
use crate::formula::relation::Relation;

pub(crate) struct Analysis<'a> {
    pub original: Cow<'a, Problem>,
    pub options: &'a Options,
    inference: Option<Inference>,
    reduction: Option<Result<Reduction, Contradiction>>,
    unused_pairs: UnusedPairs,
}

/// An analysis of a problem that has all its clauses. Only this can infer, reduce and encode, so a
/// translation that lacks congruences can reach nothing but the search.
pub(crate) struct Explicit<'e, 'a>(&'e mut Analysis<'a>);

/// When the analysed formula is written in place of the original and its exact encoding.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Rewrite {
    Never,
    /// If its transitivity clauses are at most this fraction of the original's, or if the original
    /// cannot be encoded.
    IfAtMost(f64),
    Always,
}

/// The ways to encode the relations after inference.
pub(crate) struct Plans {
    exact: Plan,
    /// The plan after reducing, unless that is the worse one.
    reduced: Option<Plan>,
}

impl Plans {
    pub fn best(&self) -> &Plan {
        self.reduced.as_ref().unwrap_or(&self.exact)
    }

    pub fn into_best(self) -> Plan {
        self.reduced.unwrap_or(self.exact)
    }
}

impl<'a> Analysis<'a> {
    /// An analysis that has changed nothing yet.
    pub fn new(original: &'a Problem, options: &'a Options) -> Self {
        Analysis {
            original: Cow::Borrowed(original),
            options,
            inference: None,
            reduction: None,
            unused_pairs: UnusedPairs::default(),
        }
    }

    /// Writes out any congruences that the problem lacks.
    pub fn explicit(&mut self) -> Result<Explicit<'_, 'a>> {
        if let Some(congruences) = &self.original.unwritten {
            self.original = Cow::Owned(congruences.written_out(self.options.max_clauses)?);
        }
        Ok(Explicit(self))
    }

    /// The clauses to keep, and their relations.
    pub fn problem(&self) -> &Problem {
        self.inference.as_ref().and_then(Inference::problem).unwrap_or(&self.original)
    }

    /// The same, or `None` if that is the problem that was borrowed.
    pub fn into_problem(self) -> Option<Problem> {
        match (self.inference.and_then(Inference::into_parts), self.original) {
            (Some((problem, _)), _) | (None, Cow::Owned(problem)) => Some(problem),
            (None, Cow::Borrowed(_)) => None,
        }
    }

    /// The inference, if it has replaced any clauses.
    pub fn inference(&self) -> Option<&Inference> {
        self.inference.as_ref().filter(|inference| inference.problem().is_some())
    }

    /// Whether a quick look has left something to a thorough one.
    pub fn is_look_unfinished(&self) -> bool {
        self.inference.as_ref().is_some_and(|inference| inference.is_unfinished)
    }

    /// About how many of the kept clauses are triangles, if they are a large part of the original.
    pub fn unreplaced_triangles(&self) -> u64 {
        let sample = self.inference.as_ref().map(|inference| inference.sample).unwrap_or_default();
        let triangles = sample.triangle_fraction * self.original.clauses.len() as f64;
        if sample.is_dense() {
            (triangles as u64).saturating_sub(self.replaced_clauses())
        } else {
            0
        }
    }

    pub fn replaced_clauses(&self) -> u64 {
        self.inference().map_or(0, |inference| inference.replaced_clauses(&self.original))
    }

    /// The relations for a search, without the pairs that no clause uses. The repair derives those.
    pub fn used_pairs(&mut self) -> Vec<Relation> {
        let relations;
        (relations, self.unused_pairs) = UnusedPairs::split_off(self.problem());
        relations
    }

    /// Goes back to the original problem.
    pub fn undo(&mut self) {
        (self.inference, self.reduction) = (None, None);
        self.unused_pairs = UnusedPairs::default();
    }

    /// Whether a model of the kept clauses and their encoding can fail to be one of the original.
    pub fn needs_repair(&self) -> bool {
        self.inference().is_some() || self.reduction.is_some()
    }

    /// Turns a model of the kept clauses and relations into a verified model of the original.
    pub fn certify(&self, values: Vec<bool>) -> Result<Certified> {
        self.original.certify(values, |values| {
            self.unused_pairs.repair(values);
            if let Some(Ok(reduction)) = &self.reduction {
                reduction.repair(self.problem(), values);
            }
            if let Some(inference) = &self.inference {
                inference.repair(values);
            }
        })
    }

    pub fn inference_counts(&self) -> Counts {
        self.inference.iter().flat_map(|inference| inference.details(&self.original)).collect()
    }

    pub fn reduction_counts(&self) -> Counts {
        self.reduction.iter().flatten().flat_map(Reduction::details).collect()
    }

    /// Says why inference has replaced nothing, or has missed a larger loop.
    pub fn warn_of_miss(&self, monitor: &dyn Monitor) {
        let Some(inference) = &self.inference else { return };
        if let Some(message) = inference.near_miss(&self.original.numbering) {
            monitor.warning(None, &message);
        } else if inference.problem().is_none() && !self.original.has_relation() {
            monitor.warning(None, &inference.lack_of_loop());
        }
    }

    /// Says why inference cannot gain much, if it has found the only relations.
    pub fn lack_of_gain(&self) -> Option<String> {
        self.inference().filter(|_| !self.original.has_relation())?.lack_of_gain()
    }
}

impl Explicit<'_, '_> {
    pub fn infer(self, look: &Look, stop: &Stop<'_>) -> Result<(), Halt> {
        let Analysis { original, options, inference, .. } = self.0;
        let is_frozen = original.frozen_variables(options);
        *inference = Some(Inference::new(original, &is_frozen, look, stop)?);
        Ok(())
    }

    pub fn reduce(self, stop: &Stop<'_>) -> Result<(), Halt> {
        let Explicit(analysis) = self;
        let is_frozen = analysis.original.frozen_variables(analysis.options);
        let reduction = Reduction::new(analysis.problem(), &is_frozen, analysis.options, stop)?;
        analysis.reduction = Some(reduction);
        Ok(())
    }

    pub fn plans(&self, options: &Options) -> Plans {
        let problem = self.0.problem();
        let exact = Plan::exact(&problem.relations, options);
        let reduced = self.0.reduction.as_ref().map(|reduction| match reduction {
            Ok(reduction) => reduction.plan(problem, options),
            Err(Contradiction) => Plan::new(1, options, |_, options| {
                let clauses = Clauses::contradiction(problem.numbering.inside);
                RelationPlan::of_graph(0, Vec::new(), clauses, options)
            }),
        });
        let rank = |plan: &Plan| {
            (plan.refused().is_some(), !plan.size().fits(options.max_clauses), plan.size().clauses)
        };
        Plans { reduced: reduced.filter(|reduced| rank(reduced) <= rank(&exact)), exact }
    }

    /// Builds the best of the `plans` if the `rule` allows it, and if a proof can derive it where
    /// that `is_proved`. Otherwise it undoes the analyses, and encodes the original exactly.
    pub fn encode(self, plans: Plans, rule: Rewrite, is_proved: bool) -> Result<Encoding> {
        let options = self.0.options;
        self.0.unused_pairs = UnusedPairs::default();
        let (rewritten, mut exact) = match (self.0.inference(), plans) {
            (Some(_), plans) => (Some(plans.into_best()), None),
            (None, Plans { reduced, exact }) => (reduced, Some(exact)),
        };
        let plan_exact = || Plan::exact(&self.0.original.relations, options);
        if let Some(plan) = rewritten
            && rule != Rewrite::Never
        {
            let encoding = self.build(plan);
            let has_proof = !is_proved || self.is_derivable(&encoding);
            if has_proof
                && (rule == Rewrite::Always
                    || self.is_worth_writing(&encoding, exact.get_or_insert_with(plan_exact), rule))
            {
                return encoding;
            }
        }
        let exact = exact.unwrap_or_else(plan_exact);
        self.0.undo();
        exact.build(&self.0.original.numbering, options)
    }

    fn is_derivable(&self, encoding: &Result<Encoding>) -> bool {
        self.0.inference().is_none_or(|inference| {
            encoding.as_ref().is_ok_and(|encoding| inference.can_derive(encoding))
        })
    }

    /// Compares an `encoding` after the analyses with the `exact` plan of the original.
    fn is_worth_writing(&self, encoding: &Result<Encoding>, exact: &Plan, rule: Rewrite) -> bool {
        let replaced = self.0.original.clauses.len() as f64 - self.0.problem().clauses.len() as f64;
        match (encoding, rule) {
            _ if !exact.is_possible(self.0.options) => true,
            (Ok(encoding), Rewrite::IfAtMost(fraction)) => {
                encoding.size().clauses as f64
                    <= fraction * (replaced + exact.size().clauses as f64)
            }
            _ => false,
        }
    }

    /// The encoding along which a search that writes a proof must split the relations. It is `None`
    /// if the file has a literal for every pair, so that any split has a proof. If no proof can
    /// derive the encoding, the inference is undone.
    pub fn splits_for_proof(self) -> Result<Option<Encoding>> {
        if self.0.inference().is_some_and(Inference::has_all_pairs) {
            return Ok(None);
        }
        let exact = Plan::exact(&self.0.problem().relations, self.0.options);
        self.encode(Plans { exact, reduced: None }, Rewrite::Always, true).map(Some)
    }

    /// Builds a `plan` for the kept clauses. The fill edges of an inferred relation get the file's
    /// own literals.
    fn build(&self, plan: Plan) -> Result<Encoding> {
        let (problem, options) = (self.0.problem(), self.0.options);
        let Some(inference) = self.0.inference() else {
            return plan.build(&problem.numbering, options);
        };
        let own = inference.own_literals();
        let build = |plan: Plan| {
            let mut encoding = plan.build(&problem.numbering, options)?;
            encoding.reuse(|at| own.covers(at), |at, pair| own.get(at, pair));
            Result::<_>::Ok(encoding)
        };
        let encoding = build(plan)?;
        let is_triangles = matches!(options.method, Method::Auto | Method::Sparse);
        if own.are_sparse() && is_triangles && encoding.size().fill_variables > 0 {
            // The relation's graph is chordal, so least fill adds no edge to it.
            let least_fill = Options { order: Order::MinFill, ..options.clone() };
            if let Ok(other) = build(Plan::exact(&problem.relations, &least_fill))
                && other.size().variables() < encoding.size().variables()
            {
                return Ok(other);
            }
        }
        Ok(encoding)
    }
}
