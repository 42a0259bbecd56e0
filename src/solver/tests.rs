use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use fastrand::Rng;

use super::{Budget, RelationId, Solver, Status};
use crate::testing::{Case, TRUE, extend, kissat};
use crate::{Kind, Lit, Monitor, Options, Relation};

const KINDS: [Kind; 4] = [Kind::Equality, Kind::TotalOrder, Kind::PartialOrder, Kind::Acyclic];

fn lits(numbers: &[i32]) -> Vec<Lit> {
    numbers.iter().map(|&it| Lit::from_dimacs(it).unwrap()).collect()
}

fn numbers(lits: impl Iterator<Item = Lit>) -> Vec<i32> {
    lits.map(Lit::to_dimacs).collect()
}

/// Asks to stop once it has been polled so often.
struct Impatient(AtomicU32);

impl Monitor for Impatient {
    fn should_stop(&self) -> bool {
        self.0.fetch_update(Relaxed, Relaxed, |polls| polls.checked_sub(1)).is_err()
    }
}

/// A solver, and the same calls written down as a case.
struct Session {
    rng: Rng,
    solver: Solver,
    ids: Vec<RelationId>,
    case: Case,
}

impl Session {
    fn new(seed: u64, elements: usize) -> Self {
        let mut rng = Rng::with_seed(seed);
        let forced_degree =
            rng.choice([None, Some(0), Some(1), Some(2), Some(3), Some(1000)]).unwrap();
        let max_clauses = if rng.u8(..4) == 0 { 0 } else { 1 << 20 };
        let mut solver =
            Solver::with_options(Options { forced_degree, max_clauses, ..Options::default() });
        let kind = KINDS[seed as usize % 4];
        let ids = vec![solver.add_relation(Relation::named("e", kind)).unwrap()];
        Session { rng, solver, ids, case: Case { kind, elements, variables: 2, ..Case::default() } }
    }

    /// A literal of a new variable, one time in `odds`.
    fn literal(&mut self, odds: u8) -> i32 {
        if self.rng.u8(..odds) > 0 {
            return self.case.literal(&mut self.rng);
        }
        self.case.variables += 1;
        self.case.variables * [1, -1][self.rng.usize(..2)]
    }

    fn add_clause(&mut self, length: usize) {
        let clause: Vec<i32> = (0..length).map(|_| self.literal(20)).collect();
        self.solver.add_clause(&lits(&clause)).unwrap();
        self.case.clauses.push(clause);
    }

    fn add_pair(&mut self) {
        if self.ids.len() == 1 && self.rng.u8(..30) == 0 {
            let kind = self.rng.choice(KINDS).unwrap();
            self.ids.push(self.solver.add_relation(Relation::named("f", kind)).unwrap());
            self.case.other = Some(Case { kind, elements: 4, ..Case::default() }.into());
        }
        let odds = if self.rng.u8(..4) == 0 { 10 } else { 1 };
        let (lit, at) = (self.literal(odds), self.rng.usize(..self.ids.len()));
        let case = if at == 0 { &mut self.case } else { self.case.other.as_mut().unwrap() };
        let (a, step) = (self.rng.usize(..case.elements), self.rng.usize(1..case.elements));
        let b = if self.rng.u8(..40) == 0 { a } else { (a + step) % case.elements };
        case.annotations.push((a, b, lit));
        self.solver.relate(self.ids[at], a, b, lits(&[lit])[0]).unwrap();
    }

    /// Asks until it is answered, and holds the answer against the oracle. Returns the core.
    fn ask(&mut self, has_model: impl Fn(&Case, &[i32]) -> bool) -> Option<Vec<i32>> {
        let mut assumed: Vec<i32> = (0..self.rng.usize(..3)).map(|_| self.literal(20)).collect();
        for &(_, _, lit) in &self.case.annotations {
            let is_assumed = self.rng.usize(..self.case.annotations.len()) < 5;
            assumed.extend(is_assumed.then_some(if self.rng.u8(..4) == 0 { -lit } else { lit }));
        }
        let status = (0..).find_map(|round: u64| {
            let conflicts = self.rng.bool().then(|| self.rng.u64(..2 + round));
            let monitor = Impatient(self.rng.u32(..3).into());
            let status =
                self.solver.solve(&lits(&assumed), Budget { conflicts, time: None }, &monitor);
            assert!(
                self.solver.model().is_some() == (*status.as_ref().unwrap() == Status::Satisfiable)
            );
            status.ok().filter(|&it| it != Status::Unknown)
        });
        let case = &self.case;
        if status == Some(Status::Unsatisfiable) {
            let core = numbers(self.solver.core().unwrap().iter().copied());
            assert!(core.iter().all(|lit| assumed.contains(lit)), "{core:?} {assumed:?}");
            assert!(!has_model(case, &core), "{core:?} {case:?}");
            return Some(core);
        }
        let model = numbers(self.solver.model().unwrap());
        assert!(
            model.len() as u32 == self.solver.variables() && model.len() as i32 <= case.variables
        );
        assert!(
            assumed.iter().all(|lit| model.contains(lit)) && has_model(case, &model),
            "{case:?}"
        );
        self.assert_description(&model);
        None
    }

    fn assert_description(&self, model: &[i32]) {
        let (kind, id) = (self.case.kind, self.ids[0]);
        let order =
            self.solver.order(id).map(|order| order.into_iter().map(|it| vec![it]).collect());
        let lists: Vec<Vec<String>> = self.solver.classes(id).xor(order).unwrap();
        let place =
            |element: usize| lists.iter().position(|it| it.contains(&element.to_string())).unwrap();
        for &(a, b, lit) in &self.case.annotations {
            let fits =
                if kind == Kind::Equality { place(a) == place(b) } else { place(a) < place(b) };
            let is_exact = kind.has_one_variable_a_pair();
            assert!(fits == model.contains(&lit) || fits && !is_exact, "{:?}", self.case);
        }
    }

    /// Returns how many cores there were that are not empty.
    fn run(
        &mut self,
        steps: usize,
        size: usize,
        has_model: impl Fn(&Case, &[i32]) -> bool,
    ) -> usize {
        let mut cores = 0;
        for _ in 0..steps {
            let count = self.rng.usize(1..=size);
            match self.rng.u8(..10) {
                0..3 => (0..count).for_each(|_| self.add_pair()),
                3..5 if self.rng.u8(..8) == 0 => self.add_clause(1),
                3..5 => {
                    (0..count * size.min(3)).for_each(|at| self.add_clause(2 + (at % 5).min(1)))
                }
                5 => self.solver.search.hasten_elimination(),
                6 if self.rng.u8(..3) == 0 => {
                    let lit = self.literal(20);
                    let implied = self.solver.propagate(&lits(&[lit])).unwrap();
                    let last = implied.map(|it| it.last().map_or(lit, |it| it.to_dimacs()));
                    assert!(!has_model(&self.case, &[lit, last.map_or(lit, |it| -it)]));
                }
                6 if self.rng.bool() => {
                    let lit = self.literal(20);
                    self.solver.prefer(&lits(&[lit])).unwrap();
                }
                _ => cores += usize::from(self.ask(&has_model).is_some_and(|it| !it.is_empty())),
            }
        }
        cores
    }
}

#[test]
fn any_mix_of_calls_agrees_with_brute_force() {
    let has_model = |case: &Case, lits: &[i32]| extend(&case.spelled_out().clauses, lits).is_some();
    let cores: usize = (0..1500).map(|seed| Session::new(seed, 5).run(30, 2, has_model)).sum();
    assert!(cores > 2000, "{cores}");
}

#[test]
fn any_mix_of_calls_agrees_with_kissat_where_there_is_real_search() {
    let has_model = |case: &Case, lits: &[i32]| {
        let mut plain = case.spelled_out();
        plain.clauses.extend(lits.iter().map(|&lit| vec![lit]));
        kissat(&plain).unwrap()
    };
    if kissat(&Case::default()).is_some() {
        let cores: usize = (0..40).map(|seed| Session::new(seed, 14).run(30, 25, has_model)).sum();
        assert!(cores > 50, "{cores}");
    }
}

/// The solver after a path of so many equalities, in which variable `k` joins `k - 1` and `k`.
fn path(length: i32) -> (Solver, RelationId) {
    let mut solver = Solver::new();
    let id = solver.add_relation(Relation::new()).unwrap();
    (1..=length).for_each(|at| solver.relate(id, at - 1, at, lits(&[at])[0]).unwrap());
    (solver, id)
}

#[test]
fn diamonds_that_come_late_still_get_their_fill_edges() {
    let (mut solver, id) = path(1);
    solver.solve(&[], Budget::default(), &()).unwrap();
    for (at, lit) in (0..200).map(|it| (3 * it, 4 * it + 2)) {
        let sides = [(at, at + 1), (at + 1, at + 3), (at, at + 2), (at + 2, at + 3)];
        for ((a, b), lit) in sides.into_iter().zip(lit + 1..) {
            solver.relate(id, a, b, lits(&[lit])[0]).unwrap();
        }
        for [a, b] in [[1, 3], [1, 4], [2, 3], [2, 4]] {
            solver.add_clause(&lits(&[lit + a, lit + b])).unwrap();
        }
    }
    solver.relate(id, 0, 600, lits(&[2])[0]).unwrap();
    let budget = Budget { conflicts: Some(20_000), time: None };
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
    assert!(solver.relate(RelationId(1), 0, 9, huge[0]).is_err());
    assert_eq!(solver.solve(&lits(&[1, -2]), Budget::default(), &()).unwrap(), Status::Satisfiable);
    assert_eq!((solver.variables(), solver.clauses()), (2, 0));
    // The model stays that of the last call.
    solver.relate(id, 0, 9, huge[0]).unwrap();
    assert_eq!(solver.classes(id).unwrap(), [vec!["0", "1"], vec!["2"]]);
}

/// A core as it reads back, in the oracle's terms.
fn as_case(core: &super::Core) -> Case {
    let mut text = Vec::new();
    core.write(&mut text).unwrap();
    let problem = crate::Problem::read(&text[..], &Options::default(), &()).unwrap();
    let number = |lit: Lit| {
        if lit.is_constant() {
            TRUE * [-1, 1][usize::from(lit.is_positive())]
        } else {
            lit.to_dimacs()
        }
    };
    let mut relations = problem.relations.iter().map(|it| {
        let element = |end: u32| it.element(end).parse().unwrap();
        let pairs =
            it.edges().map(|edge| (element(edge.ends[0]), element(edge.ends[1]), number(edge.lit)));
        Case { kind: it.kind, elements: 6, annotations: pairs.collect(), ..Case::default() }
    });
    let (first, other) = (relations.next().unwrap(), relations.next().map(Box::new));
    let clauses = problem.clauses.iter().map(|it| numbers(it.iter().copied())).collect();
    Case { other, clauses, variables: problem.numbering.declared as i32, ..first }
}

fn pairs(case: &Case) -> impl Iterator<Item = &(usize, usize, i32)> {
    case.annotations.iter().chain(case.other.iter().flat_map(|it| &it.annotations))
}

#[test]
fn cores_are_minimal_parts_of_the_problem() {
    let (mut with_pairs, mut summaries) = (0, 0);
    for seed in 0..2000 {
        let (case, rng) = (Case::mixed(seed), &mut Rng::with_seed(seed));
        let case = if seed % 3 == 0 { case } else { case.ordered(rng) };
        let core = case.problem().core(None, &()).unwrap();
        assert_eq!(core.is_none(), case.has_transitive_model(), "{case:?}");
        let Some(core) = core else { continue };
        let part = as_case(&core);
        assert!(core.is_minimal() && !part.has_transitive_model(), "{case:?}");
        assert!(part.clauses.iter().all(|it| case.clauses.contains(it)));
        assert!(pairs(&part).all(|pair| pairs(&case).any(|it| it == pair)));
        let (clauses, own) = (part.clauses.len(), part.annotations.len());
        for at in 0..clauses + pairs(&part).count() {
            let mut less = part.clone();
            match at.checked_sub(clauses) {
                None => drop(less.clauses.remove(at)),
                Some(at) if at < own => drop(less.annotations.remove(at)),
                Some(at) => drop(less.other.as_mut().unwrap().annotations.remove(at - own)),
            }
            assert!(less.has_transitive_model(), "{part:?} {at}");
        }
        with_pairs += usize::from(core.pairs() > 0);
        summaries += usize::from(core.summary().is_some());
    }
    assert!(with_pairs > 200 && (100..with_pairs).contains(&summaries), "{with_pairs} {summaries}");
}

#[test]
fn a_core_that_is_cut_short_has_no_model_and_says_so() {
    let mut cases =
        (0..).map(Case::mixed).filter(|it| it.clauses.len() > 8 && !it.has_transitive_model());
    for polls in 0..60 {
        let core = cases
            .next()
            .unwrap()
            .problem()
            .core(None, &Impatient((polls % 4).into()))
            .unwrap()
            .unwrap();
        assert!(!as_case(&core).has_transitive_model() && (polls % 4 > 0 || !core.is_minimal()));
    }
}
