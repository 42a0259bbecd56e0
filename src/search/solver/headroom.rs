//! Finds out that memory is running short while that can still be an error.
//!
//! Rust aborts when an allocation fails, which would end the program that the solver is a part of. The
//! search has too many tables to give each a fallible way to grow. So each time that they have grown by a
//! sixteenth, this asks the system for what their next step may take, and gives it back untouched.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::base::error::{Error, Result};
use crate::base::outcome::Footprint;

/// Tables of fewer bytes than this are not worth a question.
const LEAST_BYTES: usize = 1 << 20;

#[derive(Default)]
pub(super) struct Headroom {
    /// The bytes in use at the last answer.
    checked: AtomicUsize,
}

impl Headroom {
    pub fn check(&self, Footprint { used, next_step }: Footprint) -> Result<()> {
        let checked = self.checked.load(Relaxed);
        if used >= LEAST_BYTES.max(checked + checked / 16) {
            ensure(next_step)?;
            self.checked.store(used, Relaxed);
        }
        Ok(())
    }
}

/// Fails unless so many more bytes can be had.
pub(super) fn ensure(bytes: usize) -> Result<()> {
    let mut trial = Vec::<u8>::new();
    trial.try_reserve_exact(bytes).map_err(Error::out_of_memory)?;
    // Otherwise the compiler may leave the allocation out.
    std::hint::black_box(&mut trial);
    Ok(())
}
