//! A problem from whichever format it has, and back to annotated DIMACS.

use std::io::{self, Read, Write};

use super::ClauseWriter;
use crate::encoding::{Mapped, Sink};
use crate::error::{Monitor, Result};
use crate::input::{self, Input};
use crate::options::Options;
use crate::problem::Problem;
use crate::relation::{self, Drawing, Edge, Relation};
use crate::smt;

impl Problem {
    /// Reads annotated DIMACS or SMT-LIB, as the filter does.
    ///
    /// # Errors
    ///
    /// If the input cannot be read, is malformed, or is past a limit.
    pub fn read(source: impl Read, options: &Options, monitor: &dyn Monitor) -> Result<Self> {
        match input::open(source, options, monitor)? {
            Input::Dimacs(header, body) => {
                let relations = relation::from_header(header.relations, monitor);
                Ok(Problem::numbered(header.variables, body.load(io::sink())?.0, relations))
            }
            Input::Script(script) => smt::translate(&script, monitor),
        }
    }

    /// Writes the problem as annotated DIMACS, without transitivity clauses.
    ///
    /// # Errors
    ///
    /// If `out` fails.
    pub fn write(&self, out: impl Write) -> Result<()> {
        let (mut out, outside) = (ClauseWriter::new(out), |lit| self.numbering.outside(lit));
        let edges = |it: &Relation| {
            it.edges().map(|edge| Edge { lit: outside(edge.lit), ..edge }).collect()
        };
        Drawing(self.relations.iter().map(|it| (it, edges(it))).collect()).write_map(&mut out)?;
        writeln!(out, "p cnf {} {}", self.numbering.declared, self.clauses.len())?;
        let mut sink = Mapped::new(&mut out, outside);
        self.clauses.iter().try_for_each(|clause| sink.clause(clause))?;
        Ok(out.flush()?)
    }
}
