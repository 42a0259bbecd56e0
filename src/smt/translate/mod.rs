//! Terms to a problem that is satisfiable just if the script is.
//!
//! Data flows down: [`simplify`] substitutes definitions, [`domain`] finds the
//! confined terms, [`symmetry`] and [`relevance`] narrow the choices, and [`encode`] with
//! [`equation`] and [`congruence`] writes clauses. [`model`] leads back.

mod congruence;
mod domain;
mod encode;
mod equation;
mod model;
mod names;
mod relevance;
mod rewrite;
mod simplify;
mod symmetry;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use hashbrown::HashMap;

use super::term::{BOOL, Op, Script, Term};
use crate::error::Result;
use crate::literal::Lit;
use crate::numbering::Numbering;
use crate::problem::{Origin, Problem};
use crate::relation::{Edge, Relation};
use domain::Domains;
use encode::{Encoder, Variables};
use relevance::Relevance;
use simplify::Stage;

/// A script, and what has become of it.
#[derive(Debug)]
struct Translation {
    script: Script,
    stages: Vec<Stage>,
    /// Its terms are those of the last stage.
    variables: Variables,
}

pub(super) fn translate(script: Script) -> Result<Problem> {
    let (mut stages, mut facts) = simplify::simplify(&script.terms, &script.assertions);
    let terms = &mut stages.last_mut().expect("there is a first round").terms;
    let mut domains = Domains::new(terms, &facts);
    let more = symmetry::break_symmetry(terms, &facts, &domains);
    if !more.is_empty() {
        facts.extend(more);
        domains = Domains::new(terms, &facts);
    }
    let relevance = Relevance::new(terms, &facts, &domains);
    let mut encoder = Encoder::new(terms, &domains, &relevance);
    facts.iter().try_for_each(|&fact| encoder.assert(fact))?;
    encoder.congruences()?;
    encoder.part_values()?;
    let Encoder { clauses, variables, .. } = encoder;

    let (numbering, translation) =
        (Numbering::identity(variables.count), Translation { script, stages, variables });
    let relations = vec![translation.relation(translation.variables.edges.iter().copied())];
    Ok(Problem {
        origin: Some(Arc::new(translation)),
        ..Problem::plain(numbering, clauses, relations)
    })
}

impl Translation {
    /// An equality whose elements are named by their text, and numbered by first appearance.
    fn relation(&self, edges: impl Iterator<Item = ([Term; 2], Lit)>) -> Relation {
        let terms = &self.stages[self.stages.len() - 1].terms;
        let (mut relation, mut elements) = (Relation::new(), vec![None; terms.len()]);
        for (ends, lit) in edges {
            let name = |term| names::text(terms, &self.script.names, term);
            let ends = ends.map(|end| {
                *elements[end.node()].get_or_insert_with(|| relation.add_element(name(end)))
            });
            relation.add(Edge { ends, lit });
        }
        relation
    }
}

impl Origin for Translation {
    fn classes(&self, model: &[bool]) -> Result<Vec<Vec<String>>, String> {
        let values = self
            .evaluate(model)
            .map_err(|at| format!("the model makes assertion {} false", at + 1))?;
        let Script { terms, names, .. } = &self.script;
        let (mut numbers, mut classes) = (HashMap::new(), Vec::<Vec<String>>::new());
        for term in
            terms.all().filter(|&it| matches!(terms.op(it), Op::Apply(_)) && !terms.is_open(it))
        {
            let (sort, value) = (terms.sort(term), values[term.node()]);
            let number = *numbers.entry((sort, value)).or_insert_with(|| {
                classes.push(Vec::from_iter((sort == BOOL).then(|| (value == 1).to_string())));
                classes.len() - 1
            });
            classes[number].push(names::text(terms, names, term));
        }
        Ok(classes)
    }

    fn glossary(&self) -> Relation {
        let Variables { edges, choices, atoms, .. } = &self.variables;
        let linked: hashbrown::HashSet<Lit> = edges.iter().map(|it| it.1).collect();
        let choices = choices.iter().filter(|it| !it.1.is_constant() && !linked.contains(&it.1));
        let atoms = atoms.iter().map(|&(atom, lit)| ([atom, Term::TRUE], lit));
        self.relation(edges.iter().chain(choices).copied().chain(atoms))
    }
}
