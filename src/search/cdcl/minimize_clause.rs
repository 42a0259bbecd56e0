//! Recursive clause minimization (Sörensson and Biere): drops each literal of a learned clause
//! whose reason consists of other literals of the clause, or of literals that can be dropped in
//! turn. That is resolution, so the shorter clause is implied too.

use super::Search;
use super::analyze::{ConflictAnalysis, LevelUse, Mark};
use super::trail::{Reason, Trail};
use crate::base::literal::{Lit, Var};

const MAX_DEPTH: u32 = 200;

impl ConflictAnalysis {
    /// Records in `levels` how many of the assigned `lits` are on each decision level, and returns
    /// the number of distinct levels.
    pub fn count_levels(
        levels: &mut Vec<LevelUse>,
        stamp: &mut u64,
        lits: &[Lit],
        trail: &Trail,
    ) -> u32 {
        *stamp += 1;
        levels.resize(levels.len().max(trail.level() as usize + 1), LevelUse::default());
        let mut count = 0;
        for assigned in lits.iter().map(|lit| trail.of(lit.var())) {
            let level = &mut levels[assigned.level as usize];
            if level.stamp != *stamp {
                *level = LevelUse { stamp: *stamp, literals: 0, earliest: u32::MAX };
                count += 1;
            }
            level.literals += 1;
            level.earliest = level.earliest.min(assigned.position);
        }
        count
    }
}

impl Search {
    /// Shortens the learned clause, and returns its glue: its levels other than the conflict's.
    pub(super) fn minimize_learned(&mut self) -> u32 {
        let mut learned = std::mem::take(&mut self.analysis.learned);
        let ConflictAnalysis { levels, stamp, .. } = &mut self.analysis;
        let glue = ConflictAnalysis::count_levels(levels, stamp, &learned[1..], &self.trail);
        let uip = learned[0];
        learned.retain(|&lit| {
            let level = self.trail.of(lit.var()).level as usize;
            lit == uip || self.analysis.levels[level].literals == 1 || !self.follows(lit.var(), 0)
        });
        self.analysis.learned = learned;
        glue
    }

    /// Whether the literals that forced `var` are all in the clause, or follow from it in turn.
    fn follows(&mut self, var: Var, depth: u32) -> bool {
        let assigned = *self.trail.of(var);
        let level = self.analysis.levels[assigned.level as usize];
        // A literal can only be implied by the clause if the clause has an earlier literal of the
        // same level.
        let hopeless = level.stamp != self.analysis.stamp || assigned.position <= level.earliest;
        if hopeless || assigned.reason == Reason::None || depth > MAX_DEPTH {
            return false;
        }
        let start = self.analysis.reasons.len();
        self.push_reason(var);
        let follows = (start..self.analysis.reasons.len()).all(|at| {
            let cause = self.analysis.reasons[at].var();
            match self.analysis.marks[cause.index()] {
                Mark::Covered => true,
                Mark::Uncovered => false,
                Mark::Unseen if self.trail.of(cause).level == 0 => true,
                Mark::Unseen => {
                    let follows = self.follows(cause, depth + 1);
                    self.analysis
                        .mark(cause, if follows { Mark::Covered } else { Mark::Uncovered });
                    follows
                }
            }
        });
        self.analysis.reasons.truncate(start);
        follows
    }
}
