//! Lazy Ackermann reduction, or lemmas on demand: when a model of the clauses fails the script, the
//! solver gets the clauses of the violated congruences, and tries again.
//!
//! This ends, because at least one of those congruences is always new. If the solver already had
//! them all, its classes would be closed under congruence, and would be a model.

use hashbrown::HashSet;

use super::encode::Encoder;
use super::{Elements, Translation, closure};
use crate::base::error::Result;
use crate::formula::problem::{Lemmas, Refine};
use crate::read::smt::term::Term;

pub(super) struct Refiner<'a> {
    translation: &'a Translation,
    /// The encoder as it was at the end of the translation. It is rebuilt only if a model fails.
    encoder: Option<(Encoder<'a>, Elements)>,
    written: HashSet<[Term; 2]>,
}

impl<'a> Refiner<'a> {
    pub fn new(translation: &'a Translation) -> Self {
        Refiner { translation, encoder: None, written: HashSet::new() }
    }
}

impl Refine for Refiner<'_> {
    fn lemmas(&mut self, model: &[bool]) -> Result<Option<Lemmas>> {
        let Translation { prepared, variables } = self.translation;
        let closure = closure::close(prepared.terms(), variables, model);
        if self.translation.evaluate(model, closure.classes).is_ok() {
            return Ok(None);
        }
        let (encoder, elements) = match &mut self.encoder {
            Some(made) => made,
            none => {
                let (mut encoder, mut elements) = (prepared.encode(None)?, Elements::default());
                encoder.clauses = Default::default();
                for &edge in &encoder.variables.edges {
                    elements.edge(edge);
                }
                none.insert((encoder, elements))
            }
        };
        let (known, mut pairs) = (encoder.variables.edges.len(), closure.violations);
        pairs.extend(closure::neighbours(prepared.terms(), variables, model));
        pairs.retain(|&[a, b]| self.written.insert([a.min(b), a.max(b)]));
        for &[a, b] in &pairs {
            encoder.congruence(a, b);
        }
        encoder.finish_tasks()?;
        encoder.separate()?;
        let edges =
            encoder.variables.edges[known..].iter().map(|&edge| elements.edge(edge)).collect();
        let lemmas = Lemmas { clauses: std::mem::take(&mut encoder.clauses), edges };
        Ok((!pairs.is_empty()).then_some(lemmas))
    }
}
