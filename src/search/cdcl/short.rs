//! Binary and ternary clauses, kept whole in the occurrence list of each of their literals, as in
//! Lingeling.
//!
//! Such a clause has no watches to move, and propagation reads nothing but one list from front to
//! back. That pays most on the triangles of a loop that could not be replaced, where each visit to
//! a watched clause would miss the cache.

use super::trail::{Conflict, Others, Reason, Trail};
use crate::base::literal::Lit;

#[derive(Default)]
pub(super) struct ShortClauses {
    /// By literal.
    lists: Vec<Vec<Others>>,
    /// The entries of all lists.
    pub entries: usize,
    /// How many binary clauses have been added, or were left of ternary ones.
    pub binaries: usize,
    /// How many facts there were when they were last applied to the lists.
    applied_facts: usize,
}

impl ShortClauses {
    pub fn add_variable(&mut self) {
        self.lists.extend([Vec::new(), Vec::new()]);
    }

    /// Adds a clause, whose last literal may be [`Lit::FALSE`].
    #[inline]
    pub fn add(&mut self, [a, b, c]: [Lit; 3]) {
        self.lists[a.index()].push([b, c]);
        self.lists[b.index()].push([a, c]);
        if c == Lit::FALSE {
            self.entries += 2;
            self.binaries += 1;
        } else {
            self.lists[c.index()].push([a, b]);
            self.entries += 3;
        }
    }

    /// Each clause once, in the form that [`ShortClauses::add`] takes.
    pub fn iter(&self) -> impl Iterator<Item = [Lit; 3]> {
        (0..).map(Lit::from_index).zip(&self.lists).flat_map(|(lit, list)| {
            let is_least = move |[a, b]: &&Others| lit < *a && (lit < *b || *b == Lit::FALSE);
            list.iter().filter(is_least).map(move |&[a, b]| [lit, a, b])
        })
    }

    pub fn clear(&mut self) {
        for list in &mut self.lists {
            list.clear();
        }
        (self.entries, self.binaries) = (0, 0);
    }

    pub fn occurrences(&self, lit: Lit) -> usize {
        self.lists[lit.index()].len()
    }

    /// Assigns what the clauses of a literal imply, now that it is false.
    #[inline]
    pub fn propagate(&self, falsified: Lit, trail: &mut Trail) -> Result<(), Conflict> {
        let mut rest = self.lists[falsified.index()].iter();
        // The sum is negative if one literal is false and the other is not true.
        while let Some(&[a, b]) = rest.find(|&&[a, b]| trail.value(a) + trail.value(b) < 0) {
            let (implied, other) = if trail.is_false(b) { (a, b) } else { (b, a) };
            if trail.is_false(implied) {
                return Err(Conflict { lits: vec![falsified, a, b] });
            }
            trail.assign(implied, Reason::Short([falsified, other]));
        }
        Ok(())
    }

    /// Drops the satisfied clauses and the false literals. Propagation at level 0 must be complete.
    pub fn apply_facts(&mut self, trail: &Trail) {
        if self.applied_facts == trail.lits.len() {
            return;
        }
        self.applied_facts = trail.lits.len();
        self.entries = 0;
        for (lit, list) in (0..).map(Lit::from_index).zip(&mut self.lists) {
            if !trail.is_free(lit.var()) {
                *list = Vec::new();
            }
            list.retain(|&[a, b]| !trail.is_true(a) && !trail.is_true(b));
            for others in list.iter_mut() {
                let [a, b] = *others;
                if b != Lit::FALSE && (trail.is_false(a) || trail.is_false(b)) {
                    *others = [if trail.is_false(a) { b } else { a }, Lit::FALSE];
                    self.binaries += usize::from(lit < others[0]);
                }
            }
            self.entries += list.len();
        }
    }
}
