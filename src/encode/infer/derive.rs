//! Derives the problem after inference from the original, as the steps of a DRAT proof.
//!
//! Little is needed, because fill edges have the file's own variables. Each transitivity clause
//! over those follows from the loop by unit propagation. Nothing is ever deleted: the original's
//! clauses do no harm, and deleting them would be most of the proof.

use std::io;

use super::Inference;
use crate::encode::encoding::{Encoding, Sink};

impl Inference {
    /// Whether a proof can derive an `encoding` of the new problem. It cannot define new variables,
    /// except the fill edges of reachability.
    pub fn can_derive(&self, encoding: &Encoding) -> bool {
        let shares: Vec<_> = encoding.shares().collect();
        self.graphs().iter().all(|graph| match graph.table {
            // The encoding of a contradiction has no share for each relation.
            Some(_) => shares.get(graph.relation).is_none_or(|(_, size)| size.variables() == 0),
            None => graph.lemmas.is_some(),
        })
    }

    /// Whether every pair of every relation has a literal in the file.
    pub fn has_all_pairs(&self) -> bool {
        self.graphs()
            .iter()
            .all(|graph| graph.table.as_ref().is_some_and(|table| table.is_complete()))
    }

    /// Writes the lemmas after which unit propagation on the original does all that it does on the
    /// clauses of the new problem.
    pub fn derive_lemmas(&self, proof: &mut impl Sink) -> io::Result<()> {
        self.merged
            .iter()
            .flat_map(|merged| merged.iter())
            .try_for_each(|clause| proof.clause(clause))
    }

    /// Writes the clauses of the new problem that the original may lack. The lemmas must come
    /// first.
    pub fn derive_clauses(&self, proof: &mut impl Sink) -> io::Result<()> {
        let clauses = self.problem().into_iter().flat_map(|problem| problem.clauses.iter());
        // Without normalising, only the facts and a contradiction can be new.
        let mut new = clauses.filter(|clause| self.merged.is_some() || clause.len() <= 1);
        new.try_for_each(|clause| proof.clause(clause))
    }

    /// Writes the clauses of an encoding that it [can derive](Inference::can_derive).
    pub fn derive_encoding(&self, encoding: &Encoding, proof: &mut impl Sink) -> io::Result<()> {
        let reachability =
            self.graphs().iter().find_map(|graph| Some((graph.relation, graph.lemmas.as_ref()?)));
        match reachability {
            Some((relation, lemmas)) => {
                encoding.emit_inside(&mut lemmas.before(encoding.fill(relation), proof))
            }
            None => encoding.emit_inside(proof),
        }
    }
}
