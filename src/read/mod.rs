//! Turns bytes into formulas.
//!
//! - [`input`] reads DIMACS as a header with annotations, and then a stream of validated clauses.
//! - [`smt`] parses SMT-LIB, and translates it into a problem with one equality.

// A module uses only those above it.

pub(crate) mod input;

pub(crate) mod smt;
