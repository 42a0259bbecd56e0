//! The clauses of the links. A backward pass counts them and drops those that can lead to no
//! conflict, and a forward pass writes them.

use std::io;

use super::links::{IN, Link, Links, OUT};
use crate::base::literal::{Lit, Polarity};
use crate::base::options::Kind;
use crate::encode::encoding::{Sink, Size};

/// Links, by index, each with a value, such that they cannot all have those values. The negation is
/// a clause.
type Nogood<const N: usize> = [(usize, bool); N];

/// Which values of a link can lead to a conflict, and whether a clause has the link.
#[derive(Clone, Copy)]
struct Mark {
    useful: Polarity,
    is_used: bool,
}

impl Links {
    /// Visits each inference of a position's elimination, as two links and the link that follows
    /// from them.
    #[inline]
    fn steps<E>(
        &self,
        at: usize,
        mut visit: impl FnMut(Nogood<3>) -> Result<(), E>,
    ) -> Result<(), E> {
        let links = self.rows.items();
        let mut nears: Vec<_> = self.places(at..at + 1).collect();
        nears.sort_by_key(|&(_, _, place)| links[place].to);
        for (_, near_side, near) in nears {
            for rule in self.rules.iter().filter(|rule| links[near].may_be(rule.near)) {
                let (far_side, side) = rule.sides(near_side);
                let (first, fars) = self.beyond(at, far_side, links[near].to);
                let mut rest = self.rows.range(2 * links[near].to as usize + side);
                for (far, link) in (first..)
                    .zip(fars)
                    .filter(|&(_, far)| self.go_together(*rule, &links[near], far))
                {
                    if links[rest.start].to != link.to {
                        rest.start +=
                            links[rest.clone()].partition_point(|later| later.to < link.to);
                    }
                    if links[rest.start].useful.has(rule.value()) {
                        visit([(near, rule.near), (far, rule.far), (rest.start, !rule.value())])?;
                    }
                    rest.start += 1;
                }
            }
        }
        Ok(())
    }

    /// The pairs of opposite links at a position that must not both be true. A total order needs
    /// none, because it has one variable for both directions.
    fn clashes(&self, at: usize) -> impl Iterator<Item = Nogood<2>> {
        let links = self.rows.items();
        let forths = self
            .rows
            .range(2 * at + OUT)
            .filter(|&place| !self.kind.allows_ties() && links[place].may_be(true));
        forths.filter_map(move |forth| {
            let back = self
                .opposite(at, OUT, links[forth].to)
                .filter(|&place| links[place].may_be(true))?;
            Some([(forth, true), (back, true)])
        })
    }

    /// The clauses that tie an arc to its link, as the link's value and a literal that it implies.
    fn ties(&self) -> impl Iterator<Item = (Nogood<1>, Lit)> {
        self.ties.iter().flat_map(|&(place, lit, needed)| {
            let useful = self.rows.items()[place].useful;
            let values = [true, false]
                .into_iter()
                .filter(move |&value| needed.has(value) && useful.has(value));
            values.map(move |value| ([(place, !value)], if value { !lit } else { lit }))
        })
    }

    /// The clause of a nogood plus the literal `more`, with constants folded. Returns its literals
    /// and their number, or `None` if it is always true. A link that has no variable yet is left
    /// out.
    #[inline]
    fn fold<const N: usize>(&self, nogood: Nogood<N>, more: Lit) -> Option<([Lit; 3], usize)> {
        let (mut lits, mut length) =
            ([more, Lit::FALSE, Lit::FALSE], usize::from(more != Lit::FALSE));
        if more == Lit::TRUE {
            return None;
        }
        for (place, value) in nogood {
            let Some(lit) = self.rows.items()[place].lit else { continue };
            let lit = if value { !lit } else { lit };
            if lit == Lit::TRUE || !lit.is_constant() && (lits[0] == !lit || lits[1] == !lit) {
                return None;
            }
            if lit != Lit::FALSE && lits[0] != lit && lits[1] != lit {
                lits[length] = lit;
                length += 1;
            }
        }
        Some((lits, length))
    }

    /// Marks the useful values and the used links, from the last position backwards, and counts the
    /// clauses.
    pub(super) fn prune(&mut self) -> Size {
        let (mut size, mut marks) = (Size::default(), Vec::new());
        let mut counted = vec![(usize::MAX, 0); self.positions()];
        for at in (0..self.positions()).rev() {
            // The marks of this row's links, indexed from `first`.
            let first = self.rows.range(2 * at + OUT).start;
            let row = &self.rows.items()[first..self.rows.range(2 * at + IN).end];
            marks.clear();
            marks.extend(row.iter().map(|link| {
                let is_end =
                    link.needed == Polarity::BOTH || link.lit.is_some_and(Lit::is_constant);
                let is_ranked = at >= self.eliminated;
                let useful = if is_end || is_ranked { link.needed } else { Polarity::default() };
                Mark { useful, is_used: is_ranked }
            }));
            let mut mark = |(place, value): (usize, bool), is_used: bool| {
                let mark = &mut marks[place - first];
                mark.useful = mark.useful.union(Polarity::of(value));
                mark.is_used |= is_used;
            };
            let mut concluded = Vec::new();
            if at < self.eliminated {
                for clash in self.clashes(at) {
                    let is_written =
                        self.kind != Kind::TotalOrder && self.fold(clash, Lit::FALSE).is_some();
                    size.clauses += u64::from(is_written);
                    for link in clash {
                        mark(link, is_written);
                    }
                }
                let links = self.rows.items();
                let _ = self.steps(
                    at,
                    |step @ [near @ (near_place, _), far @ (far_place, _), (last, _)]| {
                        if self.fold(step, Lit::FALSE).is_some() {
                            mark(near, true);
                            mark(far, true);
                            if !links[last].is_used {
                                concluded.push(last);
                            }
                            let triangle = (at, links[near_place].to);
                            let earlier = std::mem::replace(
                                &mut counted[links[far_place].to as usize],
                                triangle,
                            );
                            size.cycles += u64::from(earlier != triangle);
                            size.clauses += 1;
                        }
                        Ok::<(), ()>(())
                    },
                );
            }
            let links = self.rows.items_mut();
            for place in concluded {
                links[place].is_used = true;
            }
            for (link, &Mark { useful, is_used }) in links[first..].iter_mut().zip(&marks) {
                (link.useful, link.is_used) = (useful, is_used);
            }
        }
        let written = self.ties().filter(|&(nogood, lit)| self.fold(nogood, lit).is_some());
        let tied: Vec<_> = written.map(|([(place, _)], _)| place).collect();
        size.clauses += tied.len() as u64;
        for place in tied {
            self.rows.items_mut()[place].is_used = true;
        }
        for (at, side, place) in self.places(0..self.positions()) {
            let Link { lit, is_used, is_given, .. } = self.rows.items()[place];
            if lit.is_none() && is_used && self.twin(at, side, place).is_none() {
                size.fill_variables += 1;
                size.edges += u64::from(!is_given);
            }
        }
        size.plus(self.ranks_size())
    }

    fn write<const N: usize>(
        &self,
        nogood: Nogood<N>,
        more: Lit,
        sink: &mut impl Sink,
    ) -> io::Result<()> {
        self.fold(nogood, more).map_or(Ok(()), |(lits, length)| sink.clause(&lits[..length]))
    }

    /// Emits the clauses that tie the arcs to their links.
    pub fn emit_ties(&self, sink: &mut impl Sink) -> io::Result<()> {
        self.ties().try_for_each(|(nogood, lit)| self.write(nogood, lit, sink))
    }

    /// Emits the clauses of an eliminated position.
    pub fn emit_position(&self, at: usize, sink: &mut impl Sink) -> io::Result<()> {
        let mut clashes = self.clashes(at).filter(|_| self.kind != Kind::TotalOrder);
        clashes.try_for_each(|clash| self.write(clash, Lit::FALSE, sink))?;
        self.steps(at, |step| self.write(step, Lit::FALSE, sink))
    }

    /// Emits all clauses except those of the ranks.
    pub fn emit(&self, sink: &mut impl Sink) -> io::Result<()> {
        self.emit_ties(sink)?;
        (0..self.eliminated).try_for_each(|at| self.emit_position(at, sink))
    }
}
