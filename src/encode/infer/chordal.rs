//! Guesses a graph that is chordal but not complete, as vertex elimination writes it. The guess
//! does not have to be right, because it is proved afterwards.
//!
//! The graph grows from one edge, one element at a time. A triangle in which two edges are already
//! *placed* casts a *vote* for the position of its third edge. When no variable has enough votes,
//! the variable that shares the most triangles with placed edges leads to a new element. A clause
//! that only looks like a triangle is outvoted.

use hashbrown::HashSet;

use super::graph::Guess;
use super::index::{Index, Pairs};
use super::shape::{Shape, Step};
use crate::base::literal::{Lit, Var};
use crate::base::outcome::{Halt, Stop};
use crate::formula::relation::Edge;

/// A bad starting edge can spoil a guess, so a variable may take part in several. The limit keeps
/// the total work linear.
const MAX_GUESSES_PER_VARIABLE: u8 = 2;

/// An edge is placed unless the best edge of its element has this many times its lead. A directed
/// pair gets only half as many votes from the opposite direction, and constants take more away.
const MAX_LEAD_RATIO: u32 = 4;

/// A majority vote in constant space, after Boyer and Moore.
#[derive(Clone, Copy)]
pub(super) struct Ballot {
    pub leader: Edge,
    pub lead: u32,
}

impl Ballot {
    pub const EMPTY: Ballot = Ballot { leader: Edge { ends: [0, 0], lit: Lit::TRUE }, lead: 0 };

    /// Casts a vote, and returns whether that edge is now the leader.
    #[inline]
    pub fn vote(&mut self, edge: Edge) -> bool {
        if self.lead == 0 {
            self.leader = edge;
        }
        self.lead = if self.leader == edge { self.lead + 1 } else { self.lead - 1 };
        self.leader == edge
    }
}

/// A bucket queue of variables, by the logarithm of a count that only rises. The highest comes
/// first. A variable may be in it several times.
#[derive(Default)]
struct Queue {
    buckets: [Vec<Var>; 32],
}

impl Queue {
    #[inline]
    fn raise(&mut self, var: Var, count: u32) {
        if count.is_power_of_two() {
            self.buckets[count.ilog2() as usize].push(var);
        }
    }

    fn pop(&mut self) -> Option<Var> {
        self.buckets.iter_mut().rev().find_map(Vec::pop)
    }
}

pub(super) struct Guesser<'a> {
    index: &'a Index,
    /// By variable: its edge in the current guess.
    placed: Vec<Option<Edge>>,
    /// For each variable that is not placed yet: its votes, and its *contacts*, the number of its
    /// triangles that have a placed edge.
    ballots: Vec<Ballot>,
    contacts: Vec<u32>,
    /// By variable: how many more guesses it may be in.
    guesses_left: Vec<u8>,
    /// The variables that the current guess has changed in those tables.
    touched: Vec<Var>,
    taken_pairs: HashSet<[u32; 2]>,
    by_lead: Queue,
    by_contacts: Queue,
    others: Pairs,
    triangles: Vec<[Lit; 3]>,
    /// The occurrences that have been read.
    pub steps: usize,
}

impl<'a> Guesser<'a> {
    pub fn new(index: &'a Index) -> Self {
        Guesser {
            index,
            placed: vec![None; index.slots],
            ballots: vec![Ballot::EMPTY; index.slots],
            contacts: vec![0; index.slots],
            guesses_left: vec![MAX_GUESSES_PER_VARIABLE; index.slots],
            touched: Vec::new(),
            taken_pairs: HashSet::new(),
            by_lead: Queue::default(),
            by_contacts: Queue::default(),
            others: Pairs::new(index.slots),
            triangles: Vec::new(),
            steps: 0,
        }
    }

    /// Keeps a variable out of all later guesses.
    pub fn exclude(&mut self, var: Var) {
        self.guesses_left[var.index()] = 0;
    }

    fn is_available(&self, var: Var) -> bool {
        self.guesses_left[var.index()] > 0
    }

    /// The step that a literal of a clause stands for, if the last guess has placed its variable.
    #[inline]
    fn step(&self, lit: Lit) -> Option<Step> {
        self.placed[lit.var().index()].map(|edge| Step::of(lit, edge))
    }

    /// Guesses the graph around a variable. `None` if the variable is in no triangle.
    pub fn guess(
        &mut self,
        seed: Var,
        shape: Shape,
        stop: &Stop<'_>,
    ) -> Result<Option<Guess>, Halt> {
        if !self.is_available(seed) {
            return Ok(None);
        }
        for var in self.touched.drain(..) {
            (self.placed[var.index()], self.ballots[var.index()]) = (None, Ballot::EMPTY);
            self.contacts[var.index()] = 0;
        }
        if self.count_triangles(seed, shape) == 0 {
            return Ok(None);
        }
        let mut guess = Guess { shape, elements: 2, edges: Vec::new() };
        self.taken_pairs = HashSet::new();
        self.touched.push(seed);
        self.place(Edge { ends: [0, 1], lit: shape.related_literal(&self.triangles) }, &mut guess);
        self.grow(&mut guess, stop)?;
        guess.renumber();
        Ok(Some(guess))
    }

    fn grow(&mut self, guess: &mut Guess, stop: &Stop<'_>) -> Result<(), Halt> {
        while let Some(var) = self.by_contacts.pop() {
            if !self.can_place(var) {
                continue;
            }
            stop.steps(1 + self.count_triangles(var, guess.shape))?;
            if let Some(edge) = self.edge_between_known_elements(guess.shape) {
                self.place(edge, guess);
            } else if let Some(edge) = self.edge_to_new_element(guess) {
                self.add_element(edge, guess);
            } else {
                self.guesses_left[var.index()] -= 1;
            }
        }
        self.by_lead = Queue::default();
        Ok(())
    }

    /// Collects the triangles of a variable in `self.triangles`, and returns their number.
    fn count_triangles(&mut self, var: Var, shape: Shape) -> usize {
        self.steps += self.index.degree(var);
        shape.triangles(var, self.index, &mut self.others, &mut self.triangles);
        self.triangles.len()
    }

    fn can_place(&self, var: Var) -> bool {
        self.placed[var.index()].is_none() && self.is_available(var)
    }

    /// Adds the element that an edge leads to, and its other edges.
    fn add_element(&mut self, edge: Edge, guess: &mut Guess) {
        guess.elements += 1;
        self.by_lead = Queue::default();
        self.place(edge, guess);
        // Each placed edge adds votes for the other edges, so a correct edge never falls far behind
        // the best.
        let mut best_lead = 0;
        while let Some(var) = self.by_lead.pop() {
            let Ballot { leader, lead } = self.ballots[var.index()];
            if MAX_LEAD_RATIO * lead > best_lead && self.place(leader, guess) {
                best_lead = best_lead.max(lead);
            }
        }
    }

    /// The edge between known elements that the collected triangles vote for, if those votes
    /// outnumber the triangles with only one placed edge. This catches an edge that had too few
    /// votes when its elements were added.
    fn edge_between_known_elements(&self, shape: Shape) -> Option<Edge> {
        let (mut ballot, mut half_placed) = (Ballot::EMPTY, 0);
        for &[own, a, b] in &self.triangles {
            match (self.step(a), self.step(b)) {
                (Some(a), Some(b)) => {
                    _ = shape.third_edge([a, b], own).map(|edge| ballot.vote(edge))
                }
                (None, None) => {}
                _ => half_placed += 1,
            }
        }
        (ballot.lead > half_placed).then_some(ballot.leader)
    }

    /// The edge from a known element to a new one. Each collected triangle that has one placed edge
    /// allows both ends of that edge as the known element, and two such triangles agree on one of
    /// them. If there is only one triangle, the two choices are mirror images.
    fn edge_to_new_element(&self, guess: &Guess) -> Option<Edge> {
        let (shape, new) = (guess.shape, guess.elements as u32);
        self.triangles.first()?;
        let (related, mut candidates) = (shape.related_literal(&self.triangles), Vec::new());
        for &[own, a, b] in &self.triangles {
            let Some(base) = self.step(a).xor(self.step(b)) else { continue };
            let is_against = own == related || shape == Shape::Equality;
            if !(is_against && base.is_against) || shape == Shape::Tournament {
                let [from, to] = base.ends;
                let edge = |ends| shape.edge(own, Step { ends, is_against });
                candidates.extend([edge([to, new]), edge([new, from])]);
            }
        }
        candidates.sort_unstable_by_key(|edge| (edge.ends, edge.lit));
        candidates.chunk_by(Edge::eq).max_by_key(|alike| alike.len()).map(|alike| alike[0])
    }

    /// Places an edge and lets its triangles vote, unless its variable or its pair is taken.
    fn place(&mut self, edge: Edge, guess: &mut Guess) -> bool {
        let var = edge.lit.var();
        if !self.can_place(var) || !self.taken_pairs.insert(edge.ends) {
            return false;
        }
        self.placed[var.index()] = Some(edge);
        self.guesses_left[var.index()] -= 1;
        guess.edges.push(edge);
        self.cast_votes(edge, guess.shape);
        true
    }

    fn cast_votes(&mut self, edge: Edge, shape: Shape) {
        self.count_triangles(edge.lit.var(), shape);
        for at in 0..self.triangles.len() {
            let [own, a, b] = self.triangles[at];
            match (self.step(a), self.step(b)) {
                (Some(_), Some(_)) => {}
                (Some(step), None) => self.vote(shape, [Step::of(own, edge), step], b),
                (None, Some(step)) => self.vote(shape, [Step::of(own, edge), step], a),
                (None, None) => [a, b].into_iter().for_each(|lit| self.add_contact(lit.var())),
            }
        }
    }

    #[inline]
    fn vote(&mut self, shape: Shape, steps: [Step; 2], third: Lit) {
        let var = third.var();
        if self.contacts[var.index()] == 0 {
            self.add_contact(var);
        }
        let ballot = &mut self.ballots[var.index()];
        if shape.third_edge(steps, third).is_some_and(|edge| ballot.vote(edge)) {
            self.by_lead.raise(var, ballot.lead);
        }
    }

    #[inline]
    fn add_contact(&mut self, var: Var) {
        let contacts = &mut self.contacts[var.index()];
        if *contacts == 0 {
            self.touched.push(var);
        }
        *contacts += 1;
        self.by_contacts.raise(var, *contacts);
    }
}
