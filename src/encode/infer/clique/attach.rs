//! Finds where a variable on the border attaches to the clique, and adds the element that it leads
//! to.

use super::{Grower, STEPS_PER_TRIAL, Scope};
use crate::base::literal::{Lit, Var};
use crate::base::outcome::Halt;
use crate::encode::infer::graph::is_established;
use crate::encode::infer::shape::{Shape, Step};
use crate::formula::relation::Edge;

/// What it costs to sort and weigh one piece of evidence, in occurrences read.
const STEPS_PER_EVIDENCE: usize = 8;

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

/// A clause that speaks for attaching a variable as a half edge, and the far end of the placed edge
/// in that clause.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Evidence {
    half: HalfEdge,
    far_end: u32,
}

impl Grower<'_> {
    /// Makes a variable an edge between known elements, or the first edge of a new one, if it fits.
    pub(super) fn try_variable(
        &mut self,
        var: Var,
        min_degree: u32,
        scope: Scope<'_>,
    ) -> Result<(), Halt> {
        let evidence = self.evidence(var);
        // The evidence for each end. The end with the most comes first.
        let mut ends: Vec<&[Evidence]> = evidence.chunk_by(|a, b| a.half == b.half).collect();
        ends.sort_by_key(|end| std::cmp::Reverse(end.len()));
        let is_supported = |end: &[Evidence], ignored: Option<u32>| {
            let element = end[0].half.element;
            let by_neighbour = end.chunk_by(|a, b| a.far_end == b.far_end);
            let neighbours = by_neighbour.filter(|same| Some(same[0].far_end) != ignored).count();
            let is_adjacent = ignored.is_some_and(|other| self.are_adjacent(element, other));
            2 * neighbours as u32 > self.degree(element) - u32::from(is_adjacent)
        };
        let Some(first) = ends.iter().find(|end| is_supported(end, None)) else { return Ok(()) };
        let half = first[0].half;
        let highest = self.neighbours.iter().map(Vec::len).max().unwrap_or(0) as u32;
        if !is_established(self.degree(half.element), highest) {
            return Ok(());
        }
        let is_other_end = |end: &&[Evidence]| {
            let other = end[0].half;
            other.element != half.element
                && self.normalised(other.to(half.element))
                    == self.normalised(half.to(other.element))
                && is_supported(end, Some(half.element))
        };
        let other_end = ends.iter().copied().find(is_other_end).map(|end| end[0].half);
        let is_rival = |end: &&[Evidence]| end.len() == first.len() && is_supported(end, None);
        let rivals: Vec<HalfEdge> =
            ends.iter().copied().filter(is_rival).map(|end| end[0].half).collect();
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

    /// The evidence for all ways in which a variable could be attached to the clique, sorted.
    fn evidence(&mut self, var: Var) -> Vec<Evidence> {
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
                        evidence.push(Evidence { half, far_end });
                    }
                }
            }
        }
        self.steps += STEPS_PER_EVIDENCE * evidence.len();
        evidence.sort_unstable();
        evidence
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
