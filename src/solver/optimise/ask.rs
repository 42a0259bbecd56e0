//! The optimiser's questions to the search.

use super::{End, Optimiser, SMALL_CORE};
use crate::literal::Lit;

/// The conflicts after which a search gives annealing its turn.
const SLICE: u64 = 3000;
/// The conflicts that may go into dropping one wish from a core, and the work for a whole core. More
/// would take far longer than finding the core did, and seldom makes it smaller.
const SHRINK: (u64, u64) = (6, 5_000_000);
/// Annealing gets one step for so much work of the search.
const WORK_A_STEP: u64 = 6;

impl Optimiser<'_> {
    fn check_budget(&self) -> Result<(), End> {
        let search = &self.solver.search;
        let is_over = self.stop.reason().is_some()
            || search.conflicts() >= self.conflicts
            || search.is_full();
        if is_over { Err(End::Stopped) } else { Ok(()) }
    }

    /// A core of the assumptions, or `None` after taking their model.
    pub(super) fn ask(&mut self, assumed: &[Lit]) -> Result<Option<Vec<Lit>>, End> {
        loop {
            if self.solver.search.work() > WORK_A_STEP * self.annealer.score.steps {
                self.anneal()?;
            }
            if let Some(core) = self.refute(assumed, SLICE)? {
                return Ok(Some(core));
            }
            if self.solver.search.has_model() && self.solver.accept_model(assumed)? {
                let mut values = self.solver.model.take().expect("it was accepted");
                values.truncate(self.best.values.len());
                let cost = self.soft.cost(&values);
                return self.improve(values, cost).map(|()| None);
            }
        }
    }

    /// A core of the assumptions, if one turns up within so many conflicts.
    pub(super) fn refute(
        &mut self,
        assumed: &[Lit],
        conflicts: u64,
    ) -> Result<Option<Vec<Lit>>, End> {
        self.solver.assume(assumed);
        let last = self.conflicts.min(self.solver.search.conflicts() + conflicts);
        loop {
            self.check_budget()?;
            let search = &mut self.solver.search;
            let verdict = if conflicts > 0 {
                search.run(last, self.stop)
            } else {
                Some(search.consequences().is_some())
            };
            match verdict {
                Some(false) if self.solver.search.core().is_empty() => return Err(End::Proved),
                Some(false) => return Ok(Some(self.solver.blamed())),
                None if self.solver.search.conflicts() < last => {}
                _ => return Ok(None),
            }
        }
    }

    /// Drops wishes from a core, the lightest first. If it took no search, none goes into that.
    pub(super) fn shrink(
        &mut self,
        mut core: Vec<Lit>,
        took_search: bool,
    ) -> Result<Vec<Lit>, End> {
        let (conflicts, end) =
            (if took_search { SHRINK.0 } else { 0 }, self.solver.search.work() + SHRINK.1);
        let mut needed = if took_search || core.len() > SMALL_CORE { 0 } else { core.len() };
        core.sort_by_key(|lit| std::cmp::Reverse(self.wishes[self.places[lit]].weight));
        while needed < core.len() && core.len() > 1 && self.solver.search.work() < end {
            let tried = core.pop().expect("one is not known to be needed");
            if let Some(mut blamed) = self.refute(&core, conflicts)? {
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
