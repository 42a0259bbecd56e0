//! Guesses a complete triple loop, by growing a clique one element at a time and checking as it
//! grows.
//!
//! A user's own clauses can look like triangles, but a true loop is far more regular than they are:
//! a pair `(a, w)` shares a clause with *every* other pair at `a`. That holds even where the
//! generator has folded a constant in, since the triangle then leaves a binary clause. So a
//! variable starts a new element only if it shares clauses with most of the pairs at one known
//! element. The ternary clauses then vote for the new element's other edges, and an edge is placed
//! only if the formula has most of the clauses that its place calls for. An element that fails
//! these checks is taken back.
//!
//! Only the first triangle cannot be checked. So several are grown a little, and the one that gives
//! the densest clique is taken.

mod attach;
mod vote;

use std::collections::BinaryHeap;

use hashbrown::HashMap;

use super::graph::Guess;
use super::index::{Index, Pairs};
use super::shape::{Shape, Step};
use crate::base::literal::{Lit, Var};
use crate::base::outcome::{Halt, Stop};
use crate::formula::relation::Edge;

/// The smallest clique that counts as a guess.
const MIN_ELEMENTS: usize = 4;
/// The most first triangles that are tried on one seed, in each shape.
const MAX_FIRST_TRIANGLES: usize = 6;
/// Each start is grown to this many elements, and judged by how many of their pairs it has placed.
const PROBED_ELEMENTS: usize = 6;
/// The pairs of one loop have about equally many clauses. A variable with more than this many times
/// the seed's is ignored, which also keeps a hub from being read again for each of its neighbours.
const MAX_DEGREE_FACTOR: usize = 8;
/// The growth ends if less than this fraction of all pairs have an edge.
const MIN_DENSITY: f64 = 0.1;
/// The most passes over the variables that border on the clique.
const MAX_PASSES: usize = 8;
/// What trying a start, a variable or an edge costs, beyond the occurrences that it reads.
const STEPS_PER_TRIAL: usize = 30;
/// How often the occurrences of a seed are read to tell its shape.
const READS_PER_SEED: usize = 6;

/// The first two edges of a clique: the seed's, and one that leads to a third element.
#[derive(Clone, Copy)]
struct Start {
    shape: Shape,
    base: Edge,
    next: Edge,
}

pub(super) struct Grower<'a> {
    index: &'a Index,
    shape: Shape,
    max_degree: usize,
    /// By variable: its edge in the current clique.
    placed: Vec<Option<Edge>>,
    /// By variable: whether it has been on the border of any clique.
    pub was_reached: Vec<bool>,
    /// The placed edges, oldest first.
    edges: Vec<Edge>,
    /// The literal of each placed pair, in both directions if they share a variable.
    lits: HashMap<[u32; 2], Lit>,
    /// By element: the other elements that it has an edge with, oldest first.
    neighbours: Vec<Vec<u32>>,
    /// The variables that share a clause with a placed edge, and by variable whether it is one of
    /// them.
    border: Vec<Var>,
    is_on_border: Vec<bool>,
    /// The votes for the edges of the newest element. The queue has an entry for each count so far.
    votes: HashMap<([u32; 2], Lit), u32>,
    queue: BinaryHeap<(u32, [u32; 2], Lit)>,
    clauses: Pairs,
    /// The occurrences that have been read.
    pub steps: usize,
    /// The most steps of one guess, and the total at which the current one is given up.
    steps_per_guess: usize,
    max_steps: usize,
}

/// What a growing clique may use, and when it must end.
#[derive(Clone, Copy)]
pub(super) struct Scope<'a> {
    pub is_available: &'a dyn Fn(Var) -> bool,
    pub stop: &'a Stop<'a>,
}

impl<'a> Grower<'a> {
    pub fn new(index: &'a Index, steps_per_guess: usize) -> Self {
        Grower {
            index,
            shape: Shape::Equality,
            max_degree: 0,
            placed: vec![None; index.slots],
            was_reached: vec![false; index.slots],
            edges: Vec::new(),
            lits: HashMap::new(),
            neighbours: Vec::new(),
            border: Vec::new(),
            is_on_border: vec![false; index.slots],
            votes: HashMap::new(),
            queue: BinaryHeap::new(),
            clauses: Pairs::new(index.slots),
            steps: 0,
            steps_per_guess,
            max_steps: 0,
        }
    }

    /// The clique around a variable, if it has at least [`MIN_ELEMENTS`] and is not too costly.
    pub fn guess(&mut self, seed: Var, scope: Scope<'_>) -> Result<Option<Guess>, Halt> {
        self.max_degree = MAX_DEGREE_FACTOR * self.index.degree(seed);
        self.max_steps = self.steps + self.steps_per_guess;
        let mut best: Option<(isize, Start)> = None;
        for start in self.starts(seed, scope) {
            self.grow_from(start, PROBED_ELEMENTS, scope)?;
            let (elements, score) = (self.elements(), self.score());
            self.clear();
            if elements >= MIN_ELEMENTS && best.is_none_or(|(highest, _)| score > highest) {
                best = Some((score, start));
            }
            let has_all_pairs = score == (elements * (elements - 1)) as isize;
            if elements >= MIN_ELEMENTS && has_all_pairs {
                break;
            }
        }
        let Some((_, start)) = best else { return Ok(None) };
        self.grow_from(start, usize::MAX, scope)?;
        let guess = (!self.has_given_up()).then(|| self.to_guess());
        self.clear();
        Ok(guess)
    }

    /// Whether the current guess is too costly.
    fn has_given_up(&self) -> bool {
        self.steps >= self.max_steps
    }

    /// The ways to read some of a seed's clauses as a first triangle, the likeliest shape first.
    fn starts(&mut self, seed: Var, scope: Scope<'_>) -> Vec<Start> {
        self.steps += STEPS_PER_TRIAL + READS_PER_SEED * self.index.degree(seed);
        let (mut starts, mut triangles) = (Vec::new(), Vec::new());
        for shape in Shape::likely(seed, self.index, &mut self.clauses) {
            shape.triangles(seed, self.index, &mut self.clauses, &mut triangles);
            let base = Edge { ends: [0, 1], lit: shape.related_literal(&triangles) };
            triangles.retain(|[_, others @ ..]| {
                others.iter().all(|lit| self.is_candidate(lit.var(), scope))
            });
            // Neighbours in the list are often the same triangle, or strays of the same sort.
            let spacing = triangles.len().div_ceil(MAX_FIRST_TRIANGLES).max(1);
            for &[own, first, second] in triangles.iter().step_by(spacing) {
                let step = Step::of(own, base);
                // Just one step of a triangle is against its pair, and one clause does not show
                // which.
                let readings: &[bool] = if step.is_against { &[false] } else { &[false, true] };
                for (lit, &is_against) in
                    [first, second].into_iter().flat_map(|lit| std::iter::repeat(lit).zip(readings))
                {
                    let next = shape.edge(lit, Step { ends: [step.ends[1], 2], is_against });
                    starts.push(Start { shape, base, next });
                }
            }
        }
        starts
    }

    fn grow_from(
        &mut self,
        start: Start,
        max_elements: usize,
        scope: Scope<'_>,
    ) -> Result<(), Halt> {
        (self.shape, self.neighbours) = (start.shape, vec![Vec::new(); 2]);
        self.place(start.base);
        if self.add_element(start.next, 2, scope)? {
            self.grow(max_elements, scope)
        } else {
            Ok(())
        }
    }

    /// The ordered pairs of the elements that have an edge, less those that have none.
    fn score(&self) -> isize {
        let elements = self.elements() as isize;
        2 * self.lits.len() as isize - elements * (elements - 1)
    }

    fn to_guess(&self) -> Guess {
        let mut guess =
            Guess { shape: self.shape, elements: self.elements(), edges: self.edges.clone() };
        guess.renumber();
        guess
    }

    fn clear(&mut self) {
        self.take_back(0, 0);
        self.lits = HashMap::new();
        for var in self.border.drain(..) {
            self.is_on_border[var.index()] = false;
            self.was_reached[var.index()] = true;
        }
    }

    fn is_candidate(&self, var: Var, scope: Scope<'_>) -> bool {
        self.placed[var.index()].is_none()
            && (scope.is_available)(var)
            && self.index.degree(var) <= self.max_degree
    }

    #[inline]
    fn step(&self, lit: Lit) -> Option<Step> {
        self.placed[lit.var().index()].map(|edge| Step::of(lit, edge))
    }

    /// Whether so few pairs have an edge that growing further would be a waste.
    fn is_far_from_clique(&self) -> bool {
        (self.lits.len() as f64) < MIN_DENSITY * (self.elements() as f64).powi(2)
    }

    /// Tries each variable on the border, again and again until none fits any more.
    fn grow(&mut self, max_elements: usize, scope: Scope<'_>) -> Result<(), Halt> {
        // An element with a single edge is the most likely to be wrong, so those wait for all
        // others.
        let mut min_degree = 2;
        for _ in 0..MAX_PASSES {
            let (edges_before, mut next) = (self.edges.len(), 0);
            while let Some(&var) = self.border.get(next) {
                if self.elements() >= max_elements
                    || self.is_far_from_clique()
                    || self.has_given_up()
                {
                    return Ok(());
                }
                next += 1;
                if self.is_candidate(var, scope) {
                    scope.stop.steps(self.index.degree(var))?;
                    self.try_variable(var, min_degree, scope)?;
                }
            }
            if self.edges.len() == edges_before {
                if min_degree == 1 || max_elements == PROBED_ELEMENTS {
                    break;
                }
                min_degree = 1;
            }
        }
        Ok(())
    }

    fn normalised(&self, edge: Edge) -> Edge {
        self.shape.mirrored(edge).filter(|mirrored| mirrored.ends < edge.ends).unwrap_or(edge)
    }

    fn elements(&self) -> usize {
        self.neighbours.len()
    }

    fn degree(&self, element: u32) -> u32 {
        self.neighbours[element as usize].len() as u32
    }

    fn are_adjacent(&self, a: u32, b: u32) -> bool {
        self.lits.contains_key(&[a, b]) || self.lits.contains_key(&[b, a])
    }

    fn place(&mut self, edge @ Edge { ends: [a, b], lit }: Edge) {
        if !self.are_adjacent(a, b) {
            self.neighbours[a as usize].push(b);
            self.neighbours[b as usize].push(a);
        }
        self.placed[lit.var().index()] = Some(edge);
        self.edges.push(edge);
        for Edge { ends, lit } in [Some(edge), self.shape.mirrored(edge)].into_iter().flatten() {
            self.lits.insert(ends, lit);
        }
    }

    /// Returns to the state with this many edges and elements.
    fn take_back(&mut self, edges: usize, elements: usize) {
        for edge @ Edge { ends: [a, b], lit } in self.edges.split_off(edges).into_iter().rev() {
            self.placed[lit.var().index()] = None;
            for Edge { ends, .. } in [Some(edge), self.shape.mirrored(edge)].into_iter().flatten() {
                self.lits.remove(&ends);
            }
            if !self.are_adjacent(a, b) {
                self.neighbours[a as usize].pop();
                self.neighbours[b as usize].pop();
            }
        }
        self.neighbours.truncate(elements);
    }
}
