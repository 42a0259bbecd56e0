//! Moves watches to literals that are true in a model, when a caller asks for one model after
//! another.
//!
//! Propagation leaves a watch on a false literal if its blocker is true, and so visits that watch
//! in every call. With a blocking clause for each earlier model, that is quadratic. A clause that
//! is watched by true literals is not visited until one of them flips, and variables that are
//! decided early flip least often.

use super::Search;
use super::propagate::Watch;

impl Search {
    /// Every variable must have a value.
    pub(super) fn rewatch(&mut self) {
        let assumed = self.assumption_level();
        for position in self.trail.facts()..self.trail.lits.len() {
            let falsified = !self.trail.lits[position];
            if self.watches[falsified.index()].len() < self.thresholds.min_rewatched_list {
                continue;
            }
            let mut watches = std::mem::take(&mut self.watches[falsified.index()]);
            watches.retain(|&Watch { clause, .. }| {
                self.ticks += 1;
                let (lits, _) = self.arena.open(clause);
                // An assumption has the lowest level, but may flip in every call.
                let unsteadiness = |&place: &usize| {
                    let level = self.trail.of(lits[place].var()).level;
                    (level == assumed, level)
                };
                let true_places = (2..lits.len()).filter(|&place| self.trail.is_true(lits[place]));
                let Some(place) = true_places.min_by_key(unsteadiness) else { return true };
                let own = usize::from(lits[1] == falsified);
                lits.swap(own, place);
                self.watches[lits[own].index()].push(Watch { blocker: lits[1 - own], clause });
                false
            });
            self.watches[falsified.index()] = watches;
        }
    }
}
