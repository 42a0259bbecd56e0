//! Everything that goes to stderr: errors, warnings and progress.

use std::error::Error as _;
use std::fmt;
use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU32, Ordering};
use std::thread;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use transpre::{ErrorKind, Monitor};

const PROGRESS_AFTER: Duration = Duration::from_secs(2);

/// There is one terminal, and whichever thread ends the run must be able to clear it.
static PROGRESS: OnceLock<ProgressBar> = OnceLock::new();

/// Writes a line to stderr. If that fails there is nowhere to say so.
pub fn say(line: impl fmt::Display) {
    aside(|| drop(io::stderr().write_all(format!("{line}\n").as_bytes())));
}

/// Clears the progress from the terminal for as long as something is written.
pub fn aside<T>(write: impl FnOnce() -> T) -> T {
    match PROGRESS.get() {
        Some(bar) => bar.suspend(write),
        None => write(),
    }
}

pub fn end_progress() {
    if let Some(bar) = PROGRESS.get() {
        bar.finish_and_clear();
    }
}

/// A path as text for a message. The path `-` is shown as `stream`.
pub fn name(path: &Path, stream: &str) -> String {
    if path.as_os_str() == "-" { stream.into() } else { one_line(&path.to_string_lossy()) }
}

/// Escapes control characters, with which the user's text could forge lines or drive a terminal.
pub fn one_line(text: &str) -> String {
    text.chars()
        .map(|c| if c.is_control() { c.escape_default().to_string() } else { c.into() })
        .collect()
}

fn place(file: &str, line: Option<u64>) -> String {
    line.map_or_else(|| file.into(), |line| format!("{file}:{line}"))
}

/// Why the run ends early.
pub enum Failure {
    /// Nobody reads the output any more, which needs no message.
    ClosedPipe,
    Error {
        message: String,
        hint: String,
    },
}

impl Failure {
    pub fn new(message: impl Into<String>, hint: impl Into<String>) -> Self {
        Failure::Error { message: message.into(), hint: hint.into() }
    }

    /// Describes an error of the library. Its kind decides whether the message names `input` or
    /// `output`.
    pub fn of(error: impl Into<transpre::Error>, input: &str, output: &str) -> Self {
        let error = error.into();
        let cause = error.source().and_then(|source| source.downcast_ref::<io::Error>());
        match error.kind() {
            _ if cause.is_some_and(|cause| cause.kind() == io::ErrorKind::BrokenPipe) => {
                Failure::ClosedPipe
            }
            ErrorKind::Usage => Failure::new(error.message(), error.hint()),
            kind => {
                let file = if kind == ErrorKind::Output { output } else { input };
                Failure::new(
                    format!("{}: {}", place(file, error.line()), error.message()),
                    error.hint(),
                )
            }
        }
    }
}

pub fn error(message: &str, hint: &str) {
    end_progress();
    say(format_args!("transpre: error: {message}\n  hint: {hint}"));
}

/// Shows the library's warnings and progress.
pub struct Console {
    pub input: String,
    quiet: bool,
    /// The first reason for which the search was asked to end.
    pub stop: OnceLock<&'static str>,
    /// A value above 0 asks an outside solver to pause. It is incremented each time that the
    /// request is seen.
    pause: AtomicU32,
}

impl Console {
    pub fn new(input: &Path, quiet: bool) -> Self {
        Console { input: name(input, "<stdin>"), quiet, stop: OnceLock::new(), pause: 0.into() }
    }

    /// Runs `work` once an outside solver has paused, or once it is clear that none is running.
    pub fn while_paused(&self, work: fn()) {
        self.pause.store(1, Ordering::SeqCst);
        // When the request has been seen twice, the first sighting has been acted on.
        let waits = (0..100).take_while(|_| self.pause.load(Ordering::SeqCst) < 3);
        for _ in waits {
            thread::sleep(Duration::from_millis(5));
        }
        work();
        self.pause.store(0, Ordering::SeqCst);
    }

    /// Prints a tip if stderr is a terminal, so that it stays out of logs.
    pub fn advise(&self, tip: fmt::Arguments<'_>) {
        if !self.quiet && io::stderr().is_terminal() {
            say(format_args!("transpre: note: {tip}"));
        }
    }

    /// Arranges for progress to appear if the run lasts.
    pub fn start_progress(&self) {
        if self.quiet || !io::stderr().is_terminal() {
            return;
        }
        let style = ProgressStyle::with_template("transpre: {elapsed} {wide_msg}")
            .expect("the template is valid");
        let bar = PROGRESS.get_or_init(|| ProgressBar::hidden().with_style(style));
        thread::spawn(move || {
            thread::sleep(PROGRESS_AFTER);
            if !bar.is_finished() {
                bar.set_draw_target(ProgressDrawTarget::stderr_with_hz(5));
                bar.enable_steady_tick(Duration::from_millis(200));
            }
        });
    }
}

impl Monitor for Console {
    fn warning(&self, line: Option<u64>, message: &str) {
        if !self.quiet {
            say(format_args!("transpre: warning: {}: {message}", place(&self.input, line)));
        }
    }

    fn progress(&self, status: fmt::Arguments<'_>) {
        if let Some(bar) = PROGRESS.get() {
            bar.set_message(status.to_string());
        }
    }

    fn should_stop(&self) -> bool {
        self.stop.get().is_some()
    }

    fn should_pause(&self) -> bool {
        let seen = |count: u32| (count > 0).then(|| count.saturating_add(1));
        self.pause.fetch_update(Ordering::SeqCst, Ordering::SeqCst, seen).is_ok()
    }
}
