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
use super::score::Score;
use crate::base::lists::Lists;
use crate::base::literal::{Lit, Var};
use crate::base::options::Kind;
use crate::base::outcome::{Halt, Stop};
use crate::formula::problem::Problem;
use crate::formula::relation::{Edge, Joint, Relation};
use crate::search::cost::Best;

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
/// The distance between two places of an order after each sweep.
const GAP: u64 = 1 << 36;

/// The elements of all relations are numbered together.
pub(in crate::search::cost) struct Annealer {
    score: Score,
    kinds: Vec<Kind>,
    /// By element: its edges, sorted by literal. `edges_of` has the edges of each variable.
    around: Lists<Edge>,
    edges_of: Lists<Edge>,
    /// By element: its position in the order, or its class. A class is named by the number of any
    /// element, which need not be a member.
    place: Vec<u64>,
    /// By class: the number of its members, and the gain of joining it. The empty classes are
    /// listed in `vacant`.
    members: Vec<u32>,
    gain: Vec<f32>,
    vacant: Vec<u64>,
    /// The variables that are in some clause but in no relation.
    free: Vec<Var>,
    flipped: Vec<Var>,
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
        let (joint, mut kinds, slots) =
            (Joint::of(&problem.relations), Vec::new(), problem.slots());
        for (relation, vertices) in &joint.members {
            kinds.resize(vertices.end as usize, relation.kind);
        }
        let mut edges: Vec<Edge> = joint.edges().map(|(_, edge)| edge).collect();
        edges.sort_unstable_by_key(|edge| edge.lit);
        let around = edges.iter().filter(|edge| edge.ends[0] != edge.ends[1]);
        let around = around.flat_map(|&edge| edge.ends.map(|end| (end as usize, edge)));
        let edges_of =
            Lists::group(slots, edges.iter().map(|&edge| (edge.lit.var().index(), edge)));
        stop.check()?;
        let mut score = Score::new(problem);
        score.steps = steps;
        stop.check()?;
        let is_free = |var: &Var| edges_of[var.index()].is_empty() && score.is_in_clauses(*var);
        let free = (1..slots as u32).map(Var).filter(is_free).collect();
        Ok(Annealer {
            score,
            around: Lists::group(kinds.len(), around),
            place: vec![0; kinds.len()],
            members: vec![0; kinds.len()],
            gain: vec![0.0; kinds.len()],
            vacant: Vec::new(),
            flipped: Vec::new(),
            marks: Vec::new(),
            partial_moves: PartialMoves::new(kinds.len()),
            heat: 0.0,
            runs: 0,
            contracted_cost: u128::MAX,
            sweeps: FIRST_SWEEPS,
            rng: Rng::with_seed(0),
            kinds,
            edges_of,
            free,
        })
    }

    pub fn steps(&self) -> u64 {
        self.score.steps + self.partial_moves.steps
    }

    /// Heats the best model, lets it cool, and offers the model after each sweep.
    pub fn run(&mut self, problem: &Problem, best: &mut Best, stop: &Stop<'_>) -> Result<(), Halt> {
        if best.cost < self.contracted_cost {
            let start = (self.runs > 0).then_some(&best.values[..]);
            if let Some(values) = contract::greedy_classes(problem, start, stop)? {
                self.score.steps += CONTRACTION_STEPS * problem.size() as u64;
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
            best.offer(&self.score.values, self.score.cost);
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
        best.offer(values, self.score.cost);
        for _ in 0..COLD_SWEEPS {
            self.sweep(stop)?;
            best.offer(&self.score.values, self.score.cost);
        }
        Ok(())
    }

    fn reset(&mut self, values: &[bool], cost: u128, relations: &[Relation]) {
        self.score.reset(values, cost);
        self.members.fill(0);
        for (relation, vertices) in Joint::of(relations).members {
            let base = vertices.start as usize;
            for (position, class) in (1..).zip(relation.ranking(values).classes().iter()) {
                let (first, is_equality) =
                    (base + class[0] as usize, relation.kind == Kind::Equality);
                for &element in class {
                    self.place[base + element as usize] =
                        if is_equality { first as u64 } else { position * GAP };
                    self.members[first] += u32::from(is_equality);
                }
            }
        }
        self.vacant = (0..self.kinds.len() as u64)
            .filter(|&class| self.members[class as usize] == 0)
            .collect();
    }

    /// Gives every element and free variable one step.
    fn sweep(&mut self, stop: &Stop<'_>) -> Result<(), Halt> {
        for element in 0..self.kinds.len() {
            stop.step()?;
            self.score.steps += 1 + self.around[element].len() as u64;
            match self.kinds[element] {
                Kind::Equality => self.reclassify(element),
                Kind::PartialOrder | Kind::Preorder => self.flip_pairs(element),
                _ => self.reposition(element),
            }
        }
        for at in 0..self.free.len() {
            stop.step()?;
            let old = self.free[at].lit(self.score.values[self.free[at].index()]);
            let loss = self.score.worth(old);
            if loss + self.noise() < self.noise() {
                let before = self.score.cost;
                self.set(!old, true);
                self.keep_or_undo(before, loss, true);
            }
        }
        let mut ordered: Vec<usize> = (0..self.kinds.len())
            .filter(|&element| self.kinds[element] != Kind::Equality)
            .collect();
        let may_tie = |element: usize| self.kinds[element] == Kind::WeakOrder;
        ordered.sort_unstable_by_key(|&element| (self.place[element], may_tie(element)));
        self.score.steps += 1 + (self.free.len() + 4 * ordered.len()) as u64;
        let (mut position, mut tied_place) = (0, None);
        for element in ordered {
            let old = Some(self.place[element]).filter(|_| may_tie(element));
            position += u64::from(old.is_none() || old != tied_place);
            (self.place[element], tied_place) = (position * GAP, old);
        }
        stop.check()
    }

    /// Random noise to add to a gain. It breaks ties, and lets a worse choice win more often the
    /// higher the temperature is.
    fn noise(&mut self) -> f32 {
        -(self.heat + 1e-3) * (1.0 - self.rng.f32()).ln()
    }

    fn other_place(&self, Edge { ends: [a, b], .. }: Edge, element: usize) -> u64 {
        self.place[(a ^ b) as usize ^ element]
    }

    fn reclassify(&mut self, element: usize) {
        let old = self.place[element];
        self.marks.clear();
        for at in self.around.range(element) {
            let edge = self.around.items()[at];
            let class = self.other_place(edge, element);
            let gain = &mut self.gain[class as usize];
            if *gain == 0.0 {
                self.marks.push((class, 0.0));
            }
            *gain += self.score.worth(edge.lit);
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
        for &edge in &self.around[element] {
            let class = self.other_place(edge, element);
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
        let degree = self.around[element].len();
        for _ in 0..degree.min(PAIRS_PER_STEP) {
            let pair = self.around[element][self.rng.usize(..degree)];
            let is_at_lower_end = pair.ends[0] as usize == element;
            if !self.partial_moves.plan(
                self.kinds[element],
                pair,
                is_at_lower_end,
                &self.around,
                &self.score.values,
            ) {
                continue;
            }
            // A constant cannot be flipped, and flipping a variable of two pairs would change more
            // than was planned.
            let changes = std::mem::take(&mut self.partial_moves.changes);
            if changes
                .iter()
                .all(|lit| !lit.is_constant() && self.edges_of[lit.var().index()].len() == 1)
            {
                let before = self.score.cost;
                for &lit in &changes {
                    self.set(lit, true);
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
        let (mut marks, old, mut now) = (std::mem::take(&mut self.marks), self.place[element], 0.0);
        // In a weak order the element may also share a place with another.
        let tie = u64::from(self.kinds[element] == Kind::WeakOrder);
        marks.clear();
        marks.push((0, 0.0));
        for edges in self.around[element].chunk_by(|a, b| a.lit == b.lit) {
            let (lit, mut stretch) = (edges[0].lit, 0..u64::MAX);
            for &edge in edges {
                let other = self.other_place(edge, element);
                if tie > 0 {
                    marks.extend([(other, 0.0), (other + tie, 0.0)]);
                }
                if edge.ends[0] as usize == element {
                    stretch.end = stretch.end.min(other + tie)
                } else {
                    stretch.start = stretch.start.max(other)
                }
            }
            let worth = self.score.worth(lit);
            if self.kinds[element] == Kind::Acyclic && !lit.holds(&self.score.values) {
                let arcs = &self.edges_of[lit.var().index()];
                let is_blocked = |edge: &Edge| {
                    edge.lit == lit
                        && !edge.ends.contains(&(element as u32))
                        && !self.goes_along(*edge)
                };
                let blocker = arcs.iter().position(is_blocked);
                self.score.steps += blocker.unwrap_or(arcs.len()) as u64;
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
            let next = marks
                .get(at + 1)
                .map_or(u64::MAX, |&(place, _)| place)
                .min((self.kinds.len() as u64 + 2) * GAP);
            if next.saturating_sub(place) + tie > 1 {
                let noisy = gain as f32 + self.noise();
                best = if noisy > best.0 {
                    (noisy, self.rng.u64(place + 1 - tie..next), gain as f32)
                } else {
                    best
                };
            }
        }
        self.score.steps += 4 * marks.len() as u64;
        self.marks = marks;
        self.shift(element, best.1, now - best.2);
    }

    fn goes_along(&self, Edge { ends: [a, b], .. }: Edge) -> bool {
        self.place[a as usize] < self.place[b as usize]
    }

    fn fits(&self, edge @ Edge { ends: [a, b], lit }: Edge) -> bool {
        let (holds, is_level) =
            (lit.holds(&self.score.values), self.place[a as usize] == self.place[b as usize]);
        match self.kinds[a as usize] {
            Kind::Equality => holds == is_level,
            Kind::TotalOrder => holds == self.goes_along(edge) && (a == b || !is_level),
            Kind::Acyclic => !holds || self.goes_along(edge),
            Kind::WeakOrder => holds == (is_level || self.goes_along(edge)),
            Kind::PartialOrder | Kind::Preorder => false,
        }
    }

    /// Moves an element to a place whose estimated loss is `loss`. Returns false if the move had to
    /// be undone.
    fn shift(&mut self, element: usize, place: u64, loss: f32) -> bool {
        let (old, before) = (std::mem::replace(&mut self.place[element], place), self.score.cost);
        let mut last = None;
        for at in self.around.range(element) {
            let edge @ Edge { lit, .. } = self.around.items()[at];
            let holds = lit.holds(&self.score.values);
            let is_gained = self.kinds[element] == Kind::Acyclic
                && !holds
                && last.replace(lit) != Some(lit)
                && self.edges_of[lit.var().index()]
                    .iter()
                    .all(|edge| edge.lit != lit || self.goes_along(*edge))
                && self.score.worth(lit) > 0.0;
            if is_gained || !self.fits(edge) {
                self.set(lit, !holds);
            }
        }
        let changed = self.flipped.iter().flat_map(|var| &self.edges_of[var.index()]);
        let is_valid = changed.chain(&self.around[element]).all(|&edge| self.fits(edge));
        let is_kept = self.keep_or_undo(before, loss, is_valid);
        self.place[element] = if is_kept { place } else { old };
        is_kept
    }

    fn set(&mut self, lit: Lit, value: bool) {
        if !lit.is_constant() && lit.holds(&self.score.values) != value {
            self.score.flip(lit.var());
            self.flipped.push(lit.var());
        }
    }

    /// Keeps the flips, unless they break something or lose much more than was estimated.
    fn keep_or_undo(&mut self, before: u128, loss: f32, is_valid: bool) -> bool {
        let rise = (self.score.cost.saturating_sub(before) as f64 / self.score.unit) as f32;
        let is_kept = is_valid && self.score.broken == 0 && rise <= loss.max(0.0) + self.noise();
        if !is_kept {
            for &var in &self.flipped {
                self.score.flip(var);
            }
        }
        self.flipped.clear();
        is_kept
    }
}
