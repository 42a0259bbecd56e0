//! Restarts, and switching between the two modes of CaDiCaL and kissat.
//!
//! Focused mode restarts when a fast moving average of the glue exceeds a slow one, as Glucose
//! does. Stable mode restarts rarely, on the Luby sequence. The modes take turns, and the one that
//! meets its conflicts after fewer decisions gets the longer periods. Its search tree is the smaller
//! one, which is also what the bandit of Kissat-MAB (Cherif, Habet and Terrioux) rewards.

use super::Search;
use super::deep::MAX_JUMP;

/// Focused mode restarts when the recent glue exceeds the usual glue by this factor. It waits for a
/// minimum of conflicts, because the equality theory must merge its classes again after each
/// restart.
const GLUE_MARGIN: f64 = 1.1;
const MIN_FOCUSED_CONFLICTS: u64 = 25;
/// A restart also repeats all decisions, so it waits at least one conflict for every this many
/// levels of the usual depth. That matters only on a large and easy problem.
const LEVELS_PER_CONFLICT: f64 = 10.0;
/// A stable search restarts after this many conflicts, times the Luby sequence.
const LUBY_UNIT_CONFLICTS: u64 = 512;
/// The conflicts of the first period, which is focused.
const FIRST_PERIOD_CONFLICTS: u64 = 2000;
/// A period is stretched by the ratio of the two modes' depths to this power, but by no more than
/// the factor, so that the other mode can still show that it has become the better one.
const STRETCH_POWER: i32 = 20;
const MAX_STRETCH: f64 = 4.0;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Mode {
    /// Restarts whenever recent clauses are worse than usual. Good at refuting.
    #[default]
    Focused,
    /// Restarts rarely, on the Luby sequence. Good at finding models.
    Stable,
}

/// An exponential moving average. It is a plain average until it has seen a whole window of
/// samples.
#[derive(Default)]
struct Average {
    value: f64,
}

impl Average {
    fn add(&mut self, sample: u32, window: u64, seen: u64) {
        self.value += (f64::from(sample) - self.value) / window.min(seen) as f64;
    }
}

#[derive(Default)]
pub(super) struct Restarts {
    mode: Mode,
    recent_glue: Average,
    usual_glue: Average,
    usual_level: Average,
    seen: u64,
    since_restart: u64,
    /// Restarts in this period of the stable mode.
    stable_restarts: u64,
    switches: u64,
    /// By mode: the usual decision level of a conflict at the end of its last period.
    depths: [f64; 2],
    /// The ticks of the first period, which is the unit for all later ones. The next field says
    /// when the current period ends.
    first_period: u64,
    period_end: u64,
}

impl Restarts {
    pub fn observe(&mut self, glue: u32, level: u32) {
        self.seen += 1;
        self.since_restart += 1;
        self.recent_glue.add(glue, 32, self.seen);
        self.usual_glue.add(glue, 16_384, self.seen);
        self.usual_level.add(level, 1024, self.seen);
    }
}

/// 1, 1, 2, 1, 1, 2, 4, ... for `index` from 1.
fn luby(mut index: u64) -> u64 {
    while !(index + 1).is_power_of_two() {
        index -= (1 << index.ilog2()) - 1;
    }
    index.div_ceil(2)
}

impl Search {
    pub(super) fn should_restart(&self) -> bool {
        let restarts = &self.restarts;
        match restarts.mode {
            Mode::Focused => {
                restarts.since_restart >= MIN_FOCUSED_CONFLICTS
                    && restarts.since_restart as f64 * LEVELS_PER_CONFLICT
                        >= restarts.usual_level.value
                    && restarts.recent_glue.value > GLUE_MARGIN * restarts.usual_glue.value
            }
            Mode::Stable => {
                restarts.since_restart >= LUBY_UNIT_CONFLICTS * luby(restarts.stable_restarts + 1)
            }
        }
    }

    pub(super) fn restart(&mut self) {
        self.backtrack(self.assumption_level());
        self.counters.restarts += 1;
        self.restarts.since_restart = 0;
        self.restarts.stable_restarts += 1;
    }

    pub(super) fn should_switch_mode(&self) -> bool {
        match self.restarts.switches {
            0 => self.counters.conflicts >= FIRST_PERIOD_CONFLICTS && !self.is_too_deep(),
            _ => self.ticks >= self.restarts.period_end,
        }
    }

    /// Starts a period of the other mode. The periods grow with the square of their number.
    pub(super) fn switch_mode(&mut self) {
        self.backtrack(0);
        self.restart();
        let restarts = &mut self.restarts;
        if restarts.switches == 0 {
            restarts.first_period = self.ticks;
            self.decider.seed_scores();
        }
        restarts.switches += 1;
        let (old, new) = match restarts.mode {
            Mode::Focused => (Mode::Focused, Mode::Stable),
            Mode::Stable => (Mode::Stable, Mode::Focused),
        };
        restarts.depths[old as usize] = 1.0 + restarts.usual_level.value;
        let advantage = match restarts.switches {
            1 => 1.0,
            _ => restarts.depths[old as usize] / restarts.depths[new as usize],
        };
        let stretch = advantage.powi(STRETCH_POWER).clamp(1.0 / MAX_STRETCH, MAX_STRETCH);
        let period = restarts.first_period * (restarts.switches / 2 + 1).pow(2);
        restarts.period_end = self.ticks + (stretch * period as f64) as u64;
        restarts.mode = new;
        restarts.stable_restarts = 0;
        // A search that makes far jumps needs VMTF, which can postpone variables.
        let is_shallow = restarts.usual_level.value <= f64::from(MAX_JUMP);
        self.decider.switch(new, is_shallow && self.is_about_relations());
    }
}
