//! Simulated annealing on a path through all elements, as in a tour or a sequential ordering: each element has
//! the one before it as its parent.
//!
//! A move swaps two neighbouring stretches (Or-opt, in general the 3-exchange that keeps directions), or reverses
//! one (2-opt). It starts from a cheap option of a random element, and is not made if it breaks a precedence.

use fastrand::Rng;

use super::priced::{Pick, Priced};
use crate::base::outcome::{Halt, Stop};
use crate::formula::relation::positions;
use crate::search::cost::local::cooling::Cooling;

/// The costs are kept in a square matrix, which limits the size.
const MAX_ELEMENTS: usize = 3000;
/// The usual initial temperature as a multiple of the mean regret, the moves for each element in a
/// sweep, and the work of one move.
const HEAT: f64 = 2.0;
const MOVES_PER_ELEMENT: usize = 20;
const WORK_PER_MOVE: u64 = 12;

/// The elements are followed by two more vertices, which stand for the start and the end of the path.
pub(super) struct Path {
    size: usize,
    /// By vertex and then by parent. A missing option costs more than any path does.
    costs: Vec<f64>,
    /// By element: its parents, the cheapest first.
    parents: Vec<Vec<u32>>,
    sequence: Vec<u32>,
    /// By vertex.
    place: Vec<u32>,
    /// By place: the cost of the path up to there. The next field has the cost with every step
    /// reversed.
    forth: Vec<f64>,
    back: Vec<f64>,
    work: u64,
}

impl Path {
    /// `None` unless options exclude each other, and a model's `pick` is a path.
    pub fn new(priced: &Priced, pick: &Pick) -> Option<Self> {
        let (count, structure) = (priced.elements(), &priced.structure);
        if count > MAX_ELEMENTS
            || !structure.has_exclusions
            || !structure.choices.has_single_parents()
        {
            return None;
        }
        sequence_of(priced, pick)?;
        let size = count + 2;
        let missing = 1.0
            + 4.0 * count as f64 * priced.costs.iter().fold(0.0, |most, cost| cost.abs().max(most));
        let mut costs = vec![missing; size * size];
        costs[(size - 1) * size..].fill(0.0);
        let mut parents = vec![Vec::new(); count];
        for (element, options) in priced.by_cost.iter().enumerate() {
            for &option in options {
                let parent = parent(priced, option);
                let cost = &mut costs[element * size + parent as usize];
                *cost = cost.min(priced.costs[option]);
                parents[element].push(parent);
            }
        }
        let (sequence, place, sums) = (Vec::new(), Vec::new(), vec![0.0; size]);
        Some(Path {
            size,
            costs,
            parents,
            sequence,
            place,
            forth: sums.clone(),
            back: sums,
            work: 0,
        })
    }

    /// Anneals a pick, and returns the best pick that it met and the work that it took.
    pub fn search(
        &mut self,
        priced: &Priced,
        start: &Pick,
        cooling: Cooling,
        rng: &mut Rng,
        stop: &Stop<'_>,
    ) -> Result<(Pick, u64), Halt> {
        let Some(sequence) = sequence_of(priced, start) else { return Ok((start.clone(), 0)) };
        (self.place, self.sequence) = (positions(&sequence), sequence);
        self.update_from(1);
        let (mut least, mut best) = (self.forth[self.size - 1], self.sequence.clone());
        for temperature in cooling.temperatures(HEAT * priced.mean_regret(start)) {
            stop.check()?;
            for _ in 0..MOVES_PER_ELEMENT * priced.elements() {
                // Most moves are far too expensive, and are turned down without a logarithm.
                let mut accepts = |rise: f64, rng: &mut Rng| {
                    rise < 20.0 * temperature && rise < -temperature * rng.f64().ln() || rise < 0.0
                };
                let place = rng.usize(1..self.size - 1);
                let is_made = if rng.u8(..3) == 0 {
                    self.try_reversal(priced, place, &mut accepts, rng)
                } else {
                    self.try_swap(priced, place, &mut accepts, rng)
                };
                if is_made && self.forth[self.size - 1] < least {
                    least = self.forth[self.size - 1];
                    best.clone_from(&self.sequence);
                }
            }
            self.work += WORK_PER_MOVE * (MOVES_PER_ELEMENT * priced.elements()) as u64;
        }
        let mut pick = start.clone();
        for step in best[..self.size - 1].windows(2) {
            let mut options = priced.by_cost[step[1] as usize].iter().copied();
            let Some(option) = options.find(|&option| parent(priced, option) == step[0]) else {
                return Ok((start.clone(), self.work));
            };
            pick[step[1] as usize] = option;
        }
        Ok((pick, std::mem::take(&mut self.work)))
    }

    /// The cost of the vertex at one place, if its parent is the vertex at another.
    #[inline]
    fn cost(&self, place: usize, parent_place: usize) -> f64 {
        self.costs[self.sequence[place] as usize * self.size + self.sequence[parent_place] as usize]
    }

    /// Picks a random parent of the vertex at `place`, most likely a cheap one, and returns the
    /// parent's place.
    #[inline]
    fn near_place(&self, place: usize, rng: &mut Rng) -> usize {
        let Some(parents) = self.parents.get(self.sequence[place] as usize) else {
            return rng.usize(..self.size - 1);
        };
        let among = parents.len().min(if rng.u8(..8) == 0 { usize::MAX } else { 8 });
        self.place[parents[rng.usize(..among)] as usize] as usize
    }

    /// Tries the move in which the vertices at three places each take the parent of the next.
    fn try_swap(
        &mut self,
        priced: &Priced,
        first: usize,
        accepts: &mut impl FnMut(f64, &mut Rng) -> bool,
        rng: &mut Rng,
    ) -> bool {
        let second = self.near_place(first, rng) + 1;
        let third = self.near_place(second, rng) + 1;
        // If the three places were in the other cyclic order, the move would close a cycle.
        let falls =
            usize::from(first > second) + usize::from(second > third) + usize::from(third > first);
        if falls != 2 {
            return false;
        }
        let mut cuts = [first, second, third];
        cuts.sort_unstable();
        let [a, b, c] = cuts;
        let old: f64 = cuts.iter().map(|&cut| self.forth[cut] - self.forth[cut - 1]).sum();
        let rise = self.cost(b, a - 1) + self.cost(a, c - 1) + self.cost(c, b - 1) - old;
        let is_made = accepts(rise, rng) && !self.has_precedence(priced, a..b, b..c);
        if is_made {
            self.sequence[a..c].rotate_left(b - a);
            self.update_from(a);
        }
        is_made
    }

    fn try_reversal(
        &mut self,
        priced: &Priced,
        place: usize,
        accepts: &mut impl FnMut(f64, &mut Rng) -> bool,
        rng: &mut Rng,
    ) -> bool {
        let (near, shift) = (self.near_place(place, rng), usize::from(rng.bool()));
        let (first, last) = (near + shift, place + shift - 1);
        if first == 0 || first >= last {
            return false;
        }
        let new = self.cost(last, first - 1) + self.back[last] - self.back[first]
            + self.cost(last + 1, first);
        let rise = new - (self.forth[last + 1] - self.forth[first - 1]);
        let is_made =
            accepts(rise, rng) && !self.has_precedence(priced, first..last, first..last + 1);
        if is_made {
            self.sequence[first..=last].reverse();
            self.update_from(first);
        }
        is_made
    }

    /// Whether a fact puts an element at one of the `earlier` places before one at the `later` places.
    fn has_precedence(
        &mut self,
        priced: &Priced,
        earlier: std::ops::Range<usize>,
        later: std::ops::Range<usize>,
    ) -> bool {
        !priced.structure.precedences.is_empty()
            && self.sequence[later].iter().any(|&element| {
                let parents = &priced.earlier[element as usize];
                self.work += 1 + parents.len() as u64 / 2;
                parents
                    .iter()
                    .any(|&parent| earlier.contains(&(self.place[parent as usize] as usize)))
            })
    }

    fn update_from(&mut self, first: usize) {
        self.work += (self.size - first) as u64;
        for place in first..self.size {
            self.place[self.sequence[place] as usize] = place as u32;
            self.forth[place] = self.forth[place - 1] + self.cost(place, place - 1);
            self.back[place] = self.back[place - 1] + self.cost(place - 1, place);
        }
    }
}

/// An option without a parent follows the start.
fn parent(priced: &Priced, option: usize) -> u32 {
    priced.parents(option).first().copied().unwrap_or(priced.elements() as u32)
}

/// The vertices from the start to the end, if the pick is a path.
fn sequence_of(priced: &Priced, pick: &Pick) -> Option<Vec<u32>> {
    let start = priced.elements() as u32;
    let mut sequence = [vec![start], priced.order(pick)].concat();
    let is_path = sequence.windows(2).all(|step| parent(priced, pick[step[1] as usize]) == step[0]);
    sequence.push(start + 1);
    is_path.then_some(sequence)
}
