//! Relaxes a core: a totalizer counts its false literals, and each false literal after the first
//! costs the core's weight.

use super::{AtMost, Core, Cores, MAX_SMALL_CORE};
use crate::base::literal::Lit;
use crate::base::outcome::Halt;
use crate::search::backend::Probe;
use crate::search::backend::Totalizer;
use crate::search::cost::{Best, Limits};

/// The conflicts that may go into showing that one more literal of a core is false.
const MAX_EXHAUSTION_CONFLICTS: u64 = 1000;
/// Each try at exhaustion may end in a model of the whole part, which is quadratic when there are
/// many cores. So exhaustion is limited to a base, plus a multiple of all other work.
const BASE_EXHAUSTION_WORK: u64 = 24_000_000;
const MAX_EXHAUSTION_WORK_FACTOR: u64 = 5;

impl Cores {
    /// Relaxes the oldest core, or starts to look for more if none is left.
    pub(super) fn relax_next(&mut self, best: &Best, limits: &Limits<'_>) -> Result<(), Halt> {
        let Some(Core { lits, weight }) = self.cores.pop_front() else {
            self.start_extracting(best);
            return Ok(());
        };
        // If the core has the bound of an earlier totalizer, the next higher bound becomes a soft
        // literal.
        for lit in &lits {
            if let Some(bound) = self.soft[self.places[lit]].bound.take() {
                self.add_bound(AtMost { count: bound.count + 1, ..bound });
            }
        }
        let negated: Vec<Lit> = lits.iter().map(|&lit| !lit).collect();
        self.backend.add_implied(&negated);
        self.totalizers.push((Totalizer::new(&negated), weight));
        let totalizer = self.totalizers.len() - 1;
        let (work, mut count) = (self.backend.work(), 1);
        if self.exhaustion_work
            < BASE_EXHAUSTION_WORK + MAX_EXHAUSTION_WORK_FACTOR * (work - self.exhaustion_work)
        {
            count = self.exhaust_core(totalizer, limits)?;
            self.exhaustion_work += self.backend.work() - work;
        }
        self.add_bound(AtMost { totalizer, count });
        Ok(())
    }

    /// Adds the soft literal of a bound, unless no count can exceed it.
    fn add_bound(&mut self, bound: AtMost) {
        let (totalizer, weight) = &mut self.totalizers[bound.totalizer];
        if bound.count < totalizer.inputs {
            let (lit, weight) = (!totalizer.exceeds(bound.count, &mut self.backend), *weight);
            self.add_soft(lit, weight, Some(bound));
        }
    }

    /// *Core exhaustion*: raises the bound of a new totalizer for as long as a short search refutes
    /// it, and returns the bound that is left. Each refutation raises the lower bound.
    fn exhaust_core(&mut self, totalizer: usize, limits: &Limits<'_>) -> Result<usize, Halt> {
        let (totalizer, weight) = &mut self.totalizers[totalizer];
        let mut count = 1;
        while count < totalizer.inputs && totalizer.inputs > MAX_SMALL_CORE {
            let exceeds = totalizer.exceeds(count, &mut self.backend);
            let Probe::Core(_) = self.backend.prepare(limits.stop)?.probe(
                &[!exceeds],
                MAX_EXHAUSTION_CONFLICTS,
                limits.stop,
            )?
            else {
                break;
            };
            self.backend.add_implied(&[exceeds]);
            self.lower += *weight;
            count += 1;
        }
        Ok(count)
    }
}
