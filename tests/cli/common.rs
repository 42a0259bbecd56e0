//! Runs the binary and the outside programs.

use std::ffi::OsStr;
use std::fmt::Write as _;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, thread};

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

pub fn spawn(program: impl AsRef<OsStr>, args: &[&str]) -> Child {
    let mut command = Command::new(program);
    command.args(args).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command.spawn().expect("the program starts")
}

pub fn finish(child: Child) -> Run {
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
    Run {
        code: output.status.code(),
        out: text(&output.stdout),
        err: text(&output.stderr),
        bytes: output.stdout,
    }
}

pub fn run(program: impl AsRef<OsStr>, args: &[&str], input: impl AsRef<[u8]>) -> Run {
    let mut child = spawn(program, args);
    let (mut stdin, input) = (child.stdin.take().unwrap(), input.as_ref());
    thread::scope(|scope| {
        // A program that fails early does not read all of its input.
        scope.spawn(move || stdin.write_all(input));
        finish(child)
    })
}

pub const TRANSPRE: &str = env!("CARGO_BIN_EXE_transpre");

pub fn transpre(args: &[&str], input: impl AsRef<[u8]>) -> Run {
    run(TRANSPRE, args, input)
}

/// Whether an outside program is there. Under `CI=true` it must be.
pub fn installed(program: &str) -> bool {
    if env::split_paths(&env::var_os("PATH").unwrap_or_default())
        .any(|it| it.join(program).is_file())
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

/// Waits for something that another process does. The limit only keeps a failure from hanging.
pub fn wait_until(mut condition: impl FnMut() -> bool) {
    let start = Instant::now();
    while !condition() {
        assert!(start.elapsed() < Duration::from_secs(60), "waited in vain");
        thread::sleep(Duration::from_millis(5));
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
        clause.iter().for_each(|lit| write!(text, "{lit} ").unwrap());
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
