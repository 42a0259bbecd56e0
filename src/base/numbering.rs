//! The variables of a formula in memory, numbered so that tables follow those in use.
//!
//! *Outside* is the numbering of the input and the output, and *inside* that of every analysis and
//! solver. The two have the same order, and in both the new variables follow the formula's.

use std::sync::Arc;

use crate::base::literal::{Lit, Var};

/// Gaps in the numbering are closed only if the declared variables exceed this many for each
/// literal, plus a base.
const SLACK: (usize, usize) = (4, 1 << 16);

#[derive(Clone, Debug)]
pub(crate) struct Numbering {
    /// The formula's variables outside, and inside.
    pub declared: u32,
    pub inside: u32,
    /// By inside variable, from 0 on: its outside variable. Without a table the two are the same.
    table: Option<Arc<[Var]>>,
}

impl Numbering {
    pub fn identity(declared: u32) -> Self {
        Numbering { declared, inside: declared, table: None }
    }

    /// The numbering for a formula that has `literals` in all, over the variables that are `used`.
    pub fn new(declared: u32, literals: usize, used: impl Iterator<Item = Var>) -> Self {
        if declared as usize <= SLACK.0 * literals + SLACK.1 {
            return Numbering::identity(declared);
        }
        // Variable 1 is always there, since a refuted formula is written with it.
        let mut table: Vec<Var> = used.chain([Lit::TRUE.var(), Var(1)]).collect();
        table.sort_unstable();
        table.dedup();
        Numbering { declared, inside: table.len() as u32 - 1, table: Some(table.into()) }
    }

    pub fn is_identity(&self) -> bool {
        self.table.is_none() && self.declared == self.inside
    }

    #[inline]
    pub fn outside(&self, lit: Lit) -> Lit {
        let var = match (lit.var().0.checked_sub(self.inside), &self.table) {
            (Some(new @ 1..), _) => Var(self.declared + new),
            (_, Some(table)) => table[lit.var().index()],
            (_, None) => lit.var(),
        };
        var.lit(lit.is_positive())
    }

    /// `None` unless the variable is one of the formula's that are in use.
    pub fn inside(&self, var: Var) -> Option<Var> {
        match &self.table {
            Some(table) => table.binary_search(&var).ok().map(|at| Var(at as u32)),
            None => Some(var).filter(|var| var.0 <= self.inside),
        }
    }
}

/// The value of a run of digits. Anything above `u64::MAX` counts as that.
#[inline]
pub(crate) fn natural(digits: &[u8]) -> Option<u64> {
    let mut value = 0u64;
    for digit in digits {
        if !digit.is_ascii_digit() {
            return None;
        }
        value = value.saturating_mul(10).saturating_add(u64::from(digit - b'0'));
    }
    (!digits.is_empty()).then_some(value)
}
