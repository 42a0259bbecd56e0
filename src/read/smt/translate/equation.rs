//! The literal that says that two terms are equal.
//!
//! Between confined terms it is a gate over their values. Any other term is an element of the
//! equality. A confined term becomes an element only if it is compared with one.

use super::encode::Encoder;
use crate::base::literal::{Lit, Var};
use crate::read::smt::term::{BOOL, Term};

impl Encoder<'_> {
    /// Makes two terms of one sort equal, unless one of the `excuses` holds.
    pub fn tie(&mut self, excuses: &[Lit], a: Term, b: Term) {
        let domains = self.domains;
        if self.terms.sort(a) == BOOL {
            for pair in [[a, !b], [!a, b]] {
                let lits = pair.map(|term| self.lit(term));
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
        for term in [a, b] {
            self.mention(term);
        }
        let [a, b] = [a, b].map(|term| if let [only] = *domains.of(term) { only } else { term });
        let lit = match (domains.of(a), domains.of(b)) {
            _ if a == b => Lit::TRUE,
            _ if self.relevance.labels[a.node()] != self.relevance.labels[b.node()] => Lit::FALSE,
            ([], _) | (_, []) => self.edge(a, b),
            (&[only], _) => self.has(b, only),
            (_, &[only]) => self.has(a, only),
            (first, second) if !first.iter().any(|value| second.contains(value)) => Lit::FALSE,
            _ => self.same_value(a, b, value),
        };
        if value { lit } else { !lit }
    }

    fn pair(&mut self, a: Term, b: Term) -> &mut (Lit, [bool; 2]) {
        let new = Var(self.variables.count + 1).positive();
        let entry = self.equations.entry([a.min(b), a.max(b)]);
        entry.or_insert_with(|| {
            self.variables.count += 1;
            (new, [false; 2])
        })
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
        if is_new && !value {
            for &common in self.domains.of(a) {
                let lits = [lit, !self.has(a, common), !self.has(b, common)];
                self.clause(&[&lits]);
            }
        }
        lit
    }

    fn edge(&mut self, a: Term, b: Term) -> Lit {
        let (lit, is_taken) = self.pair(a, b);
        let (lit, is_new) = (*lit, !std::mem::replace(&mut is_taken[0], true));
        if is_new {
            self.variables.edges.push(([a, b], lit));
        }
        self.element(a);
        self.element(b);
        lit
    }

    /// The element that stands for a term. A confined one gets an edge to each of its values.
    pub fn element(&mut self, term: Term) -> Term {
        match *self.domains.of(term) {
            [] => {}
            [only] => return only,
            _ if std::mem::replace(&mut self.is_taken[term.node()][1], true) => {}
            ref values => {
                for &value in values {
                    let lit = self.has(term, value);
                    self.variables.edges.push(([term, value], lit));
                }
            }
        }
        term
    }
}
