//! A map from unordered pairs of vertices to edge numbers.

use hashbrown::HashMap;

/// Up to this many vertices the map is a matrix.
const MAX_MATRIX_VERTICES: usize = 2048;

#[derive(Clone)]
pub(super) enum PairTable {
    /// Each cell holds the number of the edge plus one, or 0 for no edge.
    Matrix(usize, Vec<u32>),
    Hashed(HashMap<[u32; 2], u32>),
}

impl PairTable {
    pub fn new(vertices: usize, edges: usize) -> Self {
        if vertices <= MAX_MATRIX_VERTICES && vertices * vertices <= 256 * edges {
            PairTable::Matrix(vertices, vec![0; vertices * vertices])
        } else {
            PairTable::Hashed(HashMap::new())
        }
    }

    /// Makes room for any number of vertices.
    pub fn widen(&mut self) {
        if let PairTable::Matrix(size, cells) = self {
            let entry = |(at, cell): (usize, &u32)| {
                let [a, b] = [at / *size, at % *size].map(|end| end as u32);
                cell.checked_sub(1).filter(|_| a < b).map(|edge| ([a, b], edge))
            };
            *self = PairTable::Hashed(cells.iter().enumerate().filter_map(entry).collect());
        }
    }

    #[inline]
    pub fn get(&self, a: u32, b: u32) -> Option<u32> {
        match self {
            PairTable::Matrix(size, cells) => cells[a as usize * size + b as usize].checked_sub(1),
            PairTable::Hashed(map) => map.get(&[a.min(b), a.max(b)]).copied(),
        }
    }

    #[inline]
    pub fn set(&mut self, a: u32, b: u32, edge: Option<u32>) {
        match (self, edge) {
            (PairTable::Matrix(size, cells), _) => {
                let cell = edge.map_or(0, |edge| edge + 1);
                cells[a as usize * *size + b as usize] = cell;
                cells[b as usize * *size + a as usize] = cell;
            }
            (PairTable::Hashed(map), Some(edge)) => drop(map.insert([a.min(b), a.max(b)], edge)),
            (PairTable::Hashed(map), None) => drop(map.remove(&[a.min(b), a.max(b)])),
        }
    }
}
