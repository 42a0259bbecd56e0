//! Hard phases: values that every decision on their variables must take.
//!
//! They are mostly used to get minimal models. If the hard phases are decided first, one of them is
//! false only where earlier ones imply that, so no model satisfies a strict superset of them (Di
//! Rosa, Giunchiglia and Maratea). But deciding them first from the start would override the
//! heuristic's choice of variables. So the search first runs as usual to a model. A second pass
//! then decides the hard phases first, beginning with those that are true in that model.

use super::Search;
use super::trail::Trail;
use crate::base::lists::reach;
use crate::base::literal::{Lit, Var};

#[derive(Default)]
pub(super) struct HardPhases {
    /// By variable.
    values: Vec<Option<bool>>,
    /// How many variables have one.
    count: usize,
    /// In the second pass, the hard phases in the order in which they are decided. Otherwise it is
    /// empty.
    queue: Vec<Lit>,
    /// All literals before this index of the queue are assigned.
    cursor: usize,
    /// The earlier positions of the cursor, for backtracking.
    moves: Vec<Move>,
}

struct Move {
    level: u32,
    from: usize,
}

impl HardPhases {
    /// Gives a variable a hard phase, or with `None` takes it away.
    pub fn set(&mut self, var: Var, value: Option<bool>) {
        if value.is_some() || self.count > 0 {
            let old = std::mem::replace(reach(&mut self.values, var.index(), None), value);
            self.count = self.count + usize::from(value.is_some()) - usize::from(old.is_some());
        }
    }

    /// The literal to decide in place of `lit`.
    #[inline]
    pub fn correct(&self, lit: Lit) -> Lit {
        let value = self.values.get(lit.var().index()).copied().flatten();
        value.map_or(lit, |value| lit.var().lit(value))
    }

    /// In the second pass, the first hard phase that has no value.
    #[inline]
    pub fn next(&mut self, trail: &Trail) -> Option<Lit> {
        let rest = &self.queue[self.cursor..];
        let assigned = rest.iter().take_while(|lit| !trail.is_free(lit.var())).count();
        if assigned > 0 {
            self.moves.push(Move { level: trail.level(), from: self.cursor });
            self.cursor += assigned;
        }
        rest.get(assigned).copied()
    }

    pub fn backtrack(&mut self, level: u32) {
        while let Some(undone) = self.moves.pop_if(|last| last.level > level) {
            self.cursor = undone.from;
        }
    }

    pub fn end_second_pass(&mut self) {
        self.queue.clear();
        self.moves.clear();
        self.cursor = 0;
    }
}

impl Search {
    /// Makes `lit` the value of every later decision on its variable.
    pub fn set_hard_phase(&mut self, lit: Lit) {
        self.insist(lit);
        self.hard_phases.set(lit.var(), Some(lit.is_positive()));
    }

    pub fn has_hard_phases(&self) -> bool {
        self.hard_phases.count > 0
    }

    /// Call this only when every variable has a value.
    pub(super) fn should_start_second_pass(&self) -> bool {
        self.has_hard_phases() && self.hard_phases.queue.is_empty()
    }

    pub(super) fn start_second_pass(&mut self) {
        let HardPhases { values, queue, .. } = &mut self.hard_phases;
        let phases =
            (0..).map(Var).zip(&*values).filter_map(|(var, value)| Some(var.lit((*value)?)));
        let (kept, broken): (Vec<Lit>, Vec<Lit>) = phases.partition(|&lit| self.trail.is_true(lit));
        *queue = [kept, broken].concat();
        self.backtrack(self.assumption_level());
    }
}
