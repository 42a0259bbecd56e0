//! The values that unit clauses force, directly or through transitivity.

use hashbrown::HashSet;

use crate::literal::{Clauses, Lit, Occurrences};
use crate::options::Kind;
use crate::problem::Problem;
use crate::relation::{Classes, Edge, Relation};

/// Each round costs a pass over the relation. Stopping early only leaves less known.
const ROUNDS: usize = 32;

pub(super) struct Units {
    is_true: Vec<bool>,
    /// The true literals, in the order found.
    pub trail: Vec<Lit>,
    /// Those among them that follow only with transitivity.
    pub derived: Vec<Lit>,
}

/// The formula has no transitive model.
pub(crate) struct Contradiction;

impl Units {
    pub fn find(problem: &Problem, occurrences: &Occurrences) -> Result<Self, Contradiction> {
        let clauses = &problem.clauses;
        let mut units = Units {
            is_true: vec![false; occurrences.len()],
            trail: Vec::new(),
            derived: Vec::new(),
        };
        units.is_true[Lit::TRUE.index()] = true;
        let mut not_false: Vec<usize> = clauses.iter().map(<[Lit]>::len).collect();
        clauses
            .iter()
            .filter(|clause| clause.len() <= 1)
            .try_for_each(|clause| units.force(clause))?;
        let mut propagated = 0;
        for round in 0..=ROUNDS {
            units.propagate(&mut propagated, clauses, occurrences, &mut not_false)?;
            if round < ROUNDS {
                problem
                    .relations
                    .iter()
                    .filter(|it| it.kind == Kind::Equality)
                    .try_for_each(|relation| units.close(relation))?;
            }
            if propagated == units.trail.len() {
                break;
            }
        }
        Ok(units)
    }

    pub fn value(&self, lit: Lit) -> Option<bool> {
        (self.is_true[lit.index()] || self.is_true[(!lit).index()])
            .then(|| self.is_true[lit.index()])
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

    /// An edge within a class is true, and one between classes that a false edge parts is false.
    fn close(&mut self, relation: &Relation) -> Result<(), Contradiction> {
        let classes = self.classes(relation);
        let between = |edge: Edge| classes.contract(edge).pair();
        let false_edges = relation.edges().filter(|edge| self.value(edge.lit) == Some(false));
        let parted: HashSet<[u32; 2]> = false_edges.map(between).collect();
        for edge in relation.edges() {
            let lit = if classes.join(edge) {
                edge.lit
            } else if parted.contains(&between(edge)) {
                !edge.lit
            } else {
                continue;
            };
            self.derived.extend(self.value(lit).is_none().then_some(lit));
            self.force(&[lit])?;
        }
        Ok(())
    }
}
