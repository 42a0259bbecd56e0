//! That terms differ: the operands of a `distinct`, and the values.
//!
//! A few are parted pair by pair. Many are *coloured*: every element gets a number in binary, a true
//! edge joins equal numbers, and the terms have numbers of their own. That many do not all differ
//! says that a witness equals two of them.

use std::collections::BTreeMap;

use hashbrown::HashMap;

use super::encode::Encoder;
use super::parting::{Colouring, Parting};
use super::witness::witness;
use crate::error::Result;
use crate::lists::pairs;
use crate::literal::Lit;
use crate::smt::limits::HINT;
use crate::smt::term::Term;

fn bits(count: usize) -> usize {
    count.next_power_of_two().ilog2() as usize
}

impl Encoder<'_> {
    /// Makes `guard` imply a `distinct` or its negation.
    pub fn distinct(&mut self, guard: Lit, term: Term) -> Result<()> {
        let (labels, domains) = (&self.relevance.labels, self.domains);
        let mut operands = self.terms.operands(term).to_vec();
        operands.iter().for_each(|&it| self.mention(it));
        operands.sort_by_key(|&it| (labels[it.node()], domains.is_value(it)));
        if term.is_negated() {
            let some = match witness(self.terms, term) {
                Some(witness) => self.second_meetings(witness, &operands),
                None => self.compare(&operands, true)?,
            };
            self.clause(&[&[!guard], &some]);
            return Ok(());
        }
        for joined in operands.chunk_by(|a, b| labels[a.node()] == labels[b.node()]) {
            if self.open_pairs(joined).1 > self.few {
                self.parting.waiting.push((guard, joined.to_vec()));
            } else {
                self.part_pairs(guard, joined)?;
            }
        }
        Ok(())
    }

    /// How many terms come before the values, and how many pairs have one of those.
    fn open_pairs(&self, terms: &[Term]) -> (usize, u64) {
        let others = terms.partition_point(|&it| !self.domains.is_value(it));
        (others, pairs(terms.len() as u64) - pairs((terms.len() - others) as u64))
    }

    /// For each pair that is not of two values, a literal that implies the equation's `value`.
    fn compare(&mut self, terms: &[Term], value: bool) -> Result<Vec<Lit>> {
        let (others, count) = self.open_pairs(terms);
        self.spend(count, "`distinct`", HINT)?;
        let all = (0..others).flat_map(|at| terms[at + 1..].iter().map(move |&b| (terms[at], b)));
        Ok(all.map(|(a, b)| self.equation(a, b, value)).collect())
    }

    fn part_pairs(&mut self, guard: Lit, terms: &[Term]) -> Result<()> {
        self.compare(terms, false)?.into_iter().for_each(|lit| self.clause(&[&[!guard, lit]]));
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

    /// Parts all that waited for the edges. It is called again when there are more of them.
    pub fn part(&mut self) -> Result<()> {
        for (guard, terms) in std::mem::take(&mut self.parting.waiting) {
            if self.prefers_colours(self.open_pairs(&terms).1, &terms) {
                let elements: Vec<Term> = terms.iter().map(|&it| self.element(it)).collect();
                self.colour(guard, &elements);
            } else {
                self.part_pairs(guard, &terms)?;
            }
        }
        self.part_values()?;
        for (label, mut colouring) in std::mem::take(&mut self.parting.colourings) {
            while let Some(&at) = self.edges_of(label).get(colouring.edges) {
                let (ends, lit) = self.variables.edges[at];
                let [first, second] = ends.map(|end| self.colour_of(&mut colouring, end));
                for (a, b) in first.into_iter().zip(second) {
                    self.clause(&[&[!lit, a, !b]]);
                    self.clause(&[&[!lit, !a, b]]);
                }
                colouring.edges += 1;
                self.catch_up()?;
            }
            self.parting.colourings.push((label, colouring));
        }
        Ok(())
    }

    fn edges_of(&mut self, label: u32) -> &[usize] {
        let Parting { seen, edges, .. } = &mut self.parting;
        for (at, ([end, _], lit)) in self.variables.edges.iter().enumerate().skip(*seen) {
            if *lit != Lit::FALSE {
                edges.entry(self.relevance.labels[end.node()]).or_default().push(at);
            }
        }
        *seen = self.variables.edges.len();
        edges.get(&label).map_or(&[], |it| it)
    }

    /// Pairs propagate better, so they are kept while they are few, or no more than the colours.
    fn prefers_colours(&mut self, pairs: u64, terms: &[Term]) -> bool {
        let (label, few) = (self.relevance.labels[terms[0].node()], self.few);
        pairs > few
            && pairs
                > (2 * self.edges_of(label).len() as u64 * bits(terms.len()) as u64).min(20 * few)
    }

    /// Tells the equality that its values differ, wherever they could be made equal.
    fn part_values(&mut self) -> Result<()> {
        let (labels, domains) = (&self.relevance.labels, self.domains);
        let mut new = BTreeMap::<u32, Vec<Term>>::new();
        for end in self.variables.edges.iter().flat_map(|it| it.0) {
            if domains.is_value(end) && self.parting.met.insert(end) {
                new.entry(labels[end.node()]).or_default().push(end);
            }
        }
        for (label, mut new) in new {
            let parted = self.parting.values.entry(label).or_insert(Some(Vec::new())).take();
            let Some(mut values) = parted else { continue };
            let old = values.len();
            new.sort_unstable();
            values.extend(new);
            if self.prefers_colours(pairs(values.len() as u64), &values) {
                let all = domains.values.iter().copied().filter(|it| labels[it.node()] == label);
                self.colour(Lit::TRUE, &all.collect::<Vec<_>>());
                continue;
            }
            self.spend(pairs(values.len() as u64) - pairs(old as u64), "`distinct`", HINT)?;
            for (at, &b) in values.iter().enumerate().skip(old) {
                self.variables.edges.extend(values[..at].iter().map(|&a| ([a, b], Lit::FALSE)));
            }
            self.parting.values.insert(label, Some(values));
        }
        Ok(())
    }

    /// Starts a colouring in which `guard` gives each of the `elements` its place as its number.
    fn colour(&mut self, guard: Lit, elements: &[Term]) {
        let mut it = Colouring { bits: bits(elements.len()), colours: HashMap::new(), edges: 0 };
        for (place, &element) in elements.iter().enumerate() {
            let signed = |(bit, lit): (usize, Lit)| if place >> bit & 1 == 1 { lit } else { !lit };
            if guard == Lit::TRUE && !it.colours.contains_key(&element) {
                it.colours.insert(element, (0..it.bits).map(|bit| signed((bit, guard))).collect());
                continue;
            }
            for lit in self.colour_of(&mut it, element).into_iter().enumerate().map(signed) {
                self.clause(&[&[!guard, lit]]);
            }
        }
        self.parting.colourings.push((self.relevance.labels[elements[0].node()], it));
    }

    fn colour_of(
        &mut self,
        Colouring { bits, colours, .. }: &mut Colouring,
        element: Term,
    ) -> Vec<Lit> {
        colours.entry(element).or_insert_with(|| (0..*bits).map(|_| self.fresh()).collect()).clone()
    }
}
