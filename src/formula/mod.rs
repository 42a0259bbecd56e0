//! A problem in memory, and the structure that can be read off its clauses.
//!
//! - [`relation`] has elements and edges, and tells whether an assignment respects them.
//! - [`problem`] is a formula with its relations, and [`certify`] verifies its models.
//! - [`implications`] is the graph of the binary clauses, and the equivalent literals in it.
//! - [`choices`] finds the elements that choose among their arcs, as in a tour.
//! - [`reconstruction`] repairs a model after clauses have been removed.

// A module uses only those above it.

pub(crate) mod relation;

pub(crate) mod problem;

pub(crate) mod certify;

pub(crate) mod implications;

pub(crate) mod choices;

pub(crate) mod reconstruction;
