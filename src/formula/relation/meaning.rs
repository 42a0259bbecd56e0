//! Whether an assignment respects a relation of any kind.

use std::cmp::Ordering;

use super::paths::{Paths, positions};
use super::{Classes, Edge, Relation};
use crate::base::error::abridged;
use crate::base::numbering::Numbering;
use crate::base::options::Kind;

/// A path or cycle of elements that the relation forbids.
pub(crate) struct Violation {
    pub path: Vec<u32>,
    /// The false edge between the ends of the path. Without one, it is a cycle.
    pub shortcut: Option<Edge>,
}

/// The kind and the number of elements, which together give a list of edges its meaning.
#[derive(Clone, Copy)]
pub(crate) struct Universe {
    pub kind: Kind,
    pub elements: usize,
}

impl Universe {
    /// The arcs that the `edges` stand for under `values`, which is indexed by variable. Each arc
    /// carries the true literal that creates it.
    fn arcs(
        self,
        edges: impl Iterator<Item = Edge> + Clone,
        values: &[bool],
    ) -> impl Iterator<Item = Edge> + Clone {
        edges.flat_map(move |edge @ Edge { ends: [a, b], lit }| {
            let holds = lit.holds(values);
            let is_reversed = match self.kind {
                Kind::Equality => holds,
                kind => kind.is_total() && !holds && a != b,
            };
            let reversed = Edge { ends: [b, a], lit: if holds { lit } else { !lit } };
            holds.then_some(edge).into_iter().chain(is_reversed.then_some(reversed))
        })
    }

    /// The graph of those arcs.
    pub fn paths(self, edges: impl Iterator<Item = Edge> + Clone, values: &[bool]) -> Paths {
        Paths::new(self.elements, self.arcs(edges, values).map(|arc| arc.ends))
    }

    /// For each pair, whether the `paths` of an order relate its ends. The error is a cycle that
    /// the kind forbids. After `budget` steps, the remaining answers are false.
    pub fn relates(
        self,
        paths: &Paths,
        pairs: &[[u32; 2]],
        budget: u64,
    ) -> Result<Vec<bool>, Vec<u32>> {
        if self.kind.allows_ties() {
            return Ok(paths.reaches(pairs, budget));
        }
        Ok(paths.connects(&paths.sorted()?, pairs, budget))
    }

    /// By element: the number of its class. The classes of an equality come in order of first
    /// appearance, and those of an order in an order that fits it. `None` if there is a cycle that
    /// the kind forbids.
    pub fn positions(
        self,
        edges: impl Iterator<Item = Edge> + Clone,
        values: &[bool],
    ) -> Option<Vec<u32>> {
        if self.kind == Kind::Equality {
            return Some(self.classes(edges, values).numbers());
        }
        let paths = self.paths(edges, values);
        if !self.kind.allows_ties() {
            return Some(positions(&paths.sorted().ok()?));
        }
        let (class_of, between_classes) = paths.condensation();
        let position = positions(&between_classes.sorted().ok()?);
        Some(class_of.into_iter().map(|class| position[class as usize]).collect())
    }

    fn classes(self, edges: impl Iterator<Item = Edge>, values: &[bool]) -> Classes {
        Classes::of(self.elements, edges.filter(|edge| edge.lit.holds(values)))
    }

    /// Sets the edges in `reset` to the values that follow from the edges in `relied`.
    pub fn conform(self, relied: &[Edge], reset: &[Edge], values: &mut [bool]) {
        if self.kind == Kind::Equality || reset.is_empty() {
            return self
                .classes(relied.iter().copied(), values)
                .reset(reset.iter().copied(), values);
        }
        let (relied, pairs) =
            (relied.iter().copied(), Vec::from_iter(reset.iter().map(|edge| edge.ends)));
        let wanted = if self.kind.is_total() {
            let Some(position) = self.positions(relied, values) else { return };
            let is_related =
                |&[a, b]: &[u32; 2]| match position[a as usize].cmp(&position[b as usize]) {
                    Ordering::Equal => self.kind.allows_ties(),
                    ordering => ordering.is_lt(),
                };
            pairs.iter().map(is_related).collect()
        } else if self.kind.has_shortcuts() {
            let Ok(wanted) = self.relates(&self.paths(relied, values), &pairs, u64::MAX) else {
                return;
            };
            wanted
        } else {
            vec![false; pairs.len()]
        };
        for (edge, value) in reset.iter().zip(wanted) {
            edge.lit.set(values, value);
        }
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
            if !self.kind.has_shortcuts() {
                return paths().sorted().err().map(|path| Violation { path, shortcut: None });
            }
            let pairs: Vec<_> = false_edges.clone().map(|edge| edge.ends).collect();
            let is_joined = match self.universe().relates(&paths(), &pairs, u64::MAX) {
                Ok(is_joined) => is_joined,
                Err(path) => return Some(Violation { path, shortcut: None }),
            };
            false_edges.nth(is_joined.iter().position(|&is_joined| is_joined)?)?
        };
        let [from, to] = edge.ends;
        let path =
            if from == to { vec![from] } else { paths().path(from, to).expect("they are joined") };
        Some(Violation { path, shortcut: Some(edge) })
    }

    /// Describes a violation by element names, with at most `shown` of them.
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
            Kind::Preorder | Kind::WeakOrder => " <= ",
            Kind::Acyclic => " -> ",
        };
        let path = abridged(names, sign, shown);
        match violation.shortcut.map(|edge| numbering.outside(edge.lit)) {
            Some(lit) => format!("{path}, but {ends} (literal {lit}) is false"),
            None => path,
        }
    }
}
