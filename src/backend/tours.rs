//! Finds the clauses that give each element of an order an arc out, or an arc in, as those of a tour do.
//! The search derives subtour cuts from them.
//!
//! All orders are numbered as one graph, so that one pass over the clauses serves however many there are.

use std::ops::Range;

use crate::elimination::Block;
use crate::lists::{Growing, Lists};
use crate::literal::{Clauses, Lit};
use crate::relation::{Edge, Joint, Paths};

/// The arcs of some orders, without loops.
pub(super) struct Orders {
    arcs: Vec<Edge>,
    /// The vertices of each order.
    ranges: Vec<Range<u32>>,
}

/// A clause whose literals are arcs out of one vertex, but for at most one. The least is the best.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct DegreeClause {
    other_literals: usize,
    len: usize,
    number: usize,
}

impl Orders {
    fn vertices(&self) -> u32 {
        self.ranges.last().map_or(0, |range| range.end)
    }

    pub fn new(joint: &Joint<'_>) -> Self {
        let ranges = joint.members.iter().map(|(_, vertices)| vertices.clone()).collect();
        Orders { arcs: joint.strict_arcs(), ranges }
    }

    pub fn reverse(&mut self) {
        self.arcs.iter_mut().for_each(|arc| arc.ends.reverse());
    }

    /// The literals of each vertex's [`DegreeClause`], as the arcs by which it can be left. A literal that
    /// is no arc, or leads to a vertex without such a clause, becomes a loop. An order is left out unless most of its vertices must choose among arcs, and those can
    /// make a cycle.
    pub fn exits(&self, clauses: &Clauses) -> Block {
        let arcs = ArcsByLiteral::new(self.vertices() as usize, &self.arcs);
        let degree_clauses = self.degree_clauses(&arcs, clauses);
        let must_choose = |clause: &&DegreeClause| clause.other_literals == 0 && clause.len > 1;
        let mut all = Block::default();
        for range in &self.ranges {
            let own = &degree_clauses[range.start as usize..range.end as usize];
            if 2 * own.iter().flatten().filter(must_choose).count() <= own.len() {
                continue;
            }
            let mut exits = Vec::new();
            for (tail, clause) in range.clone().zip(own) {
                for &lit in clause.iter().flat_map(|clause| &clauses[clause.number]) {
                    let head = arcs
                        .head(lit, tail)
                        .filter(|&head| degree_clauses[head as usize].is_some());
                    exits.push(Edge {
                        ends: [tail, head.unwrap_or(tail)].map(|end| end - range.start),
                        lit,
                    });
                }
            }
            let inner = exits.iter().map(|exit| exit.ends).filter(|[tail, head]| tail != head);
            if Paths::new(own.len(), inner).sorted().is_err() {
                all.append(Block::spanned(own.len(), exits));
            }
        }
        all
    }

    /// The best clause of each vertex.
    fn degree_clauses(&self, arcs: &ArcsByLiteral, clauses: &Clauses) -> Vec<Option<DegreeClause>> {
        let mut best: Vec<Option<DegreeClause>> = vec![None; self.vertices() as usize];
        for (number, clause) in clauses.iter().enumerate().take_while(|_| !self.arcs.is_empty()) {
            // One of the first two literals must be an arc.
            for tail in clause.iter().take(2).filter_map(|&lit| arcs.first_tail(lit)) {
                let others = clause.iter().filter(|&&lit| arcs.head(lit, tail).is_none());
                let found = DegreeClause {
                    other_literals: others.take(2).count(),
                    len: clause.len(),
                    number,
                };
                let best = &mut best[tail as usize];
                if found.other_literals < 2 && best.is_none_or(|best| found < best) {
                    *best = Some(found);
                }
            }
        }
        best
    }
}

/// The ends of the arcs of each literal, by rising tail.
struct ArcsByLiteral(Growing<[u32; 2]>);

impl ArcsByLiteral {
    fn new(vertices: usize, arcs: &[Edge]) -> Self {
        let by_tail = Lists::group(vertices, arcs.iter().map(|&arc| (arc.ends[0] as usize, arc)));
        let slots = arcs.iter().map(|arc| arc.lit.index() + 1).max().unwrap_or(0);
        let ends = by_tail.items().iter().map(|arc| (arc.lit.index(), arc.ends));
        ArcsByLiteral(Growing::group(slots, ends))
    }

    fn first_tail(&self, lit: Lit) -> Option<u32> {
        self.0[lit.index()].first().map(|&[tail, _]| tail)
    }

    /// Where an arc of `lit` leads from `tail`, if there is one.
    fn head(&self, lit: Lit, tail: u32) -> Option<u32> {
        let arcs = &self.0[lit.index()];
        let &[from, to] = arcs.get(arcs.partition_point(|&[from, _]| from < tail))?;
        (from == tail).then_some(to)
    }
}
