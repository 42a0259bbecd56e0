use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use fastrand::Rng;

use crate::Presolved;
use crate::base::options::Thresholds;
use crate::testing::spelling::Speller;
use crate::testing::trial::Trial;
use crate::testing::{Case, every_encoding, extend};
use crate::{Kind, Method, Monitor, Options, Verdict};

/// The output must be satisfiable just when the case is, and its models must repair to real ones.
fn assert_equisatisfiable(case: &Case, options: &Options, expected: bool, rng: &mut Rng) -> Case {
    let output = case.filtered(options);
    assert_eq!(extend(&output.clauses, &[]).is_some(), expected, "{case:?} {options:?}");
    for attempt in 0..4 {
        let assumed: Vec<i32> = (0..attempt).map(|_| output.literal(rng)).collect();
        let Some(lits) = extend(&output.clauses, &assumed) else { continue };
        let value = |var: i32| {
            if lits.contains(&var) || !lits.contains(&-var) && rng.bool() { var } else { -var }
        };
        let words: Vec<String> =
            (1..=output.variables).map(value).map(|lit| lit.to_string()).collect();
        let answer = format!("s SATISFIABLE\nv {} 0\n", words.join(" "));
        match case.problem().check(answer.as_bytes(), options, &()) {
            Ok(Verdict::Satisfiable(model)) => case.assert_model(&model),
            other => panic!("{other:?} for {answer} on {case:?} {options:?}"),
        }
    }
    output
}

#[test]
fn reduce_keeps_satisfiability_and_adds_no_more() {
    let mut saved = 0;
    for seed in 0..12_000 {
        let (case, rng) = (Case::mixed(seed), &mut Rng::with_seed(seed));
        let case = if seed < 5000 { case } else { case.ordered(rng) };
        let encodings = case.encodings();
        let plain =
            rng.choice(&encodings[..if seed % 3 == 0 { encodings.len() } else { 3 }]).unwrap();
        let options = Options { reduce: true, ..plain.clone() };
        let reduced = assert_equisatisfiable(&case, &options, case.has_transitive_model(), rng);
        assert!(reduced.clauses.starts_with(&case.clauses));
        saved += case
            .filtered(plain)
            .clauses
            .len()
            .checked_sub(reduced.clauses.len())
            .expect("no more clauses");
    }
    assert!(saved > 12_000);
}

#[test]
fn polarity_alone_keeps_satisfiability() {
    // Few units and one sign for most edges, so that it is the elimination that has to be right.
    for seed in 0..2400 {
        let rng = &mut Rng::with_seed(seed);
        let edges = rng.usize(8..16);
        let mut case = Case::relation(rng, 7, edges);
        if seed >= 1200 && edges < 11 {
            case = case.ordered(rng);
        }
        let signed: Vec<i32> = case.annotations[..edges]
            .iter()
            .map(|&(_, _, lit)| if rng.u8(..4) == 0 { -lit } else { lit })
            .collect();
        for _ in 0..rng.usize(10..40) {
            let lits = (0..if rng.u8(..20) == 0 { 1 } else { 2 }).map(|_| {
                signed[rng.usize(..signed.len())] * if rng.u8(..30) == 0 { -1 } else { 1 }
            });
            case.clauses.push(lits.collect());
        }
        assert_equisatisfiable(
            &case,
            &Options { reduce: true, ..Options::default() },
            case.has_transitive_model(),
            rng,
        );
    }
}

#[test]
fn infer_keeps_satisfiability_whatever_the_triples() {
    let (encodings, mut saved) = (every_encoding(), [0; 2]);
    for seed in 0..4500 {
        let (rng, is_order) = (&mut Rng::with_seed(seed), seed >= 2500);
        let methods = &[Method::Dense, Method::Sparse, Method::Direct][..3 - usize::from(is_order)];
        let (method, case) = (*rng.choice(methods).unwrap(), Case::mixed(seed));
        let mut case = if is_order { case.ordered(rng) } else { case }.disguised(method, rng);
        for _ in 0..rng.usize(..6).saturating_sub(3) {
            let [a, b, c] = [(); 3].map(|()| case.literal(rng));
            match rng.u8(..5) {
                3 => case.clauses.extend([vec![a, b, c], vec![-a, -b, -c]]),
                4 => case.clauses.push(vec![a, b]),
                0 => case.clauses.extend([vec![-a, -b, c], vec![-a, b, -c], vec![a, -b, -c]]),
                1 => case.annotations.extend([(0, 1, a), (1, 2, b), (0, 2, c)]),
                _ => drop(case.clauses.pop()),
            }
            case.elements = 3;
        }
        let options =
            Options { infer: true, reduce: rng.bool(), ..rng.choice(&encodings).unwrap().clone() };
        let output = assert_equisatisfiable(&case, &options, case.has_transitive_model(), rng);
        saved[usize::from(is_order)] += usize::from(output.clauses.len() < case.clauses.len());
    }
    assert!(saved[0] > 200 && saved[1] > 100, "{saved:?}");
}

#[test]
fn infer_keeps_two_relations_that_share_their_variables() {
    let mut refuted = 0;
    for seed in 0..200 {
        let rng = &mut Rng::with_seed(seed);
        let [first, second] = [Kind::Equality, Kind::TotalOrder].map(|kind| {
            let mut clique = Case { kind, ..Case::relation(rng, 4, 6) };
            clique.annotations.truncate(6);
            Case { variables: 6, ..clique }.disguised(Method::Dense, rng)
        });
        let mut case = Case { clauses: [first.clauses, second.clauses].concat(), ..first };
        case.add_clauses(rng, 2, 1..=1);
        let expected = case.has_transitive_model();
        assert_equisatisfiable(
            &case,
            &Options { infer: true, ..Options::default() },
            expected,
            rng,
        );
        refuted += usize::from(!expected);
    }
    assert!((20..180).contains(&refuted), "{refuted}");
}

#[test]
fn reduce_keeps_satisfiability_where_derived_values_imply_more() {
    for seed in 0..3000 {
        // A path implies the third edge, which sets off the rest.
        let rng = &mut Rng::with_seed(seed);
        let kind = rng.choice([Kind::Equality, Kind::PartialOrder, Kind::TotalOrder]).unwrap();
        let pairs = [(0, 1), (1, 2), (0, 2), (2, 3), (1, 3), (0, 3)];
        let annotations = pairs.into_iter().zip(1..).map(|((a, b), lit)| (a, b, lit)).collect();
        let clauses = vec![vec![1], vec![2]];
        let mut case =
            Case { kind, elements: 4, variables: 7, annotations, clauses, ..Case::default() };
        for _ in 0..rng.usize(2..6) {
            let first = [-3, 7, -7][rng.usize(..3)];
            case.clauses.push(vec![first, rng.i32(4..=6) * [1, -1][rng.usize(..2)]]);
        }
        let options = Options { reduce: true, ..Options::default() };
        assert_equisatisfiable(&case, &options, case.has_transitive_model(), rng);
    }
}

#[test]
fn both_flags_keep_the_least_cost_and_repair_at_no_more() {
    let mut transitivity_mattered = 0;
    for seed in 0..1000 {
        let rng = &mut Rng::with_seed(seed);
        let mut case =
            if seed % 4 == 0 { Case::mixed(seed / 4) } else { Case::mixed(seed).ordered(rng) };
        let infer = seed % 5 == 0;
        if infer {
            case = case.disguised(Method::Dense, rng);
        }
        let count = case.clauses.len().min(3);
        let mut soft: Vec<_> =
            (0..count).map(|_| case.clauses.swap_remove(rng.usize(..case.clauses.len()))).collect();
        soft.extend(
            case.annotations
                .iter()
                .filter(|&&(_, _, lit)| lit.abs() <= case.variables)
                .take(2)
                .map(|&(_, _, lit)| vec![lit]),
        );
        case.soft = soft.into_iter().map(|clause| (rng.u64(1..9), clause)).collect();
        let (expected, text) = (case.least_cost(), case.text());
        transitivity_mattered += usize::from(case.cheapest(&[]).map(|(cost, _)| cost) != expected);
        let (options, mut output) =
            (Options { infer, reduce: seed % 7 > 0, ..Options::default() }, Vec::new());
        crate::filter(text.as_bytes(), &mut output, &options).unwrap();
        let output = Case::of_output(&output);
        assert_eq!(output.soft, case.soft);
        let found = output.cheapest(&[]);
        assert_eq!(found.as_ref().map(|&(cost, _)| cost), expected, "{text}");
        if let Some((cost, lits)) = found {
            let all = (1..=case.variables).map(|var| if lits.contains(&var) { var } else { -var });
            let answer = format!("v {}0", all.map(|lit| format!("{lit} ")).collect::<String>());
            let problem = case.problem();
            let Ok(Verdict::Satisfiable(model)) = problem.check(answer.as_bytes(), &options, &())
            else {
                panic!("{text}")
            };
            case.assert_model(&model);
            assert_eq!(model.cost().unwrap_or(0), cost, "{text}");
        }
    }
    assert!(transitivity_mattered > 40, "{transitivity_mattered}");
}

#[test]
fn reduction_derives_units_round_after_round() {
    // Each triangle has two true edges, and its third edge implies an edge of the next triangle.
    let triangles = 10;
    let mut case =
        Case { elements: 3 * triangles, variables: 3 * triangles as i32, ..Case::default() };
    case.clauses.push(vec![1]);
    for (a, first) in (0..3 * triangles).step_by(3).zip((1..).step_by(3)) {
        case.annotations.extend([
            (a, a + 1, first),
            (a + 1, a + 2, first + 1),
            (a, a + 2, first + 2),
        ]);
        case.clauses.push(vec![first + 1]);
        if first > 1 {
            case.clauses.push(vec![1 - first, first]);
        }
    }
    let stats = |thresholds| {
        let options = Options { reduce: true, thresholds, ..Options::default() };
        crate::filter(case.text().as_bytes(), std::io::sink(), &options).unwrap()
    };
    let thresholds = [Thresholds::TUNED, Thresholds::SHORT];
    let [shipped, one_round] = thresholds.map(stats);
    assert!(shipped.details.contains(&("known_variables", 30)), "{shipped:?}");
    assert!(one_round.details.contains(&("known_variables", 13)), "{one_round:?}");
}

#[test]
fn presolving_any_spelling_reaches_every_outcome_and_keeps_the_answer() {
    let mut outcomes = Vec::new();
    for seed in 0..1200 {
        let mut rng = Rng::with_seed(seed);
        let case = Speller::any_case(&mut std::iter::repeat_with(|| rng.u8(..)));
        let least_cost = case.cheapest(&[]).map(|(cost, _)| cost);
        let options = Options {
            presolve: true,
            reduce: rng.bool(),
            method: [Method::Auto, Method::Sparse, Method::Dense][rng.usize(..3)],
            thresholds: Thresholds::forced([None, Some(0), Some(2)][rng.usize(..3)]),
            ..Options::default()
        };
        Trial { case: &case, least_cost, respects: &|_| true }.run(&options, false);
        let [(stats, output), (_, again)] = [(); 2].map(|()| {
            let mut output = Vec::new();
            (crate::filter(case.text().as_bytes(), &mut output, &options).unwrap(), output)
        });
        assert_eq!(output, again);
        if matches!(stats.presolved, Some(Presolved::Unchanged | Presolved::Kept)) {
            assert_eq!(output, case.text().split_once('\n').unwrap().1.as_bytes());
        }
        outcomes.extend(stats.presolved);
    }
    use Presolved::{Kept, Reduced, Satisfiable, Unchanged, Unsatisfiable};
    for outcome in [Unchanged, Satisfiable, Unsatisfiable, Reduced, Kept] {
        let count = outcomes.iter().filter(|&&it| it == outcome).count();
        assert!(count >= 10, "{outcome}: {count}");
    }
}

#[test]
fn every_model_of_a_presolved_formula_is_a_model_of_the_input() {
    let (mut undecided, mut reducible) = (0, 0);
    for seed in 0..1500 {
        let rng = &mut Rng::with_seed(seed);
        let case = match seed % 3 {
            0 => Case::mixed(seed).ordered(rng),
            _ => Speller::any_case(&mut std::iter::repeat_with(|| rng.u8(..))),
        };
        let case = Case { soft: Vec::new(), ..case };
        let thresholds = Thresholds::forced(Some(u32::from(seed % 8 == 0)));
        let options =
            Options { presolve: true, infer: rng.bool(), thresholds, ..Options::default() };
        let outcome = |options: &Options, output: &mut Vec<u8>| {
            crate::filter(case.text().as_bytes(), output, options).unwrap().presolved
        };
        let mut output = Vec::new();
        undecided += usize::from(outcome(&options, &mut output) == Some(Presolved::Kept));
        let reduced = outcome(&Options { reduce: true, ..options }, &mut Vec::new());
        reducible += usize::from(reduced == Some(Presolved::Reduced));

        // The output implies a clause if it has no model in which that clause is false.
        let output = Case::of_output(&output);
        let exact = case.filtered(&Options { method: Method::Sparse, ..Options::default() });
        for clause in case.clauses.iter().filter(|it| !it.iter().any(|lit| it.contains(&-lit))) {
            let negation: Vec<i32> = clause.iter().map(|lit| -lit).collect();
            assert!(extend(&output.clauses, &negation).is_none(), "{clause:?} of {case:?}");
        }
        for _ in 0..4 {
            let Some(mut lits) = extend(&output.clauses, &[output.literal(rng)]) else { continue };
            lits.retain(|lit| lit.abs() <= case.variables);
            assert!(extend(&exact.clauses, &lits).is_some(), "{lits:?} of {case:?}");
        }
    }
    assert!(undecided > 500 && reducible > 100, "{undecided} {reducible}");
}

#[test]
fn check_analyses_a_formula_only_if_the_model_needs_repair() {
    struct Analyses(AtomicUsize);
    impl Monitor for Analyses {
        fn progress(&self, status: std::fmt::Arguments<'_>) {
            self.0.fetch_add(status.to_string().starts_with("analysing").into(), Relaxed);
        }
    }
    let case = Case {
        variables: 3,
        annotations: vec![(0, 1, 1), (1, 2, 2), (0, 2, 3)],
        clauses: vec![vec![1], vec![2]],
        ..Case::default()
    };
    let options = Options { presolve: true, reduce: true, ..Options::default() };
    for (answer, expected) in [("v 1 2 3 0", false), ("v 1 2 -3 0", true)] {
        let analyses = Analyses(0.into());
        let verdict = case.problem().check(answer.as_bytes(), &options, &analyses);
        assert!(matches!(verdict, Ok(Verdict::Satisfiable(_))));
        assert_eq!(analyses.0.into_inner() > 0, expected);
    }
}
