//! Splits a problem into parts that can be optimised each by itself, so that they cost their sum.
//!
//! The facts are substituted first. Two of the other variables are in one part if a clause has both, or a
//! [group](independent_groups) of pairs. No constraint is left that joins two parts, so any choice of a
//! model for each is a model of the whole, and the least costs add up.

use hashbrown::HashMap;
use petgraph::unionfind::UnionFind;

use crate::backend::groups::independent_groups;
use crate::lists::Lists;
use crate::literal::{Clauses, Lit, Var};
use crate::options::Kind;
use crate::outcome::{Halt, Stop};
use crate::problem::{Problem, Weight};
use crate::relation::{Edge, Relation};

pub(super) struct Part {
    /// Its variables have no gaps, and a pair that is a fact has a constant.
    pub problem: Problem,
    /// The variable of the whole problem for each of its own.
    pub variables: Vec<Var>,
}

/// A problem without its facts.
pub(super) struct Parts {
    clauses: Clauses,
    weights: Vec<Weight>,
    groups: Lists<Edge>,
    kinds: Vec<Kind>,
    /// By the variable that stands for a part: its variables, and the places of its clauses and groups.
    variables_of: Lists<Var>,
    clauses_of: Lists<usize>,
    groups_of: Lists<usize>,
    /// By variable: its number in its part.
    local: Vec<Var>,
    /// The weight of the soft clauses that the facts make false.
    pub fixed_cost: u128,
}

impl Part {
    pub fn whole(problem: &Problem) -> Self {
        Part { problem: problem.clone(), variables: (0..problem.slots() as u32).map(Var).collect() }
    }
}

impl Parts {
    /// The `facts` must hold in every model.
    pub fn new(problem: &Problem, facts: &[Lit], stop: &Stop<'_>) -> Result<Self, Halt> {
        let slots = problem.slots();
        let mut fixed = vec![None; slots];
        facts.iter().for_each(|fact| fixed[fact.var().index()] = Some(fact.is_positive()));
        let substitute = |lit: Lit| {
            fixed[lit.var().index()].map_or(lit, |value| Lit::constant(value == lit.is_positive()))
        };

        let (mut clauses, mut weights, mut fixed_cost) = (Clauses::default(), Vec::new(), 0);
        let hard = problem.hard_clauses().map(|(_, clause)| (None, clause));
        let soft = problem.soft_clauses().map(|(weight, clause)| (Some(weight), clause));
        let mut rest = Vec::new();
        for (count, (weight, clause)) in hard.chain(soft).enumerate() {
            stop.check_after(count)?;
            rest.clear();
            rest.extend(clause.iter().map(|&lit| substitute(lit)).filter(|&lit| lit != Lit::FALSE));
            if rest.is_empty() {
                fixed_cost += u128::from(weight.expect("the hard clauses have a model"));
            } else if weight != Some(0) && !rest.contains(&Lit::TRUE) {
                clauses.push(&rest);
                weights.push(weight);
            }
        }
        let (mut groups, mut kinds) = (Lists::default(), Vec::new());
        for relation in &problem.relations {
            let edges =
                relation.edges().map(|edge| Edge { lit: substitute(edge.lit), ..edge }).collect();
            for group in independent_groups(relation.kind, relation.elements(), edges).iter() {
                if free_variables(group).next().is_some() {
                    groups.push(group);
                    kinds.push(relation.kind);
                }
            }
            stop.check()?;
        }

        let mut sets = UnionFind::<u32>::new(slots);
        for clause in clauses.iter() {
            clause.iter().for_each(|lit| _ = sets.union(clause[0].var().0, lit.var().0));
        }
        let first_variable = |group: &[Edge]| free_variables(group).next().expect("it has one");
        for group in groups.iter() {
            let first = first_variable(group);
            free_variables(group).for_each(|var| _ = sets.union(first.0, var.0));
        }
        let labels = sets.into_labeling();
        let part_of = |var: Var| labels[var.index()] as usize;
        let variables_of =
            Lists::group(slots, (1..slots as u32).map(|var| (part_of(Var(var)), Var(var))));
        let mut local = vec![Var(0); slots];
        for variables in variables_of.iter() {
            (1..).zip(variables).for_each(|(number, var)| local[var.index()] = Var(number));
        }
        Ok(Parts {
            clauses_of: Lists::group(
                slots,
                clauses.iter().map(|clause| part_of(clause[0].var())).zip(0..),
            ),
            groups_of: Lists::group(
                slots,
                groups.iter().map(|group| part_of(first_variable(group))).zip(0..),
            ),
            clauses,
            weights,
            groups,
            kinds,
            variables_of,
            local,
            fixed_cost,
        })
    }

    /// The numbers of the parts that cost anything under `values`, the smallest first.
    pub fn costly(&self, values: &[bool]) -> Vec<usize> {
        let is_false = |&clause: &usize| !self.clauses[clause].iter().any(|lit| lit.holds(values));
        let mut parts: Vec<usize> = (0..self.clauses_of.len())
            .filter(|&part| self.clauses_of[part].iter().any(is_false))
            .collect();
        parts.sort_by_key(|&part| self.variables_of[part].len());
        parts
    }

    pub fn get(&self, part: usize) -> Part {
        let local = |lit: Lit| self.local[lit.var().index()].lit(lit.is_positive());
        let (mut clauses, mut weights) = (Clauses::default(), Vec::new());
        for &clause in &self.clauses_of[part] {
            self.clauses[clause].iter().for_each(|&lit| clauses.push_item(local(lit)));
            clauses.end_list();
            weights.push(self.weights[clause]);
        }
        let relation = |&group: &usize| {
            let mut elements = HashMap::new();
            let mut number = |element: u32| {
                let next = elements.len() as u32;
                *elements.entry(element).or_insert(next)
            };
            let renumber =
                |edge: &Edge| Edge { ends: edge.ends.map(&mut number), lit: local(edge.lit) };
            let edges: Vec<Edge> = self.groups[group].iter().map(renumber).collect();
            let mut relation = Relation::named("e", self.kinds[group]);
            relation.append(elements.len(), &edges);
            relation
        };
        let relations = self.groups_of[part].iter().map(relation).collect();
        let variables = [&[Var(0)], &self.variables_of[part]].concat();
        Part {
            problem: Problem::weighted(variables.len() as u32 - 1, clauses, weights, relations),
            variables,
        }
    }
}

fn free_variables(group: &[Edge]) -> impl Iterator<Item = Var> {
    group.iter().filter(|edge| !edge.lit.is_constant()).map(|edge| edge.lit.var())
}
