//! Runs work on its own thread, so that the caller can stop waiting and collect the result later.
//!
//! Splitting a large relation uses many graph algorithms. On a separate thread none of them has to
//! check for a stop, and a stop loses none of their work.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;
use std::time::Duration;

use crate::base::outcome::{Halt, Stop};

const POLL: Duration = Duration::from_millis(10);

/// A result that is being computed. If this is dropped, the work still runs to its end. The mutex
/// is there only to make the owner `Sync`.
pub(super) struct Background<T>(Mutex<Receiver<T>>);

impl<T: Send + 'static> Background<T> {
    /// Starts the work. It runs on the calling thread if it is short, or if no thread can be
    /// spawned.
    pub fn start(is_long: bool, work: impl FnOnce() -> T + Send + 'static) -> Self {
        let (sender, receiver) = mpsc::channel();
        let job = Arc::new(Mutex::new(Some(move || drop(sender.send(work())))));
        let run = move || {
            let job = job.lock().unwrap_or_else(PoisonError::into_inner).take();
            job.expect("it runs once")();
        };
        if !is_long || thread::Builder::new().spawn(run.clone()).is_err() {
            run();
        }
        Background(Mutex::new(receiver))
    }

    /// Waits for the result. After the result has been returned, this must not be called again.
    pub fn wait(&mut self, stop: &Stop<'_>) -> Result<T, Halt> {
        let receiver = self.0.get_mut().unwrap_or_else(PoisonError::into_inner);
        loop {
            match receiver.recv_timeout(POLL) {
                Ok(result) => return Ok(result),
                Err(RecvTimeoutError::Timeout) => stop.check()?,
                Err(RecvTimeoutError::Disconnected) => {
                    panic!("the work in the background panicked")
                }
            }
        }
    }
}

#[test]
fn a_wait_can_be_stopped_and_taken_up_again() {
    let (release, released) = mpsc::channel();
    let mut work = Background::start(true, move || released.recv().unwrap());
    let at_once = Stop::after(Some(Duration::ZERO), &());
    assert!(matches!(work.wait(&at_once), Err(Halt::Stopped(_))));
    release.send(7).unwrap();
    assert!(matches!(work.wait(&Stop::after(None, &())), Ok(7)));
}
