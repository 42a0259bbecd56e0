//! Equal arguments give equal results (Ackermann's reduction), for the pairs where that can matter.
//!
//! An application that is tied to its function's table needs nothing more: whatever has the same
//! arguments has those of one entry, and is congruent to that.

use super::encode::Encoder;
use crate::error::Result;
use crate::literal::Lit;
use crate::smt::term::{BOOL, Term};

impl Encoder<'_> {
    pub fn congruences(&mut self) -> Result<()> {
        let (terms, domains) = (self.terms, self.domains);
        let is_entry = |term: &Term| terms.operands(*term).iter().all(|&it| domains.is_value(it));
        let mut lists = Vec::new();
        for list in &self.relevance.congruent {
            let untabled = list.iter().copied().filter(|it| !domains.tabled.contains(it));
            let (entries, loose): (Vec<_>, Vec<_>) = untabled.partition(is_entry);
            let pairs =
                crate::lists::pairs(loose.len() as u64) + (loose.len() * entries.len()) as u64;
            self.spend(pairs * terms.operands(list[0]).len() as u64, "congruence")?;
            lists.push((entries, loose));
        }
        for (entries, loose) in lists {
            for (at, &a) in loose.iter().enumerate() {
                loose[..at].iter().chain(&entries).for_each(|&b| self.congruence(a, b));
                self.catch_up()?;
            }
        }
        Ok(())
    }

    fn congruence(&mut self, a: Term, b: Term) {
        let (terms, domains) = (self.terms, self.domains);
        let pairs = terms
            .operands(a)
            .iter()
            .copied()
            .zip(terms.operands(b).iter().copied())
            .filter(|it| it.0 != it.1);
        let differ = |(x, y): (Term, Term)| {
            let (first, second) = (domains.of(x), domains.of(y));
            let are_disjoint = !first.is_empty()
                && !second.is_empty()
                && !first.iter().any(|it| second.contains(it));
            x == !y || are_disjoint || domains.are_apart(x, y)
        };
        if !pairs.clone().any(differ) {
            let differs = |(x, y)| {
                if terms.sort(x) == BOOL {
                    self.disagreement(x, y)
                } else {
                    self.equation(x, y, false)
                }
            };
            let excuses: Vec<Lit> = pairs.map(differs).collect();
            if !excuses.contains(&Lit::TRUE) {
                self.tie(&excuses, a, b);
            }
        }
    }
}
