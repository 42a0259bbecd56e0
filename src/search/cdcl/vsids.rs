//! Exponential VSIDS: the variables of each conflict get a bump that decays with later conflicts,
//! and the free variable of highest score is decided next. The scores are in a binary heap.
//!
//! Invariant: every free variable is in the heap. An assigned variable leaves the heap only when it
//! reaches the top.

use super::trail::Trail;
use crate::base::literal::Var;

const DECAY: f64 = 0.95;
const ABSENT: u32 = u32::MAX;

pub(super) struct Vsids {
    score: Vec<f64>,
    /// What a bump adds. It grows with each conflict, which ages all earlier bumps at once.
    increment: f64,
    heap: Vec<Var>,
    /// Each variable's index in the heap.
    slot: Vec<u32>,
}

impl Default for Vsids {
    fn default() -> Self {
        Vsids { score: Vec::new(), increment: 1.0, heap: Vec::new(), slot: Vec::new() }
    }
}

impl Vsids {
    pub fn add_variable(&mut self, var: Var) {
        self.score.push(0.0);
        self.slot.push(ABSENT);
        self.unassigned(var);
    }

    #[inline]
    pub fn raise(&mut self, var: Var, score: f64) {
        self.score[var.index()] += score;
        if self.slot[var.index()] != ABSENT {
            self.rise(var, self.slot[var.index()] as usize);
        }
    }

    pub fn bump(&mut self, vars: &[Var]) {
        for &var in vars {
            self.raise(var, self.increment);
        }
        self.increment /= DECAY;
        if self.increment > 1e100 {
            for score in &mut self.score {
                *score *= 1e-100;
            }
            self.increment *= 1e-100;
        }
    }

    #[inline]
    pub fn unassigned(&mut self, var: Var) {
        if self.slot[var.index()] == ABSENT {
            self.heap.push(var);
            self.rise(var, self.heap.len() - 1);
        }
    }

    /// The free variable of highest score.
    pub fn best(&mut self, trail: &Trail) -> Option<Var> {
        while !trail.is_free(*self.heap.first()?) {
            let top = self.heap.swap_remove(0);
            self.slot[top.index()] = ABSENT;
            self.sink(*self.heap.first()?);
        }
        Some(self.heap[0])
    }

    fn put(&mut self, var: Var, at: usize) {
        self.heap[at] = var;
        self.slot[var.index()] = at as u32;
    }

    fn rise(&mut self, var: Var, mut at: usize) {
        while at > 0 && self.score[self.heap[(at - 1) / 2].index()] < self.score[var.index()] {
            self.put(self.heap[(at - 1) / 2], at);
            at = (at - 1) / 2;
        }
        self.put(var, at);
    }

    /// Moves `var` down from the top.
    fn sink(&mut self, var: Var) {
        let mut at = 0;
        while 2 * at + 1 < self.heap.len() {
            let score = |at: usize| self.score[self.heap[at].index()];
            let (left, right) = (2 * at + 1, 2 * at + 2);
            let child =
                if right < self.heap.len() && score(right) > score(left) { right } else { left };
            if score(child) <= self.score[var.index()] {
                break;
            }
            self.put(self.heap[child], at);
            at = child;
        }
        self.put(var, at);
    }
}
