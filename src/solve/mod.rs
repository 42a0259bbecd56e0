//! Answers a problem, as `transpre solve` and `transpre check` do.
//!
//! - [`answer`] runs outside solvers, reads what they print, and verifies every model.
//! - [`engines`] chooses between an outside solver and the embedded engines.

// A module uses only those above it.

pub(crate) mod answer;

pub(crate) mod engines;
