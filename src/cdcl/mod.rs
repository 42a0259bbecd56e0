//! A conflict-driven solver that knows equality and acyclicity, one technique to a file.

mod analyze;
mod arena;
mod decide;
mod eliminate;
mod focus;
pub(crate) mod load;
mod minimize;
mod proof;
mod propagate;
mod reduce;
mod restart;
pub(crate) mod theory;
mod trail;
mod vivify;
mod vmtf;
mod vsids;

use std::io;

use crate::literal::Lit;
use crate::outcome::{Outcome, Stop};
use analyze::Analysis;
use arena::Arena;
use decide::Decider;
use eliminate::Eliminated;
use proof::Proof;
use propagate::Watch;
use restart::Restarts;
use theory::Theories;
use theory::interface::Theory;
use trail::Trail;

/// The work between two looks at the clock.
const POLL_INTERVAL: u64 = 100_000;

#[derive(Default)]
struct Counters {
    conflicts: u64,
    decisions: u64,
    propagations: u64,
    restarts: u64,
    reductions: u64,
    vivified: u64,
}

#[derive(Default)]
struct Solver<'a> {
    arena: Arena,
    watches: Vec<Vec<Watch>>,
    trail: Trail,
    /// How much of the trail the clauses have seen.
    propagated: usize,
    /// The literals of the last conflict.
    conflict: Vec<Lit>,
    theories: Theories,
    analysis: Analysis,
    /// The positions of the literals that were implied far above their level, and the facts among them.
    late: Vec<usize>,
    late_facts: Vec<Lit>,
    decider: Decider,
    eliminated: Eliminated,
    restarts: Restarts,
    proof: Proof<'a>,
    /// How many literals of level 0 the proof has as unit clauses.
    facts_logged: usize,
    /// The work so far, roughly in cache lines touched. Budgets are in ticks, so runs repeat.
    ticks: u64,
    /// The conflicts at the last reduction.
    last_reduction: u64,
    /// How often clauses were vivified, and the ticks at the end of the last time.
    vivifications: u64,
    last_vivification: u64,
    counters: Counters,
}

impl Solver<'_> {
    /// Runs until there is a verdict, or `stop` says so. A model is left on the trail.
    fn search(&mut self, stop: &Stop<'_>) -> io::Result<Outcome<()>> {
        let mut next_poll = 0;
        loop {
            if self.work() >= next_poll {
                next_poll = self.work() + POLL_INTERVAL;
                let Counters { conflicts, restarts, .. } = self.counters;
                stop.monitor.progress(format_args!(
                    "searching: {conflicts} conflicts, {restarts} restarts"
                ));
                if let Some(reason) =
                    stop.reason().or(self.arena.is_full().then_some("too many clauses"))
                {
                    return Ok(Outcome::Unknown(reason.into()));
                }
            }
            if self.propagate().is_err() {
                self.counters.conflicts += 1;
                if !self.learn()? {
                    return Ok(Outcome::Unsatisfiable);
                }
            } else if self.should_settle() {
                if !self.settle() {
                    return Ok(Outcome::Unsatisfiable);
                }
            } else if self.should_eliminate() {
                if !self.eliminate()? {
                    return Ok(Outcome::Unsatisfiable);
                }
            } else if self.should_switch_mode() {
                self.switch_mode();
            } else if self.should_restart() {
                self.restart();
            } else if self.should_vivify() {
                self.vivify()?;
            } else if self.should_reduce() {
                self.reduce()?;
                self.refocus();
            } else if let Some(lit) = self.decider.next(&self.trail) {
                if let Some(lit) = self.theories.advise(lit, &mut self.trail) {
                    self.counters.decisions += 1;
                    self.trail.decide(lit);
                }
            } else {
                return Ok(Outcome::Satisfiable(()));
            }
        }
    }

    fn work(&self) -> u64 {
        self.ticks + self.counters.propagations + 4 * self.counters.decisions
    }

    fn backtrack(&mut self, level: u32) {
        self.undo(level, true);
    }

    #[inline]
    fn undo(&mut self, level: u32, save_phases: bool) {
        if level < self.trail.level() {
            self.trail.backtrack(level, |lit| {
                self.decider.freed(lit.var());
                if save_phases {
                    self.decider.prefer(lit);
                }
            });
            self.propagated = self.trail.lits.len();
            self.late.truncate(self.late.partition_point(|&it| it < self.propagated));
            self.theories.backtrack(self.propagated);
        }
    }
}
