//! Simplifies a problem before the search, and keeps its least cost.
//!
//! Facts and equivalent literals are substituted, and equal soft clauses are merged. Two more rules
//! apply to an acyclic arc that is *only wanted*, which means that no other pair has its variable
//! and no clause has its negation:
//!
//! - Parallel arcs of that sort share one variable, since all of them may be true if one is.
//! - If `C ∨ x` and `C ∨ y` are the only clauses of two opposite arcs `x` and `y`, then `C` must
//!   hold, and both arcs may be false. A feedback vertex set says in this way that one of two
//!   vertices must go.

use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashMap, HashTable};

use crate::base::literal::{Clauses, Lit, Var, occurrences};
use crate::base::options::Kind;
use crate::base::outcome::{Halt, Stop};
use crate::formula::implications::{Equivalences, Implications, Substitution};
use crate::formula::problem::{Problem, Weight};
use crate::formula::relation::{Edge, Joint, Relation};

pub(super) struct Simplified {
    /// The simplified problem, over the same variables. `substitution` extends any of its models to
    /// a model of the original.
    pub problem: Problem,
    pub substitution: Substitution,
    /// The cost that every model of the original has on top of its cost here.
    pub fixed_cost: u128,
}

impl Simplified {
    /// The `facts` must hold in every model. `values` is a model, and is changed into a model of
    /// the result that costs no more. A helper variable is never chosen to represent an essential
    /// one.
    pub fn new(
        problem: &Problem,
        facts: &[Lit],
        is_helper: &[bool],
        values: &mut [bool],
        stop: &Stop<'_>,
    ) -> Result<Self, Halt> {
        let Equivalences::Consistent(mut substitution) =
            Implications::of(problem).representatives(|var| !is_helper[var.index()], stop)?
        else {
            unreachable!("the hard clauses have a model")
        };
        let mut constants = Substitution::identity(problem.slots());
        for &fact in facts {
            constants.replace(substitution[fact], Lit::TRUE);
        }
        substitution.compose(&constants);
        stop.check()?;
        let mut first = Simplified::by(substitution, problem, stop)?;

        let arcs = dominated_arcs(&first.problem);
        if arcs.replaced().next().is_none() {
            return Ok(first);
        }
        let second = Simplified::by(arcs, &first.problem, stop)?;
        for Edge { lit, .. } in first.problem.relations.iter().flat_map(Relation::edges) {
            let image = second.substitution[lit];
            if !image.is_constant() && lit.holds(values) {
                image.set(values, true);
            }
        }
        first.substitution.compose(&second.substitution);
        first.substitution.extend(values);
        let fixed_cost = first.fixed_cost + second.fixed_cost;
        Ok(Simplified { problem: second.problem, substitution: first.substitution, fixed_cost })
    }

    fn by(substitution: Substitution, problem: &Problem, stop: &Stop<'_>) -> Result<Self, Halt> {
        let (mut merged, mut image, mut fixed_cost) = (Merged::default(), Vec::new(), 0);
        for (_, clause) in problem.hard_clauses() {
            stop.step()?;
            // Only a clause that has become shorter is likely to be a duplicate.
            match substitution.apply(clause, &mut image) {
                true if image.len() < clause.len() => merged.merge(&image, None),
                true => merged.push(&image, None),
                false => {}
            }
        }
        let mut unit_weights = vec![0u128; 2 * problem.slots()];
        let mut units = Vec::new();
        for (weight, clause) in problem.soft_clauses() {
            stop.step()?;
            if weight == 0 || !substitution.apply(clause, &mut image) {
                continue;
            }
            match image[..] {
                [] => fixed_cost += u128::from(weight),
                [lit] => {
                    unit_weights[lit.index()] += u128::from(weight);
                    units.push(lit);
                }
                _ => merged.merge(&image, Some(weight)),
            }
        }
        for lit in units {
            // One of two opposite units is always false.
            let paid = unit_weights[lit.index()].min(unit_weights[(!lit).index()]);
            fixed_cost += paid;
            unit_weights[(!lit).index()] -= paid;
            let mut rest = std::mem::take(&mut unit_weights[lit.index()]) - paid;
            while rest > 0 {
                let weight = u64::try_from(rest).unwrap_or(u64::MAX);
                merged.push(&[lit], Some(weight));
                rest -= u128::from(weight);
            }
        }
        let mut relations = problem.relations.clone();
        for lit in relations.iter_mut().flat_map(Relation::lits_mut) {
            *lit = substitution[*lit];
        }
        let problem =
            Problem::weighted(problem.numbering.inside, merged.clauses, merged.weights, relations);
        Ok(Simplified { problem, substitution, fixed_cost })
    }
}

#[derive(Default)]
struct Merged {
    clauses: Clauses,
    weights: Vec<Weight>,
    numbers: HashTable<usize>,
    hasher: DefaultHashBuilder,
}

impl Merged {
    fn push(&mut self, clause: &[Lit], weight: Weight) {
        self.clauses.push(clause);
        self.weights.push(weight);
    }

    /// Adds a clause, or adds its weight to an equal clause if the sum fits. All hard clauses must
    /// be added before any soft one.
    fn merge(&mut self, clause: &[Lit], weight: Weight) {
        let hash = self.hasher.hash_one(clause);
        if let Some(&number) = self.numbers.find(hash, |&known| self.clauses[known] == *clause) {
            let Some((known, weight)) = self.weights[number].as_mut().zip(weight) else { return };
            if let Some(sum) = known.checked_add(weight) {
                *known = sum;
                return;
            }
        } else {
            let rehash = |&known: &usize| self.hasher.hash_one(&self.clauses[known]);
            self.numbers.insert_unique(hash, self.clauses.len(), rehash);
        }
        self.push(clause, weight);
    }
}

/// Applies the two rules for arcs that are only wanted. The literals of each clause must be sorted.
fn dominated_arcs(problem: &Problem) -> Substitution {
    let mut substitution = Substitution::identity(problem.slots());
    if !problem.relations.iter().any(|relation| relation.kind == Kind::Acyclic) {
        return substitution;
    }
    let occurrences = occurrences(&problem.clauses, problem.slots());
    let mut pairs = vec![0u32; problem.slots()];
    for Var(var) in problem.relational_variables() {
        pairs[var as usize] += 1;
    }
    let mut wanted: HashMap<[u32; 2], Vec<Lit>> = HashMap::new();
    for (kind, Edge { ends, lit }) in Joint::of(&problem.relations).edges() {
        let is_only_wanted =
            pairs[lit.var().index()] == 1 && occurrences[(!lit).index()].is_empty();
        if kind == Kind::Acyclic && is_only_wanted && ends[0] != ends[1] {
            wanted.entry(ends).or_default().push(lit);
        }
    }
    let rest_of_only_clause = |ends: [u32; 2]| {
        let &[lit] = &wanted.get(&ends)?[..] else { return None };
        let &[clause] = &occurrences[lit.index()] else { return None };
        let rest = problem.clauses[clause].iter().filter(move |&&other| other != lit);
        problem.is_hard(clause).then_some(rest)
    };
    for (&[a, b], parallel) in &wanted {
        let rests = rest_of_only_clause([a, b]).zip(rest_of_only_clause([b, a]));
        if rests.is_some_and(|(forth, back)| forth.eq(back)) {
            substitution.replace(parallel[0], Lit::FALSE);
        }
        for &lit in &parallel[1..] {
            substitution.replace(lit, parallel[0]);
        }
    }
    substitution
}
