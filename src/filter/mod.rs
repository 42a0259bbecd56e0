//! The filter: reads the header, plans the encoding from it, and then streams the clauses through
//! and appends the new ones.
//!
//! `cat f.cnf | transpre` calls [`Filter::open`] and then [`Filter::write`], and takes three steps.
//!
//! 1. Header. `source::open` reads up to the first clause, and turns the annotations into a
//!    `Relation` for each name.
//! 2. Plan. `Filter::plan` runs the pipeline, whose only step here is `Plan::exact`. For an
//!    equality, `elimination::order` splits the graph into blocks and finds an elimination order
//!    for each. That gives the number of clauses. `Plan::build` checks the limits and numbers the
//!    fill variables.
//! 3. Write. After the new `p` line, `Body::copy_to` checks and copies the clauses as they stream
//!    by, and `Encoding::emit_outside` appends three clauses for each triangle.

mod draw;
#[cfg(test)]
mod frozen_tests;
mod plan;
#[cfg(test)]
mod proof_tests;
mod source;
#[cfg(test)]
mod tests;

use std::cell::RefCell;
use std::io::{self, Read, Write};
use std::sync::Arc;

use crate::base::error::{Error, ErrorKind, Monitor, Result};
use crate::base::literal::Var;
use crate::base::numbering::Numbering;
use crate::base::options::{Method, Options};
use crate::encode::encoding::{Encoding, Sink, Size};
use crate::encode::stats::Stats;
use crate::encode::writer::ClauseWriter;
use crate::formula::problem::{Form, Origin, Problem};
use crate::formula::relation::Relation;
use crate::pipeline;
use crate::pipeline::steps::Steps;
use crate::read::input::{Body, Summary};
use crate::read::input::{Comments, Requests, Spool, copy_projected};
use draw::Drawing;
use source::{Reading, Rest, Source};

/// Ends an output that failed. No DIMACS parser accepts it, whereas some solvers answer SATISFIABLE
/// to a stream that is merely empty or cut off.
pub const REJECTED: &str = "\n! transpre: input rejected\n";

/// Copies annotated CNF or WCNF, or SMT-LIB, from `source` to `out` as plain DIMACS with
/// transitivity clauses.
///
/// ```
/// let input = "c e_1,2 1\nc e_2,3 2\nc e_1,3 3\np cnf 3 1\n1 2 0\n";
/// let mut output = Vec::new();
/// let stats = transpre::filter(input.as_bytes(), &mut output, &Default::default())?;
/// assert_eq!(stats.added.clauses, 3);
/// assert!(output.starts_with(b"p cnf 3 4\n1 2 0\n"));
/// # Ok::<(), transpre::Error>(())
/// ```
///
/// # Errors
///
/// The same as for [`Filter::open`] and [`Filter::write`]; `out` then ends with [`REJECTED`].
pub fn filter(source: impl Read, mut out: impl Write, options: &Options) -> Result<Stats> {
    Filter::open(source, options, &()).and_then(|filter| filter.write(&mut out)).inspect_err(|_| {
        // The first error is the one to report, also when it is that `out` takes nothing more.
        let _ = out.write_all(REJECTED.as_bytes()).and_then(|()| out.flush());
    })
}

/// The size of a problem's encoding under each method that applies to its relations. Counting stops
/// a little past [`Options::max_clauses`], and the size is then a lower bound.
///
/// # Errors
///
/// If the input cannot be read, is malformed, or is past a limit.
pub fn compare(
    source: impl Read,
    options: &Options,
    monitor: &dyn Monitor,
) -> Result<Vec<(Method, Size)>> {
    if options.presolve {
        let message =
            "the methods cannot be compared while presolving, which may write no encoding";
        return Err(Error::new(ErrorKind::Usage, message, "use --compare with --infer --reduce"));
    }
    let Source { problem, rest, .. } = source::open(source, options, Reading::ToFilter, monitor)?;
    if let Rest::Streamed(body, _) = rest {
        body.copy_to(&mut io::sink())?;
    }
    let steps = Steps::of_filter(&problem, options, false)?;
    let mut analysis = pipeline::analyse(&problem, &steps, monitor)?;
    let (analysis, mut sizes) = (analysis.explicit()?, Vec::new());
    for method in [Method::Direct, Method::Dense, Method::Sparse, Method::Bitvector] {
        monitor.progress(format_args!("counting the {method} method"));
        let plan = analysis.plans(&Options { method, ..options.clone() }).into_best();
        if plan.refused().is_none() {
            sizes.push((method, plan.size()));
        }
    }
    Ok(sizes)
}

/// The steps of [`filter`], for callers that want warnings, or the new variables' meaning.
pub struct Filter<'a> {
    comments: Comments,
    form: Form,
    /// [`Filter::write_map`] takes `&self`, yet may have to read ahead, and that may fail.
    formula: RefCell<Formula<'a>>,
    relations: Vec<Relation>,
    origin: Option<Arc<dyn Origin>>,
    needs_repair: bool,
    encoding: Encoding,
    stats: Stats,
    monitor: &'a dyn Monitor,
}

enum Formula<'a> {
    Streamed(Body<'a>),
    Loaded {
        /// Without its relations.
        problem: Problem,
        requests: Requests,
        /// A variable, in outside numbers, that gets a tautology. Some readers ignore the `p` line,
        /// and number their own variables after the highest that occurs.
        reserved: Option<Var>,
    },
    /// The clauses have been used up, or reading them failed.
    Lost,
}

fn lost() -> Error {
    Error::new(ErrorKind::Input, "the clauses could not be read", "see the earlier error")
}

impl<'a> Filter<'a> {
    /// Reads the header and plans the encoding. The clauses stay unread, unless `relaxed`,
    /// `reduce`, `infer`, `presolve` or the format needs them.
    ///
    /// # Errors
    ///
    /// If the input cannot be read or is malformed, or if it or the encoding is past a limit.
    pub fn open(
        source: impl Read + 'a,
        options: &Options,
        monitor: &'a dyn Monitor,
    ) -> Result<Self> {
        Filter::plan(
            source::open(source, options, Reading::ToFilter, monitor)?,
            options,
            None,
            monitor,
        )
    }

    /// Like [`Filter::open`], and also writes a DRAT proof that derives the output from the input.
    /// A solver's proof for the output can be appended to it. If the input has annotations, the
    /// proof holds against the filter's plain output under [`Method::Sparse`].
    ///
    /// If presolving finds a model, there is nothing to prove, and the proof is empty.
    ///
    /// # Errors
    ///
    /// The same as for [`Filter::open`], or if `proof` cannot be written. It is also an error
    /// unless the input is CNF, and the method is `Auto` or `Sparse`.
    pub fn open_with_proof(
        source: impl Read + 'a,
        options: &Options,
        mut proof: impl Write,
        monitor: &'a dyn Monitor,
    ) -> Result<Self> {
        let source = source::open(source, options, Reading::ToFilter, monitor)?;
        Filter::plan(source, options, Some(&mut proof), monitor)
    }

    /// Whether a model of the output can fail to be a model of the input, until [`Problem::check`]
    /// has repaired it.
    pub fn needs_check(&self) -> bool {
        self.needs_repair
    }

    /// What will be added to the formula.
    pub fn size(&self) -> Size {
        self.encoding.size()
    }

    /// The final numbering. Without a `p` line, only the last clause tells where the new variables
    /// start, so the clauses are read into a spool.
    fn read_ahead(&self) -> Result<Numbering> {
        let mut formula = self.formula.borrow_mut();
        let mut numbering = self.encoding.numbering.clone();
        *formula = match std::mem::replace(&mut *formula, Formula::Lost) {
            Formula::Streamed(body) if self.form == Form::Marked => {
                let (body, summary) = body.spooled()?;
                numbering = self.encoding.numbering_after(summary.variables)?;
                Formula::Streamed(body)
            }
            Formula::Lost => return Err(lost()),
            other => other,
        };
        Ok(numbering)
    }

    fn drawing<'r>(&self, relations: &'r [Relation]) -> Result<Drawing<'r>> {
        let fill = |at: usize| self.encoding.fill(at);
        Ok(Drawing::new(relations, fill, &self.read_ahead()?))
    }

    /// Writes an annotation for every relational variable, the new ones included. For SMT-LIB the
    /// elements are the script's terms, and a Boolean atom is paired with `true`.
    ///
    /// # Errors
    ///
    /// If `out` fails, or the clauses are needed and malformed.
    pub fn write_map(&self, out: impl Write) -> Result<()> {
        let mut out = ClauseWriter::new(out);
        let glossary = self.origin.as_ref().map(|origin| [origin.glossary()]);
        let relations = match &glossary {
            Some(glossary) => &glossary[..],
            None => &self.relations,
        };
        self.drawing(relations)?.write_map(&mut out)?;
        Ok(out.flush()?)
    }

    /// Writes the graph for Graphviz, with the fill edges dashed.
    ///
    /// # Errors
    ///
    /// The same as for [`Filter::write_map`].
    pub fn write_dot(&self, out: impl Write) -> Result<()> {
        let mut out = ClauseWriter::new(out);
        self.drawing(&self.relations)?.write_dot(&mut out)?;
        Ok(out.flush()?)
    }

    /// Reads the rest of the input and writes nothing.
    ///
    /// # Errors
    ///
    /// If the clauses cannot be read or are malformed.
    pub fn validate(mut self) -> Result<Stats> {
        self.copy_formula(&mut ClauseWriter::new(io::sink()))?;
        Ok(self.stats)
    }

    /// Writes the formula and its transitivity clauses.
    ///
    /// # Errors
    ///
    /// If the clauses cannot be read or are malformed, or if `out` fails. Part of the formula may
    /// have been written by then: follow it with [`REJECTED`].
    pub fn write(mut self, out: impl Write) -> Result<Stats> {
        let mut out = ClauseWriter::new(Reporting { out, bytes: 0, monitor: self.monitor });
        let Comments { above, below, trailing } = std::mem::take(&mut self.comments);
        self.copy_comments(above, &mut out)?;
        out.problem_line(self.form, self.stats.output_variables, self.stats.output_clauses)?;
        self.copy_comments(below, &mut out)?;
        let requests = self.copy_formula(&mut out)?;
        self.copy_comments(trailing, &mut out)?;
        out.set_weight(self.form.hard());
        self.encoding.emit_outside(&mut out)?;
        if self.has_new_variables() {
            requests.write_projection(self.encoding.numbering.declared, &mut out)?;
        }
        out.flush()?;
        Ok(self.stats)
    }

    /// The input's variables need not determine the new ones, so a count must leave those out.
    fn has_new_variables(&self) -> bool {
        self.encoding.size().variables() > 0
    }

    fn copy_comments(&self, comments: Spool, out: &mut impl Write) -> Result<()> {
        if self.has_new_variables() { copy_projected(comments, out) } else { comments.copy_to(out) }
    }

    fn copy_formula(&mut self, out: &mut ClauseWriter<impl Write>) -> Result<Requests> {
        match self.formula.replace(Formula::Lost) {
            Formula::Streamed(body) => {
                let Summary { variables, clauses, requests } = body.copy_to(out)?;
                // A header may have no counts.
                self.encoding.numbering = self.encoding.numbering_after(variables)?;
                self.stats.recount(variables, clauses);
                if self.has_new_variables() {
                    requests.check_type_is_early()?;
                }
                Ok(requests)
            }
            Formula::Loaded { problem, requests, reserved } => {
                out.formula(&problem)?;
                if let Some(var) = reserved {
                    out.set_weight(self.form.hard());
                    out.clause(&var.tautology())?;
                }
                Ok(requests)
            }
            Formula::Lost => Err(lost()),
        }
    }
}

/// A writer that reports its progress.
struct Reporting<'a, W> {
    out: W,
    bytes: u64,
    monitor: &'a dyn Monitor,
}

impl<W: Write> Write for Reporting<'_, W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let (written, before) = (self.out.write(bytes)?, self.bytes >> 20);
        self.bytes += written as u64;
        if self.bytes >> 20 > before {
            self.monitor.progress(format_args!("writing: {} MiB", self.bytes >> 20));
        }
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}
