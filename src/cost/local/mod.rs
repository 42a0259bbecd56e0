//! Local search: better models from small changes to a model.

mod anneal;
mod partial_order;
mod ranking;
mod score;

use super::Best;
use crate::outcome::{Halt, Stop};
use crate::problem::Problem;
use anneal::Annealer;
use ranking::Ranker;

/// The work of a step of annealing.
const WORK_A_STEP: u64 = 6;

pub(super) enum LocalSearch {
    /// It is far faster, but needs every cost to belong to one pair of one order.
    Ranking(Box<Ranker>),
    Annealing(Box<Annealer>),
}

impl LocalSearch {
    pub fn new(problem: &Problem, stop: &Stop<'_>) -> Result<Self, Halt> {
        Ok(match Ranker::new(problem) {
            Some(ranker) => LocalSearch::Ranking(Box::new(ranker)),
            None => LocalSearch::Annealing(Box::new(Annealer::new(problem, stop)?)),
        })
    }

    pub fn work(&self) -> u64 {
        match self {
            LocalSearch::Ranking(ranker) => ranker.work,
            LocalSearch::Annealing(annealer) => WORK_A_STEP * annealer.steps(),
        }
    }

    /// Searches around the best model for a while.
    pub fn run(&mut self, problem: &Problem, best: &mut Best, stop: &Stop<'_>) -> Result<(), Halt> {
        match self {
            LocalSearch::Ranking(ranker) => ranker.run(problem, best, stop),
            LocalSearch::Annealing(annealer) => annealer.run(problem, best, stop),
        }
    }

    /// Improves another model by moves that lose nothing, and offers the result.
    pub fn polish(
        &mut self,
        problem: &Problem,
        values: &[bool],
        best: &mut Best,
        stop: &Stop<'_>,
    ) -> Result<(), Halt> {
        match self {
            LocalSearch::Ranking(ranker) => ranker.polish(problem, values, best, stop),
            LocalSearch::Annealing(annealer) => annealer.polish(problem, values, best, stop),
        }
    }
}
