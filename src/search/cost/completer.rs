//! Completes a list of wanted literals to a model, for the linear bound and for local search.

use crate::base::literal::Lit;
use crate::base::options::Options;
use crate::base::outcome::{Halt, Stop};
use crate::encode::stats::Counts;
use crate::formula::problem::Problem;
use crate::search::backend::{Backend, Prepared, Probe};

/// The conflicts that completing one model may take.
const MAX_CONFLICTS_PER_MODEL: u64 = 300;
/// Each model also takes a few passes over the problem. This is their work for each literal.
const WORK_PER_LITERAL: u64 = 30;

pub(super) struct Completer {
    /// It is loaded on first use.
    backend: Box<Backend>,
    is_loaded: bool,
    passes_work: u64,
    /// The count of conflicts at which the budget of the whole optimisation is spent.
    last_conflict: u64,
}

impl Completer {
    pub fn new(options: &Options) -> Self {
        Completer {
            backend: Box::new(Backend::new(options.clone())),
            is_loaded: false,
            passes_work: 0,
            last_conflict: u64::MAX,
        }
    }

    pub fn work(&self) -> u64 {
        self.backend.work() + self.passes_work
    }

    pub fn conflicts(&self) -> u64 {
        self.backend.conflicts()
    }

    /// The counts of its searches, named as in the JSON statistics.
    pub fn counts(&self) -> Counts {
        self.backend.counts()
    }

    /// Limits all calls from now on to this many `conflicts` together.
    pub fn allow(&mut self, conflicts: u64) {
        self.last_conflict = self.conflicts().saturating_add(conflicts);
    }

    fn conflicts_of_next_call(&self) -> u64 {
        MAX_CONFLICTS_PER_MODEL.min(self.last_conflict.saturating_sub(self.conflicts()))
    }

    fn backend(&mut self, problem: &Problem, stop: &Stop<'_>) -> Result<Prepared<'_>, Halt> {
        if !self.is_loaded {
            self.backend.load_problem(problem, None, stop)?;
            self.is_loaded = true;
        }
        self.passes_work += WORK_PER_LITERAL * problem.size() as u64;
        self.backend.prepare(stop)
    }

    /// Looks for a model that has as many of the `wanted` literals as a greedy choice in their
    /// order allows.
    pub fn greedy_model(
        &mut self,
        problem: &Problem,
        wanted: &[Lit],
        stop: &Stop<'_>,
    ) -> Result<Option<Vec<bool>>, Halt> {
        let conflicts = self.conflicts_of_next_call();
        self.backend(problem, stop)?.greedy_model(wanted, conflicts, stop)
    }

    /// Searches briefly for a model in which all of the `lits` are true.
    pub fn exact_model(
        &mut self,
        problem: &Problem,
        lits: &[Lit],
        stop: &Stop<'_>,
    ) -> Result<Completed, Halt> {
        let conflicts = self.conflicts_of_next_call();
        let mut backend = self.backend(problem, stop)?;
        Ok(match backend.probe(lits, conflicts, stop)? {
            Probe::Model => {
                backend.accept_model(stop)?;
                Completed::Model(self.backend.model().to_vec())
            }
            Probe::Core(_) => Completed::Refuted,
            Probe::Undecided => Completed::Undecided,
        })
    }
}

/// The result of [`Completer::exact_model`].
pub(super) enum Completed {
    /// The values by variable.
    Model(Vec<bool>),
    Refuted,
    Undecided,
}
