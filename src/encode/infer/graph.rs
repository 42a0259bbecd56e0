//! A guessed graph, and the numbers of its elements.

use super::shape::{Shape, Step};
use crate::formula::relation::{Edge, positions};

/// A guess at which variable is which pair. Some of the variables may be facts.
pub(super) struct Guess {
    pub shape: Shape,
    pub elements: usize,
    pub edges: Vec<Edge>,
}

impl Guess {
    /// The number of edges that the graph would have if it were complete.
    pub fn all_pairs(&self) -> usize {
        self.elements * (self.elements - 1) / if self.shape == Shape::Directed { 1 } else { 2 }
    }

    /// Renumbers the elements in the order of their lowest variables, so that the result does not
    /// depend on the path that guessing took. The numbers break ties in elimination, and so affect
    /// the output.
    pub fn renumber(&mut self) {
        self.edges.sort_unstable_by_key(|edge| edge.lit);
        let numbers = positions(&self.by_first_edge());
        for edge in &mut self.edges {
            let ends = edge.ends.map(|end| numbers[end as usize]);
            *edge = self.shape.edge(!edge.lit, Step { ends, is_against: false });
        }
    }

    /// The elements in order of first appearance among the edges, which is probably the user's own
    /// order.
    fn by_first_edge(&self) -> Vec<u32> {
        let mut is_new = vec![true; self.elements];
        let ends = self.edges.iter().flat_map(|edge| edge.ends);
        ends.filter(|&end| std::mem::take(&mut is_new[end as usize])).collect()
    }
}
