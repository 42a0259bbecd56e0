//! Opens an input, and reads as much of it as planning needs. Also reads and writes a
//! [`Problem`].

use std::io::{self, Read, Write};

use super::draw::Drawing;
use crate::base::error::{Error, ErrorKind, Monitor, Result};
use crate::base::options::Options;
use crate::encode::writer::ClauseWriter;
use crate::formula::problem::{Form, Problem};
use crate::formula::relation::Relation;
use crate::pipeline::steps::Steps;
use crate::read::input::{self, Comments, Expectation, Input, Requests};
use crate::read::input::{Body, Header};
use crate::read::smt;

pub(super) enum Source<'a> {
    Streamed(Streamed<'a>),
    Loaded(Loaded),
}

/// A header, and the clauses that follow it unread.
pub(super) struct Streamed<'a> {
    pub comments: Comments,
    pub form: Form,
    /// The counts that it declares.
    pub variables: u32,
    pub clauses: u64,
    pub relations: Vec<Relation>,
    pub body: Body<'a>,
}

pub(super) struct Loaded {
    pub comments: Comments,
    pub problem: Problem,
    pub requests: Requests,
}

/// Reads no further than the filter needs under these options.
pub(super) fn open<'a>(
    source: impl Read + 'a,
    options: &Options,
    monitor: &'a dyn Monitor,
) -> Result<Source<'a>> {
    let expectation = Expectation::under(options, Expectation::Annotations);
    match input::open(source, options, expectation, monitor)? {
        Input::Dimacs(header, body) => {
            let mut streamed = Streamed::new(*header, body, monitor);
            if !Steps::needs_clauses(options) {
                return Ok(Source::Streamed(streamed));
            }
            let mut comments = std::mem::take(&mut streamed.comments);
            let (problem, requests) = streamed.load(&mut comments.trailing)?;
            Ok(Source::Loaded(Loaded { comments, problem, requests }))
        }
        Input::Script(script) => {
            check_nothing_is_frozen(options)?;
            // The search can do without the congruences, which may be past the limit.
            let max_clauses = (!options.presolve).then_some(options.max_clauses);
            let problem = smt::translate(&script, options, max_clauses, monitor)?;
            let (comments, requests) = Default::default();
            Ok(Source::Loaded(Loaded { comments, problem, requests }))
        }
    }
}

fn check_nothing_is_frozen(options: &Options) -> Result<()> {
    if options.frozen.is_empty() {
        return Ok(());
    }
    let hint = "leave out --freeze, or run `transpre translate` and filter what that prints";
    Err(Error::new(ErrorKind::Usage, "SMT-LIB has no numbered variables to freeze", hint))
}

impl<'a> Streamed<'a> {
    fn new(header: Header, body: Body<'a>, monitor: &dyn Monitor) -> Self {
        let Header { form, variables, clauses, relations, comments } = header;
        let relations = input::into_relations(relations, monitor);
        Streamed { comments, form, variables, clauses, relations, body }
    }

    /// Reads the clauses, and passes the `comments` among them on.
    fn load(self, comments: impl Write) -> Result<(Problem, Requests)> {
        let (clauses, weights, summary) = self.body.load(self.form, comments)?;
        let plain = Problem::numbered(summary.variables, clauses, self.relations);
        Ok((
            Problem { form: self.form, weights, frozen: summary.requests.frozen(), ..plain },
            summary.requests,
        ))
    }
}

impl Problem {
    /// Reads annotated CNF or WCNF, or SMT-LIB, as the filter does.
    ///
    /// # Errors
    ///
    /// If the input cannot be read, is malformed, or is past a limit.
    pub fn read(source: impl Read, options: &Options, monitor: &dyn Monitor) -> Result<Self> {
        let expectation = Expectation::under(options, Expectation::AnyFormula);
        let (problem, requests) = match input::open(source, options, expectation, monitor)? {
            Input::Dimacs(header, body) => Streamed::new(*header, body, monitor).load(io::sink())?,
            Input::Script(script) => {
                check_nothing_is_frozen(options)?;
                return smt::translate(&script, options, None, monitor);
            }
        };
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
        let (mut out, problem) = (ClauseWriter::new(out), self.written_out(u64::MAX)?);
        let Problem { form, numbering, clauses, relations, .. } = &*problem;
        Drawing::new(relations, |_| Vec::new(), numbering).write_map(&mut out)?;
        out.problem_line(*form, numbering.declared.into(), clauses.len() as u64)?;
        out.formula(&problem)?;
        Ok(out.flush()?)
    }
}
