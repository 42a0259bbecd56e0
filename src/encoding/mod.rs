//! One file for each method: a size first, then clauses into a sink.
//!
//! A [`Plan`] knows its size and costs no more than the graph. An [`Encoding`] is a plan that has
//! passed the limits; it generates its clauses as they are taken and never holds them.

mod bitvector;
mod completion;
mod dense;
mod direct;
mod plan;
mod polarised;
mod size;
mod sparse;
#[cfg(test)]
mod tests;

use std::io;

pub(crate) use completion::Completion;
pub(crate) use plan::Plan;
pub use size::Size;

use crate::error::{Error, ErrorKind, Result};
use crate::literal::{Clauses, Lit, MAX_VARIABLE, Var};
use crate::options::{Method, Options};
use crate::ordering::Block;
use crate::problem::Problem;
use crate::relation::{Edge, Relation};
use polarised::Polarised;

/// Takes clauses.
pub(crate) trait Sink {
    fn clause(&mut self, lits: &[Lit]) -> io::Result<()>;

    /// Any two edges of a triangle imply the third.
    fn triangle(&mut self, [a, b, c]: [Lit; 3]) -> io::Result<()> {
        self.clause(&[!a, !b, c])?;
        self.clause(&[!a, b, !c])?;
        self.clause(&[a, !b, !c])
    }
}

impl<F: FnMut(&[Lit]) -> io::Result<()>> Sink for F {
    fn clause(&mut self, lits: &[Lit]) -> io::Result<()> {
        self(lits)
    }
}

/// Hands out the variables that follow the input's.
pub(crate) struct Fresh {
    last_input: Var,
    last: Var,
}

impl Fresh {
    pub fn after(variables: u32) -> Self {
        Fresh { last_input: Var(variables), last: Var(variables) }
    }

    /// Takes `count` variables and returns the last.
    fn take(&mut self, count: u64) -> Result<Var> {
        let last = u64::from(self.last.0).saturating_add(count);
        if last > MAX_VARIABLE.into() {
            let message =
                format!("new variables would reach {last}, past the limit of {MAX_VARIABLE}");
            let hint = "declare fewer variables, or use --method direct, which adds none";
            return Err(Error::new(ErrorKind::Limit, message, hint));
        }
        self.last = Var(last as u32);
        Ok(self.last)
    }
}

/// The clauses that make a [`Relation`] transitive.
///
/// ```
/// use transpre::{Encoding, Lit, Options, Relation};
///
/// // A square needs a diagonal, and then has two triangles.
/// let mut relation = Relation::new();
/// for (variable, (a, b)) in (1..).zip([("a", "b"), ("b", "c"), ("c", "d"), ("d", "a")]) {
///     relation.relate(a, b, Lit::from_dimacs(variable).unwrap());
/// }
/// let encoding = Encoding::new(&relation, 4, &Options::default())?;
/// assert_eq!((encoding.size().fill_variables, encoding.size().clauses), (1, 6));
///
/// let mut clauses = Vec::new();
/// encoding.emit(|clause| {
///     clauses.push(clause.to_vec());
///     Ok(())
/// })?;
/// assert_eq!(clauses.len(), 6);
/// # Ok::<(), transpre::Error>(())
/// ```
pub struct Encoding {
    size: Size,
    method: Method,
    /// Clauses for the loops and parallel edges of the relation.
    side_clauses: Clauses,
    form: Form,
    last_fill: Var,
}

enum Form {
    Completion(Completion),
    Cycles(Vec<Block>),
    Polarised(Polarised),
}

impl Encoding {
    /// Encodes the relation of a formula with this many `variables`; new ones follow them.
    ///
    /// `reduce` and `infer` need the formula, and have no effect here.
    ///
    /// # Errors
    ///
    /// If the relation has a variable above `variables`, or the encoding is past a limit.
    pub fn new(relation: &Relation, variables: u32, options: &Options) -> Result<Self> {
        relation.check_within(variables)?;
        Plan::exact(relation, options).build(variables, options, &())
    }

    /// What the encoding adds.
    pub fn size(&self) -> Size {
        self.size
    }

    /// The method in use, which is never [`Method::Auto`].
    pub fn method(&self) -> Method {
        self.method
    }

    /// Generates the clauses.
    ///
    /// # Errors
    ///
    /// The first error of `sink`.
    pub fn emit(&self, mut sink: impl FnMut(&[Lit]) -> io::Result<()>) -> io::Result<()> {
        self.emit_into(&mut sink)
    }

    pub(crate) fn emit_into(&self, sink: &mut impl Sink) -> io::Result<()> {
        self.side_clauses.iter().try_for_each(|clause| sink.clause(clause))?;
        match &self.form {
            Form::Completion(completion) => {
                completion.eliminated().try_for_each(|at| completion.emit_triangles(at, sink))?;
                bitvector::emit(completion, self.last_fill, sink)
            }
            Form::Cycles(blocks) => direct::emit(blocks, sink),
            Form::Polarised(polarised) => polarised.emit(sink),
        }
    }

    /// The new relational variables, in order.
    pub(crate) fn fill(&self) -> Vec<Edge> {
        match &self.form {
            Form::Completion(completion) => completion.fill(),
            Form::Cycles(_) => Vec::new(),
            Form::Polarised(polarised) => polarised.fill().to_vec(),
        }
    }

    /// The side clauses and the completed graph, for the methods that have one.
    pub(crate) fn into_completion(self) -> Option<(Clauses, Completion)> {
        match self.form {
            Form::Completion(completion) => Some((self.side_clauses, completion)),
            _ => None,
        }
    }
}

impl Problem {
    /// The clauses that make the problem's relation transitive; see [`Encoding::new`].
    ///
    /// # Errors
    ///
    /// If the encoding is past a limit.
    pub fn encode(&self, options: &Options) -> Result<Encoding> {
        Encoding::new(&self.relation, self.variables, options)
    }
}
