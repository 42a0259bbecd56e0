use fastrand::Rng;

use super::Bound;
use crate::base::outcome::Stop;
use crate::search::cost::Best;
use crate::search::cost::completer::Completer;
use crate::search::cost::tests::whole_part;
use crate::testing::{Case, KINDS};
use crate::{Kind, Options, Problem};

/// Nearly every pair has a weight. Some literals are shared or negated, and some pairs are hard.
fn weighted(seed: u64) -> Case {
    let rng = &mut Rng::with_seed(seed);
    let kind = KINDS[seed as usize % 6];
    let (elements, edges) = (rng.usize(4..=9), rng.usize(5..=10));
    let mut case = Case { kind, ..Case::relation(rng, elements.min(4 + edges / 2), edges) };
    for (a, b, _) in case.annotations.iter_mut().filter(|_| rng.bool()) {
        std::mem::swap(a, b);
    }
    case.variables += rng.i32(0..=2);
    let count = rng.usize(..4);
    case.add_clauses(rng, count, 1..=3);
    let huge = [0, 1, 2, 1 << 53, (1 << 53) + 1, 1 << 63, u64::MAX - 2, u64::MAX - 1];
    let weights: &[u64] =
        [&[1][..], &[6, 10], &[0, 1, 2, 3, 100], &huge, &huge[6..]][seed as usize % 5];
    let mut soft = Vec::new();
    for &(_, _, lit) in case.annotations.iter().filter(|(_, _, lit)| lit.abs() <= case.variables) {
        soft.push(vec![if kind != Kind::Acyclic && rng.u8(..3) == 0 { -lit } else { lit }]);
    }
    for _ in 0..rng.usize(..3) {
        soft.push((0..rng.usize(..4)).map(|_| case.literal(rng)).collect());
    }
    case.soft = soft.into_iter().map(|clause| (*rng.choice(weights).unwrap(), clause)).collect();
    case
}

/// Each element takes one of a few priced options, which imply arcs into it.
fn with_options(seed: u64) -> Case {
    let rng = &mut Rng::with_seed(seed);
    let mut case =
        Case { kind: KINDS[1 + seed as usize % 5], elements: 3, variables: 6, ..Case::default() };
    let pairs = [(0, 1), (1, 2), (2, 0), (1, 0), (2, 1), (0, 2)];
    case.annotations = pairs.into_iter().zip(1..).map(|((a, b), var)| (a, b, var)).collect();
    for element in 0..3 {
        let options = [1, 2, 3].map(|number| case.variables + number);
        case.variables += 3;
        for (option, parents) in options.into_iter().zip([0, rng.u8(..8), 7]) {
            let arcs =
                case.annotations.iter().filter(|&&(a, b, _)| b == element && parents >> a & 1 == 1);
            case.clauses.extend(arcs.map(|&(_, _, arc)| vec![-option, arc]));
            case.soft
                .push((rng.u64(..20) + 9 * u64::from(3 - parents.count_ones()), vec![-option]));
        }
        case.clauses.push(options.into());
    }
    case
}

/// The bound alone, from the second-best model, so that it has no slack to hide an error in. Returns the
/// branches that it took, unless all models cost the same.
fn check(case: &Case) -> Option<u64> {
    let models = case.cheapest_by_world();
    let (least, optimal) = models.first()?;
    let (_, second) = models.iter().find(|(cost, _)| cost > least)?;
    let problem = case.problem();
    let values = |lits: &[i32]| {
        (0..problem.slots() as i32).map(|var| lits.contains(&var)).collect::<Vec<_>>()
    };
    let (mut best, mut bound) = (Best::new(&problem, values(second)), bound_of(&problem));
    let mut completer = Completer::new(&Options::default());
    for round in 0..5000 {
        let Ok(model) = bound.step(&problem, &mut best, &mut completer, &Stop::after(None, &()))
        else {
            panic!()
        };
        assert!(best.lower <= *least, "{} {case:?}", best.lower);
        if best.cost > *least {
            assert!(bound.facts.iter().all(|fact| fact.holds(&values(optimal))), "{case:?}");
        }
        // The first models are passed over, so that the tree has to keep the optimum.
        if let Some(model) = model.filter(|_| round > 40) {
            best.offer(&model, problem.cost(&model));
        }
        if best.is_optimal() {
            return Some(bound.branches);
        }
    }
    panic!("no end: {case:?}");
}

#[test]
fn no_bound_exceeds_the_least_cost_and_the_last_reaches_it() {
    let branches: Vec<u64> = (0..900).filter_map(|seed| check(&weighted(seed))).collect();
    assert!(branches.len() > 400 && branches.iter().filter(|&&count| count > 0).count() > 200);
}

#[test]
fn the_same_where_elements_choose_their_arcs() {
    assert!((0..150).filter_map(|seed| check(&with_options(seed))).count() > 100);
    assert!((0..400).filter_map(|seed| check(&Case::with_choices(seed))).count() > 250);
}

/// The bound must reach the `least` cost without branching.
fn assert_root_reaches(case: &Case, least: u128) {
    assert_eq!((root_bound(case, least), case.least_cost()), (least, Some(least)));
}

fn root_bound(case: &Case, least: u128) -> u128 {
    let problem = case.problem();
    let mut best = Best { values: Vec::new(), cost: least, lower: 0 };
    let (mut bound, mut completer) = (bound_of(&problem), Completer::new(&Options::default()));
    while bound.branches == 0 && !best.is_optimal() {
        assert!(bound.step(&problem, &mut best, &mut completer, &Stop::after(None, &())).is_ok());
    }
    best.lower
}

#[test]
fn a_star_gives_more_than_its_triangles() {
    // A hub wants to equal five leaves, which want to differ. Triangles alone give 2.5.
    let pairs = (0..6).flat_map(|b| (0..b).map(move |a| (a, b)));
    let annotations: Vec<_> = pairs.zip(1..).map(|((a, b), var)| (a, b, var)).collect();
    let soft =
        annotations.iter().map(|&(a, _, var)| (1, vec![if a == 0 { var } else { -var }])).collect();
    assert_root_reaches(
        &Case { elements: 6, variables: 15, annotations, soft, ..Case::default() },
        4,
    );
}

#[test]
fn a_cluster_gives_more_than_its_cycles() {
    // Each of three elements wants both others as its parents. Cycles alone give 15.
    let mut case = Case { kind: Kind::Acyclic, elements: 3, variables: 15, ..Case::default() };
    for element in 0..3 {
        let [none, one, both, first, second] = [1, 2, 3, 4, 5].map(|var| 5 * element as i32 + var);
        case.annotations
            .extend([((element + 1) % 3, element, first), ((element + 2) % 3, element, second)]);
        case.clauses.extend([
            vec![none, one, both],
            vec![-one, first],
            vec![-both, first],
            vec![-both, second],
        ]);
        case.soft.extend([(100, vec![-none]), (10, vec![-one])]);
    }
    assert_root_reaches(&case, 110);
}

#[test]
fn cuts_and_exclusive_options_give_the_least_cost_of_most_tours_and_trees_without_a_branch() {
    for shape in [0, 2] {
        let mut unbranched = 0;
        for case in (0..40).map(|seed| Case::with_choices(4 * seed + shape)) {
            unbranched += usize::from(
                case.least_cost().is_some_and(|least| root_bound(&case, least) == least),
            );
        }
        assert!(unbranched >= 33, "{shape} {unbranched}");
    }
}

fn bound_of(problem: &Problem) -> Bound {
    Bound::new(&whole_part(problem), &Stop::after(None, &())).ok().unwrap()
}
