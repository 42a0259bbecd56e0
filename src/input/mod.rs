//! Bytes to a header, annotations and validated clauses.
//!
//! [`open`] returns once the counts and the annotations are final. The clauses follow as a stream,
//! and an error in them comes only then. Nothing is allocated from a declared count.

mod annotation;
mod body;
mod comment;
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

pub(crate) use doubts::Doubts;
pub(crate) use names::Names;
pub(crate) use spool::Spool;

use crate::error::{Error, Monitor, Result};
use crate::literal::{Clauses, Lit};
use header::Declared;
use scan::Scanner;
use text::Text;

const RECOUNT: &str = "the input may be cut off; if it is whole, --relaxed recounts it";

/// Says that `lit` means "the two elements at `ends` are equal".
#[derive(Clone, Copy)]
pub(crate) struct Annotation {
    pub ends: [u32; 2],
    pub lit: Lit,
    pub line: u64,
}

#[derive(Default)]
pub(crate) struct Annotations {
    pub names: Names,
    pub list: Vec<Annotation>,
}

#[derive(Default)]
pub(crate) struct Header {
    pub variables: u32,
    pub clauses: u64,
    pub annotations: Annotations,
    /// The other comments, as lines.
    pub comments: Spool,
}

/// The clauses, and the comments among them.
pub(crate) enum Body<'a> {
    Unread(Box<Reader<'a>>),
    Spooled(Spool),
}

pub(crate) struct Reader<'a> {
    text: Text<'a>,
    relaxed: bool,
    declared: Option<Declared>,
    doubts: Doubts<'a>,
    scanner: Scanner,
    next_report: u64,
}

/// Reads the header. With `relaxed` that takes the whole input, whose clauses are spooled.
pub(crate) fn open<'a>(
    source: impl Read + 'a,
    relaxed: bool,
    monitor: &'a dyn Monitor,
) -> Result<(Header, Body<'a>)> {
    let (text, doubts) = (Text::open(source)?, Doubts::new(monitor));
    let scanner = Scanner::default();
    let mut reader = Reader { text, relaxed, declared: None, doubts, scanner, next_report: 0 };
    let mut header = Header::default();
    reader.read_header(&mut header)?;
    let Some(declared) = reader.declared.filter(|_| !relaxed) else {
        let spool = reader.recount(&mut header)?;
        return Ok((header, Body::Spooled(spool)));
    };
    (header.variables, header.clauses) = (declared.variables, declared.clauses);
    match header.annotations.list.iter().find(|it| it.lit.var().0 > declared.variables) {
        Some(it) => Err(undeclared(it.lit.var().0, declared.variables, it.line)),
        None => Ok((header, Body::Unread(Box::new(reader)))),
    }
}

impl Reader<'_> {
    /// Reads the rest into a spool, and mends the header to fit it.
    fn recount(&mut self, header: &mut Header) -> Result<Spool> {
        let monitor = self.doubts.monitor;
        let (early, in_header) = (header.annotations.list.len(), self.declared);
        let mut spool = Spool::default();
        let counted = self.read_body(&mut header.annotations, &mut spool)?;
        let annotations = &header.annotations.list;
        if let late @ [first, ..] = &annotations[early..] {
            let message = format!("took {} annotation(s) from after the first clause", late.len());
            monitor.warning(Some(first.line), &message);
        }
        let variables = annotations
            .iter()
            .map(|it| it.lit.var().0)
            .chain(self.declared.map(|it| it.variables))
            .fold(counted.variables, u32::max);
        (header.variables, header.clauses) = (variables, counted.clauses);
        let mended = format!("recounted it as `p cnf {variables} {}`", counted.clauses);
        match in_header {
            None => monitor
                .warning(None, &format!("the `p` line is missing, late or unreadable; {mended}")),
            Some(p) if (p.variables, p.clauses) == (variables, counted.clauses) => {}
            Some(p) => {
                let message = format!("`p cnf {} {}` is wrong; {mended}", p.variables, p.clauses);
                monitor.warning(Some(p.line), &message);
            }
        }
        Ok(spool)
    }

    fn report_progress(&mut self) {
        let megabytes = self.text.offset() >> 20;
        if megabytes >= self.next_report {
            self.doubts.monitor.progress(format_args!("reading: {megabytes} MiB"));
            self.next_report = megabytes + 8;
        }
    }
}

impl Body<'_> {
    /// Validates the clauses and writes them in canonical form.
    pub fn copy_to(self, out: &mut impl Write) -> Result<()> {
        match self {
            Body::Unread(mut reader) => {
                reader.read_body(&mut Annotations::default(), out).map(drop)
            }
            Body::Spooled(spool) => spool.copy_to(out),
        }
    }

    /// Validates the clauses and keeps them; the comments among them go to `comments`.
    pub fn load(self, comments: impl Write) -> Result<Clauses> {
        let mut loader = load::Loader::new(comments);
        self.copy_to(&mut loader)?;
        Ok(loader.clauses)
    }
}

fn undeclared(variable: u32, declared: u32, line: u64) -> Error {
    let message = format!("variable {variable} is above the {declared} that the `p` line declares");
    Error::input(line, message, "correct the `p` line, or let --relaxed recount it")
}
