//! Lets local search and the cores take turns on one problem.

use super::cores::Cores;
use super::local::Annealer;
use super::{Best, Limits};
use crate::outcome::Halt;
use crate::problem::Problem;
use crate::solver::Solver;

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
    /// `values` is a model, and the `solver` has the problem's hard clauses and relations.
    pub fn new(problem: Problem, values: Vec<bool>, solver: Solver) -> Self {
        Optimiser {
            best: Best::new(&problem, values),
            annealer: Annealer::new(&problem),
            failures: 0,
            cores: Cores::new(&problem, solver),
            problem,
        }
    }

    pub fn solver(&self) -> &Solver {
        self.cores.solver()
    }

    /// Gives one technique one turn.
    pub fn step(&mut self, limits: &mut Limits<'_>) -> Result<(), Halt> {
        limits.check()?;
        let Best { lower, cost, .. } = self.best;
        limits.stop.monitor.progress(format_args!("optimising: from {lower} to {cost}"));
        let steps = self.annealer.steps();
        let goes_first = self.failures < FIRST_FAILURES && steps < FIRST_STEPS;
        if goes_first || self.solver().work() > WORK_A_STEP * steps {
            self.annealer.run(&self.problem, &mut self.best, limits.stop)?;
            self.failures += u32::from(self.best.cost == cost);
            return Ok(());
        }
        self.cores.step(&self.problem, &mut self.best, limits)
    }
}
