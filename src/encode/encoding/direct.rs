//! The direct method: for each chord-free cycle, one clause for each edge that could be the only
//! false one. A shortest violated cycle has no chord, so it is exact without new variables.
//!
//! Cycles are found depth-first, once to count and once to emit, and never stored.

use std::cmp::Reverse;
use std::io;
use std::ops::ControlFlow;

use super::{Sink, Size};
use crate::base::lists::Lists;
use crate::base::literal::Lit;
use crate::encode::elimination::Block;

/// Counts the clauses, up to a little over `room`. It also gives up on a graph where finding the
/// cycles takes far more steps than writing that many clauses would.
pub(super) fn size(blocks: &[Block], room: u64) -> Size {
    let mut size = Size::default();
    let mut steps = room.saturating_mul(10).saturating_add(500_000_000);
    let flow = blocks.iter().try_for_each(|block| {
        for_each_cycle(block, &mut steps, |cycle| {
            size.cycles += 1;
            size.clauses += cycle.len() as u64;
            if size.clauses > room { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        })
    });
    Size { lower_bound: flow.is_break(), ..size }
}

pub(super) fn emit(blocks: &[Block], sink: &mut impl Sink) -> io::Result<()> {
    let (mut result, mut steps, mut clause) = (Ok(()), u64::MAX, Vec::new());
    let _ = blocks.iter().try_for_each(|block| {
        for_each_cycle(block, &mut steps, |cycle| {
            clause.clear();
            clause.extend(cycle.iter().map(|&lit| !lit));
            result = (0..cycle.len()).try_for_each(|at| {
                clause[at] = cycle[at];
                sink.clause(&clause)?;
                clause[at] = !cycle[at];
                Ok(())
            });
            if result.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        })
    });
    result
}

/// A vertex of the chord-free path that is being extended.
struct Visit {
    vertex: u32,
    /// How many of its neighbours have been tried.
    tried: usize,
    /// Whether some cycle went through the path up to here.
    fruitful: bool,
    dead_ends_before: usize,
}

/// Finds the cycles through one start vertex at a time, which is then taken out of the graph.
struct Search {
    neighbours: Lists<(u32, Lit)>,
    /// By vertex: how many vertices of the path it is adjacent to, not counting the start. The path
    /// may only step to a vertex where this is 1, because any more would be a chord.
    touched: Vec<u32>,
    /// Vertices that may not be entered: earlier starts, the path, and dead ends.
    closed: Vec<bool>,
    /// By neighbour of the start: its edge back to the start, as long as a cycle may still end
    /// there.
    closing: Vec<Option<Lit>>,
    /// How many of those neighbours are adjacent to no vertex of the path.
    open_ends: usize,
    /// Vertices from which no cycle could be closed. That stays so while the path before them only
    /// grows, and remembering it keeps the work between two cycles linear.
    dead_ends: Vec<u32>,
    path: Vec<Visit>,
    lits: Vec<Lit>,
}

fn for_each_cycle(
    block: &Block,
    steps: &mut u64,
    mut visit: impl FnMut(&[Lit]) -> ControlFlow<()>,
) -> ControlFlow<()> {
    let count = block.vertices.len();
    let arcs = block.edges.iter().flat_map(|edge| {
        let [a, b] = edge.ends;
        [(a as usize, (b, edge.lit)), (b as usize, (a, edge.lit))]
    });
    let mut search = Search {
        neighbours: Lists::group(count, arcs),
        touched: vec![0; count],
        closed: vec![false; count],
        closing: vec![None; count],
        open_ends: 0,
        dead_ends: Vec::new(),
        path: Vec::new(),
        lits: Vec::new(),
    };
    for start in starts(&search.neighbours) {
        search.closed[start as usize] = true;
        let mut ends = search.neighbours[start as usize].to_vec();
        ends.retain(|&(end, _)| !search.closed[end as usize]);
        for &(end, lit) in &ends {
            search.closing[end as usize] = Some(lit);
        }
        // Each cycle has two neighbours of the start, and is found only from the earlier one.
        for (at, &(first, lit)) in ends.iter().enumerate() {
            search.closing[first as usize] = None;
            search.open_ends = ends.len() - at - 1;
            search.explore(first, lit, steps, &mut visit)?;
            search.closed[first as usize] = true;
        }
        for &(end, _) in &ends {
            search.closed[end as usize] = false;
        }
    }
    ControlFlow::Continue(())
}

/// The order in which the vertices of a connected graph are used as starts. Hubs go first, because
/// entering a hub is expensive. The others are sorted by their distance from one vertex, with the
/// most trailing zero bits first, as in nested dissection. Each start then cuts a long graph in
/// half, which keeps fruitless walks short.
fn starts(neighbours: &Lists<(u32, Lit)>) -> Vec<u32> {
    let mut distance = vec![0u32; neighbours.len()];
    distance[0] = 1;
    let mut order = vec![0];
    for at in 0..neighbours.len() {
        let vertex = order[at] as usize;
        for &(next, _) in &neighbours[vertex] {
            if distance[next as usize] == 0 {
                distance[next as usize] = distance[vertex] + 1;
                order.push(next);
            }
        }
    }
    let hub = |vertex: u32| neighbours[vertex as usize].len().max(8).ilog2();
    order.sort_by_key(|&vertex| Reverse((hub(vertex), distance[vertex as usize].trailing_zeros())));
    order
}

impl Search {
    fn explore(
        &mut self,
        first: u32,
        lit: Lit,
        steps: &mut u64,
        visit: &mut impl FnMut(&[Lit]) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        self.enter(first, lit);
        while let Some(top) = self.path.last_mut() {
            let Some(&(next, lit)) = self.neighbours[top.vertex as usize].get(top.tried) else {
                self.leave();
                continue;
            };
            top.tried += 1;
            if *steps == 0 {
                return ControlFlow::Break(());
            }
            *steps -= 1;
            if self.touched[next as usize] != 1 || self.closed[next as usize] {
                continue;
            }
            if let Some(closing) = self.closing[next as usize] {
                top.fruitful = true;
                self.lits.extend([lit, closing]);
                visit(&self.lits)?;
                self.lits.truncate(self.lits.len() - 2);
            } else if self.open_ends > 0 {
                self.enter(next, lit);
            }
        }
        self.revive(0);
        ControlFlow::Continue(())
    }

    fn enter(&mut self, vertex: u32, lit: Lit) {
        self.closed[vertex as usize] = true;
        for &(next, _) in &self.neighbours[vertex as usize] {
            let next = next as usize;
            self.open_ends -= usize::from(self.touched[next] == 0 && self.closing[next].is_some());
            self.touched[next] += 1;
        }
        self.lits.push(lit);
        self.path.push(Visit {
            vertex,
            tried: 0,
            fruitful: false,
            dead_ends_before: self.dead_ends.len(),
        });
    }

    fn leave(&mut self) {
        let left = self.path.pop().expect("the path has a last vertex");
        self.lits.pop();
        for &(next, _) in &self.neighbours[left.vertex as usize] {
            let next = next as usize;
            self.touched[next] -= 1;
            self.open_ends += usize::from(self.touched[next] == 0 && self.closing[next].is_some());
        }
        self.dead_ends.push(left.vertex);
        if left.fruitful {
            self.revive(left.dead_ends_before);
            if let Some(parent) = self.path.last_mut() {
                parent.fruitful = true;
            }
        }
    }

    fn revive(&mut self, keep: usize) {
        for vertex in self.dead_ends.drain(keep..) {
            self.closed[vertex as usize] = false;
        }
    }
}
