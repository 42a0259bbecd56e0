//! The encodings of transitivity, one file for each method.
//!
//! Encoding takes two steps. A [`Plan`] knows how many clauses there will be, and takes no more
//! memory than the graph. An [`Encoding`] is a plan that has passed the limits and has numbered its
//! new variables; it generates its clauses as they are taken, and never holds them. Both cover a
//! whole problem, and have one [`RelationPlan`] or [`RelationEncoding`] for each relation.

mod bitvector;
mod completion;
mod dense;
mod direct;
pub(crate) mod directed;

mod plan;
mod polarised;
mod relation_encoding;
mod relation_plan;
mod renaming;
mod sink;
mod size;
mod sparse;
#[cfg(test)]
mod tests;

use std::io;

pub(crate) use completion::Completion;
pub(crate) use plan::Plan;
pub(crate) use relation_encoding::{Layout, RelationEncoding};
pub(crate) use relation_plan::RelationPlan;
use renaming::Renaming;
pub(crate) use sink::{Mapped, Sink};
pub use size::Size;

use crate::base::error::{Error, ErrorKind, Result};
use crate::base::literal::{Lit, MAX_VARIABLE, Var};
use crate::base::numbering::Numbering;
use crate::base::options::{Method, Options};
use crate::formula::problem::Problem;
use crate::formula::relation::Relation;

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
    pub fn take(&mut self, count: u64) -> Result<Var> {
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
    pub(crate) relations: Vec<RelationEncoding>,
    pub(crate) numbering: Numbering,
    renaming: Renaming,
}

impl Encoding {
    /// Encodes a relation for a formula that has `variables` variables. New variables are numbered
    /// after those.
    ///
    /// `reduce` and `infer` need the formula, and have no effect here.
    ///
    /// # Errors
    ///
    /// If the relation has a variable above `variables`, or the encoding is past a limit.
    pub fn new(relation: &Relation, variables: u32, options: &Options) -> Result<Self> {
        relation.check_within(variables)?;
        Plan::exact(std::slice::from_ref(relation), options)
            .build(&Numbering::identity(variables), options)
    }

    /// An encoding without clauses, for a problem that has this many relations.
    pub(crate) fn empty(relations: usize, numbering: &Numbering) -> Self {
        let plan = Plan::exact(&vec![Relation::new(); relations], &Options::default());
        plan.build(numbering, &Options::default()).expect("nothing is within every limit")
    }

    /// What the encoding adds.
    pub fn size(&self) -> Size {
        self.shares().map(|(_, size)| size).sum()
    }

    /// The method in use, which is never [`Method::Auto`].
    pub fn method(&self) -> Method {
        overall_method(self.shares().map(|(method, _)| method))
    }

    /// Generates the clauses.
    ///
    /// # Errors
    ///
    /// The first error of `sink`.
    pub fn emit(&self, mut sink: impl FnMut(&[Lit]) -> io::Result<()>) -> io::Result<()> {
        self.emit_outside(&mut sink)
    }

    /// The numbering in which the new variables follow this many `declared` ones.
    pub(crate) fn numbering_after(&self, declared: u32) -> Result<Numbering> {
        Fresh::after(declared).take(self.size().variables())?;
        let mut numbering = self.numbering.clone();
        numbering.declared = declared;
        Ok(numbering)
    }

    pub(crate) fn emit_outside(&self, sink: &mut impl Sink) -> io::Result<()> {
        if self.numbering.is_identity() {
            return self.emit_inside(sink);
        }
        self.emit_inside(&mut Mapped::new(sink, |lit| self.numbering.outside(lit)))
    }

    pub(crate) fn emit_inside(&self, sink: &mut impl Sink) -> io::Result<()> {
        if self.renaming.is_empty() {
            return self.relations.iter().try_for_each(|encoding| encoding.emit(sink));
        }
        let mut renamed = self.renaming.before(sink);
        self.relations.iter().try_for_each(|encoding| encoding.emit(&mut renamed))
    }

    /// The method and size for each relation.
    pub(crate) fn shares(&self) -> impl Iterator<Item = (Method, Size)> {
        self.relations.iter().map(|encoding| (encoding.method, encoding.size))
    }
}

/// The single method that a run reports. The methods of its relations can differ only under `auto`.
pub(crate) fn overall_method(methods: impl Iterator<Item = Method>) -> Method {
    methods.max_by_key(|&method| method == Method::Bitvector).expect("there is a relation")
}

impl Problem {
    /// The clauses that make the problem's relations transitive; see [`Encoding::new`].
    ///
    /// # Errors
    ///
    /// If the encoding is past a limit.
    pub fn encode(&self, options: &Options) -> Result<Encoding> {
        let problem = self.written_out(options.max_clauses)?;
        Plan::exact(&problem.relations, options).build(&problem.numbering, options)
    }
}
