//! Greedy elimination in a directed graph: always the vertex of least score.

use crate::encode::elimination::Graph;
use crate::encode::elimination::adjacency::Adjacency;
use crate::encode::elimination::tournament::{NEVER, Tournament};

/// An order of some vertices, and its cost.
#[derive(Clone, Default)]
pub(crate) struct Sequence {
    /// The vertices that are eliminated, first to last. Those left out are the kernel.
    pub order: Vec<u32>,
    /// The cost: one clause for each pair of an arc into and an arc out of an eliminated vertex.
    pub clauses: u64,
    /// Whether the elimination was abandoned, so that the count is only a lower bound.
    pub cut_short: bool,
}

/// Indices into a pair of degrees.
const IN: usize = 0;
const OUT: usize = 1;

#[derive(Clone)]
pub(super) struct Eliminator {
    successors: Adjacency,
    predecessors: Adjacency,
    /// The number of arcs into and out of each vertex.
    degrees: Vec<[u32; 2]>,
    gone: Vec<bool>,
    pub arcs: u64,
    pub done: Sequence,
}

impl Eliminator {
    /// `arcs` has no loops and no arc twice.
    pub fn new(vertices: usize, arcs: &[[u32; 2]]) -> Self {
        let successors = Graph::directed(vertices, arcs.iter().copied());
        let predecessors = Graph::directed(vertices, arcs.iter().map(|&[a, b]| [b, a]));
        let degrees = |vertex| {
            [&predecessors, &successors].map(|graph| graph.neighbours(vertex).len() as u32)
        };
        Eliminator {
            degrees: (0..vertices as u32).map(degrees).collect(),
            successors: Adjacency::new(&successors),
            predecessors: Adjacency::new(&predecessors),
            gone: vec![false; vertices],
            arcs: arcs.len() as u64,
            done: Sequence::default(),
        }
    }

    pub fn vertices(&self) -> u64 {
        (self.gone.len() - self.done.order.len()) as u64
    }

    pub fn degrees(&self, vertex: u32) -> [u64; 2] {
        self.degrees[vertex as usize].map(u64::from)
    }

    pub fn cost(&self, vertex: u32) -> u64 {
        self.degrees(vertex).into_iter().product()
    }

    /// The arcs that eliminating a vertex would add.
    pub fn fill(&self, vertex: u32) -> u64 {
        let [into, out_of] = self.degrees(vertex);
        let (few, many) = if into <= out_of {
            (&self.predecessors, &self.successors)
        } else {
            (&self.successors, &self.predecessors)
        };
        let mut there = 0;
        few.for_each_neighbour(vertex, |other| {
            there += many.count_common(other, vertex) + u64::from(many.adjacent(vertex, other));
        });
        into * out_of - there
    }

    /// Eliminates until every remaining vertex scores [`NEVER`], until `go_on` returns false, or
    /// until the whole order would cost more than `cap`. Only the neighbours of an eliminated
    /// vertex are scored again.
    pub fn run(
        &mut self,
        cap: u64,
        score: impl Fn(&Self, u32) -> u64,
        mut go_on: impl FnMut(&Self) -> bool,
    ) {
        let rate = |this: &Self, vertex: u32| {
            if this.gone[vertex as usize] { NEVER } else { score(this, vertex) }
        };
        let mut queue =
            Tournament::new((0..self.gone.len() as u32).map(|vertex| rate(self, vertex)));
        let mut around = Vec::new();
        while let Some(vertex) = queue.least()
            && go_on(self)
        {
            // A graph this dense costs at least about as much as a clique of its average degree.
            // Computing the exact cost would take the very work that the cap should save.
            let (vertices, least) = (self.vertices(), self.cost(vertex));
            let rest = least.min((self.arcs / vertices).pow(2)).saturating_mul(vertices) / 3;
            if self.done.clauses.saturating_add(rest.max(least)) > cap {
                self.done.clauses += least.max(self.arcs / 2);
                self.done.cut_short = true;
                return;
            }
            self.eliminate(vertex, &mut around);
            queue.set(vertex, NEVER);
            around.sort_unstable();
            around.dedup();
            for &other in &around {
                queue.set(other, rate(self, other));
            }
        }
    }

    /// Leaves the vertex's predecessors and successors in `around`.
    pub fn eliminate(&mut self, vertex: u32, around: &mut Vec<u32>) {
        self.done.clauses += self.cost(vertex);
        self.done.order.push(vertex);
        self.gone[vertex as usize] = true;
        around.clear();
        self.predecessors.for_each_neighbour(vertex, |other| around.push(other));
        let into = around.len();
        self.successors.for_each_neighbour(vertex, |other| around.push(other));
        self.arcs -= around.len() as u64;
        let (mut new, (froms, tos)) = (Vec::new(), around.split_at(into));
        for &to in tos {
            self.predecessors.set(to, vertex, false);
            self.degrees[to as usize][IN] -= 1;
        }
        for &from in froms {
            self.successors.set(from, vertex, false);
            new.clear();
            self.successors.for_each_other(vertex, from, |to| {
                if to != from {
                    new.push(to);
                }
            });
            for &to in &new {
                self.successors.set(from, to, true);
                self.predecessors.set(to, from, true);
                self.degrees[to as usize][IN] += 1;
            }
            self.degrees[from as usize][OUT] += new.len() as u32;
            self.degrees[from as usize][OUT] -= 1;
            self.arcs += new.len() as u64;
        }
    }

    /// The remaining graph, and for each of its vertices the number that it has here.
    pub fn remainder(&self) -> (Eliminator, Vec<u32>) {
        let left: Vec<u32> =
            (0..self.gone.len() as u32).filter(|&vertex| !self.gone[vertex as usize]).collect();
        let number = |vertex: u32| left.partition_point(|&other| other < vertex) as u32;
        let mut arcs = Vec::new();
        for (new, &old) in (0..).zip(&left) {
            self.successors.for_each_neighbour(old, |to| arcs.push([new, number(to)]));
        }
        (Eliminator::new(left.len(), &arcs), left)
    }
}
