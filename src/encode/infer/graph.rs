//! A guessed graph, and the numbers of its elements.

use super::shape::{Shape, Step};
use crate::formula::relation::Edge;

/// An element is *established* if it has at least this fraction of the highest degree.
const MIN_ESTABLISHED_FRACTION: f64 = 0.25;

/// Whether an element has too many edges to be an accident. A user's variable that shares a clause
/// with most pairs of one element can pass for another element, but only with an edge or two.
pub(super) fn is_established(degree: u32, highest: u32) -> bool {
    f64::from(degree) >= MIN_ESTABLISHED_FRACTION * f64::from(highest)
}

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

    /// The graph on the established elements, if there are others.
    pub fn established(&self) -> Option<Guess> {
        let mut degrees = vec![0; self.elements];
        for end in self.edges.iter().flat_map(|edge| edge.ends) {
            degrees[end as usize] += 1;
        }
        let highest = degrees.iter().copied().max()?;
        let stays = |end: &u32| is_established(degrees[*end as usize], highest);
        let edges = self.edges.iter().copied().filter(|edge| edge.ends.iter().all(stays));
        let mut guess = Guess { edges: edges.collect(), ..*self };
        guess.renumber();
        (1..self.edges.len()).contains(&guess.edges.len()).then_some(guess)
    }

    /// Renumbers the elements in the order of their lowest variables, so that the result does not
    /// depend on the path that guessing took. The numbers break ties in elimination, and so affect
    /// the output. Elements without an edge are dropped.
    pub fn renumber(&mut self) {
        self.edges.sort_unstable_by_key(|edge| edge.lit);
        let (order, mut numbers) = (self.by_first_edge(), vec![0; self.elements]);
        for (number, &element) in (0..).zip(&order) {
            numbers[element as usize] = number;
        }
        self.elements = order.len();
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
