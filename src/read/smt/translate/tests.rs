use fastrand::Rng;

use crate::base::options::Thresholds;
use crate::testing::outside;
use crate::{Options, Presolved, Problem, SolveOptions, Verdict};

const DECLARATIONS: &str = "(declare-sort U 0)(define-sort Same (X) X)(declare-sort V 0)\n\
    (declare-fun f (U) U)(declare-fun |g h| (U (Same U)) U)(declare-fun k (Bool U) V)\n\
    (declare-fun p (U) Bool)(declare-fun r (U U) Bool)(declare-const v V)\n\
    (declare-const a U)(declare-const |b| U)(declare-const |1| U)(declare-const x Bool)\n\
    (declare-const y Bool)(declare-const e0 U)(declare-const e1 U)(declare-const e2 U)\n\
    (define-fun m ((a U) (z Bool)) U (ite z (f a) a))(define-fun n ((u U)) Bool (= (m u x) u))\n";

struct Writer<'a> {
    rng: Rng,
    /// The constants to choose from. `?0` and `?1` stand for values.
    leaves: &'a [&'a str],
}

impl Writer<'_> {
    fn term(&mut self, depth: u32) -> String {
        let below = depth.saturating_sub(1);
        match self.rng.u8(..if depth == 0 { 1 } else { 10 }) {
            0..4 => self.leaves[self.rng.usize(..self.leaves.len())].into(),
            4..6 => format!("(f {})", self.term(below)),
            6..8 => format!("(|g h| {} {})", self.term(below), self.term(below)),
            8 => format!("(ite {} {} {})", self.formula(below), self.term(below), self.term(below)),
            _ => format!("(m {} {})", self.term(below), self.formula(below)),
        }
    }

    fn formula(&mut self, depth: u32) -> String {
        let (below, choice) =
            (depth.saturating_sub(1), self.rng.u8(..if depth == 0 { 8 } else { 20 }));
        let [s, t, u] =
            [(); 3].map(|()| self.term(if choice < 12 { below + 1 } else { 0 }.min(depth)));
        let [a, b, c] =
            [(); 3].map(|()| if choice >= 11 { self.formula(below) } else { "y".into() });
        let atom = match choice {
            0..4 => format!("(= {s} {t})"),
            4 => format!("(p {s})"),
            5 => format!("(r {s} {t})"),
            6 => ["x", "y", "true"][self.rng.usize(..3)].into(),
            7 => format!("(n {s})"),
            8 => format!("(distinct {s} {t} {u})"),
            9 => format!("(= {s} {t} {u})"),
            10 => format!("(= (k x {s}) v)"),
            11 => format!("(= (k {a} {s}) (k {b} {t}))"),
            12 => format!("(and {a} {b})"),
            13 | 14 => format!("(or {a} {b} {c})"),
            15 => format!("(=> {a} {b} {c})"),
            16 => format!("(xor {a} {b} {c})"),
            17 => format!("(= {a} {b})"),
            18 => format!("(ite {a} {b} {c})"),
            _ => format!("(let ((a {s}) (b a) (x {a})) {b})"),
        };
        if self.rng.bool() { format!("(not {atom})") } else { atom }
    }
}

/// By the seed: free, symmetric, nearly symmetric or partly confined.
fn script(seed: u64) -> String {
    let (shape, mut facts) = (seed % 4, Vec::new());
    let leaves: &[&str] =
        if shape == 0 { &["a", "b", "|1|"] } else { &["?0", "?1", "?0", "?1", "a", "b"] };
    let mut writer = Writer { rng: Rng::with_seed(seed), leaves };
    for _ in 0..writer.rng.usize(if shape == 0 { 4..16 } else { 1..5 }) {
        let (depth, constant) = (writer.rng.u32(1..3), ["a", "b"][writer.rng.usize(..2)]);
        facts.push(match writer.rng.u8(..12) {
            0 if shape != 1 => format!("(= {constant} {})", writer.term(2)),
            1 if shape != 1 => format!("(= x {})", writer.formula(1)),
            _ => writer.formula(depth),
        });
    }
    if shape > 0 {
        let confined = ["a", "b", "(f ?0)", "(|g h| ?0 ?0)", "(|g h| ?0 ?1)", "|1|"];
        // With one constant, or as many as values, the order of values reaches into a table.
        let confined =
            confined.into_iter().take(5 + writer.rng.usize(..2)).skip(writer.rng.usize(..3));
        facts.extend(
            confined.map(|term| format!("(or (= {term} e0) (or (= e1 {term}) (= {term} e2)))")),
        );
        let pairs = [(0, 1), (1, 0), (0, 2), (2, 0), (1, 2), (2, 1)];
        let instances = |fact: &String| {
            pairs.map(|(i, j)| fact.replace("?0", &format!("e{i}")).replace("?1", &format!("e{j}")))
        };
        facts = facts.iter().flat_map(instances).collect();
        facts.sort();
        facts.dedup();
        writer.rng.shuffle(&mut facts);
        facts.truncate(facts.len() - [0, 0, 1, facts.len() / 3][shape as usize]);
        facts.push(
            ["(distinct e0 e1 e2)", "(not (or (= e0 e1) (= e1 e2) (= e0 e2)))"]
                [writer.rng.usize(..2)]
            .into(),
        );
    }
    let assertions: String = facts.iter().map(|fact| format!("(assert {fact})\n")).collect();
    format!("(set-logic QF_UF)\n{DECLARATIONS}{assertions}(check-sat)\n")
}

/// One small formula that is needed both ways, and whose value only the search finds.
fn two_sided(seed: u64) -> String {
    let mut writer = Writer { rng: Rng::with_seed(seed), leaves: &["a", "b", "|1|"] };
    let [first, second] = [1, 0].map(|depth| writer.formula(depth));
    format!(
        "(set-logic QF_UF)\n{DECLARATIONS}(assert (xor (p e0) {first}))(assert (p e0))(assert {second})(check-sat)\n"
    )
}

/// A script in another dress: over numbers, over an enumeration, or with z3's words and a stack.
fn dressed(seed: u64) -> String {
    let (script, mut rng) = (script(seed / 3 * 4), Rng::with_seed(seed));
    let mut choose = |text: &str, old: &str, new: &[&str]| -> String {
        let mut parts = text.split(old);
        let first = parts.next().unwrap().to_string();
        parts.fold(first, |all, part| all + new[rng.usize(..new.len())] + part)
    };
    let undeclared = script.replace("(declare-const |1| U)", "");
    match seed % 3 {
        0 => {
            let (sort, numbers) = match seed % 2 {
                0 => ("Int", ["1", "(- 1)", "0", "(- 0)", "10"]),
                _ => ("Real", ["1.0", "1.00", "10.0", "0.10", "(- 1.0)"]),
            };
            choose(&undeclared, "|1|", &numbers)
                .replace("(declare-sort U 0)", &format!("(define-sort U () {sort})"))
        }
        1 => {
            let sort = match seed % 2 {
                0 => "(declare-datatypes ((U 0)) (((red) (green) (blue))))",
                _ => "(declare-datatypes () ((U red green)))",
            };
            let tested = choose(&undeclared, "(p ", &["(p ", "((_ is red) ", "(is-green "]);
            choose(&tested, "|1|", &["red", "green", "e0", "e1"])
                .replace("(declare-sort U 0)", sort)
        }
        _ => {
            let words = choose(&script, "(and ", &["(and and ", "(implies ", "(iff "]);
            let stack = [
                "(assert ",
                "(assert ",
                "(push 2)(declare-const w U)(assert or)(pop)(pop 1)(assert ",
            ];
            let query = "(push)(check-sat-assuming (x (not y)))(pop)";
            choose(&words, "(assert ", &stack)
                .replace("(ite ", "(if ")
                .replace("(check-sat)", query)
        }
    }
}

fn read(input: &[u8]) -> Problem {
    Problem::read(input, &Options::default(), &()).unwrap()
}

/// With congruence on demand, colours and witnesses, however small the script is.
fn read_as_large(script: &str) -> Problem {
    let source = crate::read::input::ScriptText { text: script.into(), first_line: 1 };
    super::translate(crate::read::smt::parse::parse(&source, false, &()).unwrap(), 0, None).unwrap()
}

/// A model has been evaluated against the script by the time that it is returned.
fn solve(problem: &Problem, script: &str) -> Option<String> {
    match problem.solve(&SolveOptions::default(), &()) {
        Ok((Verdict::Satisfiable(model), _)) => {
            Some(model.literals().map(|lit| format!("{lit} ")).collect())
        }
        Ok((Verdict::Unsatisfiable, _)) => None,
        other => panic!("{other:?} on {script}"),
    }
}

#[test]
fn random_scripts_agree_with_z3() {
    let scripts: Vec<String> =
        (0..1200).map(script).chain((0..400).map(two_sided)).chain((0..450).map(dressed)).collect();
    let batch: String =
        scripts.iter().map(|script| format!("(push){}(pop)", &script[17..])).collect();
    let expected = outside("z3", &["-in"], batch.as_bytes())
        .map(|output| output.lines().map(String::from).collect::<Vec<_>>());
    let (mut satisfiable, mut on_demand) = ([0; 4], 0);
    for (seed, script) in scripts.iter().enumerate() {
        let problem = read(script.as_bytes());
        let model = solve(&problem, script);
        if let Some(answers) = &expected {
            assert_eq!(answers[seed], if model.is_some() { "sat" } else { "unsat" }, "{script}");
        }
        satisfiable[seed % 4] += usize::from(model.is_some() && seed < 1200);

        let large = read_as_large(script);
        on_demand += usize::from(large.unwritten.is_some());
        let (mut filtered, mut translated) = (Vec::new(), Vec::new());
        crate::filter(script.as_bytes(), &mut filtered, &Options::default()).unwrap();
        large.write(&mut translated).unwrap();
        for (solved, original) in
            [(&read(&filtered), &problem), (&read(&translated), &large), (&large, &large)]
        {
            let answer = solve(solved, script);
            assert_eq!(answer.is_some(), model.is_some(), "{script}");
            if let Some(lits) = answer {
                original
                    .check(format!("v {lits}0").as_bytes(), &Options::default(), &())
                    .expect(script);
            }
        }
    }
    assert!(on_demand > 1000, "{on_demand}");
    assert!(satisfiable.iter().all(|count| (40..260).contains(count)), "{satisfiable:?}");
}

#[test]
fn presolving_keeps_the_verdict_of_a_script_whose_congruences_are_lazy() {
    let (mut decided, mut handed_on) = (0, 0);
    for seed in 0..600 {
        let script = script(seed);
        let has_model = solve(&read(script.as_bytes()), &script).is_some();
        let work = [0, 2000, u32::MAX.into()][seed as usize % 3];
        let thresholds = Thresholds {
            max_eager_congruences: 0,
            presolve_base_work: work,
            presolve_max_work: work,
            ..Thresholds::forced(Some(2))
        };
        let options =
            Options { presolve: true, reduce: seed % 2 == 0, thresholds, ..Options::default() };
        let lazy = Problem::read(script.as_bytes(), &options, &()).unwrap();
        let mut output = Vec::new();
        let stats = crate::filter(script.as_bytes(), &mut output, &options).unwrap();
        if lazy.unwritten.is_some() {
            if stats.presolved == Some(Presolved::Reduced) { handed_on += 1 } else { decided += 1 }
        }
        let answer = solve(&read(&output), &script);
        assert_eq!(answer.is_some(), has_model, "{script}");
        if let Some(lits) = answer {
            lazy.check(format!("v {lits}0").as_bytes(), &options, &()).expect(&script);
        }
        let solver = vec!["no-such-solver".into()];
        let solving = SolveOptions { encoding: options, solver, ..SolveOptions::default() };
        let (verdict, _) = lazy.solve(&solving, &()).expect(&script);
        assert_eq!(matches!(verdict, Verdict::Satisfiable(_)), has_model, "{script}");
    }
    assert!(decided > 50 && handed_on > 50, "{decided} {handed_on}");
}

#[test]
fn symmetry_is_broken_just_where_there_is_some() {
    let banned = |more: &str| {
        let text = format!(
            "{DECLARATIONS}(assert (distinct e0 e1 e2))(assert (or (= a e0) (= a e1) (= a e2))){more}(check-sat)"
        );
        let source = crate::read::input::ScriptText { text: text.into(), first_line: 1 };
        let script = crate::read::smt::parse::parse(&source, false, &()).unwrap();
        let (mut stages, facts) = super::simplify::simplify(&script.terms, &script.assertions);
        let terms = &mut stages.last_mut().unwrap().terms;
        let domains = super::domain::Domains::new(terms, &facts);
        super::symmetry::break_symmetry(terms, &facts, &domains).len()
    };
    assert_eq!(banned("(assert (or (or (p e0) (p e1)) (p e2)))"), 2);
    assert_eq!(banned("(assert (p e0))"), 1);
    assert_eq!(banned("(assert (r e0 e1))(assert (r e1 e2))(assert (r e2 e0))"), 0);
}

#[test]
fn the_evaluation_refuses_a_model_that_only_the_clauses_accept() {
    let text =
        format!("{DECLARATIONS}(assert (or (= a b) x))(assert (or (not x) (p a)))(check-sat)");
    let problem = Problem::read(text.as_bytes(), &Options::default(), &()).unwrap();
    let flaw = problem.origin.as_ref().unwrap().classes(&vec![false; problem.slots()]);
    assert_eq!(flaw.unwrap_err(), "the model makes assertion 1 false");
}
