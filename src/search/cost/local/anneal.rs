//! Improves a model by simulated annealing. A step moves one element to another class or to another
//! place in its order, or flips a variable that is in no relation.
//!
//! Invariant: the values are a model, and each element has a *place* that agrees with all of its
//! edges. A step is chosen by an estimate of its gain, and is undone if it breaks the invariant. A
//! partial order or a preorder has no places. There a step flips one pair, together with the pairs
//! that must follow.

use fastrand::Rng;

use super::contract;
use super::cooling::Cooling;
use super::partial_order::PartialMoves;
use crate::base::literal::Var;
use crate::base::options::Kind;
use crate::base::outcome::{Halt, Stop};
use crate::formula::problem::Problem;
use crate::formula::relation::{Edge, Relation};
use crate::search::cost::Best;
use crate::search::local::{Arrangement, Score};

/// The initial temperatures, which the runs use in turn, and the final one. Their unit is the mean
/// weight. Breaking up a larger class takes more heat.
const FIRST_HEATS: [f64; 3] = [15.0, 1.5, 5.0];
const LAST_HEAT: f64 = 0.08;
/// The sweeps of the first run. Each run is a third longer than the last, and ends with a few
/// sweeps at temperature 0.
const FIRST_SWEEPS: u64 = 8;
const COLD_SWEEPS: u64 = 3;
/// The pairs that an element of a partial order tries to flip in each sweep.
const PAIRS_PER_STEP: usize = 4;
/// The steps of edge contraction, for each literal of the problem.
const CONTRACTION_STEPS: u64 = 5;

pub(in crate::search::cost) struct Annealer {
    state: Arrangement,
    /// By class: the number of its members, and the gain of joining it. A class is named by the
    /// number of any element, which need not be a member. The empty ones are listed in `vacant`.
    members: Vec<u32>,
    gain: Vec<f32>,
    vacant: Vec<u64>,
    /// The variables that are in some clause but in no relation.
    free: Vec<Var>,
    /// Scratch space: places in an order, each with the gain of moving past it.
    marks: Vec<(u64, f32)>,
    partial_moves: PartialMoves,
    heat: f32,
    runs: usize,
    /// The cost of the last best model whose classes were merged greedily.
    contracted_cost: u128,
    sweeps: u64,
    rng: Rng,
}

impl Annealer {
    /// The count of steps starts at `steps`.
    pub fn new(problem: &Problem, steps: u64, stop: &Stop<'_>) -> Result<Self, Halt> {
        let mut score = Score::new(problem);
        score.steps = steps;
        stop.check()?;
        let state = Arrangement::new(score, &problem.relations);
        stop.check()?;
        let is_free =
            |var: &Var| state.edges_of[var.index()].is_empty() && state.score.is_in_clauses(*var);
        let elements = state.kinds.len();
        Ok(Annealer {
            free: (1..problem.slots() as u32).map(Var).filter(is_free).collect(),
            state,
            members: vec![0; elements],
            gain: vec![0.0; elements],
            vacant: Vec::new(),
            marks: Vec::new(),
            partial_moves: PartialMoves::new(elements),
            heat: 0.0,
            runs: 0,
            contracted_cost: u128::MAX,
            sweeps: FIRST_SWEEPS,
            rng: Rng::with_seed(0),
        })
    }

    pub fn steps(&self) -> u64 {
        self.state.score.steps + self.partial_moves.steps
    }

    /// Heats the best model, lets it cool, and offers the model after each sweep.
    pub fn run(&mut self, problem: &Problem, best: &mut Best, stop: &Stop<'_>) -> Result<(), Halt> {
        if best.cost < self.contracted_cost {
            let start = (self.runs > 0).then_some(&best.values[..]);
            if let Some(values) = contract::greedy_classes(problem, start, stop)? {
                self.state.score.steps += CONTRACTION_STEPS * problem.size() as u64;
                self.polish(problem, &values, best, stop)?;
            }
            self.contracted_cost = best.cost;
        }
        self.reset(&best.values, best.cost, &problem.relations);
        let first = FIRST_HEATS[self.runs % FIRST_HEATS.len()];
        let cooling = Cooling { first, last: LAST_HEAT, sweeps: self.sweeps };
        for done in 0..self.sweeps + COLD_SWEEPS {
            self.heat = if done < self.sweeps { cooling.temperature(done) as f32 } else { 0.0 };
            self.sweep(stop)?;
            best.offer(&self.state.score.values, self.state.score.cost);
        }
        (self.runs, self.sweeps) = (self.runs + 1, (self.sweeps + self.sweeps / 3).min(1 << 30));
        Ok(())
    }

    /// Improves a model at temperature 0, and offers the result.
    pub fn polish(
        &mut self,
        problem: &Problem,
        values: &[bool],
        best: &mut Best,
        stop: &Stop<'_>,
    ) -> Result<(), Halt> {
        self.reset(values, problem.cost(values), &problem.relations);
        self.heat = 0.0;
        best.offer(values, self.state.score.cost);
        for _ in 0..COLD_SWEEPS {
            self.sweep(stop)?;
            best.offer(&self.state.score.values, self.state.score.cost);
        }
        Ok(())
    }

    fn reset(&mut self, values: &[bool], cost: u128, relations: &[Relation]) {
        self.state.score.reset(values, cost);
        self.members.fill(0);
        self.state.place_by(relations, values);
        for (&kind, &class) in self.state.kinds.iter().zip(&self.state.place) {
            if kind == Kind::Equality {
                self.members[class as usize] += 1;
            }
        }
        self.vacant = (0..self.state.kinds.len() as u64)
            .filter(|&class| self.members[class as usize] == 0)
            .collect();
    }

    /// Gives every element and free variable one step.
    fn sweep(&mut self, stop: &Stop<'_>) -> Result<(), Halt> {
        for element in 0..self.state.kinds.len() {
            stop.step()?;
            self.state.score.steps += 1 + self.state.around[element].len() as u64;
            match self.state.kinds[element] {
                Kind::Equality => self.reclassify(element),
                Kind::PartialOrder | Kind::Preorder => self.flip_pairs(element),
                _ => self.reposition(element),
            }
        }
        for at in 0..self.free.len() {
            stop.step()?;
            let old = self.free[at].lit(self.state.score.values[self.free[at].index()]);
            let loss = self.state.score.worth(old);
            if loss + self.noise() < self.noise() {
                let before = self.state.score.cost;
                self.state.set(!old, true);
                self.keep_or_undo(before, loss, true);
            }
        }
        self.state.score.steps += 1 + self.free.len() as u64;
        self.state.spread();
        stop.check()
    }

    /// Random noise to add to a gain. It breaks ties, and lets a worse choice win more often the
    /// higher the temperature is.
    fn noise(&mut self) -> f32 {
        -(self.heat + 1e-3) * (1.0 - self.rng.f32()).ln()
    }

    fn reclassify(&mut self, element: usize) {
        let old = self.state.place[element];
        self.marks.clear();
        for at in self.state.around.range(element) {
            let edge = self.state.around.items()[at];
            let class = self.state.other_place(edge, element);
            let gain = &mut self.gain[class as usize];
            if *gain == 0.0 {
                self.marks.push((class, 0.0));
            }
            *gain += self.state.score.worth(edge.lit);
        }
        let (now, is_alone) = (self.gain[old as usize], self.members[old as usize] == 1);
        let alone =
            if is_alone { old } else { *self.vacant.last().expect("there are classes enough") };
        let mut best = (self.noise(), alone, 0.0);
        while let Some((class, _)) = self.marks.pop() {
            let gain = self.gain[class as usize];
            let noisy = gain + self.noise();
            best = if noisy > best.0 { (noisy, class, gain) } else { best };
        }
        for &edge in &self.state.around[element] {
            let class = self.state.other_place(edge, element);
            self.gain[class as usize] = 0.0;
        }
        let (_, new, gain) = best;
        if new != old && self.shift(element, new, now - gain) {
            self.vacant.pop_if(|class| *class == new);
            if is_alone {
                self.vacant.push(old);
            }
            self.members[old as usize] -= 1;
            self.members[new as usize] += 1;
        }
    }

    /// Tries to flip a few pairs of an element of a partial order.
    fn flip_pairs(&mut self, element: usize) {
        let degree = self.state.around[element].len();
        for _ in 0..degree.min(PAIRS_PER_STEP) {
            let pair = self.state.around[element][self.rng.usize(..degree)];
            let is_at_lower_end = pair.ends[0] as usize == element;
            if !self.partial_moves.plan(
                self.state.kinds[element],
                pair,
                is_at_lower_end,
                &self.state.around,
                &self.state.score.values,
            ) {
                continue;
            }
            // A constant cannot be flipped, and flipping a variable of two pairs would change more
            // than was planned.
            let changes = std::mem::take(&mut self.partial_moves.changes);
            if changes
                .iter()
                .all(|lit| !lit.is_constant() && self.state.edges_of[lit.var().index()].len() == 1)
            {
                let before = self.state.score.cost;
                for &lit in &changes {
                    self.state.set(lit, true);
                }
                self.keep_or_undo(before, 0.0, true);
            }
            self.partial_moves.changes = changes;
        }
    }

    /// Moves an element to a better place in its order. Each of its literals is true within one
    /// stretch of places, so a sweep over the ends of those stretches finds the gain of every
    /// place.
    fn reposition(&mut self, element: usize) {
        let (mut marks, old, mut now) =
            (std::mem::take(&mut self.marks), self.state.place[element], 0.0);
        // In a weak order the element may also share a place with another.
        let tie = u64::from(self.state.kinds[element] == Kind::WeakOrder);
        marks.clear();
        marks.push((0, 0.0));
        for edges in self.state.around[element].chunk_by(|a, b| a.lit == b.lit) {
            let (lit, mut stretch) = (edges[0].lit, 0..u64::MAX);
            for &edge in edges {
                let other = self.state.other_place(edge, element);
                if tie > 0 {
                    marks.extend([(other, 0.0), (other + tie, 0.0)]);
                }
                if edge.ends[0] as usize == element {
                    stretch.end = stretch.end.min(other + tie)
                } else {
                    stretch.start = stretch.start.max(other)
                }
            }
            let worth = self.state.score.worth(lit);
            if self.state.kinds[element] == Kind::Acyclic && !lit.holds(&self.state.score.values) {
                let arcs = &self.state.edges_of[lit.var().index()];
                let is_blocked = |edge: &Edge| {
                    edge.lit == lit
                        && !edge.ends.contains(&(element as u32))
                        && !self.state.goes_along(*edge)
                };
                let blocker = arcs.iter().position(is_blocked);
                self.state.score.steps += blocker.unwrap_or(arcs.len()) as u64;
                if blocker.is_some() || worth < 0.0 {
                    continue;
                }
            }
            if !stretch.is_empty() {
                marks.extend([(stretch.start, worth), (stretch.end, -worth)]);
                now += if stretch.contains(&old) { worth } else { 0.0 };
            }
        }
        marks.sort_unstable_by_key(|&(place, _)| place);
        let (mut gain, mut best) = (0.0, (f32::MIN, old, now));
        for (at, &(place, change)) in marks.iter().enumerate() {
            gain += f64::from(change);
            let next =
                marks.get(at + 1).map_or(u64::MAX, |&(place, _)| place).min(self.state.end());
            if next.saturating_sub(place) + tie > 1 {
                let noisy = gain as f32 + self.noise();
                best = if noisy > best.0 {
                    (noisy, self.rng.u64(place + 1 - tie..next), gain as f32)
                } else {
                    best
                };
            }
        }
        self.state.score.steps += 4 * marks.len() as u64;
        self.marks = marks;
        self.shift(element, best.1, now - best.2);
    }

    /// Moves an element to a place whose estimated loss is `loss`. Returns false if the move had to
    /// be undone.
    fn shift(&mut self, element: usize, place: u64, loss: f32) -> bool {
        let (old, before) =
            (std::mem::replace(&mut self.state.place[element], place), self.state.score.cost);
        let mut last = None;
        for at in self.state.around.range(element) {
            let edge @ Edge { lit, .. } = self.state.around.items()[at];
            let holds = lit.holds(&self.state.score.values);
            let is_gained = self.state.kinds[element] == Kind::Acyclic
                && !holds
                && last.replace(lit) != Some(lit)
                && self.state.edges_of[lit.var().index()]
                    .iter()
                    .all(|edge| edge.lit != lit || self.state.goes_along(*edge))
                && self.state.score.worth(lit) > 0.0;
            if is_gained || !self.state.fits(edge) {
                self.state.set(lit, !holds);
            }
        }
        let changed = self.state.flipped.iter().flat_map(|var| &self.state.edges_of[var.index()]);
        let is_valid =
            changed.chain(&self.state.around[element]).all(|&edge| self.state.fits(edge));
        let is_kept = self.keep_or_undo(before, loss, is_valid);
        self.state.place[element] = if is_kept { place } else { old };
        is_kept
    }

    /// Keeps the flips, unless they break something or lose much more than was estimated.
    fn keep_or_undo(&mut self, before: u128, loss: f32, is_valid: bool) -> bool {
        let rise =
            (self.state.score.cost.saturating_sub(before) as f64 / self.state.score.unit) as f32;
        let is_kept =
            is_valid && self.state.score.broken == 0 && rise <= loss.max(0.0) + self.noise();
        if !is_kept {
            self.state.undo_flips();
        }
        self.state.flipped.clear();
        is_kept
    }
}
