//! Lets local search, the linear bound and the cores take turns on one part of a problem.
//!
//! They help each other through the best model and the lower bound. The linear bound also passes
//! its rounded points to local search, and the literals that it has fixed to the cores.

use super::bound::Bound;
use super::completer::Completer;
use super::cores::Cores;
use super::effort::Account;
use super::local::LocalSearch;
use super::parts::Part;
use super::{Best, Limits};
use crate::base::options::Options;
use crate::base::outcome::{Halt, Stop};
use crate::encode::stats::{Counts, add_counts};
use crate::formula::problem::Problem;
use crate::search::backend::Backend;

/// The cores need their own backend, which is expensive to load. They wait until the other
/// techniques have had this much work for each variable, which finishes most easy parts.
const WAIT_PER_VARIABLE: u64 = 3000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Technique {
    Local,
    Bound,
    Cores,
}

impl Technique {
    const ALL: [Technique; 3] = [Technique::Local, Technique::Bound, Technique::Cores];

    /// The technique's share of the work while it gains nothing.
    fn floor(self) -> f64 {
        match self {
            Technique::Local | Technique::Bound => 0.2,
            Technique::Cores => 0.06,
        }
    }
}

pub(super) struct Optimiser {
    problem: Problem,
    pub best: Best,
    local: LocalSearch,
    bound: Bound,
    cores: Cores,
    completer: Completer,
    /// By technique.
    accounts: [Account; 3],
}

impl Optimiser {
    /// If a `backend` is given, it must have the part's hard clauses and relations loaded.
    pub fn new(
        part: Part,
        best: Best,
        backend: Option<Backend>,
        options: &Options,
        stop: &Stop<'_>,
    ) -> Result<Self, Halt> {
        Ok(Optimiser {
            local: LocalSearch::new(&part, &best.values, stop)?,
            bound: Bound::new(&part, stop)?,
            completer: Completer::new(options),
            best,
            cores: Cores::new(backend, options),
            accounts: Technique::ALL.map(|technique| Account::new(technique.floor())),
            problem: part.problem,
        })
    }

    pub fn work(&self) -> u64 {
        self.local.work() + self.bound.work() + self.completer.work() + self.cores.backend().work()
    }

    pub fn add_counts(&self, counts: &mut Counts) {
        add_counts(counts, &self.cores.backend().counts());
        add_counts(counts, &self.completer.counts());
        add_counts(
            counts,
            &[("bound_rounds", self.bound.rounds), ("branches", self.bound.branches)],
        );
    }

    /// Gives one turn to the technique that is furthest behind its share.
    pub fn step(&mut self, limits: &mut Limits<'_>) -> Result<(), Halt> {
        let is_early = self.work() < WAIT_PER_VARIABLE * self.problem.slots() as u64;
        let ready = Technique::ALL
            .into_iter()
            .filter(|&technique| technique != Technique::Cores || !is_early);
        let load = |technique: Technique| self.accounts[technique as usize].load();
        let technique = ready.min_by(|&a, &b| load(a).total_cmp(&load(b))).expect("two are ready");
        self.give_turn(technique, limits)
    }

    pub fn give_turn(&mut self, technique: Technique, limits: &mut Limits<'_>) -> Result<(), Halt> {
        limits.check()?;
        let (work, gap) = (self.work(), self.gap(technique));
        let completer_conflicts = self.completer.conflicts();
        self.completer.allow(limits.conflicts);
        let progress = self.run(technique, limits);
        limits.spend(self.completer.conflicts() - completer_conflicts);
        let (spent, gap_after) = (self.work() - work, self.gap(technique));
        self.accounts[technique as usize].record(spent, gap, gap_after);
        progress
    }

    fn gap(&self, technique: Technique) -> f64 {
        match technique {
            Technique::Local => (self.best.cost - self.best.lower) as f64,
            Technique::Bound => self.bound.gap(&self.best),
            Technique::Cores => self.cores.gap(&self.best),
        }
    }

    fn run(&mut self, technique: Technique, limits: &mut Limits<'_>) -> Result<(), Halt> {
        let Optimiser { problem, best, local, bound, cores, completer, .. } = self;
        match technique {
            Technique::Local => local.run(problem, best, completer, limits.stop),
            Technique::Bound => match bound.step(problem, best, completer, limits.stop)? {
                Some(model) if !best.is_optimal() => {
                    local.polish(problem, &model, best, completer, limits.stop)
                }
                _ => Ok(()),
            },
            Technique::Cores => {
                if cores.is_loaded() {
                    cores.add_facts(bound.facts.drain(..));
                }
                cores.step(problem, best, limits)
            }
        }
    }
}
