//! Turns signals, and a lack of memory, into an orderly end.

use std::sync::atomic::Ordering::SeqCst;
use std::sync::mpsc;
use std::thread::Thread;
use std::time::Duration;
use std::{io, thread};

use super::console::Failure;
use super::{ending, memory};
use crate::platform;

/// How long the orderly end may still take after a second signal. `timeout` sends two at once.
const PATIENCE: Duration = Duration::from_millis(700);

/// At the first signal that asks the process to end, or when memory runs out, runs `give_up` with that
/// reason on a thread of its own. If the process outlasts that, it dies of the signal, or aborts.
pub fn watch(give_up: impl FnOnce(&'static str) + Send + 'static) -> Result<(), Failure> {
    let mut signals = platform::requests_to_end().map_err(cannot_watch)?;
    guard_abort().map_err(cannot_watch)?;
    let (sender, receiver) = mpsc::channel();
    let responder = helper(move || {
        let rescuer = memory::Rescuer::enlist();
        while !memory::needs_rescue() {
            if let Ok(signal) = receiver.try_recv() {
                rescuer.run(|| give_up("interrupted"));
                ending::claim(true);
                platform::die(signal);
            }
            thread::park();
        }
        rescuer.run(|| give_up("out of memory"));
    })?;
    helper(move || {
        signals.next().map(|signal| sender.send(signal));
        responder.unpark();
        if let Some(signal) = signals.next() {
            thread::sleep(PATIENCE);
            ending::last_resort(false);
            platform::die(signal);
        }
    })
    .map(drop)
}

/// At each Ctrl-Z, calls `around` with the function that suspends this process.
pub fn watch_suspension(around: impl Fn(fn()) + Send + 'static) -> Result<(), Failure> {
    let requests = platform::requests_to_suspend().map_err(cannot_watch)?;
    helper(move || requests.for_each(around)).map(drop)
}

fn helper(work: impl FnOnce() + Send + 'static) -> Result<Thread, Failure> {
    let spawned = thread::Builder::new().stack_size(256 << 10).spawn(work);
    spawned.map(|handle| handle.thread().clone()).map_err(cannot_watch)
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
