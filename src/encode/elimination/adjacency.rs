//! A graph that changes as vertices are eliminated.
//!
//! No operation on an edge costs more than the smaller degree of its ends (or one row of the
//! matrix), which is what keeps a hub from making elimination quadratic.

use hashbrown::HashSet;

use super::Graph;
use super::bits::{BitMatrix, for_each_one};

#[derive(Clone)]
pub(super) enum Adjacency {
    /// For graphs that are small, or so dense that the matrix is no larger than lists.
    Matrix(BitMatrix),
    Sets(Vec<Neighbours>),
}

const MAX_INLINE_NEIGHBOURS: usize = 7;

#[derive(Clone)]
pub(super) enum Neighbours {
    /// The number of neighbours, and an array that starts with them.
    Few(u8, [u32; MAX_INLINE_NEIGHBOURS]),
    // It is boxed so that the common variant, of which there may be millions, takes only half a
    // cache line.
    #[allow(clippy::box_collection)]
    Many(Box<HashSet<u32>>),
}

impl Adjacency {
    pub fn new(graph: &Graph) -> Self {
        let vertices = graph.vertices();
        if vertices <= 4096 || (vertices as u64).pow(2) <= 256 * graph.edges() {
            return Adjacency::Matrix(matrix(graph));
        }
        let mut sets = vec![Neighbours::Few(0, [0; MAX_INLINE_NEIGHBOURS]); vertices];
        for (vertex, set) in (0..).zip(&mut sets) {
            for &neighbour in graph.neighbours(vertex) {
                set.insert(neighbour);
            }
        }
        Adjacency::Sets(sets)
    }

    pub fn adjacent(&self, a: u32, b: u32) -> bool {
        match self {
            Adjacency::Matrix(matrix) => matrix.get(a, b),
            Adjacency::Sets(sets) => sets[a as usize].contains(b),
        }
    }

    /// Adds the edge if `is_present`, and otherwise removes it. The call must change the graph.
    pub fn toggle(&mut self, a: u32, b: u32, is_present: bool) {
        self.set(a, b, is_present);
        self.set(b, a, is_present);
    }

    /// As [`Adjacency::toggle`], for `b` as a neighbour of `a` only.
    #[inline]
    pub fn set(&mut self, a: u32, b: u32, is_present: bool) {
        match self {
            Adjacency::Matrix(matrix) => matrix.flip(a, b),
            Adjacency::Sets(sets) if is_present => sets[a as usize].insert(b),
            Adjacency::Sets(sets) => sets[a as usize].remove(b),
        }
    }

    /// Visits the neighbours of `a` that `b` does not have.
    pub fn for_each_other(&self, a: u32, b: u32, mut visit: impl FnMut(u32)) {
        match self {
            Adjacency::Matrix(matrix) => {
                for_each_one(matrix[a].iter().zip(&matrix[b]).map(|(a, b)| a & !b), visit)
            }
            Adjacency::Sets(sets) => sets[a as usize].for_each(|vertex| {
                if !sets[b as usize].contains(vertex) {
                    visit(vertex);
                }
            }),
        }
    }

    /// Visits the neighbours, in no particular order.
    pub fn for_each_neighbour(&self, vertex: u32, visit: impl FnMut(u32)) {
        match self {
            Adjacency::Matrix(matrix) => for_each_one(matrix[vertex].iter().copied(), visit),
            Adjacency::Sets(sets) => sets[vertex as usize].for_each(visit),
        }
    }

    pub fn for_each_common(&self, a: u32, b: u32, mut visit: impl FnMut(u32)) {
        match self {
            Adjacency::Matrix(matrix) => {
                for_each_one(matrix[a].iter().zip(&matrix[b]).map(|(a, b)| a & b), visit)
            }
            Adjacency::Sets(sets) => {
                let (a, b) = (&sets[a as usize], &sets[b as usize]);
                let (small, large) = if a.len() <= b.len() { (a, b) } else { (b, a) };
                small.for_each(|vertex| {
                    if large.contains(vertex) {
                        visit(vertex);
                    }
                });
            }
        }
    }

    pub fn count_common(&self, a: u32, b: u32) -> u64 {
        let mut count = 0;
        match self {
            Adjacency::Matrix(matrix) => {
                count = matrix[a]
                    .iter()
                    .zip(&matrix[b])
                    .map(|(a, b)| u64::from((a & b).count_ones()))
                    .sum();
            }
            Adjacency::Sets(_) => self.for_each_common(a, b, |_| count += 1),
        }
        count
    }
}

pub(super) fn matrix(graph: &Graph) -> BitMatrix {
    let mut matrix = BitMatrix::new(graph.vertices());
    for vertex in 0..graph.vertices() as u32 {
        for &neighbour in graph.neighbours(vertex) {
            matrix.flip(vertex, neighbour);
        }
    }
    matrix
}

impl Neighbours {
    fn len(&self) -> usize {
        match self {
            Neighbours::Few(count, _) => usize::from(*count),
            Neighbours::Many(set) => set.len(),
        }
    }

    fn contains(&self, vertex: u32) -> bool {
        match self {
            Neighbours::Few(count, few) => few[..usize::from(*count)].contains(&vertex),
            Neighbours::Many(set) => set.contains(&vertex),
        }
    }

    fn for_each(&self, visit: impl FnMut(u32)) {
        match self {
            Neighbours::Few(count, few) => {
                few[..usize::from(*count)].iter().copied().for_each(visit)
            }
            Neighbours::Many(set) => set.iter().copied().for_each(visit),
        }
    }

    fn insert(&mut self, vertex: u32) {
        match self {
            Neighbours::Few(count, few) if usize::from(*count) < MAX_INLINE_NEIGHBOURS => {
                few[usize::from(*count)] = vertex;
                *count += 1;
            }
            Neighbours::Few(_, few) => {
                *self = Neighbours::Many(Box::new(few.iter().copied().chain([vertex]).collect()));
            }
            Neighbours::Many(set) => drop(set.insert(vertex)),
        }
    }

    fn remove(&mut self, vertex: u32) {
        match self {
            Neighbours::Few(count, few) => {
                let at = few.iter().position(|&other| other == vertex).expect("the edge exists");
                *count -= 1;
                few[at] = few[usize::from(*count)];
            }
            Neighbours::Many(set) => {
                set.remove(&vertex);
                // Iterating over a set takes time for its whole capacity, so a former hub must
                // shrink.
                if set.capacity() > 64 + 8 * set.len() {
                    set.shrink_to_fit();
                }
            }
        }
    }
}
