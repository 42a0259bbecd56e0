//! Improves an order by simulated annealing on its elimination tree.
//!
//! The move is a rotation: a vertex changes places with its parent. The two have the same
//! descendants between them as before, so the one on top keeps the parent's later neighbours, and
//! only the one below needs new ones. A move thus costs a few rows of bits, whatever the graph.

use fastrand::Rng;

use super::adjacency::matrix;
use super::bits::BitMatrix;
use super::{Elimination, Graph, pairs};

struct Tree {
    adjacent: BitMatrix,
    /// The neighbours of each vertex when it is eliminated, and how many they are.
    later: BitMatrix,
    degree: Vec<u32>,
    /// The root is its own parent.
    parent: Vec<u32>,
    children: Vec<Vec<u32>>,
    triangles: u64,
    row: Vec<u64>,
    steps: u64,
}

/// The best order met in `budget` steps from `start`, on a connected graph. `heat` is how many
/// more neighbours a move may typically give a vertex at first; it falls to nothing.
pub(super) fn anneal(graph: &Graph, start: &Elimination, heat: f64, budget: u64, rng: &mut Rng) -> Elimination {
    let mut tree = Tree::new(graph, start);
    let (mut best, mut best_triangles) = (tree.parent.clone(), tree.triangles);
    // One more neighbour costs as many triangles as there were neighbours.
    let typical_degree = 2.0 * start.triangles as f64 / (start.fill + graph.edges()) as f64;
    while tree.steps < budget {
        let temperature = heat * typical_degree * (1.0 - tree.steps as f64 / budget as f64);
        for vertex in 0..graph.vertices() as u32 {
            tree.try_rotation(vertex, (temperature * exponential(rng)) as u64);
        }
        if tree.triangles < best_triangles {
            best.clone_from(&tree.parent);
            best_triangles = tree.triangles;
        }
    }
    graph.cost(children_first(&best))
}

/// Roughly `-log2` of a uniform number, in arithmetic that every platform does alike.
fn exponential(rng: &mut Rng) -> f64 {
    let bits = rng.u64(..);
    f64::from(bits.leading_zeros()) + f64::from(bits as u8) / 256.0
}

impl Tree {
    fn new(graph: &Graph, start: &Elimination) -> Self {
        let vertices = graph.vertices();
        let (mut later, mut degree) = (BitMatrix::new(vertices), vec![0; vertices]);
        let parent = graph.complete(&start.order, |earlier, vertex| {
            later.flip(earlier, vertex);
            degree[earlier as usize] += 1;
        });
        let row = vec![0; later.width()];
        let children = children(&parent);
        Tree { adjacent: matrix(graph), later, degree, parent, children, triangles: start.triangles, row, steps: 0 }
    }

    /// Puts `up` above its parent, if that adds at most `tolerance` triangles.
    fn try_rotation(&mut self, up: u32, tolerance: u64) {
        let (u, down) = (up as usize, self.parent[up as usize]);
        let d = down as usize;
        if up == down {
            return;
        }
        // The parent keeps its other children, and gets those of `up` that are adjacent to it.
        self.row.copy_from_slice(&self.adjacent[down]);
        let kept = self.children[d].iter().filter(|&&child| child != up);
        let taken = self.children[u].iter().filter(|&&child| self.later.get(child, down));
        for &child in kept.chain(taken) {
            self.row.iter_mut().zip(&self.later[child]).for_each(|(row, later)| *row |= later);
        }
        let mut degree = 1;
        for (row, above) in self.row.iter_mut().zip(&self.later[down]) {
            *row &= above;
            degree += row.count_ones();
        }
        let rows = 3 + self.children[d].len() + self.children[u].len();
        self.steps += 20 + (rows * (4 + self.row.len() / 2)) as u64;
        let (before, after) = (pairs(self.degree[u].into()), pairs(degree.into()));
        if after > before + tolerance {
            return;
        }

        self.triangles = self.triangles + after - before;
        self.later[down].swap_with_slice(&mut self.row);
        self.later[up].copy_from_slice(&self.row);
        self.later.flip(down, up);
        self.degree[u] = std::mem::replace(&mut self.degree[d], degree);
        let above = std::mem::replace(&mut self.parent[d], up);
        self.parent[u] = if above == down { up } else { above };
        for child in self.children[above as usize].iter_mut().filter(|child| **child == down) {
            *child = up;
        }
        let [ups, downs] = self.children.get_disjoint_mut([u, d]).expect("a vertex is not its own child");
        downs.retain(|&child| child != up);
        ups.retain(|&child| {
            let moves = self.later.get(child, down);
            if moves {
                downs.push(child);
                self.parent[child as usize] = down;
            }
            !moves
        });
        ups.push(down);
        self.steps += 30;
    }
}

fn children(parent: &[u32]) -> Vec<Vec<u32>> {
    let mut children = vec![Vec::new(); parent.len()];
    for (vertex, &above) in (0..).zip(parent).filter(|(vertex, above)| vertex != *above) {
        children[above as usize].push(vertex);
    }
    children
}

fn children_first(parent: &[u32]) -> Vec<u32> {
    let children = children(parent);
    let mut order: Vec<u32> = (0..parent.len() as u32).filter(|&it| parent[it as usize] == it).collect();
    for at in 0..parent.len() {
        order.extend(&children[order[at] as usize]);
    }
    order.reverse();
    order
}
