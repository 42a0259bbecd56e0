//! The embedded solver.
//!
//! - [`cdcl`] is the search, with its theories of equality and acyclicity.
//! - [`local`] is local search by moving elements, which proposes phases to that search.
//! - [`backend`] gives the search a problem's variables and relations, and verifies its models.
//! - [`minimal_core`] and [`cost`] use backends to find minimal cores and least costs.
//! - [`headroom`] notices in time that memory is running short.
//! - [`found`] has the verified model of a search.
//! - [`solver`] is the public incremental solver on top of a backend.
//! - `bdd` is the paper's other procedure, on binary decision diagrams.

// A module uses only those above it.

pub(crate) mod cdcl;

pub(crate) mod local;

pub(crate) mod backend;

pub(crate) mod minimal_core;

pub(crate) mod cost;

pub(crate) mod headroom;

pub(crate) mod found;

pub(crate) mod solver;

#[cfg(feature = "bdd")]
pub(crate) mod bdd;
