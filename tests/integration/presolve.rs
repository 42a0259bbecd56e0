//! What `--presolve` writes and says.

use crate::common::{Folder, dimacs, fixture, transpre};
#[cfg(unix)]
use crate::common::{TRANSPRE, installed, run};
use crate::infer::partial_order;

/// A partial order on six elements, in which the first is below the second or the third.
fn order(more: &[Vec<i32>]) -> String {
    dimacs(&[], 36, &[&partial_order(6, 0), &[vec![2, 3]][..], more].concat())
}

/// Pigeons in holes beside an annotated triangle, which no short search decides.
fn pigeons() -> String {
    let (holes, first) = (11, 3);
    let sits = |pigeon: i32, hole: i32| first + 1 + pigeon * holes + hole;
    let mut clauses: Vec<Vec<i32>> =
        (0..=holes).map(|pigeon| (0..holes).map(|hole| sits(pigeon, hole)).collect()).collect();
    for (hole, pigeon) in (0..holes).flat_map(|hole| (0..=holes).map(move |it| (hole, it))) {
        clauses.extend((0..pigeon).map(|other| vec![-sits(pigeon, hole), -sits(other, hole)]));
    }
    clauses.extend([vec![1, 2, 3], vec![-1, -2, -3]]);
    format!("c e_a,b 1\nc e_b,c 2\nc e_a,c 3\n{}", dimacs(&[], 135, &clauses))
}

#[test]
fn a_file_without_a_relation_comes_out_as_it_is_with_no_search_and_no_warning() {
    let input = "p cnf 3 2\n1 2 3 0\n-1 -2 0\n";
    let ran = transpre(&["--presolve"], input);
    assert_eq!((&ran.out[..], &ran.err[..]), (input, ""));
    let json = transpre(&["--presolve", "--json"], input).json();
    assert!(json["presolved"] == "unchanged" && json.get("work").is_none());
}

#[test]
fn a_model_is_written_as_units_that_need_no_repair() {
    let (folder, input) = (Folder::new(), order(&[]));
    let ran = transpre(&["--presolve", "--json"], &input);
    assert!(
        ran.out
            .starts_with("c transpre has decided this formula: it is satisfiable\np cnf 36 36\n")
    );
    assert!(
        ran.json()["presolved"] == "satisfiable" && ran.count("work") <= ran.count("work_budget")
    );
    let (path, answer) = (folder.file("f.cnf", &input), transpre(&["solve"], &ran.out).out);
    for flags in [&["check", &path][..], &["check", "--presolve", &path]] {
        assert_eq!(transpre(flags, &answer).code, Some(0));
    }
}

#[test]
fn a_refutation_is_two_unit_clauses_even_if_the_encoding_is_past_the_limit() {
    let square = fixture("square.cnf");
    let ran = transpre(&["--presolve", "--max-clauses", "0", &square], "");
    assert_eq!(
        ran.out,
        "c transpre has decided this formula: it is unsatisfiable\np cnf 4 2\n1 0\n-1 0\n"
    );
    let script = "(declare-sort U 0)(declare-fun f (U) U)(declare-const a U)(declare-const b U)\
        (declare-const c U)(assert (or (= a b) (= a c)))\
        (assert (distinct (f a) (f b) (f c)))(check-sat)";
    // The second script is translated without a relation, and is searched all the same.
    for script in [
        script,
        "(declare-const p Bool)(declare-const q Bool)(assert (xor p q))(assert (= p q))(check-sat)",
    ] {
        let ran = transpre(&["--presolve", "--json", "--max-clauses", "0"], script);
        assert_eq!(ran.json()["presolved"], "unsatisfiable");
    }
}

#[test]
fn an_optimum_keeps_the_soft_clauses_and_so_its_cost() {
    let teams = fixture("teams.wcnf");
    let last_cost =
        |answer: String| answer.lines().rfind(|line| line.starts_with("o ")).map(String::from);
    let ran = transpre(&["--presolve", "--json", &teams], "");
    assert_eq!(ran.json()["presolved"], "satisfiable");
    let cost = last_cost(transpre(&["solve", &teams], "").out);
    assert!(cost.is_some());
    assert_eq!(last_cost(transpre(&["solve", "--format", "wcnf"], &ran.out).out), cost);
    let outside = transpre(&["solve", "--presolve", "--solver", "false", &teams], "");
    assert_eq!((outside.code, last_cost(outside.out)), (Some(30), cost));
}

#[test]
fn an_undecided_annotated_file_still_gets_its_clauses() {
    let ran = transpre(&["--presolve", "--json"], pigeons());
    assert_eq!(ran.json()["presolved"], "kept");
    // No pair is in its conflicts, so the search ends long before its limit.
    assert!(ran.count("conflicts") > 0 && 10 * ran.count("work") < ran.count("work_budget"));
    assert_eq!(ran.out, transpre(&[], pigeons()).out);
}

#[test]
#[cfg(unix)]
fn an_outside_solver_starts_only_if_the_search_has_not_decided() {
    let solve = |input: String| transpre(&["solve", "--presolve", "--solver", "false"], input);
    assert_eq!(solve(order(&[])).code, Some(10));
    assert_eq!(solve(order(&[vec![2], vec![7]])).code, Some(20));
    solve(pigeons()).assert_error("the solver `false`");
}

#[test]
fn a_request_for_a_count_keeps_every_model() {
    let input = format!("c t mc\n{}", order(&[]));
    let ran = transpre(&["--presolve"], &input);
    assert_eq!((ran.out, &ran.err[..]), (input, ""));
}

#[test]
fn flags_that_have_no_meaning_with_it_are_refused() {
    transpre(&["--presolve", "--compare"], order(&[])).assert_error("cannot be compared");
    transpre(&["solve", "--presolve", "--engine", "bdd"], order(&[])).assert_error("not with BDDs");
}

#[test]
#[cfg(unix)]
fn a_terminal_is_told_the_command_that_repairs_a_model() {
    if installed("script") {
        let folder = Folder::new();
        let path = folder.file("my file.cnf", order(&[]));
        let said = |flags: &str| {
            let command = format!("'{TRANSPRE}' {flags} '{path}' > /dev/null");
            run("script", &["-qec", &command, "/dev/null"], "").out
        };
        assert!(
            said("--infer --reduce")
                .contains(&format!("`transpre check --infer --reduce '{path}'`"))
        );
        assert_eq!(said("--presolve"), "");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_lack_of_memory_only_ends_the_search() {
    // The filter holds these clauses in a tenth of the limit, and the search would need all of it.
    let clauses: Vec<Vec<i32>> = (1..=400_000).map(|var| vec![var, var + 1, var + 2]).collect();
    let input = format!("c e_a,b 1\n{}", dimacs(&[], 400_002, &clauses));
    let outcome = |limit: &str| {
        let script =
            format!("ulimit -v {limit}; MALLOC_ARENA_MAX=1 exec \"$0\" --presolve -n --json");
        run("sh", &["-c", &script, TRANSPRE], &input).json()["presolved"].clone()
    };
    assert_eq!([outcome("unlimited"), outcome("200000")], ["satisfiable", "kept"]);
}

#[test]
fn an_undeclared_e_is_enforced_only_in_our_own_spellings() {
    let triangle = |spelling: &str| {
        let line = |a: &str, b: &str, var: &str| {
            format!("c {}\n", spelling.replace('A', a).replace('B', b).replace('V', var))
        };
        let header = line("1", "2", "1") + &line("2", "3", "2") + &line("1", "3", "3");
        header + "p cnf 3 3\n1 0\n2 0\n-3 0\n"
    };
    let outcome = |flags: &[&str], input: &str| {
        transpre(&[&["--presolve", "--json"], flags].concat(), input).json()["presolved"].clone()
    };
    for spelling in ["e_A,B V", "e_<A,B> V", "e_<\"x A\",\"x B\"> V", " e_xA,xB\tV "] {
        assert_eq!(outcome(&[], &triangle(spelling)), "unsatisfiable", "{spelling}");
    }
    let others = ["varname V e_{A,B}", "e_{A,B} V", "V e_A,B", "e(A,B) V", "e_A_B V", "E_A,B V"];
    for spelling in others.into_iter().chain(["e_A,B = V", "e_A,B V 0", "e_A,B V # x", "V |e_A,B|"])
    {
        let input = triangle(spelling);
        for flags in [&["--presolve"][..], &["solve", "--presolve"]] {
            let refused = transpre(flags, &input);
            refused.assert_error(":1: `e` may not mean equality");
            refused.assert_error("`--relation equality:e` or `--relation none:e`");
        }
        assert_eq!(outcome(&["--relation", "none:e"], &input), "unchanged");
        assert_eq!(outcome(&["--relation", "equality:e"], &input), "unsatisfiable");
        let declared = input.replace("p cnf", "c relation equality e\np cnf");
        assert_eq!(outcome(&[], &declared), "unsatisfiable");
        assert_eq!(transpre(&["solve"], &input).code, Some(20));
    }
}

#[test]
fn an_assumption_is_a_comment_unless_the_file_has_a_graph() {
    for input in ["c assume -1 0\np cnf 1 1\n1 0\n", "p cnf 1 1\n1 0\nc assume -1 0 7\n"] {
        let ran = transpre(&["--presolve"], input);
        assert_eq!((&ran.out[..], &ran.err[..]), (input, ""));
        assert_eq!(transpre(&["solve", "--presolve"], input).code, Some(10));
    }
    let (graph, assume) = ("c graph 2\nc arc 1 0 1\nc endgraph\n", "c assume -1 0\n");
    for lines in [[graph, assume].concat(), [assume, graph].concat()] {
        let solve =
            |flags: &[&str], input| transpre(&[&["solve", "--presolve"], flags].concat(), input);
        assert_eq!(solve(&[], format!("p cnf 1 1\n{lines}1 0\n")).code, Some(20));
        assert_eq!(solve(&["--relaxed"], format!("p cnf 1 1\n1 0\n{lines}")).code, Some(20));
    }
}

#[test]
fn no_step_that_refutes_a_formula_writes_the_empty_clause() {
    let square = std::fs::read_to_string(fixture("square.cnf")).unwrap();
    let cycle = order(&[vec![2], vec![9], vec![13]]);
    let gaps = "c e_a,a 900000\np cnf 900000 2\n-900000 0\n900000 0\n";
    let weighted = "c e_a,b 1\nc e_b,c 2\nc e_a,c 3\nh 1 0\nh 2 0\nh -3 0\n4 1 0\n";
    let script =
        "(declare-const p Bool)(declare-const q Bool)(assert (xor p q))(assert false)(check-sat)";
    for input in [&square, &cycle, gaps, weighted, script] {
        for flags in [&["--reduce"][..], &["--infer"], &["--infer", "--reduce"], &["--presolve"]] {
            let output = transpre(flags, input).out;
            let is_empty_clause = |line: &str| line == "0" || line == "h 0";
            assert!(
                !output.lines().any(is_empty_clause) || output.contains("p cnf 0 1"),
                "{output}"
            );
            assert_eq!(transpre(&["solve"], &output).code, Some(20), "{flags:?}: {output}");
        }
    }
}

#[test]
fn a_decided_problem_is_planned_only_for_its_statistics() {
    let input = std::fs::read(fixture("pentagon.cnf")).unwrap();
    let mut options = transpre::Options::default();
    options.presolve = true;
    let planned =
        |options: &_| transpre::filter(&input[..], std::io::sink(), options).unwrap().added.edges;
    assert!(planned(&options) > 0);
    options.measure = false;
    assert_eq!(planned(&options), 0);
    assert!(transpre(&["--presolve", "--json"], &input).count("edges") > 0);
}

/// The clauses against cycles of three in a total order, for the triples that are `wanted`. Its
/// variables come after the `first`.
fn total_order(size: i32, first: i32, wanted: impl Fn([i32; 3]) -> bool) -> Vec<Vec<i32>> {
    let before = |a: i32, b: i32| first + b * (b - 1) / 2 + a + 1;
    let triples = (0..size).flat_map(|c| (0..c).flat_map(move |b| (0..b).map(move |a| [a, b, c])));
    let cycles = triples
        .filter(|&it| wanted(it))
        .map(|[a, b, c]| [before(a, b), before(b, c), -before(a, c)]);
    cycles.flat_map(|cycle| [cycle.to_vec(), cycle.map(|lit| -lit).to_vec()]).collect()
}

fn spans_three_groups([a, b, c]: [i32; 3]) -> bool {
    a % 3 != b % 3 && b % 3 != c % 3 && a % 3 != c % 3
}

#[test]
fn a_loop_that_lacks_triples_is_searched_and_explained() {
    let input = dimacs(&[], 1770, &total_order(60, 0, spans_three_groups));
    let json = transpre(&["--presolve", "--json"], &input).json();
    assert!(json["presolved"] == "satisfiable" && json["inferred_clauses"] == 0);
    assert!(transpre(&["--infer"], &input).err.contains("leave out some triples"));
    // Three dice with three faces each are too few for the sample.
    let less = |a: i32, b: i32| 9 * a + b + 1;
    let triples = (0..729).map(|cell| [cell / 81, cell / 9 % 9, cell % 9]);
    let triangles = triples
        .filter(|&it| spans_three_groups(it))
        .map(|[a, b, c]| vec![-less(a, b), -less(b, c), less(a, c)]);
    let small = dimacs(&[], 81, &Vec::from_iter(triangles));
    assert!(transpre(&["--infer"], small).err.contains("leave out some triples"));
}

#[test]
fn a_complete_loop_is_found_beside_a_larger_one_that_lacks_triples() {
    let partial = total_order(60, 0, |[a, b, c]| (a + 2 * b + 3 * c) % 4 > 0);
    let input = dimacs(&[], 1770 + 435, &[partial, total_order(30, 1770, |_| true)].concat());
    assert_eq!(transpre(&["--infer", "--json", "-n"], &input).count("inferred_elements"), 30);
}

#[test]
fn the_solver_looks_for_a_small_loop_only_if_the_search_takes_long() {
    let mut clauses = total_order(16, 0, |_| true);
    clauses.extend((200..20_000).map(|var| vec![var, -var - 1]));
    let easy = transpre(&["solve", "--json"], dimacs(&[], 20_000, &clauses));
    assert_eq!((easy.code, easy.count("loop_clauses")), (Some(10), 0));
    let sits = |pigeon: i32, hole: i32| 121 + 8 * pigeon + hole;
    for pigeon in 0..9 {
        clauses.push((0..8).map(|hole| sits(pigeon, hole)).collect());
        let rivals = (0..8).flat_map(|hole| (0..pigeon).map(move |other| (hole, other)));
        clauses.extend(rivals.map(|(hole, other)| vec![-sits(pigeon, hole), -sits(other, hole)]));
    }
    let hard = transpre(&["solve", "--json"], dimacs(&[], 20_000, &clauses));
    assert_eq!((hard.code, hard.count("loop_clauses")), (Some(20), 2 * 560));
}
