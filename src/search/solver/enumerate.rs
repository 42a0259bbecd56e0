//! Keeps the listing of models linear, although each model is blocked by a permanent clause.
//!
//! A search that held all blocking clauses would visit most of them for each new model. So once
//! many blocking clauses over the same variables have come in a row, the space is split into
//! *cubes*, as in cube and conquer. The search assumes the literals of one cube, and holds only the
//! clauses that block a model in that cube, since the cube satisfies all others. A cube with too
//! many clauses is split in two. A cube with no model left is ruled out by a single clause, and the
//! search moves on to the next.
//!
//! The clauses of the current cube have a *selector*, so that they can be taken back. The cubes
//! belong to one list of assumptions. If that list changes, the search gets every clause after all.

use crate::base::error::Result;
use crate::base::literal::Lit;
use crate::search::backend::{Backend, Selector};

/// A literal of the current cube.
struct Branch {
    lit: Lit,
    /// The clauses of the cube that has the opposite literal, until the search visits that cube.
    sibling: Option<Vec<usize>>,
}

/// Clauses are identified by their numbers among the caller's.
#[derive(Default)]
pub(super) struct Enumeration {
    /// The last blocking clause. `streak` counts the blocking clauses over the same variables
    /// before it.
    last_blocking: Option<usize>,
    streak: usize,
    /// The clauses that the search has not been given permanently.
    withheld: Vec<usize>,
    assumptions: Vec<Lit>,
    cube: Vec<Branch>,
    /// The clauses of the current cube, and their selector.
    current: Vec<usize>,
    selector: Option<Selector>,
}

impl Enumeration {
    /// Adds a clause that the last model makes false.
    pub fn add_blocking(&mut self, clause: &[Lit], backend: &mut Backend) -> Result<()> {
        let is_like = |&number: &usize| {
            backend.clauses()[number]
                .iter()
                .map(|lit| lit.var())
                .eq(clause.iter().map(|lit| lit.var()))
        };
        let streak =
            if self.last_blocking.as_ref().is_some_and(is_like) { self.streak + 1 } else { 0 };
        let max_clauses = backend.options().thresholds.max_cube_clauses;
        let is_in_cube = streak >= max_clauses
            && !backend.has_hard_phases()
            && self.withheld.first().is_none_or(is_like)
            && self.cube.iter().all(|branch| clause.contains(&!branch.lit));
        if is_in_cube {
            let number = backend.add_withheld(clause)?;
            self.withheld.push(number);
            self.add_to_cube(number, backend);
            if self.current.len() > max_clauses {
                self.split_cube(backend);
            }
        } else {
            backend.add_clause(clause)?;
        }
        (self.last_blocking, self.streak) = (Some(backend.clauses().len() - 1), streak);
        Ok(())
    }

    fn add_to_cube(&mut self, number: usize, backend: &mut Backend) {
        let selector = *self.selector.get_or_insert_with(|| backend.new_selector());
        backend.load_clause(number, Some(selector));
        self.current.push(number);
    }

    /// Takes back the clauses of the last cube, and gives the search those of the next.
    fn enter_cube(&mut self, clauses: Vec<usize>, backend: &mut Backend) {
        if let Some(selector) = self.selector.take() {
            backend.retire(selector);
        }
        self.current.clear();
        for number in clauses {
            self.add_to_cube(number, backend);
        }
    }

    /// Splits on the variable that divides the clauses most evenly, and continues in the half that
    /// has the last model.
    fn split_cube(&mut self, backend: &mut Backend) {
        let (current, clauses) = (&self.current, backend.clauses());
        let last = &clauses[current[current.len() - 1]];
        let mut agreeing = vec![0; last.len()];
        for &number in current {
            for (count, (lit, other)) in agreeing.iter_mut().zip(last.iter().zip(&clauses[number]))
            {
                *count += usize::from(lit == other);
            }
        }
        let evenest =
            (0..last.len()).min_by_key(|&place| (2 * agreeing[place]).abs_diff(current.len()));
        let Some(place) = evenest.filter(|&place| agreeing[place] < current.len()) else { return };
        let (near, far) =
            current.iter().partition(|&&number| clauses[number][place] == last[place]);
        self.cube.push(Branch { lit: !last[place], sibling: Some(far) });
        self.enter_cube(near, backend);
    }

    /// Sets the search's assumptions, with the current cube added. Splitting ends if the
    /// `assumptions` differ from those of the last call, or if there are hard phases, which a cube
    /// would overrule.
    pub fn assume(&mut self, assumptions: &[Lit], backend: &mut Backend) {
        if self.assumptions != assumptions || backend.has_hard_phases() {
            self.enter_cube(Vec::new(), backend);
            (self.cube, self.streak) = (Vec::new(), 0);
            for number in self.withheld.drain(..) {
                backend.load_clause(number, None);
            }
            assumptions.clone_into(&mut self.assumptions);
        }
        let cube = self.cube.iter().map(|branch| branch.lit);
        backend.assume(&Vec::from_iter(assumptions.iter().copied().chain(cube)), self.selector);
    }

    /// After an unsatisfiable search: returns whether only the current cube was refuted, and if so
    /// moves on to the next cube. After the last cube, the clauses that rule out the cubes refute
    /// the assumptions.
    pub fn leave_cube(&mut self, backend: &mut Backend) -> bool {
        if self.cube.is_empty() && self.selector.is_none() || backend.is_refuted() {
            return false;
        }
        let lemma: Vec<Lit> = backend.core().into_iter().map(|lit| !lit).collect();
        backend.add_implied(&lemma);
        let mut next = Vec::new();
        while let Some(Branch { lit, sibling }) = self.cube.pop() {
            if let Some(clauses) = sibling {
                self.cube.push(Branch { lit: !lit, sibling: None });
                next = clauses;
                break;
            }
        }
        self.enter_cube(next, backend);
        true
    }
}
