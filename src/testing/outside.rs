//! Outside solvers as oracles.

use std::io::Write;
use std::process::{Command, Stdio};
use std::sync::Mutex;

use super::Case;
use crate::Options;

/// An outside program's output, or `None` after saying that it is not installed.
pub fn outside(program: &str, args: &[&str], input: &[u8]) -> Option<String> {
    let mut command = Command::new(program);
    let Ok(mut child) = command.args(args).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()
    else {
        assert!(std::env::var("CI").as_deref() != Ok("true"), "{program} is not installed");
        // The test harness hides what `eprintln!` prints.
        static NOTICED: Mutex<Vec<String>> = Mutex::new(Vec::new());
        let mut noticed = NOTICED.lock().unwrap();
        if !noticed.iter().any(|it| it == program) {
            noticed.push(program.into());
            writeln!(std::io::stderr(), "SKIPPED: {program} is not installed").unwrap();
        }
        return None;
    };
    let mut stdin = child.stdin.take().unwrap();
    std::thread::scope(|scope| {
        scope.spawn(move || stdin.write_all(input));
        String::from_utf8(child.wait_with_output().unwrap().stdout).ok()
    })
}

/// The verdict of the filter piped into kissat.
pub fn kissat(case: &Case) -> Option<bool> {
    let mut output = Vec::new();
    crate::filter(case.text().as_bytes(), &mut output, &Options::default()).unwrap();
    let answer = outside("kissat", &["-q", "-n"], &output)?;
    assert!(answer.ends_with("SATISFIABLE\n"), "{answer}");
    Some(answer == "s SATISFIABLE\n")
}
