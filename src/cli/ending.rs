//! Keeps the promise that a failed run leaves no verdict and no half-written file behind.
//!
//! Any thread may end the run: the main one, one that panics, or the one that waits for signals.
//! Whichever calls [`claim`] first has stdout and the temporary files to itself until the process
//! is gone, so nothing can follow the line that rejects the output.

use std::fs;
use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;

use super::console;

/// Whether stdout is meant for a solver.
static FEEDS_SOLVER: AtomicBool = AtomicBool::new(false);
static CLAIMED: AtomicBool = AtomicBool::new(false);
/// The temporary files. The lock is also held for each write to stdout.
static TEMPORARY: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// Starts to guard the run, and to reject its output on a failure if it `feeds_solver`.
pub fn guard(feeds_solver: bool) {
    FEEDS_SOLVER.store(feeds_solver && !io::stdout().is_terminal(), SeqCst);
    std::panic::set_hook(Box::new(|panic| {
        console::error(&format!("internal error: {panic}"), "please report it, with the input");
        abandon();
        std::process::exit(1);
    }));
}

pub fn must_reject() -> bool {
    FEEDS_SOLVER.load(SeqCst)
}

/// Gives access to the list of temporary files, and to stdout. Once the run is claimed it never
/// returns.
pub fn enter() -> MutexGuard<'static, Vec<PathBuf>> {
    // The lock is not fair, so a busy writer has to stand aside.
    while CLAIMED.load(SeqCst) {
        thread::park();
    }
    TEMPORARY.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Takes the right to end the run, and removes the temporary files.
pub fn claim() {
    CLAIMED.store(true, SeqCst);
    let temporary = TEMPORARY.lock().unwrap_or_else(PoisonError::into_inner);
    console::end_progress();
    temporary.iter().for_each(|path| drop(fs::remove_file(path)));
    std::mem::forget(temporary);
}

/// Claims the run as a failed one.
pub fn abandon() {
    // A write in progress may be waiting for a slow reader, and the last line needs room too.
    // No further write may start and take that room.
    CLAIMED.store(true, SeqCst);
    #[cfg(target_os = "linux")]
    let _ = rustix::pipe::fcntl_setpipe_size(io::stdout(), 1 << 20);
    claim();
    if must_reject() {
        let mut out = io::stdout();
        let _ = out.write_all(transpre::REJECTED.as_bytes()).and_then(|()| out.flush());
    }
}

/// No input is known to cause a panic, so this test runs itself as a process that has one.
#[test]
fn a_panic_rejects_the_output() {
    const MARKER: &str = "TRANSPRE_TEST_PANIC";
    if std::env::var_os(MARKER).is_some() {
        guard(true);
        panic!("on purpose");
    }
    let mut itself = std::process::Command::new(std::env::current_exe().unwrap());
    let ended = itself.arg("a_panic_rejects_the_output").env(MARKER, "").output().unwrap();
    assert_eq!(ended.status.code(), Some(1));
    assert!(ended.stdout.ends_with(transpre::REJECTED.as_bytes()));
    assert!(String::from_utf8_lossy(&ended.stderr).contains("transpre: error: internal error"));
}
