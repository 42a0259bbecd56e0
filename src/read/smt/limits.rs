//! The stated limits of a script. `docs/formats.md` lists them for users.

/// The total of nodes and operands that uses of `define-fun` may copy.
pub(super) const EXPANSION: u64 = 20_000_000;

pub(super) const SORT_DEPTH: usize = 100;

/// The pairs that congruence and `distinct` may have to compare.
pub(super) const PAIRS: u64 = 20_000_000;

/// The clauses of the translation.
pub(super) const CLAUSES: usize = 30_000_000;

pub(super) const HINT: &str =
    "give this problem to an SMT solver, which does not have to expand it";

/// The sum, over all enumerations, of their terms times their members.
pub(super) const OPTIONS: u64 = 5_000_000;
