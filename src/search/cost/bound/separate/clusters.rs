//! Cluster inequalities (Jaakkola, Sontag, Globerson and Meila), for elements that choose their
//! arcs.
//!
//! In any set of elements, some element takes an option that has no parent in the set. That clause
//! is far stronger than the cycle inequalities, which look at each arc by itself.
//!
//! Violated sets are found by *peeling*: start with all elements, and repeatedly remove the element
//! whose options contribute most to the clause, with a little noise.

use std::collections::BinaryHeap;

use fastrand::Rng;

use super::TOLERANCE;
use crate::base::lists::Lists;
use crate::base::literal::Lit;
use crate::base::outcome::{Halt, Stop};
use crate::formula::choices::Choices;
use crate::search::cost::bound::program::Point;
use crate::search::cost::bound::rows::NewRows;

/// The peelings of one round, each with more noise than the last.
const PEELINGS_PER_ROUND: usize = 16;
const MAX_NOISE: f64 = 0.5;

pub(super) struct Clusters {
    children: Lists<(usize, usize)>,
    rng: Rng,
}

impl Clusters {
    pub fn new(choices: &Choices) -> Self {
        Clusters { children: choices.children(), rng: Rng::with_seed(0) }
    }

    /// Adds violated rows, and returns the work that it took.
    pub fn separate(
        &mut self,
        choices: &Choices,
        point: &Point,
        new: &mut NewRows<'_>,
        stop: &Stop<'_>,
    ) -> Result<u64, Halt> {
        // Few options have a value above 0, and only those matter to the peeling.
        let value = |option: usize| point.value(choices.literal(option));
        let valued = self.children.iter().map(|uses| {
            Vec::from_iter(uses.iter().copied().filter(|&(option, _)| value(option) > 0.0))
        });
        let support = Support {
            children: valued.collect(),
            options: choices.all().filter(|&(option, _)| value(option) > 0.0).collect(),
        };
        let mut parents_left = vec![0; choices.parents.len()];
        let mut clusters = Vec::new();
        for attempt in 0..PEELINGS_PER_ROUND {
            stop.check()?;
            let noise = MAX_NOISE * attempt as f64 / PEELINGS_PER_ROUND as f64;
            for &(option, _) in &support.options {
                parents_left[option] = choices.parents[option].len();
            }
            let (removal, sizes) = self.peel(&support, &value, &mut parents_left, noise);
            for size in sizes {
                let mut cluster = removal[removal.len() - size..].to_vec();
                cluster.sort_unstable();
                clusters.push(cluster);
            }
        }
        clusters.sort_unstable();
        clusters.dedup();
        let mut work = PEELINGS_PER_ROUND
            * (15 * choices.elements() + 3 * support.children.items().len())
            + self.children.items().len();
        for cluster in clusters {
            work +=
                2 * cluster.iter().map(|&element| choices.options[element].len()).sum::<usize>();
            new.add_clause(&mut clause(choices, &cluster));
        }
        Ok(work as u64)
    }

    /// Returns the elements in the order of their removal, and the sizes of two sets: the most
    /// violated, and the smallest that is violated.
    fn peel(
        &mut self,
        support: &Support,
        value: &impl Fn(usize) -> f64,
        parents_left: &mut [usize],
        noise: f64,
    ) -> (Vec<usize>, Vec<usize>) {
        let elements = self.children.len();
        // By element: the total value of its options that have no parent among the remaining
        // elements.
        let (mut outside, mut is_left) = (vec![0.0; elements], vec![true; elements]);
        for &(option, element) in
            support.options.iter().filter(|&&(option, _)| parents_left[option] == 0)
        {
            outside[element] += value(option);
        }
        let bias: Vec<f64> = (0..elements).map(|_| noise * self.rng.f64()).collect();
        // Non-negative floating-point numbers sort in the same order as their bits.
        let entry = |element: usize, outside: f64| ((outside + bias[element]).to_bits(), element);
        let mut queue: BinaryHeap<_> =
            (0..elements).map(|element| entry(element, outside[element])).collect();
        let mut sum = outside.iter().sum::<f64>();
        let (mut removal, mut least_sum, mut sizes) = (Vec::new(), 1.0 - TOLERANCE, Vec::new());
        while let Some((_, element)) = queue.pop() {
            if !std::mem::replace(&mut is_left[element], false) {
                continue;
            }
            if sum < 1.0 - TOLERANCE {
                sizes.truncate(usize::from(sum > least_sum));
                sizes.push(elements - removal.len());
                least_sum = least_sum.min(sum);
            }
            removal.push(element);
            sum -= outside[element];
            for &(option, child) in &support.children[element] {
                parents_left[option] -= 1;
                if parents_left[option] == 0 && is_left[child] {
                    outside[child] += value(option);
                    sum += value(option);
                    queue.push(entry(child, outside[child]));
                }
            }
        }
        (removal, sizes)
    }
}

/// The options whose value is above 0, each with its element. They are listed together, and also by
/// parent.
struct Support {
    options: Vec<(usize, usize)>,
    children: Lists<(usize, usize)>,
}

fn clause(choices: &Choices, cluster: &[usize]) -> Vec<Lit> {
    let mut is_inside = vec![false; choices.elements()];
    for &element in cluster {
        is_inside[element] = true;
    }
    let leaves =
        |&option: &usize| !choices.parents[option].iter().any(|&parent| is_inside[parent as usize]);
    let options = cluster.iter().flat_map(|&element| choices.options.range(element));
    options.filter(leaves).map(|option| choices.literal(option)).collect()
}
