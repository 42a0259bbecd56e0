//! Conflict analysis: learns the clause of the first unique implication point (first UIP), and
//! backjumps to the level where that clause propagates.
//!
//! After a very long backjump the search would only make the same decisions again, and on a large,
//! easy problem that would be most of its time. In that case it undoes just one level, and assigns
//! the learned literal there (chronological backtracking, after Nadel and Ryvchin). Such a literal
//! is called *late*. A later backjump may unassign it although its clause is still unit. That loses
//! a propagation but no conflict, because the watches still find the clause when it becomes false.

use super::Search;
use super::arena::Info;
use super::theory::interface::Theory;
use super::trail::{Conflict, Reason};
use crate::base::literal::{Lit, Var};

/// Reason side bumping marks at most this many times as many variables as the analysis did.
const MAX_REASON_SIDE_FACTOR: usize = 10;
/// A search is about its relations if pairs are over this fraction of the variables of conflicts.
const MIN_PAIR_FRACTION: f64 = 0.1;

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

/// The learned clause's literals on one decision level.
#[derive(Clone, Copy, Default)]
pub(super) struct LevelUse {
    /// The entry is stale unless this equals [`ConflictAnalysis::stamp`].
    pub stamp: u64,
    pub literals: u32,
    /// The least trail position among those literals.
    pub earliest: u32,
}

#[derive(Default)]
pub(super) struct ConflictAnalysis {
    pub marks: Vec<Mark>,
    pub marked: Vec<Var>,
    pub learned: Vec<Lit>,
    /// A stack of the false literals of reasons.
    pub reasons: Vec<Lit>,
    pub levels: Vec<LevelUse>,
    pub stamp: u64,
}

impl ConflictAnalysis {
    pub fn mark(&mut self, var: Var, mark: Mark) {
        self.marks[var.index()] = mark;
        self.marked.push(var);
    }

    pub fn clear_marks(&mut self) {
        self.keep_marks(0);
    }

    /// Clears all marks except the first `count`.
    fn keep_marks(&mut self, count: usize) {
        for var in self.marked.drain(count..) {
            self.marks[var.index()] = Mark::Unseen;
        }
    }
}

impl Search {
    /// Learns from a conflict. Returns false if the clauses and the assumptions are refuted.
    pub(super) fn learn(&mut self, mut conflict: Conflict) -> bool {
        loop {
            // The conflict may belong to a lower level, if a literal was late or a theory skipped
            // its turn.
            let levels = conflict.lits.iter().map(|lit| self.trail.of(lit.var()).level);
            self.backtrack_to_conflict(levels.max().unwrap_or(0));
            if self.trail.level() <= self.assumption_level() {
                self.fail_at_conflict(conflict);
                return false;
            }
            if self.resolve_to_first_uip(&conflict) {
                break;
            }
            self.analysis.clear_marks();
            conflict = Conflict { lits: self.analysis.learned.split_off(1) };
        }
        let analysed = self.analysis.marked.len();
        let glue = self.minimize_learned();
        self.analysis.keep_marks(analysed);
        self.note_pairs();
        self.mark_reason_side();
        self.decider.bump(&mut self.analysis.marked);
        self.analysis.clear_marks();
        self.restarts.observe(glue, self.trail.level());

        let mut learned = std::mem::take(&mut self.analysis.learned);
        let level = |lit: Lit| self.trail.of(lit.var()).level;
        let mut jump = 0;
        if let Some(deepest) = (1..learned.len()).max_by_key(|&at| level(learned[at])) {
            learned.swap(1, deepest);
            jump = level(learned[1]);
        }
        self.decider.note_conflict(&self.trail, !self.theories.subtours.is_empty());
        let is_far = self.is_far(jump);
        self.backtrack(if is_far { self.trail.level() - 1 } else { jump });
        self.proof.add(&learned);
        if learned.len() <= self.max_exported_length {
            self.exported.push(&learned);
        }
        let info = Info { glue: glue.clamp(1, 255) as u8, ..Info::default() };
        let reason = match learned[..] {
            [fact] if is_far => {
                self.late_facts.push(fact);
                // Without a reason the fact would look like a decision. This reason adds no literal
                // to a learned clause.
                Reason::Short([Lit::FALSE; 2])
            }
            [_] => Reason::None,
            _ => self.attach(&learned, info),
        };
        if is_far {
            self.late.push(self.trail.lits.len());
        }
        debug_assert!(learned[1..].iter().all(|&lit| self.trail.is_false(lit)));
        self.trail.assign(learned[0], reason);
        self.analysis.learned = learned;
        true
    }

    /// Counts the variables of this conflict, and the pairs among them.
    fn note_pairs(&mut self) {
        let pairs = self.analysis.marked.iter().filter(|&&var| self.is_pair(var)).count();
        self.counters.analysed += self.analysis.marked.len() as u64;
        self.counters.analysed_pairs += pairs as u64;
    }

    /// Whether the pairs of relations are a good share of the variables in the conflicts so far.
    pub(super) fn is_about_relations(&self) -> bool {
        self.counters.analysed_pairs as f64 > MIN_PAIR_FRACTION * self.counters.analysed as f64
    }

    fn is_pair(&self, var: Var) -> bool {
        self.is_pair.get(var.index()) == Some(&true)
    }

    /// Reason side bumping (Liang and others, in MapleCOMSPS): also bumps the variables that
    /// implied the learned literals. Of the theories' reasons it takes only triangles, because each
    /// of the others would need a walk through a graph.
    ///
    /// A search that is about a dense relation goes only from pairs to pairs, and not through long
    /// learned clauses. Those, and the reasons in counters and other helpers, lead the decisions
    /// away from the elements of the conflict.
    fn mark_reason_side(&mut self) {
        let limit = MAX_REASON_SIDE_FACTOR * self.analysis.marked.len();
        let stays_on_pairs = !self.theories.triangles.is_empty() && self.is_about_relations();
        for place in 0..self.analysis.learned.len() {
            let var = self.analysis.learned[place].var();
            let is_followed = match self.trail.of(var).reason {
                Reason::Theory(_) => false,
                Reason::Clause(clause) if stays_on_pairs => {
                    self.is_pair(var) && self.arena.info(clause).glue == 0
                }
                _ => !stays_on_pairs || self.is_pair(var),
            };
            if !is_followed || self.analysis.marked.len() > limit {
                continue;
            }
            self.push_reason(var);
            while let Some(cause) = self.analysis.reasons.pop().map(Lit::var) {
                let is_new = self.analysis.marks[cause.index()] == Mark::Unseen;
                let is_wanted = !stays_on_pairs || self.is_pair(cause);
                if is_new && is_wanted && self.trail.of(cause).level > 0 {
                    self.analysis.mark(cause, Mark::Covered);
                }
            }
        }
    }

    /// Backtracks to level 0, and assigns the late facts there.
    #[inline]
    pub(super) fn return_to_root(&mut self) {
        if self.trail.level() > 0 || !self.late_facts.is_empty() {
            self.backtrack(0);
            self.is_refuted |= !self.late_facts.drain(..).all(|fact| self.trail.assert(fact));
        }
    }

    /// Marks the implication graph behind the literals on the stack of reasons, except for facts.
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

    /// Resolves until one literal of the conflict level is left, and puts it first in the clause. A
    /// literal that was assigned after a late one may not depend on this level, so it cannot be the
    /// UIP. Returns false if no literal of the level is left: then the clause is a lower conflict.
    fn resolve_to_first_uip(&mut self, conflict: &Conflict) -> bool {
        let start = self.trail.decisions.last().copied().unwrap_or(0);
        let late = self.late.get(self.late.partition_point(|&position| position < start)).copied();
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
            Reason::Short(others) => reasons.extend_from_slice(&others),
            Reason::Clause(clause) => {
                reasons.extend(self.arena.lits(clause).iter().filter(|lit| lit.var() != var))
            }
            Reason::Theory(_) => self.theories.explain(var, &self.trail, reasons),
        }
    }
}
