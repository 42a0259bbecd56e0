//! What only weak arcs need: ties, and the search for a strict arc on a cycle.

use super::Acyclicity;
use crate::formula::relation::walk::Step;
use crate::search::cdcl::theory::arcs::{Arcs, BACKWARD, FORWARD};

impl Acyclicity {
    /// A strict arc on the cycle that the `closing` arc forms with the `new` one, and with the walks that
    /// have started from the ends of the new one.
    #[inline]
    pub(super) fn strict_arc_of_walks(&self, new: u32, closing: u32) -> Option<u32> {
        let Arcs { all, walks, .. } = &self.arcs;
        let walked = |direction: usize| {
            let (mut at, start) =
                (all[closing as usize].ends[direction], all[new as usize].ends[1 - direction]);
            std::iter::from_fn(move || {
                let arc = (at != start).then(|| walks[direction].arc_to(at))?;
                at = all[arc as usize].ends[direction];
                Some(arc)
            })
        };
        let mut cycle = [closing, new].into_iter().chain(walked(FORWARD)).chain(walked(BACKWARD));
        cycle.find(|&arc| !self.is_weak[arc as usize])
    }

    /// Fixes the order for a weak `arc` that closes a cycle. If a strict arc lies on such a cycle,
    /// it returns that arc instead, and changes nothing.
    pub(super) fn tie_cycles(&mut self, arc: u32) -> Option<u32> {
        let Arcs { all, present, walks: [ahead, on_cycle], .. } = &mut self.arcs;
        let [from, to] = all[arc as usize].ends;
        let highest = self.ranks.of(from);
        ahead.start([to]);
        while ahead.advance(&present[FORWARD], |step| self.ranks.of(step.to) <= highest) {}
        on_cycle.start([from]);
        let is_strict = |step: &&Step| !self.is_weak[step.arc as usize] && ahead.has(step.to);
        while let Some(vertex) = on_cycle.peek() {
            if let Some(step) = present[BACKWARD][vertex as usize].iter().find(is_strict) {
                return Some(step.arc);
            }
            on_cycle.advance(&present[BACKWARD], |step| ahead.has(step.to));
        }
        ahead.reached.retain(|&vertex| !on_cycle.has(vertex));
        self.ranks.shift(&mut ahead.reached, from, true);
        self.ranks.tie(&on_cycle.reached, from);
        None
    }
}
