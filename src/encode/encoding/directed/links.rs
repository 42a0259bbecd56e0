//! A directed graph together with the *links* that an elimination order adds to it.
//!
//! Vertices are positions in the order, and a link is stored at its earlier end. Invariant:
//! whatever a [`Rule`] concludes from two links of an eliminated position is a link too. So the
//! clauses can be generated at any time, and none is stored.

use std::sync::Arc;

use super::exclusion::Exclusions;
use crate::base::error::Result;
use crate::base::lists::Lists;
use crate::base::literal::{Lit, Polarity, Var};
use crate::base::options::Kind;
use crate::encode::encoding::Fresh;
use crate::formula::relation::Edge;

/// The two sides of a position: the links that lead out of it, and those that lead into it.
pub(super) const OUT: usize = 0;
pub(super) const IN: usize = 1;

#[derive(Clone, Copy, Default)]
pub(super) struct Link {
    pub to: u32,
    /// `None` until the link gets a new variable. It stays `None` if no clause uses the link.
    pub lit: Option<Lit>,
    pub needed: Polarity,
    /// The part of `needed` that can lead to a conflict.
    pub useful: Polarity,
    pub is_used: bool,
    /// Whether the input has a literal for it.
    pub is_given: bool,
}

impl Link {
    /// Whether the link may have `value`, and that may matter.
    #[inline]
    pub fn may_be(&self, value: bool) -> bool {
        self.needed.has(value) && self.lit != Some(Lit::constant(!value))
    }
}

/// An inference from two links of an eliminated position. The `near` link leads to an earlier
/// position than the `far` link.
#[derive(Clone, Copy)]
pub(super) struct Rule {
    /// The values of the two premises. Only two true links imply a true one.
    pub near: bool,
    pub far: bool,
}

impl Rule {
    /// Two true links join into a path, or a true link shortens a false link at either end.
    pub const ALL: [Rule; 3] = [
        Rule { near: true, far: true },
        Rule { near: true, far: false },
        Rule { near: false, far: true },
    ];

    pub fn value(self) -> bool {
        self.near && self.far
    }

    /// The sides of the far link and of the conclusion, given the side of the near link.
    pub fn sides(self, near: usize) -> (usize, usize) {
        let far = if self.value() { 1 - near } else { near };
        (far, if self.near { far } else { 1 - far })
    }
}

#[derive(Default)]
pub(crate) struct Links {
    pub(super) kind: Kind,
    /// The element at each position.
    pub(super) element: Vec<u32>,
    /// The positions from here on are the kernel.
    pub eliminated: usize,
    /// Row `2 * position + side` has the links to later positions, in rising order.
    pub(super) rows: Lists<Link>,
    /// The arcs whose literal is not that of their link, with the link's place in `rows`.
    pub(super) ties: Vec<(usize, Lit, Polarity)>,
    pub(super) rules: &'static [Rule],
    pub(super) exclusions: Option<Arc<Exclusions>>,
    /// New variables are above this one.
    pub(super) last_given: Var,
}

impl Links {
    /// The links of a row that lead beyond position `to`, and the index of the first of them in
    /// `rows`.
    #[inline]
    pub(super) fn beyond(&self, at: usize, side: usize, to: u32) -> (usize, &[Link]) {
        let row = &self.rows[2 * at + side];
        let skipped = row.partition_point(|link| link.to <= to);
        (self.rows.range(2 * at + side).start + skipped, &row[skipped..])
    }

    /// Whether `near` and `far` can have the rule's values at the same time.
    #[inline]
    pub(super) fn go_together(&self, rule: Rule, near: &Link, far: &Link) -> bool {
        far.may_be(rule.far)
            && match (near.lit, far.lit, &self.exclusions) {
                (Some(a), Some(b), Some(exclusions)) => {
                    !exclusions.has(if rule.near { a } else { !a }, if rule.far { b } else { !b })
                }
                _ => true,
            }
    }

    /// The place in `rows` of the link on the other side between the same two positions.
    pub(super) fn opposite(&self, at: usize, side: usize, to: u32) -> Option<usize> {
        let (place, rest) = self.beyond(at, 1 - side, to - 1);
        rest.first().filter(|link| link.to == to).map(|_| place)
    }

    /// The links with their position and side, by their place in `rows`.
    pub(super) fn places(
        &self,
        positions: std::ops::Range<usize>,
    ) -> impl Iterator<Item = (usize, usize, usize)> {
        (2 * positions.start..2 * positions.end).flat_map(|number| {
            self.rows.range(number).map(move |place| (number / 2, number % 2, place))
        })
    }

    pub fn positions(&self) -> usize {
        self.element.len()
    }

    /// The index of the link whose negation this link is, if there is one.
    pub(super) fn twin(&self, at: usize, side: usize, place: usize) -> Option<usize> {
        let is_second = self.kind == Kind::TotalOrder && side == IN;
        let twin = is_second.then(|| self.opposite(at, side, self.rows.items()[place].to))??;
        self.rows.items()[twin].is_used.then_some(twin)
    }

    /// Gives each link that a clause uses its variable.
    pub fn number(&mut self, fresh: &mut Fresh) -> Result<()> {
        self.last_given = fresh.last;
        for number in 0..self.rows.len() {
            for place in self.rows.range(number) {
                if let Link { lit: None, is_used: true, .. } = self.rows.items()[place] {
                    self.rows.items_mut()[place].lit =
                        match self.twin(number / 2, number % 2, place) {
                            Some(twin) => self.rows.items()[twin].lit.map(|lit| !lit),
                            None => Some(fresh.take(1)?.positive()),
                        };
                }
            }
        }
        Ok(())
    }

    /// A link as an arc between positions.
    pub(super) fn edge(&self, at: usize, side: usize, place: usize) -> Option<Edge> {
        let Link { to, lit, .. } = self.rows.items()[place];
        Some(Edge { ends: if side == OUT { [at as u32, to] } else { [to, at as u32] }, lit: lit? })
    }

    /// An estimate of the clauses that eliminating a position takes.
    pub fn cost(&self, at: usize) -> u64 {
        [OUT, IN].map(|side| self.rows[2 * at + side].len() as u64).into_iter().product()
    }

    /// The later end of each link of a position. If a value of the link can lead to a conflict, it
    /// comes with the link as a pair of elements, and with those values.
    pub fn pairs_at(&self, at: usize) -> impl Iterator<Item = (usize, Option<(Edge, Polarity)>)> {
        self.places(at..at + 1).map(|(at, side, place)| {
            let link = self.rows.items()[place];
            let matters = |value: bool| link.may_be(value) && link.useful.has(value);
            let needed = Polarity { needed_true: matters(true), needed_false: matters(false) };
            let pair = self.edge(at, side, place).filter(|_| needed.any());
            (link.to as usize, pair.map(|pair| (self.between_elements(pair), needed)))
        })
    }

    fn between_elements(&self, edge: Edge) -> Edge {
        Edge { ends: edge.ends.map(|end| self.element[end as usize]), ..edge }
    }

    /// The links that have new variables, as edges between elements, in the order of the variables.
    pub fn fill(&self) -> impl Iterator<Item = Edge> {
        let edges = self
            .places(0..self.positions())
            .filter_map(|(at, side, place)| self.edge(at, side, place));
        let new = edges.filter(|edge| edge.lit.var() > self.last_given && edge.lit.is_positive());
        new.map(|edge| self.between_elements(edge))
    }
}
