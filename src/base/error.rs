//! What the library tells its caller: errors, warnings and progress.

use std::collections::TryReserveError;
use std::{fmt, io};

use crate::base::literal::Lit;

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

/// What an [`Error`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The problem cannot be read, or is malformed.
    Input,
    /// The problem or its encoding is past a limit.
    Limit,
    /// The output cannot be written.
    Output,
    /// The options contradict each other.
    Usage,
    /// A solver failed, or its answer is unreadable or wrong.
    Answer,
    /// A [`Solver`](crate::Solver) is about to run out of memory. It can still be used.
    Memory,
}

/// Why a run failed, and how to fix it.
#[derive(Debug)]
pub struct Error {
    kind: ErrorKind,
    line: Option<u64>,
    message: String,
    hint: String,
    source: Option<io::Error>,
}

impl Error {
    pub(crate) fn new(
        kind: ErrorKind,
        message: impl Into<String>,
        hint: impl Into<String>,
    ) -> Self {
        Error { kind, line: None, message: message.into(), hint: hint.into(), source: None }
    }

    pub(crate) fn input(line: u64, message: impl Into<String>, hint: impl Into<String>) -> Self {
        Error::new(ErrorKind::Input, message, hint).at(line)
    }

    pub(crate) fn exceeded(what: &str, limit: impl fmt::Display, hint: &str) -> Self {
        Error::new(ErrorKind::Limit, format!("{what} is past the limit of {limit}"), hint)
    }

    pub(crate) fn out_of_memory(_: TryReserveError) -> Self {
        Error::new(
            ErrorKind::Memory,
            "out of memory",
            "free some memory, or make the problem smaller",
        )
    }

    pub(crate) fn at(self, line: u64) -> Self {
        Error { line: Some(line), ..self }
    }

    pub(crate) fn of_kind(self, kind: ErrorKind) -> Self {
        Error { kind, ..self }
    }

    /// What the error is about.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The line at fault, counted from 1. For [`ErrorKind::Answer`] it is a line of the answer, and
    /// otherwise a line of the problem.
    pub fn line(&self) -> Option<u64> {
        self.line
    }

    /// What is wrong, without the line.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// What to try.
    pub fn hint(&self) -> &str {
        &self.hint
    }
}

/// A failure to write. An [`Error`] that had to travel inside an [`io::Error`] comes out as it was.
impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        error.downcast::<Error>().unwrap_or_else(|error| {
            let (message, hint) = match error.kind() {
                io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => {
                    (format!("the disk is full: {error}"), "free some space, or write elsewhere")
                }
                _ => (format!("cannot write: {error}"), "check the destination"),
            };
            Error { source: Some(error), ..Error::new(ErrorKind::Output, message, hint) }
        })
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.line {
            Some(line) => write!(f, "line {line}: {}", self.message),
            None => f.write_str(&self.message),
        }
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.source.as_ref().map(|error| error as _)
    }
}

/// Watches a run. `&()` ignores everything.
pub trait Monitor: Sync {
    /// Called with each warning, and with the `line` of the problem that caused it if there is one.
    fn warning(&self, line: Option<u64>, message: &str) {
        let _ = (line, message);
    }

    /// Says what the run is doing now. It may be called hundreds of times a second.
    fn progress(&self, status: fmt::Arguments<'_>) {
        let _ = status;
    }

    /// Called when the search for the least cost finds a model that is cheaper than all earlier
    /// ones.
    fn improved(&self, cost: u128) {
        let _ = cost;
    }

    /// Called with a clause that a [`Solver`](crate::Solver) has learned, which follows from its
    /// clauses and relations. Turn these calls on with
    /// [`report_learned`](crate::Solver::report_learned).
    fn learned(&self, clause: &[Lit]) {
        let _ = clause;
    }

    /// Polled while a solver prepares and searches; `true` ends the call without a verdict.
    fn should_stop(&self) -> bool {
        false
    }

    /// Polled while an outside solver runs, which is suspended for as long as this is `true`.
    fn should_pause(&self) -> bool {
        false
    }
}

impl Monitor for () {}

/// The user's bytes as one line of text: UTF-8 if they are that, else Latin-1, with control
/// characters escaped so that they cannot drive a terminal.
pub(crate) fn printable(bytes: &[u8]) -> String {
    let text = match str::from_utf8(bytes) {
        Ok(text) => text.to_owned(),
        Err(_) => bytes.iter().map(|&byte| char::from(byte)).collect(),
    };
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        if c.is_control() { shown.extend(c.escape_default()) } else { shown.push(c) }
    }
    shown
}

/// A list for a message, without the middle if more than so many words would be `shown`.
pub(crate) fn abridged(mut words: Vec<String>, separator: &str, shown: usize) -> String {
    if words.len() > shown {
        words.splice(shown - 2..words.len() - 1, ["...".into()]);
    }
    words.join(separator)
}

/// The start of the user's bytes, quoted for a message.
pub(crate) fn quoted(bytes: &[u8]) -> String {
    const MAX_QUOTED_BYTES: usize = 60;
    let is_continuation = |at: &usize| bytes.get(*at).is_some_and(|byte| byte & 0xc0 == 0x80);
    let end = (MAX_QUOTED_BYTES..MAX_QUOTED_BYTES + 4)
        .find(|at| !is_continuation(at))
        .unwrap_or(MAX_QUOTED_BYTES);
    match bytes.get(..end) {
        Some(start) if end < bytes.len() => format!("`{}...`", printable(start)),
        _ => format!("`{}`", printable(bytes)),
    }
}

/// Makes a failure of a temporary file travel as an error that says so.
pub(crate) fn blame_temporary_file(error: io::Error) -> io::Error {
    let message = format!("temporary file: {}", Error::from(error));
    io::Error::other(Error::new(ErrorKind::Limit, message, "set TMPDIR to a folder with room"))
}
