//! The shortest path heuristic for Steiner trees (Takahashi and Matsuyama), for elements that may
//! take a way out.
//!
//! The tree starts as the outside vertex. It repeatedly adds the nearest element that has no way
//! out, together with the path to it. Each try adds some noise to the costs, and gives a discount
//! on the options of the best pick.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fastrand::Rng;

use super::priced::{Pick, Priced};
use crate::base::lists::Lists;
use crate::base::outcome::{Halt, Stop};
use crate::search::cost::local::cooling::Cooling;

/// The most that noise adds to a cost at the usual initial temperature, and the factor of the
/// discount.
const NOISE: f64 = 1.0;
const DISCOUNT: f64 = 0.75;
/// The work of taking an element from the queue, and of looking at an option.
const WORK_PER_ELEMENT: u64 = 30;
const WORK_PER_OPTION: u64 = 3;

pub(super) struct Tree {
    /// By parent: the options that have it, each with its element. The outside comes last.
    children: Lists<(usize, usize)>,
    /// By element: the option of its way out.
    ways_out: Vec<Option<usize>>,
    work: u64,
}

impl Tree {
    /// `None` unless options have single parents, and some parent may be left out.
    pub fn new(priced: &Priced) -> Option<Self> {
        let (structure, choices) = (&priced.structure, &priced.structure.choices);
        let way_out = |element: usize| {
            choices.options.range(element).find(|&option| structure.is_way_out(option, element))
        };
        let ways_out: Vec<_> = (0..choices.elements()).map(way_out).collect();
        let parent = |option: usize| {
            priced.parents(option).first().map_or(choices.elements(), |&parent| parent as usize)
        };
        let arcs = choices.all().filter(|&(option, element)| Some(option) != ways_out[element]);
        let children =
            Lists::group(choices.elements() + 1, arcs.map(|child| (parent(child.0), child)));
        let is_optional_parent =
            |element: usize| ways_out[element].is_some() && !children[element].is_empty();
        let is_tree =
            choices.has_single_parents() && (0..choices.elements()).any(is_optional_parent);
        is_tree.then_some(Tree { children, ways_out, work: 0 })
    }

    /// Grows several trees, and returns the best pick and the work that it took.
    pub fn search(
        &mut self,
        priced: &Priced,
        start: &Pick,
        cooling: Cooling,
        rng: &mut Rng,
        stop: &Stop<'_>,
    ) -> Result<(Pick, u64), Halt> {
        let mut best = start.clone();
        for (sweep, noise) in cooling.temperatures(NOISE).enumerate() {
            let mut lengths = Vec::new();
            for (option, element) in priced.structure.choices.all() {
                let cost = priced.costs[option]
                    - self.ways_out[element].map_or(0.0, |out| priced.costs[out]);
                let factor = match sweep {
                    0 => 1.0,
                    _ if best[element] == option => DISCOUNT + noise * rng.f64(),
                    _ => 1.0 + noise * rng.f64(),
                };
                lengths.push(cost.max(0.0) * factor);
            }
            self.work += WORK_PER_OPTION * lengths.len() as u64;
            if let Some(pick) = self.grow(priced, &lengths, stop)?
                && priced.cost(&pick) <= priced.cost(&best)
            {
                best = pick;
            }
        }
        Ok((best, std::mem::take(&mut self.work)))
    }

    /// One run of Dijkstra's algorithm, in which the elements of each new path become sources.
    fn grow(
        &mut self,
        priced: &Priced,
        lengths: &[f64],
        stop: &Stop<'_>,
    ) -> Result<Option<Pick>, Halt> {
        let outside = priced.elements();
        let (mut distance, mut is_in_tree) =
            (vec![f64::INFINITY; outside + 1], vec![false; outside + 1]);
        (distance[outside], is_in_tree[outside]) = (0.0, true);
        // By element: the option and the parent of its shortest path.
        let mut via = vec![(0, 0); outside];
        let mut missing = self.ways_out.iter().filter(|way_out| way_out.is_none()).count();
        // Non-negative floating-point numbers sort in the same order as their bits.
        let mut queue = BinaryHeap::from([Reverse((0, outside))]);
        loop {
            stop.step()?;
            let Some(Reverse((bits, mut element))) = queue.pop().filter(|_| missing > 0) else {
                break;
            };
            self.work += WORK_PER_ELEMENT;
            if bits > distance[element].to_bits() {
                continue;
            }
            if !is_in_tree[element] && self.ways_out[element].is_none() {
                while !std::mem::replace(&mut is_in_tree[element], true) {
                    missing -= usize::from(self.ways_out[element].is_none());
                    distance[element] = 0.0;
                    queue.push(Reverse((0, element)));
                    (_, element) = via[element];
                }
                continue;
            }
            self.work += WORK_PER_OPTION * self.children[element].len() as u64;
            for &(option, child) in &self.children[element] {
                let length = distance[element] + lengths[option];
                if length < distance[child] {
                    (distance[child], via[child]) = (length, (option, element));
                    queue.push(Reverse((length.to_bits(), child)));
                }
            }
        }
        let option = |element: usize| {
            if is_in_tree[element] { Some(via[element].0) } else { self.ways_out[element] }
        };
        Ok((0..outside).map(option).collect())
    }
}
