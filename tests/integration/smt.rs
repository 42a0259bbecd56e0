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
        ("(declare-const n Int)(assert (< n 1))", "`<` is not in QF_UF"),
        ("(declare-const n Int)(assert (= (- n) 1))", "`-` is not in QF_UF"),
        (
            "(define-fun g () Int (+ 1 1))(define-const h Int g)(assert (= h 2))",
            "`h` needs `+`, which is not",
        ),
        ("(declare-const n Int)(assert (= n 1.0))", "argument 1 of `=` has the sort `Int`"),
        (
            "(set-logic QF_BV)(declare-const n (_ BitVec 8))(assert (= n n))",
            "`n` needs the sort `BitVec`, which is not in QF_UF, and the logic is QF_BV",
        ),
        ("(assert (= a (select a a)))", "`select` is not in QF_UF"),
        ("(assert (= #b1 #b0))", "the number `#b1` is not in QF_UF"),
        ("(assert (forall ((x U)) p))", "the quantifier `forall`"),
        (
            "(declare-datatype L ((nil) (cons (tail L))))(assert (= nil nil))",
            "a datatype with fields",
        ),
        ("(define-fun-rec g () Bool (not g))", "the command `define-fun-rec`"),
        ("(assert ((_ is a) a))", "`a` is not a member of an enumeration"),
        ("(assert (= ((as f Bool) a) a))", "the operand of `as` has the sort `U`"),
        ("(push 1)(pop 2)", "more levels are popped than pushed"),
        ("(push)(declare-const b U)(pop)(assert (= a b))", "`b` is not declared"),
        ("(reset)", "`reset` is not supported"),
        ("(check-sat)(check-sat)", "a second `check-sat`"),
        ("(check-sat)(check-sat-assuming (p))", "a second `check-sat-assuming`"),
        ("(exit)(check-sat)", "there is no `check-sat`"),
        ("(assert p)", "if it is whole, add that or use --relaxed"),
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
fn what_tools_write_is_read() {
    let start = "(declare-sort U)(declare-const a U)(declare-fun f (U) U)(declare-const x Real)";
    let three =
        "(declare-const u S)(declare-const v S)(declare-const w S)(assert (distinct u v w))";
    for (text, is_satisfiable) in [
        ("(assert (= x 2))(assert (not (= 2.00 x)))(check-sat)", false),
        ("(assert (= x 2))(assert (distinct x 20 0.2 (- 2)))(check-sat)", true),
        ("(assert (distinct ((as f U) a) (f a)))(check-sat)", false),
        ("(declare-const b (_ BitVec 1))(model-add c () Bool false)(check-sat)(pop)(exit)(", true),
        (&format!("(declare-datatype S ((on) (off))){three}(check-sat)"), false),
        (
            &format!("(push)(declare-datatype S ((on)))(pop)(declare-sort S){three}(check-sat)"),
            true,
        ),
        (
            "(set-option :global-declarations true)(push)(declare-const p Bool)(pop)(check-sat p)",
            true,
        ),
        ("(declare-fun if (U) U)(declare-sort Int 0)(assert (distinct (if a)))(check-sat)", true),
    ] {
        let solved = transpre(&["solve"], format!("{start}{text}"));
        assert_eq!((solved.verdict(), &solved.err[..]), (Some(is_satisfiable), ""), "{text}");
    }
    let late = transpre(&["solve"], "(check-sat)\n(assert false)");
    assert!(late.code == Some(10) && late.err.contains(":2: an `assert` after"), "{}", late.err);
    assert_eq!(transpre(&["solve", "--relaxed"], "(assert false)").code, Some(20));
    assert_eq!(transpre(&["translate", "--relaxed"], "(assert true)").code, Some(0));
}

/// Each of these is past the limit on pairs, if they are spelled out.
#[test]
fn cost_follows_the_job() {
    const SIZE: usize = 7000;
    let each = |item: &dyn Fn(usize) -> String| (0..SIZE).map(item).collect::<String>();
    let start = "(declare-sort U 0)(declare-const a U)(declare-const p Bool)(declare-fun f (U) U)"
        .to_string()
        + &each(&|at| format!("(declare-const x{at} U)"));
    let distinct = format!("(distinct {})", each(&|at| format!("x{at} ")));
    let chain = each(&|at| format!("(assert (or (= x{at} a) (= (f x{at}) a)))"));
    let folder = Folder::new();
    for (facts, is_satisfiable) in [
        (chain.clone(), true),
        (chain + "(assert (not (or (= (f a) a) (= (f x1) a) (= (f x1) (f a)))))", false),
        (format!("(assert {distinct})(assert (or {}))", each(&|at| format!("(= a x{at})"))), true),
        (format!("(assert (not {distinct}))"), true),
        (format!("(assert (xor (= (f a) a) {distinct}))"), true),
    ] {
        let (script, path) = (format!("{start}{facts}(check-sat)"), folder.path("large.smt2"));
        fs::write(&path, &script).unwrap();
        let solved = transpre(&["solve", &path], "");
        assert_eq!(solved.verdict(), Some(is_satisfiable), "{}", solved.err);
        assert_eq!(transpre(&["check", &path], &solved.out).verdict(), Some(is_satisfiable));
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
    let sorts = (1..40).map(|at| format!("(define-sort S{at} (X) (P (S{0} X) (S{0} X)))", at - 1));
    transpre(&[], format!("(declare-sort P 2)(define-sort S0 (X) X){}", sorts.collect::<String>()))
        .assert_error("the expansion of `define-sort` is past the limit of 20000000");
    for (count, message) in [(7000, "pairs for congruence is past"), (2000, "raise --max-clauses")]
    {
        let terms = (0..count)
            .map(|at| format!("(declare-const c{at} U)(assert (or (= c{at} a) (= (f c{at}) a)))"));
        transpre(&[], format!("{start}{}(check-sat)", terms.collect::<String>()))
            .assert_error(message);
    }
}
