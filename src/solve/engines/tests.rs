use fastrand::Rng;

use crate::base::options::Thresholds;
use crate::testing::Case;
use crate::{Kind, Method, Options, SolveOptions, Verdict};

fn is_satisfiable(case: &Case, options: &SolveOptions) -> bool {
    match case.problem().solve(options, &()) {
        Ok((Verdict::Satisfiable(model), _)) => {
            if case.elements <= 8 {
                case.assert_model(&model);
            }
            true
        }
        Ok((Verdict::Unsatisfiable, _)) => false,
        other => panic!("{other:?} on {case:?} {options:?}"),
    }
}

fn with(encoding: Options) -> SolveOptions {
    SolveOptions { encoding, ..SolveOptions::default() }
}

/// All theory, rows of bits for a total order, both theory and clauses, and all clauses.
fn splits() -> [SolveOptions; 4] {
    [0, 1, 2, 1000].map(split_at)
}

fn split_at(degree: u32) -> SolveOptions {
    with(Options { thresholds: Thresholds::forced(Some(degree)), ..Options::default() })
}

#[test]
fn cdcl_agrees_with_brute_force() {
    let mut transitivity_mattered = 0;
    for seed in 0..10_000 {
        let (case, rng) = (Case::mixed(seed), &mut Rng::with_seed(seed));
        let case = if seed < 4000 { case } else { case.ordered(rng) };
        let encodings = case.encodings();
        let expected = case.has_transitive_model();
        let flagged = with(Options {
            reduce: rng.bool(),
            infer: rng.bool(),
            ..rng.choice(&encodings).unwrap().clone()
        });
        for options in splits().iter().chain([&flagged]) {
            assert_eq!(is_satisfiable(&case, options), expected, "{case:?} {options:?}");
        }
        if case.kind.has_shortcuts() {
            let unchecked = with(Options { max_clauses: 0, ..Options::default() });
            assert_eq!(is_satisfiable(&case, &unchecked), expected, "{case:?}");
        }
        transitivity_mattered +=
            usize::from(!expected && crate::testing::extend(&case.clauses, &[]).is_some());
    }
    assert!(transitivity_mattered > 500, "{transitivity_mattered}");
}

#[test]
fn the_splits_agree_where_there_is_real_search() {
    let mut satisfiable = 0;
    for seed in 0..150 {
        let rng = &mut Rng::with_seed(seed);
        let (elements, edges) = (rng.usize(12..22), rng.usize(50..110));
        let mut case = Case::relation(rng, elements, edges);
        case.variables += 30;
        let count = case.variables as usize * rng.usize(20..36) / 10;
        case.add_clauses(rng, count, 3..=3);
        let verdicts = splits().map(|options| is_satisfiable(&case, &options));
        assert_eq!(verdicts, [verdicts[0]; 4], "{case:?}");
        satisfiable += usize::from(verdicts[0]);
    }
    assert!((20..130).contains(&satisfiable), "{satisfiable}");
}

/// Near the threshold. Every other case gives most elements an arc out, as a tour does.
fn medium_order(seed: u64) -> Case {
    let rng = &mut Rng::with_seed(seed);
    let (elements, edges) = (rng.usize(12..22), rng.usize(45..80));
    let mut case = Case::relation(rng, elements, edges).ordered(rng);
    case.variables += 30;
    let mut count = case.variables as usize * rng.usize(20..40) / 10;
    for element in (1..elements).filter(|_| seed.is_multiple_of(2)) {
        let arcs = case
            .annotations
            .iter()
            .filter(|&&(from, _, lit)| from == element && lit.abs() <= case.variables);
        let clause: Vec<i32> = arcs.map(|&(_, _, lit)| lit).collect();
        case.clauses.extend((!clause.is_empty()).then_some(clause));
        count -= 5;
    }
    case.add_clauses(rng, count, 3..=3);
    case
}

#[test]
fn orders_agree_with_their_clauses_whatever_the_core() {
    let (mut satisfiable, mut explained) = (0, 0);
    for seed in 0..80 {
        let case = medium_order(seed);
        let expected = match crate::testing::kissat(&case) {
            Some(verdict) => verdict,
            None => is_satisfiable(
                &case,
                &with(Options { method: Method::Sparse, ..Options::default() }),
            ),
        };
        for options in (0..8).chain([1000]).map(split_at) {
            assert_eq!(is_satisfiable(&case, &options), expected, "seed {seed} {options:?}");
        }
        let stats = case.problem().solve(&split_at(0), &()).unwrap().1;
        explained +=
            stats.details.iter().find(|&&(name, _)| name == "acyclicity_conflicts").unwrap().1;
        satisfiable += usize::from(expected);
    }
    assert!((15..65).contains(&satisfiable) && explained > 200, "{satisfiable} {explained}");
}

#[test]
fn the_search_leaves_out_the_unused_pairs_of_a_dense_order_with_false_pairs() {
    let mut verdicts = [0; 2];
    for seed in 0..90 {
        let rng = &mut Rng::with_seed(seed);
        let kind = [Kind::WeakOrder, Kind::Preorder, Kind::PartialOrder][seed as usize % 3];
        let pairs = (0..20).flat_map(|a| (0..20).filter(move |&b| a != b).map(move |b| (a, b)));
        let annotations: Vec<_> = pairs.zip(1..).map(|((a, b), var)| (a, b, var)).collect();
        let mut case = Case { kind, elements: 20, variables: 380, annotations, ..Case::default() };
        let mut literal = || rng.i32(1..=380) * if rng.bool() { 1 } else { -1 };
        case.clauses = (0..18).map(|_| vec![literal()]).collect();
        case.clauses.extend((0..20).map(|_| vec![literal(), literal()]));

        let (verdict, stats) = case.problem().solve(&SolveOptions::default(), &()).unwrap();
        let kernel = stats.details.iter().find(|(name, _)| *name == "core_edges").unwrap().1;
        assert!(kernel < 380, "{case:?}");
        let spelled_out = with(Options { method: Method::Dense, ..Options::default() });
        let expected = is_satisfiable(&case, &spelled_out);
        assert_eq!(matches!(verdict, Verdict::Satisfiable(_)), expected, "{case:?}");
        verdicts[usize::from(expected)] += 1;
    }
    assert!(verdicts.iter().all(|&count| count > 10), "{verdicts:?}");
}

#[test]
fn a_chain_takes_a_few_decisions_for_each_diamond() {
    let count = 5000;
    let mut case =
        Case { elements: 3 * count + 1, variables: 4 * count as i32 + 1, ..Case::default() };
    for (at, lit) in (0..count).map(|link| (3 * link, 4 * link as i32)) {
        let sides = [(at, at + 1), (at + 1, at + 3), (at, at + 2), (at + 2, at + 3)];
        case.annotations.extend(sides.into_iter().zip(lit + 1..).map(|((a, b), lit)| (a, b, lit)));
        case.clauses.extend([[1, 3], [1, 4], [2, 3], [2, 4]].map(|[a, b]| vec![lit + a, lit + b]));
    }
    case.annotations.push((0, 3 * count, case.variables));
    case.clauses.push(vec![-case.variables]);
    let (verdict, stats) = case.problem().solve(&SolveOptions::default(), &()).unwrap();
    let decisions = stats.details.iter().find(|&&(name, _)| name == "decisions").unwrap().1;
    assert!(
        matches!(verdict, Verdict::Unsatisfiable) && decisions < 100 * count as u64,
        "{decisions}"
    );
}

#[test]
fn the_splits_agree_on_a_core_too_sparse_for_a_matrix() {
    let mut satisfiable = 0;
    for seed in 0..40 {
        let rng = &mut Rng::with_seed(seed);
        let pairs = (0..800).flat_map(|at| [(at, at + 1), (at, at + 2)]);
        let annotations = pairs.zip(1..).map(|((a, b), lit)| (a, b, lit)).collect();
        let mut case = Case { elements: 802, variables: 1600, annotations, ..Case::default() };
        let count = rng.usize(1000..1700);
        case.add_clauses(rng, count, 2..=2);
        let verdicts = splits().map(|options| is_satisfiable(&case, &options));
        assert_eq!(verdicts, [verdicts[0]; 4], "seed {seed}");
        satisfiable += usize::from(verdicts[0]);
    }
    assert!((5..35).contains(&satisfiable), "{satisfiable}");
}

#[cfg(feature = "bdd")]
#[test]
fn every_bdd_strategy_agrees_with_brute_force_and_cdcl() {
    use crate::{BddStrategy, Engine};
    let encodings = crate::testing::every_encoding();
    for seed in 0..700 {
        let (case, rng) = (Case::mixed(seed), &mut Rng::with_seed(seed));
        let expected = case.has_transitive_model();
        assert_eq!(is_satisfiable(&case, &SolveOptions::default()), expected);
        for bdd_strategy in [BddStrategy::Support, BddStrategy::Full, BddStrategy::Implicants] {
            let encoding = rng.choice(&encodings[..6]).unwrap().clone();
            // Inferred elements could make a complete graph too large for a BDD.
            let infer = rng.bool() && encoding.method != crate::Method::Dense;
            let encoding = Options { infer, reduce: rng.bool(), ..encoding };
            let options = SolveOptions {
                engine: Engine::Bdd,
                bdd_strategy,
                node_limit: 100_000,
                ..with(encoding)
            };
            assert_eq!(is_satisfiable(&case, &options), expected, "{case:?} {options:?}");
        }
    }
}
