//! Cluster inequalities (Jaakkola, Sontag, Globerson and Meila), for elements that choose their arcs.
//!
//! Say that an element has a clause of *options*, each of which implies some arcs into it: a parent set
//! in a Bayesian network, or a predecessor in a tour. In any set of such elements one comes first, and has
//! no true arc from the others. So some element of the set takes an option that implies no arc from within
//! the set. That is a clause, and far stronger than the cycles, which see each arc by itself. The same goes
//! for arcs out of the elements.
//!
//! Sets are found by peeling: from all elements, take away the one whose options do most for the clause,
//! again and again, with a little noise.

use std::collections::BinaryHeap;

use fastrand::Rng;

use super::TOLERANCE;
use crate::cost::bound::program::Point;
use crate::cost::bound::rows::NewRows;
use crate::implications::Implications;
use crate::lists::Lists;
use crate::literal::Lit;
use crate::outcome::{Halt, Stop};
use crate::problem::Problem;
use crate::relation::Edge;

/// A literal with more arcs or binary clauses than this is taken to imply only its first.
const MAX_IMPLIED: usize = 16;
const MAX_SCANNED: usize = 1000;
/// The peelings of one round, each with more noise than the last.
const TRIES: usize = 16;
const MAX_NOISE: f64 = 0.5;

#[derive(Clone, Copy)]
struct Choice {
    element: u32,
    lit: Lit,
}

pub(super) struct Clusters {
    /// Those of one element follow each other.
    options: Vec<Choice>,
    /// By option: the tails of its arcs, if they have options too. By element: the options with it as a tail.
    parents: Lists<u32>,
    children: Lists<u32>,
    rng: Rng,
}

impl Clusters {
    /// `None` unless at least two of the `elements` have options among the `arcs`.
    pub fn new(problem: &Problem, elements: usize, arcs: &[Edge]) -> Option<Self> {
        let by_literal = arcs.iter().map(|arc| (arc.lit.index(), arc.ends));
        let arcs_of = Lists::group(2 * problem.slots(), by_literal);
        let implications = Implications::of(problem);
        let implied_arcs = |lit: Lit| {
            let lits = [lit].into_iter().chain(implications[lit].iter().copied().take(MAX_SCANNED));
            lits.flat_map(|lit| &arcs_of[lit.index()]).copied().take(MAX_IMPLIED)
        };

        // Each element gets the clause with the most literals that imply an arc into it.
        let mut chosen: Vec<(usize, &[Lit])> = vec![(0, &[]); elements];
        for (_, clause) in problem.hard_clauses() {
            let Some([_, head]) = clause.iter().find_map(|&lit| implied_arcs(lit).next()) else {
                continue;
            };
            let enters = |lit: &&Lit| implied_arcs(**lit).any(|[_, to]| to == head);
            let (count, (most, _)) = (clause.iter().filter(enters).count(), chosen[head as usize]);
            if count > most && count + 1 >= clause.len() {
                chosen[head as usize] = (count, clause);
            }
        }
        let has_options = |element: u32| matches!(chosen[element as usize], (1.., _));
        (0..elements as u32).filter(|&element| has_options(element)).nth(1)?;

        let (mut options, mut parents) = (Vec::new(), Lists::default());
        for (element, (_, clause)) in (0..).zip(&chosen) {
            for &lit in *clause {
                options.push(Choice { element, lit });
                let inner =
                    implied_arcs(lit).filter(|&[from, to]| to == element && has_options(from));
                inner.for_each(|[from, _]| parents.push_item(from));
                parents.end_list();
            }
        }
        let uses = (0..).zip(parents.iter()).flat_map(|(option, parents)| {
            parents.iter().map(move |&parent| (parent as usize, option))
        });
        Some(Clusters {
            options,
            children: Lists::group(elements, uses),
            parents,
            rng: Rng::with_seed(0),
        })
    }

    /// Returns its work.
    pub fn separate(
        &mut self,
        point: &Point,
        new: &mut NewRows<'_>,
        stop: &Stop<'_>,
    ) -> Result<u64, Halt> {
        for attempt in 0..TRIES {
            stop.check()?;
            let (removal, sizes) = self.peel(point, MAX_NOISE * attempt as f64 / TRIES as f64);
            for size in sizes {
                new.add_clause(&mut self.clause(&removal[removal.len() - size..]));
            }
        }
        Ok((TRIES
            * (10 * self.children.len() + 3 * (self.options.len() + self.parents.items().len())))
            as u64)
    }

    /// The elements in the order of their removal, and how many were left when the clause was violated
    /// most, and when it was violated last.
    fn peel(&mut self, point: &Point, noise: f64) -> (Vec<u32>, Vec<usize>) {
        let elements = self.children.len();
        let mut parents_left: Vec<usize> = self.parents.iter().map(<[u32]>::len).collect();
        // By element: the value of its options that have no parent left.
        let (mut outside, mut is_left) = (vec![0.0; elements], vec![false; elements]);
        for (&Choice { element, lit }, &parents) in self.options.iter().zip(&parents_left) {
            is_left[element as usize] = true;
            outside[element as usize] += if parents == 0 { point.value(lit) } else { 0.0 };
        }
        let bias: Vec<f64> = (0..elements).map(|_| noise * self.rng.f64()).collect();
        // The bits of numbers that are not negative sort as the numbers do.
        let entry =
            |element: u32, outside: f64| ((outside + bias[element as usize]).to_bits(), element);
        let left = (0..elements as u32).filter(|&element| is_left[element as usize]);
        let mut queue: BinaryHeap<_> =
            left.map(|element| entry(element, outside[element as usize])).collect();
        let (count, mut sum) = (queue.len(), outside.iter().sum::<f64>());
        let (mut removal, mut least_sum, mut sizes) = (Vec::new(), 1.0 - TOLERANCE, Vec::new());
        while let Some((_, element)) = queue.pop() {
            if !std::mem::replace(&mut is_left[element as usize], false) {
                continue;
            }
            if sum < 1.0 - TOLERANCE {
                sizes.truncate(usize::from(sum > least_sum));
                sizes.push(count - removal.len());
                least_sum = least_sum.min(sum);
            }
            removal.push(element);
            sum -= outside[element as usize];
            for &option in &self.children[element as usize] {
                let Choice { element: child, lit } = self.options[option as usize];
                parents_left[option as usize] -= 1;
                if parents_left[option as usize] == 0
                    && is_left[child as usize]
                    && point.value(lit) > 0.0
                {
                    outside[child as usize] += point.value(lit);
                    sum += point.value(lit);
                    queue.push(entry(child, outside[child as usize]));
                }
            }
        }
        (removal, sizes)
    }

    fn clause(&self, cluster: &[u32]) -> Vec<Lit> {
        let mut is_inside = vec![false; self.children.len()];
        cluster.iter().for_each(|&element| is_inside[element as usize] = true);
        let leaves = |(choice, parents): &(&Choice, &[u32])| {
            is_inside[choice.element as usize]
                && !parents.iter().any(|&parent| is_inside[parent as usize])
        };
        self.options
            .iter()
            .zip(self.parents.iter())
            .filter(leaves)
            .map(|(choice, _)| choice.lit)
            .collect()
    }
}
