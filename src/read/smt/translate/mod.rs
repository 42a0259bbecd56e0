//! Translates terms into a problem that is satisfiable exactly if the script is.
//!
//! 1. [`simplify`] replaces each constant that an assertion defines by its definition.
//! 2. Constants that are asserted to differ are *values*. [`domain`] finds the terms that must
//!    equal one of a few values. Such a term gets a variable for each value, and needs no
//!    transitivity.
//! 3. [`symmetry`] makes interchangeable values come into use in a fixed order.
//! 4. [`relevance`] assumes that two terms differ if nothing could force them to be equal (positive
//!    equality, after Bryant, German and Velev).
//! 5. [`encode`] writes the clauses, with the help of [`equation`], [`congruence`] and
//!    [`distinct`].
//!
//! [`model`] translates a model back. If there are many congruences, [`refine`] writes only those
//! that a model's [`closure`] shows to be violated.

mod closure;
mod congruence;
mod disequalities;
mod distinct;
mod domain;
mod encode;
mod equation;
mod model;
mod names;

mod refine;
mod relevance;
mod rewrite;
mod simplify;
mod symmetry;
#[cfg(test)]
mod tests;
mod witness;

use std::sync::Arc;

use hashbrown::HashMap;

use super::term::{BOOL, Op, Script, Term, Terms};
use crate::base::error::Result;
use crate::base::literal::Lit;
use crate::base::numbering::Numbering;
use crate::formula::problem::{Origin, Problem, Refine, Unwritten};
use crate::formula::relation::{Edge, Relation};
use domain::Domains;
use encode::{Encoder, Variables};
use relevance::Relevance;
use simplify::Stage;

/// A script, and all that is known of it before any clause is written.
#[derive(Debug)]
struct Prepared {
    script: Script,
    stages: Vec<Stage>,
    /// The terms in these fields belong to the last stage.
    facts: Vec<Term>,
    domains: Domains,
    relevance: Relevance,
    few: u64,
}

#[derive(Debug)]
struct Translation {
    prepared: Arc<Prepared>,
    variables: Variables,
}

/// Without `max_clauses`, the congruences are left out if they are more than `few`.
/// [`Problem::written_out`] adds them, or the solver asks for them.
pub(super) fn translate(script: Script, few: u64, max_clauses: Option<u64>) -> Result<Problem> {
    let (mut stages, mut facts) = simplify::simplify(&script.terms, &script.assertions);
    let terms = &mut stages.last_mut().expect("there is a first round").terms;
    witness::add_witnesses(terms, few);
    let mut domains = Domains::new(terms, &facts);
    let more = symmetry::break_symmetry(terms, &facts, &domains);
    if !more.is_empty() {
        facts.extend(more);
        domains = Domains::new(terms, &facts);
    }
    let relevance = Relevance::new(terms, &facts, &domains);
    Arc::new(Prepared { script, stages, facts, domains, relevance, few }).problem(max_clauses)
}

impl Prepared {
    fn terms(&self) -> &Terms {
        &self.stages[self.stages.len() - 1].terms
    }

    fn encode(&self, max_clauses: Option<u64>) -> Result<Encoder<'_>> {
        let mut encoder = Encoder::new(self.terms(), &self.domains, &self.relevance, self.few);
        self.facts.iter().try_for_each(|&fact| encoder.assert(fact))?;
        encoder.congruences(max_clauses)?;
        encoder.separate().map(|()| encoder)
    }

    fn problem(self: Arc<Self>, max_clauses: Option<u64>) -> Result<Problem> {
        let Encoder { clauses, variables, .. } = self.encode(max_clauses)?;
        let relations = vec![self.relation(variables.edges.iter().copied())];
        let plain = Problem::plain(Numbering::identity(variables.count), clauses, relations)
            .without_empty_clauses();
        let is_lazy = !variables.unwritten.is_empty();
        let translation = Arc::new(Translation { prepared: self, variables });
        let unwritten = is_lazy.then(|| translation.clone() as Arc<dyn Unwritten>);
        Ok(Problem { origin: Some(translation), unwritten, ..plain })
    }

    /// An equality whose elements are named by their text.
    fn relation(&self, edges: impl Iterator<Item = ([Term; 2], Lit)>) -> Relation {
        let (mut relation, mut elements) = (Relation::new(), Elements::default());
        for edge @ (terms, _) in edges {
            let edge = elements.edge(edge);
            for (term, element) in terms.into_iter().zip(edge.ends) {
                if element as usize == relation.elements() {
                    relation.add_element(names::text(self.terms(), &self.script.names, term));
                }
            }
            relation.add(edge);
        }
        relation
    }
}

/// Numbers the terms that are elements, by first appearance.
#[derive(Default)]
struct Elements(HashMap<Term, u32>);

impl Elements {
    fn edge(&mut self, (ends, lit): ([Term; 2], Lit)) -> Edge {
        let number = |end| {
            let next = self.0.len() as u32;
            *self.0.entry(end).or_insert(next)
        };
        Edge { ends: ends.map(number), lit }
    }
}

impl Unwritten for Translation {
    fn written_out(&self, max_clauses: u64) -> Result<Problem> {
        self.prepared.clone().problem(Some(max_clauses))
    }

    fn refiner(&self) -> Box<dyn Refine + '_> {
        Box::new(refine::Refiner::new(self))
    }
}

impl Origin for Translation {
    fn classes(&self, model: &[bool]) -> Result<Vec<Vec<String>>, String> {
        let values = self
            .evaluate(model, closure::close(self.prepared.terms(), &self.variables, model).classes)
            .map_err(|at| format!("the model makes assertion {} false", at + 1))?;
        let Script { terms, names, .. } = &self.prepared.script;
        let (mut numbers, mut classes) = (HashMap::new(), Vec::<Vec<String>>::new());
        for term in terms
            .all()
            .filter(|&term| matches!(terms.op(term), Op::Apply(_)) && !terms.is_open(term))
        {
            let (sort, value) = (terms.sort(term), values[term.node()]);
            let number = *numbers.entry((sort, value)).or_insert_with(|| {
                // A class of Boolean terms starts with its truth value.
                classes.push(if sort == BOOL {
                    vec![(value == 1).to_string()]
                } else {
                    Vec::new()
                });
                classes.len() - 1
            });
            classes[number].push(names::text(terms, names, term));
        }
        Ok(classes)
    }

    fn glossary(&self) -> Relation {
        let Variables { edges, choices, atoms, .. } = &self.variables;
        let linked: hashbrown::HashSet<Lit> = edges.iter().map(|&(_, lit)| lit).collect();
        let choices = choices.iter().filter(|(_, lit)| !lit.is_constant() && !linked.contains(lit));
        let atoms = atoms.iter().map(|&(atom, lit)| ([atom, Term::TRUE], lit));
        self.prepared.relation(edges.iter().chain(choices).copied().chain(atoms))
    }
}
