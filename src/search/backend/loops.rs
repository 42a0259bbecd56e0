//! Replaces the caller's triple loop by a relation, without the caller noticing.
//!
//! A later clause may have any variable, so all variables are frozen for inference. The formula
//! that it gives then has exactly the same models, and can stand in for the caller's clauses so
//! far. That rules out the spellings whose helper variables would lose their meaning: gates and
//! reachability.
//!
//! The search may already hold the loop's clauses, so it starts afresh. That happens only when the
//! loop has grown by a good share, and so costs a constant factor at most.

use std::sync::Arc;

use super::Backend;
use crate::base::numbering::Numbering;
use crate::base::outcome::{Halt, Stop};
use crate::encode::infer::Inference;
use crate::formula::problem::Problem;
use crate::formula::relation::Relation;
use crate::search::headroom;

/// The clauses must have grown by this factor since the last look, and a loop must have this many
/// times the clauses of the last one.
const MIN_GROWTH_FACTOR: f64 = 1.25;
/// The most memory that inference takes for each literal.
const BYTES_PER_LITERAL: usize = 48;

/// What is known of loops among the caller's clauses.
#[derive(Clone, Copy, Default)]
pub(super) struct Loops {
    /// How many clauses there were at the last look.
    seen_clauses: usize,
    /// How many of them the inferred relations have replaced.
    pub replaced_clauses: usize,
}

impl Backend {
    /// Looks for a loop if that is due. Returns whether the search has started afresh, so that it
    /// has no phases and no selectors any more.
    pub fn look_for_loop(&mut self, stop: &Stop<'_>) -> Result<bool, Halt> {
        let (seen, all) = (self.loops.seen_clauses, self.clauses.len());
        let min_new = self.options.thresholds.min_new_ternaries;
        if (all as f64) < MIN_GROWTH_FACTOR * seen as f64 || all < seen + min_new {
            return Ok(false);
        }
        // A look that is stopped is not repeated, or calls with a short time limit would never get
        // further.
        self.loops.seen_clauses = all;
        let new_ternaries = (seen..all).filter(|&number| self.clauses[number].len() == 3);
        // A lack of memory only leaves the loop as clauses.
        let inferred = match new_ternaries.count() >= min_new
            && headroom::ensure(BYTES_PER_LITERAL * self.clauses.items().len()).is_ok()
        {
            true => self.infer(stop)?,
            false => None,
        };
        let Some(problem) = inferred else { return Ok(false) };
        let replaced = all.saturating_sub(problem.clauses.len());
        if replaced as f64 <= MIN_GROWTH_FACTOR * self.loops.replaced_clauses as f64 {
            return Ok(false);
        }
        self.loops.replaced_clauses = replaced;
        self.start_afresh(problem);
        Ok(true)
    }

    fn infer(&mut self, stop: &Stop<'_>) -> Result<Option<Problem>, Halt> {
        let (numbering, clauses) =
            (Numbering::identity(self.variables()), std::mem::take(&mut self.clauses));
        let problem = Problem::plain(numbering, clauses, vec![Relation::new()]);
        let is_frozen = vec![true; problem.slots()];
        let inference =
            Inference::new(&problem, &is_frozen, &self.options.inferring_unasked(), stop);
        self.clauses = problem.clauses;
        Ok(inference?.into_problem())
    }

    /// Makes a new search, which gets the `inferred` problem in place of the caller's clauses so
    /// far.
    fn start_afresh(&mut self, inferred: Problem) {
        let mut old = std::mem::replace(self, Backend::new(self.options.clone()));
        self.variables = old.variables.without_search();
        self.search.take_over(&old.search);
        (self.clauses, self.loops) = (std::mem::take(&mut old.clauses), old.loops);
        self.backlog.substitute(inferred.clauses, self.clauses.len());
        // The caller's relations keep their places.
        for enforced in old.relations {
            let relation = if enforced.is_inferred {
                Relation::new()
            } else {
                Arc::unwrap_or_clone(enforced.relation)
            };
            self.push_relation(relation, enforced.is_inferred);
        }
        for relation in inferred.relations.into_iter().filter(|relation| relation.elements() > 0) {
            self.push_relation(relation, true);
        }
    }
}
