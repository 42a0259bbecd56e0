//! The literal of two terms' being equal.
//!
//! Between confined terms it is a gate on their values. Any other term is an element of the
//! equality, in which a confined term takes part only if it meets one.

use super::encode::Encoder;
use crate::error::Result;
use crate::lists::pairs;
use crate::literal::{Lit, Var};
use crate::smt::term::{BOOL, Term};

impl Encoder<'_> {
    /// Makes two terms of one sort equal, unless one of the `excuses` holds.
    pub fn tie(&mut self, excuses: &[Lit], a: Term, b: Term) {
        let domains = self.domains;
        if self.terms.sort(a) == BOOL {
            for pair in [[a, !b], [!a, b]] {
                let lits = pair.map(|it| self.lit(it));
                self.clause(&[excuses, &lits]);
            }
        } else if domains.of(a).is_empty() || domains.of(b).is_empty() {
            let equal = self.equation(a, b, true);
            self.clause(&[excuses, &[equal]]);
        } else {
            for &value in domains.of(b) {
                let lits = [!self.has(b, value), self.has(a, value)];
                self.clause(&[excuses, &lits]);
            }
        }
    }

    /// A literal that implies that two terms are equal, or that they differ, as `value` says.
    pub fn equation(&mut self, a: Term, b: Term, value: bool) -> Lit {
        let domains = self.domains;
        [a, b].into_iter().for_each(|it| self.mention(it));
        let [a, b] = [a, b].map(|it| if let [only] = *domains.of(it) { only } else { it });
        let lit = match (domains.of(a), domains.of(b)) {
            _ if a == b => Lit::TRUE,
            _ if self.relevance.labels[a.node()] != self.relevance.labels[b.node()] => Lit::FALSE,
            ([], _) | (_, []) => self.edge(a, b),
            (&[only], _) => self.has(b, only),
            (_, &[only]) => self.has(a, only),
            (first, second) if !first.iter().any(|it| second.contains(it)) => Lit::FALSE,
            _ => self.same_value(a, b, value),
        };
        if value { lit } else { !lit }
    }

    fn pair(&mut self, a: Term, b: Term) -> &mut (Lit, [bool; 2]) {
        let new = Var(self.variables.count + 1).positive();
        let entry = self.equations.entry([a.min(b), a.max(b)]).or_insert((new, [false; 2]));
        self.variables.count += u32::from(entry.0 == new);
        entry
    }

    /// A literal that implies that two Boolean terms differ.
    pub fn disagreement(&mut self, a: Term, b: Term) -> Lit {
        let (lit, is_taken) = self.pair(a, b);
        let (lit, is_new) = (!*lit, !std::mem::replace(&mut is_taken[0], true));
        if is_new {
            self.tie(&[!lit], a, !b);
        }
        lit
    }

    fn same_value(&mut self, a: Term, b: Term, value: bool) -> Lit {
        let (lit, is_taken) = self.pair(a, b);
        let (lit, is_new) = (*lit, !std::mem::replace(&mut is_taken[usize::from(value)], true));
        if is_new && value {
            self.tie(&[!lit], a, b);
            self.tie(&[!lit], b, a);
        }
        for &common in self.domains.of(a).iter().filter(|_| is_new && !value) {
            let lits = [lit, !self.has(a, common), !self.has(b, common)];
            self.clause(&[&lits]);
        }
        lit
    }

    fn edge(&mut self, a: Term, b: Term) -> Lit {
        let (lit, is_taken) = self.pair(a, b);
        let (lit, is_new) = (*lit, !std::mem::replace(&mut is_taken[0], true));
        self.variables.edges.extend(is_new.then_some(([a, b], lit)));
        for term in [a, b].into_iter().filter(|&it| self.domains.of(it).len() > 1) {
            let is_linked = std::mem::replace(&mut self.is_taken[term.node()][1], true);
            for &value in self.domains.of(term).iter().filter(|_| !is_linked) {
                let lit = self.has(term, value);
                self.variables.edges.push(([term, value], lit));
            }
        }
        lit
    }

    /// Tells the equality that its values differ, wherever they could be made equal.
    pub fn part_values(&mut self) -> Result<()> {
        let (labels, ends) =
            (&self.relevance.labels, self.variables.edges.iter().flat_map(|it| it.0));
        let mut values: Vec<Term> = ends.filter(|&it| self.domains.is_value(it)).collect();
        values.sort_unstable_by_key(|&it| (labels[it.node()], it));
        values.dedup();
        for joined in values.chunk_by(|a, b| labels[a.node()] == labels[b.node()]) {
            self.spend(pairs(joined.len() as u64), "`distinct`")?;
            let all =
                (0..joined.len()).flat_map(|at| joined[..at].iter().map(move |&a| [a, joined[at]]));
            self.variables.edges.extend(all.map(|pair| (pair, Lit::FALSE)));
        }
        Ok(())
    }
}
