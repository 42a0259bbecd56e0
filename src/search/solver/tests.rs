use fastrand::Rng;

use super::{RelationId, Solver, Status};
use crate::testing::calls::{Calls, Impatient, Oracle, Seen, brute_force, lits, numbers};
use crate::testing::{Case, kissat};
use crate::{Budget, Kind, Lit, Relation};

/// Runs 30 steps for each seed, of up to `size` calls each, and adds up what was seen.
fn run_calls(seeds: u64, elements: usize, size: usize, has_model: Oracle<'_>) -> Seen {
    let mut all = Seen::default();
    for seed in 0..seeds {
        let mut rng = Rng::with_seed(seed);
        let mut bytes = std::iter::repeat_with(|| rng.u8(..));
        let mut calls = Calls::new(&mut bytes, elements - seed as usize % 3, has_model);
        for _ in 0..30 {
            calls.step(size);
        }
        let seen = calls.seen;
        all = Seen {
            cores: all.cores + seen.cores,
            implied: all.implied + seen.implied,
            costs: all.costs + seen.costs,
            minimal: all.minimal + seen.minimal,
            at_most_clauses: all.at_most_clauses + seen.at_most_clauses,
            walks: all.walks + seen.walks,
            loops: all.loops + seen.loops.min(1),
            found_loops: all.found_loops + seen.found_loops,
            restored_loops: all.restored_loops + seen.restored_loops,
        };
    }
    all
}

#[test]
fn any_mix_of_calls_agrees_with_brute_force() {
    let seen = run_calls(5000, 5, 2, &brute_force);
    assert!(seen.cores > 4000 && seen.implied > 1000 && seen.costs > 1000, "{seen:?}");
    assert!(seen.minimal > 500 && seen.at_most_clauses > 1000 && seen.walks > 100, "{seen:?}");
    assert!(seen.loops > 2000 && 3 * seen.found_loops > seen.loops, "{seen:?}");
    assert!(seen.restored_loops > 300, "{seen:?}");
}

#[test]
fn any_mix_of_calls_agrees_with_kissat_where_there_is_real_search() {
    let has_model = |case: &Case, lits: &[i32]| {
        let mut plain = case.spelled_out();
        plain.clauses.extend(lits.iter().map(|&lit| vec![lit]));
        kissat(&plain).unwrap()
    };
    if kissat(&Case::default()).is_some() {
        let seen = run_calls(40, 15, 25, &has_model);
        assert!(seen.cores > 30, "{seen:?}");
    }
}

#[test]
fn blocking_each_model_lists_them_all_under_one_assumption_and_then_under_none() {
    // The partitions, total orders, partial orders, acyclic digraphs, preorders and weak orders on
    // four elements.
    let counts = [
        (Kind::Equality, 15),
        (Kind::TotalOrder, 24),
        (Kind::PartialOrder, 219),
        (Kind::Acyclic, 543),
        (Kind::Preorder, 355),
        (Kind::WeakOrder, 75),
    ];
    for (kind, expected) in counts {
        let mut solver = Solver::new();
        let id = solver.add_relation(Relation::named("e", kind)).unwrap();
        let pairs = (0..16).map(|cell| (cell / 4, cell % 4)).filter(|(a, b)| a != b);
        for ((a, b), var) in pairs.zip(1..) {
            solver.relate(id, a, b, lits(&[var])[0]).unwrap();
        }
        let mut count = 0;
        for assumed in [lits(&[-1]), Vec::new()] {
            while solver.solve(&assumed, Budget::default(), &()).unwrap() == Status::Satisfiable {
                let blocking: Vec<Lit> = solver.model().unwrap().map(|lit| !lit).collect();
                solver.add_clause(&blocking).unwrap();
                count += 1;
            }
            assert!(solver.core().unwrap().iter().all(|lit| assumed.contains(lit)));
        }
        assert_eq!(count, expected, "{kind}");
    }
}

#[test]
fn propagate_still_knows_the_variables_that_were_eliminated() {
    let mut solver = Solver::new();
    for var in 1..30 {
        solver.add_clause(&lits(&[-var, var + 1])).unwrap();
    }
    solver.hasten(0);
    assert!(solver.counts().contains(&("eliminated_variables", 30)));
    assert_eq!(solver.propagate(&lits(&[1])).unwrap().map(numbers), Some((1..=30).collect()));
}

#[test]
fn propagate_follows_the_paths_of_a_dense_relation() {
    for kind in [Kind::Equality, Kind::TotalOrder, Kind::PartialOrder] {
        let (mut relation, mut solver) = (Relation::named("e", kind), Solver::new());
        let var = |a: i32, b: i32| 100 * a + b;
        for (a, b) in (0..70).flat_map(|b| (0..b).map(move |a| (a, b))) {
            relation.relate(a, b, lits(&[var(a, b)])[0]);
        }
        solver.add_relation(relation).unwrap();
        let implied = solver.propagate(&lits(&[var(3, 40), var(40, 41), var(41, 69)])).unwrap();
        let mut implied = numbers(implied.unwrap());
        implied.sort_unstable();
        let expected = [(3, 40), (3, 41), (3, 69), (40, 41), (40, 69), (41, 69)];
        assert_eq!(implied, expected.map(|(a, b)| var(a, b)), "{kind}");
    }
}

/// The solver after a path of so many equalities, in which variable `k` joins `k - 1` and `k`.
fn path(length: i32) -> (Solver, RelationId) {
    let mut solver = Solver::new();
    let id = solver.add_relation(Relation::new()).unwrap();
    for at in 1..=length {
        solver.relate(id, at - 1, at, lits(&[at])[0]).unwrap();
    }
    (solver, id)
}

#[test]
fn diamonds_that_come_late_still_get_their_fill_edges() {
    let (mut solver, id) = path(1);
    solver.solve(&[], Budget::default(), &()).unwrap();
    for (at, lit) in (0..200).map(|link| (3 * link, 4 * link + 2)) {
        let sides = [(at, at + 1), (at + 1, at + 3), (at, at + 2), (at + 2, at + 3)];
        for ((a, b), lit) in sides.into_iter().zip(lit + 1..) {
            solver.relate(id, a, b, lits(&[lit])[0]).unwrap();
        }
        for [a, b] in [[1, 3], [1, 4], [2, 3], [2, 4]] {
            solver.add_clause(&lits(&[lit + a, lit + b])).unwrap();
        }
    }
    solver.relate(id, 0, 600, lits(&[2])[0]).unwrap();
    let budget = Budget::of_conflicts(20_000);
    assert_eq!(solver.solve(&lits(&[-2]), budget, &()).unwrap(), Status::Unsatisfiable);
}

#[test]
fn a_cycle_of_facts_blames_nothing_from_an_earlier_conflict() {
    for assumed in [&[1][..], &[3, 4, 5, 1]] {
        let mut solver = Solver::new();
        let arcs = solver.add_relation(Relation::named("arc", Kind::Acyclic)).unwrap();
        for clause in [&[-1, 2][..], &[-1, -2], &[7], &[8]] {
            solver.add_clause(&lits(clause)).unwrap();
        }
        solver.relate(arcs, "x", "y", lits(&[7])[0]).unwrap();
        solver.relate(arcs, "y", "z", lits(&[8])[0]).unwrap();
        let status = solver.solve(&lits(assumed), Budget::default(), &()).unwrap();
        assert_eq!(status, Status::Unsatisfiable);

        solver.relate(arcs, "z", "x", lits(&[9])[0]).unwrap();
        solver.add_clause(&lits(&[9])).unwrap();
        assert_eq!(solver.solve(&[], Budget::default(), &()).unwrap(), Status::Unsatisfiable);
        assert_eq!(solver.core(), Some(&[][..]));
    }
}

#[test]
fn a_refused_call_leaves_the_solver_as_it_was() {
    let ((mut solver, id), huge) = (path(2), lits(&[3, 2_000_000_000]));
    assert!(solver.add_clause(&huge).is_err() && solver.relate(id, 0, 9, huge[1]).is_err());
    assert!(solver.solve(&huge, Budget::default(), &()).is_err());
    let (_, foreign) = path(1);
    assert!(solver.relate(foreign, 0, 9, huge[0]).is_err());
    assert_eq!(solver.solve(&lits(&[1, -2]), Budget::default(), &()).unwrap(), Status::Satisfiable);
    assert_eq!((solver.variables(), solver.clauses()), (2, 0));
    assert_eq!(solver.classes(foreign), None);
    // The model stays that of the last call.
    solver.relate(id, 0, 9, huge[0]).unwrap();
    assert_eq!(solver.classes(id).unwrap(), [vec!["0", "1"], vec!["2"]]);
}

/// The clauses of a total order that have the element `last` and two earlier ones.
fn triangles_of(last: i32) -> Vec<Vec<Lit>> {
    let before = |a: i32, b: i32| b * (b - 1) / 2 + a + 1;
    let earlier = (0..last).flat_map(|b| (0..b).map(move |a| (a, b)));
    let cycles = earlier.map(|(a, b)| [before(a, b), before(b, last), -before(a, last)]);
    cycles.flat_map(|cycle| [lits(&cycle), lits(&cycle.map(|lit| -lit))]).collect()
}

fn loop_clauses(solver: &Solver) -> u64 {
    solver.counts().iter().find(|(name, _)| *name == "loop_clauses").unwrap().1
}

#[test]
fn a_loop_that_grows_by_one_element_at_a_time_is_found_again() {
    let mut solver = Solver::new();
    for last in 2..30 {
        for clause in triangles_of(last) {
            solver.add_clause(&clause).unwrap();
        }
        // The first three elements form a cycle under the first assumptions.
        for (assumed, status) in
            [([1, 3, -2], Status::Unsatisfiable), ([1, 3, 2], Status::Satisfiable)]
        {
            assert_eq!(solver.solve(&lits(&assumed), Budget::default(), &()).unwrap(), status);
        }
        assert!(last < 12 || 2 * loop_clauses(&solver) > solver.clauses(), "{last}");
    }
}

#[test]
fn a_least_cost_over_a_loop_is_that_of_a_whole_model() {
    let mut solver = Solver::new();
    let clauses: Vec<Vec<Lit>> = (2..12).flat_map(triangles_of).collect();
    for clause in &clauses {
        solver.add_clause(clause).unwrap();
    }
    let soft = [(5, lits(&[1])), (4, lits(&[3])), (3, lits(&[-2]))];
    solver.minimize(soft, Budget::default(), &()).unwrap();
    assert_eq!(solver.costs(), Some(3..=3));
    let holds = |clause: &Vec<Lit>| clause.iter().any(|&lit| solver.value(lit) == Some(true));
    assert!(clauses.iter().all(holds));
}

#[test]
fn a_loop_behind_gates_is_replaced_until_a_later_call_uses_a_helper() {
    // Each clause `a or b or c` becomes `a or helper`, where the helper means `b or c`.
    let (mut solver, mut helper) = (Solver::new(), 1000);
    let mut last_gate = Vec::new();
    for clause in (2..12).flat_map(triangles_of) {
        helper += 1;
        let (gate, [a, b, c]) = (lits(&[helper])[0], clause[..].try_into().unwrap());
        for part in [&[a, gate][..], &[!gate, b, c], &[gate, !b], &[gate, !c]] {
            solver.add_clause(part).unwrap();
        }
        last_gate = vec![!gate, b];
    }
    let solve = |solver: &mut Solver, assumed: &[Lit]| {
        solver.solve(assumed, Budget::default(), &()).unwrap()
    };
    assert_eq!(solve(&mut solver, &lits(&[1, 3, -2])), Status::Unsatisfiable);
    assert_eq!(solve(&mut solver, &lits(&[1, 3])), Status::Satisfiable);
    assert_eq!(solver.value(lits(&[2])[0]), Some(true));
    assert_eq!(loop_clauses(&solver), solver.clauses());

    assert_eq!(solve(&mut solver, &last_gate), Status::Unsatisfiable);
    assert_eq!(solver.core().unwrap().len(), 2);
    assert!(2 * loop_clauses(&solver) < solver.clauses());
}

fn count(solver: &Solver, name: &str) -> u64 {
    solver.counts().iter().find(|(own, _)| *own == name).unwrap().1
}

/// The triples of distinct elements below `size`.
fn triples(size: i32) -> impl Iterator<Item = [i32; 3]> {
    let all =
        (0..size.pow(3)).map(move |cell| [cell / size / size, cell / size % size, cell % size]);
    all.filter(|[a, b, c]| a != b && b != c && a != c)
}

#[test]
fn a_loop_is_found_wherever_the_first_calls_are_stopped() {
    let less = |a: i32, b: i32| 24 * a + b + 1;
    for polls in 0..40 {
        let mut solver = Solver::new();
        for [a, b, c] in triples(24) {
            solver.add_clause(&lits(&[-less(a, b), -less(b, c), less(a, c)])).unwrap();
        }
        let cycle = lits(&[less(0, 1), less(1, 2), -less(0, 2)]);
        solver.solve(&cycle, Budget::default(), &Impatient((3 * polls).into())).unwrap();
        assert_eq!(solver.solve(&cycle, Budget::default(), &()).unwrap(), Status::Unsatisfiable);
        assert_eq!(count(&solver, "loop_clauses"), 24 * 23 * 22, "{polls}");
    }
}

#[test]
fn only_a_helper_brings_the_gates_of_a_loop_back() {
    let (mut solver, less) = (Solver::new(), |a: i32, b: i32| 12 * a + b + 1);
    for ([a, b, c], gate) in triples(12).zip(145..) {
        for clause in [&[-less(a, b), -less(b, c), gate][..], &[-gate, less(a, c)]] {
            solver.add_clause(&lits(clause)).unwrap();
        }
    }
    let mut replaced_after = |assumed: &[i32], expected| {
        assert_eq!(solver.solve(&lits(assumed), Budget::default(), &()).unwrap(), expected);
        count(&solver, "loop_clauses")
    };
    let all = replaced_after(&[], Status::Satisfiable);
    assert_eq!(all, 2 * 12 * 11 * 10);
    assert_eq!(replaced_after(&[less(0, 1), less(1, 2), -less(0, 2)], Status::Unsatisfiable), all);
    assert!(replaced_after(&[145, -less(0, 2)], Status::Unsatisfiable) < all);
}

#[test]
fn the_walk_finds_a_model_of_a_large_sparse_order() {
    for kind in [Kind::TotalOrder, Kind::WeakOrder] {
        let (mut rng, mut solver) = (Rng::with_seed(1), Solver::new());
        let id = solver.add_relation(Relation::named("e", kind)).unwrap();
        for first in (1..27_000).step_by(3) {
            let clause = [0, 1, 2].map(|at| if rng.bool() { first + at } else { -first - at });
            for lit in lits(&clause.map(i32::abs)) {
                let a = rng.u32(..3000);
                solver.relate(id, a, (a + rng.u32(1..3000)) % 3000, lit).unwrap();
            }
            solver.add_clause(&lits(&clause)).unwrap();
        }
        let status = solver.solve(&[], Budget::of_conflicts(1000), &()).unwrap();
        assert_eq!(status, Status::Satisfiable, "{kind}");
        assert!(count(&solver, "walk_work") > 0, "{kind}");
    }
}

#[test]
fn a_huge_at_most_constraint_is_refused_at_once() {
    let (mut solver, counted) = (Solver::new(), lits(&Vec::from_iter(1..=100_000)));
    assert_eq!(solver.add_at_most(&counted, 50_000).unwrap_err().kind(), crate::ErrorKind::Limit);
    assert_eq!(solver.variables(), 0);
}
