//! Lets local search and the cores take turns on one part of a problem.

use super::cores::Cores;
use super::local::Annealer;
use super::{Best, Limits};
use crate::outcome::Halt;
use crate::problem::Problem;
use crate::solver::Solver;
use crate::stats::{Counts, add_counts};

/// Annealing goes first, until so many runs were in vain or it has had so many steps: the first cores are
/// only as good as the model that they go by.
const FIRST_FAILURES: u32 = 3;
const FIRST_STEPS: u64 = 20_000_000;
/// After that it gets one step for so much work of the solver.
const WORK_A_STEP: u64 = 6;

pub(super) struct Optimiser {
    problem: Problem,
    pub best: Best,
    annealer: Annealer,
    failures: u32,
    cores: Cores,
}

impl Optimiser {
    /// `values` is a model. A `solver`, if there is one, has the hard clauses and the relations.
    pub fn new(problem: Problem, values: Vec<bool>, solver: Option<Solver>) -> Self {
        Optimiser {
            best: Best::new(&problem, values),
            annealer: Annealer::new(&problem),
            failures: 0,
            cores: Cores::new(solver),
            problem,
        }
    }

    pub fn work(&self) -> u64 {
        self.annealer.steps() + self.cores.solver().work()
    }

    pub fn add_counts(&self, counts: &mut Counts) {
        add_counts(counts, &self.cores.solver().counts());
    }

    /// Gives one technique one turn.
    pub fn step(&mut self, limits: &mut Limits<'_>) -> Result<(), Halt> {
        limits.check()?;
        let (steps, cost) = (self.annealer.steps(), self.best.cost);
        let goes_first = self.failures < FIRST_FAILURES && steps < FIRST_STEPS;
        if goes_first || self.cores.solver().work() > WORK_A_STEP * steps {
            self.annealer.run(&self.problem, &mut self.best, limits.stop)?;
            self.failures += u32::from(self.best.cost == cost);
            return Ok(());
        }
        self.cores.step(&self.problem, &mut self.best, limits)
    }
}
