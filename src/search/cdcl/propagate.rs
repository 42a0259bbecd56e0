//! Unit propagation over short clauses and two watched literals, interleaved with the theories.
//!
//! Invariant: when propagation is done, a clause with a false watch has a true literal that was
//! assigned at no higher level, unless it was learned far above where it propagates.

use super::Search;
use super::arena::{ClauseRef, Info};
use super::theory::interface::Theory;
use super::trail::{Conflict, Reason};
use crate::base::literal::Lit;

/// An entry in a literal's watch list: a clause to visit when that literal becomes false.
#[derive(Clone, Copy)]
pub(super) struct Watch {
    /// Another literal of the clause. While it is true, the clause need not be read.
    pub blocker: Lit,
    pub clause: ClauseRef,
}

impl Search {
    /// Stores a clause, and returns it as a reason for its first literal. If it is watched, that is
    /// by its first two literals.
    #[inline]
    pub(super) fn attach(&mut self, lits: &[Lit], info: Info) -> Reason {
        debug_assert!(lits.len() >= 2 && lits[0].var() != lits[1].var());
        let has_room =
            |&lit: &Lit| self.short.occurrences(lit) < self.thresholds.max_short_occurrences;
        let [first, second, third] = match *lits {
            [a, b] => [a, b, Lit::FALSE],
            [a, b, c] if lits.iter().all(has_room) => [a, b, c],
            _ => {
                let clause = self.arena.add(lits, info);
                self.watches[lits[0].index()].push(Watch { blocker: lits[1], clause });
                self.watches[lits[1].index()].push(Watch { blocker: lits[0], clause });
                return Reason::Clause(clause);
            }
        };
        self.short.add([first, second, third]);
        Reason::Short([second, third])
    }

    /// Propagates to a fixpoint. Each literal goes through the triangles of a dense relation, its
    /// short clauses and its watches, before the next has its turn. Letting the cheap ones run ahead
    /// adds conflicts. The other theories cost more, and wait until the clauses have nothing left.
    pub(super) fn propagate(&mut self) -> Result<(), Conflict> {
        // Where decisions are nearly always right, looking for implied arcs costs more than it saves.
        self.theories.acyclicity.only_checks = self.is_following_phases || self.is_too_deep();
        loop {
            while let Some(&lit) = self.trail.lits.get(self.propagated) {
                self.propagated += 1;
                self.counters.propagations += 1;
                self.ticks += 1 + self.short.occurrences(!lit).div_ceil(8) as u64;
                self.theories.triangles.follow(self.propagated - 1, &mut self.trail)?;
                self.short.propagate(!lit, &mut self.trail)?;
                self.visit_watches(!lit)?;
            }
            let result = self.theories.propagate(&mut self.trail);
            self.ticks += self.theories.take_ticks();
            if let Some(supports) = self.theories.subtours.last_cut.take() {
                self.proof.cut(supports);
            }
            result?;
            if self.propagated == self.trail.lits.len() {
                return Ok(());
            }
        }
    }

    #[inline]
    fn visit_watches(&mut self, falsified: Lit) -> Result<(), Conflict> {
        if self.watches[falsified.index()].is_empty() {
            return Ok(());
        }
        let mut watches = std::mem::take(&mut self.watches[falsified.index()]);
        let (mut next, mut kept, mut result) = (0, 0, Ok(()));
        self.ticks += 1 + watches.len() as u64 / 8;
        while let Some(&watch @ Watch { blocker, clause }) = watches.get(next) {
            watches[kept] = watch;
            (next, kept) = (next + 1, kept + 1);
            if self.trail.is_true(blocker) {
                continue;
            }
            self.ticks += 1;
            let (lits, searched) = self.arena.open(clause);
            let other =
                Lit::from_index((lits[0].index() ^ lits[1].index() ^ falsified.index()) as u32);
            if self.trail.is_true(other) {
                watches[kept - 1].blocker = other;
                continue;
            }
            // Resuming the last search for a watch keeps a long clause from taking quadratic time.
            let usable = |at: &usize| !self.trail.is_false(lits[*at]);
            let middle = searched.index();
            if let Some(at) = (middle..lits.len()).find(usable).or_else(|| (2..middle).find(usable))
            {
                let replacement = lits[at];
                *searched = Lit::from_index(at as u32);
                if self.trail.is_true(replacement) {
                    watches[kept - 1].blocker = replacement;
                    continue;
                }
                (lits[0], lits[1], lits[at]) = (other, replacement, falsified);
                self.watches[replacement.index()].push(Watch { blocker: other, clause });
                kept -= 1;
            } else if self.trail.is_false(other) {
                result = Err(Conflict { lits: lits.to_vec() });
                self.note_use(clause);
                break;
            } else {
                self.trail.assign(other, Reason::Clause(clause));
            }
        }
        watches.drain(kept..next);
        self.watches[falsified.index()] = watches;
        result
    }
}
