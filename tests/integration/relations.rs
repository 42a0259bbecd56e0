//! Relations under their users' names, and the warnings that say when an answer may mislead.

use std::fs;

use crate::common::{
    Folder, TRANSPRE, clique, dimacs, fixture, installed, projected_models, run, transpre,
};

/// Both relations have an `a`, a `b` and a `c`. Only if they were one would it be unsatisfiable.
const TWO: &str = "c relation equality same\nc same_a,b 1\nc same_b,c 2\nc same_a,c 3\n\
    c e_a,b 4\nc e_b,New York 5\nc e_New York,c 6\nc e_a,c 7\np cnf 7 4\n1 0\n2 0\n-7 0\n5 0\n";

#[test]
fn relations_are_independent_in_every_command() {
    let folder = Folder::new();
    let (path, map) = (folder.file("two.cnf", TWO), folder.path("map"));
    let filtered = transpre(&["--json", "--map", &map, &path], "");
    let relations = filtered.json()["relations"].clone();
    assert!(relations[0]["name"] == "e" && relations[1]["name"] == "same", "{relations}");
    assert!(relations[0]["transitivity_clauses"] == 6 && relations[1]["kind"] == "equality");
    assert_eq!([filtered.count("transitivity_clauses"), filtered.count("elements")], [9, 7]);

    let again = transpre(&["--json"], fs::read_to_string(&map).unwrap() + &filtered.out);
    assert_eq!(["elements", "cycles", "fill_variables"].map(|key| again.count(key)), [7, 3, 0]);

    let solved = transpre(&["solve", "--classes", &path], "");
    assert!(solved.out.contains("\"New York\""), "{}", solved.out);
    assert!(solved.out.ends_with("c relation equality same\nc class a b c\n"), "{}", solved.out);
    assert_eq!(transpre(&["check", &path], &solved.out).out, solved.out);
    transpre(&["check", &path], "s SATISFIABLE\nv 1 2 -3 -4 5 -6 -7 0\n")
        .assert_error("but same_a,c (literal 3) is false");

    if installed("dot") {
        let svg = run("dot", &["-Tsvg"], transpre(&["-n", "--dot", "-", &path], "").out).out;
        assert!(svg.contains(">same: a<") && svg.contains(">e: New York<"), "{svg}");
    }
}

const TRIANGLE: &str = "c x_1,2 1\nc x_2,3 2\nc x_1,3 3\np cnf 3 3\n1 0\n2 0\n-3 0\n";

#[test]
fn a_flag_overrides_the_file() {
    let solve = |header: &str, flags: &[&str]| {
        transpre(&[&["solve"], flags].concat(), format!("{header}\n{TRIANGLE}"))
    };
    assert_eq!(solve("c relation equality x", &[]).code, Some(20));
    assert_eq!(solve("c relation equality x", &["--relation", "none:x"]).code, Some(10));
    assert_eq!(solve("c relation none x", &["--relation", "equality:x"]).code, Some(20));
    assert_eq!(solve("c relation alike x", &["--relation", "equality:x"]).code, Some(20));
    solve("c relation alike x", &[]).assert_error(":1: `alike` is not a kind of relation");
    solve("c relation equalty y", &[]).assert_error("with one of equality, ");
    solve("c relation none x\nc relation equality x", &[])
        .assert_error(":2: `x` is declared as two");
    solve("", &["--relation", "alike:x"]).assert_error("expected KIND:NAME");
    solve("", &["--relation", "equality:x_1,2"]).assert_error("cannot be a relation's name");
    assert!(solve("", &["--relation", "equality:y"]).err.contains("`y` has no annotations"));
}

#[test]
fn an_undeclared_name_is_offered_as_a_flag() {
    assert!(transpre(&[], TRIANGLE).err.contains("`--relation equality:x`"));
    let map_last = "p cnf 3 3\n1 0\n2 0\n-3 0\nc 1 is_a_1_2\nc 2 is_a_2_3\nc 3 is_a_1_3\n";
    assert!(transpre(&[], map_last).err.contains("`--relation equality:is_a --relaxed`"));
    let flags = ["solve", "--relation", "equality:is_a", "--relaxed"];
    assert_eq!(transpre(&flags, map_last).code, Some(20));
    let refused = transpre(&flags[..3], map_last);
    refused.assert_error(":5: an annotation after the first clause");
    assert!(!transpre(&[], map_last.replace("is_a", "e")).err.contains("no annotations"));
}

#[test]
fn a_late_line_that_could_constrain_the_problem_is_an_error() {
    let path = "c e_1,2 1\nc e_2,3 2\n";
    let same = "c same_x_1,x_2 1\nc same_x_2,x_3 2\nc same_x_1,x_3 3\n";
    let beside_e = format!("c e_8,9 1\n{same}");
    let below = format!("c relation equality same\n{same}");
    for (header, late, what) in [
        (path, "c 3 |e_1,3|", "an annotation"),
        (path, "c e_1,3 FALSE", "an annotation"),
        (path, "c e_1,3 3 must differ", "an annotation"),
        (path, "c relation equality e\nc e_1,3 3 # late", "a declaration"),
        (same, "c relation equality same", "a declaration"),
        (&beside_e, "c relation Same is an equality", "a declaration"),
        ("", &below, "an annotation"),
        ("c e_1,2 1\nc e_2,1 2\n", "c relation acyclic e", "a declaration"),
        ("", "c graph 2\nc arc 1 0 1\nc arc 2 1 0\nc endgraph", "an arc"),
        ("", "c assume 3 0", "an assumption"),
    ] {
        let input = format!("{header}p cnf 3 3\n1 0\n2 0\n{late}\n-3 0\n");
        for command in [&[][..], &["solve"]] {
            let refused = transpre(command, &input);
            refused.assert_error(&format!("{what} after the first clause"));
            refused.assert_error("--relaxed");
        }
        assert_eq!(transpre(&["solve", "--relaxed"], &input).code, Some(20), "{input}");
    }
    let unused = transpre(&["solve"], format!("{path}p cnf 2 1\n1 0\nc relation acyclic arc\n"));
    assert!(
        unused.code == Some(10) && unused.err.contains(":5: `c relation acyclic arc` is ignored")
    );
}

#[test]
fn the_e_of_cnfgen_is_questioned() {
    let input = format!("c generator: CNFgen (0.9.6)\n{}", TRIANGLE.replace("x_", "e_"));
    for flags in [&[][..], &["--presolve"], &["solve"]] {
        transpre(flags, &input).assert_error("`--relation equality:e` or `--relation none:e`");
    }
    assert_eq!(transpre(&["--relation", "equality:e"], &input).err, "");
    let unchanged = transpre(&["--relation", "none:e"], &input);
    assert_eq!((unchanged.out, &unchanged.err[..]), (input, ""));
}

#[test]
fn a_count_that_the_file_asks_for_is_kept() {
    let square = "c e_a,b 1\nc e_b,c 2\nc e_c,d 3\nc e_a,d 4\np cnf 4 1\n1 -1 0\n";
    let (all, some) = ("c p show 1 2 3 4 0\n", "c p show 1 2 0\n");
    let requests = |output: &str| -> String {
        output.split_inclusive('\n').filter(|line| line.starts_with('c')).collect()
    };
    for (before, after, expected) in [
        ("c t mc\n", "", format!("c t pmc\n{all}")),
        ("c t wmc\n", "c p weight 1 0.3 0\n", format!("c t pwmc\nc p weight 1 0.3 0\n{all}")),
        ("", "c p weight 1 0.3 0\n", format!("c p weight 1 0.3 0\n{all}")),
        ("c MUST MULTIPLY BY 8\n", "", format!("c MUST MULTIPLY BY 8\n{all}")),
        ("c t mc\n", some, format!("c t pmc\n{some}")),
        ("c t pmc\n", all, format!("c t pmc\n{all}")),
        ("c ind 1 2 3 4 0\n", "", "c ind 1 2 3 4 0\n".into()),
    ] {
        for flags in [&[][..], &["--relaxed"], &["--reduce"], &["--infer"], &["--presolve"]] {
            let filtered = transpre(flags, [before, square, after].concat());
            assert_eq!((requests(&filtered.out), &filtered.err[..]), (expected.clone(), ""));
            assert_eq!(projected_models(&filtered.out, &[1, 2, 3, 4]), 12, "{flags:?}");
        }
    }
    let direct = transpre(&["--method", "direct"], format!("c t mc\n{square}")).out;
    assert_eq!(requests(&direct), "c t mc\n");

    let late = format!("{square}c t mc\n");
    for flags in [&[][..], &["-n"], &["--relaxed"]] {
        transpre(flags, &late).assert_error(":7: a request for a count after the first clause");
    }
    assert_eq!(requests(&transpre(&["--reduce"], &late).out), format!("c t pmc\n{all}"));
}

#[test]
fn only_a_terminal_hears_of_reduce() {
    let folder = Folder::new();
    let path = folder.file("dense.cnf", dimacs(&clique(130), 0, &[]));
    assert_eq!(transpre(&[&path, "-o", &folder.path("out")], "").err, "");
    if installed("script") {
        let on_terminal = |flag: &str| {
            let command = format!("'{TRANSPRE}' {flag} '{path}' -o /dev/null");
            run("script", &["-qec", &command, "/dev/null"], "").out
        };
        assert!(on_terminal("").contains("note: adding 1073280 clauses; --reduce"));
        assert!(!on_terminal("--reduce").contains("adding") && !on_terminal("-q").contains("note"));
    }
}

#[test]
fn the_recipe_for_pysat_works() {
    let manual = fs::read_to_string(fixture("../docs/input.md")).unwrap();
    let recipe = manual.split("```python\n").nth(1).unwrap().split("```").next().unwrap();
    if installed("python-with-pysat") {
        let written = run("python-with-pysat", &["-c", recipe], "");
        assert_eq!(transpre(&["solve", "--relation", "none:same"], &written.out).code, Some(10));
        let solved = transpre(&["solve"], &written.out);
        assert_eq!((solved.code, &solved.err[..]), (Some(20), ""), "{}", written.err);
    }
}
