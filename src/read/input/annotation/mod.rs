//! Sorts comments into declarations, annotations and the rest.
//!
//! A declaration may follow the annotations that it gives a meaning, so whatever is not understood
//! at once is *deferred*, and looked at again when the header is over. The rule then is: a comment
//! that mentions a relation's name with a pair is understood, or that pair is annotated elsewhere,
//! or there is a warning.

mod atom;
mod build;
mod catalogue;
mod declaration;
mod deferred;
mod escape;
mod graph;
mod label;
mod late;
mod mention;
mod remark;
mod review;
mod spelling;
mod strangers;
#[cfg(test)]
mod tests;
mod write;

pub(crate) use build::into_relations;
pub(super) use late::MOVE_UP;
pub(crate) use write::AnnotationWriter;

use super::Expectation;
use super::limits::{self, variable_in_range};
use super::text::{Text, plain_blanks, words};
use super::warnings::LineWarnings;
use crate::base::error::{Error, Monitor, Result, quoted};
use crate::base::literal::{Lit, MAX_VARIABLE, Var};
use crate::base::options::{Kind, Options};
use crate::formula::relation::names::Names;
use atom::Style;
use catalogue::{Catalogue, Declaration, Declared, E};
use deferred::DeferredComments;
use graph::OpenGraph;
use spelling::Spelled;
use strangers::Strangers;

/// Says that `lit` holds exactly when the relation does, from the first end to the second.
#[derive(Clone, Copy)]
pub(crate) struct Annotation {
    pub ends: [u32; 2],
    pub lit: Lit,
    /// Whether the line can only have been meant as an annotation.
    is_plain: bool,
    /// Whether nothing follows the second element, so that a note could be glued to it.
    is_open: bool,
    pub line: u64,
}

/// The annotations of one relation.
#[derive(Default)]
pub(crate) struct Annotations {
    pub name: String,
    pub kind: Kind,
    pub names: Names,
    pub list: Vec<Annotation>,
}

pub(super) struct Annotator<'a> {
    catalogue: Catalogue,
    /// By entry of the catalogue.
    relations: Vec<Annotations>,
    elements: usize,
    /// The annotations that were taken, wherever they stood, and their bytes.
    count: u64,
    bytes: u64,
    graph: Option<OpenGraph>,
    /// The line of the first `c graph` that had an arc.
    first_graph: Option<u64>,
    /// The first annotation of `e` whose spelling is not native.
    first_foreign_e: Option<u64>,
    deferred: DeferredComments,
    /// Whether the deferred comments may hold annotations.
    has_deferred: bool,
    has_annotations: bool,
    pub expectation: Expectation,
    strangers: Strangers,
    pub warnings: LineWarnings<'a>,
}

impl<'a> Annotator<'a> {
    pub fn new(
        options: &Options,
        expectation: Expectation,
        monitor: &'a dyn Monitor,
    ) -> Result<Self> {
        Ok(Annotator {
            catalogue: Catalogue::new(options)?,
            relations: Vec::new(),
            elements: 0,
            count: 0,
            bytes: 0,
            graph: None,
            first_graph: None,
            first_foreign_e: None,
            deferred: DeferredComments::default(),
            has_deferred: false,
            has_annotations: false,
            expectation,
            strangers: Strangers::default(),
            warnings: LineWarnings::new(monitor),
        })
    }

    /// Consumes the next comment. If it is not understood, [`Annotator::settle`] returns it later
    /// for the output.
    pub fn read(&mut self, text: &mut Text<'_>) -> Result<()> {
        if !self.understand(text)? {
            self.deferred.put(text, self.other_bytes(text))?;
        }
        Ok(())
    }

    /// The bytes of the header so far that were no annotations.
    pub fn other_bytes(&self, text: &Text<'_>) -> u64 {
        text.offset().saturating_sub(self.bytes)
    }

    /// Consumes the comment ahead if it is understood, and otherwise leaves it to be copied.
    pub fn read_late(&mut self, text: &mut Text<'_>) -> Result<bool> {
        let understood = self.understand(text)?;
        if !understood {
            self.deferred.note(text.line(), &text.rest_of_line()?.0[1..])?;
        }
        Ok(understood)
    }

    fn understand(&mut self, text: &mut Text<'_>) -> Result<bool> {
        let line = text.line();
        let (written, line_fits) = text.rest_of_line()?;
        let (length, comment) = (written.len(), &*plain_blanks(written));
        let understood = match self.catalogue.declare(&comment[1..], line)? {
            Some(Declaration::Of(entry)) => {
                limits::check_relations(self.catalogue.entries.len() - 1, line)?;
                self.has_deferred |= !self.deferred.is_empty();
                let entry = &self.catalogue.entries[entry];
                // A `none` declaration still holds for the output, so it is copied. So is a line
                // that may be prose.
                entry.kind.is_some()
                    && !matches!(entry.origin, Declared::Unknown(..) | Declared::Loose(_))
            }
            Some(Declaration::Malformed) => {
                let fix = "a declaration looks like `c relation equality NAME`";
                self.warnings.warn(line, || format!("{} is ignored: {fix}", quoted(comment)));
                false
            }
            None if self.graph_line(comment, line)? => true,
            None => match self.parse_counted(comment, line)? {
                Some(spelled) if self.defers(&spelled) => false,
                Some(spelled) => {
                    let is_taken = self.take(&spelled, line, line_fits)?;
                    if is_taken && !spelled.note.is_empty() {
                        self.deferred.note(line, spelled.note)?;
                    }
                    is_taken
                }
                None => false,
            },
        };
        if understood && line_fits {
            text.consume(length, 0);
        } else if understood {
            text.drain_line(|_| Ok(()))?;
        }
        Ok(understood)
    }

    fn parse<'t>(&self, comment: &'t [u8]) -> Option<Spelled<'t, usize>> {
        let spelled = spelling::parse(comment, &|name| self.catalogue.find(name))?;
        let entry = &self.catalogue.entries[spelled.atom.relation];
        let lacks_declaration =
            spelled.atom.style == Style::Glued && entry.origin == Declared::Default;
        (entry.kind.is_some() && !lacks_declaration).then_some(spelled)
    }

    /// As [`Annotator::parse`], within the limit that the header has.
    fn parse_counted<'t>(
        &mut self,
        comment: &'t [u8],
        line: u64,
    ) -> Result<Option<Spelled<'t, usize>>> {
        let spelled = self.parse(&comment[1..]);
        spelled.map(|spelled| self.count_bytes(comment, line).map(|()| spelled)).transpose()
    }

    fn count_bytes(&mut self, comment: &[u8], line: u64) -> Result<()> {
        self.bytes += comment.len() as u64 + 1;
        limits::check_annotations(self.count, self.bytes, line)
    }

    fn relation(&mut self, entry: usize) -> &mut Annotations {
        if entry >= self.relations.len() {
            self.relations.resize_with(entry + 1, Annotations::default);
        }
        &mut self.relations[entry]
    }

    /// Whether an annotation is in doubt until the other annotations are known. If only its last
    /// element is in doubt, the first is recorded.
    fn defers(&mut self, Spelled { atom, .. }: &Spelled<'_, usize>) -> bool {
        if atom.style == Style::Spaced {
            self.relation(atom.relation).names.intern(atom.pair[0]);
        }
        let must_wait = matches!(atom.style, Style::Spaced | Style::Remarked);
        self.has_deferred |= must_wait;
        must_wait
    }

    /// Adds an annotation, and returns false if it had to be ignored. `line_fits` is whether its entire
    /// line fitted in the window.
    fn take(&mut self, spelled: &Spelled<'_, usize>, line: u64, line_fits: bool) -> Result<bool> {
        let Spelled { atom, variable, .. } = spelled;
        let is_plain = atom.style == Style::Plain;
        let fits = line_fits && atom.pair.iter().all(|name| name.len() <= limits::NAME_BYTES);
        if !is_plain && (!fits || *variable > MAX_VARIABLE.into()) {
            return Ok(false);
        }
        if !fits {
            return Err(too_long(line));
        }
        let lit = Var(variable_in_range(*variable, line)?).lit(atom.positive);
        if atom.relation == E && !spelled.is_native {
            self.first_foreign_e = Some(self.first_foreign_e.unwrap_or(line).min(line));
        }
        self.count += 1;
        limits::check_annotations(self.count, self.bytes, line)?;
        let relation = self.relation(atom.relation);
        let before = relation.names.len();
        let ends = atom.pair.map(|name| relation.names.intern(&escape::decode(name)));
        relation.list.push(Annotation { ends, lit, is_plain, is_open: spelled.is_open, line });
        self.elements += relation.names.len() - before;
        if self.elements > limits::ELEMENTS {
            let what = "the number of elements";
            return Err(Error::exceeded(what, limits::ELEMENTS, "split the problem").at(line));
        }
        Ok(true)
    }

    /// If a comment was clearly meant as an annotation but cannot be read, the entry of its
    /// relation.
    fn near_miss(&self, comment: &[u8], line: u64) -> Result<Option<usize>> {
        let entry = mention::near_miss(&comment[1..], &|name| self.catalogue.find(name))
            .filter(|&entry| self.catalogue.entries[entry].kind.is_some());
        if entry.is_some() && words(comment).any(|word| word.len() > limits::NAME_BYTES) {
            return Err(too_long(line));
        }
        Ok(entry)
    }

    fn doubt(&mut self, comment: &[u8], line: u64, entry: usize) {
        let name = &self.catalogue.entries[entry].name;
        self.warnings.warn(line, || {
            let spellings = format!("`c {name}_1,2 7`, or `c {name}(\"any name\",b) 7`");
            format!("{} is ignored: an annotation looks like {spellings}", quoted(comment))
        });
    }
}

fn too_long(line: u64) -> Error {
    let limit = format!("{} bytes", limits::NAME_BYTES);
    Error::exceeded("an element's name", limit, "shorten the name").at(line)
}

/// The error for an undeclared `e` that may be a generator's name for something else.
fn doubtful_e(line: u64, reason: &str) -> Error {
    let hint = "say what it is with `--relation equality:e` or `--relation none:e`";
    Error::input(line, format!("`e` may not mean equality here: {reason}"), hint)
}

const FOREIGN_SPELLING: &str = "it is not declared, and other tools name variables in this way";
