//! Extracts cores, and minimises them.

use std::cmp::Reverse;

use super::{Cores, MAX_SMALL_CORE, Phase};
use crate::base::literal::Lit;
use crate::base::outcome::Halt;
use crate::formula::problem::Problem;
use crate::search::backend::Probe;
use crate::search::cost::{Best, Limits};

/// The conflicts after which the other techniques get their turn.
const CONFLICTS_PER_TURN: u64 = 3000;
/// The budgets of core minimisation: conflicts for each literal, and work for a whole core. More
/// would take far longer than finding the core did, and would seldom make it smaller.
const CONFLICTS_PER_LITERAL: u64 = 6;
const WORK_PER_CORE: u64 = 60_000_000;

impl Cores {
    /// Looks for one more core. If it finds a model instead, the cores so far are relaxed next.
    pub(super) fn extract(
        &mut self,
        problem: &Problem,
        best: &mut Best,
        limits: &Limits<'_>,
    ) -> Result<(), Halt> {
        let assumptions = self.assumptions();
        let before = self.backend.conflicts();
        match self.backend.prepare(limits.stop)?.probe(
            &assumptions,
            CONFLICTS_PER_TURN.min(limits.conflicts),
            limits.stop,
        )? {
            Probe::Core(core) => {
                let took_search = self.backend.conflicts() > before + 1;
                let core = self.minimise_core(core, took_search, limits)?;
                self.split_weight(core);
                if !took_search {
                    self.extract_by_propagation(limits)?;
                }
            }
            Probe::Model => {
                self.backend.prepare(limits.stop)?.accept_model(limits.stop)?;
                let values = &self.backend.model()[..problem.slots()];
                best.offer(values, problem.cost(values));
                if self.cores.is_empty() {
                    self.lower_stratum();
                }
                self.phase = Phase::Relax;
            }
            Probe::Undecided => {}
        }
        Ok(())
    }

    fn assumptions(&mut self) -> Vec<Lit> {
        self.assumed.retain(|&place| self.soft[place].weight >= self.stratum);
        self.assumed.iter().map(|&place| self.soft[place].lit).collect()
    }

    /// Collects all cores that propagation alone finds, in one pass. If one core needed no search,
    /// many others usually need none, and a separate call for each would be quadratic.
    fn extract_by_propagation(&mut self, limits: &Limits<'_>) -> Result<(), Halt> {
        let assumptions = self.assumptions();
        for core in self.backend.prepare(limits.stop)?.failed_assumptions(&assumptions) {
            limits.stop.check()?;
            if core.iter().all(|&lit| self.weight(lit) >= self.stratum) {
                let core = self.minimise_core(core, false, limits)?;
                self.split_weight(core);
            }
        }
        Ok(())
    }

    /// Tries to drop each literal of a core, the lightest first. If propagation alone found the
    /// core, this only propagates too.
    fn minimise_core(
        &mut self,
        mut core: Vec<Lit>,
        took_search: bool,
        limits: &Limits<'_>,
    ) -> Result<Vec<Lit>, Halt> {
        let conflicts = if took_search { CONFLICTS_PER_LITERAL } else { 0 };
        let last_work = self.backend.work() + WORK_PER_CORE;
        // The first `needed` literals are known to be necessary.
        let mut needed = if took_search || core.len() > MAX_SMALL_CORE { 0 } else { core.len() };
        core.sort_by_key(|&lit| Reverse(self.weight(lit)));
        while needed < core.len() && core.len() > 1 && self.backend.work() < last_work {
            let tried = core.pop().expect("one is not known to be needed");
            if let Probe::Core(mut blamed) =
                self.backend.prepare(limits.stop)?.probe(&core, conflicts, limits.stop)?
            {
                blamed.sort_unstable();
                let is_blamed = |lit: &Lit| blamed.binary_search(lit).is_ok();
                needed = core[..needed].iter().filter(|lit| is_blamed(lit)).count();
                core.retain(is_blamed);
            } else {
                core.insert(0, tried);
                needed += 1;
            }
        }
        Ok(core)
    }
}
