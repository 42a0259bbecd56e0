//! The `p` line and the clauses, validated and in canonical form.

mod assume;
mod body;
mod foreign;
mod header;
mod load;
mod recount;
mod requests;
mod scan;
mod survey;

use std::io::Write;

pub(crate) use requests::{Requests, copy_projected};

use super::annotation::{Annotations, Annotator};
use super::comment::Comments;
use super::text::{Spool, Text};
use crate::base::error::{Monitor, Result};
use crate::base::literal::{Clauses, MAX_VARIABLE};
use crate::base::options::{Format, Options};
use crate::formula::problem::{Form, Weight};
use assume::Assumptions;
use body::Counted;
use header::Declared;
use scan::Scanner;

const RECOUNT: &str = "the input may be cut off; if it is whole, --relaxed recounts it";

pub(crate) struct Header {
    pub form: Form,
    /// Without a `p` line these two are only what is known so far; see [`Summary`].
    pub variables: u32,
    pub clauses: u64,
    pub relations: Vec<Annotations>,
    pub comments: Comments,
}

/// What is known once the last clause has passed.
#[derive(Clone, Default)]
pub(crate) struct Summary {
    pub variables: u32,
    pub clauses: u64,
    pub requests: Requests,
}

/// The clauses, and the comments among them.
pub(crate) enum Body<'a> {
    Unread(Box<Reader<'a>>),
    Spooled(Spool, Summary),
}

pub(crate) struct Reader<'a> {
    text: Text<'a>,
    relaxed: bool,
    /// The format that the user gave, for an input that does not show its own.
    format: Option<Format>,
    form: Form,
    lacks_top: bool,
    /// The line of the first clause, as long as it is unclear whether clauses without a `p` line
    /// have weights.
    undecided: Option<u64>,
    declared: Option<Declared>,
    /// The highest variable of the header.
    variables: u32,
    annotator: Annotator<'a>,
    assumptions: Assumptions,
    requests: Requests,
    scanner: Scanner,
    monitor: &'a dyn Monitor,
    next_report: u64,
}

/// Reads the header. It reads all clauses too, and spools them, if the header must be fixed.
pub(super) fn open<'a>(
    text: Text<'a>,
    annotator: Annotator<'a>,
    options: &Options,
    monitor: &'a dyn Monitor,
) -> Result<(Header, Body<'a>)> {
    let mut reader = Reader {
        text,
        relaxed: options.relaxed,
        format: options.format,
        form: Form::Cnf,
        lacks_top: false,
        undecided: None,
        declared: None,
        variables: 0,
        annotator,
        assumptions: Assumptions::default(),
        requests: Requests::default(),
        scanner: Scanner::default(),
        monitor,
        next_report: 0,
    };
    reader.read_header()?;
    if reader.relaxed || reader.lacks_top {
        return reader.recount();
    }
    reader.settle_assumptions()?;
    let (declared, form) = (reader.declared, reader.form);
    let bound = declared.map_or(MAX_VARIABLE, |declared| declared.variables);
    let (relations, comments) =
        reader.annotator.settle(bound, declared.map(|declared| declared.line))?;
    let annotated = relations
        .iter()
        .flat_map(|relation| &relation.list)
        .map(|annotation| annotation.lit.var().0);
    let variables =
        annotated.fold(reader.variables, u32::max).max(reader.assumptions.highest(bound)?);
    reader.variables = variables;
    let clauses =
        declared.map_or(0, |declared| declared.clauses) + reader.assumptions.lits.len() as u64;
    let header = Header { form, variables, clauses, relations, comments };
    Ok((header, Body::Unread(Box::new(reader))))
}

impl Reader<'_> {
    fn report_progress(&mut self) {
        let megabytes = self.text.offset() >> 20;
        if megabytes >= self.next_report {
            self.monitor.progress(format_args!("reading: {megabytes} MiB"));
            self.next_report = megabytes + 8;
        }
    }
}

impl Body<'_> {
    /// Validates the clauses, and keeps them in a spool.
    pub fn spooled(self) -> Result<(Self, Summary)> {
        if let Body::Spooled(_, summary) = &self {
            let summary = summary.clone();
            return Ok((self, summary));
        }
        let mut spool = Spool::default();
        let summary = self.copy_to(&mut spool)?;
        Ok((Body::Spooled(spool, summary.clone()), summary))
    }

    /// Validates the clauses and writes them in canonical form.
    pub fn copy_to(self, out: &mut impl Write) -> Result<Summary> {
        match self {
            Body::Unread(mut reader) => {
                let first_clause = reader.text.line();
                let Counted { variables, clauses } = reader.read_body(out)?;
                reader.annotator.conclude(first_clause);
                reader.assumptions.write(reader.form, out)?;
                let clauses = clauses + reader.assumptions.lits.len() as u64;
                Ok(Summary { variables, clauses, requests: reader.requests })
            }
            Body::Spooled(spool, summary) => spool.copy_to(out).map(|()| summary),
        }
    }

    /// Validates the clauses and keeps them, with their weights if `form` has any. The comments
    /// among them go to `comments`.
    pub fn load(self, form: Form, comments: impl Write) -> Result<(Clauses, Vec<Weight>, Summary)> {
        let mut loader = load::Loader::new(comments, form != Form::Cnf);
        let summary = self.copy_to(&mut loader)?;
        Ok((loader.clauses, loader.weights, summary))
    }
}
