//! Clauses that can be taken back. Each gets the negation of a *selector*, a hidden variable that
//! is assumed true for as long as the clauses should hold.

use super::Backend;
use crate::base::error::Result;
use crate::base::literal::{Lit, Var};

/// A literal in the search's variables.
#[derive(Clone, Copy)]
pub(crate) struct Selector(pub(super) Lit);

impl Backend {
    /// Adds a clause that models are verified against, but withholds it from the search. Returns
    /// its number.
    pub fn add_withheld(&mut self, clause: &[Lit]) -> Result<usize> {
        self.add_clause(clause)?;
        self.backlog.withheld.push_back(self.clauses.len() - 1);
        Ok(self.clauses.len() - 1)
    }

    pub fn new_selector(&mut self) -> Selector {
        Selector(self.variables.hidden(Var(0), &mut self.search).positive())
    }

    /// Gives the search one of the caller's clauses: under a `selector`, or permanently without
    /// one.
    pub fn load_clause(&mut self, number: usize, selector: Option<Selector>) {
        let import = |&lit: &Lit| self.variables.import(lit, &mut self.search);
        self.scratch.extend(self.clauses[number].iter().map(import));
        self.scratch.extend(selector.map(|Selector(lit)| !lit));
        self.search.add_clause(&mut self.scratch);
    }

    /// Removes the clauses of a selector from the search.
    pub fn retire(&mut self, Selector(lit): Selector) {
        self.search.add_clause(&mut vec![!lit]);
        self.search.drop_satisfied();
    }
}
