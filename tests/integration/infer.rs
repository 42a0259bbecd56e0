//! What `--infer` tells the user.

use crate::common::{Folder, installed, projected_models, run, transpre};

/// The clauses of a strict partial order on so many elements, whose variables follow `first`.
pub fn partial_order(count: i32, first: i32) -> Vec<Vec<i32>> {
    let less = |a: i32, b: i32| first + 1 + a * count + b;
    let triples = (0..count.pow(3)).map(|at| (at / count / count, at / count % count, at % count));
    let steps = triples.map(|(a, b, c)| vec![-less(a, b), -less(b, c), less(a, c)]);
    steps.chain((0..count).map(|a| vec![-less(a, a)])).collect()
}

fn cnf(clauses: &[Vec<i32>]) -> String {
    crate::common::dimacs(&[], 200, clauses)
}

#[test]
fn a_file_without_annotations_gets_the_hint_and_a_success_no_warning() {
    let input = cnf(&partial_order(6, 0));
    assert!(transpre(&[], &input).err.contains("try --infer"));
    let inferred = transpre(&["--infer"], &input);
    assert_eq!((&inferred.out[..], &inferred.err[..]), ("p cnf 200 0\n", ""));
    let stats = transpre(&["--infer", "--stats"], &input).err;
    assert!(stats.lines().any(|line| line.contains("kind") && line.ends_with("partial-order")));
}

#[test]
fn what_is_kept_is_explained() {
    let whole = partial_order(6, 0);
    let warning = |clauses: &[Vec<i32>], flags: &[&str]| {
        transpre(&[&["--infer"], flags].concat(), cnf(clauses)).err
    };
    let mut lacking = whole.clone();
    lacking.retain(|clause| *clause != [-2, -9, 3]);
    let named = "on 6 elements: a complete loop would also have `-2 -9 3 0`, which was not found";
    assert!(warning(&lacking, &[]).contains(named));
    assert!(
        warning(&whole, &["--method", "direct"]).contains("cannot encode the kind partial-order")
    );
    assert!(warning(&[vec![1, 2, 3]], &[]).contains("found no complete triple loop"));

    let mut busy = whole.clone();
    busy.extend(
        (1..=36).flat_map(|var| (100..148).map(move |other| vec![var, other, -other - 1, 150])),
    );
    assert!(warning(&busy, &[]).contains("partial-order on 6 elements, but every pair is in use"));
    busy.extend(partial_order(4, 160));
    assert!(warning(&busy, &[]).contains("found 2 relations, but 30 of their 42 variables"));

    // Two arcs imply each pair, so there are more arcs than pairs.
    let pairs = (1..=36).filter(|var| var % 7 != 1);
    let arcs = pairs.flat_map(|pair| [40, 80].map(|offset| (pair + offset, pair)));
    let mut closure = whole.clone();
    for (arc, pair) in arcs {
        closure.push(vec![-arc, pair]);
        closure.extend((130..160).map(|other| vec![arc, other, -other - 1, 170]));
    }
    assert!(warning(&closure, &[]).contains("acyclic on 6 elements, but every pair is in use"));
}

#[test]
fn independent_orders_get_a_line_each_and_a_model_is_repaired() {
    let mut clauses = [partial_order(4, 0), partial_order(5, 100)].concat();
    clauses.extend([vec![2, 102], vec![7, 108], vec![-2, -108, 150, 151]]);
    let folder = Folder::new();
    let path = folder.file("f.cnf", cnf(&clauses));
    let solved = transpre(&["solve", "--infer", "--classes", &path], "");
    let orders = solved.out.lines().filter(|line| line.starts_with("c order "));
    let mut lengths: Vec<_> = orders.map(|line| line.split(' ').count() - 2).collect();
    lengths.sort_unstable();
    assert_eq!(lengths, [4, 5]);
    assert_eq!(transpre(&["check", "-q", &path], solved.out).code, Some(0));
}

#[test]
fn plain_solve_finds_the_loop_and_shows_only_its_size() {
    let input = cnf(&[partial_order(8, 0), vec![vec![2, 3], vec![11]]].concat());
    let solved = transpre(&["solve", "--classes", "--json"], &input);
    assert!(solved.code == Some(10) && solved.count("loop_clauses") > 500, "{}", solved.err);
    assert!(!solved.out.contains("c order") && solved.err.contains("add --infer to see"));
    assert!(solved.count("elements") == 0 && solved.json().get("inferred_elements").is_none());
    for flags in [&["--method", "sparse"][..], &["--reduce"]] {
        let solved = transpre(&[&["solve", "--json"], flags].concat(), &input);
        assert_eq!(solved.count("loop_clauses"), 0);
    }
}

#[test]
fn a_bad_list_of_frozen_variables_is_refused_and_a_huge_range_is_cheap() {
    let input = cnf(&partial_order(6, 0));
    for list in ["", "0", "3-1", "1,,2", "1-", "x", "1 2"] {
        transpre(&["--infer", "--freeze", list], &input).assert_error("such as 1-40,77");
    }
    let all = transpre(&["--infer", "--json", "--freeze", "1-99999999999,5"], &input);
    assert_eq!(all.count("inferred_unused_variables"), 0);
}

#[test]
fn the_variables_that_a_request_is_about_are_frozen() {
    let input = cnf(&partial_order(6, 0));
    // The first two of these pairs imply the third, which rules out one assignment of eight.
    let requests = ["c t mc", "c p show 2 9 3 0", "c max 2 0\nc ind 9 3 0", "cr 2 9 3 0"];
    for request in requests.into_iter().chain(["c minweight -2 5 x9 7 3 1 0", "c project 2 9 3"]) {
        for flags in [&["--infer"][..], &["--infer", "--reduce"], &["--presolve", "--reduce"]] {
            let filtered = transpre(flags, format!("{request}\n{input}"));
            assert!(!filtered.err.contains(":1:"), "{}", filtered.err);
            assert_eq!(projected_models(&filtered.out, &[2, 9, 3]), 7, "{request} {flags:?}");
        }
    }
    for prose in ["c max 2 9 3", "c max 2 of 9 0", "c r 2 9 3 0"] {
        let filtered = transpre(&["--presolve", "--json"], format!("{prose}\n{input}"));
        assert_eq!(filtered.json()["presolved"], "satisfiable");
    }
}

#[test]
fn the_highest_frozen_variable_occurs_in_a_clause() {
    let input = cnf(&partial_order(6, 0));
    assert_eq!(transpre(&["--infer", "--freeze", "30"], &input).out, "p cnf 200 1\n30 -30 0\n");
    let beyond = transpre(&["--infer", "--freeze", "150-999"], &input);
    assert_eq!(beyond.out, "p cnf 200 1\n200 -200 0\n");
}

#[test]
fn a_proof_is_refused_where_there_is_none_and_then_leaves_no_file() {
    let (folder, input) = (Folder::new(), cnf(&partial_order(6, 0)));
    let proof = folder.path("f.drat");
    let prove =
        |flags: &[&str], input: &str| transpre(&[flags, &["--proof", &proof]].concat(), input);
    prove(&["--infer"], "h 1 0\n2 -1 0\n").assert_error("WCNF cannot have a proof");
    prove(&["--presolve"], "(assert true)(check-sat)").assert_error("a proof needs a DIMACS file");
    prove(&["--infer", "--method", "dense"], &input).assert_error("cannot derive");
    prove(&["--infer"], &format!("{input}oops")).assert_error("oops");
    assert!(!std::path::Path::new(&proof).exists());
}

#[test]
fn kissats_proof_continues_ours() {
    if !installed("kissat") || !installed("rate") {
        return;
    }
    // Each of eight elements has one below it.
    let has_lower = |b: i32| (0..8).filter(|&a| a != b).map(|a| 1 + 8 * a + b).collect();
    let clauses = [partial_order(8, 0), (0..8).map(has_lower).collect()].concat();
    let folder = Folder::new();
    let path = folder.file("f.cnf", cnf(&clauses));
    let [ours, small, rest] = ["f.drat", "small.cnf", "rest.drat"].map(|name| folder.path(name));
    for flags in [&["--infer"][..], &["--infer", "--reduce"], &["--presolve"]] {
        let filtered = transpre(&[flags, &["--proof", &ours, "-o", &small, &path]].concat(), "");
        assert_eq!(filtered.code, Some(0));
        assert_eq!(run("kissat", &["--no-binary", "-f", &small, &rest], "").code, Some(20));
        let joined = [&ours, &rest].map(|part| std::fs::read_to_string(part).unwrap()).concat();
        let checked = run("rate", &[&path, &folder.file("joined.drat", joined)], "");
        assert!(checked.out.contains("s VERIFIED"), "{flags:?}: {}", checked.out);
    }
}

#[test]
fn only_the_plain_filter_misses_annotations() {
    let folder = Folder::new();
    let path = folder.file("f.cnf", cnf(&partial_order(8, 0)));
    assert!(transpre(&[&path], "").err.contains("nothing is made transitive"));
    let solved = transpre(&["solve", &path], "");
    assert_eq!((solved.code, &solved.err[..]), (Some(10), ""));
    assert_eq!(transpre(&["check", &path], solved.out).err, "");
    if installed("kissat") {
        assert_eq!(transpre(&["solve", "--solver", "kissat", &path], "").err, "");
    }
    let hint = transpre(&["solve"], "c same_a,b 1\np cnf 1 0\n").err;
    assert!(hint.contains("`--relation equality:same`") && !hint.contains("nothing"), "{hint}");
}
