//! Replaces the caller's triple loop by a relation, without the caller noticing.
//!
//! Inference *releases* the variables that only the loop used: unused pairs, the helpers of gates,
//! and reachability. The search does not have those, and each model is repaired to give them values.
//! That is exact for as long as the caller does not use a released variable. If the caller does, the
//! inference is taken back and repeated with all variables frozen, and so is every later one.
//!
//! The search may already hold the loop's clauses, so it starts afresh. That happens only when the
//! loop has grown by a good share, and once for a released variable. So it costs a constant factor
//! at most.

use std::sync::Arc;

use super::Backend;
use crate::base::literal::{Lit, Var};
use crate::base::numbering::Numbering;
use crate::base::outcome::{Halt, Stop};
use crate::encode::infer::{Inference, Look, Repair};
use crate::formula::problem::Problem;
use crate::formula::relation::Relation;
use crate::search::headroom;

/// The clauses must have grown by this factor since the last look, and a loop must have this many
/// times the clauses of the last one.
const MIN_GROWTH_FACTOR: f64 = 1.25;
/// The most memory that inference takes for each literal.
const BYTES_PER_LITERAL: usize = 48;

/// What is known of loops among the caller's clauses.
#[derive(Default)]
pub(super) struct Loops {
    /// How many clauses there were at the last look.
    seen_clauses: usize,
    /// How many of them the inferred relations have replaced.
    pub replaced_clauses: usize,
    released: Option<Released>,
    /// Whether the caller has ever used a released variable.
    must_freeze_all: bool,
}

/// The variables that the search lacks, and how a model gets their values.
struct Released {
    variables: Vec<Var>,
    /// By variable.
    is_released: Vec<bool>,
    repair: Repair,
}

impl Loops {
    /// Records that the caller has used a variable.
    #[inline]
    pub fn note_use(&mut self, var: Var) {
        if let Some(released) = &self.released {
            self.must_freeze_all |= released.is_released.get(var.index()) == Some(&true);
        }
    }

    /// The true literals of the released variables, given the `values` of all others.
    pub fn released_values(&self, values: &[bool]) -> Vec<Lit> {
        let Some(Released { variables, repair, .. }) = &self.released else { return Vec::new() };
        let mut values = values.to_vec();
        repair.apply(&mut values);
        variables.iter().map(|var| var.lit(values[var.index()])).collect()
    }
}

impl Backend {
    /// Takes the last inference back if the caller has used a variable that it released. This must
    /// precede every search. Returns whether the search has started afresh, so that it has no phases
    /// and no selectors any more.
    pub fn restore_released(&mut self) -> bool {
        let is_due = self.loops.must_freeze_all && self.loops.released.is_some();
        if is_due {
            self.loops = Loops { must_freeze_all: true, ..Loops::default() };
            self.start_afresh();
        }
        is_due
    }

    /// Looks for a loop if that is due. The variables of the `wanted` literals keep their meaning.
    /// Returns whether the search has started afresh.
    pub fn look_for_loop(
        &mut self,
        wanted: impl Iterator<Item = Lit>,
        stop: &Stop<'_>,
    ) -> Result<bool, Halt> {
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
        if new_ternaries.count() < min_new
            || headroom::ensure(BYTES_PER_LITERAL * self.clauses.items().len()).is_err()
        {
            return Ok(false);
        }
        let is_frozen = self.frozen_variables(wanted);
        let Some((problem, repair)) = self.infer(&is_frozen, stop)? else { return Ok(false) };
        let replaced = all.saturating_sub(problem.clauses.len());
        if replaced as f64 <= MIN_GROWTH_FACTOR * self.loops.replaced_clauses as f64 {
            return Ok(false);
        }
        self.loops.replaced_clauses = replaced;
        self.loops.released = self.released_by(&problem, &is_frozen, repair);
        self.start_afresh();
        self.backlog.substitute(problem.clauses, all);
        for relation in problem.relations.into_iter().filter(|relation| relation.elements() > 0) {
            self.push_relation(relation, true);
        }
        Ok(true)
    }

    /// By variable: whether inference must keep its meaning.
    fn frozen_variables(&self, wanted: impl Iterator<Item = Lit>) -> Vec<bool> {
        let mut is_frozen = vec![self.loops.must_freeze_all; self.variables() as usize + 1];
        let pairs = self.callers_relations().flat_map(|at| self.relation(at).used_variables());
        for var in wanted.map(Lit::var).chain(pairs) {
            is_frozen[var.index()] = true;
        }
        is_frozen
    }

    fn infer(
        &mut self,
        is_frozen: &[bool],
        stop: &Stop<'_>,
    ) -> Result<Option<(Problem, Repair)>, Halt> {
        let (numbering, clauses) =
            (Numbering::identity(self.variables()), std::mem::take(&mut self.clauses));
        let problem = Problem::plain(numbering, clauses, vec![Relation::new()]);
        let inference =
            Inference::new(&problem, is_frozen, &Look::unasked(self.options.thresholds), stop);
        self.clauses = problem.clauses;
        Ok(inference?.into_parts())
    }

    /// The variables that are in the caller's clauses, but neither frozen nor in the `inferred`
    /// problem.
    fn released_by(
        &self,
        inferred: &Problem,
        is_frozen: &[bool],
        repair: Repair,
    ) -> Option<Released> {
        let mut is_released = vec![false; is_frozen.len()];
        for var in self.clauses.items().iter().map(|lit| lit.var()) {
            is_released[var.index()] = !is_frozen[var.index()];
        }
        let pairs = inferred.relations.iter().flat_map(Relation::used_variables);
        for var in inferred.clauses.items().iter().map(|lit| lit.var()).chain(pairs) {
            is_released[var.index()] = false;
        }
        let all = (1..=self.variables()).map(Var);
        let variables: Vec<Var> = all.filter(|var| is_released[var.index()]).collect();
        (!variables.is_empty()).then_some(Released { variables, is_released, repair })
    }

    /// Makes a new search, which has been given nothing yet, and drops the inferred relations.
    fn start_afresh(&mut self) {
        let old = std::mem::replace(self, Backend::new(self.options.clone()));
        self.variables = old.variables.without_search();
        self.search.take_over(&old.search);
        (self.clauses, self.loops) = (old.clauses, old.loops);
        self.has_callers_phases = old.has_callers_phases;
        // The caller's relations keep their places.
        for enforced in old.relations {
            let relation = if enforced.is_inferred {
                Relation::new()
            } else {
                Arc::unwrap_or_clone(enforced.relation)
            };
            self.push_relation(relation, enforced.is_inferred);
        }
    }
}
