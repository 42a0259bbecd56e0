//! `solve` with its embedded engines, and `check`, against outside solvers and a proof checker.

use std::fs;

use crate::common::{Folder, clique, dimacs, fixture, installed, pigeons, run, solvers, transpre};
use fastrand::Rng;

/// Near the border of satisfiability, on a graph with a dense core and a sparse fringe.
fn random_problem(seed: u64) -> String {
    let mut rng = Rng::with_seed(seed);
    let core = if seed.is_multiple_of(3) { 12 } else { 36 };
    let mut edges = clique(core);
    edges.extend((core..core + 20).flat_map(|at| [(at - 1, at), (rng.usize(..at - 1), at)]));
    rng.shuffle(&mut edges);
    let used = edges.len().min(150) as i32;
    // Mostly positive literals, so that classes have to form.
    let mut literal = || rng.i32(1..=used) * if rng.u8(..100) < 55 { 1 } else { -1 };
    let clauses: Vec<Vec<i32>> = (0..used * (15 + seed as i32 % 16) / 10)
        .map(|_| vec![literal(), literal(), literal()])
        .collect();
    dimacs(&edges, 0, &clauses)
}

#[test]
fn larger_problems_agree_with_kissat() {
    if !installed("kissat") {
        return;
    }
    let (mut satisfiable, mut equality_conflicts) = (0, 0);
    for seed in 0..60 {
        let input = random_problem(seed);
        let expected = run("kissat", &["-q"], transpre(&[], &input).out).verdict();
        let solved = transpre(&["solve", "--json"], &input);
        assert!(expected.is_some() && solved.verdict() == expected, "seed {seed}");
        assert_eq!(transpre(&["solve", "--reduce"], &input).verdict(), expected, "seed {seed}");
        satisfiable += usize::from(expected == Some(true));
        equality_conflicts += solved.count("equality_conflicts");
    }
    assert!(
        (10..50).contains(&satisfiable) && equality_conflicts > 1000,
        "{satisfiable} {equality_conflicts}"
    );
}

#[test]
fn proofs_verify_against_the_sparse_output() {
    if !installed("rate") {
        return;
    }
    let folder = Folder::new();
    let proof = folder.path("proof");
    let fixtures = ["triangle.cnf", "pipeline-rewired.cnf"];
    let fixtures = fixtures.map(|name| fs::read_to_string(fixture(name)).unwrap());
    let (mut verified, mut reductions, mut vivified, mut explained) = (0, 0, 0, 0);
    for input in (0..24).map(random_problem).chain(fixtures).chain([pigeons(1), pigeons(7)]) {
        let solved = transpre(&["solve", "--json", "--proof", &proof], &input);
        if solved.code == Some(20) {
            let formula = folder.file("sparse.cnf", transpre(&["--method", "sparse"], &input).out);
            assert!(run("rate", &[&formula, &proof], "").out.contains("s VERIFIED"), "{input}");
            verified += 1;
            reductions += solved.count("reductions");
            vivified += solved.count("vivified_clauses");
            explained += solved.count("equality_conflicts");
        }
    }
    assert!(verified > 8 && reductions > 0 && vivified > 0 && explained > 0);
    // The checker can say no: this proof is nothing without the triangles.
    assert!(
        run("rate", &[&folder.file("bare.cnf", pigeons(7)), &proof], "")
            .out
            .contains("s NOT VERIFIED")
    );
    transpre(&["solve", "--solver", "kissat", "--proof", &proof], pigeons(2))
        .assert_error("only the embedded");
}

#[test]
fn a_model_has_the_inputs_variables_and_the_classes() {
    let input = "c e_x,y 1\nc e_y,z 2\nc e_z,w 3\nc e_w,x -4\np cnf 5 4\n1 0\n2 0\n4 0\n5 0\n";
    let solved = transpre(&["solve", "--classes"], input);
    assert_eq!(
        (solved.code, &solved.out[..]),
        (Some(10), "s SATISFIABLE\nv 1 2 -3 4 5 0\nc class x y z\nc class w\n")
    );
    assert!(!transpre(&["solve"], input).out.contains("class"));
}

#[test]
fn a_time_limit_gives_unknown() {
    let stopped = transpre(&["solve", "--time-limit", "0.2"], pigeons(20));
    assert_eq!((stopped.code, &stopped.out[..]), (Some(0), "c time limit reached\ns UNKNOWN\n"));

    let mut waiting =
        crate::common::spawn(crate::common::TRANSPRE, &["solve", "--time-limit", "0.1"]);
    let _never_ends = waiting.stdin.take();
    assert_eq!(crate::common::finish(waiting).out, stopped.out);
}

#[test]
fn check_verifies_the_end_of_a_pipe() {
    let path = fixture("pipeline-buggy.cnf");
    for solver in solvers().into_iter().filter(|&solver| solver != "minisat") {
        for flags in [&[][..], &["--reduce"], &["--infer", "--reduce"], &["--method", "bitvector"]]
        {
            let answer = run(solver, &[], transpre(&[flags, &[&path]].concat(), "").out);
            let checked = transpre(&[&["check"], flags, &[&path]].concat(), answer.out);
            assert!(
                checked.code == Some(0) && checked.out.contains("\nc class "),
                "{}",
                checked.err
            );
            assert_eq!(transpre(&["check", &path], &checked.out).out, checked.out);
        }
    }
}

#[test]
fn check_names_the_flaw() {
    let check = |answer: &str| transpre(&["check", &fixture("pentagon.cnf")], answer);
    check("s SATISFIABLE\nv 1 2 -3 -4 -5 0\n").assert_error("clause 3 false: 3 4 0");
    check("s SATISFIABLE\nv 1 2 3 4 -5 0\n")
        .assert_error("e = d = c = b = a, but e_e,a (literal 5) is false");
    check("").assert_error("<stdin>: the answer has no verdict");
    check("s UNKNOWN\n").assert_error("UNKNOWN");
    let unsatisfiable = check("s UNSATISFIABLE\n");
    assert!(unsatisfiable.code == Some(0) && unsatisfiable.out.starts_with("c unchecked"));
}

#[cfg(feature = "bdd")]
#[test]
fn the_bdd_engine_decides_the_pipelines_and_reports_as_the_paper_does() {
    let bdd = |variant: &str, flags: &[&str]| {
        transpre(
            &[
                &[
                    "solve",
                    "--engine",
                    "bdd",
                    "--json",
                    &fixture(&format!("pipeline-{variant}.cnf")),
                ],
                flags,
            ]
            .concat(),
            "",
        )
    };
    for strategy in ["support", "full", "implicants"] {
        let codes = ["correct", "rewired", "buggy"]
            .map(|variant| bdd(variant, &["--bdd-strategy", strategy]).code);
        assert_eq!(codes, [Some(20), Some(20), Some(10)]);
    }
    let rewired = bdd("rewired", &[]);
    assert!(rewired.count("support_edges") < rewired.count("relational_variables"));
    assert!(rewired.count("formula_nodes") > 1 && rewired.count("constraint_nodes") > 1);
    assert_eq!(
        (rewired.count("conjunction_nodes"), bdd("correct", &[]).count("formula_nodes")),
        (1, 1)
    );
    assert!(bdd("rewired", &["--bdd-strategy", "implicants"]).count("implicants") > 1);

    assert_eq!(
        bdd("rewired", &["--node-limit", "50"]).out,
        "c the limit of 50 BDD nodes was reached\ns UNKNOWN\n"
    );
    let stopped = transpre(&["solve", "--engine", "bdd", "--time-limit", "0.2"], pigeons(20));
    assert_eq!((stopped.code, &stopped.out[..]), (Some(0), "c time limit reached\ns UNKNOWN\n"));
}

#[cfg(target_os = "linux")]
#[test]
fn a_lack_of_memory_gives_unknown() {
    let limited = |flags: &[&str], input: String| {
        let script = ["-c", "ulimit -v 120000; exec \"$0\" solve \"$@\"", crate::common::TRANSPRE];
        let solved = run("sh", &[&script, flags].concat(), input);
        assert_eq!((solved.code, &solved.out[..]), (Some(0), "c out of memory\ns UNKNOWN\n"));
    };
    limited(&["--method", "dense"], dimacs(&clique(400), 0, &[]));
    if cfg!(feature = "bdd") {
        limited(&["--engine", "bdd"], pigeons(12));
    }
}

#[cfg(target_os = "linux")]
#[test]
fn the_best_model_outlives_a_lack_of_memory() {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut clause = |length: usize| {
        let lits = (0..length).map(|_| format!("{} ", rng.i32(1..=300) * [1, -1][rng.usize(..2)]));
        format!("h {}0\n", lits.collect::<String>())
    };
    let mut input: String = (0..201_000).map(|at| clause(if at < 1000 { 3 } else { 14 })).collect();
    input.extend((1..=300).map(|var| format!("{} {var} 0\n", 1 + var % 9)));
    let folder = Folder::new();
    let (problem, answer) = (folder.file("f.wcnf", input), folder.path("answer"));
    // Without a time limit only a lack of memory ends the search. The first model needs the least.
    for kilobytes in (60_000..200_000).step_by(10_000) {
        let script = format!("ulimit -v {kilobytes}; MALLOC_ARENA_MAX=1 exec \"$0\" solve \"$@\"");
        let args = ["-c", &script, crate::common::TRANSPRE, &problem, "-o", &answer];
        let solved = run("sh", &args, "");
        if solved.code == Some(10) {
            return assert_eq!(transpre(&["check", &problem, &answer], "").code, Some(0));
        }
        assert_eq!(std::fs::read_to_string(&answer).unwrap(), "c out of memory\ns UNKNOWN\n");
    }
    panic!("no limit left room for a model");
}

#[test]
fn a_search_without_a_verdict_leaves_no_proof() {
    let folder = Folder::new();
    let flags = ["solve", "--time-limit", "0.3", "--proof", &folder.path("f.drat")];
    assert!(transpre(&flags, pigeons(16)).out.contains("s UNKNOWN"));
    assert_eq!(folder.names(), [""; 0]);
}
