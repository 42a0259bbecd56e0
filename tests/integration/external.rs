//! `solve --solver`, with real solvers and with scripts that misbehave.

use std::fs;

use crate::common::{
    Folder, Run, TRANSPRE, clique, dimacs, finish, fixture, installed, pigeons, solvers, spawn,
    transpre, wait_until,
};
use rustix::process::{Pid, Signal, kill_process};

#[test]
fn every_solver_gives_verified_answers() {
    for solver in solvers() {
        for flag in ["--classes", "--reduce"] {
            let solve =
                |name: &str| transpre(&["solve", "--solver", solver, flag, &fixture(name)], "");
            assert_eq!(solve("pipeline-rewired.cnf").code, Some(20), "{solver}");
            let solved = solve("pipeline-buggy.cnf");
            assert_eq!((solved.code, &solved.err[..]), (Some(10), ""), "{solver}");
            assert_eq!(
                transpre(&["check", &fixture("pipeline-buggy.cnf")], solved.out).code,
                Some(0)
            );
        }
    }
}

#[test]
fn a_missing_solver_falls_back_with_a_warning() {
    let solved =
        transpre(&["solve", "--solver", "no-such-solver --sat", &fixture("triangle.cnf")], "");
    assert!(solved.code == Some(20) && solved.err.contains("`no-such-solver` is not installed"));
}

fn with_script(script: &str, input: impl AsRef<[u8]>) -> Run {
    let folder = Folder::new();
    transpre(&["solve", "--solver", &format!("sh '{}'", folder.file("my solver", script))], input)
}

#[test]
fn a_crash_or_nonsense_is_never_a_verdict() {
    let scripts = [
        ("echo s UNSATISFIABLE; kill -SEGV $$", "failed (signal: 11"),
        ("echo s UNSATISFIABLE; echo out of memory >&2; exit 3", "it said: out of memory"),
        (
            "printf '%s\\n' one two three ---- four '' 'five, the cause' ---- >&2; exit 3",
            "it said: two / three / four / five, the cause\n",
        ),
        ("echo s UNSATISFIABLE; exit 10", "contradicts its own answer"),
        ("echo hello; exit 20", "no verdict"),
        ("echo s SATISFIABLE; exit 10", "no model"),
        ("echo s SATISFIABLE; echo v 1 2 3 0; exit 10", "clause 3 false"),
        ("echo s SATISFIABLE; echo v 1 2 -3 0; exit 10", "not transitive"),
    ];
    for (script, message) in scripts {
        let failed = with_script(script, fs::read(fixture("triangle.cnf")).unwrap());
        failed.assert_error(message);
        assert_eq!(failed.out, "");
    }
}

#[test]
fn a_solver_that_talks_before_it_reads_does_not_deadlock() {
    let script = "yes c | head -n 500000; yes c | head -n 500000 >&2; cat > /dev/null; echo s SATISFIABLE; echo v 0";
    assert_eq!(with_script(script, dimacs(&clique(60), 0, &[])).code, Some(10));
}

#[test]
fn the_command_goes_through_no_shell() {
    let folder = Folder::new();
    let command = format!("true ; touch {0} $(touch {0}) > {0}", folder.path("touched"));
    transpre(&["solve", "--solver", &command], pigeons(2)).assert_error("no verdict");
    assert!(folder.names().is_empty());
}

#[test]
fn giving_up_is_unknown() {
    for solver in ["cadical -c 1", "cryptominisat5 --maxconfl 0", "kissat --conflicts=1"] {
        if installed(solver.split(' ').next().unwrap()) {
            let solved = transpre(&["solve", "--solver", solver], pigeons(12));
            assert_eq!(
                (solved.code, &solved.out[..]),
                (Some(0), "c the solver gave up\ns UNKNOWN\n")
            );
        }
    }
}

#[test]
fn a_solver_that_finds_all_models_gives_its_first() {
    for solver in ["clasp", "picosat --all", "cryptominisat5 --maxsol 9"] {
        if installed(solver.split(' ').next().unwrap()) {
            let solved = transpre(
                &["solve", "--solver", solver],
                dimacs(&clique(3), 0, &[vec![1], vec![2]]),
            );
            assert_eq!(solved.out, "s SATISFIABLE\nv 1 2 3 0\n", "{solver}: {}", solved.err);
        }
    }
}

/// Runs a solver under `timeout`, which gives it a process group of its own, and leaves their ids.
#[cfg(target_os = "linux")]
const WRAPPER: &str = "timeout 600 sh -c 'echo $1 $PPID $$ > \"$0.new\"; \
    mv \"$0.new\" \"$0.pids\"; exec sleep 600' \"$0\" $$; true";

#[cfg(target_os = "linux")]
fn state(pid: &str) -> Option<char> {
    fs::read_to_string(format!("/proc/{pid}/stat")).ok()?.rsplit(") ").next()?.chars().next()
}

#[cfg(target_os = "linux")]
#[test]
fn the_solver_is_suspended_along() {
    let folder = Folder::new();
    let command = format!("sh {}", folder.file("solver", WRAPPER));
    let child = spawn(TRANSPRE, &["solve", "--solver", &command, &fixture("triangle.cnf")]);
    wait_until(|| folder.names().contains(&"solver.pids".into()));
    let pids =
        format!("{} {}", child.id(), fs::read_to_string(folder.path("solver.pids")).unwrap());
    for (signal, is_stopped) in [(Signal::TSTP, true), (Signal::CONT, false)] {
        kill_process(Pid::from_child(&child), signal).unwrap();
        wait_until(|| pids.split_whitespace().all(|pid| (state(pid) == Some('T')) == is_stopped));
    }
    kill_process(Pid::from_child(&child), Signal::TERM).unwrap();
    assert!(finish(child).out.ends_with("s UNKNOWN\n"));
}

#[cfg(target_os = "linux")]
#[test]
fn no_child_outlives_a_time_limit_or_a_signal() {
    for signal in [None, Some(Signal::INT), Some(Signal::TERM)] {
        let folder = Folder::new();
        let script = folder.file("solver", WRAPPER);
        let limit = if signal.is_some() { "600" } else { "2" };
        let child = spawn(
            TRANSPRE,
            &[
                "solve",
                "--solver",
                &format!("sh {script}"),
                "--time-limit",
                limit,
                &fixture("triangle.cnf"),
            ],
        );
        wait_until(|| folder.names().contains(&"solver.pids".into()));
        if let Some(signal) = signal {
            kill_process(Pid::from_child(&child), signal).unwrap();
        }
        let ended = finish(child);
        assert!(ended.code == Some(0) && ended.out.ends_with("s UNKNOWN\n"), "{}", ended.err);
        for pid in fs::read_to_string(folder.path("solver.pids")).unwrap().split_whitespace() {
            wait_until(|| matches!(state(pid), None | Some('Z')));
        }
    }
}

#[test]
fn an_interrupt_of_the_embedded_solver_gives_unknown() {
    let folder = Folder::new();
    let child = spawn(
        TRANSPRE,
        &["solve", "--proof", &folder.path("proof"), &folder.file("f.cnf", pigeons(20))],
    );
    wait_until(|| folder.names().len() > 1);
    kill_process(Pid::from_child(&child), Signal::INT).unwrap();
    let ended = finish(child);
    assert_eq!((ended.code, &ended.out[..]), (Some(0), "c interrupted\ns UNKNOWN\n"));
}
