//! The examples of the README and the manual, page by page and from top to bottom.
//!
//! `tests/python` runs the Python programs, and `c.rs` the C one. The commands that build or install are run
//! by `.ci/run`.

use std::fs;
use std::os::unix::fs::symlink;
use std::path::Path;

use crate::common::{Folder, Run, TRANSPRE, fixture, installed, names_in, run};

/// The outside programs, each with the text by which a command shows that it needs it.
const PROGRAMS: [(&str, &str); 5] = [
    ("python3", "python"),
    ("python3", ".py "),
    ("kissat", "kissat"),
    ("rate", "rate "),
    ("rc2.py", "rc2.py"),
];
/// How the lines start that build, install or measure.
const SET_UP: [&str; 5] = ["cargo ", "pip ", "cc ", "export ", "scripts/benchmark.py "];

/// A folder that looks like a clone, and has the files that the examples call `f`.
fn stage() -> Folder {
    let folder = Folder::new();
    for name in ["fixtures", "scripts"] {
        symlink(fixture(&format!("../{name}")), folder.path(name)).unwrap();
    }
    for (name, source) in
        [("f.wcnf", "teams.wcnf"), ("f.smt2", "congruence.smt2"), ("f.cnf", "square.cnf")]
    {
        fs::copy(fixture(source), folder.path(name)).unwrap();
    }
    for name in ["bash-completion/completions", "man/man1"] {
        fs::create_dir_all(folder.path(&format!(".local/share/{name}"))).unwrap();
    }
    folder
}

fn shell(command: &str, folder: &Folder) -> Run {
    let tools = Path::new(TRANSPRE).parent().unwrap().to_str().unwrap();
    let script = format!("cd \"$0\"; HOME=\"$0\" PATH=\"$1:$PATH\"; exec 2>&1; {command}");
    run("sh", &["-c", &script, &folder.path(""), tools], "")
}

/// For a command whose output is not shown, or only in a comment.
fn assert_succeeds(command: &str, folder: &Folder) {
    let ran = shell(command, folder);
    let has_verdict_code = matches!(ran.code, Some(0 | 10 | 20 | 30));
    assert!(has_verdict_code && !ran.out.contains("error"), "{command}: {}", ran.out);
    if let Some((_, verdict)) = command.split_once("# s ") {
        assert!(ran.out.contains(&format!("s {verdict}")), "{command}: {}", ran.out);
    }
}

/// Tells which commands of a page cannot run here.
#[derive(Default)]
struct Skipped {
    /// The files that skipped commands would have written.
    files: Vec<String>,
}

impl Skipped {
    /// Whether a command needs a missing program, or a file from a command that did.
    fn includes(&mut self, command: &str) -> bool {
        let words: Vec<&str> = command.split_whitespace().collect();
        let is_needed = |sign: &str| {
            words.iter().any(|word| {
                let word = format!("{} ", word.trim_matches(['\'', '"']));
                if sign.starts_with('.') { word.ends_with(sign) } else { word.starts_with(sign) }
            })
        };
        let is_skipped =
            PROGRAMS.iter().any(|(program, sign)| is_needed(sign) && !installed(program))
                || self.files.iter().any(|file| words.contains(&&file[..]));
        if is_skipped {
            let is_output = |pair: &&[&str]| [">", "-o", "--proof", "--core"].contains(&pair[0]);
            self.files.extend(words.windows(2).filter(is_output).map(|pair| pair[1].to_owned()));
        }
        is_skipped
    }
}

/// Returns how many examples the page has.
fn run_page(page: &str) -> usize {
    let (folder, mut examples, mut skipped) = (stage(), 0, Skipped::default());
    for block in page.split("```").skip(1).step_by(2) {
        let (language, text) = block.split_once('\n').unwrap();
        if let Some((name, program)) =
            text.strip_prefix("# ").and_then(|rest| rest.split_once('\n'))
        {
            folder.file(name, program);
        } else if text.starts_with("$ ") {
            for step in block.split("\n$ ").skip(1) {
                let (command, output) = step.split_once('\n').unwrap_or((step, ""));
                if !skipped.includes(command) {
                    assert_eq!(
                        shell(command, &folder).out.trim_end(),
                        output.trim_end(),
                        "{command}"
                    );
                }
                examples += 1;
            }
        } else if language == "sh" {
            let is_wanted = |line: &&str| cfg!(feature = "bdd") || !line.contains("--engine bdd");
            for line in text.lines().filter(is_wanted) {
                if !SET_UP.iter().any(|start| line.starts_with(start)) {
                    if !skipped.includes(line) {
                        assert_succeeds(line, &folder);
                    }
                    examples += 1;
                }
            }
        } else if text.lines().any(|line| line.starts_with("p cnf") || line.starts_with("h ")) {
            folder.file("example", text);
            assert_succeeds("transpre solve example", &folder);
            examples += 1;
        }
    }
    let cells = page.lines().filter(|line| line.starts_with('|')).flat_map(|row| row.split('`'));
    for command in cells.filter(|code| code.starts_with("transpre ") && code.contains(" f.")) {
        if !skipped.includes(command) {
            assert_succeeds(&command.replace("\\|", "|"), &folder);
        }
        examples += 1;
    }
    examples
}

#[test]
fn each_example_does_what_its_page_says() {
    let pages = names_in(fixture("../docs")).into_iter().filter(|name| name.ends_with(".md"));
    let paths = pages.map(|name| format!("../docs/{name}")).chain(["../README.md".into()]);
    let examples: usize =
        paths.map(|path| run_page(&fs::read_to_string(fixture(&path)).unwrap())).sum();
    assert!(examples >= 45, "{examples}");
}
