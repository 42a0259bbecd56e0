//! Builds the links row by row, as a left-looking sparse factorisation does: the row of a position
//! gathers what the elimination of each earlier neighbour adds to it.
//!
//! That needs no table of pairs, only one slot for each later position.

use std::sync::Arc;

use super::exclusion::Exclusions;
use super::links::{IN, Link, Links, OUT, Rule};
use crate::base::lists::Lists;
use crate::base::literal::{Lit, Polarity};
use crate::base::options::Kind;
use crate::encode::elimination::directed::{Digraph, NeededArc};
use crate::encode::encoding::Size;

/// What is known of a link while its row is built.
#[derive(Clone, Copy, Default)]
struct Slot {
    needed: Polarity,
    is_derived: bool,
    is_true: bool,
}

/// The row that is being built. It has a slot for each side of each later position, and a list of
/// the slots in use.
struct Row {
    slots: Vec<[Slot; 2]>,
    later: Vec<u32>,
}

impl Row {
    #[inline]
    fn need(&mut self, to: u32, side: usize, needed: Polarity) -> &mut Slot {
        let slots = &mut self.slots[to as usize];
        if !slots[OUT].needed.any() && !slots[IN].needed.any() {
            self.later.push(to);
        }
        slots[side].needed = slots[side].needed.union(needed);
        &mut slots[side]
    }
}

impl Links {
    /// Eliminates the vertices in `order`, and leaves the others as a kernel. Without `exclusions`,
    /// every pair gets its links, as the dense method wants. After `cap` steps it gives up, and the
    /// size is a lower bound.
    pub fn new(
        kind: Kind,
        digraph: &Digraph,
        order: &[u32],
        exclusions: Option<&Arc<Exclusions>>,
        cap: u64,
    ) -> (Self, Size) {
        let count = digraph.vertices.len();
        let has_false = digraph.arcs.iter().any(|arc| arc.needed.needed_false);
        let rules = &Rule::ALL[..if has_false { 3 } else { 1 }];
        let (is_dense, exclusions) = (exclusions.is_none(), exclusions.cloned());
        let mut links =
            Links { kind, eliminated: order.len(), rules, exclusions, ..Links::default() };
        let mut position = vec![None; count];
        for vertex in order.iter().map(|&vertex| vertex as usize).chain(0..count) {
            position[vertex].get_or_insert_with(|| {
                links.element.push(digraph.vertices[vertex]);
                links.element.len() as u32 - 1
            });
        }
        let given = digraph.arcs.iter().map(|&arc| {
            let ends = arc.ends.map(|end| position[end as usize].expect("every vertex is placed"));
            (ends[0].min(ends[1]) as usize, NeededArc { ends, ..arc })
        });
        let given = Lists::group(count, given);

        // Each row of an eliminated position waits at the far end of its next link.
        let (mut first_waiting, mut next_waiting) =
            (vec![None; count], vec![None; 2 * order.len()]);
        let mut row = Row { slots: vec![Default::default(); count], later: Vec::new() };
        let (mut steps, mut arcs) = (0, Vec::new());
        for at in 0..count {
            let (mut waiting, mut moving) = (first_waiting[at], Vec::new());
            while let Some((number, link)) = waiting {
                steps += links.derive(number, link, &mut row);
                moving.push((number, link + 1));
                waiting = next_waiting[number as usize];
            }
            if steps > cap {
                return (
                    Links::default(),
                    Size { clauses: steps / 2, lower_bound: true, ..Size::default() },
                );
            }
            // The dense method links the first position to all others, which completes the graph.
            if is_dense && at == 0 {
                for to in 1..count as u32 {
                    for side in [OUT, IN] {
                        row.need(to, side, Polarity { needed_true: true, needed_false: has_false });
                    }
                }
            }
            given[at].clone_into(&mut arcs);
            links.add_rows(at as u32, &mut arcs, &mut row);
            if at < order.len() {
                moving.extend([OUT, IN].map(|side| ((2 * at + side) as u32, 0)));
            }
            for (number, link) in moving {
                if let Some(next) = links.rows[number as usize].get(link as usize) {
                    next_waiting[number as usize] =
                        first_waiting[next.to as usize].replace((number, link));
                }
            }
        }
        let size = links.prune();
        (links, size)
    }

    /// Adds to `row` the links that follow from one link of an earlier row, and returns the work
    /// that it took.
    fn derive(&self, number: u32, link: u32, row: &mut Row) -> u64 {
        let (number, mut steps) = (number as usize, 0);
        let near = self.rows[number][link as usize];
        for rule in self.rules.iter().filter(|rule| near.may_be(rule.near)) {
            let (far_side, side) = rule.sides(number % 2);
            let needed = Polarity::of(rule.value());
            let may_be_true = rule.value() && near.lit == Some(Lit::TRUE);
            let (_, fars) = self.beyond(number / 2, far_side, near.to);
            for far in fars.iter().filter(|far| self.go_together(*rule, &near, far)) {
                let slot = row.need(far.to, side, needed);
                slot.is_derived = true;
                slot.is_true |= may_be_true && far.lit == Some(Lit::TRUE);
                steps += 1;
            }
        }
        steps
    }

    /// Makes the two rows of a position from its `arcs` and what was derived for it.
    fn add_rows(&mut self, at: u32, arcs: &mut Vec<NeededArc>, row: &mut Row) {
        let key = |arc: &NeededArc| {
            if arc.ends[0] == at { (OUT, arc.ends[1]) } else { (IN, arc.ends[0]) }
        };
        // Constants sort first, so that a constant becomes the literal of its link.
        arcs.sort_unstable_by_key(|arc| (key(arc), arc.lit, arc.needed.needed_true));
        arcs.dedup();
        for arc in arcs.iter() {
            let (side, to) = key(arc);
            row.need(to, side, arc.needed);
        }
        row.later.sort_unstable();
        let given = |side: usize, to: u32| {
            let rest = &arcs[arcs.partition_point(|arc| key(arc) < (side, to))..];
            &rest[..rest.iter().take_while(|arc| key(arc) == (side, to)).count()]
        };
        for side in [OUT, IN] {
            for &to in row.later.iter().filter(|&&to| row.slots[to as usize][side].needed.any()) {
                let (slots, given) = (row.slots[to as usize], [given(OUT, to), given(IN, to)]);
                let (lit, place) = (self.literals(slots, given)[side], self.rows.items().len());
                let others = given[side].iter().filter(|arc| Some(arc.lit) != lit);
                self.ties.extend(others.map(|arc| (place, arc.lit, arc.needed)));
                let is_given = !given[side].is_empty()
                    || self.kind == Kind::TotalOrder && !given[1 - side].is_empty();
                self.rows.push_item(Link {
                    to,
                    lit,
                    needed: slots[side].needed,
                    is_given,
                    ..Link::default()
                });
            }
            self.rows.end_list();
        }
        for to in row.later.drain(..) {
            row.slots[to as usize] = Default::default();
        }
    }

    /// The literals of the two links between two positions, where they need no new variable.
    fn literals(&self, slots: [Slot; 2], given: [&[NeededArc]; 2]) -> [Option<Lit>; 2] {
        let own = |side: usize| {
            let Slot { needed, is_derived, is_true } = slots[side];
            let exact = given[side].iter().find(|arc| arc.is_exact || arc.lit.is_constant());
            match (exact, given[side]) {
                _ if is_true => Some(Lit::TRUE),
                (Some(arc), _) => Some(arc.lit),
                // An inexact arc must never be forced to be true, so it can stand for its link only
                // if nothing else implies the link.
                (None, [only]) if !is_derived && !needed.needed_false => Some(only.lit),
                _ => None,
            }
        };
        match [own(OUT), own(IN)] {
            both if self.kind.allows_ties() => both,
            [Some(Lit::TRUE), back] if back != Some(Lit::TRUE) => {
                [Some(Lit::TRUE), Some(Lit::FALSE)]
            }
            [forth, Some(Lit::TRUE)] if forth != Some(Lit::TRUE) => {
                [Some(Lit::FALSE), Some(Lit::TRUE)]
            }
            [forth, back] if self.kind == Kind::TotalOrder => {
                let forth = forth.or(back.map(|lit| !lit));
                [forth, forth.map(|lit| !lit)]
            }
            both => both,
        }
    }
}
