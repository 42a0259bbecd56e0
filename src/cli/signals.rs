//! Turns signals into an orderly end.

use std::{io, thread};

use signal_hook::consts::{SIGABRT, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXCPU, SIGXFSZ};
use signal_hook::iterator::Signals;
use signal_hook::low_level;

use super::ending;

/// At the first signal that asks the process to end, runs `first` on a thread of its own. If the
/// process outlasts that, the run is abandoned and dies of the signal.
pub fn watch(first: impl FnOnce() + Send + 'static) -> io::Result<()> {
    let hangup = (!is_ignored(SIGHUP)).then_some(SIGHUP);
    let mut signals =
        Signals::new([SIGINT, SIGTERM, SIGQUIT, SIGXCPU, SIGXFSZ].into_iter().chain(hangup))?;
    reject_on_abort()?;
    thread::Builder::new().spawn(move || {
        // Once SIGXFSZ is caught, the write that raised it fails, and that is reported.
        if let Some(signal) = signals.forever().find(|&signal| signal != SIGXFSZ) {
            first();
            ending::abandon();
            let _ = low_level::emulate_default_handler(signal);
            std::process::exit(1);
        }
    })?;
    Ok(())
}

/// Whether the process was started with the signal ignored, as `nohup` does.
#[allow(unsafe_code)]
fn is_ignored(signal: i32) -> bool {
    // SAFETY: all zeros is a valid `sigaction`, and with no new action the call only fills it in.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0
            && action.sa_sigaction == libc::SIG_IGN
    }
}

/// Running out of memory or stack aborts, which leaves no time for another thread to act.
#[allow(unsafe_code)]
fn reject_on_abort() -> io::Result<()> {
    let reject = || {
        if ending::must_reject() {
            let _ = rustix::io::write(rustix::stdio::stdout(), transpre::REJECTED.as_bytes());
        }
    };
    // SAFETY: the handler makes an atomic load and a `write`, both safe in a signal handler.
    unsafe { low_level::register(SIGABRT, reject) }.map(drop)
}
