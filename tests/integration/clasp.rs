//! The lines of `clasp --parse-ext`, against clasp itself.

use crate::common::{Folder, installed, projected_models, run, solvers, transpre};

/// A ring of three arcs, of which one must be there, with `more` below the graph.
fn ring(more: &str) -> String {
    format!(
        "p cnf 3 1\nc graph 3\nc arc 1 0 1\nc arc 2 1 2\nc arc 3 2 0\nc endgraph\n{more}\n1 2 3 0\n"
    )
}

fn assert_verdict(input: &str, expected: bool) {
    for flags in [&[][..], &["--reduce"], &["--relaxed"]] {
        let solved = transpre(&[&["solve"], flags].concat(), input);
        assert_eq!((solved.verdict(), &solved.err[..]), (Some(expected), ""), "{input}");
        let filtered = transpre(flags, input).out;
        for solver in solvers() {
            assert_eq!(run(solver, &[], &filtered).verdict(), Some(expected), "{input}");
        }
    }
}

#[test]
fn nodes_literals_and_assumptions_mean_what_they_mean_to_clasp() {
    let whole = ring("c assume 1 2 3 0");
    for (input, expected) in [
        (whole.clone(), false),
        (ring("c assume x1 2\nc assume 3"), false),
        (ring("c assume 1 2 0"), true),
        (ring("c assume -1 -x2 -3 0"), false),
        (whole.replace("1 0 1", "x1 3 1").replace("3 2 0", "3 2 3"), false),
        (ring("c assume 2 3 -1 0").replace("arc 1", "arc 0"), false),
        (whole.replace("arc 1", "arc -0"), true),
    ] {
        assert_verdict(&input, expected);
        if installed("clasp") {
            assert_eq!(run("clasp", &["--parse-ext"], &input).verdict(), Some(expected), "{input}");
        }
    }
    assert_verdict(&ring("c assume -0"), false);
    assert_verdict(&ring(&format!("c assume {}2 3 0 # all", "1 ".repeat(200_000))), false);
}

#[test]
fn an_assumption_is_a_hard_clause_in_every_form() {
    for (input, output) in [
        ("c assume -2 0\n3 1 0\nh 1 0\n", "3 1 0\nh 1 0\nh -2 0\n"),
        ("p wcnf 2 1 9\nc assume -2 0\n3 1 0\n", "p wcnf 2 2 9\n3 1 0\n9 -2 0\n"),
        ("p wcnf 2 1\nc assume -2 0\n3 1 0\n", "p wcnf 2 2 4\n3 1 0\n4 -2 0\n"),
    ] {
        assert_eq!(transpre(&[], input).out, output);
    }
    let folder = Folder::new();
    transpre(&["check", &folder.file("f.cnf", ring("c assume -1 0"))], "v 1 -2 -3 0")
        .assert_error("false: -1 0");
}

#[test]
fn an_assumption_that_is_not_honoured_is_never_silent() {
    transpre(&[], ring("c assume 4 0")).assert_error(":7: variable 4 is above the 3");
    transpre(&[], ring("c assume 1 0 2 0")).assert_error(":7: `2` is not allowed");
    assert!(
        transpre(&[], ring("c assume 3 colours"))
            .err
            .contains(":7: `c assume 3 colours` is ignored")
    );
    assert_eq!(transpre(&[], ring("c assume nothing")).err, "");
    let late = ring("") + "c assume 1 2 3 0\n";
    transpre(&["solve"], &late).assert_error(":9: an assumption after the first clause");
    assert_eq!(transpre(&["solve", "--relaxed"], &late).code, Some(20));
}

const OBJECTIVE: &str = "c minweight -1 2 -2 3 -3 4 0";

#[test]
fn clasp_still_sees_its_other_lines() {
    let lines = format!("{OBJECTIVE}\nc output 2 second\nc project 1 2 3 0\nc heuristic 1 1 1 0 0");
    let filtered = transpre(&[], ring(&format!("c output of a script\n{lines}")));
    assert_eq!(filtered.err, "");
    let start = format!("c output of a script\np cnf 4 3\n{lines}\n1 2 3 0\n");
    assert!(filtered.out.starts_with(&start), "{}", filtered.out);
    if installed("clasp") {
        let answer = run("clasp", &["--parse-ext"], &filtered.out).out;
        assert!(answer.contains("\nv second 0\no 2\ns OPTIMUM FOUND\n"), "{answer}");
    }
}

#[test]
fn what_ignores_an_objective_says_so() {
    let folder = Folder::new();
    let path = folder.file("f.cnf", ring(OBJECTIVE));
    for command in ["solve", "check", "translate"] {
        let done = transpre(&[command, &path], "v -1 2 3 0");
        assert!(done.code != Some(1) && done.err.contains(":7: this objective is ignored"));
    }
    let reduced = transpre(&["--reduce", &path], "");
    assert_eq!((projected_models(&reduced.out, &[1, 2, 3]), &reduced.err[..]), (6, ""));
    // These leave this file's models as they are.
    for flag in ["--infer", "--presolve"] {
        let filtered = transpre(&[flag, &path], "");
        assert_eq!((filtered.out, &filtered.err[..]), (transpre(&[&path], "").out, ""));
    }
}
