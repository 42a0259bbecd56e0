//! Equal arguments give equal results (Ackermann's reduction), for the pairs of applications where
//! that can matter.
//!
//! An application that is tied to its function's table needs no more clauses. Any application with
//! the same arguments matches one entry of the table, and is congruent to that entry.

use super::encode::Encoder;
use crate::base::error::{Error, Result};
use crate::base::lists::pairs;
use crate::base::literal::Lit;
use crate::read::smt::term::{BOOL, Term};

/// A lower estimate of the transitivity clauses for each pair of unconfined arguments, once there
/// are a million such pairs, which come in cliques. It lets the filter refuse before it has written
/// them.
const CLAUSES_PER_PAIR: u64 = 40;

impl Encoder<'_> {
    /// Writes all congruences if they are few, or if the problem is for an encoding of up to
    /// `max_clauses`.
    pub fn congruences(&mut self, max_clauses: Option<u64>) -> Result<()> {
        let (terms, domains) = (self.terms, self.domains);
        let is_entry =
            |term: &Term| terms.operands(*term).iter().all(|&operand| domains.is_value(operand));
        let is_free = |term: &&Term| {
            terms
                .operands(**term)
                .iter()
                .any(|&operand| terms.sort(operand) != BOOL && domains.of(operand).is_empty())
        };
        let (mut lists, mut all, mut free) = (Vec::new(), 0u64, 0);
        for list in &self.relevance.congruent {
            let untabled = list.iter().copied().filter(|term| !domains.tabled.contains(term));
            let (entries, loose): (Vec<_>, Vec<_>) = untabled.partition(is_entry);
            let count = pairs(loose.len() as u64) + (loose.len() * entries.len()) as u64;
            all = all.saturating_add(count.saturating_mul(terms.operands(list[0]).len() as u64));
            free += pairs(loose.iter().filter(is_free).count() as u64);
            if count > 0 {
                lists.push((entries, loose));
            }
        }
        if all > self.few && max_clauses.is_none() {
            for &term in lists.iter().flat_map(|(entries, loose)| entries.iter().chain(loose)) {
                self.defer(term);
            }
            return self.finish_tasks();
        }
        self.spend(
            all,
            "congruence",
            "use `transpre solve`, whose own solver need not write them all",
        )?;
        if let Some(limit) =
            max_clauses.filter(|&limit| free > (limit / CLAUSES_PER_PAIR).max(1_000_000))
        {
            let what = format!("the estimate of the clauses for {free} congruences");
            return Err(Error::exceeded(
                &what,
                limit,
                "use `transpre solve`, or raise --max-clauses",
            ));
        }
        for (entries, loose) in lists {
            for (at, &a) in loose.iter().enumerate() {
                for &b in loose[..at].iter().chain(&entries) {
                    self.congruence(a, b);
                }
                self.finish_tasks()?;
            }
        }
        Ok(())
    }

    fn defer(&mut self, application: Term) {
        let terms = self.terms;
        self.variables.unwritten.push(application);
        for &term in terms.operands(application).iter().chain([&application]) {
            self.mention(term);
            if terms.sort(term) == BOOL {
                let lit = self.lit(term);
                self.variables.truths.insert(term, lit);
            }
        }
    }

    pub fn congruence(&mut self, a: Term, b: Term) {
        let (terms, domains) = (self.terms, self.domains);
        let pairs = terms
            .operands(a)
            .iter()
            .copied()
            .zip(terms.operands(b).iter().copied())
            .filter(|(x, y)| x != y);
        let differ = |(x, y): (Term, Term)| {
            let (first, second) = (domains.of(x), domains.of(y));
            let are_disjoint = !first.is_empty()
                && !second.is_empty()
                && !first.iter().any(|value| second.contains(value));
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
