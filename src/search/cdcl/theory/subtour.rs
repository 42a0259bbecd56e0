//! Subtour elimination (Dantzig, Fulkerson and Johnson), as cuts that are found during the search.
//!
//! Suppose that each element has a clause that says "one of my outgoing arcs is true", as in a
//! tour. Then every set of elements needs a true arc that leaves it, or else following the arcs
//! would end in a cycle. With the clauses `a→b ∨ a→c` and `b→a ∨ b→c`, the set {a, b} gives the cut
//! `a→c ∨ b→c`. The same goes for incoming arcs. One cut rules out all ways to cover its set with
//! cycles. A cut does not follow by unit propagation, so a proof needs lemmas for it.
//!
//! The literals of an element's clause are its *supports*. A violated cut is found with source
//! pointers, in the way that answer set solvers find an unfounded set.
//!
//! Invariant: each vertex that is not in `unfounded` has a *source*, a support that is not false
//! and leads outside or to a vertex of lower height. Backtracking keeps that true.

use super::interface::Theory;
use crate::base::lists::{Growing, Lists};
use crate::base::literal::{Lit, Var};
use crate::encode::elimination::Block;
use crate::formula::relation::Edge;
use crate::search::cdcl::trail::{Conflict, Trail};

/// The head of a support that is not an arc, or that leads to a vertex without a clause.
const OUTSIDE: u32 = u32::MAX;
const UNFOUNDED: u32 = u32::MAX;

/// The other theories find every cycle in the end, so this one may skip its turn. Its steps are
/// paid from a credit, which grows with each literal on the trail and with each cut.
const EARNED_BY_LITERAL: i64 = 1;
const EARNED_BY_CONFLICT: i64 = 2000;
const MAX_CREDIT: i64 = 100_000;

#[derive(Default)]
pub(in crate::search::cdcl) struct Subtours {
    supports: Vec<Edge>,
    /// The indices of the supports, by their tail, by their head, and by their literal.
    by_tail: Lists<u32>,
    by_head: Lists<u32>,
    by_literal: Growing<u32>,
    /// Each vertex's source pointer.
    source: Vec<u32>,
    /// By vertex: a number above the height of the vertex that its source leads to. The outside has
    /// height 0.
    height: Vec<u32>,
    /// The vertices whose source has become false or unfounded.
    unsourced: Vec<u32>,
    /// The vertices without a source.
    unfounded: Vec<u32>,
    in_set: Vec<bool>,
    /// How much of the trail has been seen.
    seen: usize,
    /// The steps that the search for unfounded vertices may still take.
    credit: i64,
    /// The supports of the set of the last cut, until a proof takes them.
    pub last_cut: Option<Vec<Edge>>,
    pub steps: u64,
    pub conflicts: u64,
}

impl Subtours {
    /// A self-loop in the graph is a support that leads outside. The literals have variables below
    /// `slots`.
    pub fn new(Block { vertices, edges: mut supports }: Block, slots: usize) -> Self {
        let count = vertices.len();
        for support in supports.iter_mut().filter(|support| support.ends[0] == support.ends[1]) {
            support.ends[1] = OUTSIDE;
        }
        let numbered = || (0..).zip(&supports);
        let inner = numbered().filter(|(_, support)| support.ends[1] != OUTSIDE);
        Subtours {
            by_tail: Lists::group(
                count,
                numbered().map(|(id, support)| (support.ends[0] as usize, id)),
            ),
            by_head: Lists::group(count, inner.map(|(id, support)| (support.ends[1] as usize, id))),
            by_literal: Growing::group(
                if count > 0 { 2 * slots } else { 0 },
                numbered().map(|(id, support)| (support.lit.index(), id)),
            ),
            source: vec![u32::MAX; count],
            height: vec![UNFOUNDED; count],
            unfounded: (0..count as u32).collect(),
            in_set: vec![false; count],
            supports,
            ..Subtours::default()
        }
    }

    pub fn is_empty(&self) -> bool {
        self.supports.is_empty()
    }

    /// Makes the support with the lowest head the source of a vertex, if that head's height is
    /// below `limit`. Returns whether there was one.
    fn choose_source(&mut self, vertex: u32, limit: u32, trail: &Trail) -> bool {
        let supports = &self.by_tail[vertex as usize];
        self.steps += supports.len() as u64;
        let open = supports.iter().filter(|&&id| !trail.is_false(self.supports[id as usize].lit));
        let height = |id: u32| {
            self.height.get(self.supports[id as usize].ends[1] as usize).copied().unwrap_or(0)
        };
        let Some((below, id)) =
            open.map(|&id| (height(id), id)).min().filter(|&(below, _)| below < limit)
        else {
            return false;
        };
        self.source[vertex as usize] = id;
        if limit == UNFOUNDED {
            self.height[vertex as usize] = below + 1;
        }
        true
    }

    /// Finds a new source for each vertex that has lost its own. A vertex without one becomes
    /// unfounded, and the vertices whose sources lead to it then need new sources too.
    fn replace_sources(&mut self, trail: &Trail) {
        while let Some(vertex) = self.unsourced.pop() {
            let height = self.height[vertex as usize];
            if height != UNFOUNDED && !self.choose_source(vertex, height, trail) {
                self.height[vertex as usize] = UNFOUNDED;
                self.unfounded.push(vertex);
                let tails = self.by_head[vertex as usize]
                    .iter()
                    .map(|&id| (id, self.supports[id as usize].ends[0]));
                self.unsourced.extend(
                    tails
                        .filter(|&(id, tail)| self.source[tail as usize] == id)
                        .map(|(_, tail)| tail),
                );
            }
        }
    }

    /// Gives a source to each unfounded vertex that has a path of supports to the outside.
    fn refound(&mut self, trail: &Trail) {
        let mut found = std::mem::take(&mut self.unfounded);
        let unfounded = found.clone();
        found.retain(|&vertex| self.choose_source(vertex, UNFOUNDED, trail));
        let mut next = 0;
        while let Some(&vertex) = found.get(next) {
            next += 1;
            self.steps += self.by_head[vertex as usize].len() as u64;
            for &id in &self.by_head[vertex as usize] {
                let Edge { ends: [tail, _], lit } = self.supports[id as usize];
                if self.height[tail as usize] == UNFOUNDED && !trail.is_false(lit) {
                    (self.source[tail as usize], self.height[tail as usize]) =
                        (id, self.height[vertex as usize] + 1);
                    found.push(tail);
                }
            }
        }
        self.unfounded.extend(
            unfounded.into_iter().filter(|&vertex| self.height[vertex as usize] == UNFOUNDED),
        );
    }

    /// The vertices that an unfounded one reaches by supports that are not false. They stay marked.
    fn closure(&mut self, start: u32, trail: &Trail) -> Vec<u32> {
        let (mut set, mut next) = (vec![start], 0);
        self.in_set[start as usize] = true;
        while let Some(&vertex) = set.get(next) {
            next += 1;
            for support in
                self.by_tail[vertex as usize].iter().map(|&id| self.supports[id as usize])
            {
                if !trail.is_false(support.lit)
                    && !std::mem::replace(&mut self.in_set[support.ends[1] as usize], true)
                {
                    set.push(support.ends[1]);
                }
            }
        }
        set
    }
}

impl Theory for Subtours {
    fn propagate(&mut self, trail: &mut Trail) -> Result<(), Conflict> {
        if self.supports.is_empty() {
            return Ok(());
        }
        self.credit = (self.credit + EARNED_BY_LITERAL * (trail.lits.len() - self.seen) as i64)
            .min(MAX_CREDIT);
        for &lit in &trail.lits[std::mem::replace(&mut self.seen, trail.lits.len())..] {
            let tails = self.by_literal[(!lit).index()]
                .iter()
                .map(|&id| (id, self.supports[id as usize].ends[0]));
            self.unsourced.extend(
                tails.filter(|&(id, tail)| self.source[tail as usize] == id).map(|(_, tail)| tail),
            );
        }
        if self.credit < 0 {
            return Ok(());
        }
        let before = self.steps;
        self.replace_sources(trail);
        self.refound(trail);
        self.credit -= (self.steps - before) as i64;
        let Some(&start) = self.unfounded.first() else { return Ok(()) };
        // A smaller set gives a shorter cut, and the farthest vertex often reaches fewer than the start.
        let wide = self.closure(start, trail);
        for &vertex in &wide {
            self.in_set[vertex as usize] = false;
        }
        let set = self.closure(wide[wide.len() - 1], trail);
        let supports = set
            .iter()
            .flat_map(|&vertex| &self.by_tail[vertex as usize])
            .map(|&id| self.supports[id as usize]);
        let supports = self.last_cut.insert(supports.collect()).iter();
        let leaving =
            supports.filter(|support| self.in_set.get(support.ends[1] as usize) != Some(&true));
        let lits = leaving.map(|support| support.lit).collect();
        for &vertex in &set {
            self.in_set[vertex as usize] = false;
        }
        self.conflicts += 1;
        self.credit += EARNED_BY_CONFLICT;
        Err(Conflict { lits })
    }

    fn explain(&mut self, _: Var, _: &Trail, _: &mut Vec<Lit>) {
        unreachable!("it finds only conflicts");
    }

    fn backtrack(&mut self, length: usize) {
        self.seen = self.seen.min(length);
    }
}
