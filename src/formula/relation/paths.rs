//! Questions about the arcs that are true: an order that fits them, their cycles and their paths.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use crate::base::components::strong_components;
use crate::base::lists::Lists;
use crate::base::outcome::without_stop;

/// A directed graph.
pub(crate) struct Paths {
    successors: Lists<u32>,
}

/// The sources that reach a vertex by a path of at least zero, one and two arcs, one bit for each
/// source.
#[derive(Clone, Copy, Default)]
struct Sources {
    here_or_before: u64,
    before: u64,
    two_before: u64,
}

impl Paths {
    pub fn new(vertices: usize, arcs: impl Iterator<Item = [u32; 2]> + Clone) -> Self {
        Paths { successors: Lists::group(vertices, arcs.map(|[from, to]| (from as usize, to))) }
    }

    pub fn successors(&self, vertex: u32) -> &[u32] {
        &self.successors[vertex as usize]
    }

    /// A topological order, which takes the lowest vertex wherever there is a choice. The error is
    /// a cycle, whose first vertex is repeated at its end.
    pub fn sorted(&self) -> Result<Vec<u32>, Vec<u32>> {
        let mut waiting = vec![0u32; self.successors.len()];
        for &to in self.successors.items() {
            waiting[to as usize] += 1;
        }
        let vertices = 0..self.successors.len() as u32;
        let mut ready: BinaryHeap<_> =
            vertices.clone().filter(|&vertex| waiting[vertex as usize] == 0).map(Reverse).collect();
        let mut order = Vec::with_capacity(self.successors.len());
        while let Some(Reverse(vertex)) = ready.pop() {
            order.push(vertex);
            for &to in &self.successors[vertex as usize] {
                waiting[to as usize] -= 1;
                if waiting[to as usize] == 0 {
                    ready.push(Reverse(to));
                }
            }
        }
        // Every remaining vertex has a remaining predecessor, so walking backwards ends on a cycle.
        let mut left = vertices.filter(|&vertex| waiting[vertex as usize] > 0).peekable();
        let Some(&start) = left.peek() else { return Ok(order) };
        let mut before = vec![0; self.successors.len()];
        for from in left {
            for &to in &self.successors[from as usize] {
                before[to as usize] = from;
            }
        }
        let on_cycle = (0..self.successors.len()).fold(start, |vertex, _| before[vertex as usize]);
        let cycle = self.path(on_cycle, on_cycle).expect("it is on a cycle");
        let lowest = *cycle.iter().min().expect("a cycle has a vertex");
        Err(self.path(lowest, lowest).expect("it is on a cycle"))
    }

    /// The vertices of a shortest path of at least one arc.
    pub fn path(&self, from: u32, to: u32) -> Option<Vec<u32>> {
        let (mut before, mut queue) = (hashbrown::HashMap::new(), VecDeque::from([from]));
        while !before.contains_key(&to) {
            let vertex = queue.pop_front()?;
            for &next in &self.successors[vertex as usize] {
                before.entry(next).or_insert_with(|| {
                    queue.push_back(next);
                    vertex
                });
            }
        }
        let back = std::iter::successors(Some(before[&to]), |&vertex| {
            (vertex != from).then(|| before[&vertex])
        });
        let mut path: Vec<u32> = [to].into_iter().chain(back).collect();
        path.reverse();
        Some(path)
    }

    /// For each pair, whether a path leads from its first vertex to its second. `order` must come
    /// from [`Paths::sorted`]. After `budget` steps, the remaining answers are false.
    pub fn connects(&self, order: &[u32], pairs: &[[u32; 2]], budget: u64) -> Vec<bool> {
        self.spread(order, pairs, budget, false)
    }

    /// The strongly connected component of each vertex, numbered in the order of their lowest vertices.
    pub fn components(&self) -> Vec<u32> {
        without_stop(|stop| strong_components(&self.successors, |head| head as usize, stop))
    }

    /// The [components](Paths::components), and the acyclic graph that they form.
    pub fn condensation(&self) -> (Vec<u32>, Paths) {
        let component = self.components();
        let count = component.iter().max().map_or(0, |&last| last as usize + 1);
        let between = self.arcs().map(|ends| ends.map(|end| component[end as usize]));
        let condensed = Paths::new(count, between.filter(|[from, to]| from != to));
        (component, condensed)
    }

    fn arcs(&self) -> impl Iterator<Item = [u32; 2]> + Clone {
        (0..)
            .zip(self.successors.iter())
            .flat_map(|(from, tos)| tos.iter().map(move |&to| [from, to]))
    }

    /// As [`Paths::connects`], in a graph that may have cycles. Each vertex reaches itself.
    pub fn reaches(&self, pairs: &[[u32; 2]], budget: u64) -> Vec<bool> {
        let (component, condensed) = self.condensation();
        let order = condensed.sorted().expect("a condensation has no cycle");
        let pairs: Vec<_> =
            pairs.iter().map(|ends| ends.map(|end| component[end as usize])).collect();
        let answers = condensed.connects(&order, &pairs, budget);
        pairs.iter().zip(answers).map(|([from, to], is_joined)| is_joined || from == to).collect()
    }

    /// As [`Paths::connects`], for paths of at least two arcs.
    pub fn connects_indirectly(&self, order: &[u32], pairs: &[[u32; 2]], budget: u64) -> Vec<bool> {
        self.spread(order, pairs, budget, true)
    }

    /// Bit-parallel reachability. If `is_indirect`, a single arc does not count as a path.
    fn spread(
        &self,
        order: &[u32],
        pairs: &[[u32; 2]],
        mut budget: u64,
        is_indirect: bool,
    ) -> Vec<bool> {
        let position = positions(order);
        let ends = |pair: usize| pairs[pair].map(|end| position[end as usize] as usize);
        let mut open: Vec<usize> =
            (0..pairs.len()).filter(|&pair| ends(pair)[0] < ends(pair)[1]).collect();
        open.sort_unstable_by_key(|&pair| ends(pair)[0]);
        let by_source: Vec<&[usize]> = open.chunk_by(|&a, &b| ends(a)[0] == ends(b)[0]).collect();
        let mut answers = vec![false; pairs.len()];
        // Sixty-four sources at a time spread along the order, one bit for each.
        let (mut reached_by, mut pending) =
            (vec![Sources::default(); order.len()], vec![0u64; order.len().div_ceil(64)]);
        let mut touched = Vec::new();
        for batch in by_source.chunks(64) {
            let last =
                batch.iter().copied().flatten().map(|&pair| ends(pair)[1]).max().unwrap_or(0);
            for (bit, pairs) in batch.iter().enumerate() {
                let source = ends(pairs[0])[0];
                reached_by[source].here_or_before = 1 << bit;
                pending[source / 64] |= 1 << (source % 64);
            }
            for word in ends(batch[0][0])[0] / 64..=last / 64 {
                while pending[word] != 0 {
                    let at = 64 * word + pending[word].trailing_zeros() as usize;
                    pending[word] &= pending[word] - 1;
                    touched.push(at);
                    let successors = &self.successors[order[at] as usize];
                    budget = budget.saturating_sub(1 + successors.len() as u64);
                    for next in successors
                        .iter()
                        .map(|&successor| position[successor as usize] as usize)
                        .filter(|&next| next <= last)
                    {
                        let before = reached_by[at];
                        let after = &mut reached_by[next];
                        after.here_or_before |= before.here_or_before;
                        after.before |= before.here_or_before;
                        after.two_before |= before.before;
                        pending[next / 64] |= 1 << (next % 64);
                    }
                }
            }
            for (bit, pairs) in batch.iter().enumerate() {
                for &pair in *pairs {
                    let Sources { before, two_before, .. } = reached_by[ends(pair)[1]];
                    answers[pair] = (if is_indirect { two_before } else { before }) >> bit & 1 == 1;
                }
            }
            for at in touched.drain(..) {
                reached_by[at] = Sources::default();
            }
            if budget == 0 {
                break;
            }
        }
        answers
    }
}

/// The position of each vertex in an order of all vertices.
pub(crate) fn positions(order: &[u32]) -> Vec<u32> {
    let mut position = vec![0; order.len()];
    for (at, &vertex) in (0..).zip(order) {
        position[vertex as usize] = at;
    }
    position
}
