//! The reconstruction stack (Järvisalo, Heule and Biere), which repairs a model after clauses have
//! been removed.
//!
//! Variable elimination, literal substitution and blocked clause elimination all remove clauses that
//! a model of the rest may falsify. Each such clause is stored with a *witness*: a literal of it that
//! can be made true without falsifying any clause that was still there at the time. So going through
//! the stack from the newest clause to the oldest gives a model of all clauses.

use crate::base::literal::{Clauses, Lit};

/// The removed clauses, oldest first, each with its witness in front.
#[derive(Clone, Default)]
pub(crate) struct Reconstruction(Clauses);

impl Reconstruction {
    pub fn push(&mut self, witness: Lit, clause: &[Lit]) {
        self.0.push_item(witness);
        for &lit in clause.iter().filter(|&&lit| lit != witness) {
            self.0.push_item(lit);
        }
        self.0.end_list();
    }

    pub fn clauses(&self) -> &Clauses {
        &self.0
    }

    /// Turns a model of the remaining clauses into a model of the removed ones too. Returns the
    /// literals that it made true, in that order.
    pub fn extend(&self, values: &mut [bool]) -> Vec<Lit> {
        let mut flipped = Vec::new();
        for clause in self.0.iter().rev() {
            if !clause.iter().any(|lit| lit.holds(values)) {
                clause[0].set(values, true);
                flipped.push(clause[0]);
            }
        }
        flipped
    }
}
