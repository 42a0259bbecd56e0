//! Turns signals into an orderly end.

use std::sync::atomic::Ordering::SeqCst;
use std::sync::mpsc;
use std::time::Duration;
use std::{io, thread};

use libc::c_int;
use signal_hook::iterator::Signals;
use signal_hook::low_level;

use super::{ending, memory};

/// How long the orderly end may still take after a second signal. `timeout` sends two at once.
const PATIENCE: Duration = Duration::from_millis(700);

/// The signals that end a process unless it catches them, but for those that a fault raises.
fn fatal() -> impl Iterator<Item = c_int> {
    use libc::*;
    let everywhere = [SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2, SIGALRM, SIGVTALRM];
    let signals = everywhere.into_iter().chain([SIGPROF, SIGXCPU]);
    #[cfg(target_os = "linux")]
    let signals = signals.chain([SIGIO, SIGPWR]).chain(SIGRTMIN()..SIGRTMAX());
    signals
}

/// At the first signal that asks the process to end, runs `first` on a thread of its own. If the
/// process outlasts that, the run is abandoned and dies of the signal.
pub fn watch(first: impl FnOnce() + Send + 'static) -> io::Result<()> {
    let mut signals =
        Signals::new(fatal().filter(|&signal| !is_ignored(signal)).chain([libc::SIGXFSZ]))?;
    guard_abort()?;
    let (sender, receiver) = mpsc::channel();
    helper(move || {
        if let Ok(signal) = receiver.recv() {
            first();
            ending::claim(true);
            die(signal);
        }
    })?;
    helper(move || {
        // Once SIGXFSZ is caught, the write that raised it fails, and that is reported.
        let mut signals = signals.forever().filter(|&signal| signal != libc::SIGXFSZ);
        signals.next().map(|signal| sender.send(signal));
        if let Some(signal) = signals.next() {
            thread::sleep(PATIENCE);
            ending::last_resort(false);
            die(signal);
        }
    })
}

/// At each Ctrl-Z, has `around` run the step that suspends this process.
pub fn watch_suspension(around: impl Fn(fn()) + Send + 'static) -> io::Result<()> {
    let mut signals =
        Signals::new([libc::SIGTSTP].into_iter().filter(|&signal| !is_ignored(signal)))?;
    helper(move || signals.forever().for_each(|_| around(|| drop(low_level::raise(libc::SIGSTOP)))))
}

fn helper(work: impl FnOnce() + Send + 'static) -> io::Result<()> {
    thread::Builder::new().stack_size(256 << 10).spawn(work).map(drop)
}

#[allow(unsafe_code)]
fn die(signal: c_int) -> ! {
    // SAFETY: restoring a signal's default action touches no memory.
    unsafe { libc::signal(signal, libc::SIG_DFL) };
    let _ = low_level::raise(signal);
    low_level::exit(1)
}

/// Whether the process was started with the signal ignored, as `nohup` and `&` in a script do.
#[allow(unsafe_code)]
fn is_ignored(signal: c_int) -> bool {
    // SAFETY: all zeros is a valid `sigaction`, and with no new action the call only fills it in.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0
            && action.sa_sigaction == libc::SIG_IGN
    }
}

/// Running out of memory or stack aborts, which leaves no time for another thread to act.
#[allow(unsafe_code)]
fn guard_abort() -> io::Result<()> {
    let end = || {
        ending::last_resort(true);
        if memory::RAN_OUT.load(SeqCst) && ending::answer_unknown() {
            low_level::exit(0);
        }
        die(libc::SIGABRT)
    };
    // SAFETY: the handler takes no lock. It uses atomics, and `unlink`, `fcntl`, `write`, `signal`,
    // `raise` and `_exit`, all safe in a signal handler.
    unsafe { low_level::register(libc::SIGABRT, end) }.map(drop)
}
