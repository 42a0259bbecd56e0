//! Replaces the caller's triple loop by a relation, without the caller noticing.
//!
//! Inference *releases* the variables that only the loop used: unused pairs, the helpers of gates,
//! and reachability. The search does not have those, and each model is repaired to give them values.
//! That is exact for as long as the caller does not use a released variable. If the caller does, the
//! inference is taken back and repeated with all its pairs frozen. If the caller uses a helper, all
//! variables are frozen from then on, so that the helpers' clauses stay.
//!
//! A look is a bet. A quick one comes before the search, and a thorough one only once the search has
//! spent what that will cost. A look that is stopped, or lacks memory, is repeated: first at the next
//! call, and then after ever more search, so that calls with a short time limit still get further.
//!
//! The search may already hold the loop's clauses, so it starts afresh. That happens only when the
//! loop has grown by a good share, once for its pairs, and once for a helper. So it costs a constant
//! factor at most.

use std::sync::Arc;

use super::Backend;
use crate::base::literal::{Lit, Var};
use crate::base::numbering::Numbering;
use crate::base::outcome::{Halt, Stop};
use crate::encode::infer::{Depth, Inference, Look, Repair};
use crate::formula::problem::Problem;
use crate::formula::relation::Relation;
use crate::search::cdcl::Until;
use crate::search::headroom;

/// The clauses must have grown by this factor since the last look, and a loop must have this many
/// times the clauses of the last one.
const MIN_GROWTH_FACTOR: f64 = 1.25;
/// The most memory that inference takes for each literal.
const BYTES_PER_LITERAL: usize = 48;
/// The wait after a look that did not end doubles at most this often.
const MAX_DOUBLINGS: u32 = 30;

/// What is known of loops among the caller's clauses.
#[derive(Default)]
pub(super) struct Loops {
    /// How many clauses there were at the last look.
    seen_clauses: usize,
    /// The work of the search at which a thorough look is due.
    next_look: Option<u64>,
    /// The looks in a row that did not get to their end.
    broken_looks: u32,
    /// How many of the clauses the inferred relations have replaced.
    pub replaced_clauses: usize,
    released: Option<Released>,
    /// Whether the caller has used a variable that is still released.
    must_restore: bool,
    /// The pairs of the loops of which the caller has used a released variable.
    frozen_pairs: Vec<Var>,
    /// Whether the caller has ever used a released helper.
    must_freeze_all: bool,
}

/// What inference has made of a variable.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Standing {
    Kept,
    UnusedPair,
    Helper,
}

/// The variables that the search lacks, and how a model gets their values.
struct Released {
    variables: Vec<Var>,
    /// By variable.
    standings: Vec<Standing>,
    repair: Repair,
}

impl Loops {
    /// Records that the caller has used a variable.
    #[inline]
    pub fn note_use(&mut self, var: Var) {
        if let Some(released) = &self.released {
            let standing = released.standings.get(var.index()).copied().unwrap_or(Standing::Kept);
            self.must_restore |= standing != Standing::Kept;
            self.must_freeze_all |= standing == Standing::Helper;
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
        if !self.loops.must_restore {
            return false;
        }
        let Loops { released, mut frozen_pairs, must_freeze_all, .. } =
            std::mem::take(&mut self.loops);
        frozen_pairs.extend(released.iter().flat_map(|released| released.repair.pairs()));
        self.loops = Loops { frozen_pairs, must_freeze_all, ..Loops::default() };
        self.start_afresh();
        true
    }

    /// Makes a thorough look due when the search has spent this `multiple` of its cost.
    pub fn put_off_look(&mut self, multiple: u64) {
        let cost = self.options.thresholds.look_work_per_clause * self.clauses.len() as u64;
        self.loops.next_look = Some(self.work().saturating_add(cost.saturating_mul(multiple)));
    }

    /// Whether a search without a verdict has only paused, and has not reached `until` or a `stop`.
    pub fn has_paused_for_look(&self, until: Until, stop: &Stop<'_>) -> bool {
        self.is_look_due() && !self.search.has_reached(until) && self.check(stop).is_ok()
    }

    fn is_look_due(&self) -> bool {
        self.loops.next_look.is_some_and(|work| self.work() >= work)
    }

    /// The same limits, with a pause where the next look is due.
    pub fn until_next_look(&self, until: Until) -> Until {
        Until { work: until.work.min(self.loops.next_look.unwrap_or(u64::MAX)), ..until }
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
        let mut depth = self.is_look_due().then_some(Depth::Thorough);
        if all as f64 >= MIN_GROWTH_FACTOR * seen as f64 && all >= seen + min_new {
            self.loops.seen_clauses = all;
            if (seen..all).filter(|&number| self.clauses[number].len() == 3).count() >= min_new {
                depth.get_or_insert(Depth::Quick);
            }
        }
        let Some(depth) = depth else { return Ok(false) };
        // This holds if the look does not get to its end.
        self.put_off_look((1 << self.loops.broken_looks.min(MAX_DOUBLINGS)) - 1);
        self.loops.broken_looks += 1;
        if headroom::ensure(BYTES_PER_LITERAL * self.clauses.items().len()).is_err() {
            return Ok(false);
        }
        let is_frozen = self.frozen_variables(wanted);
        let inference = self.infer(&is_frozen, depth, stop)?;
        (self.loops.next_look, self.loops.broken_looks) = (None, 0);
        if inference.is_unfinished {
            self.put_off_look(1);
        }
        let Some((problem, repair)) = inference.into_parts() else { return Ok(false) };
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
        let counted = self.at_mosts.iter().flat_map(|at_most| &at_most.lits).copied();
        let variables = wanted.chain(counted).map(Lit::var);
        for var in variables.chain(pairs).chain(self.loops.frozen_pairs.iter().copied()) {
            is_frozen[var.index()] = true;
        }
        is_frozen
    }

    fn infer(
        &mut self,
        is_frozen: &[bool],
        depth: Depth,
        stop: &Stop<'_>,
    ) -> Result<Inference, Halt> {
        let (numbering, clauses) =
            (Numbering::identity(self.variables()), std::mem::take(&mut self.clauses));
        let problem = Problem::plain(numbering, clauses, vec![Relation::new()]);
        let inference = Inference::new(
            &problem,
            is_frozen,
            &Look::unasked(depth, self.options.thresholds),
            stop,
        );
        self.clauses = problem.clauses;
        inference
    }

    /// The variables that are in the caller's clauses, but neither frozen nor in the `inferred`
    /// problem.
    fn released_by(
        &self,
        inferred: &Problem,
        is_frozen: &[bool],
        repair: Repair,
    ) -> Option<Released> {
        let mut standings = vec![Standing::Kept; is_frozen.len()];
        for var in self.clauses.items().iter().map(|lit| lit.var()) {
            standings[var.index()] = Standing::Helper;
        }
        for var in repair.pairs() {
            standings[var.index()] = Standing::UnusedPair;
        }
        let all = || (1..=self.variables()).map(Var);
        let pairs = inferred.relations.iter().flat_map(Relation::used_variables);
        let in_use = inferred.clauses.items().iter().map(|lit| lit.var()).chain(pairs);
        for var in in_use.chain(all().filter(|var| is_frozen[var.index()])) {
            standings[var.index()] = Standing::Kept;
        }
        let variables: Vec<Var> =
            all().filter(|var| standings[var.index()] != Standing::Kept).collect();
        (!variables.is_empty()).then_some(Released { variables, standings, repair })
    }

    /// Makes a new search, which has been given nothing yet, and drops the inferred relations.
    fn start_afresh(&mut self) {
        let old = std::mem::replace(self, Backend::new(self.options.clone()));
        self.variables = old.variables.without_search();
        self.search.take_over(&old.search);
        (self.clauses, self.at_mosts, self.loops) = (old.clauses, old.at_mosts, old.loops);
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
