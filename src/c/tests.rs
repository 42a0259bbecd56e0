use std::cell::{Cell, RefCell};
use std::ffi::CStr;

use fastrand::Rng;

use super::*;
use crate::testing::calls::{brute_force, lits};
use crate::testing::{Case, KINDS};
use crate::{Budget, Relation, Solver, Status};

fn error_of(solver: Option<&Handle>) -> Option<String> {
    let text = transpre_error(solver);
    // SAFETY: it is null, or ends in 0 and lasts as long as the solver.
    (!text.is_null()).then(|| unsafe { CStr::from_ptr(text) }.to_str().unwrap().to_owned())
}

fn add_clause(solver: Option<&Handle>, clause: &[i32]) {
    for &lit in clause.iter().chain(&[0]) {
        ipasir_add(solver, lit);
    }
}

fn data<T>(value: &T) -> *mut c_void {
    ptr::from_ref(value).cast_mut().cast()
}

type Learned = RefCell<Vec<Vec<i32>>>;

extern "C" fn keep(data: *mut c_void, clause: *mut i32) {
    // SAFETY: the clause ends in 0, and this reads no further.
    let numbers = (0..).map(|at| unsafe { *clause.add(at) }).take_while(|&number| number != 0);
    // SAFETY: the tests give it a `Learned` that outlives the search.
    unsafe { &*data.cast::<Learned>() }.borrow_mut().push(numbers.collect());
}

extern "C" fn count_down(data: *mut c_void) -> c_int {
    // SAFETY: the tests give it a cell that outlives the search.
    let polls = unsafe { &*data.cast::<Cell<u32>>() };
    (polls.replace(polls.get().saturating_sub(1)) == 0).into()
}

#[test]
fn any_mix_of_calls_gives_the_answers_of_the_rust_solver() {
    const VARIABLES: i32 = 14;
    let (mut models, mut cores, mut lemmas) = (0, 0, 0);
    for seed in 0..400 {
        let (rng, kind) = (&mut Rng::with_seed(seed), seed as usize % KINDS.len());
        let literal = |rng: &mut Rng| rng.i32(1..=VARIABLES) * [1, -1][rng.usize(..2)];
        let (handle, learned, mut twin) = (Handle::default(), Learned::default(), Solver::new());
        let (solver, max_length) = (Some(&handle), rng.i32(1..6));
        let mut case =
            Case { kind: KINDS[kind], elements: 7, variables: VARIABLES, ..Case::default() };
        let name = |element: usize| u32::MAX - 1000 * element as u32;
        let relation = transpre_add_relation(solver, kind as c_int);
        let id = twin.add_relation(Relation::named("e", case.kind)).unwrap();
        ipasir_set_learn(solver, data(&learned), max_length, Some(keep));
        for _ in 0..6 {
            for _ in 0..rng.usize(..12) {
                let clause = vec![literal(rng), literal(rng), literal(rng)];
                add_clause(solver, &clause);
                twin.add_clause(&lits(&clause)).unwrap();
                case.clauses.push(clause);
            }
            for _ in 0..rng.usize(..6) {
                let (a, b, lit) = (rng.usize(..7), rng.usize(..7), literal(rng));
                transpre_relate(solver, relation, name(a), name(b), lit);
                twin.relate(id, name(a), name(b), lits(&[lit])[0]).unwrap();
                case.annotations.push((a, b, lit));
            }
            let assumed: Vec<i32> = (0..rng.usize(..3)).map(|_| literal(rng)).collect();
            for &lit in &assumed {
                ipasir_assume(solver, lit);
            }
            let status = twin.solve(&lits(&assumed), Budget::default(), &()).unwrap();
            assert_eq!(ipasir_solve(solver), if status == Status::Satisfiable { 10 } else { 20 });
            for number in (1..=VARIABLES + 1).flat_map(|var| [var, -var]) {
                let lit = lits(&[number])[0];
                let value = twin.value(lit).map_or(0, |holds| if holds { number } else { -number });
                let is_failed = twin.core().is_some_and(|core| core.contains(&lit));
                assert_eq!(ipasir_val(solver, number), value);
                assert_eq!(ipasir_failed(solver, number), c_int::from(is_failed));
                cores += usize::from(is_failed);
            }
            let order =
                twin.order(id).map(|order| order.into_iter().map(|name| vec![name]).collect());
            let lists: Vec<Vec<String>> = twin.classes(id).or(order).unwrap_or_default();
            for element in (0..8).map(name) {
                let place = lists.iter().position(|list| list.contains(&element.to_string()));
                let expected = place.map_or(-1, |place| place as i64);
                assert_eq!(transpre_position(solver, relation, element), expected);
            }
            models += usize::from(!lists.is_empty());
            for clause in learned.take() {
                assert!(clause.len() <= max_length as usize, "{clause:?}");
                assert!(clause.iter().all(|lit| lit.abs() <= VARIABLES), "{clause:?}");
                let negation: Vec<i32> = clause.iter().map(|lit| -lit).collect();
                assert!(!brute_force(&case, &negation), "{clause:?} {case:?}");
                lemmas += 1;
            }
        }
        assert_eq!(error_of(solver), None);
    }
    assert!(models > 500 && cores > 100 && lemmas > 100, "{models} {cores} {lemmas}");
}

#[test]
fn a_stopped_search_drops_its_assumptions_and_the_next_goes_on() {
    let (handle, polls, learned) = (Handle::default(), Cell::new(0_u32), Learned::default());
    let solver = Some(&handle);
    for clause in &[[1, 2], [1, -2], [-1, 3]] {
        add_clause(solver, clause);
    }
    ipasir_set_learn(solver, data(&learned), 9, Some(keep));
    ipasir_set_learn(solver, data(&learned), 9, None);
    ipasir_set_terminate(solver, data(&polls), Some(count_down));
    ipasir_assume(solver, -3);
    assert_eq!((ipasir_solve(solver), ipasir_val(solver, 1), error_of(solver)), (0, 0, None));
    ipasir_set_terminate(solver, ptr::null_mut(), None);
    assert_eq!((ipasir_solve(solver), ipasir_val(solver, -3)), (10, 3));
    assert!(learned.take().is_empty());
}

#[test]
fn no_question_about_a_variable_spoils_the_solver() {
    let handle = Handle::default();
    let solver = Some(&handle);
    add_clause(solver, &[1]);
    for number in [0, 2, 100_000_001, -i32::MAX, i32::MIN] {
        assert_eq!(ipasir_solve(solver), 10);
        assert_eq!((ipasir_val(solver, number), ipasir_failed(solver, number)), (0, 0));
    }
    assert_eq!((ipasir_val(solver, 1), error_of(solver)), (1, None));
}

#[test]
fn the_first_error_stays_and_withholds_every_verdict() {
    type Mistake = fn(Option<&Handle>);
    let mistakes: [(Mistake, &str); 9] = [
        (|solver| add_clause(solver, &[i32::MIN]), "-2147483648 is not a literal"),
        (|solver| add_clause(solver, &[100_000_001]), "100000001 is not a literal"),
        (|solver| ipasir_add(solver, 2), "a clause is still open"),
        (|solver| ipasir_assume(solver, 0), "0 is not a literal"),
        (|solver| assert_eq!(transpre_add_relation(solver, 6), -1), "6 is not a kind"),
        (|solver| transpre_relate(solver, -1, 0, 1, 1), "-1 is not a relation"),
        (|solver| transpre_relate(solver, 0, 0, 1, 0), "0 is not a literal"),
        (|solver| assert_eq!(transpre_position(solver, 1, 0), -1), "1 is not a relation"),
        (|solver| assert_eq!(call::<()>(solver, |_| panic!("on purpose")), None), "internal error"),
    ];
    for (mistake, message) in mistakes {
        let handle = Handle::default();
        let solver = Some(&handle);
        assert_eq!((transpre_add_relation(solver, 0), ipasir_solve(solver)), (0, 10));
        mistake(solver);
        assert_eq!(ipasir_solve(solver), 0);
        ipasir_assume(solver, i32::MAX);
        assert!(error_of(solver).unwrap().starts_with(message), "{message}");
    }
}

#[test]
fn a_callback_that_releases_its_solver_causes_an_error() {
    extern "C" fn release(data: *mut c_void) -> c_int {
        // SAFETY: it is the solver, which refuses while it searches.
        unsafe { ipasir_release(data.cast()) };
        0
    }
    let pointer = ipasir_init();
    // SAFETY: it is new, and released only after the last use of this reference.
    let solver = unsafe { pointer.as_ref() };
    ipasir_set_terminate(solver, pointer.cast(), Some(release));
    assert_eq!((ipasir_solve(solver), error_of(solver).as_deref()), (0, Some(BUSY)));
    // SAFETY: see above.
    unsafe { ipasir_release(pointer) };
}

#[test]
fn a_null_solver_is_harmless() {
    add_clause(None, &[1]);
    ipasir_assume(None, 1);
    ipasir_set_terminate(None, ptr::null_mut(), Some(count_down));
    ipasir_set_learn(None, ptr::null_mut(), 1, Some(keep));
    transpre_relate(None, 0, 0, 1, 1);
    assert_eq!((ipasir_solve(None), ipasir_val(None, 1), ipasir_failed(None, 1)), (0, 0, 0));
    assert_eq!((transpre_add_relation(None, 0), transpre_position(None, 0, 0)), (-1, -1));
    assert!(error_of(None).unwrap().contains("null"));
    // SAFETY: null is allowed.
    unsafe { ipasir_release(ptr::null_mut()) };
}
