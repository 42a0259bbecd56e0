//! Large neighbourhood search on an elimination order. It eliminates one region of the elimination
//! tree again, greedily with noisy scores, and keeps the result if it is no worse.
//!
//! A region is a connected part of the tree. The subtrees below it leave the same cliques however
//! the region is ordered, and the region leaves the same clique to the vertices above it. So the
//! cost outside the region does not change. A small region is a local move, and the whole tree is a
//! restart.

use std::mem::replace;

use fastrand::Rng;

use super::adjacency::matrix;
use super::bits::{BitMatrix, for_each_one};
use super::graph::triples;
use super::greedy::{Candidate, Eliminator, fill_per_degree, min_fill};
use super::tournament::NEVER;
use super::{Elimination, Graph};
use crate::base::lists::{Lists, pairs};

const MIN_REGION_SIZE: usize = 12;
/// Greedy runs on each region.
const TRIES_PER_REGION: usize = 2;
/// A vertex's fill is multiplied by `WEIGHT` plus up to `MAX_NOISE`.
const WEIGHT: u64 = 256;
const MAX_NOISE: u64 = 160;

/// The best order that `budget` steps of search find, beginning at `start`. The graph must be
/// connected.
pub(super) fn rework(
    graph: &Graph,
    start: &Elimination,
    budget: u64,
    rng: &mut Rng,
) -> Elimination {
    let (adjacent, vertices) = (matrix(graph), graph.vertices());
    let (mut current, mut tree) = (start.order.clone(), Tree::new(graph, &start.order));
    let mut steps = 0;
    while steps < budget {
        let mut up_to_all = || rng.u64(..=vertices as u64) as usize;
        let size = MIN_REGION_SIZE + up_to_all() * up_to_all() / vertices;
        let region = tree.region(size, rng);
        // An order of equal cost is accepted too, so that the search can cross plateaus.
        if let Some(order) = reorder(&adjacent, &tree, &region, &mut steps, rng) {
            current = spliced(&current, &region, &order);
            tree = Tree::new(graph, &current);
            let edges: u64 = tree.degree.iter().copied().map(u64::from).sum();
            steps += 10 * edges + 40 * vertices as u64;
        }
    }
    graph.cost(current)
}

/// An order of the region that makes no more triangles than it has now.
fn reorder(
    adjacent: &BitMatrix,
    tree: &Tree,
    region: &[u32],
    steps: &mut u64,
    rng: &mut Rng,
) -> Option<Vec<u32>> {
    let (local, members) = tree.surroundings(adjacent, region);
    *steps += 25 * local.edges() + (tree.parent.len() * (8 + adjacent.width())) as u64;
    let fresh = Eliminator::new(&local);
    let triangles_above = triples((members.len() - region.len()) as u64);
    let mut cap: u64 =
        region.iter().map(|&vertex| pairs(tree.degree[vertex as usize].into())).sum();
    let mut found = None;
    for _ in 0..TRIES_PER_REGION {
        let noise = rng.u64(1..=MAX_NOISE);
        let weights: Vec<u64> = region.iter().map(|_| WEIGHT + rng.u64(..=noise)).collect();
        let rule = if rng.bool() { fill_per_degree } else { min_fill };
        let mut run = fresh.clone();
        run.run(cap + triangles_above, |candidate| {
            weights.get(candidate.vertex as usize).map_or(NEVER, |weight| {
                rule(Candidate { fill: candidate.fill * weight, ..candidate })
            })
        });
        *steps += run.steps + 50 * members.len() as u64;
        if !run.done.cut_short && run.done.triangles <= cap {
            cap = run.done.triangles;
            found = Some(run.done.order.iter().map(|&vertex| members[vertex as usize]).collect());
        }
    }
    found
}

/// Inserts the region's new order at the place of its top vertex. All subtrees below the region are
/// eliminated by then.
fn spliced(order: &[u32], region: &[u32], new: &[u32]) -> Vec<u32> {
    let mut in_region = vec![false; order.len()];
    for &vertex in region {
        in_region[vertex as usize] = true;
    }
    let replacement = |at: usize| match order[at] {
        top if top == region[0] => new,
        vertex if in_region[vertex as usize] => &[],
        _ => &order[at..=at],
    };
    (0..order.len()).flat_map(replacement).copied().collect()
}

struct Tree {
    /// The neighbours of each vertex when it is eliminated, and how many they are.
    later: BitMatrix,
    degree: Vec<u32>,
    /// By vertex: the first of its later neighbours. The root is its own parent.
    parent: Vec<u32>,
    children: Lists<u32>,
}

impl Tree {
    fn new(graph: &Graph, order: &[u32]) -> Self {
        let vertices = graph.vertices();
        let (mut later, mut degree) = (BitMatrix::new(vertices), vec![0; vertices]);
        let parent = graph.complete(order, |earlier, vertex| {
            later.flip(earlier, vertex);
            degree[earlier as usize] += 1;
        });
        let links = (0..).zip(&parent).filter(|(vertex, above)| vertex != *above);
        let children =
            Lists::group(vertices, links.map(|(vertex, &above)| (above as usize, vertex)));
        Tree { later, degree, parent, children }
    }

    /// Up to `size` connected vertices, the top one first. They grow from a vertex of high degree,
    /// where there is most to gain.
    fn region(&self, size: usize, rng: &mut Rng) -> Vec<u32> {
        let seeds = [(); 3].map(|()| rng.u32(..self.parent.len() as u32));
        let mut frontier =
            Vec::from_iter(seeds.into_iter().max_by_key(|&seed| self.degree[seed as usize]));
        let (mut region, mut met) = (Vec::new(), vec![false; self.parent.len()]);
        met[frontier[0] as usize] = true;
        while region.len() < size && !frontier.is_empty() {
            let vertex = frontier.swap_remove(rng.u32(..frontier.len() as u32) as usize);
            region.push(vertex);
            if self.parent[region[0] as usize] == vertex {
                let last = region.len() - 1;
                region.swap(0, last);
            }
            let around =
                self.children[vertex as usize].iter().chain([&self.parent[vertex as usize]]);
            frontier.extend(around.filter(|&&next| !replace(&mut met[next as usize], true)));
        }
        region
    }

    /// The graph in which a region is eliminated, and its vertices: first the region, then the
    /// clique above it.
    fn surroundings(&self, adjacent: &BitMatrix, region: &[u32]) -> (Graph, Vec<u32>) {
        let mut members = region.to_vec();
        for_each_one(self.later[region[0]].iter().copied(), |vertex| members.push(vertex));
        let mut number = vec![None; self.parent.len()];
        for (at, &vertex) in (0u32..).zip(&members) {
            number[vertex as usize] = Some(at);
        }
        let mut rows = adjacent.clone();
        let children = region.iter().flat_map(|&vertex| &self.children[vertex as usize]);
        for &vertex in
            children.filter(|&&child| number[child as usize].is_none()).chain(&region[..1])
        {
            let clique = &self.later[vertex];
            for_each_one(clique.iter().copied(), |member| {
                for (row, bits) in rows[member].iter_mut().zip(clique) {
                    *row |= bits;
                }
            });
        }
        let mut edges = Vec::new();
        for (a, &vertex) in (0..).zip(&members) {
            for_each_one(rows[vertex].iter().copied(), |other| {
                edges.extend(number[other as usize].filter(|&b| a < b).map(|b| [a, b]));
            });
        }
        (Graph::new(members.len(), edges.iter().copied()), members)
    }
}
