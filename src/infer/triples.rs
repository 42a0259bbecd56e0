//! The clauses of three variables, sorted so that those over the same three are together.

use crate::literal::{Lit, Var};

/// The clauses of one triangle, and a literal for each of its edges.
pub(super) struct Triple {
    pub lits: [Lit; 3],
    pub clauses: Vec<usize>,
}

/// A clause over three distinct variables.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Ternary {
    /// In rising order, with a bit for each that is negated.
    pub vars: [Var; 3],
    pub signs: u8,
    pub clause: usize,
}

impl Ternary {
    pub fn new(lits: &[Lit], clause: usize) -> Option<Self> {
        let mut lits = <[Lit; 3]>::try_from(lits).ok()?;
        lits.sort_unstable();
        let vars = lits.map(Lit::var);
        let signs = (0..3).map(|at| u8::from(!lits[at].is_positive()) << at).sum();
        (vars[0] != vars[1] && vars[1] != vars[2]).then_some(Ternary { vars, signs, clause })
    }

    /// Its variables with other signs.
    pub fn signed(&self, signs: u8) -> [Lit; 3] {
        [0, 1, 2].map(|at| self.vars[at].lit(signs >> at & 1 == 0))
    }

    pub fn lits(&self) -> [Lit; 3] {
        self.signed(self.signs)
    }
}

/// Sorted clauses, by their variables.
pub(super) fn by_variables(sorted: &[Ternary]) -> impl Iterator<Item = &[Ternary]> {
    sorted.chunk_by(|a, b| a.vars == b.vars)
}

/// The signs that clauses over the same variables have, as a set.
pub(super) fn present(group: &[Ternary]) -> u8 {
    group.iter().fold(0, |set, ternary| set | 1 << ternary.signs)
}
