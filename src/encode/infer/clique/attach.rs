//! Finds where a variable on the border attaches to the clique, and adds the element that it leads
//! to.

use super::{Grower, STEPS_PER_TRIAL, Scope};
use crate::base::literal::{Lit, Var};
use crate::base::outcome::Halt;
use crate::encode::infer::graph::is_established;
use crate::encode::infer::shape::{Shape, Step};
use crate::formula::relation::Edge;

/// One end of an edge: `lit` relates the `element` to some other element, or the reverse.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct HalfEdge {
    element: u32,
    is_outgoing: bool,
    lit: Lit,
}

impl HalfEdge {
    fn to(self, other: u32) -> Edge {
        let ends = if self.is_outgoing { [self.element, other] } else { [other, self.element] };
        Edge { ends, lit: self.lit }
    }
}

impl Grower<'_> {
    /// Makes a variable an edge between known elements, or the first edge of a new one, if it fits.
    pub(super) fn try_variable(
        &mut self,
        var: Var,
        min_degree: u32,
        scope: Scope<'_>,
    ) -> Result<(), Halt> {
        let mut ends = self.likely_ends(var);
        // The end with the most evidence comes first.
        ends.sort_by_key(|(half, clauses)| (std::cmp::Reverse(clauses.len()), *half));
        let is_supported = |(half, clauses): &(HalfEdge, Vec<u32>), ignored: Option<u32>| {
            let mut neighbours = clauses.clone();
            neighbours.dedup();
            neighbours.retain(|&neighbour| Some(neighbour) != ignored);
            let is_adjacent = ignored.is_some_and(|other| self.are_adjacent(half.element, other));
            2 * neighbours.len() as u32 > self.degree(half.element) - u32::from(is_adjacent)
        };
        let Some(first) = ends.iter().find(|end| is_supported(end, None)) else { return Ok(()) };
        let (half, evidence) = (first.0, first.1.len());
        let highest = self.neighbours.iter().map(Vec::len).max().unwrap_or(0) as u32;
        if !is_established(self.degree(half.element), highest) {
            return Ok(());
        }
        let is_other_end = |end: &&(HalfEdge, Vec<u32>)| {
            end.0.element != half.element
                && self.normalised(end.0.to(half.element))
                    == self.normalised(half.to(end.0.element))
                && is_supported(end, Some(half.element))
        };
        let other_end = ends.iter().find(is_other_end).map(|end| end.0);
        let is_rival =
            |end: &&(HalfEdge, Vec<u32>)| end.1.len() == evidence && is_supported(end, None);
        let rivals: Vec<HalfEdge> = ends.iter().filter(is_rival).map(|end| end.0).collect();
        if let Some(other) = other_end {
            let edge = self.normalised(half.to(other.element));
            if !self.lits.contains_key(&edge.ends) && self.count_clauses(edge).is_plausible() {
                self.place(edge);
                self.cast_votes(edge, scope);
                self.place_elected_edges(scope)?;
                return Ok(());
            }
        }
        // A tie between two elements is left for later, when there may be more evidence.
        if rivals.iter().any(|rival| rival.element != half.element) {
            return Ok(());
        }
        // A fact with no second edge is usually the diagonal, such as "not a<a".
        let min_degree = if self.index.facts[half.lit].is_constant() { 2 } else { min_degree };
        for rival in rivals {
            let edge = self.normalised(rival.to(self.elements() as u32));
            if self.add_element(edge, min_degree, scope)? {
                break;
            }
        }
        Ok(())
    }

    /// The ways in which a variable could be attached to the clique. Each comes with one entry for
    /// every clause that speaks for it: the far end of the placed edge in that clause, in rising
    /// order.
    fn likely_ends(&mut self, var: Var) -> Vec<(HalfEdge, Vec<u32>)> {
        self.steps += STEPS_PER_TRIAL + self.index.degree(var);
        let mut evidence = Vec::new();
        for own in [var.lit(true), var.lit(false)] {
            let binary = self.index.implications[!own].iter();
            let others = self.index.ternary(own).as_flattened().iter().chain(binary);
            for Step { ends: [from, to], is_against } in
                others.filter_map(|&other| self.step(other))
            {
                // The variable's step in the forbidden cycle either follows that step, or leads
                // into it.
                for (element, far_end, follows) in [(to, from, true), (from, to, false)] {
                    let along = HalfEdge { element, is_outgoing: follows, lit: !own };
                    let against = HalfEdge { element, is_outgoing: !follows, lit: own };
                    let readings = match self.shape {
                        Shape::Tournament => [Some(if follows { along } else { against }), None],
                        _ => [Some(along), (!is_against).then_some(against)],
                    };
                    for mut half in readings.into_iter().flatten() {
                        half.is_outgoing |= self.shape == Shape::Equality;
                        evidence.push((half, far_end));
                    }
                }
            }
        }
        evidence.sort_unstable();
        let groups = evidence.chunk_by(|a, b| a.0 == b.0);
        groups.map(|group| (group[0].0, group.iter().map(|&(_, end)| end).collect())).collect()
    }

    /// Adds the element that an edge leads to, with the edges that its triangles vote for. If that
    /// gives it fewer than `min_degree` neighbours, it is taken back. Returns whether it stays.
    pub(super) fn add_element(
        &mut self,
        edge: Edge,
        min_degree: u32,
        scope: Scope<'_>,
    ) -> Result<bool, Halt> {
        let (old_edges, element) = (self.edges.len(), self.elements());
        let old_border = self.border.len();
        self.neighbours.push(Vec::new());
        self.place(edge);
        self.cast_votes(edge, scope);
        self.place_elected_edges(scope)?;
        if self.degree(element as u32) >= min_degree {
            return Ok(true);
        }
        self.take_back(old_edges, element);
        for var in self.border.drain(old_border..) {
            self.is_on_border[var.index()] = false;
        }
        Ok(false)
    }
}
