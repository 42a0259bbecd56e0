//! Holds one model after another against the caller's clauses, without reading all of them each time.
//!
//! Invariant: each clause that has been checked has a *witness*, a literal of it that is true in the
//! last model. So only the clauses whose witness has changed need another look. The witness is the true
//! literal that has gone longest without a change: of the clause that blocks a model, that is a literal
//! which the models after it are the least likely to flip.

use crate::literal::{Clauses, Lit};

/// Ends a list of clauses.
const END: usize = usize::MAX;

#[derive(Clone, Copy)]
struct Variable {
    value: bool,
    /// The number of the model in which it last changed.
    changed: u64,
    /// The first of the clauses that it is the witness of.
    first_clause: usize,
}

#[derive(Default)]
pub(super) struct Verifier {
    variables: Vec<Variable>,
    /// By clause: the next that has the same witness.
    next_clause: Vec<usize>,
    models: u64,
}

impl Verifier {
    /// Whether `values` satisfies all `clauses`, which may have grown since the last call.
    pub fn satisfies(&mut self, clauses: &Clauses, values: &[bool]) -> bool {
        self.models += 1;
        self.variables
            .resize(values.len(), Variable { value: false, changed: 0, first_clause: END });
        let mut orphans = Vec::new();
        for (variable, &value) in self.variables.iter_mut().zip(values) {
            if variable.value != value {
                let mut clause = variable.first_clause;
                while clause != END {
                    orphans.push(clause);
                    clause = self.next_clause[clause];
                }
                *variable = Variable { value, changed: self.models, first_clause: END };
            }
        }
        let new_clauses = self.next_clause.len()..clauses.len();
        self.next_clause.resize(clauses.len(), END);
        for clause in orphans.into_iter().chain(new_clauses) {
            let Some(witness) = self.steadiest_true_literal(&clauses[clause], values) else {
                *self = Verifier::default();
                return false;
            };
            let first_clause = &mut self.variables[witness.var().index()].first_clause;
            self.next_clause[clause] = std::mem::replace(first_clause, clause);
        }
        true
    }

    fn steadiest_true_literal(&self, clause: &[Lit], values: &[bool]) -> Option<Lit> {
        let mut true_literals = clause.iter().copied().filter(|lit| lit.holds(values));
        if self.models == 1 {
            return true_literals.next();
        }
        true_literals.min_by_key(|lit| self.variables[lit.var().index()].changed)
    }
}

#[test]
fn it_agrees_with_reading_every_clause() {
    use crate::literal::Var;
    let (mut rng, mut verdicts) = (fastrand::Rng::with_seed(1), [0, 0]);
    for _ in 0..200 {
        let (mut verifier, mut clauses) = (Verifier::default(), Clauses::default());
        let mut values = vec![false; 8];
        for _ in 0..30 {
            clauses.push(&[(); 4].map(|()| Var(rng.u32(..8)).lit(rng.bool())));
            values[rng.usize(1..8)] ^= true;
            let expected = clauses.iter().all(|clause| clause.iter().any(|lit| lit.holds(&values)));
            assert_eq!(verifier.satisfies(&clauses, &values), expected);
            verdicts[usize::from(expected)] += 1;
        }
    }
    assert!(verdicts.iter().all(|&count| count > 1000), "{verdicts:?}");
}
