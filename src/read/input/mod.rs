//! Bytes to a header, annotations and validated clauses.
//!
//! [`open`] returns once the annotations are final, and the counts if the format has any. The
//! clauses follow as a stream, and an error in them comes only then. Nothing is allocated from a
//! declared count.

mod annotation;
mod clasp;
mod clauses;
mod comment;
pub(crate) mod limits;
pub(crate) mod text;
mod warnings;

use std::io::Read;

pub(crate) use annotation::{AnnotationWriter, into_relations};
pub(crate) use clauses::{Body, Header, Requests, Summary, copy_projected};
pub(crate) use comment::Comments;
pub(crate) use text::Spool;

use crate::base::error::{Error, ErrorKind, Monitor, Result, quoted};
use crate::base::options::Options;
use annotation::Annotator;
use text::Text;

pub(crate) enum Input<'a> {
    Dimacs(Box<Header>, Body<'a>),
    Script(ScriptText),
}

/// SMT-LIB, from its first mark on.
pub(crate) struct ScriptText {
    pub text: Vec<u8>,
    pub first_line: u64,
}

/// What a command expects of the comments in its input.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Expectation {
    /// It has nothing to do without annotations, so their absence gets a warning.
    Annotations,
    /// It solves or checks any formula. Only comments that look like annotations get a warning.
    AnyFormula,
    /// The user has said that the file has a triple loop, so annotations are not missed.
    Loop,
    /// The file may have been written for another tool. A comment constrains it only if that was
    /// plainly meant.
    ForeignFile,
}

/// Reads the header, or all of a script.
pub(crate) fn open<'a>(
    source: impl Read + 'a,
    options: &Options,
    expectation: Expectation,
    monitor: &'a dyn Monitor,
) -> Result<Input<'a>> {
    let annotator = Annotator::new(options, expectation, monitor)?;
    let mut text = Text::open(source)?;
    while text.next_mark()? == Some(b'\n') {}
    if matches!(text.peek()?, Some(b'(' | b';')) {
        if let Some((name, _)) = options.relations.first() {
            let name = quoted(name.as_bytes());
            let message = format!("--relation names {name}, but SMT-LIB has no annotations");
            return Err(Error::new(ErrorKind::Usage, message, "leave the flag out"));
        }
        let first_line = text.line();
        return Ok(Input::Script(ScriptText {
            first_line,
            text: text.rest(limits::SCRIPT_BYTES)?,
        }));
    }
    clauses::open(text, annotator, options, monitor)
        .map(|(header, body)| Input::Dimacs(header.into(), body))
}
