//! Separation: finds inequalities that every model satisfies, and that a point violates.
//!
//! They are the problem's own clauses, and the transitivity clauses of its relations: [`triangles`] where
//! nearly every pair has a variable, and longer [`cycles`] elsewhere. [`stars`] and [`mod@clusters`] cut
//! deeper than those. Leaving any out only weakens the bound,
//! so a search for them may be inexact, and may stop early.

mod clusters;
mod cycles;
mod stars;
mod triangles;

use super::objective::Objective;
use super::program::Program;
use super::rows::NewRows;

use crate::lists::pairs;
use crate::literal::Clauses;
use crate::options::Kind;
use crate::outcome::{Halt, Stop};
use crate::problem::Problem;
use crate::relation::Joint;
use clusters::Clusters;
use cycles::Cycles;
use triangles::Triangles;

/// A smaller violation is taken for an error of rounding.
const TOLERANCE: f64 = 2e-4;
/// A relation is completed if it has a variable for one pair in so many.
const DENSE_SHARE: u64 = 4;

pub(super) struct Separator {
    clauses: Clauses,
    dense: Vec<Triangles>,
    sparse: Cycles,
    clusters: Vec<Clusters>,
    pub work: u64,
}

/// What one call has added, and what that took.
pub(super) struct Separated {
    pub rows: usize,
    pub work: u64,
}

impl Separator {
    /// `clauses` are those of the `objective`, which gets a variable for each pair that is filled in.
    pub fn new(
        problem: &Problem,
        objective: &mut Objective,
        mut clauses: Clauses,
        stop: &Stop<'_>,
    ) -> Result<Self, Halt> {
        for (number, clause) in problem.hard_clauses() {
            stop.check_after(number)?;
            clauses.push(clause);
        }
        let (mut dense, mut sparse) = (Vec::new(), Vec::new());
        for relation in &problem.relations {
            let is_dense = matches!(relation.kind, Kind::Equality | Kind::TotalOrder)
                && DENSE_SHARE * relation.edges().len() as u64 >= pairs(relation.elements() as u64);
            if is_dense {
                dense.push(Triangles::new(relation, objective, &mut clauses));
            } else {
                sparse.push(relation);
            }
        }
        let sparse = Cycles::new(&Joint::of(sparse));
        Ok(Separator { clauses, dense, sparse, clusters: clusters(problem, stop)?, work: 0 })
    }

    /// Adds rows that the centre of the program violates.
    pub fn separate(&mut self, program: &mut Program, stop: &Stop<'_>) -> Result<Separated, Halt> {
        let before = self.work;
        let Program { rows, centre, fixed, .. } = program;
        self.work += (2 * rows.lits.len() + self.clauses.items().len()) as u64;
        let (mut new, mut lits) = (NewRows::new(rows), Vec::new());
        for clause in self.clauses.iter() {
            if clause.iter().map(|&lit| centre.value(lit)).sum::<f64>() < 1.0 - TOLERANCE {
                clause.clone_into(&mut lits);
                new.add_clause(&mut lits);
            }
        }
        for triangles in &mut self.dense {
            self.work += triangles.separate(centre, fixed, &mut new, stop)?;
        }
        self.work += self.sparse.separate(centre, &mut new, stop)?;
        for clusters in &mut self.clusters {
            self.work += clusters.separate(centre, &mut new, stop)?;
        }
        self.work += 10 * new.added as u64;
        Ok(Separated { rows: new.added, work: self.work - before })
    }
}

/// Those of the arcs into the elements of all orders, and those of the arcs out of them.
fn clusters(problem: &Problem, stop: &Stop<'_>) -> Result<Vec<Clusters>, Halt> {
    let joint = Joint::of(&problem.relations);
    let (mut arcs, elements) = (joint.strict_arcs(), joint.vertices());
    if arcs.is_empty() || problem.hard_clauses().next().is_none() {
        return Ok(Vec::new());
    }
    stop.check()?;
    let incoming = Clusters::new(problem, elements, &arcs);
    stop.check()?;
    arcs.iter_mut().for_each(|arc| arc.ends.reverse());
    Ok(incoming.into_iter().chain(Clusters::new(problem, elements, &arcs)).collect())
}
