//! Writes a DRAT proof, in the numbering of the filter's output.
//!
//! Reasoning about equality needs no line of its own. Whatever a cycle implies, unit propagation
//! finds on the triangles of a chordal completion, one ear of the cycle at a time.

use std::io::{self, Write};

use crate::encoding::Sink;
use crate::filter::ClauseWriter;
use crate::literal::{Lit, Var};

#[derive(Default)]
pub(super) struct Proof<'a> {
    out: Option<ClauseWriter<&'a mut dyn Write>>,
    /// The number outside for each variable of the solver.
    pub outside: Vec<Var>,
    line: Vec<Lit>,
}

impl<'a> Proof<'a> {
    pub fn new(out: Option<&'a mut dyn Write>) -> Self {
        Proof { out: out.map(ClauseWriter::new), outside: Vec::new(), line: Vec::new() }
    }

    pub fn add(&mut self, lits: &[Lit]) -> io::Result<()> {
        self.write(b"", lits)
    }

    pub fn delete(&mut self, lits: &[Lit]) -> io::Result<()> {
        self.write(b"d ", lits)
    }

    fn write(&mut self, prefix: &[u8], lits: &[Lit]) -> io::Result<()> {
        let Some(out) = &mut self.out else { return Ok(()) };
        self.line.clear();
        self.line
            .extend(lits.iter().map(|lit| self.outside[lit.var().index()].lit(lit.is_positive())));
        out.write_all(prefix)?;
        out.clause(&self.line)
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.out.as_mut().map_or(Ok(()), Write::flush)
    }
}
