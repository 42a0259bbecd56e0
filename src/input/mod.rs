//! Bytes to a header, annotations and validated clauses.
//!
//! [`open`] returns once the counts and the annotations are final. The clauses follow as a stream,
//! and an error in them comes only then. Nothing is allocated from a declared count.

mod annotation;
mod body;
mod colour;
mod comment;
mod counting;
mod decode;
mod doubts;
mod foreign;
mod header;
pub(crate) mod limits;
mod load;
mod names;
mod scan;
mod spool;
pub(crate) mod text;

use std::io::{Read, Write};

pub(crate) use annotation::{Annotation, Annotations, write_annotation};
pub(crate) use counting::Counting;
pub(crate) use doubts::Doubts;
pub(crate) use names::Names;
pub(crate) use spool::Spool;

use crate::error::{Error, ErrorKind, Monitor, Result, quoted};
use crate::literal::{Clauses, MAX_VARIABLE};
use crate::options::Options;
use annotation::Annotator;
use body::Counted;
use header::Declared;
use scan::Scanner;
use text::Text;

const RECOUNT: &str = "the input may be cut off; if it is whole, --relaxed recounts it";

pub(crate) enum Input<'a> {
    Dimacs(Box<Header>, Body<'a>),
    Script(ScriptText),
}

/// SMT-LIB, from its first mark on.
pub(crate) struct ScriptText {
    pub text: Vec<u8>,
    pub first_line: u64,
}

pub(crate) struct Header {
    pub variables: u32,
    pub clauses: u64,
    pub relations: Vec<Annotations>,
    /// The other comments, as lines.
    pub comments: Spool,
}

/// The clauses, and the comments among them.
pub(crate) enum Body<'a> {
    Unread(Box<Reader<'a>>),
    Spooled(Spool, Counting),
}

pub(crate) struct Reader<'a> {
    text: Text<'a>,
    relaxed: bool,
    declared: Option<Declared>,
    annotator: Annotator<'a>,
    counting: Counting,
    scanner: Scanner,
    monitor: &'a dyn Monitor,
    next_report: u64,
}

/// Reads the header, or all of a script. With `relaxed` it reads all clauses too, and spools them.
pub(crate) fn open<'a>(
    source: impl Read + 'a,
    options: &Options,
    monitor: &'a dyn Monitor,
) -> Result<Input<'a>> {
    let (annotator, mut text) = (Annotator::new(options, monitor)?, Text::open(source)?);
    while text.next_mark()? == Some(b'\n') {}
    if matches!(text.peek()?, Some(b'(' | b';')) {
        if let Some((name, _)) = options.relations.first() {
            let message = format!(
                "--relation names {}, but SMT-LIB has no annotations",
                quoted(name.as_bytes())
            );
            return Err(Error::new(ErrorKind::Usage, message, "leave the flag out"));
        }
        return Ok(Input::Script(ScriptText {
            first_line: text.line(),
            text: text.rest(limits::SCRIPT_BYTES)?,
        }));
    }
    let mut reader = Reader {
        annotator,
        text,
        relaxed: options.relaxed,
        declared: None,
        counting: Counting::default(),
        scanner: Scanner::default(),
        monitor,
        next_report: 0,
    };
    reader.read_header()?;
    let Some(Declared { variables, clauses, .. }) = reader.declared.filter(|_| !reader.relaxed)
    else {
        return reader.recount();
    };
    let (relations, comments) = reader.annotator.settle(variables)?;
    Ok(Input::Dimacs(
        Header { variables, clauses, relations, comments }.into(),
        Body::Unread(Box::new(reader)),
    ))
}

impl<'a> Reader<'a> {
    /// Reads the rest into a spool, and makes a header to fit it.
    fn recount(mut self) -> Result<Input<'a>> {
        let (monitor, first_clause, in_header) = (self.monitor, self.text.line(), self.declared);
        let mut spool = Spool::default();
        let Counted { clauses, variables } = self.read_body(&mut spool)?;
        let (relations, comments) = self.annotator.settle(MAX_VARIABLE)?;
        self.annotator.conclude(u64::MAX);
        let annotations = || relations.iter().flat_map(|relation| &relation.list);
        let late = || annotations().map(|it| it.line).filter(|&line| line >= first_clause);
        if let Some(first) = late().min() {
            let message =
                format!("took {} annotation(s) from after the first clause", late().count());
            monitor.warning(Some(first), &message);
        }
        let variables = annotations()
            .map(|it| it.lit.var().0)
            .chain(self.declared.map(|it| it.variables))
            .fold(variables, u32::max);
        let mended = format!("recounted it as `p cnf {variables} {clauses}`");
        match in_header {
            None => monitor
                .warning(None, &format!("the `p` line is missing, late or unreadable; {mended}")),
            Some(p) if (p.variables, p.clauses) == (variables, clauses) => {}
            Some(p) => {
                let message = format!("`p cnf {} {}` is wrong; {mended}", p.variables, p.clauses);
                monitor.warning(Some(p.line), &message);
            }
        }
        Ok(Input::Dimacs(
            Header { variables, clauses, relations, comments }.into(),
            Body::Spooled(spool, self.counting),
        ))
    }

    fn report_progress(&mut self) {
        let megabytes = self.text.offset() >> 20;
        if megabytes >= self.next_report {
            self.monitor.progress(format_args!("reading: {megabytes} MiB"));
            self.next_report = megabytes + 8;
        }
    }
}

impl Body<'_> {
    /// Validates the clauses and writes them in canonical form.
    pub fn copy_to(self, out: &mut impl Write) -> Result<Counting> {
        match self {
            Body::Unread(mut reader) => {
                let first_clause = reader.text.line();
                reader.read_body(out)?;
                reader.annotator.conclude(first_clause);
                Ok(reader.counting)
            }
            Body::Spooled(spool, counting) => spool.copy_to(out).map(|()| counting),
        }
    }

    /// Validates the clauses and keeps them; the comments among them go to `comments`.
    pub fn load(self, comments: impl Write) -> Result<(Clauses, Counting)> {
        let mut loader = load::Loader::new(comments);
        let counting = self.copy_to(&mut loader)?;
        Ok((loader.clauses, counting))
    }
}

fn undeclared(variable: u32, declared: u32, line: u64) -> Error {
    let message = format!("variable {variable} is above the {declared} that the `p` line declares");
    Error::input(line, message, "correct the `p` line, or let --relaxed recount it")
}
