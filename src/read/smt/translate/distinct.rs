//! Encodes that terms differ: the operands of a `distinct`, and the values of a sort.
//!
//! A few terms get a false edge for each pair. Many terms are *coloured*, which avoids a quadratic
//! size: every element gets a binary number, a true edge makes the numbers of its ends equal, and
//! the terms that must differ get different numbers. The negation of a large `distinct` says that a
//! witness term equals two of the operands.

use std::collections::BTreeMap;

use hashbrown::HashMap;

use super::disequalities::{Colouring, Disequalities};
use super::encode::Encoder;
use super::witness::witness;
use crate::base::error::Result;
use crate::base::lists::pairs;
use crate::base::literal::Lit;
use crate::read::smt::limits::HINT;
use crate::read::smt::term::Term;

fn bits(count: usize) -> usize {
    count.next_power_of_two().ilog2() as usize
}

impl Encoder<'_> {
    /// Makes `guard` imply a `distinct` or its negation.
    pub fn distinct(&mut self, guard: Lit, term: Term) -> Result<()> {
        let (labels, domains) = (&self.relevance.labels, self.domains);
        let mut operands = self.terms.operands(term).to_vec();
        for &operand in &operands {
            self.mention(operand);
        }
        operands.sort_by_key(|&operand| (labels[operand.node()], domains.is_value(operand)));
        if term.is_negated() {
            let some = match witness(self.terms, term) {
                Some(witness) => self.second_meetings(witness, &operands),
                None => self.compare(&operands, true)?,
            };
            self.clause(&[&[!guard], &some]);
            return Ok(());
        }
        for joined in operands.chunk_by(|a, b| labels[a.node()] == labels[b.node()]) {
            if self.count_open_pairs(joined) > self.few {
                self.disequalities.waiting.push((guard, joined.to_vec()));
            } else {
                self.separate_pairs(guard, joined)?;
            }
        }
        Ok(())
    }

    /// How many of the `terms` are not values. The values must come last.
    fn count_non_values(&self, terms: &[Term]) -> usize {
        terms.partition_point(|&term| !self.domains.is_value(term))
    }

    /// The number of pairs among the terms, except pairs of two values, which are known to differ.
    fn count_open_pairs(&self, terms: &[Term]) -> u64 {
        pairs(terms.len() as u64) - pairs((terms.len() - self.count_non_values(terms)) as u64)
    }

    /// For each of those pairs, a literal that implies that their equation has this `value`.
    fn compare(&mut self, terms: &[Term], value: bool) -> Result<Vec<Lit>> {
        let others = self.count_non_values(terms);
        self.spend(self.count_open_pairs(terms), "`distinct`", HINT)?;
        let all = (0..others).flat_map(|at| terms[at + 1..].iter().map(move |&b| (terms[at], b)));
        Ok(all.map(|(a, b)| self.equation(a, b, value)).collect())
    }

    fn separate_pairs(&mut self, guard: Lit, terms: &[Term]) -> Result<()> {
        for lit in self.compare(terms, false)? {
            self.clause(&[&[!guard, lit]]);
        }
        Ok(())
    }

    /// For each term, a literal that implies that the witness equals both it and an earlier one.
    fn second_meetings(&mut self, witness: Term, terms: &[Term]) -> Vec<Lit> {
        let (mut has_met, mut seconds) = (Lit::FALSE, Vec::new());
        for &term in terms {
            let (meets, second, next) =
                (self.equation(witness, term, true), self.fresh(), self.fresh());
            for clause in [&[!second, meets][..], &[!second, has_met], &[!next, has_met, meets]] {
                self.clause(&[clause]);
            }
            has_met = next;
            seconds.push(second);
        }
        seconds
    }

    /// Encodes the disequalities that waited for the edges. It is called again when there are more of them.
    pub fn separate(&mut self) -> Result<()> {
        for (guard, terms) in std::mem::take(&mut self.disequalities.waiting) {
            if self.prefers_colours(self.count_open_pairs(&terms), &terms) {
                let elements: Vec<Term> = terms.iter().map(|&term| self.element(term)).collect();
                self.colour(guard, &elements);
            } else {
                self.separate_pairs(guard, &terms)?;
            }
        }
        self.separate_values()?;
        for (label, mut colouring) in std::mem::take(&mut self.disequalities.colourings) {
            while let Some(&at) = self.edges_of(label).get(colouring.edges) {
                let (ends, lit) = self.variables.edges[at];
                let [first, second] = ends.map(|end| self.colour_of(&mut colouring, end));
                for (a, b) in first.into_iter().zip(second) {
                    self.clause(&[&[!lit, a, !b]]);
                    self.clause(&[&[!lit, !a, b]]);
                }
                colouring.edges += 1;
                self.finish_tasks()?;
            }
            self.disequalities.colourings.push((label, colouring));
        }
        Ok(())
    }

    fn edges_of(&mut self, label: u32) -> &[usize] {
        let Disequalities { seen, edges, .. } = &mut self.disequalities;
        for (at, ([end, _], lit)) in self.variables.edges.iter().enumerate().skip(*seen) {
            if *lit != Lit::FALSE {
                edges.entry(self.relevance.labels[end.node()]).or_default().push(at);
            }
        }
        *seen = self.variables.edges.len();
        edges.get(&label).map_or(&[], Vec::as_slice)
    }

    /// Whether to use colours. Pairs propagate better, so they are preferred while they are few, or
    /// take no more clauses.
    fn prefers_colours(&mut self, pairs: u64, terms: &[Term]) -> bool {
        let (label, few) = (self.relevance.labels[terms[0].node()], self.few);
        pairs > few
            && pairs
                > (2 * self.edges_of(label).len() as u64 * bits(terms.len()) as u64).min(20 * few)
    }

    /// Tells the equality that its values differ, wherever they could be made equal.
    fn separate_values(&mut self) -> Result<()> {
        let (labels, domains) = (&self.relevance.labels, self.domains);
        let mut new = BTreeMap::<u32, Vec<Term>>::new();
        for end in self.variables.edges.iter().flat_map(|&(ends, _)| ends) {
            if domains.is_value(end) && self.disequalities.met.insert(end) {
                new.entry(labels[end.node()]).or_default().push(end);
            }
        }
        for (label, mut new) in new {
            let separated =
                self.disequalities.values.entry(label).or_insert(Some(Vec::new())).take();
            let Some(mut values) = separated else { continue };
            let old = values.len();
            new.sort_unstable();
            values.extend(new);
            if self.prefers_colours(pairs(values.len() as u64), &values) {
                let all =
                    domains.values.iter().copied().filter(|value| labels[value.node()] == label);
                self.colour(Lit::TRUE, &all.collect::<Vec<_>>());
                continue;
            }
            self.spend(pairs(values.len() as u64) - pairs(old as u64), "`distinct`", HINT)?;
            for (at, &b) in values.iter().enumerate().skip(old) {
                self.variables.edges.extend(values[..at].iter().map(|&a| ([a, b], Lit::FALSE)));
            }
            self.disequalities.values.insert(label, Some(values));
        }
        Ok(())
    }

    /// Starts a colouring in which `guard` implies that each of the `elements` has its index as its
    /// colour.
    fn colour(&mut self, guard: Lit, elements: &[Term]) {
        let mut colouring =
            Colouring { bits: bits(elements.len()), colours: HashMap::new(), edges: 0 };
        for (place, &element) in elements.iter().enumerate() {
            let signed = |(bit, lit): (usize, Lit)| if place >> bit & 1 == 1 { lit } else { !lit };
            if guard == Lit::TRUE && !colouring.colours.contains_key(&element) {
                colouring
                    .colours
                    .insert(element, (0..colouring.bits).map(|bit| signed((bit, guard))).collect());
                continue;
            }
            for lit in self.colour_of(&mut colouring, element).into_iter().enumerate().map(signed) {
                self.clause(&[&[!guard, lit]]);
            }
        }
        self.disequalities.colourings.push((self.relevance.labels[elements[0].node()], colouring));
    }

    fn colour_of(
        &mut self,
        Colouring { bits, colours, .. }: &mut Colouring,
        element: Term,
    ) -> Vec<Lit> {
        colours.entry(element).or_insert_with(|| (0..*bits).map(|_| self.fresh()).collect()).clone()
    }
}
