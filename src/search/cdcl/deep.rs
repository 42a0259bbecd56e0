//! A search that is deep but has few conflicts, as on a large and easy problem. Its time goes into
//! decisions, and nearly all of those agree with whatever else is decided.
//!
//! Chronological backtracking spares it most far jumps. But when a conflict lies wholly among early
//! decisions, it must go back to them. Making the undone decisions again at once would rebuild the
//! same long trail, only to lose it at the next such conflict. So they wait until the other
//! variables have had their turn. The topological order still remembers what they were.

use super::Search;

/// A search with more decision levels than this for each of its conflicts is too deep to start over.
const LEVELS_PER_CONFLICT: u64 = 10;
/// It is taken to have had at least so many conflicts.
const LEAST_CONFLICTS: u64 = 100;
/// A backjump over more levels than this is far, and is made chronologically. Lost propagations cost a
/// hard search dearly, so the limit is one that only a huge problem reaches.
const MAX_JUMP: u32 = 1000;

impl Search {
    /// Whether making all decisions again would cost far more than the conflicts so far have. The
    /// techniques that start from level 0 leave such a search alone.
    pub(super) fn is_too_deep(&self) -> bool {
        let conflicts = self.counters.conflicts.max(LEAST_CONFLICTS);
        self.acts_deep || u64::from(self.trail.level()) > LEVELS_PER_CONFLICT * conflicts
    }

    /// Whether a jump from here to `level` is far.
    pub(super) fn is_far(&self, level: u32) -> bool {
        self.trail.level() - level > if self.acts_deep { 0 } else { MAX_JUMP }
    }

    /// Backtracks to the `level` of a conflict.
    pub(super) fn backtrack_to_conflict(&mut self, level: u32) {
        if self.is_far(level) && self.is_too_deep() {
            for lit in &self.trail.lits[self.trail.decisions[level as usize]..] {
                self.decider.postpone(lit.var());
                self.theories.acyclicity.review_phase(lit.var());
            }
        }
        self.backtrack(level);
    }
}
