//! Conflict-driven clause learning (CDCL), with theories for equality and acyclicity in the manner
//! of DPLL(T). Each technique has a file, and [`Search::run`] is the loop that calls them.
//!
//! The search can be paused at any time. It can then go on, or take more clauses, edges and
//! assumptions. Its variables are numbered from 1 without gaps. A *fact* is a literal that is true
//! at decision level 0.

mod analyze;
mod arena;
mod assume;
mod decide;
mod deep;
mod eager;
mod eliminate;
mod footprint;
mod hard_phases;
mod invariants;
mod load;
mod lucky;
mod minimize_clause;
mod model;
mod proof;
mod propagate;
mod reconstruct;
mod reduce;
mod restart;
mod rewatch;
mod short;
mod simplify;
mod spell_out;
mod substitute;
mod technique;
mod theory;
mod trail;
mod vivify;
mod vmtf;
mod vsids;

pub(crate) use load::{Graphs, Role};

use crate::base::lists::reach;
use crate::base::literal::{Clauses, Lit, Var};
use crate::base::options::Thresholds;
use crate::base::outcome::{Budget, Stop};
use analyze::ConflictAnalysis;
use arena::Arena;
use assume::Assumptions;
use decide::Decider;
use hard_phases::HardPhases;
use model::Model;
use proof::Proof;
pub(crate) use proof::Step;
use propagate::Watch;
use reconstruct::Eliminated;
use restart::Restarts;
use short::ShortClauses;
use simplify::Growth;
use theory::Theories;
use theory::interface::Theory;
use trail::Trail;

/// The ticks between two pauses.
const TICKS_PER_SLICE: u64 = 100_000;
const TICKS_PER_DECISION: u64 = 4;
const WORK_PER_TICK: u64 = 12;

/// The total counts at which the search must pause.
#[derive(Clone, Copy)]
pub(crate) struct Until {
    pub conflicts: u64,
    pub propagations: u64,
    pub work: u64,
    /// The work after which the search goes on only while it is about its relations.
    pub patience: u64,
}

#[derive(Default)]
struct Counters {
    conflicts: u64,
    decisions: u64,
    propagations: u64,
    restarts: u64,
    reductions: u64,
    models: u64,
    vivified: u64,
    walk_work: u64,
    /// The variables that conflict analysis has met, and the pairs among them.
    analysed: u64,
    analysed_pairs: u64,
}

#[derive(Default)]
pub(crate) struct Search {
    /// The clauses have no model, whatever is assumed.
    is_refuted: bool,
    /// Some clause did not fit into the arena.
    is_full: bool,
    assumptions: Assumptions,
    short: ShortClauses,
    arena: Arena,
    watches: Vec<Vec<Watch>>,
    trail: Trail,
    /// By variable: whether it belongs to a relation.
    is_pair: Vec<bool>,
    /// How many literals of the trail have been propagated through the clauses.
    propagated: usize,
    theories: Theories,
    analysis: ConflictAnalysis,
    /// The trail positions of the literals that chronological backtracking assigned above their
    /// level.
    late: Vec<usize>,
    /// The late literals that are learned units, and so belong to level 0.
    late_facts: Vec<Lit>,
    decider: Decider,
    hard_phases: HardPhases,
    eliminated: Eliminated,
    growth: Growth,
    model: Model,
    restarts: Restarts,
    pub proof: Proof,
    /// Learned clauses of at most this length are copied to `exported`, until the caller takes
    /// them.
    pub max_exported_length: usize,
    pub exported: Clauses,
    /// How many literals of level 0 the proof has as unit clauses.
    facts_logged: usize,
    /// The effort so far, roughly in cache lines touched. All budgets within the search are in this
    /// unit.
    ticks: u64,
    earlier_work: u64,
    /// The conflicts and the ticks at the last reduction.
    last_reduction: u64,
    last_reduction_ticks: u64,
    /// How often clauses were vivified, and the ticks at the end of the last time.
    vivifications: u64,
    last_vivification: u64,
    /// Whether substitution and lucky phases have already run.
    has_substituted: bool,
    has_tried_lucky: bool,
    is_following_phases: bool,
    /// Tests set this, so that a small problem is treated as a huge one.
    acts_deep: bool,
    counters: Counters,
    /// The counts of the searches that this one has replaced, in the order of [`Search::details`].
    earlier_counts: Vec<u64>,
    earlier_conflicts: u64,
    earlier_propagations: u64,
    pub thresholds: Thresholds,
}

impl Search {
    /// Searches for a model under the assumptions, and returns whether there is one. It returns
    /// `None` after a slice of work, or on reaching `until`. A `stop` cuts inprocessing short.
    pub fn run(&mut self, until: Until, stop: &Stop<'_>) -> Option<bool> {
        let pause = self.ticks + TICKS_PER_SLICE;
        while !self.is_refuted {
            if self.ticks >= pause || self.has_reached(until) {
                return None;
            }
            if let Err(conflict) = self.propagate() {
                self.counters.conflicts += 1;
                if !self.learn(conflict) {
                    break;
                }
            } else if let Some(technique) = self.due_technique() {
                self.apply(technique, stop);
            } else if self.should_assume() {
                if !self.assume_next() {
                    break;
                }
            } else if let Some(lit) = self.next_decision() {
                if let Some(lit) = self.theories.advise(lit, &mut self.trail) {
                    self.decide(self.hard_phases.correct(lit));
                }
            } else if self.should_start_second_pass() {
                self.start_second_pass();
            } else {
                self.note_model();
                return Some(true);
            }
        }
        if self.is_refuted {
            self.proof.add(&[]);
        }
        Some(false)
    }

    /// Lets a new search take the place of an `old` one, with its settings. The counts that it
    /// reports include the old ones.
    pub fn take_over(&mut self, old: &Search) {
        (self.max_exported_length, self.thresholds) = (old.max_exported_length, old.thresholds);
        self.earlier_counts = old.details().into_iter().map(|(_, count)| count).collect();
        (self.earlier_conflicts, self.earlier_propagations) = (old.conflicts(), old.propagations());
        self.earlier_work = old.work();
    }

    fn next_decision(&mut self) -> Option<Lit> {
        self.hard_phases.next(&self.trail).or_else(|| self.decider.next(&self.trail))
    }

    /// The counts at which a search that starts now has spent the `budget`.
    pub fn after(&self, budget: Budget) -> Until {
        let total = |now: u64, more: Option<u64>| now.saturating_add(more.unwrap_or(u64::MAX));
        Until {
            conflicts: total(self.conflicts(), budget.conflicts),
            propagations: total(self.propagations(), budget.propagations),
            work: total(self.work(), budget.work),
            patience: total(self.work(), budget.patience),
        }
    }

    pub fn has_reached(&self, until: Until) -> bool {
        self.conflicts() >= until.conflicts
            || self.propagations() >= until.propagations
            || self.work() >= until.work
            || self.work() >= until.patience && !self.is_about_relations()
    }

    /// Says that a variable belongs to a relation.
    pub fn note_pair(&mut self, var: Var) {
        *reach(&mut self.is_pair, var.index(), false) = true;
    }

    /// The trail: the literals that are currently true, in the order of assignment.
    pub fn assigned(&self) -> &[Lit] {
        &self.trail.lits
    }

    pub fn is_true(&self, lit: Lit) -> bool {
        self.trail.is_true(lit)
    }

    /// The value of a literal on the trail. An eliminated variable has none.
    pub fn value(&self, lit: Lit) -> Option<bool> {
        let has_value = !self.trail.is_free(lit.var()) && !self.eliminated.is_gone(lit.var());
        has_value.then(|| self.trail.is_true(lit))
    }

    /// About how many literals the formula has.
    pub fn literals(&self) -> u64 {
        self.eliminated.literals
    }

    /// Whether a variable has its value at level 0.
    pub fn is_fact(&self, var: Var) -> bool {
        self.trail.is_fact(var)
    }

    /// Whether the arena has overflowed. The search must not run then.
    pub fn is_full(&self) -> bool {
        self.is_full || self.arena.is_full()
    }

    pub fn conflicts(&self) -> u64 {
        self.earlier_conflicts + self.counters.conflicts
    }

    fn propagations(&self) -> u64 {
        self.earlier_propagations + self.counters.propagations
    }

    /// The counts, named as in the JSON statistics.
    pub fn details(&self) -> Vec<(&'static str, u64)> {
        let Counters { conflicts, decisions, propagations, restarts, reductions, vivified, .. } =
            self.counters;
        let theories = self.theories.counts();
        let mut details = vec![
            ("conflicts", conflicts),
            ("decisions", decisions),
            ("propagations", propagations),
            ("restarts", restarts),
            ("reductions", reductions),
            ("vivified_clauses", vivified),
            ("eliminated_variables", self.eliminated.count),
            ("equality_conflicts", theories.equality_conflicts),
            ("equality_propagations", theories.equality_propagations),
            ("acyclicity_conflicts", theories.acyclicity_conflicts),
            ("acyclicity_propagations", theories.acyclicity_propagations),
            ("walk_work", self.counters.walk_work),
        ];
        for ((_, count), earlier) in details.iter_mut().zip(&self.earlier_counts) {
            *count += earlier;
        }
        details
    }

    /// All work so far, in the unit that every budget outside the search has: about three
    /// nanoseconds. It is counted and not timed, so that runs repeat.
    pub fn work(&self) -> u64 {
        WORK_PER_TICK * self.ticks + self.counters.walk_work + self.earlier_work
    }

    /// Counts the work of a walk, so that the search's budgets cover that too.
    pub fn charge_walk(&mut self, work: u64) {
        self.counters.walk_work += work;
    }

    fn decide(&mut self, lit: Lit) {
        self.counters.decisions += 1;
        self.ticks += TICKS_PER_DECISION;
        self.trail.decide(lit);
    }

    fn backtrack(&mut self, level: u32) {
        self.undo(level, true);
    }

    #[inline]
    fn undo(&mut self, level: u32, save_phases: bool) {
        if level < self.trail.level() {
            self.trail.backtrack(level, |lit| {
                self.decider.unassigned(lit.var());
                if save_phases {
                    self.decider.prefer(lit);
                }
            });
            if level == 0 {
                self.assumptions.made = 0;
            }
            self.propagated = self.trail.lits.len();
            self.late.truncate(self.late.partition_point(|&position| position < self.propagated));
            self.decider.note_backtrack(self.propagated);
            self.theories.backtrack(self.propagated);
            self.hard_phases.backtrack(level);
        }
    }
}
