//! Handles a search that is deep but has few conflicts, as on a large and easy problem. Its time
//! goes into decisions, nearly all of which are independent of each other.
//!
//! Chronological backtracking avoids most long backjumps. But a conflict among early decisions
//! forces one. Repeating the undone decisions at once would rebuild the same long trail, only to
//! lose it at the next such conflict. So those variables are postponed until the others have been
//! decided. The topological order still remembers their values.

use super::Search;

/// A search is *too deep* if it has more decision levels than this for each conflict so far.
const MAX_LEVELS_PER_CONFLICT: u64 = 10;
/// In that test, the conflicts count as at least this many.
const MIN_CONFLICTS: u64 = 100;
/// A backjump over more levels than this is *far*, and is replaced by chronological backtracking.
/// Lost propagations slow a hard search down badly, so only a huge problem should reach this limit.
pub(super) const MAX_JUMP: u32 = 1000;

impl Search {
    /// Whether repeating all decisions would cost far more than the conflicts so far. Techniques
    /// that return to level 0 do not run in such a search.
    pub(super) fn is_too_deep(&self) -> bool {
        let conflicts = self.counters.conflicts.max(MIN_CONFLICTS);
        self.acts_deep || u64::from(self.trail.level()) > MAX_LEVELS_PER_CONFLICT * conflicts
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
