//! A place for each element, and an assignment whose pairs follow those places.

use super::Score;
use crate::base::lists::Lists;
use crate::base::literal::{Lit, Var};
use crate::base::options::Kind;
use crate::formula::relation::{Edge, Joint, Relation};

/// The distance between two places of an order after they have been spread out.
const GAP: u64 = 1 << 36;

/// The elements of all relations are numbered together. A partial order or a preorder has no places.
pub(crate) struct Arrangement {
    pub score: Score,
    /// By element.
    pub kinds: Vec<Kind>,
    /// By element: its edges, sorted by literal. `edges_of` has the edges of each variable.
    pub around: Lists<Edge>,
    pub edges_of: Lists<Edge>,
    /// By element: its position in the order, or the name of its class.
    pub place: Vec<u64>,
    /// The variables that the current move has flipped.
    pub flipped: Vec<Var>,
}

impl Arrangement {
    pub fn new(score: Score, relations: &[Relation]) -> Self {
        let (joint, mut kinds) = (Joint::of(relations), Vec::new());
        for (relation, vertices) in &joint.members {
            kinds.resize(vertices.end as usize, relation.kind);
        }
        let mut edges: Vec<Edge> = joint.edges().map(|(_, edge)| edge).collect();
        edges.sort_unstable_by_key(|edge| edge.lit);
        let around = edges.iter().filter(|edge| edge.ends[0] != edge.ends[1]);
        let around = around.flat_map(|&edge| edge.ends.map(|end| (end as usize, edge)));
        let by_variable = edges.iter().map(|&edge| (edge.lit.var().index(), edge));
        Arrangement {
            around: Lists::group(kinds.len(), around),
            edges_of: Lists::group(score.values.len(), by_variable),
            place: vec![0; kinds.len()],
            flipped: Vec::new(),
            score,
            kinds,
        }
    }

    /// Takes the places from `values` that respect the `relations`. A class is named by the number
    /// of its first element.
    pub fn place_by(&mut self, relations: &[Relation], values: &[bool]) {
        for (relation, vertices) in Joint::of(relations).members {
            for (position, class) in (1..).zip(relation.ranking(values).classes().iter()) {
                let first = u64::from(vertices.start + class[0]);
                let place = if relation.kind == Kind::Equality { first } else { position * GAP };
                for &element in class {
                    self.place[(vertices.start + element) as usize] = place;
                }
            }
        }
    }

    /// Makes room between the places of the orders again, and keeps their ties.
    pub fn spread(&mut self) {
        let is_ordered = |&element: &usize| self.kinds[element] != Kind::Equality;
        let mut ordered: Vec<usize> = (0..self.kinds.len()).filter(is_ordered).collect();
        let may_tie = |element: usize| self.kinds[element] == Kind::WeakOrder;
        ordered.sort_unstable_by_key(|&element| (self.place[element], may_tie(element)));
        self.score.steps += 4 * ordered.len() as u64;
        let (mut position, mut tied_place) = (0, None);
        for element in ordered {
            let old = may_tie(element).then_some(self.place[element]);
            position += u64::from(old.is_none() || old != tied_place);
            (self.place[element], tied_place) = (position * GAP, old);
        }
    }

    /// A bound on the places of an order.
    pub fn end(&self) -> u64 {
        (self.kinds.len() as u64 + 2) * GAP
    }

    /// The place of the end of an edge that is not `element`.
    #[inline]
    pub fn other_place(&self, Edge { ends: [a, b], .. }: Edge, element: usize) -> u64 {
        self.place[(a ^ b) as usize ^ element]
    }

    #[inline]
    pub fn goes_along(&self, Edge { ends: [a, b], .. }: Edge) -> bool {
        self.place[a as usize] < self.place[b as usize]
    }

    /// Whether the value of an edge agrees with the places of its ends.
    #[inline]
    pub fn fits(&self, edge @ Edge { ends: [a, b], lit }: Edge) -> bool {
        let holds = lit.holds(&self.score.values);
        let is_level = self.place[a as usize] == self.place[b as usize];
        match self.kinds[a as usize] {
            Kind::Equality => holds == is_level,
            Kind::TotalOrder => holds == self.goes_along(edge) && (a == b || !is_level),
            Kind::Acyclic => !holds || self.goes_along(edge),
            Kind::WeakOrder => holds == (is_level || self.goes_along(edge)),
            Kind::PartialOrder | Kind::Preorder => false,
        }
    }

    /// Flips an edge unless it fits.
    #[inline]
    pub fn refit(&mut self, edge: Edge) {
        if !self.fits(edge) {
            self.set(edge.lit, !edge.lit.holds(&self.score.values));
        }
    }

    #[inline]
    pub fn set(&mut self, lit: Lit, value: bool) {
        if !lit.is_constant() && lit.holds(&self.score.values) != value {
            self.score.flip(lit.var());
            self.flipped.push(lit.var());
        }
    }

    /// Takes back the flips of the current move.
    pub fn undo_flips(&mut self) {
        for var in self.flipped.drain(..) {
            self.score.flip(var);
        }
    }
}
