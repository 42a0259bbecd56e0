//! Turns signals into an orderly end.

use std::sync::atomic::Ordering::SeqCst;
use std::sync::mpsc;
use std::time::Duration;
use std::{io, thread};

use super::console::Failure;
use super::{ending, memory};
use crate::platform;

/// How long the orderly end may still take after a second signal. `timeout` sends two at once.
const PATIENCE: Duration = Duration::from_millis(700);

/// At the first signal that asks the process to end, runs `first` on a thread of its own. If the
/// process outlasts that, the run is abandoned and dies of the signal.
pub fn watch(first: impl FnOnce() + Send + 'static) -> Result<(), Failure> {
    let mut signals = platform::requests_to_end().map_err(cannot_watch)?;
    guard_abort().map_err(cannot_watch)?;
    let (sender, receiver) = mpsc::channel();
    helper(move || {
        if let Ok(signal) = receiver.recv() {
            first();
            ending::claim(true);
            platform::die(signal);
        }
    })?;
    helper(move || {
        signals.next().map(|signal| sender.send(signal));
        if let Some(signal) = signals.next() {
            thread::sleep(PATIENCE);
            ending::last_resort(false);
            platform::die(signal);
        }
    })
}

/// At each Ctrl-Z, has `around` run the step that suspends this process.
pub fn watch_suspension(around: impl Fn(fn()) + Send + 'static) -> Result<(), Failure> {
    let requests = platform::requests_to_suspend().map_err(cannot_watch)?;
    helper(move || requests.for_each(around))
}

fn helper(work: impl FnOnce() + Send + 'static) -> Result<(), Failure> {
    thread::Builder::new().stack_size(256 << 10).spawn(work).map(drop).map_err(cannot_watch)
}

fn cannot_watch(error: io::Error) -> Failure {
    Failure::new(format!("cannot watch for signals: {error}"), "check the limits of `ulimit -a`")
}

/// Running out of memory or stack aborts, which leaves no time for another thread to act.
#[allow(unsafe_code)]
fn guard_abort() -> io::Result<()> {
    let last_words = || {
        ending::last_resort(true);
        memory::RAN_OUT.load(SeqCst) && ending::answer_unknown()
    };
    // SAFETY: they take no lock. They use atomics, and `unlink`, `fcntl` and `write`, all safe in a
    // signal handler.
    unsafe { platform::on_abort(last_words) }
}
