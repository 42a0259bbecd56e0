//! SMT-LIB on the command line.

use std::fs;

use crate::common::{Folder, fixture, installed, run, solvers, transpre};
use transpre::REJECTED;

fn example() -> String {
    fs::read_to_string(fixture("congruence.smt2")).unwrap()
}

#[test]
fn every_command_takes_a_script() {
    let (folder, path) = (Folder::new(), fixture("congruence.smt2"));
    let classes = "c class a (f (f a)) (f (f (f (f a))))\nc class (f a) (f (f (f a)))\n";
    let solved = transpre(&["solve", "--classes", &path], "");
    assert!(solved.code == Some(10) && solved.out.ends_with(classes), "{}", solved.out);
    assert!(fs::read_to_string(fixture("../docs/formats.md")).unwrap().contains(classes));
    let odd = example().replace("(twice (twice a))", "(f (twice a))");
    for solver in solvers().into_iter().filter(|&it| it != "minisat") {
        let answer = run(solver, &[], transpre(&[&path], "").out).out;
        assert!(transpre(&["check", &path], answer).out.ends_with(classes), "{solver}");
        assert_eq!(run(solver, &[], transpre(&[], &odd).out).verdict(), Some(false));
        assert_eq!(transpre(&["solve", "--solver", solver, &path], "").code, Some(10));
    }
    let translated = transpre(&["translate"], &odd).out;
    assert!(translated.contains("\"(f (f a))\""), "{translated}");
    assert_eq!(transpre(&["solve"], &translated).code, Some(20));
    transpre(&["solve", "--proof", &folder.path("proof"), &path], "").assert_error("translate");
    transpre(&["--relation", "none:e", &path], "").assert_error("SMT-LIB has no annotations");
}

#[test]
fn a_script_may_be_kept_in_any_way() {
    let expected = transpre(&[], example()).out;
    let decorated = example().replace("(distinct (f a) a)", "(! (distinct (f a) a) :k (v) :named n)").replace(
        "(check-sat)",
        "(set-info :source |a ) ;\n(|)(set-option :x \"a \"\" )\")(check-sat)(get-value ((f a)))(exit)",
    );
    for input in [format!("\u{feff}\r\n {}", example().replace('\n', "\r\n")), decorated] {
        assert_eq!(transpre(&[], input).out, expected);
    }
    if installed("xz") {
        assert_eq!(transpre(&[], run("xz", &[], example()).bytes).out, expected);
    }
}

#[test]
fn the_map_and_the_classes_speak_of_the_users_symbols() {
    let input = "(declare-sort U 0)(declare-const |x, y| U)(declare-const 1st U)"
        .replace("1st", "|1|")
        + "(declare-fun p (U) Bool)(declare-const q Bool)\
           (assert (or (= |x, y| |1|) (p |1|)))(assert (xor (p |1|) (and q (p |x, y|))))(check-sat)";
    let map = transpre(&["-n", "--map", "-"], &input).out;
    assert!(map.contains("\"x, y\"") && map.contains("\"(p |1|)\",\"true\""), "{map}");
    let classes = transpre(&["solve", "--classes"], &input).out;
    assert!(classes.contains("|x, y|") && classes.contains("c class false"), "{classes}");
}

#[test]
fn what_is_not_read_is_refused_by_name_and_line() {
    let start =
        "(declare-sort U 0)(declare-const a U)\n(declare-fun f (U) U)(declare-const p Bool)\n";
    for (text, message) in [
        ("(declare-const n Int)", "the sort `Int` is not in QF_UF"),
        (
            "(set-logic QF_BV)(declare-const n (_ BitVec 8))",
            "`BitVec` is not in QF_UF, and the logic is QF_BV",
        ),
        ("(assert (= a (select a a)))", "`select` is not in QF_UF"),
        ("(assert (= 1 2))", "the number `1` is not in QF_UF"),
        ("(assert (forall ((x U)) p))", "the quantifier `forall`"),
        ("(declare-datatypes () ())", "the command `declare-datatypes`"),
        ("(push 1)", "`push` is not supported"),
        ("(check-sat-assuming (p))", "`check-sat-assuming` is not supported"),
        ("(check-sat)(check-sat)", "a second `check-sat`"),
        ("(check-sat)(exit)(assert p)", "an `assert` after the `check-sat`"),
        ("(assert p)", "there is no `check-sat`"),
        ("(assert (= a p))", "argument 2 of `=` has the sort `Bool`, not `U`"),
        ("(assert (= a (f p)))", "argument 1 of `f` has the sort `Bool`, not `U`"),
        ("(assert a)", "an assertion has the sort `U`, not `Bool`"),
        ("(define-fun g ((x U)) Bool x)", "the body of `g` has the sort `U`"),
        ("(assert (= a (f a a)))", "`f` takes 1 argument(s), not 2"),
        ("(assert (= a f))", "`f` lacks its arguments"),
        ("(assert (let ((x p)) x))(assert x)", "`x` is not declared"),
        ("(declare-const a U)", "`a` is declared twice"),
        ("(assert (and p", "the input ends where a term should be"),
        ("(assert |p)", "this `|` is never closed"),
        ("(assert p p)", "expected `)`, not `p`"),
    ] {
        for command in [&[][..], &["translate"]] {
            let refused = transpre(command, format!("{start}{text}"));
            refused.assert_error(message);
            refused.assert_error("<stdin>:3: ");
            assert!(refused.out.ends_with(REJECTED));
        }
    }
}

#[test]
fn depth_is_no_limit() {
    const DEPTH: usize = 100_000;
    let start = "(declare-sort U 0)(declare-const a U)(declare-const b U)(declare-fun f (U) U)\
        (declare-const p Bool)(declare-const q Bool)";
    let nested =
        |open: &str, inside: &str| format!("{}{inside}{}", open.repeat(DEPTH), ")".repeat(DEPTH));
    for assertion in [
        nested("(xor q ", "p"),
        nested("(or (= a b) (and q ", "p") + &")".repeat(DEPTH),
        nested("(let ((p (not p)) (a (f a))) ", "p"),
        format!("(distinct b {})", nested("(f ", "a")),
        format!("(distinct b {})", nested("(ite q b ", "a")),
    ] {
        let solved =
            transpre(&["solve", "--classes"], format!("{start}(assert {assertion})(check-sat)"));
        assert_eq!(solved.code, Some(10), "{}", solved.err);
    }
    transpre(&[], format!("(declare-sort S 1)(declare-const a {})", nested("(S ", "Bool")))
        .assert_error("the nesting of a sort is past the limit of 100");
}

#[test]
fn what_would_blow_up_is_refused() {
    let start = "(declare-sort U 0)(declare-const a U)(declare-fun f (U) U)";
    let wide = format!("(declare-fun g ({}) U)", "U ".repeat(1000));
    let doubling =
        (1..60).map(|at| format!("(define-fun d{at} ((x U)) U (d{0} (d{0} x)))", at - 1));
    let first = format!("(define-fun d0 ((x U)) U (g {}))", "x ".repeat(1000));
    transpre(&[], format!("{start}{wide}{first}{}(check-sat)", doubling.collect::<String>()))
        .assert_error("the expansion of `define-fun` is past the limit of 20000000");
    let terms = (0..7000)
        .map(|at| format!("(declare-const c{at} U)(assert (or (= c{at} a) (= (f c{at}) a)))"));
    transpre(&[], format!("{start}{}(check-sat)", terms.collect::<String>()))
        .assert_error("the number of pairs for congruence is past the limit of 20000000");
}
