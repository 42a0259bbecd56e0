//! Whether an assignment respects a relation of any kind.

use hashbrown::HashMap;

use super::paths::{Paths, positions};
use super::{Classes, Edge, Relation};
use crate::error::abridged;
use crate::literal::Lit;
use crate::numbering::Numbering;
use crate::options::Kind;

/// Elements, each related to the next, which the relation cannot allow.
pub(crate) struct Violation {
    pub path: Vec<u32>,
    /// The false edge between the ends of the path. Without one, it is a cycle.
    pub shortcut: Option<Edge>,
}

/// All that it takes to interpret some edges.
#[derive(Clone, Copy)]
pub(crate) struct Universe {
    pub kind: Kind,
    pub elements: usize,
}

impl Universe {
    /// The arcs that `edges` stand for under `values`, which is indexed by variable.
    pub fn paths(self, edges: impl Iterator<Item = Edge> + Clone, values: &[bool]) -> Paths {
        let arcs = edges.flat_map(|Edge { ends: [a, b], lit }| {
            let holds = lit.holds(values);
            let is_reversed = match self.kind {
                Kind::Equality => holds,
                kind => kind == Kind::TotalOrder && !holds && a != b,
            };
            holds.then_some([a, b]).into_iter().chain(is_reversed.then_some([b, a]))
        });
        Paths::new(self.elements, arcs)
    }

    pub(super) fn classes(self, edges: impl Iterator<Item = Edge>, values: &[bool]) -> Classes {
        Classes::of(self.elements, edges.filter(|edge| edge.lit.holds(values)))
    }

    /// Gives the edges to be `reset` the values that follow from those that are `relied` on.
    pub fn conform(self, relied: &[Edge], reset: &[Edge], values: &mut [bool]) {
        if self.kind == Kind::Equality || reset.is_empty() {
            return self
                .classes(relied.iter().copied(), values)
                .reset(reset.iter().copied(), values);
        }
        let paths = self.paths(relied.iter().copied(), values);
        let Ok(order) = paths.sorted() else { return };
        let pairs: Vec<_> = reset.iter().map(|edge| edge.ends).collect();
        let wanted = match self.kind {
            Kind::PartialOrder => paths.connects(&order, &pairs, u64::MAX),
            Kind::TotalOrder => {
                let position = positions(&order);
                pairs.iter().map(|&[a, b]| position[a as usize] < position[b as usize]).collect()
            }
            _ => vec![false; pairs.len()],
        };
        reset.iter().zip(wanted).for_each(|(edge, value)| edge.lit.set(values, value));
    }
}

impl Relation {
    pub(crate) fn universe(&self) -> Universe {
        Universe { kind: self.kind, elements: self.elements() }
    }

    pub(crate) fn violation(&self, values: &[bool]) -> Option<Violation> {
        let paths = || self.universe().paths(self.edges(), values);
        let mut false_edges = self.edges().filter(|edge| !edge.lit.holds(values));
        let edge = if self.kind == Kind::Equality {
            let classes = self.universe().classes(self.edges(), values);
            false_edges.find(|&edge| classes.join(edge))?
        } else {
            let paths = paths();
            let order = match paths.sorted() {
                Ok(order) => Some(order).filter(|_| self.kind == Kind::PartialOrder)?,
                Err(path) => return Some(Violation { path, shortcut: None }),
            };
            let pairs: Vec<_> = false_edges.clone().map(|edge| edge.ends).collect();
            let is_joined = paths.connects(&order, &pairs, u64::MAX);
            false_edges.nth(is_joined.iter().position(|&is_joined| is_joined)?)?
        };
        let [from, to] = edge.ends;
        let path =
            if from == to { vec![from] } else { paths().path(from, to).expect("they are joined") };
        Some(Violation { path, shortcut: Some(edge) })
    }

    /// A violation by name, with at most so many elements `shown`.
    pub(crate) fn spell(
        &self,
        violation: &Violation,
        numbering: &Numbering,
        shown: usize,
    ) -> String {
        let names: Vec<String> =
            violation.path.iter().map(|&element| self.element(element)).collect();
        let ends = format!("{}_{},{}", self.name, names[0], names[names.len() - 1]);
        let sign = match self.kind {
            Kind::Equality => " = ",
            Kind::TotalOrder | Kind::PartialOrder => " < ",
            Kind::Acyclic => " -> ",
        };
        let path = abridged(names, sign, shown);
        match violation.shortcut.map(|edge| numbering.outside(edge.lit)) {
            Some(lit) => format!("{path}, but {ends} (literal {lit}) is false"),
            None => path,
        }
    }

    /// A clause against each of some paths of true edges that has a false edge beside it. The true
    /// edges of this partial order must form no cycle.
    pub(crate) fn shortcut_clauses(&self, values: &[bool]) -> Vec<Vec<Lit>> {
        /// Each takes a search of the graph.
        const CLAUSES: usize = 2000;
        let (trues, falses): (Vec<_>, Vec<_>) =
            self.edges().partition(|edge| edge.lit.holds(values));
        let paths = self.universe().paths(trues.iter().copied(), values);
        let pairs: Vec<_> = falses.iter().map(|edge| edge.ends).collect();
        let is_joined =
            paths.connects(&paths.sorted().expect("there is no cycle"), &pairs, u64::MAX);
        let lits: HashMap<_, _> = trues.iter().map(|edge| (edge.ends, edge.lit)).collect();
        let clause = |(&Edge { ends: [from, to], lit }, _)| {
            let path = paths.path(from, to).expect("they are joined");
            path.windows(2).map(|arc| !lits[&[arc[0], arc[1]]]).chain([lit]).collect()
        };
        falses
            .iter()
            .zip(is_joined)
            .filter(|&(_, is_joined)| is_joined)
            .take(CLAUSES)
            .map(clause)
            .collect()
    }
}
