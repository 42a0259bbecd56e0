//! Chooses the next decision. The variable comes from VMTF in focused mode and from VSIDS in stable
//! mode. While the conflicts are about the relations, VSIDS serves both modes after the first period:
//! there VMTF splits on other pairs than VSIDS, so that neither mode can use what the other has
//! learned.
//!
//! The variable's value is the one that it last had (phase saving), or its target phase (Biere and
//! Fleury). Stable mode always uses target phases, and focused mode uses them in every second
//! period.
//!
//! There is no rephasing. Resetting to the best, the initial or the inverted phases was tried, and
//! found models no sooner.

use super::restart::Mode;
use super::trail::Trail;
use super::vmtf::Vmtf;
use super::vsids::Vsids;
use crate::base::literal::{Lit, Var};

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Heuristic {
    #[default]
    Vmtf,
    Vsids,
}

#[derive(Default)]
pub(super) struct Decider {
    mode: Mode,
    heuristic: Heuristic,
    vmtf: Vmtf,
    vsids: Vsids,
    saved: Vec<bool>,
    /// The values on the longest conflict-free trail since the mode began. They lead towards a
    /// model, but slow a refutation down.
    target: Vec<Option<bool>>,
    target_length: usize,
    /// The length of the prefix of the trail that is already in `target`.
    copied: usize,
    /// How often the mode has changed.
    switches: u64,
}

impl Decider {
    pub fn add_variable(&mut self, var: Var) {
        self.vmtf.add_variable(var);
        self.vsids.add_variable(var);
        self.saved.push(false);
        self.target.push(None);
    }

    /// Makes `lit` the saved phase of its variable.
    pub fn prefer(&mut self, lit: Lit) {
        lit.set(&mut self.saved, true);
    }

    /// As [`Decider::prefer`], and forgets the target phase.
    pub fn insist(&mut self, lit: Lit) {
        self.prefer(lit);
        self.target[lit.var().index()] = None;
        self.copied = 0;
    }

    /// Seeds the VSIDS scores from the VMTF queue, which knows where the conflicts have been.
    pub fn seed_scores(&mut self) {
        for (var, score) in self.vmtf.recency() {
            self.vsids.raise(var, score);
        }
    }

    /// Makes an eliminated variable available for decisions again.
    pub fn restore(&mut self, var: Var) {
        self.vmtf.unassigned(var);
        self.vsids.unassigned(var);
    }

    /// Switches the heuristic, at level 0. The other heuristic is still valid, because it was also
    /// left at level 0.
    pub fn switch(&mut self, mode: Mode, keeps_scores: bool) {
        self.mode = mode;
        let uses_scores = mode == Mode::Stable || keeps_scores;
        self.heuristic = if uses_scores { Heuristic::Vsids } else { Heuristic::Vmtf };
        self.switches += 1;
        self.forget_target();
    }

    pub fn forget_target(&mut self) {
        if self.target_length > 0 {
            self.target.fill(None);
            (self.target_length, self.copied) = (0, 0);
        }
    }

    pub fn bump(&mut self, vars: &mut [Var]) {
        match self.heuristic {
            Heuristic::Vmtf => self.vmtf.bump(vars),
            Heuristic::Vsids => self.vsids.bump(vars),
        }
    }

    /// Moves an assigned variable to the end of the decision order, unless a conflict has bumped
    /// it.
    pub fn postpone(&mut self, var: Var) {
        if self.heuristic == Heuristic::Vmtf {
            self.vmtf.postpone(var);
        }
    }

    /// Updates the target phases. On a tour, focused mode is faster without them.
    pub fn note_conflict(&mut self, trail: &Trail, is_tour: bool) {
        let consistent = &trail.lits[..trail.decisions.last().copied().unwrap_or(0)];
        let has_target = self.mode == Mode::Stable || self.switches % 4 == 2 && !is_tour;
        if has_target && consistent.len() > self.target_length {
            for lit in &consistent[self.copied..] {
                self.target[lit.var().index()] = Some(lit.is_positive());
            }
            (self.target_length, self.copied) = (consistent.len(), consistent.len());
        }
    }

    /// The trail has been cut to this `length`.
    pub fn note_backtrack(&mut self, length: usize) {
        self.copied = self.copied.min(length);
    }

    #[inline]
    pub fn unassigned(&mut self, var: Var) {
        match self.heuristic {
            Heuristic::Vmtf => self.vmtf.unassigned(var),
            Heuristic::Vsids => self.vsids.unassigned(var),
        }
    }

    /// `None` when every variable has a value.
    pub fn next(&mut self, trail: &Trail) -> Option<Lit> {
        let var = match self.heuristic {
            Heuristic::Vmtf => self.vmtf.best(trail)?,
            Heuristic::Vsids => self.vsids.best(trail)?,
        };
        Some(var.lit(self.target[var.index()].unwrap_or(self.saved[var.index()])))
    }
}
