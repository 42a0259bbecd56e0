//! Decides which transitivity clauses a formula needs, and generates them. This is the paper's
//! part.
//!
//! - [`elimination`] finds the vertex elimination orders that make a graph chordal.
//! - [`encoding`] turns an order into a size first, and then into clauses. [`stats`] has the
//!   counts.
//! - [`infer`] and [`reduce`] are the flags of those names, and [`unused_pairs`] stay out of a
//!   search. [`analysis`] holds the result of all three.
//! - [`proof`] derives their output from the input, in DRAT, and [`cuts`] a subtour cut.
//! - [`writer`] prints clauses as DIMACS.

// A module uses only those above it.

pub(crate) mod elimination;

pub(crate) mod encoding;

pub(crate) mod stats;

pub(crate) mod infer;

pub(crate) mod reduce;

mod unused_pairs;

pub(crate) mod analysis;

pub(crate) mod writer;

pub(crate) mod cuts;

pub(crate) mod proof;
