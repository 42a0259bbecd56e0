//! A model, which exists only once it has been verified.

use std::ops::Range;

use super::read::Claim;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::literal::{Lit, Var};
use crate::base::numbering::Numbering;
use crate::base::options::Kind;
use crate::formula::certify::{Certified, SAME_FILE};
use crate::formula::problem::Problem;
use crate::search::found::Found;

/// Values for the input's variables that satisfy its clauses and respect transitivity.
#[derive(Clone, Debug)]
pub struct Model {
    numbering: Numbering,
    values: Vec<bool>,
    cost: Option<u128>,
    is_optimal: bool,
    lower_bound: Option<u128>,
    classes: Vec<Vec<String>>,
    orders: Vec<Vec<String>>,
    /// Each relation's name and kind, and where its part of `classes` or `orders` is.
    relations: Vec<(String, Kind, Range<usize>)>,
}

impl Model {
    /// Its classes are those of the relations of the problem that is `shown`.
    pub(crate) fn new(Found { model, lower_bound }: Found, shown: &Problem) -> Self {
        let Certified { values, cost, term_classes } = model;
        let mut model = Model {
            numbering: shown.numbering.clone(),
            cost,
            is_optimal: false,
            lower_bound,
            values,
            classes: Vec::new(),
            orders: Vec::new(),
            relations: Vec::new(),
        };
        if let Some(classes) = term_classes {
            model.relations.push(("e".into(), Kind::Equality, 0..classes.len()));
            return Model { classes, ..model };
        }
        for relation in shown.relations.iter().filter(|relation| relation.elements() > 0) {
            let (ranking, has_classes) =
                (relation.ranking(&model.values), relation.kind.is_reflexive());
            let lists = if has_classes { &mut model.classes } else { &mut model.orders };
            let start = lists.len();
            if has_classes {
                lists.extend(ranking.named_classes(relation));
            } else {
                lists.push(ranking.named_order(relation));
            }
            model.relations.push((relation.name.clone(), relation.kind, start..lists.len()));
        }
        model
    }

    /// Compares the model's cost with the cost that the solver claimed.
    pub(super) fn with_claim(self, claim: &Claim) -> Result<Self> {
        match self.cost.zip(claim.cost) {
            Some((cost, said)) if cost > said || cost < said && claim.is_optimal => {
                let message =
                    format!("the answer says that its model costs {said}, but it costs {cost}");
                Err(Error::new(ErrorKind::Answer, message, SAME_FILE))
            }
            _ => Ok(Model { is_optimal: claim.is_optimal, ..self }),
        }
    }

    /// For WCNF, the lower bound that the embedded solver has proved on the cost of any model. If
    /// it equals this model's cost, the model is optimal.
    pub fn lower_bound(&self) -> Option<u128> {
        self.lower_bound
    }

    /// For WCNF, the weight of the soft clauses that are false.
    pub fn cost(&self) -> Option<u128> {
        self.cost
    }

    /// Whether an outside MaxSAT solver said that no model costs less. That is not verified.
    pub fn is_said_optimal(&self) -> bool {
        self.is_optimal
    }

    /// The value of a literal, or `None` if its variable is not one of the input's.
    pub fn value(&self, lit: Lit) -> Option<bool> {
        (lit.var().0 <= self.numbering.declared).then(|| self.true_literal(lit.var()) == lit)
    }

    /// The true literal of each of the input's variables, in order.
    pub fn literals(&self) -> impl Iterator<Item = Lit> {
        (1..=self.numbering.declared).map(|var| self.true_literal(Var(var)))
    }

    fn true_literal(&self, var: Var) -> Lit {
        var.lit(self.numbering.inside(var).is_some_and(|inside| self.values[inside.index()]))
    }

    /// The names of the elements in each class, for one relation after another. The classes of an
    /// equality come in order of first appearance, and those of tied elements in an order that fits
    /// the model. For SMT-LIB the names are its constants and applications, and a class of Boolean
    /// ones starts with `true` or `false`.
    pub fn classes(&self) -> &[Vec<String>] {
        &self.classes
    }

    /// The name, kind and classes of each relation. A kind that [has no
    /// classes](Kind::is_reflexive) gives one list of all its elements instead, in an order that
    /// fits the model.
    pub fn relations(&self) -> impl Iterator<Item = (&str, Kind, &[Vec<String>])> {
        self.relations.iter().map(|(name, kind, part)| {
            let lists = if kind.is_reflexive() { &self.classes } else { &self.orders };
            (&name[..], *kind, &lists[part.clone()])
        })
    }
}
