//! What the search knows beyond its clauses: one graph for all equalities, one for all arcs, one
//! for the pairs of partial orders and preorders, the triangles of dense relations, and subtour
//! cuts. The triangles run with the clauses. The others propagate the cheapest first, and each only
//! when the clauses and the theories before it have nothing left to do.

pub(super) mod acyclicity;
mod arcs;
pub(super) mod equality;
pub(super) mod interface;
pub(super) mod shortcuts;
pub(crate) mod subtour;
pub(super) mod triangles;

use std::mem::take;

use super::trail::{Conflict, Reason, TheoryKind, Trail};
use crate::base::literal::{Lit, Var};
use acyclicity::Acyclicity;
use equality::Equality;
use interface::Theory;
use shortcuts::Shortcuts;
use subtour::Subtours;
use triangles::Triangles;

#[derive(Default)]
pub(super) struct Theories {
    pub equality: Equality,
    pub acyclicity: Acyclicity,
    pub shortcuts: Shortcuts,
    pub triangles: Triangles,
    pub subtours: Subtours,
    /// The counts of earlier theories, which `set_graphs` replaced.
    pub earlier: Counts,
}

#[derive(Clone, Copy, Default)]
pub(in crate::search::cdcl) struct Counts {
    pub equality_conflicts: u64,
    pub equality_propagations: u64,
    pub acyclicity_conflicts: u64,
    pub acyclicity_propagations: u64,
}

impl Theories {
    pub fn counts(&self) -> Counts {
        let Theories { equality, acyclicity, shortcuts, triangles, subtours, earlier } = self;
        let order_conflicts = acyclicity.conflicts + shortcuts.conflicts + subtours.conflicts;
        let order_propagations = acyclicity.propagations + shortcuts.propagations;
        let mut counts = Counts {
            equality_conflicts: earlier.equality_conflicts + equality.conflicts,
            equality_propagations: earlier.equality_propagations + equality.propagations,
            acyclicity_conflicts: earlier.acyclicity_conflicts + order_conflicts,
            acyclicity_propagations: earlier.acyclicity_propagations + order_propagations,
        };
        triangles.add_counts(&mut counts);
        counts
    }

    /// The work since the last call, in ticks.
    pub fn take_ticks(&mut self) -> u64 {
        let Theories { equality, acyclicity, shortcuts, triangles, subtours, earlier: _ } = self;
        // These steps scan lists, so two of them take about one tick.
        let scans = take(&mut equality.steps)
            + acyclicity.take_steps()
            + shortcuts.take_steps()
            + take(&mut subtours.steps);
        scans / 2 + take(&mut triangles.steps)
    }
}

impl Theory for Theories {
    #[inline]
    fn propagate(&mut self, trail: &mut Trail) -> Result<(), Conflict> {
        let length = trail.lits.len();
        self.equality.propagate(trail)?;
        if trail.lits.len() == length {
            self.acyclicity.propagate(trail)?;
        }
        if trail.lits.len() == length {
            self.shortcuts.propagate(trail)?;
        }
        if trail.lits.len() == length {
            self.subtours.propagate(trail)?;
        }
        Ok(())
    }

    fn explain(&mut self, var: Var, trail: &Trail, out: &mut Vec<Lit>) {
        match trail.of(var).reason {
            Reason::Theory(TheoryKind::Equality) => self.equality.explain(var, trail, out),
            Reason::Theory(TheoryKind::Shortcuts) => self.shortcuts.explain(var, trail, out),
            _ => self.acyclicity.explain(var, trail, out),
        }
    }

    fn backtrack(&mut self, length: usize) {
        self.equality.backtrack(length);
        self.acyclicity.backtrack(length);
        self.shortcuts.backtrack(length);
        self.triangles.backtrack(length);
        self.subtours.backtrack(length);
    }

    #[inline]
    fn advise(&mut self, lit: Lit, trail: &mut Trail) -> Option<Lit> {
        let lit = self.equality.advise(lit, trail)?;
        // A pair of a partial order is an arc too, but it should not be true just because it fits.
        let fitting = self.acyclicity.advise(lit, trail)?;
        self.shortcuts.advise(fitting, trail)
    }
}
