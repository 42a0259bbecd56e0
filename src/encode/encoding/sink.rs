//! Where clauses go as they are made.

use std::io;

use crate::base::literal::Lit;

/// Takes clauses.
pub(crate) trait Sink {
    fn clause(&mut self, lits: &[Lit]) -> io::Result<()>;

    /// Any two edges of a triangle imply the third.
    fn triangle(&mut self, [a, b, c]: [Lit; 3]) -> io::Result<()> {
        self.clause(&[!a, !b, c])?;
        self.clause(&[!a, b, !c])?;
        self.clause(&[a, !b, !c])
    }
}

impl<F: FnMut(&[Lit]) -> io::Result<()>> Sink for F {
    fn clause(&mut self, lits: &[Lit]) -> io::Result<()> {
        self(lits)
    }
}

/// Passes clauses on with each literal replaced.
pub(crate) struct Mapped<'a, S, F> {
    sink: &'a mut S,
    map: F,
    clause: Vec<Lit>,
}

impl<'a, S: Sink, F: Fn(Lit) -> Lit> Mapped<'a, S, F> {
    pub fn new(sink: &'a mut S, map: F) -> Self {
        Mapped { sink, map, clause: Vec::new() }
    }
}

impl<S: Sink, F: Fn(Lit) -> Lit> Sink for Mapped<'_, S, F> {
    fn clause(&mut self, lits: &[Lit]) -> io::Result<()> {
        self.clause.clear();
        self.clause.extend(lits.iter().copied().map(&self.map));
        self.sink.clause(&self.clause)
    }

    fn triangle(&mut self, lits: [Lit; 3]) -> io::Result<()> {
        self.sink.triangle(lits.map(&self.map))
    }
}
