//! Limits the warnings about single lines, of which a generated file may deserve millions.

use crate::base::error::Monitor;

const MAX_SHOWN: u64 = 5;

/// Passes on the first few warnings, and counts the rest.
pub(crate) struct LineWarnings<'a> {
    pub monitor: &'a dyn Monitor,
    count: u64,
}

impl<'a> LineWarnings<'a> {
    pub fn new(monitor: &'a dyn Monitor) -> Self {
        LineWarnings { monitor, count: 0 }
    }

    pub fn warn(&mut self, line: u64, message: impl FnOnce() -> String) {
        self.count += 1;
        if self.count <= MAX_SHOWN {
            self.monitor.warning(Some(line), &message());
        }
    }

    /// Says how many warnings were held back.
    pub fn conclude(&mut self) {
        let count = std::mem::take(&mut self.count);
        if count > MAX_SHOWN {
            let message =
                format!("{} more such lines are not shown, {count} in all", count - MAX_SHOWN);
            self.monitor.warning(None, &message);
        }
    }
}
