//! A square matrix of bits: one set of vertices for each vertex.

use std::ops::{Index, IndexMut};

#[derive(Clone)]
pub(super) struct BitMatrix {
    words: Vec<u64>,
    width: usize,
}

impl BitMatrix {
    pub fn new(size: usize) -> Self {
        let width = size.div_ceil(64);
        BitMatrix { words: vec![0; size * width], width }
    }

    /// The words in a row.
    pub fn width(&self) -> usize {
        self.width
    }

    pub fn get(&self, row: u32, column: u32) -> bool {
        self.words[row as usize * self.width + column as usize / 64] >> (column % 64) & 1 == 1
    }

    pub fn flip(&mut self, row: u32, column: u32) {
        self.words[row as usize * self.width + column as usize / 64] ^= 1 << (column % 64);
    }
}

impl Index<u32> for BitMatrix {
    type Output = [u64];

    fn index(&self, row: u32) -> &[u64] {
        &self.words[row as usize * self.width..][..self.width]
    }
}

impl IndexMut<u32> for BitMatrix {
    fn index_mut(&mut self, row: u32) -> &mut [u64] {
        &mut self.words[row as usize * self.width..][..self.width]
    }
}

/// Visits the positions of the set bits in a row.
pub(super) fn for_each_one(row: impl Iterator<Item = u64>, mut visit: impl FnMut(u32)) {
    for (base, mut word) in (0..).step_by(64).zip(row) {
        while word != 0 {
            visit(base + word.trailing_zeros());
            word &= word - 1;
        }
    }
}
