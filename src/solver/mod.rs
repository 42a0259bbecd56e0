//! Relations split into clauses and a core, for the search.

pub(crate) mod split;
