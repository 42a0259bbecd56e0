//! Shares work among the techniques according to their recent gains.
//!
//! Each technique has its own gap to close. Its *promise* is what it gained in the second half of
//! its work so far, divided by the remaining gap. With a promise of 1, doubling its work may well
//! close the gap. A technique's share of the work is its promise plus a floor, so that no technique
//! is starved.

use std::collections::VecDeque;

/// The work and the gain of a technique up to some point.
#[derive(Clone, Copy, Default)]
struct Totals {
    work: u64,
    gain: f64,
}

pub(super) struct Account {
    floor: f64,
    now: Totals,
    /// Snapshots of the totals, from about half of the work onwards.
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

    /// The technique's work so far, divided by its share. The technique with the lowest load gets
    /// the next turn.
    pub fn load(&self) -> f64 {
        let promise = (self.now.gain - self.history[0].gain) / self.gap.max(f64::MIN_POSITIVE);
        self.now.work as f64 / (self.floor + promise.min(1.0))
    }
}
