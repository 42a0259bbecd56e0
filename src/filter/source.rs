//! Opens an input, and reads as much of it as planning needs. Also reads and writes a
//! [`Problem`].

use std::io::{self, Read, Write};

use super::draw::Drawing;
use crate::base::error::{Error, ErrorKind, Monitor, Result};
use crate::base::literal::Clauses;
use crate::base::numbering::Numbering;
use crate::base::options::Options;
use crate::encode::writer::ClauseWriter;
use crate::formula::problem::Problem;
use crate::pipeline::steps::Steps;
use crate::read::input::{self, Comments, Expectation, Input, Requests};
use crate::read::input::{Body, Header, Summary};
use crate::read::smt;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reading {
    ToFilter,
    ToSolve,
}

/// An input, as far as it has been read.
pub(super) struct Source<'a> {
    pub comments: Comments,
    /// It has no clauses if they are streamed.
    pub problem: Problem,
    pub rest: Rest<'a>,
}

pub(super) enum Rest<'a> {
    /// The unread clauses, and their number as far as the header knows it.
    Streamed(Body<'a>, u64),
    Loaded(Requests),
}

/// Reads no further than the command needs.
pub(super) fn open<'a>(
    source: impl Read + 'a,
    options: &Options,
    reading: Reading,
    monitor: &'a dyn Monitor,
) -> Result<Source<'a>> {
    let is_filter = reading == Reading::ToFilter;
    let expectation = match options {
        Options { presolve: true, .. } => Expectation::ForeignFile,
        Options { infer: true, .. } => Expectation::Loop,
        _ if is_filter => Expectation::Annotations,
        _ => Expectation::AnyFormula,
    };
    let (header, body) = match input::open(source, options, expectation, monitor)? {
        Input::Dimacs(header, body) => (*header, body),
        Input::Script(script) => {
            check_nothing_is_frozen(options)?;
            // A search can do without the congruences, which may be past the limit.
            let max_clauses = (is_filter && !options.presolve).then_some(options.max_clauses);
            let problem = smt::translate(&script, options, max_clauses, monitor)?;
            return Ok(Source {
                comments: Comments::default(),
                problem,
                rest: Rest::Loaded(Requests::default()),
            });
        }
    };
    let Header { form, variables, clauses, relations, mut comments } = header;
    let relations = input::into_relations(relations, monitor);
    if is_filter && !Steps::needs_clauses(options) {
        let bare = Problem::plain(Numbering::identity(variables), Clauses::default(), relations);
        let problem = Problem { form, ..bare };
        return Ok(Source { comments, problem, rest: Rest::Streamed(body, clauses) });
    }
    let (clauses, weights, Summary { variables, requests, .. }) = match reading {
        Reading::ToFilter => body.load(form, &mut comments.trailing)?,
        Reading::ToSolve => body.load(form, io::sink())?,
    };
    let plain = Problem::numbered(variables, clauses, relations);
    let problem = Problem { form, weights, frozen: requests.frozen(), ..plain };
    Ok(Source { comments, problem, rest: Rest::Loaded(requests) })
}

fn check_nothing_is_frozen(options: &Options) -> Result<()> {
    if options.frozen.is_empty() {
        return Ok(());
    }
    let hint = "leave out --freeze, or run `transpre translate` and filter what that prints";
    Err(Error::new(ErrorKind::Usage, "SMT-LIB has no numbered variables to freeze", hint))
}

impl Problem {
    /// Reads annotated CNF or WCNF, or SMT-LIB, as the filter does.
    ///
    /// # Errors
    ///
    /// If the input cannot be read, is malformed, or is past a limit.
    pub fn read(source: impl Read, options: &Options, monitor: &dyn Monitor) -> Result<Self> {
        let Source { problem, rest, .. } = open(source, options, Reading::ToSolve, monitor)?;
        let message = "this objective is ignored; to keep it, pipe the filter into \
            `clasp --parse-ext`, or write it as the soft clauses of WCNF";
        if let Rest::Loaded(Requests { objective: Some(line), .. }) = rest {
            monitor.warning(Some(line), message);
        }
        Ok(problem)
    }

    /// Writes the problem as annotated DIMACS, without transitivity clauses.
    ///
    /// # Errors
    ///
    /// If `out` fails, or if the congruences of SMT-LIB are past a limit.
    pub fn write(&self, out: impl Write) -> Result<()> {
        let (mut out, problem) = (ClauseWriter::new(out), self.written_out(u64::MAX)?);
        let Problem { form, numbering, clauses, relations, .. } = &*problem;
        Drawing::new(relations, |_| Vec::new(), numbering).write_map(&mut out)?;
        out.problem_line(*form, numbering.declared.into(), clauses.len() as u64)?;
        out.formula(&problem)?;
        Ok(out.flush()?)
    }
}
