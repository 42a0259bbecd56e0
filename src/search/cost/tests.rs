use std::sync::Mutex;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use fastrand::Rng;

use super::completer::Completer;
use super::cores::Cores;
use super::local::LocalSearch;
use super::optimiser::{Optimiser, Technique};
use super::parts::Part;
use super::simplify::Simplified;
use super::structure::Structure;
use super::{Best, Limits, first_model};
use crate::base::options::Thresholds;
use crate::base::outcome::{Outcome, Stop};
use crate::search::backend::Backend;
use crate::testing::{Case, KINDS, extend};
use crate::{Kind, Monitor, Options, Problem, SolveOptions, Verdict};

/// Notes each better cost, and asks to stop once it has been polled so often.
struct Listener(Mutex<Vec<u128>>, AtomicU32);

impl Monitor for Listener {
    fn improved(&self, cost: u128) {
        self.0.lock().unwrap().push(cost);
    }

    fn should_stop(&self) -> bool {
        self.1.fetch_update(Relaxed, Relaxed, |polls| polls.checked_sub(1)).is_err()
    }
}

/// Soft clauses with equal, small, zero or huge weights, and now and then an empty one.
fn weighted(seed: u64) -> Case {
    let rng = &mut Rng::with_seed(seed);
    let mut case =
        if seed.is_multiple_of(3) { Case::small(rng) } else { Case::small(rng).ordered(rng) };
    case.annotations.truncate(if seed.is_multiple_of(11) { 0 } else { 20 });
    case.clauses.truncate(rng.usize(..8));
    let weights: &[u64] =
        [&[3][..], &[1, 2, 3, 5], &[0, 1, 100], &[1, 1 << 63, u64::MAX - 1]][seed as usize % 4];
    let edges =
        case.annotations.iter().map(|&(_, _, lit)| lit).filter(|lit| lit.abs() <= case.variables);
    let mut soft: Vec<_> =
        edges.map(|lit| vec![if rng.u8(..4) == 0 { -lit } else { lit }]).take(8).collect();
    for _ in 0..rng.usize(1..5) {
        let length = [0, 1, 1, 1, 2, 2, 3][rng.usize(..7)];
        soft.push((0..length).map(|_| case.literal(rng)).collect());
    }
    case.soft = soft.into_iter().map(|clause| (*rng.choice(weights).unwrap(), clause)).collect();
    case
}

/// The lower bound and the cost of a verified model. All costs that were told must lead up to it.
fn costs(case: &Case, encoding: Options, polls: u32) -> Option<Option<[u128; 2]>> {
    let listener = Listener(Mutex::default(), polls.into());
    match case
        .problem()
        .solve(&SolveOptions { encoding, ..SolveOptions::default() }, &listener)
        .unwrap()
        .0
    {
        Verdict::Satisfiable(model) => {
            let told = listener.0.into_inner().unwrap();
            assert!(told.is_sorted_by(|a, b| a > b) && told.last().copied() == model.cost());
            Some(Some([model.lower_bound().unwrap(), model.cost().unwrap()]))
        }
        Verdict::Unsatisfiable => Some(None),
        Verdict::Unknown(_) => None,
    }
}

#[test]
fn the_least_cost_agrees_with_brute_force() {
    let (mut refuted, mut open) = (0, 0);
    for seed in 0..2500 {
        let (case, rng) = (weighted(seed), &mut Rng::with_seed(seed));
        let (expected, encoding) = (case.least_cost(), rng.choice(case.encodings()).unwrap());
        for options in [
            Options { thresholds: Thresholds::forced(Some(rng.u32(..4))), ..Options::default() },
            encoding,
        ] {
            let options = Options { reduce: rng.bool(), infer: rng.bool(), ..options };
            assert_eq!(
                costs(&case, options, u32::MAX),
                Some(expected.map(|cost| [cost; 2])),
                "{case:?}"
            );
        }
        let mut options = Options::default();
        assert_eq!(
            costs(&case, options.clone(), u32::MAX),
            Some(expected.map(|cost| [cost; 2])),
            "{case:?}"
        );
        options.thresholds.bucket_width = 0;
        if let Some(Some([lower, cost])) = costs(&case, options, rng.u32(..60)) {
            assert!((lower..=cost).contains(&expected.unwrap()), "{case:?}");
            open += usize::from(lower < cost);
        }
        refuted += usize::from(expected.is_none());
    }
    assert!(refuted > 100 && open > 100, "{refuted} {open}");
}

/// Too large for brute force, but with cores of counters. RC2 gets the clauses spelled out.
#[test]
fn the_least_cost_agrees_with_rc2_where_cores_build_on_each_other() {
    for seed in 0..24 {
        let rng = &mut Rng::with_seed(seed);
        let kind = KINDS[seed as usize % 6];
        let mut case = Case { kind, ..Case::relation(rng, 11, 48) };
        case.annotations.truncate(48);
        for (a, b, _) in case.annotations.iter_mut().filter(|_| rng.bool()) {
            std::mem::swap(a, b);
        }
        case.add_clauses(rng, 12, 2..=3);
        for &(_, _, lit) in &case.annotations {
            let sign = if kind != Kind::Acyclic && rng.u8(..5) < 2 { -1 } else { 1 };
            case.soft.push((1 + rng.u64(..=seed % 3 * 4), vec![sign * lit]));
        }
        let file = tempfile::Builder::new().suffix(".wcnf").tempfile().unwrap();
        std::fs::write(&file, case.spelled_out().text().replace(&u64::MAX.to_string(), "999"))
            .unwrap();
        let Some(answer) =
            crate::testing::outside("rc2.py", &["-v", "-x", file.path().to_str().unwrap()], b"")
        else {
            return;
        };
        let expected = answer.lines().find_map(|line| line.strip_prefix("o ")?.parse().ok());
        assert_eq!(
            costs(&case, Options::default(), u32::MAX),
            Some(expected.map(|cost| [cost; 2])),
            "{case:?}"
        );
    }
}

#[test]
fn local_search_keeps_a_model_and_its_cost_and_mostly_finds_the_least() {
    let (mut improvable, mut reached) = (0, 0);
    for case in (0..1500).map(weighted) {
        let mut worlds: Vec<_> = case.worlds().into_iter().collect();
        worlds.sort();
        let Some(lits) = worlds.iter().find_map(|world| extend(&case.clauses, world)) else {
            continue;
        };
        let problem = case.problem();
        let values: Vec<bool> =
            (0..problem.slots() as i32).map(|var| lits.contains(&var)).collect();
        let (mut annealer, mut best) =
            (local_search(&problem, &values), Best::new(&problem, values));
        let (first, mut completer) = (best.cost, Completer::new(&Options::default()));
        for _ in 0..4 {
            assert!(
                annealer.run(&problem, &mut best, &mut completer, &Stop::after(None, &())).is_ok()
            );
            let Best { values, cost, .. } = &best;
            assert!(
                problem
                    .hard_clauses()
                    .all(|(_, clause)| clause.iter().any(|lit| lit.holds(values)))
            );
            assert!(
                problem.relations.iter().all(|relation| relation.violation(values).is_none()),
                "{case:?}"
            );
            assert_eq!(*cost, problem.cost(values), "{case:?}");
        }
        let least = case.least_cost().unwrap();
        improvable += usize::from(first > least);
        reached += usize::from(first > least && best.cost == least);
    }
    assert!(improvable > 300 && 2 * reached > improvable, "{reached} of {improvable}");
}

/// Every pair has a weight of its own, and nothing else constrains it.
fn single_pairs(kind: Kind, seed: u64) -> Case {
    let rng = &mut Rng::with_seed(seed);
    let mut case = Case { kind, elements: 5, variables: 10, ..Case::default() };
    let pairs = (0..5).flat_map(|a| (0..a).map(move |b| (a, b))).zip(1..);
    for ((a, b), var) in pairs {
        let lit = if rng.bool() { var } else { -var };
        case.annotations.push(if rng.bool() { (a, b, lit) } else { (b, a, lit) });
        let weight = if seed.is_multiple_of(5) { u64::MAX / rng.u64(2..9) } else { rng.u64(1..9) };
        case.soft.push((weight, vec![if rng.u8(..4) == 0 { -lit } else { lit }]));
    }
    case
}

#[test]
fn local_search_alone_finds_the_least_cost_of_single_pairs_of_each_order() {
    for kind in crate::testing::ORDERS {
        let reached = (0..20).map(|seed| single_pairs(kind, seed)).filter(|case| {
            let models = case.cheapest_by_world();
            let (problem, (least, _), (_, worst)) =
                (case.problem(), &models[0], &models[models.len() - 1]);
            let values: Vec<bool> =
                (0..problem.slots() as i32).map(|var| worst.contains(&var)).collect();
            let (mut search, mut best) =
                (local_search(&problem, &values), Best::new(&problem, values));
            assert_eq!(matches!(search, LocalSearch::Ranking(_)), !kind.has_shortcuts());
            for _ in 0..8 {
                assert!(
                    search
                        .run(
                            &problem,
                            &mut best,
                            &mut Completer::new(&Options::default()),
                            &Stop::after(None, &())
                        )
                        .is_ok()
                );
                assert!(problem.is_model(&best.values) && best.cost == problem.cost(&best.values));
            }
            best.cost == *least
        });
        assert!(reached.count() >= 18, "{kind}");
    }
}

fn local_search(problem: &Problem, values: &[bool]) -> LocalSearch {
    LocalSearch::new(&whole_part(problem), values, &Stop::after(None, &())).ok().unwrap()
}

/// The problem as it stands, with its structure.
pub(super) fn whole_part(problem: &Problem) -> Part {
    let (mut backend, stop) = (Backend::new(Options::default()), &Stop::after(None, &()));
    assert!(backend.load_problem(problem, None, stop).is_ok() && backend.prepare(stop).is_ok());
    Part::undivided(problem, &Structure::find(problem, &mut backend, stop).ok().unwrap())
}

#[test]
fn cores_alone_reach_the_least_cost_and_never_pass_it() {
    let mut with_several = 0;
    for (seed, case) in (0..2000).map(weighted).enumerate() {
        let thresholds = [Thresholds::TUNED, Thresholds::SHORT][seed % 2];
        let options = Options { thresholds, ..Options::default() };
        let models = case.cheapest_by_world();
        let (Some((least, _)), Some((_, worst))) = (models.first(), models.last()) else {
            continue;
        };
        let problem = case.problem();
        let values = (0..problem.slots() as i32).map(|var| worst.contains(&var)).collect();
        let (mut cores, mut best) = (Cores::new(None, &options), Best::new(&problem, values));
        let never = Stop::after(None, &());
        let (mut limits, mut raises) = (Limits::of_conflicts(u64::MAX, &never), 0);
        for step in 0.. {
            let lower = best.lower;
            assert!(
                step < 1000 && cores.step(&problem, &mut best, &mut limits).is_ok(),
                "{case:?}"
            );
            assert!(best.lower <= *least && problem.is_model(&best.values), "{case:?}");
            raises += usize::from(best.lower > lower);
            if best.is_optimal() {
                break;
            }
        }
        assert_eq!(best.cost, *least, "{case:?}");
        with_several += usize::from(raises > 1);
    }
    assert!(with_several > 200, "{with_several}");
}

#[test]
fn each_kind_of_choices_gets_its_least_cost_from_all_techniques_and_mostly_from_local_search() {
    let (mut improvable, mut reached) = ([0; 4], [0; 4]);
    for seed in 0..400 {
        let (case, shape) = (Case::with_choices(seed), seed as usize % 4);
        let models = case.cheapest_by_world();
        let least = models.first().map(|&(cost, _)| cost);
        for thresholds in [Thresholds::TUNED, Thresholds::forced(Some(2))] {
            let options = Options { thresholds, ..Options::default() };
            assert_eq!(
                costs(&case, options, u32::MAX),
                Some(least.map(|cost| [cost; 2])),
                "{case:?}"
            );
        }
        let Some((_, worst)) = models.last().filter(|&&(cost, _)| Some(cost) > least) else {
            continue;
        };
        let problem = case.problem();
        let values: Vec<bool> =
            (0..problem.slots() as i32).map(|var| worst.contains(&var)).collect();
        let (mut search, mut best) = (local_search(&problem, &values), Best::new(&problem, values));
        if matches!(search, LocalSearch::Choosing(_)) {
            let mut completer = Completer::new(&Options::default());
            for _ in 0..6 {
                assert!(
                    search
                        .run(&problem, &mut best, &mut completer, &Stop::after(None, &()))
                        .is_ok()
                );
                assert!(problem.is_model(&best.values) && best.cost == problem.cost(&best.values));
            }
            improvable[shape] += 1;
            reached[shape] += usize::from(Some(best.cost) == least);
        }
    }
    assert!(
        (0..4).all(|shape| improvable[shape] > 30 && 2 * reached[shape] > improvable[shape]),
        "{reached:?} of {improvable:?}"
    );
}

#[test]
fn each_simplification_keeps_the_least_cost_and_a_model() {
    let mut seen = [0; 4];
    for seed in 0..1500 {
        let (mut case, rng) = (weighted(seed), &mut Rng::with_seed(!seed));
        let [a, b, c] = [(); 3].map(|()| case.literal(rng));
        let [x, y, z, w] = [1, 2, 3, 4].map(|number| case.variables + number);
        let kind = seed as usize % 4;
        match kind {
            0 => case.clauses.extend([vec![-a, b], vec![a, -b]]),
            1 => case.soft.extend([
                (u64::MAX - 1, vec![a, b]),
                (3, vec![b, a]),
                (4, vec![a, b, a]),
                (2, vec![c]),
                (3, vec![-c]),
            ]),
            _ if case.kind != Kind::Acyclic => continue,
            2 => {
                case.annotations.extend([(0, 1, x), (0, 1, y), (1, 0, z)]);
                case.soft.extend([(2, vec![x]), (3, vec![y, a]), (4, vec![z])]);
            }
            _ => {
                case.annotations.extend([(0, 1, x), (1, 0, y)]);
                case.clauses.extend([vec![a, b, x], vec![b, if rng.bool() { a } else { c }, y]]);
            }
        }
        case.variables = w;
        let models = case.cheapest_by_world();
        let (Some((least, _)), Some((_, worst))) = (models.first(), models.last()) else {
            continue;
        };
        let (problem, stop) = (case.problem(), &Stop::after(None, &()));
        let mut values: Vec<bool> =
            (0..problem.slots() as i32).map(|var| worst.contains(&var)).collect();
        let (first_cost, helpers) = (problem.cost(&values), vec![false; problem.slots()]);
        let simplified = Simplified::new(&problem, &[], &helpers, &mut values, stop).ok().unwrap();
        assert!(problem.is_model(&values) && simplified.problem.is_model(&values), "{case:?}");
        let cost = simplified.fixed_cost + simplified.problem.cost(&values);
        assert!(cost == problem.cost(&values) && cost <= first_cost, "{case:?}");
        assert_eq!(costs(&case, Options::default(), u32::MAX), Some(Some([*least; 2])), "{case:?}");
        let is_replaced =
            |var: i32| simplified.substitution.replaced().any(|own| own.0 as i32 == var);
        seen[kind] += usize::from(match kind {
            0 => is_replaced(a.abs()) || is_replaced(b.abs()),
            1 => simplified.fixed_cost >= 2,
            _ => is_replaced(y),
        });
    }
    assert!(seen.iter().all(|&count| count > 5), "{seen:?}");
}

/// Counts its polls, and never asks to stop.
fn polls_of(work: impl FnOnce(&Stop<'_>)) -> u32 {
    let listener = Listener(Mutex::default(), u32::MAX.into());
    work(&Stop::after(None, &listener).paced_by(&Thresholds::SHORT));
    u32::MAX - listener.1.into_inner()
}

/// At most one of so many, each of which is worth its number.
fn pick_one(count: i32) -> Case {
    let mut case = Case { elements: 1, variables: count, ..Case::default() };
    case.clauses = (1..=count).flat_map(|a| (1..a).map(move |b| vec![-a, -b])).collect();
    case.soft = (1..=count).map(|var| (var as u64, vec![var])).collect();
    case
}

#[test]
fn the_setting_up_of_a_part_and_at_most_one_detection_are_stopped_at_every_poll() {
    let (problem, options) = (pick_one(60).problem(), Options::default());
    let values = vec![false; problem.slots()];
    let set_up = |stop: &Stop<'_>| {
        Optimiser::new(
            whole_part(&problem),
            Best::new(&problem, values.clone()),
            None,
            &options,
            stop,
        )
    };
    // The cores' first step loads their solver, and the second looks for at-most-one constraints.
    let detect = |stop: &Stop<'_>| {
        let (mut cores, mut best) =
            (Cores::new(None, &options), Best::new(&problem, values.clone()));
        let never = &Stop::after(None, &());
        cores.step(&problem, &mut best, &mut Limits::of_conflicts(1, never))?;
        cores.step(&problem, &mut best, &mut Limits::of_conflicts(1, stop))
    };
    type Phase<'a> = &'a dyn Fn(&Stop<'_>) -> bool;
    let phases: [(Phase<'_>, u32); 2] =
        [(&|stop| set_up(stop).is_ok(), 100), (&|stop| detect(stop).is_ok(), 10)];
    for (finishes, least_polls) in phases {
        let polls = polls_of(|stop| assert!(finishes(stop)));
        assert!(polls >= least_polls, "{polls}");
        for patience in 0..polls {
            assert!(!finishes(
                &Stop::after(None, &Listener(Mutex::default(), patience.into()))
                    .paced_by(&Thresholds::SHORT)
            ));
        }
    }
}

#[test]
fn the_conflicts_of_the_completer_count_against_the_budget_and_in_the_statistics() {
    let mut with_conflicts = 0;
    for seed in 0..20 {
        let mut case = Case { elements: 1, variables: 80, ..Case::default() };
        case.add_clauses(&mut Rng::with_seed(seed), 300, 3..=3);
        case.soft = (1..=80).map(|var| (1, vec![var])).collect();
        let (problem, options, stop) =
            (case.problem(), Options::default(), &Stop::after(None, &()));
        let mut limits = Limits::of_conflicts(u64::MAX, stop);
        let first = first_model(&mut Backend::new(options.clone()), &problem, None, &mut limits);
        let Ok(Outcome::Satisfiable(values)) = first else { continue };
        let best = Best::new(&problem, values);
        let mut optimiser =
            Optimiser::new(whole_part(&problem), best, None, &options, stop).ok().unwrap();

        // The bound has no solver but the completer.
        limits.conflicts = 5;
        for _ in 0..100 {
            if optimiser.best.is_optimal()
                || optimiser.give_turn(Technique::Bound, &mut limits).is_err()
            {
                break;
            }
        }
        let mut counts = Vec::new();
        optimiser.add_counts(&mut counts);
        assert!(counts.contains(&("conflicts", 5 - limits.conflicts)), "{counts:?}");
        with_conflicts += usize::from(limits.conflicts == 0);
    }
    assert!(with_conflicts > 5, "{with_conflicts}");
}
