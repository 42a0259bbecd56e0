//! An input, as far as it must be read to plan its encoding; and a problem to and from text.

use std::io::{self, Read, Write};

use super::ClauseWriter;
use super::draw::Drawing;
use crate::error::{Monitor, Result};
use crate::input::{self, Comments, Input, Requests};
use crate::input::{Body, Header};
use crate::numbering::Numbering;
use crate::options::Options;
use crate::problem::Problem;
use crate::smt;

pub(super) struct Source<'a> {
    /// Those that go before the clauses.
    pub comments: Comments,
    pub problem: Problem,
    pub requests: Requests,
    /// The clauses and their declared count, if they are unread. The problem then has none.
    pub unread: Option<(Body<'a>, u64)>,
}
pub(super) fn open<'a>(
    source: impl Read + 'a,
    options: &Options,
    wants: Wants,
    monitor: &'a dyn Monitor,
) -> Result<Source<'a>> {
    let (header, body) = match input::open(source, options, monitor)? {
        Input::Dimacs(header, body) => (header, body),
        Input::Script(script) => {
            let max_clauses = matches!(wants, Wants::Output).then_some(options.max_clauses);
            let problem = smt::translate(&script, options.relaxed, max_clauses, monitor)?;
            let (comments, requests) = Default::default();
            return Ok(Source { comments, problem, requests, unread: None });
        }
    };
    let Header { form, variables, clauses, relations, mut comments } = *header;
    let relations = input::into_relations(relations, monitor);
    let (clauses, weights, summary) = match wants {
        Wants::Problem => body.load(form, io::sink())?,
        Wants::Output if options.reduce || options.infer => body.load(form, &mut comments.above)?,
        Wants::Output => {
            let bare =
                Problem::plain(Numbering::identity(variables), Default::default(), relations);
            let (problem, unread) = (Problem { form, ..bare }, Some((body, clauses)));
            return Ok(Source { comments, problem, requests: Requests::default(), unread });
        }
    };
    let problem =
        Problem { form, weights, ..Problem::numbered(summary.variables, clauses, relations) };
    Ok(Source { comments, problem, requests: summary.requests, unread: None })
}

/// What an input is read for.
#[derive(Clone, Copy)]
pub(super) enum Wants {
    Problem,
    Output,
}

impl Problem {
    /// Reads annotated CNF or WCNF, or SMT-LIB, as the filter does.
    ///
    /// # Errors
    ///
    /// If the input cannot be read, is malformed, or is past a limit.
    pub fn read(source: impl Read, options: &Options, monitor: &dyn Monitor) -> Result<Self> {
        let Source { problem, requests, .. } = open(source, options, Wants::Problem, monitor)?;
        let message = "this objective is ignored; to keep it, pipe the filter into \
            `clasp --parse-ext`, or write it as the soft clauses of WCNF";
        if let Some(line) = requests.objective {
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
        let (mut out, whole) = (ClauseWriter::new(out), self.whole(u64::MAX)?);
        Drawing::new(&whole.relations, |_| Vec::new(), &whole.numbering).write_map(&mut out)?;
        out.problem_line(whole.form, whole.numbering.declared.into(), whole.clauses.len() as u64)?;
        out.formula(&whole)?;
        Ok(out.flush()?)
    }
}
