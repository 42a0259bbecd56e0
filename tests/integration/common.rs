//! Runs the binary and the outside programs.

use std::ffi::OsStr;
use std::fmt::Write as _;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc;
use std::time::{Duration, Instant};
use std::{env, thread};

use transpre::{Budget, Lit, Solver, Status};

pub const SOLVERS: [&str; 5] = ["kissat", "cadical", "minisat", "picosat", "cryptominisat5"];

pub struct Run {
    pub code: Option<i32>,
    pub bytes: Vec<u8>,
    pub out: String,
    pub err: String,
}

impl Run {
    /// A solver's verdict, by its text or its exit code.
    pub fn verdict(&self) -> Option<bool> {
        if self.code == Some(20) || self.out.contains("UNSATISFIABLE") {
            Some(false)
        } else {
            (self.code == Some(10) || self.out.contains("SATISFIABLE")).then_some(true)
        }
    }

    /// A count from `--json`.
    pub fn count(&self, key: &str) -> u64 {
        self.json()[key].as_u64().unwrap_or_else(|| panic!("no {key} in {}", self.err))
    }

    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(self.err.lines().last().expect("stderr has JSON")).expect(&self.err)
    }

    #[track_caller]
    pub fn assert_error(&self, message: &str) {
        assert_eq!(self.code, Some(1), "{}", self.err);
        let error = &self.err[self.err.find("transpre: error: ").expect(&self.err)..];
        assert!(
            error.contains(message) && error.contains("\n  hint: "),
            "wanted `{message}` in: {error}"
        );
    }
}

/// How long any wait may take. It only keeps a failure from hanging.
const DEADLINE: Duration = Duration::from_secs(300);
const POLL: Duration = Duration::from_millis(5);

/// A command with pipes for all three streams, and with the default action for every signal. Under
/// `nohup`, or after `&` in a script, it would inherit signals that are ignored.
pub fn command(program: impl AsRef<OsStr>, args: &[&str]) -> Command {
    let mut command = Command::new(program);
    command.args(args).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    #[cfg(unix)]
    #[allow(unsafe_code)]
    {
        let restore_signals = || {
            for signal in 1..32 {
                // SAFETY: restoring a signal's default action touches no memory.
                unsafe { libc::signal(signal, libc::SIG_DFL) };
            }
            Ok(())
        };
        // SAFETY: the closure only makes system calls, and neither allocates nor takes a lock.
        unsafe { std::os::unix::process::CommandExt::pre_exec(&mut command, restore_signals) };
    }
    command
}

pub fn spawn(program: impl AsRef<OsStr>, args: &[&str]) -> Child {
    command(program, args).spawn().expect("the program starts")
}

/// Work that may block, on a thread of its own.
pub struct Background<T>(mpsc::Receiver<T>);

impl<T: Send + 'static> Background<T> {
    pub fn start(work: impl FnOnce() -> T + Send + 'static) -> Self {
        let (sender, receiver) = mpsc::channel();
        thread::spawn(move || sender.send(work()).is_ok());
        Background(receiver)
    }

    #[track_caller]
    pub fn wait(self) -> T {
        self.0.recv_timeout(DEADLINE).expect("waited in vain")
    }
}

/// Reads up to the end of a line, and no further.
pub fn read_line(mut stream: impl Read + Send + 'static) -> (String, impl Read + Send + 'static) {
    let read = move || {
        let (mut line, mut byte) = (Vec::new(), [0]);
        while byte != *b"\n" {
            stream.read_exact(&mut byte).unwrap();
            line.extend(byte);
        }
        (String::from_utf8(line).unwrap(), stream)
    };
    Background::start(read).wait()
}

pub fn read_all(mut stream: impl Read + Send + 'static) -> Background<Vec<u8>> {
    Background::start(move || {
        let mut bytes = Vec::new();
        stream.read_to_end(&mut bytes).map(|_| bytes).unwrap()
    })
}

pub fn finish(child: Child) -> Run {
    finish_within(DEADLINE, child)
}

/// Collects what a child prints until it ends, and kills it at the `deadline`.
pub fn finish_within(deadline: Duration, mut child: Child) -> Run {
    drop(child.stdin.take());
    let streams = [child.stdout.take().map(read_all), child.stderr.take().map(read_all)];
    let start = Instant::now();
    let status = loop {
        if let Some(status) = child.try_wait().unwrap() {
            break status;
        }
        if start.elapsed() > deadline {
            let killed = child.kill().and_then(|()| child.wait());
            panic!("the program did not end by itself: {killed:?}");
        }
        thread::sleep((start.elapsed() / 10).clamp(Duration::from_micros(200), POLL));
    };
    let [stdout, stderr] = streams.map(|stream| stream.map_or(Vec::new(), Background::wait));
    let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
    Run { code: status.code(), out: text(&stdout), err: text(&stderr), bytes: stdout }
}

pub fn run(program: impl AsRef<OsStr>, args: &[&str], input: impl AsRef<[u8]>) -> Run {
    let mut child = spawn(program, args);
    let (mut stdin, input) = (child.stdin.take().unwrap(), input.as_ref().to_vec());
    // A program that fails early does not read all of its input.
    thread::spawn(move || stdin.write_all(&input));
    finish(child)
}

/// Writes to a child's stdin, which stays open.
pub fn feed(child: &mut Child, input: String) {
    let mut stdin = child.stdin.take().unwrap();
    let write = move || stdin.write_all(input.as_bytes()).map(|()| stdin).unwrap();
    child.stdin = Some(Background::start(write).wait());
}

/// Under an emulator, it is a script that starts the emulator on the binary.
pub const TRANSPRE: &str = match option_env!("TRANSPRE_LAUNCHER") {
    Some(launcher) => launcher,
    None => env!("CARGO_BIN_EXE_transpre"),
};

pub fn transpre(args: &[&str], input: impl AsRef<[u8]>) -> Run {
    run(TRANSPRE, args, input)
}

/// Whether an outside program is there. Under `CI=true` it must be.
pub fn installed(program: &str) -> bool {
    if env::split_paths(&env::var_os("PATH").unwrap_or_default())
        .any(|folder| folder.join(format!("{program}{}", env::consts::EXE_SUFFIX)).is_file())
    {
        return true;
    }
    assert!(env::var("CI").as_deref() != Ok("true"), "{program} is not installed");
    // The test harness hides what `eprintln!` prints.
    let test = thread::current().name().unwrap_or_default().to_owned();
    let notice = format!("SKIPPED: {program} is not installed, for {test}\n");
    std::io::stderr().write_all(notice.as_bytes()).unwrap();
    false
}

pub fn solvers() -> Vec<&'static str> {
    SOLVERS.into_iter().filter(|solver| installed(solver)).collect()
}

pub fn fixture(name: &str) -> String {
    format!("{}/fixtures/{name}", env!("CARGO_MANIFEST_DIR"))
}

/// What the generator prints for a family and its sizes, if there is a Python to run it.
pub fn generate(family: &str) -> Option<String> {
    let script = fixture("../scripts/generate.py");
    let args: Vec<&str> = ["-B", &script].into_iter().chain(family.split(' ')).collect();
    installed("python3").then(|| run("python3", &args, "").out)
}

/// A temporary folder.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Folder(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> String {
        self.0.path().join(name).to_str().unwrap().into()
    }

    pub fn file(&self, name: &str, content: impl AsRef<[u8]>) -> String {
        std::fs::write(self.path(name), content).unwrap();
        self.path(name)
    }

    pub fn names(&self) -> Vec<String> {
        names_in(self.0.path())
    }
}

pub fn names_in(folder: impl AsRef<Path>) -> Vec<String> {
    let name = |path: PathBuf| path.file_name().unwrap().to_str().unwrap().to_owned();
    let mut names: Vec<_> =
        folder.as_ref().read_dir().unwrap().map(|it| name(it.unwrap().path())).collect();
    names.sort();
    names
}

/// Waits for something that another process does.
pub fn wait_until(mut condition: impl FnMut() -> bool) {
    let start = Instant::now();
    while !condition() {
        assert!(start.elapsed() < DEADLINE, "waited in vain");
        thread::sleep(POLL);
    }
}

/// Annotated DIMACS in which edge `k` is variable `k + 1`.
pub fn dimacs(edges: &[(usize, usize)], variables: usize, clauses: &[Vec<i32>]) -> String {
    let mut text = String::new();
    for (variable, (a, b)) in (1..).zip(edges) {
        writeln!(text, "c e_{a},{b} {variable}").unwrap();
    }
    writeln!(text, "p cnf {} {}", variables.max(edges.len()), clauses.len()).unwrap();
    for clause in clauses {
        for lit in clause {
            write!(text, "{lit} ").unwrap();
        }
        text.push_str("0\n");
    }
    text
}

pub fn mesh(side: usize) -> String {
    let across = (1..=side * side).filter(|cell| cell % side != 0).map(|cell| (cell, cell + 1));
    let down = (1..=side * (side - 1)).map(|cell| (cell, cell + side));
    dimacs(&across.chain(down).collect::<Vec<_>>(), 0, &[])
}

pub fn clique(size: usize) -> Vec<(usize, usize)> {
    (0..size).flat_map(|a| (0..a).map(move |b| (b, a))).collect()
}

/// One more pigeon than holes, by equalities: each equals a hole, and no two are equal. It is
/// unsatisfiable, and from a dozen holes up no solver here shows that in any reasonable time.
pub fn pigeons(holes: usize) -> String {
    let edges = clique(2 * holes + 1);
    let numbered = || (1..).zip(&edges);
    let apart = numbered().filter(|(_, (a, _))| *a >= holes).map(|(lit, _)| vec![-lit]);
    let homes = |pigeon| {
        numbered().filter(|(_, (a, b))| *a < holes && *b == pigeon).map(|it| it.0).collect()
    };
    dimacs(&edges, 0, &apart.chain((holes..=2 * holes).map(homes)).collect::<Vec<_>>())
}

/// How many assignments to the `shown` variables a formula allows.
pub fn projected_models(text: &str, shown: &[i32]) -> usize {
    let literal = |word: &str| Lit::from_dimacs(word.parse().unwrap());
    let mut solver = Solver::new();
    for line in text.lines().filter(|line| !line.starts_with(['c', 'p'])) {
        solver.add_clause(&line.split(' ').filter_map(literal).collect::<Vec<_>>()).unwrap();
    }
    let is_model = |bits: &u32| {
        let signed =
            shown.iter().enumerate().map(|(at, var)| var * [1, -1][*bits as usize >> at & 1]);
        let cube: Vec<Lit> = signed.filter_map(Lit::from_dimacs).collect();
        solver.solve(&cube, Budget::default(), &()).unwrap() == Status::Satisfiable
    };
    (0..1 << shown.len()).filter(is_model).count()
}
