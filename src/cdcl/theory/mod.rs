//! What the search knows beyond its clauses: one graph for all equalities, one for all arcs, and the
//! triangles of dense total orders.

pub(super) mod acyclicity;
pub(super) mod equality;
pub(crate) mod escape;
pub(super) mod interface;
pub(super) mod triangles;

use super::trail::{Conflict, Reason, Source, Trail};
use crate::literal::{Lit, Var};
use acyclicity::Acyclicity;
use equality::Equality;
use escape::Escape;
use interface::Theory;
use triangles::Triangles;

#[derive(Default)]
pub(super) struct Theories {
    pub equality: Equality,
    pub acyclicity: Acyclicity,
    pub triangles: Triangles,
    pub escape: Escape,
    /// The counts of the graphs that these took the place of.
    pub earlier: [u64; 4],
}

impl Theories {
    pub fn details(&self) -> [(&'static str, u64); 4] {
        let Theories { equality, acyclicity, triangles, escape, earlier } = self;
        [
            ("equality_conflicts", earlier[0] + equality.conflicts),
            ("equality_propagations", earlier[1] + equality.propagations),
            (
                "acyclicity_conflicts",
                earlier[2] + acyclicity.conflicts + triangles.conflicts + escape.conflicts,
            ),
            (
                "acyclicity_propagations",
                earlier[3] + acyclicity.propagations + triangles.propagations,
            ),
        ]
    }

    /// The work since the last call, in ticks.
    pub fn take_ticks(&mut self) -> u64 {
        (self.acyclicity.take_steps() + std::mem::take(&mut self.escape.steps)) / 2
            + std::mem::take(&mut self.triangles.steps)
    }
}

impl Theory for Theories {
    #[inline]
    fn propagate(&mut self, trail: &mut Trail) -> Result<(), Conflict> {
        let length = trail.lits.len();
        self.equality.propagate(trail)?;
        if trail.lits.len() == length {
            self.triangles.propagate(trail)?;
        }
        if trail.lits.len() == length {
            self.acyclicity.propagate(trail)?;
        }
        if trail.lits.len() == length {
            self.escape.propagate(trail)?;
        }
        Ok(())
    }

    fn explain(&mut self, var: Var, trail: &Trail, out: &mut Vec<Lit>) {
        match trail.of(var).reason {
            Reason::Theory(Source::Equality) => self.equality.explain(var, trail, out),
            Reason::Theory(Source::Triangles) => self.triangles.explain(var, trail, out),
            _ => self.acyclicity.explain(var, trail, out),
        }
    }

    fn backtrack(&mut self, length: usize) {
        self.equality.backtrack(length);
        self.acyclicity.backtrack(length);
        self.triangles.backtrack(length);
        self.escape.backtrack(length);
    }

    #[inline]
    fn advise(&mut self, lit: Lit, trail: &mut Trail) -> Option<Lit> {
        let lit = self.equality.advise(lit, trail)?;
        self.acyclicity.advise(lit, trail)
    }
}
