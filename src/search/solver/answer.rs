//! What the last call found, and the questions about it.

use std::fmt::Display;
use std::ops::RangeInclusive;
use std::sync::{Arc, Mutex, PoisonError};

use hashbrown::HashMap;

use super::{RelationId, Solver};
use crate::base::literal::{Lit, Var};
use crate::base::options::Kind;
use crate::formula::relation::{Ranking, Relation};

pub(super) enum Answer {
    None,
    Model(LastModel),
    Core(Vec<Lit>),
}

pub(super) struct LastModel {
    /// By variable.
    values: Vec<bool>,
    costs: Option<RangeInclusive<u128>>,
    /// Whether it still satisfies everything that has been added since.
    pub is_current: bool,
    /// For each relation that has grown since, by index: its earlier numbers of elements and edges.
    old_sizes: HashMap<usize, (usize, usize)>,
    /// By place, for the relations that have been asked about.
    rankings: Mutex<HashMap<usize, Arc<Ranking>>>,
}

impl LastModel {
    pub fn new(values: Vec<bool>, costs: Option<RangeInclusive<u128>>) -> Self {
        let (old_sizes, rankings) = Default::default();
        LastModel { values, costs, is_current: true, old_sizes, rankings }
    }

    fn value(&self, lit: Lit) -> Option<bool> {
        (lit.var().index() < self.values.len()).then(|| lit.holds(&self.values))
    }

    pub fn satisfies(&self, clause: &[Lit]) -> bool {
        clause.iter().any(|&lit| self.value(lit) == Some(true))
    }

    pub fn note_growth(&mut self, place: usize, old_size: (usize, usize)) {
        self.is_current = false;
        self.old_sizes.entry(place).or_insert(old_size);
    }

    /// Returns whether the model also answers a new call, and if so extends it to the `highest`
    /// variable.
    pub fn reuse(&mut self, assumptions: &[Lit], highest: u32) -> bool {
        let fits = self.is_current && assumptions.iter().all(|&lit| self.value(lit) == Some(true));
        if fits {
            self.values.resize(highest as usize + 1, false);
            self.costs = None;
        }
        fits
    }
}

impl Solver {
    /// The true literal of each variable from 1 to the highest, if the last call found a model.
    pub fn model(&self) -> Option<impl ExactSizeIterator<Item = Lit>> {
        let values = self.last_model()?.values.iter().enumerate().skip(1);
        Some(values.map(|(var, &value)| Var(var as u32).lit(value)))
    }

    /// The value of a literal in the last model, if that model has the variable.
    pub fn value(&self, lit: Lit) -> Option<bool> {
        self.last_model()?.value(lit)
    }

    /// The classes of an equality in the last model, in order of first appearance. For an order
    /// with ties, the classes of tied elements, in an order that fits the model.
    pub fn classes(&self, relation: RelationId) -> Option<Vec<Vec<String>>> {
        let (relation, ranking) = self.ranking(relation)?;
        relation.kind.is_reflexive().then(|| ranking.named_classes(relation))
    }

    /// The elements of a relation other than an equality, in an order that fits the last model.
    /// Tied elements are neighbours.
    pub fn order(&self, relation: RelationId) -> Option<Vec<String>> {
        let (relation, ranking) = self.ranking(relation)?;
        (relation.kind != Kind::Equality).then(|| ranking.named_order(relation))
    }

    /// The number of an element's class in [`Solver::classes`], or for a kind without classes its place in
    /// [`Solver::order`]. Both count from 0. `None` if the model does not have the element.
    pub fn position(&self, relation: RelationId, element: impl Display) -> Option<usize> {
        let (relation, ranking) = self.ranking(relation)?;
        ranking.position(relation.find(element)?).map(|position| position as usize)
    }

    /// Assumptions that cannot all hold, if the last call found no model. It is empty if there is
    /// no model even without assumptions. It need not be minimal.
    pub fn core(&self) -> Option<&[Lit]> {
        if let Answer::Core(core) = &self.answer { Some(core) } else { None }
    }

    /// The range from the proved lower bound to the cost of the model, if [`Solver::minimize`]
    /// found one. The model is optimal if the two are equal.
    pub fn costs(&self) -> Option<RangeInclusive<u128>> {
        self.last_model()?.costs.clone()
    }

    fn last_model(&self) -> Option<&LastModel> {
        if let Answer::Model(model) = &self.answer { Some(model) } else { None }
    }

    fn ranking(&self, relation: RelationId) -> Option<(&Relation, Arc<Ranking>)> {
        let (place, model) = (self.place_of(relation)?, self.last_model()?);
        let relation = self.backend.relation(place);
        let mut rankings = model.rankings.lock().unwrap_or_else(PoisonError::into_inner);
        let ranking = rankings.entry(place).or_insert_with(|| {
            Arc::new(match model.old_sizes.get(&place) {
                Some(&old_size) => relation.ranking_of_start(old_size, &model.values),
                None => relation.ranking(&model.values),
            })
        });
        Some((relation, Arc::clone(ranking)))
    }
}
