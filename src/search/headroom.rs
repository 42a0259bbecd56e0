//! Detects that memory is running short while that can still be reported as an error.
//!
//! Rust aborts when an allocation fails, which would end the program that uses the solver. The
//! search has too many tables to make each one's growth fallible. So whenever the tables have grown
//! by a sixteenth, this allocates as much as their next growth may take, and frees it untouched.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::base::error::{Error, Result};
use crate::base::outcome::Footprint;

/// Tables of fewer bytes than this are not checked.
const MIN_CHECKED_BYTES: usize = 1 << 20;

#[derive(Default)]
pub(crate) struct Headroom {
    /// The bytes in use at the last check.
    checked: AtomicUsize,
}

impl Headroom {
    pub fn check(&self, Footprint { used, next_step }: Footprint) -> Result<()> {
        let checked = self.checked.load(Relaxed);
        if used >= MIN_CHECKED_BYTES.max(checked + checked / 16) {
            ensure(next_step)?;
            self.checked.store(used, Relaxed);
        }
        Ok(())
    }
}

/// Fails unless this many more bytes can be allocated.
pub(crate) fn ensure(bytes: usize) -> Result<()> {
    let mut trial = Vec::<u8>::new();
    trial.try_reserve_exact(bytes).map_err(Error::out_of_memory)?;
    // Otherwise the compiler may leave the allocation out.
    std::hint::black_box(&mut trial);
    Ok(())
}
