//! The moves of a partial order or a preorder. No list of the elements determines their pairs, so a
//! move flips pairs directly.
//!
//! To make `a < b` true, every pair from an element at or below `a` to an element at or above `b`
//! becomes true. To make it false, either `a` loses its pairs to all elements at or below `b`, or
//! `b` loses its pairs from all elements at or above `a`. Either way, no false pair is left beside
//! a path of true pairs.

use crate::base::lists::Lists;
use crate::base::literal::Lit;
use crate::base::options::Kind;
use crate::formula::relation::Edge;

/// A move that would look at more pairs than this is not made.
const MAX_STEPS: u64 = 5000;

/// The end of a pair at which a walk enters it. A walk from the lower end goes up.
const UP: usize = 0;
const DOWN: usize = 1;

pub(super) struct PartialMoves {
    /// By direction, and then by element: the number of the last move whose walk reached it.
    reached_in: [Vec<u64>; 2],
    reached: [Vec<u32>; 2],
    moves: u64,
    /// The literals that the last move would make true.
    pub changes: Vec<Lit>,
    pub steps: u64,
}

impl PartialMoves {
    pub fn new(elements: usize) -> Self {
        PartialMoves {
            reached_in: [vec![0; elements], vec![0; elements]],
            reached: Default::default(),
            moves: 0,
            changes: Vec::new(),
            steps: 0,
        }
    }

    /// Computes the `changes` that flip a `pair`, and returns whether the move is possible.
    /// `around` has the pairs of each element. `is_at_lower_end` chooses between the two ways to
    /// make a pair false.
    pub fn plan(
        &mut self,
        kind: Kind,
        pair: Edge,
        is_at_lower_end: bool,
        around: &Lists<Edge>,
        values: &[bool],
    ) -> bool {
        self.moves += 1;
        self.changes.clear();
        let ([a, b], last_step) = (pair.ends, self.steps + MAX_STEPS);
        if pair.lit.holds(values) {
            let (element, start, direction) =
                if is_at_lower_end { (a, b, DOWN) } else { (b, a, UP) };
            self.walk(start, direction, around, values, last_step);
            self.steps += around[element as usize].len() as u64;
            for &Edge { ends, lit } in &around[element as usize] {
                if ends[1 - direction] == element
                    && self.has_reached(ends[direction], direction)
                    && lit.holds(values)
                {
                    self.changes.push(!lit);
                }
            }
            return self.steps <= last_step;
        }
        self.walk(a, DOWN, around, values, last_step);
        self.walk(b, UP, around, values, last_step);
        if self.steps > last_step || !kind.allows_ties() && self.has_reached(a, UP) {
            return false;
        }
        for &lower in &self.reached[DOWN] {
            for &Edge { ends: [from, to], lit } in &around[lower as usize] {
                if from == lower && self.has_reached(to, UP) && !lit.holds(values) {
                    self.changes.push(lit);
                }
            }
        }
        true
    }

    fn has_reached(&self, element: u32, direction: usize) -> bool {
        self.reached_in[direction][element as usize] == self.moves
    }

    /// Reaches the elements at or above `start`, or at or below it.
    fn walk(
        &mut self,
        start: u32,
        direction: usize,
        around: &Lists<Edge>,
        values: &[bool],
        last_step: u64,
    ) {
        self.reached[direction].clear();
        self.reached[direction].push(start);
        self.reached_in[direction][start as usize] = self.moves;
        let mut next = 0;
        while let Some(&element) = self.reached[direction].get(next) {
            next += 1;
            self.steps += around[element as usize].len().min(MAX_STEPS as usize + 1) as u64;
            if self.steps > last_step {
                return;
            }
            for &Edge { ends, lit } in &around[element as usize] {
                let other = ends[1 - direction];
                if ends[direction] == element
                    && lit.holds(values)
                    && !self.has_reached(other, direction)
                {
                    self.reached_in[direction][other as usize] = self.moves;
                    self.reached[direction].push(other);
                }
            }
        }
    }
}
