//! The cooling schedule of simulated annealing, which all local searches share.

/// A temperature that falls geometrically from `first` to `last`, over a run of `sweeps`.
#[derive(Clone, Copy, Default)]
pub(super) struct Cooling {
    pub first: f64,
    pub last: f64,
    pub sweeps: u64,
}

impl Cooling {
    /// A run at temperature 0, which accepts no move that loses.
    pub fn cold(sweeps: u64) -> Self {
        Cooling { sweeps, ..Cooling::default() }
    }

    /// The temperature once this many sweeps are `done`.
    pub fn temperature(self, done: u64) -> f64 {
        if self.first == 0.0 {
            return 0.0;
        }
        self.first * (self.last / self.first).powf(done as f64 / self.sweeps as f64)
    }

    /// The temperature at the end of each sweep, multiplied by `unit`.
    pub fn temperatures(self, unit: f64) -> impl Iterator<Item = f64> {
        (1..=self.sweeps).map(move |done| unit * self.temperature(done))
    }
}
