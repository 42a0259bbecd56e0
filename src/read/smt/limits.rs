//! The stated limits of a script. `docs/formats.md` lists them for users.

/// The nodes and operands that uses of `define-fun` may copy, in all.
pub(super) const EXPANSION: u64 = 20_000_000;

pub(super) const SORT_DEPTH: usize = 100;

/// The pairs of arguments that congruence, and the pairs of terms that `distinct`, may have to compare.
pub(super) const PAIRS: u64 = 20_000_000;

/// The clauses of the translation.
pub(super) const CLAUSES: usize = 30_000_000;

pub(super) const HINT: &str =
    "give this problem to an SMT solver, which does not have to expand it";

/// The terms of each enumeration times its members, in all.
pub(super) const OPTIONS: u64 = 5_000_000;
