//! Separation: finds inequalities that every model satisfies, and that the current point violates.
//!
//! The basic ones are the problem's own clauses and the transitivity clauses: [`triangles`] where
//! nearly every pair has a variable, and longer [`cycles`] elsewhere. [`stars`] strengthen an
//! equality. Where elements choose their arcs, [`clusters`], [`flows`] and the at-most-one groups
//! strengthen the program. Missing an inequality only weakens the bound, so these searches may be
//! inexact and may stop early.

mod clusters;
mod cycles;
mod flows;
mod stars;
mod triangles;

use super::objective::Objective;
use super::program::Program;
use super::rows::NewRows;

use crate::base::lists::pairs;
use crate::base::literal::{Clauses, Lit};
use crate::base::options::Kind;
use crate::base::outcome::{Halt, Stop};
use crate::formula::relation::Joint;
use crate::search::cost::parts::Part;
use crate::search::cost::structure::Structure;
use clusters::Clusters;
use cycles::Cycles;
use flows::Flows;
use triangles::Triangles;

/// A smaller violation is treated as a rounding error.
const TOLERANCE: f64 = 2e-4;
/// A relation gets a variable for every pair if it already has one for this fraction of its pairs.
const MIN_DENSE_FRACTION: f64 = 0.25;

pub(super) struct Separator {
    clauses: Clauses,
    dense: Vec<Triangles>,
    sparse: Cycles,
    structure: Structure,
    cuts: Cuts,
    pub work: u64,
}

/// The method for finding sets of elements that choose their parents only among each other.
enum Cuts {
    None,
    Flows(Flows),
    Clusters(Clusters),
}

/// The rows that one call added, and the work that it took.
pub(super) struct Separated {
    pub rows: usize,
    pub work: u64,
}

impl Separator {
    /// `clauses` are the relaxed soft clauses of the `objective`. The objective gets a new variable
    /// for each pair that is filled in.
    pub fn new(
        part: &Part,
        objective: &mut Objective,
        mut clauses: Clauses,
        stop: &Stop<'_>,
    ) -> Result<Self, Halt> {
        let Part { problem, structure, essential_slots, .. } = part;
        let (groups, groups_of) =
            (structure.exclusive.clone().into_sets(), structure.groups_of(problem.slots()));
        let is_in_a_row = |clause: &[Lit]| {
            let &[a, b] = clause else { return false };
            let has_both = |&group: &usize| {
                [a, b].iter().all(|&lit| groups[group].binary_search(&!lit).is_ok())
            };
            groups_of[a.var().index()].iter().any(has_both)
        };
        for (_, clause) in problem.hard_clauses() {
            stop.step()?;
            if clause.iter().all(|lit| lit.var().index() < *essential_slots) && !is_in_a_row(clause)
            {
                clauses.push(clause);
            }
        }
        let (mut dense, mut sparse) = (Vec::new(), Vec::new());
        for relation in &problem.relations {
            let is_dense = matches!(relation.kind, Kind::Equality | Kind::TotalOrder)
                && relation.edges().len() as f64
                    >= MIN_DENSE_FRACTION * pairs(relation.elements() as u64) as f64;
            if is_dense {
                dense.push(Triangles::new(relation, objective, &mut clauses));
            } else {
                sparse.push(relation);
            }
        }
        let sparse = Cycles::new(&Joint::of(sparse));
        let cuts = match structure.choices.elements() {
            0 | 1 => Cuts::None,
            _ if structure.choices.has_single_parents() => Cuts::Flows(Flows::new()),
            _ => Cuts::Clusters(Clusters::new(&structure.choices)),
        };
        Ok(Separator { clauses, dense, sparse, structure: structure.clone(), cuts, work: 0 })
    }

    /// Adds rows that the centre of the program violates.
    pub fn separate(&mut self, program: &mut Program, stop: &Stop<'_>) -> Result<Separated, Halt> {
        let before = self.work;
        let Program { rows, centre, fixed, .. } = program;
        self.work += (2 * rows.lits.len() + self.clauses.items().len()) as u64;
        let (mut new, mut lits) = (NewRows::new(rows, fixed), Vec::new());
        for clause in self.clauses.iter() {
            if clause.iter().map(|&lit| centre.value(lit)).sum::<f64>() < 1.0 - TOLERANCE {
                clause.clone_into(&mut lits);
                new.add_clause(&mut lits);
            }
        }
        for triangles in &mut self.dense {
            self.work += triangles.separate(centre, fixed, &mut new, stop)?;
        }
        self.work += self.structure.exclusive.items().len() as u64;
        for group in self.structure.exclusive.iter() {
            if group.iter().map(|&lit| centre.value(lit)).sum::<f64>() > 1.0 + TOLERANCE {
                lits = group.iter().map(|&lit| !lit).collect();
                lits.sort_unstable();
                new.add(&lits, group.len() - 1);
            }
        }
        self.work += match &mut self.cuts {
            Cuts::None => 0,
            Cuts::Flows(flows) => flows.separate(&self.structure, centre, &mut new, stop)?,
            Cuts::Clusters(clusters) => {
                clusters.separate(&self.structure.choices, centre, &mut new, stop)?
            }
        };
        self.work += self.sparse.separate(centre, &mut new, stop)?;
        self.work += 10 * new.added as u64;
        Ok(Separated { rows: new.added, work: self.work - before })
    }
}
