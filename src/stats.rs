//! The counts of a run.

use crate::encoding::Size;
use crate::options::Method;
use crate::relation::Relation;

/// What a run read, added and did.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Stats {
    /// The encoding in use. It is [`Method::Auto`] only where a solver's own reasoning about
    /// equality took the place of one.
    pub method: Method,
    /// The elements of the relation.
    pub elements: u64,
    /// The input's variables that relate two elements.
    pub relational_variables: u64,
    /// What was added to the formula.
    pub added: Size,
    /// The input's declared variables.
    pub input_variables: u64,
    /// The input's clauses.
    pub input_clauses: u64,
    /// The variables with those that were added.
    pub output_variables: u64,
    /// The clauses with those that were added, less those that inference replaced.
    pub output_clauses: u64,
    /// The counts of whichever analyses and solvers ran, named as in the JSON statistics.
    pub details: Vec<(&'static str, u64)>,
}

impl Stats {
    /// The counts of a formula to which nothing has been added yet.
    pub(crate) fn new(variables: u32, clauses: u64, relation: &Relation) -> Self {
        Stats {
            method: Method::Auto,
            elements: relation.elements() as u64,
            relational_variables: relation.variables() as u64,
            added: Size::default(),
            input_variables: variables.into(),
            input_clauses: clauses,
            output_variables: variables.into(),
            output_clauses: clauses,
            details: Vec::new(),
        }
    }

    pub(crate) fn add(&mut self, method: Method, size: Size) {
        (self.method, self.added) = (method, size);
        self.output_variables += size.variables();
        self.output_clauses = self.output_clauses.saturating_add(size.clauses);
    }
}
