//! Decides a problem in one search, or finds its least cost.

use crate::base::error::Result;
use crate::base::literal::Lit;
use crate::base::outcome::{Outcome, Stop};
use crate::encode::analysis::Analysis;
use crate::encode::encoding::Encoding;
use crate::encode::proof::SearchProof;
use crate::encode::stats::Stats;
use crate::formula::certify::Certified;
use crate::formula::problem::Form;
use crate::formula::relation::Relation;
use crate::search::backend::{Backend, Logger, no_model};
use crate::search::cost::{Best, Limits, OnModel, least_cost};

/// A verified model that the embedded solver has found.
pub(crate) struct Found {
    pub model: Certified,
    /// For WCNF: no model costs less than this.
    pub lower_bound: Option<u128>,
}

impl Found {
    pub fn of_values(values: Vec<bool>, analysis: &Analysis<'_>) -> Result<Self> {
        Ok(Found { model: analysis.certify(values).map_err(|_| no_model())?, lower_bound: None })
    }

    pub fn of_best(best: &Best, analysis: &Analysis<'_>) -> Result<Self> {
        let Found { model, .. } = Found::of_values(best.values.clone(), analysis)?;
        if model.cost != Some(best.cost) {
            return Err(no_model());
        }
        Ok(Found { model, lower_bound: Some(best.lower) })
    }
}

/// How the search enforces the relations.
pub(crate) enum Enforcement {
    /// It reasons about the problem's relations.
    Relations,
    /// It reasons about these parts of them. This is for CNF without a proof.
    UsedPairs(Vec<Relation>),
    /// It gets plain clauses.
    Encoding(Encoding),
}

pub(crate) struct Job<'a> {
    pub analysis: &'a Analysis<'a>,
    pub enforcement: Enforcement,
    pub max_work: u64,
    pub stop: &'a Stop<'a>,
}

impl<'a> Job<'a> {
    /// Runs the search, and adds its counts to `stats`. Only CNF has a `proof`, and only WCNF calls
    /// `on_model`.
    pub fn run(
        self,
        mut proof: Option<SearchProof<'_>>,
        on_model: OnModel<'a>,
        stats: &mut Stats,
    ) -> Result<Outcome<Found>> {
        let Job { analysis, enforcement, max_work, stop } = self;
        let (problem, options) = (analysis.problem(), analysis.options);
        let (used_pairs, encoding) = match enforcement {
            Enforcement::Relations => (None, None),
            Enforcement::UsedPairs(relations) => (Some(relations), None),
            Enforcement::Encoding(encoding) => (None, Some(encoding)),
        };
        if problem.form != Form::Cnf {
            let limits = Limits { conflicts: u64::MAX, work: max_work, stop };
            let best =
                least_cost(problem, encoding.as_ref(), options, limits, on_model, Some(stats))?;
            return best.try_map(|best| Found::of_best(&best, analysis));
        }
        let mut backend = Backend::new(options.clone());
        let loaded = match (&mut proof, used_pairs) {
            (Some(proof), _) => backend.load_for_proof(problem, encoding.as_ref(), proof, stop),
            (None, Some(relations)) => backend.load_with_relations(problem, relations, stop),
            (None, None) => backend.load_problem(problem, encoding.as_ref(), stop),
        };
        drop(encoding);
        let mut log = proof
            .as_mut()
            .map(|proof| |clause: &[Lit], is_deletion| Ok(proof.step(clause, is_deletion)?));
        let log = log.as_mut().map(|log| log as Logger<'_>);
        let outcome = match loaded {
            Ok(()) => backend.decide_problem(problem, max_work, log, stop)?,
            Err(halt) => halt.into_outcome()?,
        };
        proof.map_or(Ok(()), SearchProof::finish)?;
        backend.report(stats);
        outcome.try_map(|values| Found::of_values(values, analysis))
    }
}
