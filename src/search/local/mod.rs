//! Local search that moves elements. One move flips many pairs at once, and keeps them transitive,
//! which no search on the clauses of a triple loop can do.
//!
//! [`Walk`] looks for a model in that way. The annealing of least costs uses the same [`Arrangement`].

mod arrangement;
mod score;
mod walk;

pub(crate) use arrangement::Arrangement;
pub(crate) use score::Score;
pub(crate) use walk::Walk;

/// The work of one step of a [`Score`].
pub(crate) const WORK_PER_STEP: u64 = 6;
