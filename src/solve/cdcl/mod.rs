//! A conflict-driven solver that knows equality, one technique to a file.

mod analyze;
mod arena;
mod decide;
mod equality;
mod load;
mod minimize;
mod proof;
mod propagate;
mod reduce;
mod restart;
mod trail;
mod vivify;
mod vmtf;
mod vsids;

use std::io;

pub(super) use load::solve;

use super::{Outcome, Stop};
use crate::literal::Lit;
use analyze::Analysis;
use arena::Arena;
use decide::Decider;
use equality::Equality;
use proof::Proof;
use propagate::Watch;
use restart::Restarts;
use trail::Trail;

pub struct Tune { decay: f64, heur: u32, target: bool, rint: u64, margin: f64, luby: u64, first: u64, switch: bool, red: u64, frac: usize, viv: u64, cross: bool, short: bool, cheap: u32 }
pub static T: std::sync::LazyLock<Tune> = std::sync::LazyLock::new(|| {
    let p = |n: &str, d: f64| std::env::var(n).map_or(d, |v| v.parse().unwrap());
    Tune { decay: p("DECAY", 0.95), heur: p("HEUR", 0.) as _, target: p("TARGET", 1.) > 0., rint: p("RINT", 2.) as _, margin: p("MARGIN", 1.1), luby: p("LUBY", 512.) as _, first: p("FIRST", 2000.) as _, switch: p("SWITCH", 1.) > 0., red: p("RED", 1000.) as _, frac: p("FRAC", 75.) as _, viv: p("VIV", 15.) as _, cross: p("CROSS", 1.) > 0., short: p("SHORT", 1.) > 0., cheap: p("CHEAP", 8.) as _ }
});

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

struct Solver<'a> {
    arena: Arena,
    watches: Vec<Vec<Watch>>,
    trail: Trail,
    /// How much of the trail the clauses have seen.
    propagated: usize,
    /// The literals of the last conflict.
    conflict: Vec<Lit>,
    equality: Equality,
    analysis: Analysis,
    decider: Decider,
    restarts: Restarts,
    proof: Proof<'a>,
    /// How many literals of level 0 the proof has as unit clauses.
    facts_logged: usize,
    /// The work so far, roughly in cache lines touched. Budgets are in ticks, so runs repeat.
    ticks: u64,
    /// The conflicts at the last reduction, and the ticks at the last vivification.
    last_reduction: u64,
    last_vivification: u64,
    counters: Counters,
}

impl Solver<'_> {
    /// Runs until there is a verdict, or `stop` says so. A model is left on the trail.
    fn search(&mut self, stop: &Stop<'_>) -> io::Result<Outcome<()>> {
        let (mut next_poll, mut vivified) = (0, false);
        loop {
            if self.ticks + self.counters.propagations >= next_poll {
                next_poll = self.ticks + self.counters.propagations + POLL_INTERVAL;
                let Counters { conflicts, restarts, .. } = self.counters;
                stop.monitor.progress(format_args!("searching: {conflicts} conflicts, {restarts} restarts"));
                if let Some(reason) = stop.reason().or(self.arena.is_full().then_some("too many clauses")) {
                    return Ok(Outcome::Unknown(reason.into()));
                }
            }
            if self.propagate().is_err() {
                self.counters.conflicts += 1;
                if self.trail.level() == 0 {
                    return Ok(Outcome::Unsatisfiable);
                }
                self.learn()?;
            } else if self.should_switch_mode() {
                self.switch_mode();
            } else if self.should_restart() {
                self.restart();
            } else if self.should_reduce() {
                // Vivifying comes first and may find a fact, which the loop must propagate.
                vivified = !vivified;
                if vivified { self.vivify()? } else { self.reduce()? }
            } else if let Some(lit) = self.decider.next(&self.trail) {
                self.counters.decisions += 1;
                self.trail.decide(lit);
            } else {
                return Ok(Outcome::Satisfiable(()));
            }
        }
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
            self.equality.backtrack(self.propagated);
        }
    }
}
