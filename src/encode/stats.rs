//! The counts of a run.

use std::fmt;

use crate::base::options::{Kind, Method};
use crate::encode::encoding::{Encoding, Size, overall_method};
use crate::formula::problem::Problem;
use crate::formula::relation::Relation;

/// What a run read, added and did.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Stats {
    /// The encoding in use: [`Method::Bitvector`] if any relation has that. It is [`Method::Auto`]
    /// only if the embedded solver needed no encoding.
    pub method: Method,
    /// The elements of all relations.
    pub elements: u64,
    /// The input's variables that relate two elements, summed over the relations.
    pub relational_variables: u64,
    /// What was added to the formula.
    pub added: Size,
    /// The input's declared variables.
    pub input_variables: u64,
    /// The input's clauses.
    pub input_clauses: u64,
    /// The input's variables plus the new ones.
    pub output_variables: u64,
    /// The input's clauses plus the new ones, minus those that inference replaced.
    pub output_clauses: u64,
    /// The counts of whichever analyses and solvers ran, named as in the JSON statistics.
    pub details: Vec<(&'static str, u64)>,
    /// Each relation's share.
    pub relations: Vec<RelationStats>,
    /// What presolving wrote. Whatever that is, `added` has the size of the encoding after
    /// inferring and reducing, unless [`Options::measure`](crate::Options::measure) is off. The
    /// two output counts are those of the formula that was written.
    pub presolved: Option<Presolved>,
}

/// What [`Options::presolve`](crate::Options::presolve) wrote.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Presolved {
    /// The input's clauses, since it has no relation. There was no search.
    Unchanged,
    /// The unit clauses of a model, which for WCNF is optimal.
    Satisfiable,
    /// Two contradictory unit clauses, or the empty clause if there is no variable.
    Unsatisfiable,
    /// The formula after inferring and reducing. Its models need repair, so DIMACS has this outcome
    /// only if [`Options::reduce`](crate::Options::reduce) is set too.
    Reduced,
    /// The input's clauses, and those of its annotated relations.
    Kept,
}

/// The word in the statistics.
impl fmt::Display for Presolved {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Presolved::Unchanged => "unchanged",
            Presolved::Satisfiable => "satisfiable",
            Presolved::Unsatisfiable => "unsatisfiable",
            Presolved::Reduced => "reduced",
            Presolved::Kept => "kept",
        })
    }
}

/// One relation's share of the [`Stats`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RelationStats {
    /// The name in its annotations.
    pub name: String,
    /// What its variables mean.
    pub kind: Kind,
    /// Its encoding.
    pub method: Method,
    /// Its elements.
    pub elements: u64,
    /// The input's variables that relate two of them.
    pub relational_variables: u64,
    /// What was added for it.
    pub added: Size,
}

impl Stats {
    /// The counts of an `original` problem, of which the clauses and relations of `kept` are used.
    /// Nothing has been added yet.
    pub(crate) fn of(original: &Problem, kept: &Problem) -> Self {
        let share = |relation: &Relation| RelationStats {
            name: relation.name.clone(),
            kind: relation.kind,
            method: Method::Auto,
            elements: relation.elements() as u64,
            relational_variables: relation.variables() as u64,
            added: Size::default(),
        };
        let relations: Vec<_> = kept.relations.iter().map(share).collect();
        Stats {
            method: Method::Auto,
            elements: relations.iter().map(|relation| relation.elements).sum(),
            relational_variables: relations
                .iter()
                .map(|relation| relation.relational_variables)
                .sum(),
            added: Size::default(),
            input_variables: original.numbering.declared.into(),
            input_clauses: original.clauses.len() as u64,
            output_variables: original.numbering.declared.into(),
            output_clauses: kept.clauses.len() as u64,
            details: Vec::new(),
            relations,
            presolved: None,
        }
    }

    /// Says that the output has the clauses of `kept`, and an encoding of this `size`.
    pub(crate) fn count_output(&mut self, kept: &Problem, size: Size) {
        self.output_variables = self.input_variables + size.variables();
        self.output_clauses = kept.clauses.len() as u64 + size.clauses;
    }

    /// Takes the input's counts anew, where the format did not declare them.
    pub(crate) fn recount(&mut self, variables: u32, clauses: u64) {
        (self.input_variables, self.input_clauses) = (variables.into(), clauses);
        self.output_variables = self.input_variables + self.added.variables();
        self.output_clauses = clauses.saturating_add(self.added.clauses);
    }

    pub(crate) fn add_encoding(&mut self, encoding: &Encoding) {
        self.add_shares(encoding.shares());
    }

    /// Adds the method and the size of each relation.
    pub(crate) fn add_shares(&mut self, shares: impl Iterator<Item = (Method, Size)>) {
        for (relation, (method, size)) in shares.enumerate() {
            self.add(relation, method, size);
        }
        self.method = overall_method(self.relations.iter().map(|relation| relation.method));
    }

    pub(crate) fn add(&mut self, relation: usize, method: Method, size: Size) {
        let share = &mut self.relations[relation];
        (share.method, share.added) = (method, size);
        self.added = self.added.plus(size);
        self.output_variables += size.variables();
        self.output_clauses = self.output_clauses.saturating_add(size.clauses);
    }
}

/// Counts by their names in the JSON statistics.
pub(crate) type Counts = Vec<(&'static str, u64)>;

pub(crate) fn add_counts(counts: &mut Counts, more: &[(&'static str, u64)]) {
    for &(name, count) in more {
        match counts.iter_mut().find(|(known, _)| *known == name) {
            Some((_, sum)) => *sum += count,
            None => counts.push((name, count)),
        }
    }
}
