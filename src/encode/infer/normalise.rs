//! Rewrites the hard clauses to uncover the triangles that a generator has hidden.
//!
//! Each step keeps satisfiability, and keeps the meaning of the variables that are frozen, or in
//! soft clauses or annotations. The clauses that it removes go on a reconstruction stack.

use std::borrow::Cow;

use super::index::Index;
use crate::base::literal::{Clauses, Lit, Occurrences, Var, occurrences};
use crate::base::outcome::{Halt, Stop};
use crate::formula::implications::{Equivalences, Implications, Substitution};
use crate::formula::problem::Problem;
use crate::formula::reconstruction::Reconstruction;

/// A round takes a pass over the clauses, and resolves one level of gates away.
const MAX_ROUNDS: usize = 6;
/// A round that removes less than this fraction of the clauses is the last.
const MIN_REMOVED_FRACTION: f64 = 0.01;
/// The rarer sign of a helper may occur in at most this many clauses, which keeps resolving linear.
const MAX_RARER_SIGN: usize = 4;

pub(super) struct Normalised<'a> {
    pub problem: Cow<'a, Problem>,
    pub reconstruction: Reconstruction,
    /// The new clauses in which two literals have merged, in order. Unit propagation on the
    /// original and these does all that it can do on the new problem, so a proof needs no other
    /// lemmas.
    pub merged: Clauses,
    /// By variable: whether it is frozen, or in a soft clause or an annotation.
    pub is_meaningful: Vec<bool>,
}

impl<'a> Normalised<'a> {
    pub fn new(problem: &'a Problem, is_frozen: &[bool]) -> Self {
        let mut is_meaningful = problem.meaningful_variables();
        for (is_meaningful, is_frozen) in is_meaningful.iter_mut().zip(is_frozen) {
            *is_meaningful |= is_frozen;
        }
        Normalised {
            problem: Cow::Borrowed(problem),
            reconstruction: Reconstruction::default(),
            merged: Clauses::default(),
            is_meaningful,
        }
    }

    /// Substitutes equivalent literals, and returns whether there were any.
    pub fn substitute(&mut self, stop: &Stop<'_>) -> Result<bool, Halt> {
        let is_meaningful = |var: Var| self.is_meaningful[var.index()];
        match Implications::of(&self.problem).representatives(is_meaningful, stop)? {
            Equivalences::Consistent(substitution) if substitution.replaced().next().is_some() => {
                self.apply(&substitution, stop)?;
                Ok(true)
            }
            _ => Ok(false),
        }
    }

    /// Substitutes the facts, resolves helpers away, and substitutes equivalent literals again.
    /// Returns whether the formula has changed enough for another attempt.
    pub fn simplify(&mut self, stop: &Stop<'_>) -> Result<bool, Halt> {
        let before = self.problem.clauses.items().len();
        let facts = Index::new(&self.problem, stop)?.into_facts();
        self.apply(&facts, stop)?;
        for _ in 0..MAX_ROUNDS {
            if self.resolve_helpers(stop)? as f64
                <= MIN_REMOVED_FRACTION * self.problem.clauses.len() as f64
            {
                break;
            }
        }
        Ok(self.substitute(stop)?
            || self.problem.clauses.items().len()
                + ((MIN_REMOVED_FRACTION * before as f64) as usize)
                < before)
    }

    /// Rewrites the hard clauses. The soft clauses stay as they are.
    fn apply(&mut self, substitution: &Substitution, stop: &Stop<'_>) -> Result<(), Halt> {
        let (mut problem, mut image) = (self.problem.without_clauses(), Vec::new());
        for (number, clause) in self.problem.clauses.iter().enumerate() {
            stop.step()?;
            if !self.problem.is_hard(number) {
                problem.clauses.push(clause);
                problem.weights.push(self.problem.weights[number]);
            } else if substitution.apply(clause, &mut image) {
                problem.add_hard_clause(&image);
                let is_open = |lit: &&Lit| substitution[**lit] != Lit::FALSE;
                if image.len() < clause.len() && image.len() < clause.iter().filter(is_open).count()
                {
                    self.merged.push(&image);
                }
            }
        }
        for lit in substitution.replaced().flat_map(|var| [var.lit(true), var.lit(false)]) {
            let tie: &[Lit] = match !substitution[lit] {
                Lit::TRUE => continue,
                Lit::FALSE => &[lit],
                other => &[lit, other],
            };
            if self.is_meaningful[lit.var().index()] {
                problem.add_hard_clause(tie);
            } else {
                self.reconstruction.push(lit, tie);
            }
        }
        self.problem = Cow::Owned(problem);
        Ok(())
    }

    /// One round of variable elimination, on helpers that share no clause. Returns how many clauses
    /// that removed. The clauses must have no duplicate literals.
    fn resolve_helpers(&mut self, stop: &Stop<'_>) -> Result<usize, Halt> {
        let (clauses, slots) = (&self.problem.clauses, self.problem.slots());
        let occurrences = occurrences(clauses, slots);
        let (mut is_removed, mut is_blocked) =
            (vec![false; clauses.len()], self.is_meaningful.clone());
        let (mut all_resolvents, mut removed) = (Vec::new(), 0);
        for var in (1..slots as u32).map(Var) {
            let sides = [var.lit(true), var.lit(false)].map(|lit| (lit, &occurrences[lit.index()]));
            stop.steps(1 + sides[0].1.len() + sides[1].1.len())?;
            // A variable is skipped once one of its clauses has been resolved, since the occurrence
            // lists lack the resolvents.
            if is_blocked[var.index()] || sides.iter().all(|(_, side)| side.is_empty()) {
                continue;
            }
            let Some(resolvents) = helper_resolvents(var, clauses, &occurrences) else { continue };
            for (lit, side) in sides {
                for &number in side {
                    self.reconstruction.push(lit, &clauses[number]);
                    for lit in &clauses[number] {
                        is_blocked[lit.var().index()] = true;
                    }
                    is_removed[number] = true;
                    removed += 1;
                }
            }
            for Resolvent { clause, has_merged } in resolvents {
                if has_merged {
                    self.merged.push(&clause);
                }
                all_resolvents.push(clause);
            }
        }
        if removed > 0 {
            let mut problem = self.problem.without(&is_removed);
            for clause in &all_resolvents {
                problem.add_hard_clause(clause);
            }
            self.problem = Cow::Owned(problem);
        }
        Ok(removed)
    }
}

struct Resolvent {
    clause: Vec<Lit>,
    /// Whether both antecedents had one of its literals.
    has_merged: bool,
}

/// The resolvents on a variable if it is a *helper*, which only names a part of a clause. A
/// variable is a helper if all clauses of one of its signs are binary, and if its resolvents are
/// fewer than its clauses and have at most three literals each.
fn helper_resolvents(
    var: Var,
    clauses: &Clauses,
    occurrences: &Occurrences,
) -> Option<Vec<Resolvent>> {
    let with = |lit: Lit| occurrences[lit.index()].iter().map(|&number| &clauses[number]);
    let signs = [var.lit(true), var.lit(false)];
    if signs.iter().all(|&lit| with(lit).len() > MAX_RARER_SIGN) {
        return None;
    }
    let named = signs.into_iter().find(|&lit| with(lit).all(|clause| clause.len() == 2))?;
    let mut partners: Vec<Lit> =
        with(named).flatten().copied().filter(|&lit| lit != named).collect();
    partners.sort_unstable();
    partners.dedup();
    let mut resolvents = Vec::new();
    for clause in with(!named) {
        if clause.len() > 4 {
            return None;
        }
        let mut rest: Vec<Lit> = clause.iter().copied().filter(|lit| lit.var() != var).collect();
        rest.sort_unstable();
        for &partner in partners.iter().filter(|&&partner| rest.binary_search(&!partner).is_err()) {
            let new = rest.binary_search(&partner).is_err().then_some(partner);
            if rest.len() + usize::from(new.is_some()) > 3 {
                return None;
            }
            let clause = rest.iter().copied().chain(new).collect();
            resolvents.push(Resolvent { clause, has_merged: new.is_none() });
        }
    }
    (resolvents.len() < with(named).len() + with(!named).len()).then_some(resolvents)
}
