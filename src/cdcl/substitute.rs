//! Equivalent literal substitution: literals that imply each other through binary clauses are replaced by
//! one of them. They are the strongly connected components of the binary implication graph.
//!
//! It makes a total order with a variable for each direction as cheap as one with a variable for each pair.
//! A replaced variable counts as eliminated, with the two clauses that tie it to its representative.

use super::Search;
use super::arena::{ClauseRef, Info};
use crate::elimination::directed::{Arc, strong_components};
use crate::literal::{Lit, Polarity, Var};

/// Rewriting takes a pass over all clauses, so it must remove one variable in so many.
const LEAST_SHARE: usize = 100;
const BASE_WAIT: u64 = 10_000;

impl Search {
    /// The first time comes when the search has done about as much work as loading took. Later it follows
    /// each round of elimination.
    pub(super) fn should_substitute(&self) -> bool {
        !self.has_substituted
            && self.ticks > self.eliminated.literals + BASE_WAIT
            && self.counters.binary_clauses as usize * LEAST_SHARE >= self.watches.len()
    }

    pub(super) fn substitute(&mut self) {
        self.backtrack(0);
        self.has_substituted = true;
        let Some(replacement) = self.replacements() else { return };
        let variables = (0..replacement.len() as u32).map(Var);
        let replaced: Vec<Var> =
            variables.filter(|var| replacement[var.index()] != var.positive()).collect();
        if replaced.len() * LEAST_SHARE < replacement.len() {
            return;
        }
        self.log_facts();
        self.collect();
        let (formula, learned) = self.detach_all();
        for var in replaced {
            let (lit, other) = (var.positive(), replacement[var.index()]);
            self.eliminated.remove(var, [&[lit, !other][..], &[!lit, other]].into_iter());
            self.trail.set_eliminated(var, true);
            self.proof.add(&[lit, !other]);
            self.proof.add(&[!lit, other]);
        }
        let irredundant = formula.iter().map(|lits| (lits, Info::default()));
        let mut new = Vec::new();
        for (old, info) in irredundant.chain(learned.iter().map(|(lits, info)| (&lits[..], *info)))
        {
            let image = |lit: &Lit| {
                let other = replacement[lit.var().index()];
                if lit.is_positive() { other } else { !other }
            };
            new.clear();
            new.extend(old.iter().map(image));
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

    /// By variable: the literal that takes its place. `None` if a literal is equivalent to its negation.
    fn replacements(&mut self) -> Option<Vec<Lit>> {
        let mut implications = Vec::new();
        for (lit, watches) in (0..).map(Lit::from_index).zip(&self.watches) {
            for watch in watches.iter().filter(|watch| watch.clause == ClauseRef::BINARY) {
                if self.trail.is_free(lit.var()) && self.trail.is_free(watch.blocker.var()) {
                    let ends = [!lit, watch.blocker].map(|lit| lit.index() as u32);
                    implications.push(Arc { ends, lit, needed: Polarity::TRUE });
                }
            }
        }
        let component = strong_components(self.watches.len(), &implications);
        let variables = (0..self.watches.len() as u32 / 2).map(Var);
        // A frozen variable has to stay, and so is the first choice for a representative.
        let (frozen, others): (Vec<Var>, Vec<Var>) =
            variables.clone().partition(|&var| self.eliminated.is_frozen(var));
        let mut representative = vec![None; self.watches.len()];
        for var in frozen.into_iter().chain(others) {
            let [positive, negative] =
                [true, false].map(|sign| component[var.lit(sign).index()] as usize);
            if positive == negative {
                self.proof.add(&[var.positive()]);
                self.is_refuted = true;
                return None;
            }
            representative[positive].get_or_insert(var.lit(true));
            representative[negative].get_or_insert(var.lit(false));
        }
        let replacement =
            |var: Var| match representative[component[var.positive().index()] as usize] {
                Some(lit) if !self.eliminated.is_frozen(var) => lit,
                _ => var.positive(),
            };
        Some(variables.map(replacement).collect())
    }
}
