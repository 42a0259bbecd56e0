//! A guessed graph, and the numbers of its elements.

use super::shape::{Shape, Step};
use crate::base::literal::Var;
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
        let is_clique = self.shape == Shape::Equality
            && self.elements > 2
            && self.edges.len() == self.all_pairs();
        let numbers = positions(&if is_clique { self.walk() } else { self.by_first_edge() });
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

    /// The released output for an equality with all pairs has its elements in this order: a walk from the
    /// lowest variable, which always goes on by the triangle of the highest variables.
    fn walk(&self) -> Vec<u32> {
        let mut variables = vec![vec![Var(0); self.elements]; self.elements];
        for &Edge { ends: [a, b], lit } in &self.edges {
            variables[a as usize][b as usize] = lit.var();
            variables[b as usize][a as usize] = lit.var();
        }
        let var = |a: u32, b: u32| variables[a as usize][b as usize];
        let highest_apex = |[a, b]: [u32; 2], candidates: &[u32]| {
            let triangle = |&c: &u32| {
                let mut sorted = [var(a, b), var(a, c), var(b, c)];
                sorted.sort_unstable();
                sorted
            };
            candidates.iter().copied().filter(|&c| c != a && c != b).max_by_key(triangle)
        };
        let mut left: Vec<u32> = (0..self.elements as u32).collect();
        let mut base @ [a, b] = self.edges[0].ends;
        let mut order = Vec::new();
        while let Some(next) = highest_apex(base, &left) {
            base.sort_by_key(|&end| var(end, next));
            if order.is_empty() {
                order.extend(base);
                base.reverse();
            }
            order.push(next);
            left.retain(|element| ![a, b, next].contains(element));
            base = [highest_apex([base[1], next], &order).expect("it has three elements"), next];
        }
        order
    }
}
