//! Every phase of a call looks out for a stop, and then gives what it has.
//!
//! There is no clock here. A monitor counts the polls, and asks for a stop from some count on. The
//! tests try counts from the first poll to the last, so that each phase is stopped in turn.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use fastrand::Rng;

use crate::base::options::Thresholds;
use crate::testing::{Case, KINDS};
use crate::{Budget, Kind, Lit, Method, Monitor, Options, SolveOptions, Solver, Status, Verdict};

/// The polls that may still follow the first that asks for a stop, on the way out.
const LATE_POLLS: u32 = 4;

/// Options under which even the loops of a small problem look for a stop.
fn watchful() -> Options {
    Options { thresholds: Thresholds::SHORT, ..Options::default() }
}

fn watchful_solver() -> Solver {
    let mut solver = Solver::new();
    solver.force_split(Some(4));
    solver
}

struct Counter {
    polls: AtomicU32,
    patience: u32,
}

impl Monitor for Counter {
    fn should_stop(&self) -> bool {
        self.polls.fetch_add(1, Relaxed) >= self.patience
    }
}

/// Stops a call after ever more polls, until it ends by itself. Returns how many that took.
fn stop_everywhere(mut call: impl FnMut(&Counter)) -> u32 {
    let mut patience = 0;
    loop {
        let counter = Counter { polls: 0.into(), patience };
        call(&counter);
        let polls = counter.polls.into_inner();
        assert!(polls <= patience + 1 + LATE_POLLS, "{polls} polls, with a stop after {patience}");
        if polls <= patience {
            return polls;
        }
        patience += 1 + patience / 8;
    }
}

/// A relation of a kind on so many elements, with some clauses.
fn dense(kind: Kind, elements: usize) -> Case {
    let pairs = (0..elements)
        .flat_map(|a| (0..a).map(move |b| if (a + b) % 3 == 0 { (a, b) } else { (b, a) }));
    let annotations: Vec<_> = pairs.zip(1..).map(|((a, b), var)| (a, b, var)).collect();
    let mut case = Case {
        kind,
        elements,
        variables: annotations.len() as i32,
        annotations,
        ..Case::default()
    };
    case.add_clauses(&mut Rng::with_seed(1), 2 * elements, 3..=3);
    case
}

#[test]
fn a_solver_is_stopped_while_it_loads_splits_and_searches_and_then_goes_on() {
    for kind in KINDS {
        let problem = dense(kind, 24).problem();
        let polls = stop_everywhere(|counter| {
            let mut solver = watchful_solver();
            for clause in problem.clauses.iter() {
                solver.add_clause(clause).unwrap();
            }
            solver.add_relation(problem.relations[0].clone()).unwrap();
            let status = solver.solve(&[], Budget::default(), counter).unwrap();
            assert_eq!(status == Status::Unknown, counter.polls.load(Relaxed) > counter.patience);
            assert_eq!(solver.solve(&[], Budget::default(), &()).unwrap(), Status::Satisfiable);
        });
        // Three for the clauses, and at least one each for the split, the tours and the search.
        assert!(polls >= 6, "{kind} {polls}");
    }
}

#[test]
fn an_encoding_is_stopped_while_it_is_loaded() {
    let problem = dense(Kind::Equality, 12).problem();
    let encoding = Options { method: Method::Dense, ..watchful() };
    let polls = stop_everywhere(|counter| {
        let options = SolveOptions { encoding: encoding.clone(), ..SolveOptions::default() };
        let (verdict, stats) = problem.solve(&options, counter).unwrap();
        assert_eq!(
            matches!(verdict, Verdict::Unknown(_)),
            counter.polls.load(Relaxed) > counter.patience
        );
        assert!(stats.details.iter().any(|(name, _)| *name == "conflicts"));
    });
    assert!(polls > 40, "{polls}");
}

#[test]
fn inference_and_reduction_are_stopped_before_any_search() {
    // Without a relation, `--reduce` would have next to nothing to do.
    let mut spelled = dense(Kind::TotalOrder, 14).filtered(&Options::default());
    spelled.variables += 1;
    (spelled.elements, spelled.annotations) = (2, vec![(0, 1, spelled.variables)]);
    let spelled = spelled.problem();
    for (infer, reduce) in [(true, false), (false, true), (true, true)] {
        let encoding = Options { infer, reduce, ..watchful() };
        let options = SolveOptions { encoding, ..SolveOptions::default() };
        let mut stops_in_analysis = 0;
        stop_everywhere(|counter| {
            let (verdict, stats) = spelled.solve(&options, counter).unwrap();
            let was_stopped = counter.polls.load(Relaxed) > counter.patience;
            assert_eq!(matches!(verdict, Verdict::Unknown(_)), was_stopped);
            stops_in_analysis += usize::from(stats.details.is_empty());
        });
        assert!(stops_in_analysis > 10, "{infer} {reduce} {stops_in_analysis}");
    }
}

#[test]
fn the_check_of_a_model_is_stopped_and_then_goes_on() {
    // The unit clauses leave nothing to search, and the first call loads them without checking a
    // model.
    let units = Vec::from_iter((1..=2000).map(|var| Lit::from_dimacs(var).unwrap()));
    let polls = stop_everywhere(|counter| {
        let mut solver = watchful_solver();
        for &unit in &units {
            solver.add_clause(&[unit]).unwrap();
        }
        let refuted = solver.solve(&[!units[0]], Budget::default(), &()).unwrap();
        assert_eq!(refuted, Status::Unsatisfiable);
        let status = solver.solve(&[], Budget::default(), counter).unwrap();
        assert_eq!(status == Status::Unknown, counter.polls.load(Relaxed) > counter.patience);
        assert_eq!(solver.solve(&[], Budget::default(), &()).unwrap(), Status::Satisfiable);
        assert!(solver.model().unwrap().eq(units.iter().copied()));
    });
    assert!(polls > 100, "{polls}");
}

#[test]
fn a_least_cost_is_stopped_in_each_technique_with_the_last_model_that_it_showed() {
    let weighted = KINDS.map(|kind| {
        let mut case = dense(kind, 9);
        let sign = |var: i32| if var % 4 == 0 && kind != Kind::Acyclic { -1 } else { 1 };
        case.soft =
            (1..=case.variables).map(|var| (1 + var as u64 % 5, vec![sign(var) * var])).collect();
        case
    });
    // At most one of 40, each of which is worth its number.
    let mut pick = Case { elements: 1, variables: 40, ..Case::default() };
    pick.clauses = (1..=40).flat_map(|a| (1..a).map(move |b| vec![-a, -b])).collect();
    pick.soft = (1..=40).map(|var| (var as u64, vec![var])).collect();
    for case in weighted.into_iter().chain([pick]) {
        let problem = case.problem();
        let (Verdict::Satisfiable(optimal), _) =
            problem.solve(&SolveOptions::default(), &()).unwrap()
        else {
            panic!("there is a model");
        };
        let mut open = 0;
        stop_everywhere(|counter| {
            let mut shown = None;
            let solved = problem.solve_anytime(
                &SolveOptions { encoding: watchful(), ..SolveOptions::default() },
                |model| shown = model.cost(),
                counter,
            );
            match solved.unwrap().0 {
                Verdict::Satisfiable(model) => {
                    assert!(shown == model.cost() && model.lower_bound() <= optimal.cost());
                    open += usize::from(model.lower_bound() < model.cost());
                }
                verdict => assert!(shown.is_none() && matches!(verdict, Verdict::Unknown(_))),
            }
        });
        assert!(open > 5, "{open}");
    }
}

#[test]
fn a_core_is_stopped_with_one_that_has_no_model_and_is_no_larger_than_the_last_it_showed() {
    let mut case = dense(Kind::Equality, 12);
    case.clauses.extend([vec![1], vec![2], vec![-3]]);
    let (problem, mut sizes) = (case.problem(), Vec::new());
    stop_everywhere(|counter| {
        let mut shown = 0;
        let core =
            problem.core_anytime(None, |core| shown = core.pairs(), counter).unwrap().unwrap();
        let mut text = Vec::new();
        core.write(&mut text).unwrap();
        let again = crate::Problem::read(&text[..], &Options::default(), &()).unwrap();
        assert!(matches!(
            again.solve(&SolveOptions::default(), &()).unwrap().0,
            Verdict::Unsatisfiable
        ));
        assert!(core.pairs() <= shown);
        sizes.push(core.pairs());
    });
    assert_eq!((sizes.first(), sizes.last()), (Some(&66), Some(&3)));
}
