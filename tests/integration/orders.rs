//! Orders and acyclic arcs on the command line.

use std::fs;

use crate::common::{Folder, fixture, generate, installed, run, solvers, transpre};

fn triangle(kind: &str) -> String {
    format!(
        "c relation {kind} r\nc r_a,b 1\nc r_b,c 2\nc r_a,c 3\nc r_c,a 4\np cnf 4 2\n1 0\n2 0\n"
    )
}

#[test]
fn the_generators_families_have_their_answers() {
    let families = [
        ("petersen 10", true),
        ("petersen 11", false),
        ("petersen 17", false),
        ("ladder 40", false),
        ("digraph 30 90", false),
        ("history 60", true),
        ("principle 9 total-order", false),
        ("principle 9 partial-order", false),
    ];
    for (family, expected) in families {
        let Some(input) = generate(family) else { return };
        assert_eq!(transpre(&["solve"], &input).verdict(), Some(expected), "{family}");
        let ranks =
            if family.contains("partial") { "--order=min-fill" } else { "--method=bitvector" };
        for flag in ["--method=auto", "--method=dense", ranks, "--reduce"] {
            if installed("kissat") {
                let solved = run("kissat", &["-q"], transpre(&[flag], &input).out);
                assert_eq!(solved.verdict(), Some(expected), "{family} {flag}");
            }
        }
    }
}

#[test]
fn check_names_the_cycle_or_the_path() {
    let folder = Folder::new();
    let check = |kind: &str, model: &str| {
        transpre(&["check", &folder.file("f.cnf", triangle(kind))], format!("v {model} 0"))
    };
    check("acyclic", "1 2 -3 4").assert_error("a cycle in `r`: a -> b -> c -> a");
    check("total-order", "1 2 -3 4").assert_error("a cycle in `r`: a < b < c < a");
    check("partial-order", "1 2 -3 -4").assert_error("a < b < c, but r_a,c (literal 3) is false");
    assert!(check("acyclic", "1 2 -3 -4").out.ends_with("v 1 2 -3 -4 0\nc order a b c\n"));
    for kind in ["total-order", "partial-order"] {
        assert!(check(kind, "1 2").out.ends_with("v 1 2 3 -4 0\nc order a b c\n"), "{kind}");
    }
}

#[test]
fn what_has_no_meaning_for_a_kind_is_refused_by_name() {
    transpre(&["--method", "direct"], triangle("acyclic"))
        .assert_error("the direct method cannot encode the kind acyclic");
    transpre(&["solve", "--method", "bitvector"], triangle("partial-order"))
        .assert_error("the bitvector method cannot encode the kind partial-order");
    transpre(&["solve", "--engine", "bdd"], triangle("total-order")).assert_error("bdd");
    let methods = |kind: &str| {
        let table = transpre(&["--compare"], triangle(kind)).out;
        table
            .lines()
            .skip(1)
            .map(|row| row.split(' ').next().unwrap())
            .collect::<Vec<_>>()
            .join(" ")
    };
    assert_eq!(methods("acyclic"), "dense sparse bitvector");
    assert_eq!(methods("partial-order"), "dense sparse");
}

#[test]
fn past_the_limit_there_are_ranks_or_a_refusal() {
    let complete = |kind: &str| {
        let pairs = (0..100).flat_map(|a| (0..a).map(move |b| (a, b)));
        let lines =
            pairs.zip(1..).map(|((a, b), v)| format!("c r_{a},{b} {v}\nc r_{b},{a} -{v}\n"));
        format!("c relation {kind} r\n{}p cnf 4950 3\n1 0\n-2 0\n3 0\n", lines.collect::<String>())
    };
    let limited = |kind: &str| transpre(&["--json", "--max-clauses", "250000"], complete(kind));
    assert_eq!(transpre(&["-n", "--json"], complete("total-order")).count("cycles"), 161_700);
    for kind in ["total-order", "acyclic"] {
        let ranked = limited(kind);
        assert!(ranked.json()["method"] == "bitvector" && ranked.err.contains("bit-vectors"));
        for it in &solvers() {
            assert_eq!(run(it, &[], &ranked.out).verdict(), Some(false));
        }
    }
    limited("partial-order").assert_error("try --reduce, or use `transpre solve`");
}

#[test]
fn arcs_cost_only_what_exactness_needs() {
    let added = |arcs: &str| {
        let lines = arcs.split(' ').zip(1..).map(|(arc, lit)| format!("c r_{arc} {lit}\n"));
        let input = format!("c relation acyclic r\n{}p cnf 9 0\n", lines.collect::<String>());
        let counted = transpre(&["-n", "--json"], input);
        assert!(!counted.err.contains("warning"));
        ["transitivity_clauses", "fill_variables"].map(|key| counted.count(key))
    };
    assert_eq!(added("1,2 2,3 1,3 3,4 1,4"), [0, 0]);
    assert_eq!(added("1,2 2,1 2,3 3,2 3,4 4,4"), [3, 0]);
    assert_eq!(added("1,2 2,3 3,1"), [2, 1]);
}

const CLASP: &str = "p cnf 2 2\nc graph 3\nc node 0 a\nc arc 1 0 1\nc arc -2 1 2\nc arc 1 2 0\n\
    c endgraph\n1 0\n-2 0\n";

#[test]
fn clasps_graph_is_an_acyclic_relation() {
    let solved = transpre(&["solve", "--json"], CLASP);
    assert!(solved.code == Some(20) && !solved.err.contains("warning"), "{}", solved.err);
    assert!(solved.json()["relations"][0]["name"] == "graph");
    assert!(transpre(&[], CLASP).out.starts_with("p cnf "));
    let ignored = transpre(&["--relation", "none:graph"], CLASP);
    assert_eq!((ignored.out.len(), &ignored.err[..]), (CLASP.len(), ""));

    for (from, to, message) in [
        ("arc 1 2 0", "arc 1 4 0", ":6: node 4 is above the 3 of line 2"),
        ("arc 1 2 0", "arc y1 2 0", ":6: `c arc y1 2 0` is not `c arc LITERAL FROM TO`"),
        ("arc 1 2 0", "arc 1 2", ":6: `c arc 1 2` is not"),
        ("arc 1 2 0", "arc 3 2 0", ":6: variable 3 is above the 2"),
        ("c arc 1 2 0", "c graph 3\nc arc 1 2 0", ":6: a second `c graph`"),
    ] {
        transpre(&[], CLASP.replace(from, to)).assert_error(message);
    }
    assert!(
        transpre(&[], CLASP.replace("c graph 3\n", ""))
            .err
            .contains(":3: `c arc 1 0 1` is ignored")
    );
    let late = CLASP.replace("c graph", "1 0\nc graph").replace("cnf 2 2", "cnf 2 3");
    transpre(&[], &late).assert_error(":5: an arc after the first clause");
    assert_eq!(transpre(&["solve", "--relaxed"], &late).code, Some(20));
}

#[test]
fn the_map_reads_back_and_the_drawing_has_arrows() {
    let (folder, path) = (Folder::new(), fixture("schedule.cnf"));
    for kind in ["acyclic", "total-order", "partial-order"] {
        let flag = format!("--relation={kind}:waits");
        let first = transpre(&["--json", &flag, "--map", &folder.path("map"), &path], "");
        let again =
            transpre(&["--json"], fs::read_to_string(folder.path("map")).unwrap() + &first.out);
        assert_eq!(again.count("relational_variables"), first.count("output_variables"));
        assert!(again.json()["relations"][0]["kind"] == kind);
    }
    let drawing = transpre(&["-n", "--dot", "-", &path], "").out;
    assert!(
        drawing.starts_with("digraph") && drawing.contains("0 -> 1") && drawing.contains("dashed")
    );
}

#[test]
fn the_manuals_example_is_what_the_filter_prints() {
    let manual = fs::read_to_string(fixture("../docs/orders.md")).unwrap();
    let filtered = transpre(&[&fixture("schedule.cnf")], "").out;
    let added: Vec<_> = filtered.lines().rev().take(3).collect();
    assert!(added.iter().all(|clause| manual.contains(&format!("\n{clause} "))), "{added:?}");
    assert!(manual.contains(&transpre(&["solve", "--classes", &fixture("schedule.cnf")], "").out));
}

#[test]
fn proofs_of_orders_verify_against_the_sparse_output() {
    let folder = Folder::new();
    let (proof, mut explained, mut eliminated) = (folder.path("proof"), 0, 0);
    // With every pair named, no element is cheap, and all is left to the theory.
    let dense = |input: String| {
        let (head, clauses) = input.split_once("p cnf ").unwrap();
        let (variables, rest) = clauses.split_once(' ').unwrap();
        let pairs = (0..22).flat_map(|a| (0..22).map(move |b| (a, b))).filter(|(a, b)| a != b);
        let first: usize = variables.parse().unwrap();
        let more = pairs.zip(first + 1..).map(|((a, b), v)| format!("c arc_{a},{b} {v}\n"));
        format!("{head}{}p cnf {} {rest}", more.collect::<String>(), first + 462)
    };
    let families = [
        "petersen 11",
        "petersen 59",
        "ladder 40",
        "principle 12 total-order",
        "principle 9 partial-order",
    ];
    let Some(inputs) = families.into_iter().map(generate).collect::<Option<Vec<_>>>() else {
        return;
    };
    let cores = [dense(inputs[0].clone()), dense(inputs[3].replace("before", "arc"))];
    for input in inputs.into_iter().chain(cores).filter(|_| installed("rate")) {
        let solved = transpre(&["solve", "--json", "--proof", &proof], &input);
        let formula = folder.file("sparse.cnf", transpre(&["--method", "sparse"], &input).out);
        assert!(
            solved.code == Some(20)
                && run("rate", &[&formula, &proof], "").out.contains("s VERIFIED")
        );
        explained += solved.count("acyclicity_conflicts") + solved.count("acyclicity_propagations");
        eliminated += solved.count("eliminated_variables");
    }
    assert!(explained > 100 && eliminated > 0 || !installed("rate"), "{explained} {eliminated}");
}

#[test]
fn tours_are_found_just_where_there_are_any() {
    for n in 40..48 {
        let Some(input) = generate(&format!("petersen {n}")) else { return };
        assert_eq!(transpre(&["solve"], input).verdict(), Some(n % 6 != 5), "{n}");
    }
}

#[test]
fn ties_are_printed_as_classes_and_then_as_an_order() {
    for kind in ["preorder", "weak-order"] {
        let header = format!("c relation {kind} r\nc r_c,b 1\nc r_b,a 2\nc r_a,b 3\nc r_a,c 4\n");
        let input = format!("{header}p cnf 4 4\n1 0\n2 0\n3 0\n-4 0\n");
        let solved = transpre(&["solve", "--classes"], &input);
        assert!(solved.out.ends_with("c class c\nc class b a\nc order c b a\n"), "{}", solved.out);
        transpre(&["--method", "bitvector"], &input)
            .assert_error("use --method auto, sparse or dense");
    }
}

#[test]
fn solve_does_not_eliminate_a_hub_of_a_partial_order() {
    // No arc enters the hub, but its false pairs would join every two of its neighbours.
    let pairs = (2..500)
        .map(|at| format!("c less_{},{at} {}\nc less_hub,{at} {}\n", at - 1, 2 * at, 2 * at + 1));
    let input =
        format!("c relation partial-order less\n{}p cnf 1000 0\n", pairs.collect::<String>());
    let solved = transpre(&["solve", "--json"], input);
    assert!(
        solved.code == Some(10) && solved.count("transitivity_clauses") < 5000,
        "{}",
        solved.err
    );
}
