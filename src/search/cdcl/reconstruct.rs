//! The reconstruction stack: the clauses that variable elimination took out. They serve to extend a
//! model, and to restore a variable when a later call mentions it (Fazekas, Biere and Scholl).
//!
//! A variable is restored with its clauses, and so with the variables in them that were eliminated
//! after it. One that was eliminated before it stays out, since the resolvents that stand for it
//! are there again.

use crate::base::lists::reach;
use crate::base::literal::{Clauses, Lit, Var};

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Open,
    /// Something other than the clauses relies on it, or did once.
    Frozen,
    /// It is eliminated, and its clauses start at this index of the stack.
    Gone(u32),
}

#[derive(Default)]
pub(super) struct Eliminated {
    /// By variable.
    states: Vec<State>,
    /// The clauses that were taken out, oldest first, each with its eliminated literal in front.
    removed: Clauses,
    pub count: u64,
    /// The literals that were loaded, and the work at the end of the last round.
    pub literals: u64,
    pub last_round: u64,
}

impl Eliminated {
    pub fn is_frozen(&self, var: Var) -> bool {
        self.states.get(var.index()) == Some(&State::Frozen)
    }

    #[inline]
    pub fn is_gone(&self, var: Var) -> bool {
        matches!(self.states.get(var.index()), Some(State::Gone(_)))
    }

    pub fn remove<'a>(&mut self, var: Var, clauses: impl Iterator<Item = &'a [Lit]>) {
        let first = self.removed.len() as u32;
        for clause in clauses {
            let own = clause.iter().filter(|lit| lit.var() == var);
            let others = clause.iter().filter(|lit| lit.var() != var);
            for &lit in own.chain(others) {
                self.removed.push_item(lit);
            }
            self.removed.end_list();
        }
        *reach(&mut self.states, var.index(), State::Open) = State::Gone(first);
        self.count += 1;
    }

    /// Keeps a variable for good. Returns the variables that come back, and their clauses.
    pub fn freeze(&mut self, var: Var) -> Option<(Vec<Var>, Clauses)> {
        let state = reach(&mut self.states, var.index(), State::Open);
        let State::Gone(first) = std::mem::replace(state, State::Frozen) else { return None };
        let (mut due, mut back, mut clauses) = (vec![(var, first)], Vec::new(), Clauses::default());
        while let Some((var, first)) = due.pop() {
            back.push(var);
            let later = (first as usize..self.removed.len()).map(|at| &self.removed[at]);
            for clause in later.take_while(|clause| clause[0].var() == var) {
                clauses.push(clause);
                for other in clause.iter().map(|lit| lit.var()) {
                    if let Some(&State::Gone(first)) = self.states.get(other.index()) {
                        self.states[other.index()] = State::Frozen;
                        due.push((other, first));
                    }
                }
            }
        }
        self.count -= back.len() as u64;
        Some((back, clauses))
    }

    /// Turns a model of the clauses that are left into one of all. Those that came back hold already.
    pub fn extend(&self, values: &mut [bool], changes: &mut Vec<Lit>) {
        for clause in self.removed.iter().rev() {
            if !clause.iter().any(|lit| lit.holds(values)) {
                clause[0].set(values, true);
                changes.push(clause[0]);
            }
        }
    }
}
