//! Keeps the listing of models linear, though each is blocked by a clause that stays.
//!
//! A search that held all blocking clauses would visit most of them for each new model. So once many have
//! come in a row, over the same variables, the space is split into *cubes*, as in cube and conquer. The
//! search assumes the literals of one cube, and holds only the clauses that block a model in it: the cube
//! satisfies all the others. A cube with too many is split in two. One that has no model left is ruled out
//! by a single clause, and the search moves on to the next.
//!
//! The clauses of the current cube have a *selector*, so that they can be taken back. All of this is about
//! one list of assumptions. If that changes, the search gets every clause after all.

use super::Solver;
use crate::literal::{Clauses, Lit, Var};

/// The blocking clauses in a row that start the splitting, and the most that one cube may have.
const MAX_CLAUSES: usize = if cfg!(any(test, fuzzing)) { 2 } else { 256 };

/// A literal of the current cube.
struct Branch {
    lit: Lit,
    /// The clauses of the cube that has its negation instead, until the search gets there.
    sibling: Option<Vec<usize>>,
}

/// Clauses go by their numbers among the caller's.
#[derive(Default)]
pub(super) struct Enumeration {
    /// The last clause that the model of its time made false, and how many alike came before it.
    last_blocking: Option<usize>,
    streak: usize,
    /// All that the search has not got for good.
    withheld: Vec<usize>,
    assumptions: Vec<Lit>,
    cube: Vec<Branch>,
    /// Those of the current cube, and the search's variable that they need true.
    current: Vec<usize>,
    selector: Option<Lit>,
}

impl Enumeration {
    /// Notes that the last of the `clauses` blocks the last model.
    pub fn note_blocking(&mut self, clauses: &Clauses) {
        let number = clauses.len() - 1;
        let variables = |number: usize| clauses[number].iter().map(|lit| lit.var());
        let is_alike = self.last_blocking.is_some_and(|last| variables(last).eq(variables(number)));
        self.streak = if is_alike { self.streak + 1 } else { 0 };
        self.last_blocking = Some(number);
    }
}

impl Solver {
    /// Takes care of a clause if it blocks a model of the current cube, and says whether it did.
    pub(super) fn withhold(&mut self, number: usize) -> bool {
        let Enumeration { last_blocking, streak, withheld, .. } = &self.enumeration;
        if *last_blocking != Some(number) || *streak < MAX_CLAUSES || self.search.has_hard_phases()
        {
            return false;
        }
        let clause = &self.clauses[number];
        let variables = |number: usize| self.clauses[number].iter().map(|lit| lit.var());
        let is_alike = withheld.first().is_none_or(|&first| variables(first).eq(variables(number)));
        if !is_alike || !self.enumeration.cube.iter().all(|branch| clause.contains(&!branch.lit)) {
            return false;
        }
        self.enumeration.withheld.push(number);
        self.enumeration.current.push(number);
        self.add_selected(number);
        if self.enumeration.current.len() > MAX_CLAUSES {
            self.split_cube();
        }
        true
    }

    fn add_selected(&mut self, number: usize) {
        let Solver { enumeration, variables, search, clauses, scratch, .. } = self;
        let selector = *enumeration
            .selector
            .get_or_insert_with(|| variables.hidden(Var(0), search).positive());
        scratch.extend(clauses[number].iter().map(|&lit| variables.import(lit, search)));
        scratch.push(!selector);
        search.add_clause(scratch);
    }

    /// Takes back the clauses of the last cube, and gives the search those of the next.
    fn enter_cube(&mut self, clauses: Vec<usize>) {
        if let Some(selector) = self.enumeration.selector.take() {
            self.search.add_clause(&mut vec![!selector]);
            self.search.drop_satisfied();
        }
        clauses.iter().for_each(|&number| self.add_selected(number));
        self.enumeration.current = clauses;
    }

    /// Splits on the variable that parts the clauses most evenly, and goes on in the half of the last model.
    fn split_cube(&mut self) {
        let current = &self.enumeration.current;
        let last = &self.clauses[current[current.len() - 1]];
        let mut agreeing = vec![0; last.len()];
        for &number in current {
            for (count, (lit, other)) in
                agreeing.iter_mut().zip(last.iter().zip(&self.clauses[number]))
            {
                *count += usize::from(lit == other);
            }
        }
        let evenest =
            (0..last.len()).min_by_key(|&place| (2 * agreeing[place]).abs_diff(current.len()));
        let Some(place) = evenest.filter(|&place| agreeing[place] < current.len()) else { return };
        let (near, far) =
            current.iter().partition(|&&number| self.clauses[number][place] == last[place]);
        self.enumeration.cube.push(Branch { lit: !last[place], sibling: Some(far) });
        self.enter_cube(near);
    }

    /// Has the search assume the current cube too, unless the `assumptions` are not those of the last call.
    /// A cube would overrule hard phases, so those end the splitting too.
    pub(super) fn assume_in_cube(&mut self, assumptions: &[Lit]) {
        if self.enumeration.assumptions != assumptions || self.search.has_hard_phases() {
            self.end_enumeration();
            self.enumeration.assumptions = assumptions.to_vec();
        }
        let cube = self.enumeration.cube.iter().map(|branch| &branch.lit);
        let own =
            assumptions.iter().chain(cube).map(|&lit| self.variables.import(lit, &mut self.search));
        let own = own.chain(self.enumeration.selector).collect();
        self.search.assume(own);
    }

    fn end_enumeration(&mut self) {
        self.enter_cube(Vec::new());
        (self.enumeration.cube, self.enumeration.streak) = (Vec::new(), 0);
        for number in std::mem::take(&mut self.enumeration.withheld) {
            self.load_clause(number);
        }
    }

    /// After a search without a model: says whether that is only true of the current cube, and if so
    /// moves on to the next. After the last, the clauses that rule out the cubes refute the assumptions.
    pub(super) fn leave_cube(&mut self, assumptions: &[Lit]) -> bool {
        let Enumeration { cube, selector, .. } = &self.enumeration;
        if cube.is_empty() && selector.is_none() || self.search.core().is_empty() {
            return false;
        }
        let mut lemma: Vec<Lit> = self
            .search
            .core()
            .iter()
            .filter(|&&lit| Some(lit) != *selector)
            .map(|&lit| !lit)
            .collect();
        self.search.add_clause(&mut lemma);
        let mut next = Vec::new();
        while let Some(Branch { lit, sibling }) = self.enumeration.cube.pop() {
            if let Some(clauses) = sibling {
                self.enumeration.cube.push(Branch { lit: !lit, sibling: None });
                next = clauses;
                break;
            }
        }
        self.enter_cube(next);
        self.assume_in_cube(assumptions);
        true
    }
}
