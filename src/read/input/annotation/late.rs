//! Comments among the clauses that would have had a meaning in the header.
//!
//! A stream's encoding is planned by then. Ignoring such a line would drop a constraint, so it is
//! an error, and `--relaxed` reads the whole input first.

use super::catalogue::{Declared, E};
use super::{Annotator, FOREIGN_SPELLING, declaration, doubtful_e, graph};
use crate::base::error::{Error, Result, quoted};
use crate::base::options::Kind;
use crate::read::input::{Expectation, limits};

pub(in crate::read::input) const MOVE_UP: &str = "move it above the clauses, or use --relaxed";

impl Annotator<'_> {
    /// Fails if a late comment could constrain the problem.
    pub fn check_late(&mut self, comment: &[u8], line: u64) -> Result<()> {
        let text = &comment[1..];
        if let Some(spelled) = self.parse(text) {
            let is_doubtful = self.expectation == Expectation::ForeignFile
                && spelled.atom.relation == E
                && !spelled.is_native
                && self.catalogue.is_e_undeclared();
            if is_doubtful {
                return Err(doubtful_e(line, FOREIGN_SPELLING));
            }
            return Err(too_late("an annotation", line));
        }
        if graph::is_arc(text) {
            if self.has_graph() {
                return Err(too_late("an arc", line));
            }
            if self.catalogue.find(graph::NAME).is_none() {
                self.warn_of_stray_arc(comment, line);
            }
        } else if graph::is_start(text) {
            self.declare_late(graph::NAME, Some(Kind::Acyclic), line)?;
        } else if let Some((name, kind)) = declaration::intended(text) {
            self.check_late_declaration(name, kind, line)?;
            self.declare_late(name, kind, line)?;
            self.warnings.warn(line, || {
                let comment = quoted(comment);
                format!("{comment} is ignored, since it follows the first clause; {MOVE_UP}")
            });
        } else if let Some(entry) = self.near_miss(comment, line)? {
            self.doubt(comment, line, entry);
        } else {
            self.note_stranger(comment, line);
        }
        Ok(())
    }

    /// Fails if the name is a relation's, or if earlier comments annotate it. A flag overrides the
    /// file, so then the line makes no difference.
    fn check_late_declaration(&self, name: &[u8], kind: Option<Kind>, line: u64) -> Result<()> {
        let matters = match self.catalogue.find(name).map(|entry| &self.catalogue.entries[entry]) {
            Some(entry) if entry.origin == Declared::Flag => false,
            Some(entry) if kind.is_none() => entry.kind.is_some() && self.has_annotations,
            Some(_) => true,
            None => kind.is_some() && self.strangers.may_annotate(name),
        };
        if matters { Err(too_late("a declaration", line)) } else { Ok(()) }
    }

    /// Enters a new name, so that its annotations are noticed if they follow.
    fn declare_late(&mut self, name: &[u8], kind: Option<Kind>, line: u64) -> Result<()> {
        if self.catalogue.find(name).is_none() {
            self.catalogue.enter(name, kind, Declared::Line(line))?;
            limits::check_relations(self.catalogue.entries.len() - 1, line)?;
        }
        Ok(())
    }
}

fn too_late(what: &str, line: u64) -> Error {
    Error::input(line, format!("{what} after the first clause"), MOVE_UP)
}
