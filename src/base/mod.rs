//! The vocabulary that everything else shares. Nothing here knows about relations or formulas.
//!
//! - [`lists`] stores many short lists in two allocations.
//! - [`literal`] has variables, literals and clauses, and [`numbering`] closes the gaps among variables.
//! - [`error`] has errors and the monitor, and [`options`] every choice that a user can make.
//! - [`outcome`] says how a search ends, and when it must stop.
//! - [`components`] finds strongly connected components.
//! - [`platform`] hides the differences between Unix and Windows.

// A module uses only those above it.

pub(crate) mod platform;

pub(crate) mod lists;

pub(crate) mod literal;

pub(crate) mod numbering;

pub(crate) mod error;

pub(crate) mod options;

pub(crate) mod outcome;

pub(crate) mod components;
