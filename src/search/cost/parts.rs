//! Splits a problem into independent parts, whose least costs add up to that of the whole.
//!
//! Two variables are in the same part if they share a clause or a [group](independent_groups) of
//! pairs. So no constraint joins two parts, and any models of the parts combine into a model of the
//! whole.

use hashbrown::HashMap;
use petgraph::unionfind::UnionFind;

use super::structure::Structure;
use crate::base::lists::Lists;
use crate::base::literal::{Clauses, Lit, Var};
use crate::base::options::Kind;
use crate::base::outcome::{Halt, Stop};
use crate::formula::problem::Problem;
use crate::formula::relation::{Edge, Relation};
use crate::search::backend::groups::independent_groups;

pub(super) struct Part {
    /// The part's variables are numbered without gaps. A pair that is a fact is a constant.
    pub problem: Problem,
    /// By variable of the part: its variable in the whole problem.
    pub variables: Vec<Var>,
    pub structure: Structure,
    /// The part's variables from this index on are [helpers](Structure::helpers).
    pub essential_slots: usize,
}

/// All parts of a problem. A part is identified by the number of one of its variables.
pub(super) struct Parts {
    problem: Problem,
    structure: Structure,
    is_helper: Vec<bool>,
    groups: Lists<Edge>,
    kinds: Vec<Kind>,
    /// By variable: its part. `local` has its number within that part.
    labels: Vec<u32>,
    local: Vec<Var>,
    /// These tables list, by part, its variables and the indices of its clauses, groups of pairs,
    /// choosing elements and at-most-one groups.
    variables_of: Lists<Var>,
    clauses_of: Lists<usize>,
    groups_of: Lists<usize>,
    choosers_of: Lists<usize>,
    exclusive_of: Lists<usize>,
}

impl Part {
    pub fn undivided(problem: &Problem, structure: &Structure) -> Self {
        let options = &structure.choices.options;
        let choosers =
            Vec::from_iter((0..options.len()).filter(|&element| !options[element].is_empty()));
        Part {
            problem: problem.clone(),
            variables: (0..problem.slots() as u32).map(Var).collect(),
            structure: structure.part(
                &choosers,
                &Vec::from_iter(0..structure.exclusive.len()),
                Some,
            ),
            essential_slots: problem.slots(),
        }
    }
}

impl Parts {
    /// No clause of the `problem` may be empty or have a constant.
    pub fn new(
        problem: Problem,
        structure: Structure,
        is_helper: Vec<bool>,
        stop: &Stop<'_>,
    ) -> Result<Self, Halt> {
        let slots = problem.slots();
        let (mut groups, mut kinds) = (Lists::default(), Vec::new());
        for relation in &problem.relations {
            for group in
                independent_groups(relation.kind, relation.elements(), relation.edges().collect())
                    .iter()
            {
                if free_variables(group).next().is_some() {
                    groups.push(group);
                    kinds.push(relation.kind);
                }
            }
            stop.check()?;
        }

        let mut sets = UnionFind::<u32>::new(slots);
        for clause in problem.clauses.iter() {
            for lit in clause {
                sets.union(clause[0].var().0, lit.var().0);
            }
        }
        let first_variable = |group: &[Edge]| free_variables(group).next().expect("it has one");
        for group in groups.iter() {
            let first = first_variable(group);
            for var in free_variables(group) {
                sets.union(first.0, var.0);
            }
        }
        stop.check()?;
        let labels = sets.into_labeling();
        let part_of = |var: Var| labels[var.index()] as usize;
        let (helpers, others): (Vec<Var>, Vec<Var>) =
            (1..slots as u32).map(Var).partition(|var| is_helper[var.index()]);
        let variables_of =
            Lists::group(slots, others.iter().chain(&helpers).map(|&var| (part_of(var), var)));
        let mut local = vec![Var(0); slots];
        for variables in variables_of.iter() {
            for (number, var) in (1..).zip(variables) {
                local[var.index()] = Var(number);
            }
        }
        let part_of_group = |group: &[Lit]| {
            group.iter().find(|lit| !lit.is_constant()).map_or(0, |lit| part_of(lit.var()))
        };
        Ok(Parts {
            clauses_of: Lists::group(
                slots,
                problem.clauses.iter().map(|clause| part_of(clause[0].var())).zip(0..),
            ),
            groups_of: Lists::group(
                slots,
                groups.iter().map(|group| part_of(first_variable(group))).zip(0..),
            ),
            choosers_of: choosers_by_part(&structure, &labels),
            exclusive_of: Lists::group(
                slots,
                structure.exclusive.iter().map(part_of_group).zip(0..),
            ),
            problem,
            structure,
            is_helper,
            groups,
            kinds,
            labels,
            local,
            variables_of,
        })
    }

    /// The parts that have a false soft clause under `values`, the smallest first.
    pub fn costly(&self, values: &[bool]) -> Vec<usize> {
        let is_false =
            |&clause: &usize| !self.problem.clauses[clause].iter().any(|lit| lit.holds(values));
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
            for &lit in &self.problem.clauses[clause] {
                clauses.push_item(local(lit));
            }
            clauses.end_list();
            weights.push(self.problem.weights[clause]);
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
        let is_own = |lit: Lit| lit == Lit::TRUE || self.labels[lit.var().index()] as usize == part;
        let image = |lit: Lit| is_own(lit).then(|| local(lit));
        Part {
            problem: Problem::weighted(variables.len() as u32 - 1, clauses, weights, relations),
            structure: self.structure.part(
                &self.choosers_of[part],
                &self.exclusive_of[part],
                image,
            ),
            essential_slots: variables.partition_point(|var| !self.is_helper[var.index()]),
            variables,
        }
    }
}

/// Assigns each choosing element to the part that has all its options. An element whose choice is a
/// fact has no part, but may still be a town on a tour, so it joins the part with the most
/// elements.
fn choosers_by_part(structure: &Structure, labels: &[u32]) -> Lists<usize> {
    let part_of = |lit: &Lit| labels[lit.var().index()] as usize;
    let (mut placed, mut counts) = (Vec::new(), vec![0; labels.len()]);
    for (element, options) in structure.choices.options.iter().enumerate() {
        if let Some(part) = options.first().map(part_of)
            && options.iter().all(|lit| part_of(lit) == part)
        {
            placed.push((part, element));
            counts[part] += 1;
        }
    }
    let largest = (1..labels.len()).max_by_key(|&part| counts[part]).unwrap_or(0);
    let placed =
        placed.iter().map(|&(part, element)| (if part == 0 { largest } else { part }, element));
    Lists::group(labels.len(), placed)
}

fn free_variables(group: &[Edge]) -> impl Iterator<Item = Var> {
    group.iter().filter(|edge| !edge.lit.is_constant()).map(|edge| edge.lit.var())
}
