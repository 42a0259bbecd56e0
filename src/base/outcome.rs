//! How a search ends, and when it must.

use std::convert::Infallible;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

use crate::base::error::{Error, Monitor, Result};
use crate::base::options::Thresholds;

/// An engine's answer, before it is verified. A model is indexed by variable.
pub(crate) enum Outcome<M = Vec<bool>> {
    Satisfiable(M),
    Unsatisfiable,
    Unknown(String),
}

impl<M> Outcome<M> {
    pub fn map<N>(self, convert: impl FnOnce(M) -> N) -> Outcome<N> {
        let Ok(outcome) = self.try_map(|model| Ok::<_, Infallible>(convert(model)));
        outcome
    }

    pub fn try_map<N, E>(self, convert: impl FnOnce(M) -> Result<N, E>) -> Result<Outcome<N>, E> {
        Ok(match self {
            Outcome::Satisfiable(model) => Outcome::Satisfiable(convert(model)?),
            Outcome::Unsatisfiable => Outcome::Unsatisfiable,
            Outcome::Unknown(reason) => Outcome::Unknown(reason),
        })
    }
}

/// Why some work ended early.
pub(crate) enum Halt {
    /// It was asked to stop, for this reason.
    Stopped(&'static str),
    Failed(Error),
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Halt::Failed(error)
    }
}

impl Halt {
    /// A stop is no error: the answer is then unknown.
    pub fn into_outcome<M>(self) -> Result<Outcome<M>> {
        match self {
            Halt::Stopped(reason) => Ok(Outcome::Unknown(reason.into())),
            Halt::Failed(error) => Err(error),
        }
    }

    /// For work that ran under [`Stop::never`].
    pub fn into_error(self) -> Error {
        match self {
            Halt::Stopped(_) => unreachable!("nothing asked for a stop"),
            Halt::Failed(error) => error,
        }
    }
}

/// The limits on one call of [`Solver::solve`](crate::Solver::solve). Start from the default, which
/// has no limits, and set fields.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Budget {
    /// Wall-clock time.
    pub time: Option<Duration>,
    /// The number of conflicts. Unlike time, this gives the same result on any machine.
    pub conflicts: Option<u64>,
    /// The number of propagated literals. [`Solver::minimize`](crate::Solver::minimize) refuses
    /// this limit.
    pub propagations: Option<u64>,
    /// The search's own measure of effort.
    pub(crate) work: Option<u64>,
    /// The work after which the search goes on only while it is about its relations.
    pub(crate) patience: Option<u64>,
}

impl Budget {
    pub(crate) fn of_conflicts(conflicts: u64) -> Self {
        Budget { conflicts: Some(conflicts), ..Budget::default() }
    }
}

/// The memory of a search, in bytes.
pub(crate) struct Footprint {
    pub used: usize,
    /// The bytes that growing by an eighth may allocate, given that a nearly full table doubles.
    pub next_step: usize,
}

/// Fails if a search of that size may not grow.
pub(crate) type MemoryGuard<'a> = &'a (dyn Fn(Footprint) -> Result<()> + Sync);

/// Says when a search must end.
pub(crate) struct Stop<'a> {
    pub monitor: &'a dyn Monitor,
    deadline: Option<Instant>,
    pub memory_guard: Option<MemoryGuard<'a>>,
    /// The steps since the last check. It is atomic only so that the BDD engine's thread can borrow
    /// it.
    steps: AtomicUsize,
    steps_between_checks: usize,
}

impl<'a> Stop<'a> {
    pub fn after(limit: Option<Duration>, monitor: &'a dyn Monitor) -> Self {
        let deadline = limit.and_then(|limit| Instant::now().checked_add(limit));
        let steps_between_checks = Thresholds::TUNED.steps_between_checks;
        Stop {
            monitor,
            deadline,
            memory_guard: None,
            steps: AtomicUsize::new(0),
            steps_between_checks,
        }
    }

    /// For a caller that has no way to report a stop.
    pub fn never() -> Self {
        Stop::after(None, &())
    }

    /// Checks as often as the `thresholds` say.
    pub fn paced_by(self, thresholds: &Thresholds) -> Self {
        Stop { steps_between_checks: thresholds.steps_between_checks, ..self }
    }

    /// The same limits, with a `guard` on memory.
    pub fn guarded_by<'b>(&self, guard: MemoryGuard<'b>) -> Stop<'b>
    where
        'a: 'b,
    {
        Stop { memory_guard: Some(guard), steps: AtomicUsize::new(0), ..*self }
    }

    pub fn reason(&self) -> Option<&'static str> {
        if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            Some("time limit reached")
        } else {
            self.monitor.should_stop().then_some("interrupted")
        }
    }

    pub fn check(&self) -> Result<(), Halt> {
        self.reason().map_or(Ok(()), |reason| Err(Halt::Stopped(reason)))
    }

    /// Counts one short step of a loop, and checks once enough steps have been counted.
    #[inline]
    pub fn step(&self) -> Result<(), Halt> {
        self.steps(1)
    }

    /// Like [`Stop::step`], for a piece of work that is worth `count` short steps.
    #[inline]
    pub fn steps(&self, count: usize) -> Result<(), Halt> {
        let steps = self.steps.load(Relaxed) + count;
        if steps < self.steps_between_checks {
            self.steps.store(steps, Relaxed);
            return Ok(());
        }
        self.steps.store(0, Relaxed);
        self.check()
    }
}

/// Runs work to its end, for a caller that has no way to report a stop. The work must fail only by
/// being stopped.
pub(crate) fn without_stop<T>(work: impl FnOnce(&Stop<'_>) -> Result<T, Halt>) -> T {
    work(&Stop::never()).unwrap_or_else(|_| unreachable!("nothing asked for a stop"))
}
