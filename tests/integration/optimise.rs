//! `solve` on WCNF, and outside solvers that want a file.

use std::fs;

use crate::common::{
    Folder, TRANSPRE, finish, fixture, installed, pigeons, read_all, read_line, run, spawn,
    transpre, wait_until,
};

/// Every pigeon wishes for a hole. It costs 1, which no solver here can prove.
fn crowded() -> String {
    let line = |line: &str| match line.as_bytes()[0] {
        b'c' => format!("{line}\n"),
        b'p' => String::new(),
        b'-' => format!("h {line}\n"),
        _ => format!("1 {line}\n"),
    };
    pigeons(20).lines().map(line).collect()
}

#[test]
fn the_manuals_example_is_what_solve_prints() {
    let (manual, path) =
        (fs::read_to_string(fixture("../docs/costs.md")).unwrap(), fixture("teams.wcnf"));
    let solved = transpre(&["solve", "--classes", &path], "");
    assert!(manual.contains(&fs::read_to_string(&path).unwrap()));
    assert!(solved.code == Some(30) && manual.contains(&solved.out), "{}", solved.out);
}

#[test]
fn the_exit_code_tells_how_far_it_got() {
    let solved = transpre(&["solve"], "h 1 0\n2 0\n");
    assert_eq!((solved.code, &solved.out[..]), (Some(30), "o 2\ns OPTIMUM FOUND\nv 1\n"));
    let folder = Folder::new();
    let refuted = transpre(&["solve", "--core", &folder.path("core")], "h 1 0\nh -1 0\n2 2 0\n");
    assert!(refuted.code == Some(20) && refuted.out.contains("core: 2 clause(s)"));
    let unknown = transpre(&["solve", "--time-limit", "0.2"], crowded().replace("\n1 ", "\nh "));
    assert!(unknown.code == Some(0) && unknown.out.ends_with("s UNKNOWN\n"));
    transpre(&["solve", "--proof=/dev/null"], "h 1 0\n").assert_error("WCNF cannot have a proof");
    transpre(&["solve", "--engine=bdd"], "h 1 0\n")
        .assert_error("WCNF cannot be solved with the BDD");
}

#[test]
fn a_time_limit_or_a_signal_gives_the_best_model_and_the_lower_bound() {
    let folder = Folder::new();
    let path = folder.file("f.wcnf", crowded());
    let limited = transpre(&["solve", "--time-limit", "2", &path], "");
    assert!(
        limited.code == Some(10) && limited.out.contains("\nc lower bound 0\ns SATISFIABLE\nv ")
    );
    assert_eq!(transpre(&["check", &path], &limited.out).code, Some(0));
    for signal in ["-TERM", "-HUP"] {
        let mut child = spawn(TRANSPRE, &["solve", &path]);
        let (first_line, stdout) = read_line(child.stdout.take().unwrap());
        assert!(first_line.starts_with("o "));
        run("sh", &["-c", &format!("kill {signal} {}", child.id())], "");
        let rest = read_all(stdout);
        assert_eq!(finish(child).code, Some(10));
        let rest = String::from_utf8(rest.wait()).unwrap();
        let mut lines = rest.lines();
        assert!(lines.any(|line| line == "s SATISFIABLE") && lines.count() == 1);
    }
}

/// Runs `solve` with its temporary files in a folder, which must be empty afterwards.
fn solve_in(folder: &Folder, flags: &[&str]) -> crate::common::Run {
    let place = format!("TMPDIR={}", folder.path(""));
    let solved = run("env", &[&[&place, TRANSPRE, "solve"], flags].concat(), "");
    assert_eq!(folder.names(), [""; 0]);
    solved
}

#[test]
fn braces_stand_for_a_file_with_the_filters_output() {
    let (folder, teams, triangle) = (Folder::new(), fixture("teams.wcnf"), fixture("triangle.cnf"));
    for flag in ["--method=auto", "--reduce"].into_iter().filter(|_| installed("rc2.py")) {
        let solved = solve_in(&folder, &[flag, "--solver", "rc2.py -vv {}", &teams]);
        assert!(
            solved.code == Some(30) && solved.out.contains("\no 3\ns OPTIMUM FOUND\nv 1"),
            "{}",
            solved.err
        );
    }
    if installed("minisat") {
        assert_eq!(
            solve_in(&folder, &["--solver", "minisat {}", &fixture("pentagon.cnf")]).code,
            Some(10)
        );
    }
    let glued = "sh -c 'case $0 in -mono=*.cnf) grep -q \"p cnf 3 6\" ${0#*=} && echo UNSAT; esac' -mono={}";
    assert_eq!(solve_in(&folder, &["--solver", glued, &triangle]).code, Some(20));
    solve_in(&folder, &["--solver", "false {}", &triangle]).assert_error("failed");
    let boast = "printf 'o 1\\ns OPTIMUM FOUND\\nv 1000\\nc %s' {}";
    solve_in(&folder, &["--solver", boast, &teams]).assert_error("costs 1, but it costs");
}

#[test]
fn a_solver_runs_under_mpirun() {
    if installed("mpirun") && installed("kissat") {
        let command = "env -u TMPDIR OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 \
            mpirun --oversubscribe -np 2 sh -c '[ $OMPI_COMM_WORLD_RANK = 0 ] || kissat -q $0; true' {}";
        for (name, code) in [("pentagon.cnf", 10), ("triangle.cnf", 20)] {
            let solved = solve_in(&Folder::new(), &["--solver", command, &fixture(name)]);
            assert_eq!(solved.code, Some(code), "{}", solved.err);
        }
    }
}

#[test]
fn an_anytime_solver_is_asked_for_its_best_model() {
    let solver = "sh -c 'trap \"echo s UNKNOWN; echo v 0000; exit\" TERM; sleep 60 & wait' {}";
    let solved = solve_in(
        &Folder::new(),
        &["--time-limit", "1", "--solver", solver, &fixture("teams.wcnf")],
    );
    assert_eq!((solved.code, &solved.out[..]), (Some(10), "o 11\ns SATISFIABLE\nv 0000\n"));
}

#[test]
fn the_file_is_gone_after_any_signal() {
    for signal in ["-TERM", "-KILL"] {
        let (folder, marker) = (Folder::new(), Folder::new());
        let solver = format!("sh -c 'touch {}; exec sleep 60' {{}}", marker.path("started"));
        let place = format!("TMPDIR={}", folder.path(""));
        let child = spawn(
            "env",
            &[&place, TRANSPRE, "solve", "--solver", &solver, &fixture("triangle.cnf")],
        );
        wait_until(|| marker.names().len() == 1);
        assert_eq!(folder.names().len(), 1);
        run("sh", &["-c", &format!("kill {signal} {}", child.id())], "");
        finish(child);
        assert_eq!(folder.names(), [""; 0]);
    }
}
