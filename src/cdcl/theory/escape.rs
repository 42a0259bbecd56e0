//! Where the formula gives each element an arc out, every set of elements needs an arc that leaves
//! it: otherwise following those arcs would end in a cycle. The same goes for arcs in.
//!
//! One such clause rules out all ways to cover a set with cycles, and is as short as the set's
//! border. It is no consequence by unit propagation of any encoding, so a proof goes without it.
//!
//! Invariant: each vertex that is not `lost` has a *way*, a literal of its clause that is not false
//! and leads outside or to a vertex of lower height. Backtracking keeps that true.

use super::interface::Theory;
use crate::cdcl::trail::{Conflict, Trail};
use crate::elimination::Block;
use crate::lists::{Growing, Lists};
use crate::literal::{Lit, Var};
use crate::relation::Edge;

/// The second end of a way that is no arc, or ends at a vertex without a clause.
const OUTSIDE: u32 = u32::MAX;
const LOST: u32 = u32::MAX;

/// The other theories find every cycle in the end, so this one may skip turns when it does not pay.
const EARNED_BY_LITERAL: i64 = 1;
const EARNED_BY_CONFLICT: i64 = 2000;
const MAX_CREDIT: i64 = 100_000;

#[derive(Default)]
pub(in crate::cdcl) struct Escape {
    ways: Vec<Edge>,
    /// The ways by their first end, by their second, and by their literal.
    from: Lists<u32>,
    into: Lists<u32>,
    of: Growing<u32>,
    chosen: Vec<u32>,
    height: Vec<u32>,
    /// The vertices whose way has become false, and those that have none.
    doubtful: Vec<u32>,
    lost: Vec<u32>,
    in_set: Vec<bool>,
    /// How much of the trail has been seen.
    seen: usize,
    /// The steps that the search for lost vertices may still take.
    credit: i64,
    pub steps: u64,
    pub conflicts: u64,
}

impl Escape {
    /// A loop in `graph` is a way outside. Its literals have variables below `slots`.
    pub fn new(Block { vertices, edges: mut ways }: Block, slots: usize) -> Self {
        let count = vertices.len();
        ways.iter_mut()
            .filter(|way| way.ends[0] == way.ends[1])
            .for_each(|way| way.ends[1] = OUTSIDE);
        let numbered = || (0..).zip(&ways);
        let inner = numbered().filter(|(_, way)| way.ends[1] != OUTSIDE);
        Escape {
            from: Lists::group(count, numbered().map(|(id, way)| (way.ends[0] as usize, id))),
            into: Lists::group(count, inner.map(|(id, way)| (way.ends[1] as usize, id))),
            of: Growing::group(
                if count > 0 { 2 * slots } else { 0 },
                numbered().map(|(id, way)| (way.lit.index(), id)),
            ),
            chosen: vec![u32::MAX; count],
            height: vec![LOST; count],
            lost: (0..count as u32).collect(),
            in_set: vec![false; count],
            ways,
            ..Escape::default()
        }
    }

    /// Gives a vertex the lowest way that ends below `limit`, and says whether there was one.
    fn choose(&mut self, vertex: u32, limit: u32, trail: &Trail) -> bool {
        let ways = &self.from[vertex as usize];
        self.steps += ways.len() as u64;
        let open = ways.iter().filter(|&&id| !trail.is_false(self.ways[id as usize].lit));
        let height = |id: u32| {
            self.height.get(self.ways[id as usize].ends[1] as usize).copied().unwrap_or(0)
        };
        let Some((below, id)) = open.map(|&id| (height(id), id)).min().filter(|it| it.0 < limit)
        else {
            return false;
        };
        self.chosen[vertex as usize] = id;
        if limit == LOST {
            self.height[vertex as usize] = below + 1;
        }
        true
    }

    /// Finds another way for each doubtful vertex, or loses it and doubts those that went by it.
    fn lose(&mut self, trail: &Trail) {
        while let Some(vertex) = self.doubtful.pop() {
            let height = self.height[vertex as usize];
            if height != LOST && !self.choose(vertex, height, trail) {
                self.height[vertex as usize] = LOST;
                self.lost.push(vertex);
                let tails = self.into[vertex as usize]
                    .iter()
                    .map(|&id| (id, self.ways[id as usize].ends[0]));
                self.doubtful.extend(
                    tails.filter(|&(id, tail)| self.chosen[tail as usize] == id).map(|it| it.1),
                );
            }
        }
    }

    /// Leaves only those vertices lost that have no path outside.
    fn find(&mut self, trail: &Trail) {
        let mut found = std::mem::take(&mut self.lost);
        let lost = found.clone();
        found.retain(|&vertex| self.choose(vertex, LOST, trail));
        let mut next = 0;
        while let Some(&vertex) = found.get(next) {
            next += 1;
            self.steps += self.into[vertex as usize].len() as u64;
            for &id in &self.into[vertex as usize] {
                let Edge { ends: [tail, _], lit } = self.ways[id as usize];
                if self.height[tail as usize] == LOST && !trail.is_false(lit) {
                    (self.chosen[tail as usize], self.height[tail as usize]) =
                        (id, self.height[vertex as usize] + 1);
                    found.push(tail);
                }
            }
        }
        self.lost.extend(lost.into_iter().filter(|&vertex| self.height[vertex as usize] == LOST));
    }

    /// The vertices that a lost one has a path to, which are left marked.
    fn closure(&mut self, start: u32, trail: &Trail) -> Vec<u32> {
        let (mut set, mut next) = (vec![start], 0);
        self.in_set[start as usize] = true;
        while let Some(&vertex) = set.get(next) {
            next += 1;
            for way in self.from[vertex as usize].iter().map(|&id| self.ways[id as usize]) {
                if !trail.is_false(way.lit)
                    && !std::mem::replace(&mut self.in_set[way.ends[1] as usize], true)
                {
                    set.push(way.ends[1]);
                }
            }
        }
        set
    }
}

impl Theory for Escape {
    fn propagate(&mut self, trail: &mut Trail) -> Result<(), Conflict> {
        if self.ways.is_empty() {
            return Ok(());
        }
        self.credit = (self.credit + EARNED_BY_LITERAL * (trail.lits.len() - self.seen) as i64)
            .min(MAX_CREDIT);
        for &lit in &trail.lits[std::mem::replace(&mut self.seen, trail.lits.len())..] {
            let tails =
                self.of[(!lit).index()].iter().map(|&id| (id, self.ways[id as usize].ends[0]));
            self.doubtful.extend(
                tails.filter(|&(id, tail)| self.chosen[tail as usize] == id).map(|it| it.1),
            );
        }
        if self.credit < 0 {
            return Ok(());
        }
        let before = self.steps;
        self.lose(trail);
        self.find(trail);
        self.credit -= (self.steps - before) as i64;
        let Some(&start) = self.lost.first() else { return Ok(()) };
        // The farthest vertex has a path to fewer, if any has.
        let wide = self.closure(start, trail);
        wide.iter().for_each(|&vertex| self.in_set[vertex as usize] = false);
        let set = self.closure(wide[wide.len() - 1], trail);
        let ways = set
            .iter()
            .flat_map(|&vertex| &self.from[vertex as usize])
            .map(|&id| self.ways[id as usize]);
        let leaving = ways.filter(|way| self.in_set.get(way.ends[1] as usize) != Some(&true));
        let lits = leaving.map(|way| way.lit).collect();
        set.iter().for_each(|&vertex| self.in_set[vertex as usize] = false);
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
