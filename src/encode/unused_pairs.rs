//! Keeps the pairs that no clause uses out of a search that gets no later clauses.
//!
//! If the values of some pairs respect a relation, they can be extended to all of its pairs. That
//! pays for the kinds that have two variables for two elements: their dense theory spends most of
//! its time on propagating pairs that nothing reads. A total order keeps all pairs, because its
//! search then needs so many fewer conflicts that it is faster.

use crate::formula::problem::Problem;
use crate::formula::relation::{Edge, Relation, Universe};

/// A relation keeps its unused pairs unless they are at least this fraction of all.
const MIN_UNUSED_FRACTION: f64 = 0.5;

/// The pairs of one relation, by whether the search has them.
struct Partition {
    universe: Universe,
    used: Vec<Edge>,
    unused: Vec<Edge>,
}

#[derive(Default)]
pub(crate) struct UnusedPairs(Vec<Partition>);

impl UnusedPairs {
    /// The relations of a `problem` without their unused pairs, and those pairs.
    pub fn split_off(problem: &Problem) -> (Vec<Relation>, Self) {
        let mut occurrences = vec![0u8; problem.slots()];
        if problem.relations.iter().any(|relation| relation.kind.has_shortcuts()) {
            let in_clauses = problem.clauses.items().iter().map(|lit| lit.var());
            for var in in_clauses.chain(problem.relational_variables()) {
                occurrences[var.index()] = occurrences[var.index()].saturating_add(1);
            }
        }
        let is_unused = |&Edge { ends: [a, b], lit }: &Edge| {
            a != b && !lit.is_constant() && occurrences[lit.var().index()] == 1
        };
        let (mut relations, mut partitions) = (Vec::new(), Vec::new());
        for relation in &problem.relations {
            let min_unused = MIN_UNUSED_FRACTION * relation.edges().len() as f64;
            if relation.kind.has_shortcuts()
                && relation.edges().filter(is_unused).count() as f64 >= min_unused
            {
                let (unused, used): (Vec<Edge>, Vec<Edge>) = relation.edges().partition(is_unused);
                relations.push(relation.subset(used.clone()));
                partitions.push(Partition { universe: relation.universe(), used, unused });
            } else {
                relations.push(relation.clone());
            }
        }
        (relations, UnusedPairs(partitions))
    }

    /// Gives the unused pairs the values that follow from a model of the rest.
    pub fn repair(&self, values: &mut [bool]) {
        for Partition { universe, used, unused } in &self.0 {
            universe.conform(used, unused, values);
        }
    }
}
