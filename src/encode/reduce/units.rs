//! The values that unit clauses force, directly or through transitivity.

use hashbrown::HashSet;

use crate::base::literal::{Clauses, Lit, Occurrences};
use crate::base::options::Kind;
use crate::base::outcome::{Halt, Stop};
use crate::formula::problem::Problem;
use crate::formula::relation::{Classes, Edge, Paths, Relation};

/// The budget of each round's search for paths. Running out of it only leaves fewer values known.
const MAX_PATH_STEPS: u64 = 20_000_000;

pub(super) struct Units {
    is_true: Vec<bool>,
    /// The true literals, in the order found.
    pub trail: Vec<Lit>,
    /// The literals of the trail that follow only by transitivity.
    pub derived: Vec<Lit>,
}

/// The formula has no transitive model.
pub(crate) struct Contradiction;

impl Units {
    /// `None` if the formula has no transitive model.
    pub fn find(
        problem: &Problem,
        occurrences: &Occurrences,
        max_rounds: usize,
        stop: &Stop<'_>,
    ) -> Result<Option<Self>, Halt> {
        let clauses = &problem.clauses;
        let mut units = Units {
            is_true: vec![false; occurrences.len()],
            trail: Vec::new(),
            derived: Vec::new(),
        };
        units.is_true[Lit::TRUE.index()] = true;
        // Counting two extra literals keeps a soft clause from ever becoming unit.
        let length = |at: usize| clauses[at].len() + if problem.is_hard(at) { 0 } else { 2 };
        let mut not_false: Vec<usize> = (0..clauses.len()).map(length).collect();
        for (clause, &open) in clauses.iter().zip(&not_false) {
            if open <= 1 && units.force(clause).is_err() {
                return Ok(None);
            }
        }
        let mut propagated = 0;
        for round in 0..=max_rounds {
            stop.check()?;
            if units.propagate(&mut propagated, clauses, occurrences, &mut not_false).is_err() {
                return Ok(None);
            }
            if round < max_rounds {
                for relation in &problem.relations {
                    stop.steps(1 + relation.edges().len())?;
                    if units.close(relation).is_err() {
                        return Ok(None);
                    }
                }
            }
            if propagated == units.trail.len() {
                break;
            }
        }
        Ok(Some(units))
    }

    pub fn value(&self, lit: Lit) -> Option<bool> {
        (self.is_true[lit.index()] || self.is_true[(!lit).index()])
            .then(|| self.is_true[lit.index()])
    }

    /// The edge with a constant for its literal, if that is known.
    pub fn settled(&self, edge: Edge) -> Edge {
        Edge { lit: self.value(edge.lit).map_or(edge.lit, Lit::constant), ..edge }
    }

    /// The classes that the true edges make.
    pub fn classes(&self, relation: &Relation) -> Classes {
        let true_edges = relation.edges().filter(|edge| self.value(edge.lit) == Some(true));
        Classes::of(relation.elements(), true_edges)
    }

    /// Satisfies a clause that has at most one literal that is not false.
    fn force(&mut self, clause: &[Lit]) -> Result<(), Contradiction> {
        let &lit =
            clause.iter().find(|&&lit| self.value(lit) != Some(false)).ok_or(Contradiction)?;
        if !std::mem::replace(&mut self.is_true[lit.index()], true) {
            self.trail.push(lit);
        }
        Ok(())
    }

    fn propagate(
        &mut self,
        next: &mut usize,
        clauses: &Clauses,
        occurrences: &Occurrences,
        not_false: &mut [usize],
    ) -> Result<(), Contradiction> {
        while let Some(&lit) = self.trail.get(*next) {
            *next += 1;
            for &clause in &occurrences[(!lit).index()] {
                not_false[clause] -= 1;
                if not_false[clause] <= 1 {
                    self.force(&clauses[clause])?;
                }
            }
        }
        Ok(())
    }

    fn close(&mut self, relation: &Relation) -> Result<(), Contradiction> {
        match relation.kind {
            Kind::Equality => self.close_classes(relation),
            _ => self.close_paths(relation),
        }
    }

    fn derive(&mut self, lit: Lit) -> Result<(), Contradiction> {
        if self.value(lit).is_none() {
            self.derived.push(lit);
        }
        self.force(&[lit])
    }

    /// Derives that a pair along a path of true arcs is true, unless the kind is acyclic. A pair
    /// against such a path is false, unless the kind allows ties.
    fn close_paths(&mut self, relation: &Relation) -> Result<(), Contradiction> {
        let known = relation
            .edges()
            .filter_map(|edge| Some(Edge { lit: Lit::constant(self.value(edge.lit)?), ..edge }));
        let paths = relation.universe().paths(known, &[true]);
        let (kind, mut pairs, mut lits) = (relation.kind, Vec::new(), Vec::new());
        for Edge { ends: [a, b], lit } in relation.edges() {
            let along = (kind != Kind::Acyclic).then_some(([a, b], lit));
            let against = (!kind.allows_ties()).then_some(([b, a], !lit));
            for (pair, implied) in along.into_iter().chain(against) {
                let value = self.value(implied);
                // A true arc needs no search for a path against it: that would be a cycle, which
                // `relates` reports.
                if value.is_none() || value == Some(false) && implied == lit {
                    pairs.push(pair);
                    lits.push(implied);
                }
            }
        }
        let is_related = relation.universe().relates(&paths, &pairs, MAX_PATH_STEPS);
        let connected = lits
            .into_iter()
            .zip(is_related.map_err(|_| Contradiction)?)
            .filter(|&(_, is_joined)| is_joined);
        let loops = relation.edges().filter(|edge| edge.ends[0] == edge.ends[1]);
        let loops = loops.map(|edge| if kind.allows_ties() { edge.lit } else { !edge.lit });
        connected.map(|(lit, _)| lit).chain(loops).try_for_each(|lit| self.derive(lit))
    }

    /// Derives that an edge within a class is true, and that an edge is false if a false edge joins
    /// the same two classes.
    fn close_classes(&mut self, relation: &Relation) -> Result<(), Contradiction> {
        let classes = self.classes(relation);
        let between = |edge: Edge| classes.contract(edge).pair();
        let false_edges = relation.edges().filter(|edge| self.value(edge.lit) == Some(false));
        let separated: HashSet<[u32; 2]> = false_edges.map(between).collect();
        for edge in relation.edges() {
            let lit = if classes.join(edge) {
                edge.lit
            } else if separated.contains(&between(edge)) {
                !edge.lit
            } else {
                continue;
            };
            self.derive(lit)?;
        }
        Ok(())
    }
}

/// For each pair, whether a path of two or more `facts` was found that joins it. The facts form no
/// cycle, so all facts that have such a path can be dropped together.
pub(super) fn bypassed(
    elements: usize,
    facts: impl Iterator<Item = [u32; 2]> + Clone,
    pairs: &[[u32; 2]],
) -> Vec<bool> {
    let paths = Paths::new(elements, facts);
    match paths.sorted() {
        Ok(order) => paths.connects_indirectly(&order, pairs, MAX_PATH_STEPS),
        Err(_) => vec![false; pairs.len()],
    }
}
