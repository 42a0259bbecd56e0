//! The greedy heuristics, minimum degree and minimum fill. Both always eliminate the vertex of
//! least score, which combines its degree and the number of fill edges that it would add.
//!
//! Invariant: `linked[v]` is the number of edges among the neighbours of `v`. The fill of `v` is
//! the number of the other pairs of neighbours, so it is always known exactly without looking at
//! them.

use super::adjacency::Adjacency;
use super::graph::triples;
use super::tournament::{NEVER, Tournament};
use super::{Elimination, Graph};
use crate::base::lists::pairs;

/// What a heuristic knows about a vertex.
#[derive(Clone, Copy)]
pub(super) struct Candidate {
    pub vertex: u32,
    pub degree: u64,
    pub fill: u64,
}

// Degrees are below the limit on elements, so they fit in 26 bits. A fill that does not fit in
// the other bits is far past any limit on clauses.
const DEGREE_BITS: u32 = 26;
const MAX_FILL: u64 = (1 << (63 - DEGREE_BITS)) - 1;

/// Ties go to the least fill.
pub(super) fn min_degree(candidate: Candidate) -> u64 {
    candidate.degree << (63 - DEGREE_BITS) | candidate.fill.min(MAX_FILL)
}

/// Ties go to the least degree.
pub(super) fn min_fill(candidate: Candidate) -> u64 {
    candidate.fill.min(MAX_FILL) << DEGREE_BITS | candidate.degree
}

pub(super) fn fill_per_degree(candidate: Candidate) -> u64 {
    min_fill(Candidate { fill: (candidate.fill << 8) / candidate.degree.max(1), ..candidate })
}

#[derive(Clone)]
pub(super) struct Eliminator {
    adjacency: Adjacency,
    degree: Vec<u32>,
    linked: Vec<u64>,
    gone: Vec<bool>,
    /// The vertices whose score is out of date, each once.
    stale: Vec<u32>,
    is_stale: Vec<bool>,
    /// The triangles of the remaining graph. Every completion contains them.
    standing: u64,
    edges: u64,
    pub done: Elimination,
    /// The work so far, in steps of about a nanosecond.
    pub steps: u64,
}

impl Eliminator {
    pub fn new(graph: &Graph) -> Self {
        let (adjacency, vertices) = (Adjacency::new(graph), graph.vertices());
        let mut linked = vec![0; vertices];
        for a in 0..vertices as u32 {
            for &b in graph.neighbours(a).iter().filter(|&&b| a < b) {
                let common = adjacency.count_common(a, b);
                linked[a as usize] += common;
                linked[b as usize] += common;
            }
        }
        for twice in &mut linked {
            *twice /= 2;
        }
        Eliminator {
            adjacency,
            degree: (0..vertices as u32)
                .map(|vertex| graph.neighbours(vertex).len() as u32)
                .collect(),
            standing: linked.iter().sum::<u64>() / 3,
            linked,
            gone: vec![false; vertices],
            stale: Vec::new(),
            is_stale: vec![false; vertices],
            edges: graph.edges(),
            done: Elimination::default(),
            steps: 0,
        }
    }

    /// Eliminates until every vertex that is left scores [`NEVER`], or until it is plain that the
    /// whole order would make more than `cap` triangles.
    pub fn run(&mut self, cap: u64, score: impl Fn(Candidate) -> u64) {
        self.run_watched(cap, score, |_| {});
    }

    /// Like [`Eliminator::run`], and calls `watch` after each elimination.
    pub fn run_watched(
        &mut self,
        cap: u64,
        score: impl Fn(Candidate) -> u64,
        mut watch: impl FnMut(&Self),
    ) {
        let rate = |this: &Self, vertex: u32| {
            if this.gone[vertex as usize] { NEVER } else { score(this.candidate(vertex)) }
        };
        let mut queue =
            Tournament::new((0..self.gone.len() as u32).map(|vertex| rate(self, vertex)));
        let mut neighbours = Vec::new();
        while let Some(vertex) = queue.least() {
            let bound = self.least_total(vertex);
            if bound > cap {
                (self.done.triangles, self.done.cut_short) = (bound, true);
                return;
            }
            self.eliminate(vertex, &mut neighbours);
            self.steps += 100 + 12 * self.stale.len() as u64;
            while let Some(vertex) = self.stale.pop() {
                self.is_stale[vertex as usize] = false;
                queue.set(vertex, rate(self, vertex));
            }
            watch(self);
        }
    }

    /// A lower bound on the triangles of any order that continues with `next`.
    fn least_total(&self, next: u32) -> u64 {
        // `next` and its neighbours become a clique. Also, the remaining edges cost least if every
        // vertex has an equal share of them when it is eliminated.
        let clique = triples(u64::from(self.degree[next as usize]) + 1);
        let shared = self.vertices() * pairs(self.edges / self.vertices());
        self.done.triangles + self.standing.max(clique).max(shared)
    }

    fn candidate(&self, vertex: u32) -> Candidate {
        let degree = u64::from(self.degree[vertex as usize]);
        Candidate { vertex, degree, fill: pairs(degree) - self.linked[vertex as usize] }
    }

    fn eliminate(&mut self, vertex: u32, neighbours: &mut Vec<u32>) {
        let Candidate { degree, fill, .. } = self.candidate(vertex);
        neighbours.clear();
        self.adjacency.for_each_neighbour(vertex, |neighbour| neighbours.push(neighbour));
        if fill > 0 {
            for (at, &a) in neighbours.iter().enumerate() {
                for &b in &neighbours[..at] {
                    if !self.adjacency.adjacent(a, b) {
                        self.add_fill(a, b);
                    }
                }
            }
            self.steps += 2 * pairs(degree);
        }
        for &neighbour in neighbours.iter() {
            self.adjacency.toggle(vertex, neighbour, false);
            self.degree[neighbour as usize] -= 1;
            self.linked[neighbour as usize] -= degree - 1;
            mark(neighbour, &mut self.is_stale, &mut self.stale);
        }
        self.gone[vertex as usize] = true;
        mark(vertex, &mut self.is_stale, &mut self.stale);
        self.standing -= pairs(degree);
        self.edges = self.edges + fill - degree;
        self.done.order.push(vertex);
        self.done.triangles += pairs(degree);
        self.done.fill += fill;
    }

    fn add_fill(&mut self, a: u32, b: u32) {
        let mut common = 0;
        self.adjacency.for_each_common(a, b, |vertex| {
            common += 1;
            self.linked[vertex as usize] += 1;
            mark(vertex, &mut self.is_stale, &mut self.stale);
        });
        self.adjacency.toggle(a, b, true);
        for end in [a, b] {
            self.degree[end as usize] += 1;
            self.linked[end as usize] += common;
        }
        self.standing += common;
        self.steps += 40 + 2 * common;
    }

    /// The number of vertices that remain.
    pub fn vertices(&self) -> u64 {
        (self.gone.len() - self.done.order.len()) as u64
    }

    /// The number of edges that remain.
    pub fn edges(&self) -> u64 {
        self.edges
    }

    /// The remaining graph, and for each of its vertices the number that it has here.
    pub fn remainder(&self) -> (Graph, Vec<u32>) {
        let left: Vec<u32> =
            (0..self.gone.len() as u32).filter(|&vertex| !self.gone[vertex as usize]).collect();
        let mut number = vec![0; self.gone.len()];
        for (new, &old) in (0..).zip(&left) {
            number[old as usize] = new;
        }
        let mut edges = Vec::new();
        for &a in &left {
            self.adjacency.for_each_neighbour(a, |b| {
                if a < b {
                    edges.push([number[a as usize], number[b as usize]]);
                }
            });
        }
        (Graph::new(left.len(), edges.iter().copied()), left)
    }
}

fn mark(vertex: u32, is_stale: &mut [bool], stale: &mut Vec<u32>) {
    if !std::mem::replace(&mut is_stale[vertex as usize], true) {
        stale.push(vertex);
    }
}
