//! How a run ends. A failed run must leave no verdict and no half-written file, and a stopped `solve`
//! must still give its best answer.
//!
//! A run goes through these states, and never returns to an earlier one:
//!
//! 1. *Running.* Every open output is registered here.
//! 2. *Stopping*, only in `solve`. The search has been asked to stop, and has a short grace to answer.
//!    Whichever thread takes the pending answer out of [`Answer`](super::answer::Answer) writes it.
//! 3. *Claimed.* One thread has called [`claim`]. It alone removes the temporary files, rejects the
//!    unfinished outputs, and ends the process. So nothing can follow the line that rejects an output.
//!
//! These threads may end the run:
//!
//! | Thread | When | How |
//! | --- | --- | --- |
//! | the main thread | it has finished, or met an error | `conclude` claims the run |
//! | the timer of `solve` | the time limit has passed | `Answer::give_up` answers, and then concludes |
//! | the responder in `signals` | at the first signal, or when `memory` wakes it | in `solve` it gives up like the timer; failing that, it claims the run and dies of the signal, or lets the allocation abort |
//! | the listener in `signals` | shortly after a second signal | [`last_resort`], and it dies of the signal |
//! | any thread | it panics or aborts | [`last_resort`] |
//!
//! [`last_resort`] is for when there is no time to wait: it does what `claim` does, as far as that
//! takes no lock.
//!
//! A thread that finds the answer taken, or the run claimed, calls [`wait_for_the_end`]. The one other
//! wait is in `memory`: a thread whose allocation failed sleeps until the responder has had its turn.

use std::fs::File;
use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::thread;

use transpre::REJECTED;

use super::stream::Stream;
use super::{console, files};
use crate::platform;

/// What a failure does to an output.
pub enum Fate {
    /// The output stays as far as it was written.
    Left,
    /// The output cannot be taken back, so a line is appended that no solver accepts.
    Rejected,
    /// Like `Left`, for the answer of `solve`. If memory runs out, `s UNKNOWN` is written there.
    Answer,
    /// The output is this temporary file, which is removed.
    Removed(PathBuf),
}

pub struct Open {
    pub fate: Fate,
    /// Where the stream ends up, for use without the lock.
    pub file: File,
    pub is_compressed: bool,
    stream: Mutex<Stream>,
    pub is_whole: AtomicBool,
}

/// Stdout, and a file for each flag that names one.
static OUTPUTS: [OnceLock<Open>; 4] = [const { OnceLock::new() }; 4];
static CLAIMED: AtomicBool = AtomicBool::new(false);
/// This lock is held while a file is created, so that no unregistered file exists when the run is
/// claimed. It holds the path of the filter's output until that is open, because a solver may be
/// waiting there.
static UNOPENED: Mutex<Option<PathBuf>> = Mutex::new(None);

/// Installs the panic hook and registers stdout. For the filter, stdout and `output` are assumed to
/// feed a solver.
pub fn guard(is_filter: bool, output: Option<PathBuf>) -> io::Result<()> {
    std::panic::set_hook(Box::new(|panic| {
        console::error(&format!("internal error: {panic}"), "please report it, with the input");
        last_resort(true);
        std::process::exit(1);
    }));
    *enter(&UNOPENED) = output.filter(|_| is_filter);
    let fate = match is_filter {
        _ if io::stdout().is_terminal() => Fate::Left,
        true => Fate::Rejected,
        false => Fate::Answer,
    };
    register(None, || Ok((platform::unbuffered_stdout()?, fate))).map(drop)
}

pub fn stdout() -> &'static Open {
    OUTPUTS[0].get().expect("the run is guarded")
}

/// Registers the output that `create` opens for `path`.
pub fn register(
    path: Option<&std::path::Path>,
    create: impl FnOnce() -> io::Result<(File, Fate)>,
) -> io::Result<&'static Open> {
    let mut unopened = enter(&UNOPENED);
    let (file, fate) = create()?;
    let stream = Stream::new(path, file.try_clone()?)?;
    let (is_compressed, is_whole) = (!matches!(stream, Stream::Plain(_)), AtomicBool::new(false));
    let open = Open { fate, file, is_compressed, stream: Mutex::new(stream), is_whole };
    unopened.take_if(|unopened| Some(&**unopened) == path);
    let free = OUTPUTS.iter().find(|slot| slot.get().is_none()).expect("each flag has a slot");
    Ok(free.get_or_init(|| open))
}

impl Open {
    pub fn is_stdout(&self) -> bool {
        std::ptr::eq(self, stdout())
    }

    pub fn stream(&self) -> MutexGuard<'_, Stream> {
        enter(&self.stream)
    }
}

/// Blocks the calling thread, because another thread is ending the process.
pub fn wait_for_the_end() -> ! {
    loop {
        thread::park();
    }
}

/// Takes a lock. Once the run is claimed it never returns.
fn enter<T>(lock: &Mutex<T>) -> MutexGuard<'_, T> {
    // The lock is not fair, so a busy writer must give way to the thread that ends the run.
    if CLAIMED.load(SeqCst) {
        wait_for_the_end();
    }
    lock.lock().unwrap_or_else(PoisonError::into_inner)
}

fn unfinished() -> impl Iterator<Item = &'static Open> {
    OUTPUTS.iter().filter_map(OnceLock::get).filter(|open| !open.is_whole.load(SeqCst))
}

/// Takes the right to end the run, and removes the temporary files. If the run `failed`, it also
/// rejects every unfinished output.
pub fn claim(failed: bool) {
    if CLAIMED.swap(true, SeqCst) {
        wait_for_the_end();
    }
    console::end_progress();
    let unopened = UNOPENED.lock().unwrap_or_else(PoisonError::into_inner).take();
    for open in unfinished() {
        prepare(open, failed);
    }
    // Stdout goes last: it is the likeliest to be stalled, and in the way of the others.
    let outputs: Vec<_> =
        unfinished().filter(|output| matches!(output.fate, Fate::Rejected)).collect();
    let reject = |stream: &mut Stream| {
        drop(stream.write_all(REJECTED.as_bytes()).and_then(|()| stream.finish()));
    };
    if failed
        && let Some(path) = unopened
        && let Some(Ok(mut stream)) =
            files::awaited(&path).map(|file| Stream::new(Some(&path), file))
    {
        reject(&mut stream);
    }
    if failed {
        for open in outputs.into_iter().rev() {
            reject(&mut open.stream.lock().unwrap_or_else(PoisonError::into_inner));
            open.is_whole.store(true, SeqCst);
        }
    }
}

/// Removes a temporary file, or makes room in a pipe: a write in progress may be waiting for a
/// slow reader, and the last line needs room too.
fn prepare(open: &Open, failed: bool) {
    match &open.fate {
        Fate::Removed(path) => platform::remove_file(path),
        Fate::Rejected if failed => platform::make_room(&open.file),
        _ => {}
    }
}

/// Ends the outputs as [`claim`] would, as far as that takes no lock, and so can be done in a
/// signal handler. It waits for a stalled reader only if `patient`.
pub fn last_resort(patient: bool) {
    CLAIMED.store(true, SeqCst);
    for open in unfinished() {
        prepare(open, true);
    }
    for open in
        unfinished().filter(|output| matches!(output.fate, Fate::Rejected) && !output.is_compressed)
    {
        if patient || platform::has_room(&open.file) {
            let _ = (&open.file).write_all(REJECTED.as_bytes());
        }
    }
}

/// Writes `s UNKNOWN` for a `solve` that is out of memory and could not be rescued, without
/// allocating. Returns whether that worked.
pub fn answer_unknown() -> bool {
    let answer = unfinished().filter(|output| matches!(output.fate, Fate::Answer)).last();
    answer.is_some_and(|open| {
        !open.is_compressed && (&open.file).write_all(b"c out of memory\ns UNKNOWN\n").is_ok()
    })
}

/// No input is known to cause a panic, so this test runs itself as a process that has one.
#[test]
fn a_panic_rejects_the_output() {
    const MARKER: &str = "TRANSPRE_TEST_PANIC";
    if std::env::var_os(MARKER).is_some() {
        guard(true, None).unwrap();
        panic!("on purpose");
    }
    let mut itself = std::process::Command::new(std::env::current_exe().unwrap());
    let ended = itself.arg("a_panic_rejects_the_output").env(MARKER, "").output().unwrap();
    assert_eq!(ended.status.code(), Some(1));
    assert!(ended.stdout.ends_with(REJECTED.as_bytes()));
    assert!(String::from_utf8_lossy(&ended.stderr).contains("transpre: error: internal error"));
}
