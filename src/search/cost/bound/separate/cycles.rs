//! Finds the violated cycles of a relation of any kind, by shortest paths.
//!
//! Every transitivity clause forbids a path of true arcs together with one more literal, here
//! called its *closer*. The closer is an arc back to the start, or the negation of a pair that the
//! path implies. Let the length of a literal be 1 minus its value. Then the clause is violated
//! exactly if the path and its closer together are shorter than 1, and Dijkstra's algorithm finds
//! the shortest such path.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::TOLERANCE;
use crate::search::cost::bound::program::Point;
use crate::search::cost::bound::rows::NewRows;

use crate::base::lists::Lists;
use crate::base::literal::Lit;
use crate::base::options::Kind;
use crate::base::outcome::{Halt, Stop};
use crate::formula::relation::{Edge, Joint};

/// The length 1, as an integer.
const ONE: u32 = 1 << 20;
/// A path and its closer together must be shorter than this.
const MAX_LENGTH: u32 = ONE - (TOLERANCE * ONE as f64) as u32;
/// What each arc adds to the priority of a path.
const PRIORITY_PER_ARC: u64 = ONE as u64 / 1000;
/// The initial budget of arcs for the search from one vertex. It grows when it proves too small.
const FIRST_REACH: u64 = 2000;
/// The budget of arcs for all searches of one call: a base, plus some for each arc of the graph.
const BASE_STEPS: u64 = 200_000;
const STEPS_PER_ARC: u64 = 20;

/// An arc or a closer, in the list of the vertex where its path starts.
#[derive(Clone, Copy)]
struct Step {
    to: u32,
    lit: Lit,
}

/// The best path to a vertex so far.
#[derive(Clone, Copy)]
struct Label {
    /// The number of the search that it belongs to.
    search: u64,
    length: u32,
    /// The length plus a little for each arc, so that the shorter clause wins a tie.
    priority: u64,
    back: Step,
}

pub(super) struct Cycles {
    arcs: Lists<Step>,
    closers: Lists<Step>,
    /// By arc.
    lengths: Vec<u32>,
    labels: Vec<Label>,
    /// By vertex: the number of the search that still has to reach it, because a closer ends there.
    wanted_by: Vec<u64>,
    queue: BinaryHeap<Reverse<(u64, u32)>>,
    searches: u64,
    reach: u64,
    /// Whether a search has run out of budget since the last row was found. The next field counts
    /// the searches since that row.
    was_cut_short: bool,
    searches_in_vain: usize,
    steps: u64,
}

impl Cycles {
    pub fn new(joint: &Joint<'_>) -> Self {
        let (mut arcs, mut closers, vertices) = (Vec::new(), Vec::new(), joint.vertices());
        for (kind, Edge { ends: [a, b], lit }) in joint.edges() {
            let step = |from: u32, to: u32, lit: Lit| (from as usize, Step { to, lit });
            arcs.push(step(a, b, lit));
            match kind {
                Kind::Equality => {
                    arcs.push(step(b, a, lit));
                    closers.push(step(a, b, !lit));
                }
                Kind::Preorder | Kind::WeakOrder => {
                    if kind == Kind::WeakOrder {
                        arcs.push(step(b, a, !lit));
                    }
                    closers.push(step(a, b, !lit));
                }
                Kind::TotalOrder if a != b => {
                    arcs.push(step(b, a, !lit));
                    closers.extend([step(b, a, lit), step(a, b, !lit)]);
                }
                Kind::PartialOrder if a != b => {
                    closers.extend([step(b, a, lit), step(a, b, !lit)]);
                }
                _ => closers.push(step(b, a, lit)),
            }
        }
        let group = |steps: Vec<(usize, Step)>| {
            Lists::group(vertices, steps.iter().copied().filter(|(_, step)| step.lit != Lit::FALSE))
        };
        let nowhere = Step { to: 0, lit: Lit::TRUE };
        Cycles {
            arcs: group(arcs),
            closers: group(closers),
            lengths: Vec::new(),
            labels: vec![Label { search: 0, length: 0, priority: 0, back: nowhere }; vertices],
            wanted_by: vec![0; vertices],
            queue: BinaryHeap::new(),
            searches: 0,
            reach: FIRST_REACH,
            was_cut_short: false,
            searches_in_vain: 0,
            steps: 0,
        }
    }

    /// Searches from each vertex in turn until the budget is spent. The next call continues from
    /// there. Returns the work that it took.
    pub fn separate(
        &mut self,
        point: &Point,
        new: &mut NewRows<'_>,
        stop: &Stop<'_>,
    ) -> Result<u64, Halt> {
        self.lengths.clear();
        self.lengths.extend(self.arcs.items().iter().map(|arc| length(point, arc.lit)));
        let (vertices, first_step) = (self.labels.len(), self.steps);
        let last_step = first_step + BASE_STEPS + STEPS_PER_ARC * self.lengths.len() as u64;
        for _ in 0..vertices {
            stop.step()?;
            let (source, added) = ((self.searches % vertices as u64) as u32, new.added);
            self.searches += 1;
            self.search_from(source, point, new);
            self.searches_in_vain = if new.added > added { 0 } else { self.searches_in_vain + 1 };
            if self.searches_in_vain >= vertices.min(1000)
                && std::mem::take(&mut self.was_cut_short)
            {
                (self.reach, self.searches_in_vain) = (self.reach.saturating_mul(4), 0);
            }
            if self.steps > last_step {
                break;
            }
        }
        Ok(self.lengths.len() as u64 + 3 * (self.steps - first_step))
    }

    fn search_from(&mut self, source: u32, point: &Point, new: &mut NewRows<'_>) {
        let (search, last_step) = (self.searches, self.steps + self.reach);
        let closers = &self.closers[source as usize];
        let (mut wanted, mut horizon) = (0, 0);
        for closer in closers {
            if let Some(room @ 1..) = MAX_LENGTH.checked_sub(length(point, closer.lit)) {
                horizon = horizon.max(room);
                let old = std::mem::replace(&mut self.wanted_by[closer.to as usize], search);
                wanted += usize::from(old != search);
            }
        }
        self.steps += 1 + closers.len() as u64;
        let start = Step { to: source, lit: Lit::TRUE };
        self.labels[source as usize] = Label { search, length: 0, priority: 0, back: start };
        self.queue.clear();
        self.queue.push(Reverse((0, source)));
        while wanted > 0
            && let Some(Reverse((priority, vertex))) = self.queue.pop()
        {
            let label = self.labels[vertex as usize];
            if priority > label.priority {
                continue;
            }
            if self.steps > last_step {
                self.was_cut_short = true;
                break;
            }
            wanted -= usize::from(self.wanted_by[vertex as usize] == search);
            let arcs = self.arcs.range(vertex as usize);
            self.steps += 6 + arcs.len() as u64 / 2;
            for (arc, &length) in self.arcs.items()[arcs.clone()].iter().zip(&self.lengths[arcs]) {
                if label.length + length >= horizon {
                    continue;
                }
                let (priority, next) = (
                    priority + u64::from(length) + PRIORITY_PER_ARC,
                    &mut self.labels[arc.to as usize],
                );
                if next.search != search || priority < next.priority {
                    let back = Step { to: vertex, lit: arc.lit };
                    *next = Label { search, length: label.length + length, priority, back };
                    self.queue.push(Reverse((priority, arc.to)));
                }
            }
        }
        let mut clause = Vec::new();
        for closer in closers {
            let label = self.labels[closer.to as usize];
            if label.search == search && label.length + length(point, closer.lit) < MAX_LENGTH {
                clause.clear();
                clause.push(!closer.lit);
                let mut vertex = closer.to;
                while vertex != source {
                    let back = self.labels[vertex as usize].back;
                    clause.push(!back.lit);
                    vertex = back.to;
                }
                self.steps += 2 * clause.len() as u64;
                new.add_clause(&mut clause);
                // Many closers at the end of one long path would be quadratic.
                if self.steps > last_step + self.reach {
                    break;
                }
            }
        }
    }
}

fn length(point: &Point, lit: Lit) -> u32 {
    (point.value(!lit) * f64::from(ONE)) as u32
}
