//! Elects the remaining edges of a new element, and checks each against the formula's clauses.

use hashbrown::{HashMap, HashSet};

use super::{Grower, STEPS_PER_TRIAL, Scope};
use crate::base::literal::{Lit, Var};
use crate::base::outcome::Halt;
use crate::encode::infer::shape::Step;
use crate::formula::relation::Edge;

/// An edge that has this many votes is placed without a check. As long as a new element gets all
/// its edges that way, its later edges need not vote, and most of the loop's clauses are never
/// read.
const MIN_SURE_VOTES: u32 = 10;
/// An edge is checked against the triangles of at most this many elements.
const MAX_CHECKED_APEXES: usize = 12;

impl Grower<'_> {
    /// Places the edges that have votes, the most popular first, and lets each of them vote in
    /// turn.
    pub(super) fn place_elected_edges(&mut self, scope: Scope<'_>) -> Result<(), Halt> {
        let mut silent = Vec::new();
        loop {
            while let Some((votes, ends, lit)) = self.queue.pop() {
                let edge = Edge { ends, lit };
                if self.placed[lit.var().index()].is_some()
                    || self.lits.contains_key(&ends)
                    || self.votes[&(ends, lit)] != votes
                {
                    continue;
                }
                scope.stop.steps(self.index.degree(lit.var()))?;
                if votes >= MIN_SURE_VOTES {
                    self.place(edge);
                    silent.push(edge);
                } else if self.count_clauses(edge).is_confirmed() {
                    self.place(edge);
                    self.cast_votes(edge, scope);
                }
            }
            let elements = self.elements();
            let is_complete = self.lits.len() == elements * (elements - 1);
            let Some(edge) = silent.pop().filter(|_| !is_complete) else { break };
            self.cast_votes(edge, scope);
        }
        self.votes = HashMap::new();
        Ok(())
    }

    /// Lets each clause of an edge that has a second placed edge vote for the place of its third
    /// variable. All other variables of its clauses join the border.
    pub(super) fn cast_votes(&mut self, edge: Edge, scope: Scope<'_>) {
        let index = self.index;
        self.steps += index.degree(edge.lit.var());
        for own in [edge.lit, !edge.lit] {
            for &[a, b] in index.ternary(own) {
                let (step, third) = match (self.step(a), self.step(b)) {
                    (Some(_), Some(_)) => continue,
                    (Some(step), None) => (step, b),
                    (None, Some(step)) => (step, a),
                    (None, None) => {
                        self.add_to_border(a.var());
                        self.add_to_border(b.var());
                        continue;
                    }
                };
                self.add_to_border(third.var());
                if let Some(Edge { ends, lit }) =
                    self.shape.third_edge([Step::of(own, edge), step], third)
                    && self.is_candidate(lit.var(), scope)
                {
                    let votes = self.votes.entry((ends, lit)).or_default();
                    *votes += 1;
                    if *votes <= MIN_SURE_VOTES {
                        self.queue.push((*votes, ends, lit));
                    } else {
                        *votes = MIN_SURE_VOTES;
                    }
                }
            }
            for other in &index.implications[!own] {
                self.add_to_border(other.var());
            }
        }
    }

    #[inline]
    fn add_to_border(&mut self, var: Var) {
        if !std::mem::replace(&mut self.is_on_border[var.index()], true) {
            self.border.push(var);
        }
    }

    /// Looks for the clauses that an edge would have with the placed edges, on a sample of the
    /// elements.
    pub(super) fn count_clauses(&mut self, edge @ Edge { ends: [a, b], lit }: Edge) -> Check {
        self.steps += STEPS_PER_TRIAL + self.index.degree(lit.var());
        let related = |from: u32, to: u32| self.lits.get(&[from, to]).copied();
        let mut wanted = HashSet::new();
        let [near, far] = if self.degree(a) <= self.degree(b) { [a, b] } else { [b, a] };
        let apexes = self.neighbours[near as usize].iter().filter(|&&c| self.are_adjacent(far, c));
        for &c in apexes.take(MAX_CHECKED_APEXES) {
            for Edge { ends: [a, b], lit } in
                [Some(edge), self.shape.mirrored(edge)].into_iter().flatten()
            {
                let both = |first: Option<Lit>, second: Option<Lit>| first.zip(second);
                wanted.extend(both(related(b, c), related(a, c)).map(|(bc, ac)| (!lit, !bc, ac)));
                wanted.extend(both(related(c, a), related(c, b)).map(|(ca, cb)| (!lit, !ca, cb)));
                wanted.extend(both(related(a, c), related(c, b)).map(|(ac, cb)| (lit, !ac, !cb)));
            }
        }
        let mut check = Check { present: 0, missing: 0 };
        for own in [lit, !lit] {
            self.clauses.clear();
            for &rest in self.index.ternary(own) {
                self.clauses.insert(rest);
            }
            for &(_, x, y) in wanted.iter().filter(|clause| clause.0 == own) {
                let is_present = self.clauses.contains([x.max(y), x.min(y)]);
                if is_present { check.present += 1 } else { check.missing += 1 }
            }
        }
        check
    }
}

/// How many of the clauses that an edge calls for are in the formula.
pub(super) struct Check {
    present: u32,
    missing: u32,
}

impl Check {
    /// A few clauses may be missing, so that a damaged loop is still seen, and can be explained.
    pub fn is_plausible(&self) -> bool {
        self.present >= 3 * self.missing
    }

    fn is_confirmed(&self) -> bool {
        self.present > 0 && self.is_plausible()
    }
}
