//! Local search: better models from small changes to a model.

mod anneal;
mod choose;
mod contract;
mod cooling;
mod partial_order;
mod ranking;

use super::Best;
use super::completer::Completer;
use super::parts::Part;
use crate::base::outcome::{Halt, Stop};
use crate::formula::problem::Problem;
use crate::search::local::WORK_PER_STEP;
use anneal::Annealer;
use choose::Chooser;
use ranking::Ranker;

pub(super) enum LocalSearch {
    /// The fastest search. It applies only if every cost belongs to one pair of a single order.
    Ranking(Box<Ranker>),
    /// It applies if most of the cost is on the options of the elements.
    Choosing(Box<Chooser>),
    Annealing(Box<Annealer>),
}

impl LocalSearch {
    /// `values` is a model.
    pub fn new(part: &Part, values: &[bool], stop: &Stop<'_>) -> Result<Self, Halt> {
        Ok(if let Some(ranker) = Ranker::new(&part.problem) {
            LocalSearch::Ranking(Box::new(ranker))
        } else if let Some(chooser) = Chooser::new(part, values) {
            LocalSearch::Choosing(Box::new(chooser))
        } else {
            LocalSearch::Annealing(Box::new(Annealer::new(&part.problem, 0, stop)?))
        })
    }

    /// The work so far, without the completer's.
    pub fn work(&self) -> u64 {
        match self {
            LocalSearch::Ranking(ranker) => ranker.work,
            LocalSearch::Choosing(chooser) => chooser.work,
            LocalSearch::Annealing(annealer) => WORK_PER_STEP * annealer.steps(),
        }
    }

    /// Searches around the best model for a while.
    pub fn run(
        &mut self,
        problem: &Problem,
        best: &mut Best,
        completer: &mut Completer,
        stop: &Stop<'_>,
    ) -> Result<(), Halt> {
        match self {
            LocalSearch::Ranking(ranker) => ranker.run(problem, best, stop),
            LocalSearch::Choosing(chooser) if chooser.is_misled() => {
                let steps = chooser.work.div_ceil(WORK_PER_STEP);
                *self = LocalSearch::Annealing(Box::new(Annealer::new(problem, steps, stop)?));
                Ok(())
            }
            LocalSearch::Choosing(chooser) => chooser.run(problem, best, completer, stop),
            LocalSearch::Annealing(annealer) => annealer.run(problem, best, stop),
        }
    }

    /// Improves another model by moves that lose nothing, and offers the result.
    pub fn polish(
        &mut self,
        problem: &Problem,
        values: &[bool],
        best: &mut Best,
        completer: &mut Completer,
        stop: &Stop<'_>,
    ) -> Result<(), Halt> {
        match self {
            LocalSearch::Ranking(ranker) => ranker.polish(problem, values, best, stop),
            LocalSearch::Choosing(chooser) => {
                chooser.polish(problem, values, best, completer, stop)
            }
            LocalSearch::Annealing(annealer) => annealer.polish(problem, values, best, stop),
        }
    }
}
