//! The command on Unix.

use std::fs::{self, File};
use std::io;
use std::os::fd::AsFd;
use std::os::unix::fs::OpenOptionsExt;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::Command;

use libc::c_int;
use rustix::event::{PollFd, PollFlags, poll};
use signal_hook::iterator::Signals;
use signal_hook::low_level;

/// What ends the input at a terminal.
pub const END_OF_INPUT: &str = "Ctrl-D";

pub type Signal = c_int;

/// The signals that end a process unless it catches them, but for those that a fault raises.
fn fatal() -> impl Iterator<Item = c_int> {
    use libc::*;
    let everywhere = [SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2, SIGALRM, SIGVTALRM];
    let signals = everywhere.into_iter().chain([SIGPROF, SIGXCPU]);
    #[cfg(target_os = "linux")]
    let signals = signals.chain([SIGIO, SIGPWR]).chain(SIGRTMIN()..SIGRTMAX());
    signals
}

/// Catches the signals that ask the process to end, and waits for each in turn.
pub fn requests_to_end() -> io::Result<impl Iterator<Item = Signal> + Send> {
    // Once SIGXFSZ is caught, the write that raised it fails, and that is reported.
    Ok(catch(fatal().chain([libc::SIGXFSZ]))?.filter(|&signal| signal != libc::SIGXFSZ))
}

/// Catches Ctrl-Z, and waits for each in turn. Each item suspends the process when it is called.
pub fn requests_to_suspend() -> io::Result<impl Iterator<Item = fn()> + Send> {
    let suspend: fn() = || drop(low_level::raise(libc::SIGSTOP));
    Ok(catch([libc::SIGTSTP].into_iter())?.map(move |_| suspend))
}

fn catch(signals: impl Iterator<Item = Signal>) -> io::Result<impl Iterator<Item = Signal>> {
    let mut caught = Signals::new(signals.filter(|&signal| !is_ignored(signal)))?;
    Ok(std::iter::from_fn(move || caught.forever().next()))
}

/// Ends the process as the signal would have.
#[allow(unsafe_code)]
pub fn die(signal: Signal) -> ! {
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

/// Has `last_words` run when the process aborts, as it does when memory or stack runs out. If they
/// return `true` it exits with 0 instead.
///
/// # Safety
///
/// They must do only what is safe in a signal handler.
#[allow(unsafe_code)]
pub unsafe fn on_abort(last_words: fn() -> bool) -> io::Result<()> {
    let end = move || {
        if last_words() {
            low_level::exit(0);
        }
        die(libc::SIGABRT)
    };
    // SAFETY: beside the caller's function it uses `signal`, `raise` and `_exit`, all safe there.
    unsafe { low_level::register(libc::SIGABRT, end) }.map(drop)
}

/// The abort that follows is a signal here, so nothing is to be done yet.
pub fn allocation_failed() {}

/// Splits a command as a shell would.
pub fn words(command: &str) -> Option<Vec<String>> {
    shlex::split(command)
}

/// Has a program take itself to be called `name`.
pub fn set_program_name(command: &mut Command, name: &str) {
    command.arg0(name);
}

/// Whether a path is a device, a pipe or an open descriptor, which can only be written in place.
pub fn is_special(path: &Path) -> bool {
    path.starts_with("/dev/fd")
        || path.starts_with("/proc")
        || path == Path::new("/dev/stderr")
        || fs::metadata(path).is_ok_and(|metadata| !metadata.is_file())
}

/// Whether it may be a pipe with a reader.
pub fn may_be_pipe(path: &Path) -> bool {
    fs::metadata(path).is_ok_and(|metadata| !metadata.is_dir()) && is_special(path)
}

/// Opens such a path for writing. A named pipe without a reader fails unless this `may_wait`.
pub fn open_special(path: &Path, may_wait: bool) -> io::Result<File> {
    let flags = if may_wait { 0 } else { libc::O_NONBLOCK };
    File::options().append(true).custom_flags(flags).open(path)
}

/// The standard library's stdout looks for line ends, and keeps what follows the last.
pub fn unbuffered_stdout() -> io::Result<File> {
    io::stdout().as_fd().try_clone_to_owned().map(File::from)
}

/// Whether a short write would not have to wait.
pub fn has_room(file: &File) -> bool {
    poll(&mut [PollFd::new(file, PollFlags::OUT)], Some(&Default::default())) == Ok(1)
}

/// Makes a pipe larger, where that can be done.
pub fn make_room(pipe: &File) {
    #[cfg(target_os = "linux")]
    let _ = rustix::pipe::fcntl_setpipe_size(pipe, 1 << 20);
    let _ = pipe;
}

/// It allocates nothing, and ignores a failure.
pub fn remove_file(path: &Path) {
    let _ = rustix::fs::unlink(path);
}
