//! Looks for a model by moving elements, with dynamic clause weights as in the breakout method
//! (Morris).
//!
//! A step takes a false clause. For each of its pairs it slides either element through the order, or
//! tries it in the other classes, and it tries to flip each of the clause's other variables. It makes
//! the best move that satisfies the clause, unless that raises the weight of the false clauses. If the
//! weight does not fall, that of the clause grows. Now and then all weights are halved.
//!
//! Invariant: every pair agrees with the places of its elements, so only clauses can be false.

use std::cmp::Reverse;

use fastrand::Rng;

use super::{Arrangement, Score, WORK_PER_STEP};
use crate::base::literal::{Clauses, Lit};
use crate::base::options::Kind;
use crate::base::outcome::{Halt, Stop};
use crate::formula::relation::{Edge, Relation};

/// The literals of a false clause that one step tries.
const MAX_TRIED_LITERALS: usize = 4;
/// The weights are halved whenever they have grown by this much for each element.
const WEIGHT_PER_HALVING: usize = 4;

#[derive(Clone, Copy)]
enum Move {
    Flip(Lit),
    Shift { element: usize, place: u64 },
}

/// The best move so far of a step, with the cost after it.
struct Choice {
    best: Option<Move>,
    cost: u128,
    /// How many moves had that cost. One of them is chosen at random.
    ties: u32,
}

pub(crate) struct Walk {
    state: Arrangement,
    clauses: Clauses,
    /// The false clauses, and by clause its index among them.
    false_clauses: Vec<u32>,
    index: Vec<Option<u32>>,
    /// The clauses that weigh more than 1, and the weight that was added since the last halving.
    heavy: Vec<u32>,
    added_weight: usize,
    /// A name that no class has.
    new_class: u64,
    /// The edges of the element that is moving, each with the place of its other end.
    neighbours: Vec<(u64, Edge)>,
    rng: Rng,
}

impl Walk {
    pub fn can_move(kind: Kind) -> bool {
        matches!(kind, Kind::Equality | Kind::TotalOrder | Kind::WeakOrder)
    }

    /// Each edge of the `relations` must have a variable of its own and two different ends. The
    /// walk starts from `values`, and from places that agree with their `fixed` edges.
    pub fn new(
        clauses: Clauses,
        relations: &[Relation],
        fixed: &[Relation],
        values: &[bool],
    ) -> Self {
        let mut state = Arrangement::new(Score::unweighted(&clauses, values.len()), relations);
        let is_false = |clause: &&[Lit]| !clause.iter().any(|lit| lit.holds(values));
        state.score.reset(values, clauses.iter().filter(is_false).count() as u128);
        state.place_by(fixed, values);
        for at in 0..state.edges_of.items().len() {
            state.refit(state.edges_of.items()[at]);
        }
        state.flipped.clear();
        let mut walk = Walk {
            new_class: state.kinds.len() as u64,
            state,
            false_clauses: Vec::new(),
            index: vec![None; clauses.len()],
            clauses,
            heavy: Vec::new(),
            added_weight: 0,
            neighbours: Vec::new(),
            rng: Rng::with_seed(0),
        };
        (0..walk.clauses.len() as u32).for_each(|clause| walk.relist(clause));
        walk
    }

    pub fn work(&self) -> u64 {
        WORK_PER_STEP * self.state.score.steps
    }

    pub fn false_clauses(&self) -> usize {
        self.false_clauses.len()
    }

    /// By variable.
    pub fn values(&self) -> &[bool] {
        &self.state.score.values
    }

    /// By element, for one relation after another. Tied and equal elements share a place.
    pub fn places(&self) -> &[u64] {
        &self.state.place
    }

    /// Walks until no clause is false, or its work in all reaches `max_work`. Then it goes on for a
    /// little, in order to end where no more clauses are false than at its best.
    pub fn run(&mut self, max_work: u64, stop: &Stop<'_>) -> Result<(), Halt> {
        let (mut fewest, overtime) =
            (self.false_clauses(), max_work.saturating_sub(self.work()) / 4);
        while !self.false_clauses.is_empty() {
            let is_at_best = self.false_clauses() <= fewest;
            if self.work() >= max_work + if is_at_best { 0 } else { overtime } {
                break;
            }
            let before = self.state.score.steps;
            self.step();
            fewest = fewest.min(self.false_clauses());
            stop.steps((self.state.score.steps - before) as usize / 64 + 1)?;
        }
        self.debug_check();
        Ok(())
    }

    fn step(&mut self) {
        let clause = self.false_clauses[self.rng.usize(..self.false_clauses.len())];
        let before = self.state.score.cost;
        let mut choice = Choice { best: None, cost: before, ties: 0 };
        let length = self.clauses[clause as usize].len();
        let first = self.rng.usize(..length);
        self.state.score.steps += 1;
        for at in first..first + length.min(MAX_TRIED_LITERALS) {
            let lit = self.clauses[clause as usize][at % length];
            let Some(&edge) = self.state.edges_of[lit.var().index()].first() else {
                self.state.set(lit, true);
                self.consider(Move::Flip(lit), lit, &mut choice);
                self.state.undo_flips();
                continue;
            };
            for element in edge.ends.map(|end| end as usize) {
                let old = self.state.place[element];
                self.neighbours.clear();
                if self.state.kinds[element] == Kind::Equality {
                    self.try_classes(element, lit, &mut choice);
                } else {
                    let is_tail = edge.ends[0] as usize == element;
                    self.slide(element, is_tail != (lit == edge.lit), lit, &mut choice);
                }
                self.state.place[element] = old;
                self.state.undo_flips();
            }
        }
        if let Some(best) = choice.best {
            self.make(best);
        }
        if self.state.score.cost >= before {
            self.add_weight(clause);
        }
    }

    /// Notes a move that has just been tried, if it has made the `wanted` literal true.
    #[inline]
    fn consider(&mut self, tried: Move, wanted: Lit, choice: &mut Choice) {
        let cost = self.state.score.cost;
        if cost <= choice.cost && wanted.holds(&self.state.score.values) {
            choice.ties = if cost < choice.cost { 1 } else { choice.ties + 1 };
            if self.rng.u32(..choice.ties) == 0 {
                (choice.best, choice.cost) = (Some(tried), cost);
            }
        }
    }

    /// Lists the edges of an element whose other ends have a place that `is_wanted`.
    fn list_neighbours(&mut self, element: usize, is_wanted: impl Fn(u64) -> bool) {
        let edges = self.state.around[element].iter();
        let placed = edges.map(|&edge| (self.state.other_place(edge, element), edge));
        self.neighbours.extend(placed.filter(|&(place, _)| is_wanted(place)));
        self.state.score.steps += (self.state.around[element].len() + self.neighbours.len()) as u64;
    }

    /// Puts an element at a `place`, where only the edges of a `group` of neighbours can change.
    #[inline]
    fn put(&mut self, element: usize, place: u64, group: &[(u64, Edge)]) -> Move {
        self.state.place[element] = place;
        for &(_, edge) in group {
            self.state.refit(edge);
        }
        Move::Shift { element, place }
    }

    /// Moves an element past one neighbour after another, to the end or the start of its order.
    fn slide(&mut self, element: usize, is_forward: bool, wanted: Lit, choice: &mut Choice) {
        let old = self.state.place[element];
        self.list_neighbours(element, |place| if is_forward { place >= old } else { place <= old });
        let mut neighbours = std::mem::take(&mut self.neighbours);
        if is_forward {
            neighbours.sort_unstable_by_key(|&(place, _)| place);
        } else {
            neighbours.sort_unstable_by_key(|&(place, _)| Reverse(place));
        }
        let end = if is_forward { self.state.end() } else { 0 };
        let mut groups = neighbours.chunk_by(|a, b| a.0 == b.0).peekable();
        while let Some(group) = groups.next() {
            let (passed, next) = (group[0].0, groups.peek().map_or(end, |next| next[0].0));
            if self.state.kinds[element] == Kind::WeakOrder {
                let tie = self.put(element, passed, group);
                self.consider(tie, wanted, choice);
            }
            // Without room here, the slide ends. The next halving makes room again.
            if passed.abs_diff(next) < 2 {
                break;
            }
            let between = self.rng.u64(passed.min(next) + 1..passed.max(next));
            let shift = self.put(element, between, group);
            self.consider(shift, wanted, choice);
        }
        self.neighbours = neighbours;
    }

    /// Tries an element alone, and in the class of each neighbour.
    fn try_classes(&mut self, element: usize, wanted: Lit, choice: &mut Choice) {
        self.list_neighbours(element, |_| true);
        let mut neighbours = std::mem::take(&mut self.neighbours);
        neighbours.sort_unstable_by_key(|&(class, _)| class);
        let alone = self.put(element, self.new_class, &neighbours);
        self.consider(alone, wanted, choice);
        let left = self.state.flipped.len();
        for class in neighbours.chunk_by(|a, b| a.0 == b.0) {
            let join = self.put(element, class[0].0, class);
            self.consider(join, wanted, choice);
            self.put(element, self.new_class, class);
            self.state.flipped.truncate(left);
        }
        self.neighbours = neighbours;
    }

    fn make(&mut self, chosen: Move) {
        match chosen {
            Move::Flip(lit) => self.state.set(lit, true),
            Move::Shift { element, place } => {
                self.state.place[element] = place;
                self.new_class += u64::from(place == self.new_class);
                for at in self.state.around.range(element) {
                    self.state.refit(self.state.around.items()[at]);
                }
            }
        }
        while let Some(var) = self.state.flipped.pop() {
            for lit in [var.lit(true), var.lit(false)] {
                for at in 0..self.state.score.occurrences(lit).len() {
                    self.relist(self.state.score.occurrences(lit)[at]);
                }
            }
        }
    }

    /// Makes a clause one of the listed ones exactly if it is false.
    #[inline]
    fn relist(&mut self, clause: u32) {
        match (self.state.score.is_false(clause), self.index[clause as usize]) {
            (true, None) => {
                self.index[clause as usize] = Some(self.false_clauses.len() as u32);
                self.false_clauses.push(clause);
            }
            (false, Some(at)) => {
                self.index[clause as usize] = None;
                self.false_clauses.swap_remove(at as usize);
                if let Some(&moved) = self.false_clauses.get(at as usize) {
                    self.index[moved as usize] = Some(at);
                }
            }
            _ => {}
        }
    }

    fn add_weight(&mut self, clause: u32) {
        if self.state.score.reweigh(clause, |weight| weight + 1) == 2 {
            self.heavy.push(clause);
        }
        self.added_weight += 1;
        if self.added_weight >= WEIGHT_PER_HALVING * self.state.kinds.len() {
            self.added_weight = 0;
            self.heavy.retain(|&clause| {
                self.state.score.reweigh(clause, |weight| weight.div_ceil(2)) > 1
            });
            self.state.spread();
        }
    }

    /// Checks the invariant, and the list of false clauses. It reads the whole state, so it runs
    /// only in the tests and under the fuzzer.
    fn debug_check(&self) {
        if cfg!(any(test, fuzzing)) {
            assert!(self.state.edges_of.items().iter().all(|&edge| self.state.fits(edge)));
            for (clause, index) in self.clauses.iter().zip(&self.index) {
                assert_eq!(index.is_none(), clause.iter().any(|lit| lit.holds(self.values())));
            }
        }
    }
}
