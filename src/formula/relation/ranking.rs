//! What a model says of the elements of a relation: which are in one class, and in which order those come.

use super::Relation;
use super::meaning::Universe;
use crate::base::lists::Lists;

/// The classes of an equality come in order of first appearance. Those of an order come in an order that fits
/// it, and each has the elements that are tied.
pub(crate) struct Ranking {
    /// By element: the number of its class.
    positions: Vec<u32>,
}

impl Ranking {
    pub fn position(&self, element: u32) -> Option<u32> {
        self.positions.get(element as usize).copied()
    }

    /// The members of each class, in rising order.
    pub fn classes(&self) -> Lists<u32> {
        let count = self.positions.iter().max().map_or(0, |&last| last as usize + 1);
        Lists::group(count, self.positions.iter().map(|&position| position as usize).zip(0..))
    }

    pub fn named_classes(&self, relation: &Relation) -> Vec<Vec<String>> {
        let named =
            |class: &[u32]| class.iter().map(|&element| relation.element(element)).collect();
        self.classes().iter().map(named).collect()
    }

    pub fn named_order(&self, relation: &Relation) -> Vec<String> {
        self.classes().items().iter().map(|&element| relation.element(element)).collect()
    }
}

impl Relation {
    /// The values must respect the relation.
    pub(crate) fn ranking(&self, values: &[bool]) -> Ranking {
        self.ranking_of_start((self.elements(), self.edges().len()), values)
    }

    /// Like `ranking`, for the relation as it was when it had this many elements and edges.
    pub(crate) fn ranking_of_start(
        &self,
        (elements, edges): (usize, usize),
        values: &[bool],
    ) -> Ranking {
        let universe = Universe { kind: self.kind, elements };
        let positions = universe.positions(self.edges().take(edges), values);
        Ranking { positions: positions.expect("a model has no forbidden cycle") }
    }
}
