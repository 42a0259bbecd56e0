//! Outside solvers as oracles.

use std::io::{self, Write};
use std::process::{Command, Stdio};
use std::sync::{Mutex, mpsc};
use std::thread;
use std::time::Duration;

use super::Case;
use crate::Options;

/// It only keeps a failure from hanging.
const DEADLINE: Duration = Duration::from_secs(300);

/// An outside program's output, or `None` after saying that it is not installed.
pub fn outside(program: &str, args: &[&str], input: &[u8]) -> Option<String> {
    let mut command = Command::new(program);
    let Ok(mut child) = command.args(args).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()
    else {
        assert!(std::env::var("CI").as_deref() != Ok("true"), "{program} is not installed");
        // The test harness hides what `eprintln!` prints.
        static NOTICED: Mutex<Vec<String>> = Mutex::new(Vec::new());
        let mut noticed = NOTICED.lock().unwrap();
        if !noticed.iter().any(|known| known == program) {
            noticed.push(program.into());
            writeln!(io::stderr(), "SKIPPED: {program} is not installed").unwrap();
        }
        return None;
    };
    let (mut stdin, mut stdout) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
    let (input, (sender, receiver)) = (input.to_vec(), mpsc::channel());
    thread::spawn(move || stdin.write_all(&input));
    thread::spawn(move || sender.send(io::read_to_string(&mut stdout).unwrap()));
    let output = receiver.recv_timeout(DEADLINE);
    child.kill().and_then(|()| child.wait()).unwrap();
    Some(output.expect("the program answers before the deadline"))
}

/// The verdict of the filter piped into kissat.
pub fn kissat(case: &Case) -> Option<bool> {
    let mut output = Vec::new();
    crate::filter(case.text().as_bytes(), &mut output, &Options::default()).unwrap();
    let answer = outside("kissat", &["-q", "-n"], &output)?;
    assert!(answer.ends_with("SATISFIABLE\n"), "{answer}");
    Some(answer == "s SATISFIABLE\n")
}
