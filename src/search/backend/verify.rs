//! Verifies one model after another against the caller's clauses and relations, in time
//! proportional to what has changed. The verifier stores the values, so the caller gets exactly
//! what was verified.
//!
//! Invariant: each verified clause either has a *witness*, a literal of it that is true, or is
//! listed as an *orphan*. So only the clauses whose witness has flipped need another look. The
//! witness is the true literal that has gone longest without a flip, since later models are least
//! likely to flip that one.
//!
//! A relation is verified again if it has grown, and all relations are if any pair has flipped. A
//! verification that is stopped keeps the invariant, and the next one continues from there.

use std::collections::BTreeSet;

use crate::base::lists::reach;
use crate::base::literal::{Clauses, Lit};
use crate::base::options::Kind;
use crate::base::outcome::{Halt, Stop};
use crate::formula::relation::{GrowingClasses, Relation};

/// Ends a list of clauses.
const END: usize = usize::MAX;

#[derive(Clone, Copy)]
struct Variable {
    /// The number of the model in which the variable last flipped.
    changed: u64,
    /// The head of the list of clauses that have this variable as their witness.
    first_clause: usize,
}

#[derive(Default)]
struct CheckedRelation {
    /// How many edges have their variables marked in `is_relational`.
    marked_edges: usize,
    /// How many edges the values are known to respect. For an equality that has grown, `classes`
    /// has the classes of those edges.
    right_edges: usize,
    classes: Option<GrowingClasses>,
}

#[derive(Default)]
pub(super) struct Verifier {
    values: Vec<bool>,
    variables: Vec<Variable>,
    is_relational: Vec<bool>,
    /// By clause: the next clause with the same witness.
    next_clause: Vec<usize>,
    /// The clauses that have lost their witness.
    orphans: Vec<usize>,
    relations: Vec<CheckedRelation>,
    /// The indices of the relations that must be verified.
    due: BTreeSet<usize>,
    has_pair_changed: bool,
    models: u64,
}

impl Verifier {
    pub fn values(&self) -> &[bool] {
        &self.values
    }

    /// Extends the tables up to the `highest` variable. New variables are false.
    pub fn cover(&mut self, highest: u32) {
        let slots = highest as usize + 1;
        self.values.resize(slots, false);
        self.is_relational.resize(slots, false);
        self.variables.resize(slots, Variable { changed: 0, first_clause: END });
    }

    /// Makes a literal true.
    pub fn set(&mut self, lit: Lit) {
        if lit.holds(&self.values) {
            return;
        }
        lit.set(&mut self.values, true);
        self.has_pair_changed |= self.is_relational[lit.var().index()];
        let new = Variable { changed: self.models, first_clause: END };
        let mut clause =
            std::mem::replace(&mut self.variables[lit.var().index()], new).first_clause;
        while clause != END {
            self.orphans.push(clause);
            clause = self.next_clause[clause];
        }
    }

    pub fn note_growth(&mut self, place: usize) {
        if place == self.relations.len() {
            self.relations.push(CheckedRelation::default());
        }
        self.due.insert(place);
    }

    /// Whether the values respect all relations.
    pub fn respects<'a>(
        &mut self,
        relation_at: impl Fn(usize) -> &'a Relation,
        stop: &Stop<'_>,
    ) -> Result<bool, Halt> {
        if std::mem::take(&mut self.has_pair_changed) {
            self.due = (0..self.relations.len()).collect();
            for checked in &mut self.relations {
                (checked.right_edges, checked.classes) = (0, None);
            }
        }
        while let Some(place) = self.due.pop_first() {
            let (relation, checked) = (relation_at(place), &mut self.relations[place]);
            for edge in relation.edges_after(checked.marked_edges) {
                *reach(&mut self.is_relational, edge.lit.var().index(), false) = true;
            }
            checked.marked_edges = relation.edges().len();
            let known_edges = checked.right_edges;
            if !checked.is_respected(relation, &self.values) {
                self.has_pair_changed = true;
                return Ok(false);
            }
            stop.steps(1 + checked.right_edges - known_edges)?;
        }
        Ok(true)
    }

    /// Whether the values satisfy all `clauses`, which may have grown since the last call.
    pub fn satisfies(&mut self, clauses: &Clauses, stop: &Stop<'_>) -> Result<bool, Halt> {
        self.models += 1;
        while let Some(&clause) = self.orphans.last() {
            stop.step()?;
            let Some(next) = self.give_witness(clauses, clause) else { return Ok(false) };
            self.next_clause[clause] = next;
            self.orphans.pop();
        }
        for clause in self.next_clause.len()..clauses.len() {
            stop.step()?;
            let Some(next) = self.give_witness(clauses, clause) else { return Ok(false) };
            self.next_clause.push(next);
        }
        Ok(true)
    }

    /// Puts a clause at the head of its witness's list, and returns the old head. `None` if the
    /// clause is false.
    fn give_witness(&mut self, clauses: &Clauses, clause: usize) -> Option<usize> {
        let mut true_literals = clauses[clause].iter().filter(|lit| lit.holds(&self.values));
        let witness = match self.models {
            1 => true_literals.next(),
            _ => true_literals.min_by_key(|lit| self.variables[lit.var().index()].changed),
        };
        Some(std::mem::replace(&mut self.variables[witness?.var().index()].first_clause, clause))
    }
}

impl CheckedRelation {
    fn is_respected(&mut self, relation: &Relation, values: &[bool]) -> bool {
        let right_edges = std::mem::replace(&mut self.right_edges, relation.edges().len());
        if relation.kind != Kind::Equality || right_edges == 0 {
            return relation.violation(values).is_none();
        }
        let known_edges = if self.classes.is_some() { right_edges } else { 0 };
        let classes = self.classes.get_or_insert_default();
        relation.edges_after(known_edges).all(|edge| classes.add(edge.ends, edge.lit.holds(values)))
    }
}

#[test]
fn it_agrees_with_reading_every_clause_and_pair() {
    use crate::base::literal::Var;
    let (mut rng, mut verdicts) = (fastrand::Rng::with_seed(1), [[0; 2]; 2]);
    for kind in [Kind::Equality, Kind::PartialOrder].into_iter().cycle().take(400) {
        let (mut verifier, mut clauses) = (Verifier::default(), Clauses::default());
        let mut relation = Relation::named("e", kind);
        verifier.cover(7);
        verifier.note_growth(0);
        for _ in 0..30 {
            let mut literal = || Var(rng.u32(..8)).lit(rng.bool());
            clauses.push(&[(); 4].map(|()| literal()));
            let (pair, change) = (literal(), literal());
            if rng.bool() {
                relation.relate(rng.u8(..5), rng.u8(..5), pair);
                verifier.note_growth(0);
            } else if !change.is_constant() {
                verifier.set(change);
            }
            let values = verifier.values();
            let expected = [
                clauses.iter().all(|clause| clause.iter().any(|lit| lit.holds(values))),
                relation.violation(values).is_none(),
            ];
            let found = crate::base::outcome::without_stop(|stop| {
                Ok([verifier.satisfies(&clauses, stop)?, verifier.respects(|_| &relation, stop)?])
            });
            assert_eq!(found, expected);
            for (counts, verdict) in verdicts.iter_mut().zip(expected) {
                counts[usize::from(verdict)] += 1;
            }
        }
    }
    assert!(verdicts.as_flattened().iter().all(|&count| count > 1000), "{verdicts:?}");
}
