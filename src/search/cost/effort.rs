//! Shares work among techniques by what each has lately gained.
//!
//! Each technique has a gap of its own to close. Its *promise* is what it has gained in the later
//! half of its own work, as a part of the gap that is left: with a promise of 1, doubling its work
//! may well finish the job. Its share of the work is its promise on top of a floor, so that none is
//! starved.

use std::collections::VecDeque;

/// The totals of a technique at some time.
#[derive(Clone, Copy, Default)]
struct Totals {
    work: u64,
    gain: f64,
}

pub(super) struct Account {
    floor: f64,
    now: Totals,
    /// Some earlier totals, from about half of the work on.
    history: VecDeque<Totals>,
    gap: f64,
}

impl Account {
    pub fn new(floor: f64) -> Self {
        Account {
            floor,
            now: Totals::default(),
            history: VecDeque::from([Totals::default()]),
            gap: 0.0,
        }
    }

    /// Notes a turn, with the technique's gap before and after it.
    pub fn record(&mut self, work: u64, gap_before: f64, gap: f64) {
        if self.history.back().is_some_and(|last| self.now.work > last.work + last.work / 16) {
            self.history.push_back(self.now);
        }
        self.now.work += work.max(1);
        self.now.gain += (gap_before - gap).max(0.0);
        self.gap = gap;
        while self.history.get(1).is_some_and(|second| second.work <= self.now.work / 2) {
            self.history.pop_front();
        }
    }

    /// Its work so far, over its share. The technique with the least has the next turn.
    pub fn load(&self) -> f64 {
        let promise = (self.now.gain - self.history[0].gain) / self.gap.max(f64::MIN_POSITIVE);
        self.now.work as f64 / (self.floor + promise.min(1.0))
    }
}
