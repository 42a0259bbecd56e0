//! Chooses the *eager* edges: those that the equality theory propagates as soon as they are
//! implied.
//!
//! Most edges of a dense relation occur in a single clause, as the conclusion of one congruence.
//! Propagating them all after every merge would be nearly all the work, and would rarely make a
//! clause unit. The other edges get a value from their clause, or when they come up for a decision.

use super::Search;
use crate::base::literal::Lit;

/// An edge in this many clauses, learned ones included, is worth propagating.
const MIN_EAGER_USES: u8 = 2;

impl Search {
    /// Chooses the eager edges again. The search must be at level 0.
    pub(super) fn choose_eager_edges(&mut self) {
        if !self.theories.equality.is_empty() {
            self.theories.equality.start_over(self.eager_edges());
        }
    }

    pub(super) fn eager_edges(&self) -> impl Fn(Lit) -> bool + use<> {
        let long = self.arena.iter().flat_map(|clause| self.arena.lits(clause)).copied();
        let mut uses = vec![0u8; self.watches.len() / 2];
        for var in long.chain(self.short.iter().flatten()).map(|lit| lit.var().index()) {
            uses[var] = uses[var].saturating_add(1);
        }
        move |lit| uses[lit.var().index()] >= MIN_EAGER_USES
    }
}
