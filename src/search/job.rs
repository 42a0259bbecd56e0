//! Decides a problem in one search, or finds its least cost.

use crate::base::error::Result;
use crate::base::literal::Lit;
use crate::base::options::Options;
use crate::base::outcome::{Outcome, Stop};
use crate::encode::analysis::Analysis;
use crate::encode::encoding::Encoding;
use crate::encode::proof::SearchProof;
use crate::encode::stats::Stats;
use crate::formula::certify::Certified;
use crate::formula::problem::Form;
use crate::search::backend::{Backend, Logger, no_model};
use crate::search::cost::{Best, Limits, OnModel, least_cost};
use crate::search::unused_pairs::UnusedPairs;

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

pub(crate) struct Job<'a> {
    pub analysis: &'a Analysis<'a>,
    /// If there is one, its clauses take the place of the problem's relations.
    pub encoding: Option<Encoding>,
    pub options: &'a Options,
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
        let Job { analysis, encoding, options, max_work, stop } = self;
        let problem = analysis.problem();
        if problem.form != Form::Cnf {
            let limits = Limits { conflicts: u64::MAX, work: max_work, stop };
            let best =
                least_cost(problem, encoding.as_ref(), options, limits, on_model, Some(stats))?;
            return best.try_map(|best| Found::of_best(&best, analysis));
        }
        let mut backend = Backend::new(options.clone());
        let mut unused_pairs = UnusedPairs::default();
        let loaded = match (&mut proof, &encoding) {
            (Some(proof), _) => backend.load_for_proof(problem, encoding.as_ref(), proof, stop),
            (None, Some(encoding)) => backend.load_problem(problem, Some(encoding), stop),
            (None, None) => {
                let relations;
                (relations, unused_pairs) = UnusedPairs::split_off(problem);
                backend.load_with_relations(problem, relations, stop)
            }
        };
        drop(encoding);
        let mut log = proof
            .as_mut()
            .map(|proof| |clause: &[Lit], is_deletion| Ok(proof.step(clause, is_deletion)?));
        let outcome = match loaded {
            Ok(()) => backend.decide_problem(
                problem,
                max_work,
                log.as_mut().map(|log| log as Logger<'_>),
                stop,
            )?,
            Err(halt) => halt.into_outcome()?,
        };
        proof.map_or(Ok(()), SearchProof::finish)?;
        backend.report(stats);
        outcome.try_map(|mut values| {
            unused_pairs.repair(&mut values);
            Found::of_values(values, analysis)
        })
    }
}
