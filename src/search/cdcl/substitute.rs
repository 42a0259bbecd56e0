//! Equivalent literal substitution: literals that imply each other through binary clauses are replaced by
//! one of them. They are the strongly connected components of the binary implication graph.
//!
//! It makes a total order with a variable for each direction as cheap as one with a variable for each pair.
//! A replaced variable counts as eliminated, with the two clauses that tie it to its representative.

use super::Search;
use super::arena::Info;
use crate::base::literal::{Lit, Var};
use crate::base::outcome::Stop;
use crate::formula::implications::{Equivalences, Implications, Substitution};

/// Rewriting takes a pass over all clauses, so it must remove at least this fraction of the
/// variables.
const MIN_REPLACED_FRACTION: f64 = 0.01;
const BASE_WAIT: u64 = 10_000;

impl Search {
    /// The first time comes when the search has done about as much work as loading took. Later it follows
    /// each round of elimination.
    pub(super) fn should_substitute(&self) -> bool {
        !self.has_substituted
            && self.ticks > self.eliminated.literals + BASE_WAIT
            && self.short.binaries as f64 >= MIN_REPLACED_FRACTION * self.watches.len() as f64
    }

    pub(super) fn substitute(&mut self, stop: &Stop<'_>) {
        self.backtrack(0);
        self.has_substituted = true;
        let Some(substitution) = self.substitution(stop) else { return };
        let replaced: Vec<Var> = substitution.replaced().collect();
        if (replaced.len() as f64) < MIN_REPLACED_FRACTION * (self.watches.len() / 2) as f64 {
            return;
        }
        self.log_facts();
        self.collect();
        let (formula, learned) = self.detach_all();
        for var in replaced {
            let (lit, other) = (var.positive(), substitution[var.positive()]);
            self.eliminated.remove(var, [&[lit, !other][..], &[!lit, other]].into_iter());
            self.trail.set_eliminated(var, true);
            self.proof.add(&[lit, !other]);
            self.proof.add(&[!lit, other]);
        }
        let irredundant = formula.iter().map(|lits| (lits, Info::default()));
        let mut new = Vec::new();
        for (old, info) in irredundant.chain(learned.iter().map(|(lits, info)| (&lits[..], *info)))
        {
            new.clear();
            new.extend(old.iter().map(|&lit| substitution[lit]));
            if new != old {
                new.sort_unstable();
                new.dedup();
                if new.windows(2).any(|pair| pair[0] == !pair[1]) {
                    continue;
                }
                self.proof.add(&new);
            }
            match new[..] {
                [fact] => self.is_refuted |= !self.trail.assert(fact),
                _ => drop(self.attach(&new, info)),
            }
        }
    }

    /// `None` if a literal is equivalent to its negation, or after a stop.
    fn substitution(&mut self, stop: &Stop<'_>) -> Option<Substitution> {
        let mut clauses = Vec::new();
        for [a, b, third] in self.short.iter() {
            stop.step().ok()?;
            if third == Lit::FALSE && self.trail.is_free(a.var()) && self.trail.is_free(b.var()) {
                clauses.push([a, b]);
            }
        }
        let implications = Implications::new(self.watches.len() / 2, clauses.iter().copied());
        // A frozen variable has to stay, and so is the first choice for a representative.
        match implications.representatives(|var| self.eliminated.is_frozen(var), stop).ok()? {
            Equivalences::Consistent(mut substitution) => {
                let frozen = substitution.replaced().filter(|&var| self.eliminated.is_frozen(var));
                for var in Vec::from_iter(frozen) {
                    substitution.replace(var.positive(), var.positive());
                }
                Some(substitution)
            }
            Equivalences::Contradictory(var) => {
                self.proof.add(&[var.positive()]);
                self.is_refuted = true;
                None
            }
        }
    }
}
