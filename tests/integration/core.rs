//! `transpre solve --core`

use std::fs;

use crate::common::{Folder, fixture, generate, pigeons, transpre};

#[test]
fn the_manuals_core_is_what_solve_writes() {
    let (folder, manual) =
        (Folder::new(), fs::read_to_string(fixture("../docs/solving.md")).unwrap());
    let path = folder.path("core.cnf");
    let solved = transpre(&["solve", "--core", &path, &fixture("deadlock.cnf")], "");
    let core = fs::read_to_string(&path).unwrap();
    assert!(solved.code == Some(20) && manual.contains(&solved.out), "{}", solved.out);
    assert!(manual.contains(&core), "{core}");
    let again = transpre(&["solve", &path], "");
    assert_eq!((again.code, &again.err[..]), (Some(20), ""));
    assert!(transpre(&["-n", "--dot", "-", &path], "").out.contains("label = \"review\""));
}

#[test]
fn one_short_cycle_is_picked_from_thousands_of_arcs_with_one_literal() {
    let Some(history) = generate("history 2000") else { return };
    let fact =
        history.lines().find(|line| line.starts_with("c arc_") && line.ends_with(" 1")).unwrap();
    let (a, b) = fact["c arc_".len()..fact.len() - 2].split_once(',').unwrap();
    let input = format!("c arc_{b},x 1\nc arc_x,{a} 1\n{history}");
    for flag in ["--method=auto", "--reduce"] {
        let out = transpre(&["solve", flag, "--core", &Folder::new().path("core")], &input).out;
        assert!(
            out.contains("core: 1 clause(s) and 3 pair(s), minimal\nc cycle in `arc`: "),
            "{out}"
        );
    }
}

#[test]
fn there_is_no_core_of_a_model_or_of_a_script() {
    let folder = Folder::new();
    let solve =
        |name: &str| transpre(&["solve", "--core", &folder.path("core"), &fixture(name)], "");
    assert_eq!(solve("pentagon.cnf").code, Some(10));
    solve("congruence.smt2").assert_error("run `transpre translate`");
    assert_eq!(folder.names(), [""; 0]);
    let path = folder.file("f.cnf", pigeons(2));
    transpre(&["solve", "--core", &path, &path], "")
        .assert_error("--core would overwrite the input");
}

#[cfg(unix)]
#[test]
fn a_core_that_runs_out_of_time_says_so() {
    let (folder, input) = (Folder::new(), pigeons(20));
    let flags = ["solve", "--solver", "echo s UNSATISFIABLE", "--time-limit", "2", "--core"];
    let solved = transpre(&[&flags[..], &[&folder.path("core")]].concat(), &input);
    assert!(
        solved.code == Some(20) && solved.out.contains("perhaps not minimal"),
        "{}",
        solved.out
    );
    assert!(
        fs::read_to_string(folder.path("core"))
            .unwrap()
            .ends_with(input.split_once("p cnf").unwrap().1)
    );
    transpre(&[&flags[..], &[&folder.path("core")]].concat(), "p cnf 1 1\n1 0\n")
        .assert_error("has a model");
}
