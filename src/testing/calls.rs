//! Makes any sequence of calls on a `Solver`, and holds each answer against an oracle.
//!
//! The calls are drawn from a stream of bytes, so that the seeded tests and the fuzzer share this.

use std::collections::BTreeSet;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use super::case::{Case, KINDS, has_ties};
use super::oracle::{extend, propagated};
use super::spelling::{Speller, Spelling};
use crate::{Budget, Kind, Lit, Monitor, Relation, RelationId, Solver, Status};

pub fn lits(numbers: &[i32]) -> Vec<Lit> {
    numbers.iter().map(|&number| Lit::from_dimacs(number).unwrap()).collect()
}

pub fn numbers(lits: impl IntoIterator<Item = Lit>) -> Vec<i32> {
    lits.into_iter().map(Lit::to_dimacs).collect()
}

/// Asks to stop once it has been polled so often.
pub struct Impatient(pub AtomicU32);

impl Monitor for Impatient {
    fn should_stop(&self) -> bool {
        self.0.fetch_update(Relaxed, Relaxed, |polls| polls.checked_sub(1)).is_err()
    }
}

/// Whether a case has a model in which some literals are true.
pub type Oracle<'a> = &'a dyn Fn(&Case, &[i32]) -> bool;

pub fn brute_force(case: &Case, lits: &[i32]) -> bool {
    extend(&case.spelled_out().clauses, lits).is_some()
}

/// A solver that has the clauses and the pairs of a case, and has had no other call.
fn fresh_solver(case: &Case) -> Solver {
    let mut solver = Solver::new();
    for relation in [case].into_iter().chain(case.other.as_deref()) {
        let id = solver.add_relation(Relation::named("e", relation.kind)).unwrap();
        for &(a, b, lit) in &relation.annotations {
            solver.relate(id, a, b, lits(&[lit])[0]).unwrap();
        }
    }
    for clause in &case.clauses {
        solver.add_clause(&lits(clause)).unwrap();
    }
    solver
}

/// How often the answers were of the kinds that a test must meet.
#[derive(Clone, Copy, Debug, Default)]
pub struct Seen {
    pub cores: usize,
    pub implied: usize,
    pub costs: usize,
    pub minimal: usize,
    /// The clauses that the case has for at-most constraints.
    pub at_most_clauses: usize,
    /// The calls in which the solver has walked.
    pub walks: usize,
    /// The triple loops that were added, and whether the solver has found any.
    pub loops: usize,
    pub found_loops: usize,
    /// Whether a later call has made it take replaced clauses back.
    pub restored_loops: usize,
}

/// A solver, and the same calls written down as a case.
pub struct Calls<'a> {
    bytes: &'a mut dyn Iterator<Item = u8>,
    has_model: Oracle<'a>,
    solver: Solver,
    ids: Vec<RelationId>,
    case: Case,
    hard_phases: Vec<i32>,
    /// A totalizer does not see that two of its inputs are the same, so it propagates less then.
    has_repeats_in_at_most: bool,
    loop_clauses: u64,
    walk_work: u64,
    pub seen: Seen,
}

impl<'a> Calls<'a> {
    pub fn new(
        bytes: &'a mut dyn Iterator<Item = u8>,
        elements: usize,
        has_model: Oracle<'a>,
    ) -> Self {
        let case = Case { elements, variables: 2, ..Case::default() };
        let mut calls = Calls {
            bytes,
            has_model,
            solver: Solver::new(),
            ids: Vec::new(),
            case,
            hard_phases: Vec::new(),
            has_repeats_in_at_most: false,
            loop_clauses: 0,
            walk_work: 0,
            seen: Seen::default(),
        };
        let degree = [None, Some(0), Some(1), Some(2), Some(3), Some(1000)][calls.below(6)];
        #[cfg(any(test, fuzzing))]
        calls.solver.force_split(degree);
        let _ = degree;
        calls.case.kind = KINDS[calls.below(6)];
        calls.ids.push(calls.solver.add_relation(Relation::named("e", calls.case.kind)).unwrap());
        calls
    }

    fn below(&mut self, bound: usize) -> usize {
        let mut byte = || usize::from(self.bytes.next().unwrap_or(1));
        if bound <= 64 { byte() % bound } else { (256 * byte() + byte()) % bound }
    }

    fn one_in(&mut self, odds: usize) -> bool {
        self.below(odds) == 0
    }

    /// A literal of a new variable, one time in `odds`.
    fn literal(&mut self, odds: usize) -> i32 {
        let var = if self.one_in(odds) {
            self.case.variables += 1;
            self.case.variables
        } else {
            1 + self.below(self.case.variables as usize) as i32
        };
        if self.one_in(2) { var } else { -var }
    }

    /// Makes one call, or up to `size` of one kind.
    pub fn step(&mut self, size: usize) {
        let count = 1 + self.below(size);
        match self.below(27) {
            26 if self.seen.loops < 2 && size <= 2 => self.add_loop(),
            25 if self.one_in(3) => self.add_at_most(),
            0..6 => (0..count).for_each(|_| self.add_pair()),
            6..10 => {
                (0..count * size.min(3)).for_each(|number| self.add_clause(2 + (number % 5).min(1)))
            }
            10 => self.add_clause(1),
            11 => self.assert_pair(),
            12 | 13 | 19 => {
                let technique = self.below(6);
                #[cfg(any(test, fuzzing))]
                self.solver.hasten(technique);
                let _ = technique;
            }
            20 => {
                let [a, b] = [self.literal(3), self.literal(20)];
                self.add(vec![-a, b]);
                self.add(vec![a, -b]);
            }
            14 | 15 => self.propagate(),
            16 => self.set_phases(),
            17 if size <= 2 => self.minimize(),
            18 => self.list_models(),
            _ => {
                let assumed = self.assumptions(8);
                self.solve(&assumed);
            }
        }
    }

    /// Spells a relation out over new variables, in two parts with a search between them. Later
    /// calls use its pairs like any other variables.
    fn add_loop(&mut self) {
        let (spelling, first) =
            (Spelling::ALL[self.below(Spelling::ALL.len())], self.case.variables);
        let mut no_choices = std::iter::empty();
        let mut speller = Speller::new(&mut no_choices, spelling, 4, 1);
        speller.spell(true);
        let Case { variables, clauses, .. } = speller.case;
        (self.case.variables, self.seen.loops) = (first + variables, self.seen.loops + 1);
        let pause = self.below(clauses.len());
        for (number, clause) in clauses.into_iter().enumerate() {
            self.add(clause.iter().map(|lit| lit + lit.signum() * first).collect());
            if number == pause && self.one_in(2) {
                self.solve(&[]);
            }
        }
        // Other calls are often stopped before they have found the loop.
        if !self.one_in(4) {
            self.solver.solve(&[], Budget::default(), &()).unwrap();
            self.note_counts();
        }
    }

    fn note_counts(&mut self) {
        let counts = self.solver.counts();
        let [count, walk_work] = ["loop_clauses", "walk_work"]
            .map(|wanted| counts.iter().find(|(name, _)| *name == wanted).unwrap().1);
        self.seen.walks +=
            usize::from(std::mem::replace(&mut self.walk_work, walk_work) < walk_work);
        self.seen.found_loops |= usize::from(count > 0);
        self.seen.restored_loops |= usize::from(count < self.loop_clauses);
        self.loop_clauses = count;
    }

    fn set_phases(&mut self) {
        let is_hard = self.one_in(3);
        for lit in self.assumptions(4) {
            self.hard_phases.retain(|known| known.abs() != lit.abs());
            if is_hard {
                self.hard_phases.push(lit);
                self.solver.prefer_always(&lits(&[lit])).unwrap();
            } else {
                self.solver.prefer(&lits(&[lit])).unwrap();
            }
        }
    }

    /// No model keeps the same hard phases as the solver's, and one more.
    fn assert_minimal(&mut self, assumed: &[i32]) {
        let model = numbers(self.solver.model().unwrap());
        let (kept, broken): (Vec<i32>, Vec<i32>) =
            self.hard_phases.iter().partition(|lit| model.contains(lit));
        if !broken.is_empty() {
            let mut better = self.case.clone();
            better.clauses.push(broken);
            let wanted = [assumed, &kept].concat();
            assert!(!(self.has_model)(&better, &wanted), "{wanted:?} {better:?}");
            self.seen.minimal += 1;
        }
    }

    fn add(&mut self, clause: Vec<i32>) {
        self.solver.add_clause(&lits(&clause)).unwrap();
        self.case.clauses.push(clause);
    }

    /// The case gets a clause against each choice of one literal too many.
    fn add_at_most(&mut self) {
        let mut counted = self.assumptions(2);
        counted.push(self.literal(3));
        let bound = (counted.len() - 1).saturating_sub(self.below(3)) + self.below(2);
        self.solver.add_at_most(&lits(&counted), bound).unwrap();
        for choice in
            (0..1u32 << counted.len()).filter(|bits| bits.count_ones() as usize == bound + 1)
        {
            let chosen = (0..counted.len()).filter(|at| choice >> at & 1 == 1);
            self.case.clauses.push(chosen.map(|at| -counted[at]).collect());
            self.seen.at_most_clauses += 1;
        }
        self.has_repeats_in_at_most |=
            BTreeSet::from_iter(counted.iter().map(|lit| lit.abs())).len() < counted.len();
    }

    fn add_clause(&mut self, length: usize) {
        let clause = (0..length).map(|_| self.literal(20)).collect();
        self.add(clause);
    }

    /// Makes one of the last pairs a fact.
    fn assert_pair(&mut self) {
        let age = self.below(3);
        if let Some(&(_, _, lit)) = self.case.annotations.iter().nth_back(age) {
            self.add(vec![lit]);
        }
    }

    /// Blocks one model after another, perhaps only on the first variables.
    fn list_models(&mut self) {
        let (assumed, shown) = (self.assumptions(1), 3 + self.below(8));
        for _ in 0..1 + self.below(12) {
            self.solve(&assumed);
            let blocking =
                self.solver.model().map(|model| numbers(model.take(shown).map(|lit| !lit)));
            let Some(clause) = blocking else { return };
            self.add(clause);
        }
    }

    fn add_pair(&mut self) {
        if self.ids.len() == 1 && self.one_in(30) {
            let kind = KINDS[self.below(6)];
            self.ids.push(self.solver.add_relation(Relation::named("f", kind)).unwrap());
            self.case.other = Some(Case { kind, elements: 4, ..Case::default() }.into());
        }
        let odds = if self.one_in(4) { 10 } else { 1 };
        let (lit, place) = (self.literal(odds), self.below(self.ids.len()));
        let elements = if place == 0 { self.case.elements } else { 4 };
        let (a, distance) = (self.below(elements), 1 + self.below(elements - 1));
        let b = if self.one_in(40) { a } else { (a + distance) % elements };
        let case = if place == 0 { &mut self.case } else { self.case.other.as_mut().unwrap() };
        case.annotations.push((a, b, lit));
        self.solver.relate(self.ids[place], a, b, lits(&[lit])[0]).unwrap();
    }

    /// A few literals, and about so many `pairs`, most of them true.
    fn assumptions(&mut self, pairs: usize) -> Vec<i32> {
        let mut assumed: Vec<i32> = (0..self.below(3)).map(|_| self.literal(20)).collect();
        for _ in 0..self.below(pairs + 1).min(self.case.annotations.len()) {
            let place = self.below(self.case.annotations.len());
            let (_, _, lit) = self.case.annotations[place];
            assumed.push(if self.one_in(4) { -lit } else { lit });
        }
        assumed
    }

    fn propagate(&mut self) {
        let assumed = self.assumptions(4);
        let implied = self.solver.propagate(&lits(&assumed)).unwrap().map(numbers);
        let case = &self.case;
        if self.has_repeats_in_at_most {
            let mut denied = case.clone();
            denied.clauses.extend(implied.map(|lits| lits.iter().map(|lit| -lit).collect()));
            return assert!(!(self.has_model)(&denied, &assumed), "{assumed:?} {case:?}");
        }
        let afresh = fresh_solver(case).propagate(&lits(&assumed)).unwrap().map(numbers);
        let as_set = |implied: &Option<Vec<i32>>| implied.clone().map(BTreeSet::from_iter);
        assert_eq!(as_set(&implied), as_set(&afresh), "{assumed:?} {case:?}");
        let Some(implied) = implied else {
            return assert!(!(self.has_model)(case, &assumed), "{assumed:?} {case:?}");
        };
        let (facts, expected) = (propagated(case, &[]), propagated(case, &assumed));
        let (facts, expected) =
            facts.zip(expected).unwrap_or_else(|| panic!("{assumed:?} {case:?}"));
        let given = BTreeSet::from_iter(implied.iter().copied());
        assert!(given.len() == implied.len() && given.is_disjoint(&facts), "{assumed:?} {case:?}");
        assert!(given.is_superset(&(&expected - &facts)), "{assumed:?} {implied:?} {case:?}");
        let mut denied = case.clone();
        denied.clauses.push(implied.iter().map(|lit| -lit).collect());
        assert!(!(self.has_model)(&denied, &assumed), "{assumed:?} {implied:?} {case:?}");
        self.seen.implied += usize::from(implied.iter().any(|lit| !assumed.contains(lit)));
    }

    /// Asks until it is answered, with small budgets and an impatient monitor.
    fn solve(&mut self, assumed: &[i32]) {
        let (limit, patience) = (self.below(4), self.below(4) as u32);
        let status = (0..).find_map(|round: u32| {
            // The fuzzer is another crate, where the struct cannot be written out.
            let mut budget = Budget::default();
            match limit {
                0 => budget.conflicts = Some(round.into()),
                1 => budget.propagations = Some(u64::from(round).pow(2)),
                _ => {}
            }
            let monitor = Impatient((patience + round / 8).into());
            let status = self.solver.solve(&lits(assumed), budget, &monitor).unwrap();
            assert_eq!(self.solver.model().is_some(), status == Status::Satisfiable);
            assert_eq!(self.solver.core().is_some(), status == Status::Unsatisfiable);
            (status != Status::Unknown).then_some(status)
        });
        self.note_counts();
        assert_eq!(
            self.solver.clauses() as usize + self.seen.at_most_clauses,
            self.case.clauses.len()
        );
        if status == Some(Status::Satisfiable) {
            self.assert_model(assumed);
            return self.assert_minimal(assumed);
        }
        self.assert_core(assumed);
    }

    fn assert_core(&mut self, assumed: &[i32]) {
        let core = numbers(self.solver.core().unwrap().iter().copied());
        assert!(core.iter().all(|lit| assumed.contains(lit)), "{core:?} {assumed:?}");
        assert!(!(self.has_model)(&self.case, &core), "{core:?} {:?}", self.case);
        self.seen.cores += usize::from(!core.is_empty());
    }

    fn minimize(&mut self) {
        let mut soft: Vec<_> = self.assumptions(4).into_iter().map(|lit| vec![lit]).collect();
        soft.push(vec![self.literal(20), self.literal(20)]);
        let soft: Vec<(u64, _)> = soft
            .into_iter()
            .map(|clause| ([0, 1, 1, 2, 5, u64::MAX - 1][self.below(6)], clause))
            .collect();
        let polls = if self.one_in(3) { self.below(40) as u32 } else { u32::MAX };
        let given = soft.iter().map(|(weight, clause)| (*weight, lits(clause)));
        let assumed = if self.one_in(2) { self.assumptions(2) } else { Vec::new() };
        let (monitor, mut shown) = (Impatient(polls.into()), Vec::new());
        let on_model = |cost, model: &[Lit]| shown.push((cost, numbers(model.to_vec())));
        let status = self
            .solver
            .minimize_assuming(given, &lits(&assumed), Budget::default(), on_model, &monitor)
            .unwrap();
        let mut whole = Case { soft: soft.clone(), ..self.case.spelled_out() };
        whole.clauses.extend(assumed.iter().map(|&lit| vec![lit]));
        let least = whole.cheapest(&[]).map(|(cost, _)| cost);
        assert!(shown.is_sorted_by(|(earlier, _), (later, _)| earlier > later), "{shown:?}");
        match (status, self.solver.costs(), least) {
            (Status::Satisfiable, Some(costs), Some(least)) => {
                assert!(costs.contains(&least), "{costs:?} {soft:?} {:?}", self.case);
                assert!(polls < u32::MAX || costs == (least..=least), "{soft:?} {:?}", self.case);
                let model = numbers(self.solver.model().unwrap());
                let lost =
                    soft.iter().filter(|(_, clause)| !clause.iter().any(|lit| model.contains(lit)));
                assert_eq!(lost.map(|&(weight, _)| u128::from(weight)).sum::<u128>(), *costs.end());
                assert_eq!(shown.last(), Some(&(*costs.end(), model)));
                self.assert_model(&assumed);
                self.seen.costs += usize::from(least > 0);
            }
            (Status::Unsatisfiable, None, None) => self.assert_core(&assumed),
            (Status::Unknown, None, _) if polls < u32::MAX => {}
            wrong => panic!("{wrong:?} {soft:?} {:?}", self.case),
        }
    }

    fn assert_model(&self, assumed: &[i32]) {
        let (case, model) = (&self.case, numbers(self.solver.model().unwrap()));
        assert!(
            model.len() as u32 == self.solver.variables() && model.len() as i32 <= case.variables
        );
        assert!(
            assumed.iter().all(|lit| model.contains(lit)) && (self.has_model)(case, &model),
            "{case:?}"
        );

        let (classes, order) = (self.solver.classes(self.ids[0]), self.solver.order(self.ids[0]));
        assert_eq!(classes.is_some(), case.kind == Kind::Equality || has_ties(case.kind));
        let singletons = || order.iter().flatten().map(|name| vec![name.clone()]).collect();
        let lists: Vec<Vec<String>> = classes.unwrap_or_else(singletons);
        assert_eq!(order, (case.kind != Kind::Equality).then(|| lists.concat()));
        let place = |element: usize| {
            lists.iter().position(|list| list.contains(&element.to_string())).unwrap()
        };
        for &(a, b, lit) in &case.annotations {
            let fits = if case.kind == Kind::Equality {
                place(a) == place(b)
            } else {
                place(a) < place(b) || has_ties(case.kind) && place(a) == place(b)
            };
            assert_eq!(self.solver.position(self.ids[0], a), Some(place(a)));
            let is_exact = matches!(case.kind, Kind::Equality | Kind::TotalOrder | Kind::WeakOrder);
            assert!(fits == model.contains(&lit) || fits && !is_exact, "{case:?}");
        }
    }
}
