//! When to restart, and when to change between the two styles of search.

use super::Search;

/// A focused search restarts when recent glue is this many times the usual, but not before this
/// many conflicts: each restart pays to merge the classes again.
const MARGIN: f64 = 1.1;
const FOCUSED_CONFLICTS: u64 = 25;
/// It also pays to make all decisions again, so it waits one conflict for so many levels of the usual
/// depth. Only a large and easy problem notices that.
const LEVELS_A_CONFLICT: f64 = 10.0;
/// A stable search restarts after this many conflicts, times the Luby sequence.
const STABLE_CONFLICTS: u64 = 512;
/// The conflicts of the first spell, which is focused.
const FIRST_SPELL: u64 = 2000;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Mode {
    /// Restarts whenever recent clauses are worse than usual. Good at refuting.
    #[default]
    Focused,
    /// Restarts rarely, on the Luby sequence. Good at finding models.
    Stable,
}

/// An exponential moving average, which is a plain one while it has seen little.
#[derive(Default)]
struct Average(f64);

impl Average {
    fn add(&mut self, value: u32, window: u64, seen: u64) {
        self.0 += (f64::from(value) - self.0) / window.min(seen) as f64;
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
    /// Restarts in this spell of the stable mode.
    stable_restarts: u64,
    switches: u64,
    /// The ticks of the first spell, which sets the length of the others, and when this one ends.
    first_spell: u64,
    spell_end: u64,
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
        let it = &self.restarts;
        match it.mode {
            Mode::Focused => {
                it.since_restart >= FOCUSED_CONFLICTS
                    && it.since_restart as f64 * LEVELS_A_CONFLICT >= it.usual_level.0
                    && it.recent_glue.0 > MARGIN * it.usual_glue.0
            }
            Mode::Stable => it.since_restart >= STABLE_CONFLICTS * luby(it.stable_restarts + 1),
        }
    }

    pub(super) fn restart(&mut self) {
        self.backtrack(self.floor());
        self.counters.restarts += 1;
        self.restarts.since_restart = 0;
        self.restarts.stable_restarts += 1;
    }

    pub(super) fn should_switch_mode(&self) -> bool {
        match self.restarts.switches {
            0 => self.counters.conflicts >= FIRST_SPELL,
            _ => self.ticks >= self.restarts.spell_end,
        }
    }

    /// Both modes get the same ticks, in ever longer spells.
    pub(super) fn switch_mode(&mut self) {
        self.backtrack(0);
        self.restart();
        let it = &mut self.restarts;
        if it.switches == 0 {
            it.first_spell = self.ticks;
            self.decider.hand_over();
        }
        it.switches += 1;
        it.spell_end = self.ticks + it.first_spell * (it.switches / 2 + 1).pow(2);
        it.mode = if it.mode == Mode::Focused { Mode::Stable } else { Mode::Focused };
        it.stable_restarts = 0;
        self.decider.switch(it.mode);
    }
}
