//! A guessed graph, and the numbers of its elements.

use super::shape::{Shape, Step};
use crate::formula::relation::{Edge, positions};

/// Variables as the edges of a graph. Some of them may be facts.
pub(super) struct Guess {
    pub shape: Shape,
    pub elements: usize,
    pub edges: Vec<Edge>,
}

impl Guess {
    /// How many edges it would have with all pairs.
    pub fn all_pairs(&self) -> usize {
        self.elements * (self.elements - 1) / if self.shape == Shape::Directed { 1 } else { 2 }
    }

    /// Numbers the elements by their variables, and not by the accidents of guessing. The numbers break
    /// the ties of elimination, and so shape the output.
    pub fn renumber(&mut self) {
        self.edges.sort_unstable_by_key(|edge| edge.lit);
        let numbers = positions(&self.by_first_edge());
        for edge in &mut self.edges {
            let ends = edge.ends.map(|end| numbers[end as usize]);
            *edge = self.shape.edge(!edge.lit, Step { ends, is_against: false });
        }
    }

    /// This is likely to be the user's own order.
    fn by_first_edge(&self) -> Vec<u32> {
        let mut is_new = vec![true; self.elements];
        let ends = self.edges.iter().flat_map(|edge| edge.ends);
        ends.filter(|&end| std::mem::take(&mut is_new[end as usize])).collect()
    }
}
