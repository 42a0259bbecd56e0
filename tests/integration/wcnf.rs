//! WCNF on the command line, against MaxSAT solvers.

use std::fs;

use crate::common::{Folder, Run, installed, run, transpre};
use transpre::REJECTED;

const SQUARE: &str = "c e_a,b 1\nc e_b,c 2\nc e_c,d 3\nc e_a,d 4\n";
/// Without transitivity it costs nothing, and with it 3.
const SOFT: &str = "5 1 0\n6 2 0\n3 3 0\n4 -4 0\n7 9 0\n";
const ADDED: [&str; 6] = ["-1 -4 10", "-1 4 -10", "1 -4 -10", "-2 -10 3", "-2 10 -3", "2 -10 -3"];

fn added(weight: &str) -> String {
    ADDED.map(|clause| format!("{weight} {clause} 0\n")).concat()
}

/// The three forms, each with what the filter makes of it.
fn forms() -> [(String, String); 3] {
    let top = i64::MAX.to_string();
    [
        (format!("{SQUARE}{SOFT}h 1 9 0\n"), format!("{SOFT}h 1 9 0\n{}", added("h"))),
        (
            format!("{SQUARE}p wcnf 9 6 {top}\n{SOFT}{top} 1 9 0\n"),
            format!("p wcnf 10 12 {top}\n{SOFT}{top} 1 9 0\n{}", added(&top)),
        ),
        (format!("{SQUARE}p wcnf 9 5\n{SOFT}"), format!("p wcnf 10 11 26\n{SOFT}{}", added("26"))),
    ]
}

fn rc2(formula: &str) -> Option<Run> {
    installed("rc2.py").then(|| run("rc2.py", &["-vv", &Folder::new().file("f.wcnf", formula)], ""))
}

#[test]
fn each_form_keeps_its_form_and_gets_hard_clauses() {
    let folder = Folder::new();
    for (input, output) in forms() {
        let untidy = input.replace(" 0\n", "\t0 \r\n").replace("3 3", "03\n3");
        for (flags, input) in
            [(&[][..], &input), (&["--relaxed"], &input), (&["--infer"], &input), (&[], &untidy)]
        {
            let filtered = transpre(flags, input);
            assert_eq!((&filtered.out, &filtered.err[..]), (&output, ""), "{flags:?}");
        }
        let mapped = transpre(&["--json", "--map", &folder.path("map")], &input);
        assert_eq!((mapped.count("input_variables"), mapped.count("output_variables")), (9, 10));
        assert!(
            mapped.out == output
                && fs::read_to_string(folder.path("map")).unwrap().ends_with(" 10\n")
        );

        let path = folder.file("f.wcnf", &input);
        for flags in [&[][..], &["--reduce"]] {
            let Some(answer) = rc2(&transpre(&[flags, &[&path]].concat(), "").out) else {
                continue;
            };
            let checked = transpre(&[&["check"], flags, &[&path]].concat(), answer.out);
            assert!(checked.out.contains("\no 3\ns OPTIMUM FOUND\n"), "{}", checked.err);
        }
        let solved = transpre(&["solve", &path], "");
        assert!(solved.code == Some(30) && solved.out.contains("o 3\ns OPTIMUM FOUND\nv 1100"));
        assert!(transpre(&["check", &path], solved.out).out.contains("\no 3\ns OPTIMUM FOUND\n"));
    }
}

#[test]
fn weights_have_64_bits() {
    let (top, heavy) = (u64::MAX, u64::MAX - 1);
    let clauses = format!("{heavy} 1 0\n{heavy} 2 0\n{top} -1 0\n{top} -2 0\n");
    let input = format!("c e_1,1 3\np wcnf 3 4 {top}\n{clauses}");
    assert_eq!(transpre(&[], &input).out, format!("p wcnf 3 5 {top}\n{clauses}{top} 3 0\n"));
    let checked = transpre(&["check", &Folder::new().file("f", &input)], "v 001").out;
    assert!(checked.starts_with(&format!("o {}\n", 2 * u128::from(heavy))), "{checked}");
}

#[test]
fn a_name_or_a_flag_tells_what_the_content_cannot() {
    let (folder, input) = (Folder::new(), format!("{SQUARE}{SOFT}"));
    let expected = format!("{SOFT}{}", added("h"));
    assert_eq!(transpre(&["--format", "wcnf"], &input).out, expected);
    assert_eq!(transpre(&["--relaxed", &folder.file("f.WCNF.txt", &input)], "").out, expected);
    transpre(&[], &input).assert_error("if this is WCNF, say so with --format wcnf");
    assert!(
        transpre(&["--relaxed"], &input).err.contains(":5: there is no `p` line, and the first")
    );
    let heavy = input.replace("5 1 0", "50 1 0");
    transpre(&["--relaxed"], &heavy).assert_error("--format cnf or --format wcnf");
    assert!(transpre(&["--relaxed", "--format", "cnf"], &heavy).out.starts_with("p cnf 51 11\n"));
}

#[test]
fn no_solver_reports_a_cost_after_an_error() {
    let lines = "1 1 0\n".repeat(50_000);
    for (start, end, message) in [
        ("h 1 0\n", "-1 2 0\n", "`-1` is not a weight"),
        ("h 1 0\n", "18446744073709551616 1 0\n", "is not a weight"),
        ("h 1 0\n", "1.5 1 0\n", "`1.5` is not a weight"),
        ("h 1 0\n", "7 1", "the input ends inside clause 50002"),
        ("h 1 0\n", "p wcnf 1 1 1\n", "a `p` line after clauses of WCNF"),
        ("p wcnf 1 50001 9\n", "h 1 0\n", "`h` is not a weight"),
        ("p wcnf 1 50001 9\n", "9 2 0\n", "variable 2 is above the 1"),
        ("p wcnf 1 50000 9\n", "9 1 0\n", "too many clauses"),
        ("p wcnf 1 50000 0\n", "", "is not `p wcnf VARIABLES CLAUSES TOP`"),
        ("p wcnf 1 50001\n", "18446744073709551615 1 0\n", "the sum of the weights"),
        ("", "", "no `p cnf VARIABLES CLAUSES` line"),
    ] {
        let failed = transpre(&[], [start, &lines, end].concat());
        failed.assert_error(message);
        assert!(failed.out.ends_with(REJECTED));
        let clasp = installed("clasp").then(|| run("clasp", &[], &failed.out));
        for answer in rc2(&failed.out).into_iter().chain(clasp) {
            assert!(!answer.out.lines().any(|line| line.starts_with("o ")), "{}", answer.out);
        }
    }
}

#[test]
fn check_recomputes_the_cost_of_either_style_of_model() {
    let folder = Folder::new();
    let path = folder.file("f.wcnf", &forms()[0].0);
    let check = |answer: &str| transpre(&["check", &path], answer);
    for answer in [
        "o 3\ns OPTIMUM FOUND\nv 1100000011\n",
        "s OPTIMUM FOUND\no 3\nv 1 2 -3\nv -4 9 10\n",
        "o 21\nv 000000000\no 3\nv 110000001\ns OPTIMUM FOUND\n",
        "v -1 -2 9 0\no 14\nv 1 2 -3 -4 9 0\no 3\ns OPTIMUM FOUND\n",
    ] {
        assert!(
            check(answer).out.contains("o 3\ns OPTIMUM FOUND\nv 1 2 -3 -4 -5 -6 -7 -8 9 0\n"),
            "{answer}"
        );
    }
    assert!(check("s SATISFIABLE\nv 111100000\n").out.starts_with("o 11\ns SATISFIABLE\n"));
    check("o 2\ns SATISFIABLE\nv 110000001\n").assert_error("costs 2, but it costs 3");
    check("o 4\ns OPTIMUM FOUND\nv 110000001\n").assert_error("costs 4, but it costs 3");
    check("o 0\ns OPTIMUM FOUND\nv 111000001\n").assert_error("not transitive");
    check("s SATISFIABLE\nv 000000000\n").assert_error("clause 6 false");
}

#[test]
fn check_takes_bits_with_blanks_and_tells_them_from_literals_by_the_cost() {
    let folder = Folder::new();
    let path = folder.file("f.wcnf", "h 1 2 0\n1 -1 0\n2 -2 0\n4 -3 0\n");
    let check = |answer: &str| transpre(&["check", &path], format!("s SATISFIABLE\n{answer}\n"));
    for (answer, model) in [
        ("o 1\nv 1 0 0", "1 -2 -3"),
        ("o 6\nv 0\t1 1 ", "-1 2 3"),
        ("v 0 1\nv 1", "-1 2 3"),
        ("v 10 1", "1 -2 3"),
        ("o 3\nv 1 1 0", "1 2 -3"),
        ("v 1 1 0", "1 2 -3"),
        ("o 1\nv 1 1 0", "1 -2 -3"),
        ("v 1 0", "1 -2 -3"),
        ("v 3 -2\nv 1 0", "1 -2 3"),
    ] {
        let checked = check(answer);
        assert!(checked.out.contains(&format!("\nv {model} 0\n")), "{answer}: {}", checked.err);
    }
    check("o 2\nv 1 1 0").assert_error("costs 2, but it costs 3");
    check("v 0 0 1").assert_error("clause 1 false");
}

#[test]
fn a_negative_weight_is_refused_with_what_to_write() {
    for input in ["h 1 0\n-3 1 0\n", "p wcnf 1 2 9\n9 1 0\n-3 1 0\n", "h 1 0\n-2.5 1 0\n"] {
        transpre(&[], input).assert_error("write `3 -1 0`");
    }
}

#[test]
fn a_whole_weight_may_have_a_point() {
    for (input, output) in forms() {
        assert_eq!(
            transpre(&[], input.replace("\n5 1", "\n5.0 1").replace("7 9", "7.00 9")).out,
            output
        );
    }
    for flags in [&[][..], &["--relaxed"]] {
        assert_eq!(transpre(flags, "8.0 1 0\n2 1 0\n").out, "8 1 0\n2 1 0\n");
        assert_eq!(transpre(flags, "2 1 0\n8.0 1 0\n").out, "2 1 0\n8 1 0\n");
        for input in ["0.75 1 0\n", "2 1 0\n0.75 1 0\n", "p wcnf 1 1 9.0\n1e-2 1 0\n"] {
            transpre(flags, input).assert_error("scale all weights");
        }
    }
    transpre(&["--relaxed", "--format", "cnf"], "2 1 0\n8.0 0\n").assert_error("not a literal");
}

/// The best model is `-1 2 -3`, at a cost of 2.
const TRIANGLE: &str = "c e_a,b 1\nc e_b,c 2\nc e_a,c 3\np wcnf 3 3 9\n2 1 0\n5 2 0\n4 -3 0\n";

#[test]
fn check_takes_the_model_that_was_given_and_no_other() {
    let folder = Folder::new();
    let path = folder.file("f.wcnf", TRIANGLE);
    let check = |answer: &str| transpre(&["check", &path], answer);
    let z3 = "sat\n(define-fun k!2 () Bool\n  true)\n(define-fun k!3 () Bool false)\n\
        (define-fun k!1 () Bool\n  false)\n   2\n";
    let mut answers = Vec::from(
        [
            z3,
            "o 2\ns UNKNOWN\nv -1 2 -3\n",
            "o 4\nv 111\no 2\nv 010\no 1\ns UNKNOWN\n",
            "o 2\ns OPTIMUM FOUND\nv 01\nv 0\n",
            "v 0\nv 1\nv 0\nv 111\ns SATISFIABLE\n",
            "s OPTIMUM FOUND\no 2\nv -1 2 -3\nv 1 2 3\n",
            "s OPTIMUM FOUND\no 2\nv 010\no 4\nv 111\n",
            "v 1 2 3\nv -1 2\nv -3\ns SATISFIABLE\n",
        ]
        .map(String::from),
    );
    let filtered = folder.file("out.wcnf", transpre(&[&path], "").out);
    answers.extend(installed("z3").then(|| run("z3", &["-model", &filtered], "").out));
    for flags in [&["-vv"][..], &["-vv", "--vnew"]].into_iter().filter(|_| installed("rc2.py")) {
        answers.push(run("rc2.py", &[flags, &["-e", "2", &filtered]].concat(), "").out);
    }
    for answer in answers {
        let checked = check(&answer);
        assert!(
            checked.out.contains("o 2\ns ") && checked.out.contains("\nv -1 2 -3 0\n"),
            "{answer}"
        );
    }
    for answer in ["sat\n   2\n", "sat\n   0\n", "s SATISFIABLE\n7 0\n"] {
        check(answer).assert_error("has no model");
    }
    for answer in ["s SATISFIABLE\nv\n", "s UNKNOWN\nv 01\n", "s OPTIMUM FOUND\nv -1 2\n"] {
        check(answer).assert_error("cut off");
    }
    check("2\n").assert_error("no verdict");
    check("o 2\ns UNKNOWN\n").assert_error("UNKNOWN");
    check("sat\n(define-fun a () U U!val!0)").assert_error(":2: this is an SMT-LIB model");
}

#[test]
fn the_best_model_so_far_is_repaired_under_reduce() {
    let folder = Folder::new();
    let path = folder.file("f.wcnf", TRIANGLE.replace("4 -3", "4 3"));
    let answer = "o 4\ns UNKNOWN\nv 1 2 -3\n";
    transpre(&["check", &path], answer).assert_error("not transitive");
    let repaired = transpre(&["check", "--reduce", &path], answer).out;
    assert!(repaired.starts_with("o 0\ns SATISFIABLE\nv 1 2 3 0\n"), "{repaired}");
}
