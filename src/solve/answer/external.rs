//! Runs an outside solver on the filter's output, through a pipe or in a temporary file.
//!
//! One thread feeds it and two drain it, so no full pipe can stall it, and the caller's thread is
//! free to watch the clock. However the run ends, the solver and its own children end with it.

use std::env::{self, consts::EXE_EXTENSION};
use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::io::{self, Read, Write};
use std::path::Path;
use std::process::{Command, ExitStatus};
use std::thread;
use std::time::Duration;

use super::process::Process;
use super::read::{self, Claim};
use super::scratch::Scratch;
use crate::base::error::{Error, ErrorKind, Monitor, Result, blame_temporary_file, printable};
use crate::base::outcome::{Outcome, Stop};
use crate::base::platform::STDIN_PATH;
use crate::encode::encoding::Encoding;
use crate::encode::writer::ClauseWriter;
use crate::formula::problem::{Form, Problem};

const POLL: Duration = Duration::from_millis(2);
/// How long a MaxSAT solver that is asked to end may take to print its best model.
const TIME_TO_END: Duration = Duration::from_millis(200);
/// Stands for the file in a command.
const FILE: &str = "{}";

/// Whether a `command` is given and its program is installed. A missing one gets a warning.
pub(crate) fn is_available(command: &[OsString], monitor: &dyn Monitor) -> bool {
    let Some(program) = command.first().map(Path::new) else { return false };
    let exists = |path: &Path| path.is_file() || path.with_added_extension(EXE_EXTENSION).is_file();
    let is_installed = match env::var_os("PATH") {
        _ if program.components().count() > 1 => program.exists() || exists(program),
        Some(folders) => env::split_paths(&folders).any(|folder| exists(&folder.join(program))),
        // The system then has a default, which only starting the program can try.
        None => true,
    };
    if !is_installed {
        let name = printable(command[0].as_encoded_bytes());
        monitor.warning(None, &format!("`{name}` is not installed; using the embedded solver"));
    }
    is_installed
}

/// Solves the clauses of the problem that is `kept`, followed by those of an `encoding`.
pub(crate) fn solve(
    command: &[OsString],
    kept: &Problem,
    encoding: &Encoding,
    stop: &Stop<'_>,
) -> Result<Outcome<Claim>> {
    let name = printable(command[0].as_encoded_bytes());
    let failed = |what: String| {
        Error::new(
            ErrorKind::Answer,
            format!("the solver `{name}` {what}"),
            "run it by hand on the filter's output to see why",
        )
    };
    let is_weighted = kept.form != Form::Cnf;
    let names_file =
        command[1..].iter().any(|word| word.to_str().is_some_and(|word| word.contains(FILE)));
    let is_minisat = is_minisat(&command[0]);
    let wants_file = names_file || is_minisat && STDIN_PATH.is_none();
    let input =
        wants_file.then(|| Scratch::new(if is_weighted { ".wcnf" } else { ".cnf" })).transpose()?;
    if let Some(Scratch { file, .. }) = &input {
        let written = feed(Stoppable(file.as_file(), stop), kept, encoding);
        if let Some(reason) = stop.reason() {
            return Ok(Outcome::Unknown(reason.into()));
        }
        written.map_err(blame_temporary_file)?;
    }
    let mut spawn = Command::new(&command[0]);
    spawn.args(command[1..].iter().map(|word| match (&input, word.to_str()) {
        (Some(input), Some(text)) => {
            let parts: Vec<&OsStr> = text.split(FILE).map(OsStr::new).collect();
            parts.join(input.file.path().as_os_str())
        }
        _ => word.clone(),
    }));
    let result_file = is_minisat.then(|| Scratch::new("")).transpose()?;
    if let Some(result) = &result_file {
        let input = input.as_ref().map(|input| input.file.path()).or(STDIN_PATH.map(Path::new));
        spawn.args(input.filter(|_| !names_file)).arg(result.file.path());
    }
    let (mut process, stdin, mut stdout, stderr) =
        Process::spawn(spawn).map_err(|error| failed(format!("cannot be started: {error}")))?;
    let stdin = (!wants_file).then_some(stdin);
    stop.monitor.progress(format_args!("waiting for {name}"));
    let (ended, answer, complaint) = thread::scope(|scope| {
        // A solver may close its input as soon as it knows the answer, so that is no error.
        scope.spawn(|| stdin.map(|stdin| feed(stdin, kept, encoding)));
        let complaint = scope.spawn(|| last_words(stderr));
        let answer = scope.spawn(|| {
            let answer = read::read(&mut stdout, kept);
            io::copy(&mut stdout, &mut io::sink()).map(|_| answer)?
        });
        let ended = wait(&mut process, stop);
        if is_weighted && matches!(ended, Ok(Err(_))) {
            process.terminate();
            let _ = wait(&mut process, &Stop::after(Some(TIME_TO_END), &()));
        }
        drop(process);
        (
            ended,
            answer.join().expect("reading panicked"),
            complaint.join().expect("reading panicked"),
        )
    });

    // A MaxSAT solver's model counts however the solver ended, since it is verified.
    if let (true, Ok(Outcome::Satisfiable(_))) = (is_weighted, &answer) {
        return answer;
    }
    let status = match ended.map_err(|error| failed(format!("cannot be waited for: {error}")))? {
        Ok(status) => status,
        Err(reason) => return Ok(Outcome::Unknown(reason.into())),
    };
    let answer = match result_file {
        Some(result) if !matches!(answer, Ok(Outcome::Unknown(_))) => {
            read::read(File::open(result.file.path())?, kept)
        }
        _ => answer,
    };
    match (status.code(), answer) {
        // clasp's exit code is 10 for a model, plus 1 if it was interrupted, plus 20 if no other
        // model is left.
        (Some(0 | 10 | 11 | 20 | 30), Ok(outcome @ Outcome::Satisfiable(_)))
        | (Some(0 | 20), Ok(outcome @ Outcome::Unsatisfiable)) => Ok(outcome),
        (Some(10 | 20 | 30), Ok(_)) => {
            Err(failed(format!("contradicts its own answer ({status})")))
        }
        (_, Ok(outcome @ Outcome::Unknown(_))) => Ok(outcome),
        (Some(0 | 10 | 20 | 30), Err(error)) => {
            Err(failed(format!("gave no usable answer: {error}{complaint}")))
        }
        _ => Err(failed(format!("failed ({status}){complaint}"))),
    }
}

/// minisat prints no model; it writes one to the file named after its input.
fn is_minisat(program: &OsString) -> bool {
    Path::new(program)
        .file_name()
        .is_some_and(|name| name.as_encoded_bytes().starts_with(b"minisat"))
}

/// A file whose writes fail once the run should stop.
struct Stoppable<'a>(&'a File, &'a Stop<'a>);

impl Write for Stoppable<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.1.reason().map_or_else(|| self.0.write(bytes), |reason| Err(io::Error::other(reason)))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

fn feed(out: impl Write, problem: &Problem, encoding: &Encoding) -> io::Result<()> {
    let mut out = ClauseWriter::new(out);
    let variables = u64::from(problem.numbering.declared) + encoding.size().variables();
    let clauses = problem.clauses.len() as u64 + encoding.size().clauses;
    out.problem_line(problem.form, variables, clauses)?;
    out.formula(problem)?;
    out.set_weight(problem.form.hard());
    encoding.emit_outside(&mut out)?;
    out.flush()
}

/// Waits for the solver, and returns its exit status or the reason for stopping it.
fn wait(process: &mut Process, stop: &Stop<'_>) -> io::Result<Result<ExitStatus, &'static str>> {
    loop {
        if let Some(reason) = stop.reason() {
            return Ok(Err(reason));
        }
        if let Some(status) = process.try_wait()? {
            return Ok(Ok(status));
        }
        process.set_paused(stop.monitor.should_pause());
        thread::sleep(POLL);
    }
}

/// Drains a stream, and returns its last few lines that have words, as the end of a message.
/// `mpirun`, for one, ends its complaint with a line of dashes.
fn last_words(mut stream: impl Read) -> String {
    const MAX_KEPT_BYTES: usize = 4096;
    const MAX_QUOTED_LINES: usize = 4;
    const MAX_LINE_BYTES: usize = 300;
    let (mut tail, mut buffer) = (Vec::new(), [0; 4096]);
    while let Ok(count @ 1..) = stream.read(&mut buffer) {
        tail.extend_from_slice(&buffer[..count]);
        tail.drain(..tail.len().saturating_sub(MAX_KEPT_BYTES));
    }
    let has_words =
        |line: &&[u8]| line.iter().any(|byte| byte.is_ascii_alphanumeric() || !byte.is_ascii());
    let mut lines: Vec<String> = (tail.rsplit(|&byte| byte == b'\n').map(<[u8]>::trim_ascii))
        .filter(has_words)
        .take(MAX_QUOTED_LINES)
        .map(|line| printable(&line[line.len().saturating_sub(MAX_LINE_BYTES)..]))
        .collect();
    lines.reverse();
    if lines.is_empty() { String::new() } else { format!("; it said: {}", lines.join(" / ")) }
}
