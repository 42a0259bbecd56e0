//! A solver that turns some wanted literals into a model, for the bound and for local search.

use crate::base::literal::Lit;
use crate::base::options::Options;
use crate::base::outcome::{Halt, Stop};
use crate::encode::stats::Counts;
use crate::formula::problem::Problem;
use crate::search::backend::{Backend, Probe};

/// The conflicts that completing one model may take.
const CONFLICTS: u64 = 300;
/// The work of the passes over the problem that go with each model, for each of its literals.
const WORK_PER_LITERAL: u64 = 30;

pub(super) struct Completer {
    /// It is loaded when it is first needed.
    solver: Box<Backend>,
    is_loaded: bool,
    passes_work: u64,
    /// The total of conflicts at which the budget of the whole search is spent.
    last_conflict: u64,
}

impl Completer {
    pub fn new(options: &Options) -> Self {
        Completer {
            solver: Box::new(Backend::new(options.clone())),
            is_loaded: false,
            passes_work: 0,
            last_conflict: u64::MAX,
        }
    }

    pub fn work(&self) -> u64 {
        self.solver.work() + self.passes_work
    }

    pub fn conflicts(&self) -> u64 {
        self.solver.conflicts()
    }

    /// The counts of its searches, named as in the JSON statistics.
    pub fn counts(&self) -> Counts {
        self.solver.counts()
    }

    /// Limits all calls from now on to this many `conflicts` together.
    pub fn allow(&mut self, conflicts: u64) {
        self.last_conflict = self.conflicts().saturating_add(conflicts);
    }

    fn conflicts_of_next_call(&self) -> u64 {
        CONFLICTS.min(self.last_conflict.saturating_sub(self.conflicts()))
    }

    fn solver(&mut self, problem: &Problem, stop: &Stop<'_>) -> Result<&mut Backend, Halt> {
        if !self.is_loaded {
            self.solver.load_problem(problem, None, false, stop)?;
            self.solver.prepare(stop)?;
            self.is_loaded = true;
        }
        self.passes_work += WORK_PER_LITERAL * problem.size() as u64;
        Ok(&mut self.solver)
    }

    /// A model that has as many of the `wanted` literals as a greedy choice in that order gives, if it finds one.
    pub fn greedy_model(
        &mut self,
        problem: &Problem,
        wanted: &[Lit],
        stop: &Stop<'_>,
    ) -> Result<Option<Vec<bool>>, Halt> {
        let conflicts = self.conflicts_of_next_call();
        self.solver(problem, stop)?.greedy_model(wanted, conflicts, stop)
    }

    /// Searches a while for a model that has all of these literals. `Some(None)` says that there is none.
    pub fn exact_model(
        &mut self,
        problem: &Problem,
        lits: &[Lit],
        stop: &Stop<'_>,
    ) -> Result<Option<Option<Vec<bool>>>, Halt> {
        let conflicts = self.conflicts_of_next_call();
        let solver = self.solver(problem, stop)?;
        Ok(match solver.probe(lits, conflicts, stop)? {
            Probe::Model if solver.accept_model(stop)? => Some(Some(solver.model().to_vec())),
            Probe::Core(_) => Some(None),
            _ => None,
        })
    }
}
