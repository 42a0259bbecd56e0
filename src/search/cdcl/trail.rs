//! The partial assignment, in the order it was made.

use super::arena::ClauseRef;
use crate::base::literal::{Lit, Var};

/// Which theory implied a literal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum TheoryKind {
    Equality,
    Acyclicity,
    Shortcuts,
}

/// A clause whose literals are all false.
pub(super) struct Conflict {
    pub lits: Vec<Lit>,
}

/// The other two literals of a short clause. In a binary clause the second is [`Lit::FALSE`].
pub(super) type Others = [Lit; 2];

/// Why a literal is true.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Reason {
    /// A decision, or at level 0 a fact.
    None,
    /// A binary or ternary clause, or a triangle.
    Short(Others),
    Clause(ClauseRef),
    /// A theory, which explains itself on demand.
    Theory(TheoryKind),
}

#[derive(Clone, Copy)]
pub(super) struct Assigned {
    pub level: u32,
    pub position: u32,
    pub reason: Reason,
}

#[derive(Default)]
pub(super) struct Trail {
    /// By literal.
    values: Vec<i8>,
    assigned: Vec<Assigned>,
    pub lits: Vec<Lit>,
    /// Where each level above 0 starts in `lits`.
    pub decisions: Vec<usize>,
}

impl Trail {
    pub fn add_variable(&mut self) {
        self.values.extend([0, 0]);
        self.assigned.push(Assigned { level: 0, position: 0, reason: Reason::None });
    }

    pub fn level(&self) -> u32 {
        self.decisions.len() as u32
    }

    /// How many literals are at level 0.
    pub fn facts(&self) -> usize {
        self.decisions.first().copied().unwrap_or(self.lits.len())
    }

    /// 1 for true, -1 for false, 0 for neither.
    #[inline]
    pub fn value(&self, lit: Lit) -> i8 {
        self.values[lit.index()]
    }

    #[inline]
    pub fn is_true(&self, lit: Lit) -> bool {
        self.values[lit.index()] > 0
    }

    #[inline]
    pub fn is_false(&self, lit: Lit) -> bool {
        self.values[lit.index()] < 0
    }

    #[inline]
    pub fn is_free(&self, var: Var) -> bool {
        self.values[var.positive().index()] == 0
    }

    /// Whether a variable is on the trail at level 0.
    #[inline]
    pub fn is_fact(&self, var: Var) -> bool {
        let Assigned { level, position, .. } = *self.of(var);
        level == 0 && self.lits.get(position as usize).is_some_and(|lit| lit.var() == var)
    }

    /// How a variable that has a value got it.
    #[inline]
    pub fn of(&self, var: Var) -> &Assigned {
        &self.assigned[var.index()]
    }

    #[inline]
    pub fn assign(&mut self, lit: Lit, reason: Reason) {
        debug_assert!(self.is_free(lit.var()));
        self.values[lit.index()] = 1;
        self.values[(!lit).index()] = -1;
        self.assigned[lit.var().index()] =
            Assigned { level: self.level(), position: self.lits.len() as u32, reason };
        self.lits.push(lit);
    }

    /// Makes a literal true at level 0. Returns false if it is already false.
    pub fn assert(&mut self, fact: Lit) -> bool {
        if self.is_free(fact.var()) {
            self.assign(fact, Reason::None);
        }
        self.is_true(fact)
    }

    /// Drops the reasons of all literals on the trail, which must all be facts. Conflict analysis
    /// never needs the reason of a fact.
    pub fn forget_reasons(&mut self) {
        for lit in &self.lits {
            self.assigned[lit.var().index()].reason = Reason::None;
        }
    }

    /// An eliminated variable counts as false, so that it is never decided, but it is not on the
    /// trail.
    pub fn set_eliminated(&mut self, var: Var, is_eliminated: bool) {
        self.values[var.lit(false).index()] = is_eliminated.into();
        self.values[var.lit(true).index()] = -i8::from(is_eliminated);
    }

    pub fn decide(&mut self, lit: Lit) {
        self.decisions.push(self.lits.len());
        self.assign(lit, Reason::None);
    }

    /// Undoes the levels above `level`, which must exist, and shows each literal to `undone`.
    #[inline]
    pub fn backtrack(&mut self, level: u32, mut undone: impl FnMut(Lit)) {
        for lit in self.lits.drain(self.decisions[level as usize]..) {
            self.values[lit.index()] = 0;
            self.values[(!lit).index()] = 0;
            undone(lit);
        }
        self.decisions.truncate(level as usize);
    }
}
