//! How a search ends, and when it must.

use std::time::{Duration, Instant};

use crate::error::Monitor;

/// An engine's word, not yet verified. A model is indexed by variable.
pub(crate) enum Outcome<M = Vec<bool>> {
    Satisfiable(M),
    Unsatisfiable,
    Unknown(String),
}

impl<M> Outcome<M> {
    pub fn map<N>(self, convert: impl FnOnce(M) -> N) -> Outcome<N> {
        match self {
            Outcome::Satisfiable(model) => Outcome::Satisfiable(convert(model)),
            Outcome::Unsatisfiable => Outcome::Unsatisfiable,
            Outcome::Unknown(reason) => Outcome::Unknown(reason),
        }
    }
}

/// Says when a search must end.
pub(crate) struct Stop<'a> {
    pub monitor: &'a dyn Monitor,
    deadline: Option<Instant>,
}

impl<'a> Stop<'a> {
    pub fn after(limit: Option<Duration>, monitor: &'a dyn Monitor) -> Self {
        Stop { monitor, deadline: limit.and_then(|limit| Instant::now().checked_add(limit)) }
    }

    pub fn reason(&self) -> Option<&'static str> {
        if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            Some("time limit reached")
        } else {
            self.monitor.should_stop().then_some("interrupted")
        }
    }
}
