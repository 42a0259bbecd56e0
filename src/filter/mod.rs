//! Read, plan, write.

mod analysis;
mod read;
#[cfg(test)]
mod tests;
mod writer;

use std::io::{self, Read, Write};
use std::sync::Arc;

pub(crate) use analysis::Analysis;
pub(crate) use writer::ClauseWriter;

use crate::encoding::{Encoding, Piece, Plan, Size};
use crate::error::{Monitor, Result};
use crate::input::{self, Body, Counting, Header, Input, Spool};
use crate::literal::Clauses;
use crate::numbering::Numbering;
use crate::options::{Method, Options};
use crate::problem::{Origin, Problem};
use crate::relation::{self, Drawing, Edge, Relation};
use crate::smt;
use crate::stats::Stats;

/// Ends an output that failed. No DIMACS parser takes it, whereas some solvers answer SATISFIABLE
/// to a stream that is merely empty or cut off.
pub const REJECTED: &str = "\n! transpre: input rejected\n";

/// Copies annotated DIMACS or SMT-LIB from `source` to `out` as plain DIMACS with transitivity clauses.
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
/// As [`Filter::open`] and [`Filter::write`]; `out` then ends with [`REJECTED`].
pub fn filter(source: impl Read, mut out: impl Write, options: &Options) -> Result<Stats> {
    Filter::open(source, options, &()).and_then(|filter| filter.write(&mut out)).inspect_err(|_| {
        // The first error is the one to report, also when it is that `out` takes nothing more.
        let _ = out.write_all(REJECTED.as_bytes()).and_then(|()| out.flush());
    })
}

/// The size of a problem's encoding by each method that has a meaning for its relations. Counting
/// stops a little past [`Options::max_clauses`], and the size is then a lower bound.
///
/// # Errors
///
/// If the input cannot be read, is malformed, or is past a limit.
pub fn compare(
    source: impl Read,
    options: &Options,
    monitor: &dyn Monitor,
) -> Result<Vec<(Method, Size)>> {
    let sizes = |plan: &dyn Fn(&Options) -> Plan| {
        let methods = [Method::Direct, Method::Dense, Method::Sparse, Method::Bitvector];
        let size = |method| {
            monitor.progress(format_args!("counting the {method} method"));
            let plan = plan(&Options { method, ..options.clone() });
            plan.refused().is_none().then(|| (method, plan.size()))
        };
        methods.into_iter().filter_map(size).collect()
    };
    match load(source, options, monitor)? {
        (_, Source::Streamed { relations, body, .. }) => {
            body.copy_to(&mut io::sink())?;
            Ok(sizes(&|options| Plan::exact(&relations, options)))
        }
        (_, Source::Loaded(problem, _)) => {
            let analysis = Analysis::new(&problem, &problem.filter_options(options), monitor);
            Ok(sizes(&|options| analysis.plan(options).1))
        }
    }
}

/// An input, as far as it must be read to plan its encoding.
enum Source<'a> {
    Streamed { variables: u32, clauses: u64, relations: Vec<Relation>, body: Body<'a> },
    Loaded(Problem, Counting),
}

/// The comments that go above the `p` line, and the rest.
fn load<'a>(
    source: impl Read + 'a,
    options: &Options,
    monitor: &'a dyn Monitor,
) -> Result<(Spool, Source<'a>)> {
    let (header, body) = match input::open(source, options, monitor)? {
        Input::Dimacs(header, body) => (header, body),
        Input::Script(script) => {
            return Ok((
                Spool::default(),
                Source::Loaded(smt::translate(&script, monitor)?, Counting::default()),
            ));
        }
    };
    let Header { variables, clauses, relations, mut comments } = *header;
    let relations = relation::from_header(relations, monitor);
    if !options.reduce && !options.infer {
        return Ok((comments, Source::Streamed { variables, clauses, relations, body }));
    }
    let (clauses, counting) = body.load(&mut comments)?;
    Ok((comments, Source::Loaded(Problem::numbered(variables, clauses, relations), counting)))
}

/// The steps of [`filter`], for callers that want warnings, or the new variables' meaning.
pub struct Filter<'a> {
    comments: Spool,
    formula: Formula<'a>,
    relations: Vec<Relation>,
    origin: Option<Arc<dyn Origin>>,
    keeps_models: bool,
    encoding: Encoding,
    stats: Stats,
    monitor: &'a dyn Monitor,
}

enum Formula<'a> {
    Streamed(Body<'a>),
    Loaded(Clauses, Counting),
}

impl<'a> Filter<'a> {
    /// Reads the header and plans the encoding. The clauses stay unread, unless `relaxed`,
    /// `reduce` or `infer` needs them.
    ///
    /// # Errors
    ///
    /// If the input cannot be read or is malformed, or if it or the encoding is past a limit.
    pub fn open(
        source: impl Read + 'a,
        options: &Options,
        monitor: &'a dyn Monitor,
    ) -> Result<Self> {
        let (comments, source) = load(source, options, monitor)?;
        let (formula, relations, origin, numbering, plan, mut stats) = match source {
            Source::Streamed { variables, clauses, relations, body } => {
                let stats = Stats::new(variables, clauses, &relations);
                monitor
                    .progress(format_args!("planning the encoding of {} elements", stats.elements));
                let plan = Plan::exact(&relations, options);
                (
                    Formula::Streamed(body),
                    relations,
                    None,
                    Numbering::identity(variables),
                    plan,
                    stats,
                )
            }
            Source::Loaded(problem, counting) => {
                let analysis = Analysis::new(&problem, &problem.filter_options(options), monitor);
                let (kept, plan) = analysis.plan(options);
                let (stats, origin) = (analysis.stats(kept), problem.origin.clone());
                let is_inferred = !std::ptr::eq(kept, &problem);
                let kept = analysis.into_inferred().filter(|_| is_inferred).unwrap_or(problem);
                let Problem { clauses, relations, numbering, .. } = kept;
                (Formula::Loaded(clauses, counting), relations, origin, numbering, plan, stats)
            }
        };
        let encoding = plan.build(&numbering, options, monitor)?;
        stats.add_encoding(&encoding);
        let keeps_models = !options.reduce && !options.infer;
        Ok(Filter { comments, formula, relations, origin, keeps_models, encoding, stats, monitor })
    }

    /// What will be added to the formula.
    pub fn size(&self) -> Size {
        self.stats.added
    }

    fn drawing<'r>(&self, relations: &'r [Relation]) -> Drawing<'r> {
        let fill = |at: usize| self.encoding.pieces.get(at).map(Piece::fill).unwrap_or_default();
        let edges = |(at, relation): (usize, &Relation)| {
            let outside =
                |edge: Edge| Edge { lit: self.encoding.numbering.outside(edge.lit), ..edge };
            relation.edges().chain(fill(at)).map(outside).collect()
        };
        Drawing(relations.iter().zip(relations.iter().enumerate().map(edges)).collect())
    }

    /// Writes an annotation for every relational variable, the new ones included. For SMT-LIB
    /// these are in its own terms, and a Boolean atom is paired with `true`.
    ///
    /// # Errors
    ///
    /// If `out` fails.
    pub fn write_map(&self, out: impl Write) -> Result<()> {
        let mut out = ClauseWriter::new(out);
        let glossary = self.origin.as_ref().map(|origin| [origin.glossary()]);
        self.drawing(glossary.as_ref().map_or(&self.relations, |it| it)).write_map(&mut out)?;
        Ok(out.flush()?)
    }

    /// Writes the graph for Graphviz, with the fill edges dashed.
    ///
    /// # Errors
    ///
    /// If `out` fails.
    pub fn write_dot(&self, out: impl Write) -> Result<()> {
        let mut out = ClauseWriter::new(out);
        self.drawing(&self.relations).write_dot(&mut out)?;
        Ok(out.flush()?)
    }

    /// Reads the rest of the input and writes nothing.
    ///
    /// # Errors
    ///
    /// If the clauses cannot be read or are malformed.
    pub fn validate(self) -> Result<Stats> {
        let counting = match self.formula {
            Formula::Streamed(body) => body.copy_to(&mut io::sink())?,
            Formula::Loaded(_, counting) => counting,
        };
        warn_counters(counting, self.keeps_models, &self.stats, self.monitor);
        Ok(self.stats)
    }

    /// Writes the formula and its transitivity clauses.
    ///
    /// # Errors
    ///
    /// If the clauses cannot be read or are malformed, or if `out` fails. Part of the formula may
    /// have been written by then: follow it with [`REJECTED`].
    pub fn write(self, out: impl Write) -> Result<Stats> {
        let mut out = ClauseWriter::new(Reporting { out, bytes: 0, monitor: self.monitor });
        self.comments.copy_to(&mut out)?;
        write_problem_line(&self.stats, &mut out)?;
        let (clauses, counting) = match self.formula {
            Formula::Streamed(body) => (Clauses::default(), body.copy_to(&mut out)?),
            Formula::Loaded(clauses, counting) => (clauses, counting),
        };
        warn_counters(counting, self.keeps_models, &self.stats, self.monitor);
        self.encoding.emit_after(&clauses, &mut out)?;
        out.flush()?;
        Ok(self.stats)
    }
}

/// Warns if the comments ask for a count of models that the output does not keep.
fn warn_counters(counting: Counting, keeps_models: bool, stats: &Stats, monitor: &dyn Monitor) {
    let reason = if !keeps_models {
        "--reduce and --infer keep only satisfiability; leave them out".into()
    } else if stats.added.variables() > 0 && !counting.is_projected() {
        format!(
            "the new variables can add to it; ask for a projected count, with `c t pmc` and a \
             `c p show` line of the variables 1 to {}, or for equality use --method direct",
            stats.input_variables
        )
    } else {
        return;
    };
    if counting.line.is_some() {
        let message = format!("this asks for a count of models, but {reason}");
        monitor.warning(counting.line, &message);
    }
}

pub(crate) fn write_problem_line(stats: &Stats, out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "p cnf {} {}", stats.output_variables, stats.output_clauses)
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
