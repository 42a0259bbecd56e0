//! Learns the first-UIP clause of a conflict, and jumps back to where it propagates.
//!
//! A very long jump would only have the same decisions made again, which on a large and easy
//! problem is all of the time. Then the clause propagates one level down instead. It may miss its
//! turn after a later jump, but its watches still find it if it becomes false.

use super::Search;
use super::arena::Info;
use super::theory::interface::Theory;
use super::trail::{Conflict, Reason};
use crate::literal::{Lit, Var};

/// Clauses that miss their turn cost a hard search dearly, so only a huge problem has any.
const MAX_JUMP: u32 = 1000;

/// What the current analysis knows of a variable.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Mark {
    #[default]
    Unseen,
    /// In the learned clause, or implied by it.
    Covered,
    /// Known not to be implied by the learned clause.
    Uncovered,
}

/// What the learned clause holds of one decision level.
#[derive(Clone, Copy, Default)]
pub(super) struct LevelUse {
    /// The entry is about the count with this number, and stale otherwise.
    pub stamp: u64,
    pub literals: u32,
    pub earliest: u32,
}

#[derive(Default)]
pub(super) struct Analysis {
    pub marks: Vec<Mark>,
    pub marked: Vec<Var>,
    pub learned: Vec<Lit>,
    /// A stack of the false literals of reasons.
    pub reasons: Vec<Lit>,
    pub levels: Vec<LevelUse>,
    pub stamp: u64,
}

impl Analysis {
    pub fn mark(&mut self, var: Var, mark: Mark) {
        self.marks[var.index()] = mark;
        self.marked.push(var);
    }

    pub fn clear_marks(&mut self) {
        self.marked.drain(..).for_each(|var| self.marks[var.index()] = Mark::Unseen);
    }
}

impl Search {
    /// Learns from a conflict, and says whether the clauses and the assumptions can still be true.
    pub(super) fn learn(&mut self, mut conflict: Conflict) -> bool {
        loop {
            // A literal that was implied late, or a theory that skipped its turn, shows a conflict
            // above the level that has it.
            let levels = conflict.lits.iter().map(|lit| self.trail.of(lit.var()).level);
            self.backtrack(levels.max().unwrap_or(0));
            if self.trail.level() <= self.floor() {
                self.blame_conflict(conflict);
                return false;
            }
            if self.resolve_to_first_uip(&conflict) {
                break;
            }
            self.analysis.clear_marks();
            conflict = Conflict { lits: self.analysis.learned.split_off(1) };
        }
        self.decider.bump(&mut self.analysis.marked);
        let glue = self.minimize();
        self.analysis.clear_marks();
        self.restarts.observe(glue, self.trail.level());

        let mut learned = std::mem::take(&mut self.analysis.learned);
        let level = |lit: Lit| self.trail.of(lit.var()).level;
        let mut jump = 0;
        if let Some(deepest) = (1..learned.len()).max_by_key(|&at| level(learned[at])) {
            learned.swap(1, deepest);
            jump = level(learned[1]);
        }
        self.decider.note_conflict(&self.trail);
        let is_far = self.trail.level() - jump > MAX_JUMP;
        self.backtrack(if is_far { self.trail.level() - 1 } else { jump });
        self.proof.add(&learned);
        let info = Info { glue: glue.clamp(1, 255) as u8, grace: 1, ..Info::default() };
        let reason = match learned[..] {
            [fact] if is_far => {
                self.late_facts.push(fact);
                Reason::Binary(Lit::FALSE)
            }
            [_] => Reason::None,
            _ => self.attach(&learned, info),
        };
        self.late.extend(is_far.then_some(self.trail.lits.len()));
        self.trail.assign(learned[0], reason);
        self.analysis.learned = learned;
        true
    }

    /// Facts must be at level 0 before anything else is done there.
    pub(super) fn should_settle(&self) -> bool {
        !self.late_facts.is_empty()
            && (self.should_restart()
                || self.should_switch_mode()
                || self.should_reduce()
                || self.should_eliminate())
    }

    /// Returns to level 0, with the late facts.
    pub(super) fn settle(&mut self) {
        self.backtrack(0);
        self.is_refuted |= !self.late_facts.drain(..).all(|fact| self.trail.assert(fact));
    }

    /// Marks all that the stack of reasons follows from, but for facts.
    pub(super) fn mark_causes(&mut self) {
        while let Some(lit) = self.analysis.reasons.pop() {
            if self.trail.of(lit.var()).level > 0
                && self.analysis.marks[lit.var().index()] == Mark::Unseen
            {
                self.analysis.mark(lit.var(), Mark::Covered);
                self.push_reason(lit.var());
            }
        }
    }

    /// Resolves until one literal of the conflict's level is left, and puts it first. What came after a
    /// late literal may owe nothing to this level, so that is all resolved. Says whether one was left.
    fn resolve_to_first_uip(&mut self, conflict: &Conflict) -> bool {
        let start = self.trail.decisions.last().copied().unwrap_or(0);
        let late = self.late.get(self.late.partition_point(|&it| it < start)).copied();
        self.analysis.learned.clear();
        self.analysis.learned.push(Lit::FALSE);
        self.analysis.reasons.clone_from(&conflict.lits);
        let (mut open, mut position) = (0, self.trail.lits.len());
        loop {
            while let Some(lit) = self.analysis.reasons.pop() {
                let level = self.trail.of(lit.var()).level;
                if level > 0 && self.analysis.marks[lit.var().index()] == Mark::Unseen {
                    self.analysis.mark(lit.var(), Mark::Covered);
                    if level == self.trail.level() {
                        open += 1
                    } else {
                        self.analysis.learned.push(lit)
                    }
                }
            }
            if open == 0 {
                return false;
            }
            let is_open = |lit: &Lit| self.analysis.marks[lit.var().index()] == Mark::Covered;
            position = self.trail.lits[..position]
                .iter()
                .rposition(is_open)
                .expect("a conflict involves its level");
            let lit = self.trail.lits[position];
            open -= 1;
            if open == 0 && late.is_none_or(|late| position < late) {
                self.analysis.learned[0] = !lit;
                return true;
            }
            if let Reason::Clause(clause) = self.trail.of(lit.var()).reason {
                self.note_use(clause);
            }
            self.push_reason(lit.var());
        }
    }

    /// Pushes the false literals that forced `var` onto the stack of reasons.
    #[inline]
    pub(super) fn push_reason(&mut self, var: Var) {
        let reasons = &mut self.analysis.reasons;
        match self.trail.of(var).reason {
            Reason::None => {}
            Reason::Binary(other) => reasons.push(other),
            Reason::Clause(clause) => {
                reasons.extend(self.arena.lits(clause).iter().filter(|lit| lit.var() != var))
            }
            Reason::Theory(_) => self.theories.explain(var, &self.trail, reasons),
        }
    }
}
