//! Checks the invariants that the other modules state. Each check reads the whole state, so they
//! run only in the tests and under the fuzzer, at every model and before every technique.

use super::Search;
use super::trail::Reason;
use crate::base::literal::Lit;

impl Search {
    /// Propagation must be done.
    #[inline]
    pub(super) fn debug_check(&self) {
        if cfg!(any(test, fuzzing)) {
            self.check_levels();
            self.check_reasons();
            self.check_watches();
            self.theories.acyclicity.check_order(&self.trail);
            self.theories.triangles.check_closure(&self.trail);
            self.theories.shortcuts.check_paths(&self.trail);
            self.theories.equality.check_classes(&self.trail);
        }
    }

    fn check_levels(&self) {
        assert!(self.trail.decisions.is_sorted() && self.propagated == self.trail.lits.len());
        for (position, &lit) in self.trail.lits.iter().enumerate() {
            let assigned = self.trail.of(lit.var());
            let level = self.trail.decisions.partition_point(|&start| start <= position);
            assert!(self.trail.is_true(lit) && !self.eliminated.is_gone(lit.var()));
            assert_eq!((assigned.position as usize, assigned.level as usize), (position, level));
        }
    }

    /// The reason of a fact is never read, and its clause may be gone.
    fn check_reasons(&self) {
        let facts = self.trail.facts();
        for (position, &lit) in self.trail.lits.iter().enumerate().skip(facts) {
            let was_false = |other: Lit| {
                self.trail.is_false(other)
                    && (self.trail.of(other.var()).position as usize) < position
            };
            match self.trail.of(lit.var()).reason {
                Reason::Short(others) => assert!(others.into_iter().all(was_false)),
                Reason::Clause(clause) => {
                    let lits = self.arena.lits(clause);
                    assert!(lits.contains(&lit));
                    assert!(lits.iter().all(|&other| other == lit || was_false(other)));
                }
                Reason::None | Reason::Theory(_) => {}
            }
        }
    }

    /// Each clause of the arena is watched by its first two literals and no others, and no clause
    /// is false.
    fn check_watches(&self) {
        for lits in self.short.iter() {
            assert!(!lits.iter().all(|&lit| self.trail.is_false(lit)));
        }
        let mut watched = 0;
        for (lit, watches) in (0..).map(Lit::from_index).zip(&self.watches) {
            for watch in watches {
                if !self.arena.info(watch.clause).garbage {
                    let lits = self.arena.lits(watch.clause);
                    assert!(lits[..2].contains(&lit) && lits.contains(&watch.blocker));
                    assert!(!lits.iter().all(|&other| self.trail.is_false(other)));
                    watched += 1;
                }
            }
        }
        assert_eq!(watched, 2 * self.arena.iter().count());
    }
}
