//! Warnings about single lines, of which a generated file may deserve millions.

use crate::error::Monitor;

const SHOWN: u64 = 20;

/// Passes on the first few warnings, and says when it stops.
pub(crate) struct Doubts<'a> {
    pub monitor: &'a dyn Monitor,
    count: u64,
}

impl<'a> Doubts<'a> {
    pub fn new(monitor: &'a dyn Monitor) -> Self {
        Doubts { monitor, count: 0 }
    }

    pub fn warn(&mut self, line: u64, message: impl FnOnce() -> String) {
        self.count += 1;
        if self.count <= SHOWN {
            self.monitor.warning(Some(line), &message());
        } else if self.count == SHOWN + 1 {
            self.monitor.warning(Some(line), "further warnings of this kind are not shown");
        }
    }
}
