//! The eliminated variables. Their clauses are on a reconstruction stack, which serves to extend a
//! model, and to restore a variable when a later call mentions it (Fazekas, Biere and Scholl).
//!
//! A variable is restored with its clauses, and so with the variables in them that were eliminated
//! after it. One that was eliminated before it stays out, since the resolvents that stand for it
//! are there again.

use crate::base::lists::reach;
use crate::base::literal::{Clauses, Lit, Var};
use crate::formula::reconstruction::Reconstruction;

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Open,
    /// It must not be eliminated, because an assumption, a theory or a later call has used it.
    Frozen,
    /// It is eliminated, and its clauses start at this index of the stack.
    Gone(u32),
}

#[derive(Default)]
pub(super) struct Eliminated {
    /// By variable.
    states: Vec<State>,
    /// The witness of each clause is the literal of its eliminated variable.
    pub removed: Reconstruction,
    pub count: u64,
    /// The number of literals in the formula. The next field has the ticks at the end of the last
    /// round.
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
        let first = self.removed.clauses().len() as u32;
        for clause in clauses {
            let witness = clause.iter().find(|lit| lit.var() == var).expect("the clause has it");
            self.removed.push(*witness, clause);
        }
        *reach(&mut self.states, var.index(), State::Open) = State::Gone(first);
        self.count += 1;
    }

    /// Protects a variable from elimination. If it was eliminated, returns the variables and the
    /// clauses that must be restored.
    pub fn freeze(&mut self, var: Var) -> Option<(Vec<Var>, Clauses)> {
        let state = reach(&mut self.states, var.index(), State::Open);
        let State::Gone(first) = std::mem::replace(state, State::Frozen) else { return None };
        let (mut due, mut back, mut clauses) = (vec![(var, first)], Vec::new(), Clauses::default());
        while let Some((var, first)) = due.pop() {
            back.push(var);
            let stack = self.removed.clauses();
            let later = (first as usize..stack.len()).map(|at| &stack[at]);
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
}
