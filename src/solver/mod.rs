//! The incremental solver: the CDCL search, with the caller's variables and relations on top.
//!
//! Each relation is *split* (see `split`): its sparse parts become transitivity clauses, and its
//! dense *kernel* goes to a theory of the search. The solver keeps a copy of the caller's clauses
//! and relations, and checks each model against those before anyone sees it.

mod background;
mod core;
mod decide;
mod enforce;
mod enumerate;
mod from_problem;
pub(crate) mod groups;
mod headroom;
#[cfg(any(test, fuzzing))]
mod hooks;
mod phases;
mod prepare;
mod probe;
mod propagate;
mod split;
#[cfg(test)]
mod tests;
mod tours;
mod variables;
mod verify;

use std::ops::RangeInclusive;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

pub use self::core::Core;
pub(crate) use probe::Probe;

use crate::cdcl::Search;
use crate::elimination::Block;
use crate::error::{Error, ErrorKind, Monitor, Result};
use crate::input::limits;
use crate::literal::{Clauses, Lit, Var};
use crate::options::{Kind, Options};
use crate::outcome::{Outcome, Stop};
use crate::relation::Relation;
use enforce::Enforced;
use enumerate::Enumeration;
use headroom::Headroom;
use phases::Phase;
use prepare::Backlog;
use propagate::Propagator;
use variables::Variables;
use verify::Verifier;

/// A SAT solver that knows relations, and can be asked again and again.
///
/// Clauses, relations and pairs may be added at any time, over any variables. What it has learned
/// is kept from one call to the next.
///
/// ```
/// use transpre::{Budget, Kind, Lit, Relation, Solver, Status};
///
/// let [ab, bc, ca] = [1, 2, 3].map(|variable| Lit::from_dimacs(variable).unwrap());
/// let mut solver = Solver::new();
/// let before = solver.add_relation(Relation::named("before", Kind::TotalOrder))?;
/// solver.relate(before, "a", "b", ab)?;
/// solver.relate(before, "b", "c", bc)?;
/// solver.add_clause(&[ab])?;
/// assert_eq!(solver.solve(&[bc], Budget::default(), &())?, Status::Satisfiable);
/// assert_eq!(solver.order(before).unwrap(), ["a", "b", "c"]);
///
/// solver.relate(before, "c", "a", ca)?;
/// assert_eq!(solver.solve(&[bc, ca], Budget::default(), &())?, Status::Unsatisfiable);
/// assert_eq!(solver.core().unwrap().len(), 2);
/// # Ok::<(), transpre::Error>(())
/// ```
pub struct Solver {
    /// It tells its own relations from those of another solver.
    number: u64,
    search: Search,
    variables: Variables,
    pub(crate) options: Options,
    clauses: Clauses,
    backlog: Backlog,
    enumeration: Enumeration,
    verifier: Verifier,
    /// It is made at the first call of [`Solver::propagate`].
    propagator: Option<Box<Propagator>>,
    relations: Vec<Enforced>,
    /// For the subtour cuts: the clauses that give an element a successor or a predecessor, in the
    /// search's variables.
    supports: Block,
    /// What the last call found: values by variable, or a core.
    model: Option<Vec<bool>>,
    core: Option<Vec<Lit>>,
    costs: Option<RangeInclusive<u128>>,
    /// Whether the model fits all that was added since.
    is_current: bool,
    /// Those that the search has not got yet.
    phases: Vec<Phase>,
    /// Only a solver that the caller holds has it. A command that runs out of memory may as well end.
    headroom: Option<Headroom>,
    scratch: Vec<Lit>,
}

/// A relation of the [`Solver`] that gave this out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RelationId {
    solver: u64,
    place: usize,
}

/// How many solvers have been made. Each has a number of its own.
static SOLVERS: AtomicU64 = AtomicU64::new(0);

/// When one call of [`Solver::solve`] gives up. Start from the default, which is never, and set fields.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Budget {
    /// Wall-clock time.
    pub time: Option<Duration>,
    /// Conflicts, which are the same on any machine.
    pub conflicts: Option<u64>,
    /// Propagated literals, likewise. [`Solver::minimize`] refuses this limit.
    pub propagations: Option<u64>,
}

impl Budget {
    pub(crate) fn of_conflicts(conflicts: u64) -> Self {
        Budget { conflicts: Some(conflicts), ..Budget::default() }
    }
}

/// What a call of [`Solver::solve`] found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// A verified model.
    Satisfiable,
    /// A core.
    Unsatisfiable,
    /// Neither, before it was stopped. Another call goes on with what it has learned.
    Unknown,
}

impl Status {
    pub(crate) fn of<M>(outcome: &Outcome<M>) -> Self {
        match outcome {
            Outcome::Satisfiable(_) => Status::Satisfiable,
            Outcome::Unsatisfiable => Status::Unsatisfiable,
            Outcome::Unknown(_) => Status::Unknown,
        }
    }
}

impl Default for Solver {
    fn default() -> Self {
        Solver { headroom: Some(Headroom::default()), ..Solver::with_options(Options::default()) }
    }
}

impl Solver {
    /// The highest variable that it takes, since a model lists all up to the highest in use.
    pub const MAX_VARIABLE: u32 = limits::MODEL_VARIABLES;

    /// A solver without clauses.
    pub fn new() -> Self {
        Solver::default()
    }

    pub(crate) fn with_options(options: Options) -> Self {
        Solver {
            number: SOLVERS.fetch_add(1, Ordering::Relaxed),
            search: Search::new(),
            variables: Variables::new(),
            options,
            clauses: Clauses::default(),
            backlog: Backlog::default(),
            enumeration: Enumeration::default(),
            verifier: Verifier::default(),
            propagator: None,
            relations: Vec::new(),
            supports: Block::default(),
            model: None,
            core: None,
            costs: None,
            is_current: false,
            phases: Vec::new(),
            headroom: None,
            scratch: Vec::new(),
        }
    }

    /// Adds a clause.
    ///
    /// # Errors
    ///
    /// If a variable is above [`Solver::MAX_VARIABLE`], or memory is short. The solver is then as it was.
    pub fn add_clause(&mut self, clause: &[Lit]) -> Result<()> {
        if self.minds_memory() {
            self.clauses.try_reserve(clause.len()).map_err(Error::out_of_memory)?;
        }
        self.declare(clause.iter().map(|lit| lit.var()))?;
        self.clauses.push(clause);
        if self.is_current && !clause.iter().any(|&lit| self.value(lit) == Some(true)) {
            self.is_current = false;
            // A proof must not meet the selectors of the cubes.
            if !self.search.proof.is_wanted {
                self.enumeration.note_blocking(&self.clauses);
            }
        }
        Ok(())
    }

    /// Adds a relation, with the pairs that it has so far.
    ///
    /// # Errors
    ///
    /// As [`Solver::add_clause`].
    pub fn add_relation(&mut self, relation: Relation) -> Result<RelationId> {
        self.declare(relation.used_variables())?;
        self.relations.push(Enforced::new(relation));
        self.note_growth(self.relations.len() - 1);
        Ok(RelationId { solver: self.number, place: self.relations.len() - 1 })
    }

    /// Adds a pair to a relation, as [`Relation::relate`] does.
    ///
    /// # Errors
    ///
    /// As [`Solver::add_clause`], or if the solver has no such relation.
    pub fn relate(
        &mut self,
        relation: RelationId,
        a: impl std::fmt::Display,
        b: impl std::fmt::Display,
        lit: Lit,
    ) -> Result<()> {
        let Some(at) = self.place_of(relation) else {
            let message = "the relation is another solver's";
            return Err(Error::new(ErrorKind::Usage, message, "add it to this one first"));
        };
        if self.minds_memory() {
            headroom::ensure(self.relations[at].relation.next_growth())?;
        }
        self.declare([lit.var()])?;
        self.relation_mut(at).relate(a, b, lit);
        Ok(())
    }

    /// Has [`Solver::solve`] tell [`Monitor::learned`] of each clause of at most `max_length` literals
    /// that it learns at a conflict, unless the clause has a variable of the solver's own. It starts at 0.
    pub fn report_learned(&mut self, max_length: usize) {
        self.search.max_exported_length = max_length;
    }

    /// Looks for a model in which the `assumptions` are true. Another thread can stop it through
    /// [`Monitor::should_stop`].
    ///
    /// # Errors
    ///
    /// As [`Solver::add_clause`].
    pub fn solve(
        &mut self,
        assumptions: &[Lit],
        budget: Budget,
        monitor: &dyn Monitor,
    ) -> Result<Status> {
        let stop = Stop::after(budget.time, monitor);
        Ok(Status::of(&self.decide(assumptions, budget, &stop, None)?))
    }

    /// The true literal of each variable from 1 to the highest, if the last call found a model.
    pub fn model(&self) -> Option<impl ExactSizeIterator<Item = Lit>> {
        let values = self.model.as_ref()?.iter().enumerate().skip(1);
        Some(values.map(|(var, &value)| Var(var as u32).lit(value)))
    }

    /// The value of a literal in that model, if it has the variable.
    pub fn value(&self, lit: Lit) -> Option<bool> {
        let values = self.model.as_ref().filter(|values| lit.var().index() < values.len())?;
        Some(lit.holds(values))
    }

    /// The classes of an equality in that model, in order of first appearance.
    pub fn classes(&self, relation: RelationId) -> Option<Vec<Vec<String>>> {
        let (kind, classes) = self.describe(relation)?;
        (kind == Kind::Equality).then_some(classes)
    }

    /// The elements of any other kind of relation, in an order that fits that model.
    pub fn order(&self, relation: RelationId) -> Option<Vec<String>> {
        let (kind, mut orders) = self.describe(relation)?;
        orders.pop().filter(|_| kind != Kind::Equality)
    }

    /// Assumptions that cannot all hold, if the last call found no model. It is empty if the solver
    /// has none whatever is assumed. It need not be minimal.
    pub fn core(&self) -> Option<&[Lit]> {
        self.core.as_deref()
    }

    /// After [`Solver::minimize`] found a model: a lower bound on the cost of any model, up to the
    /// cost of that one. It is optimal if the two are equal.
    pub fn costs(&self) -> Option<RangeInclusive<u128>> {
        self.costs.clone()
    }

    /// The highest variable so far.
    pub fn variables(&self) -> u32 {
        self.variables.highest()
    }

    /// The number of clauses that were added.
    pub fn clauses(&self) -> u64 {
        self.clauses.len() as u64
    }

    /// The counts of all calls together, named as in the JSON statistics.
    pub fn counts(&self) -> Vec<(&'static str, u64)> {
        self.search.details()
    }

    fn place_of(&self, relation: RelationId) -> Option<usize> {
        (relation.solver == self.number).then_some(relation.place)
    }

    fn describe(&self, relation: RelationId) -> Option<(Kind, Vec<Vec<String>>)> {
        let Enforced { relation, modelled, .. } = &self.relations[self.place_of(relation)?];
        Some((
            relation.kind,
            relation.describe_start((modelled.elements, modelled.edges), self.model.as_ref()?),
        ))
    }

    /// A relation that is about to get more pairs.
    fn relation_mut(&mut self, at: usize) -> &mut Relation {
        self.note_growth(at);
        Arc::make_mut(&mut self.relations[at].relation)
    }

    fn note_growth(&mut self, relation: usize) {
        (self.is_current, self.backlog.has_pairs) = (false, true);
        if let Some(propagator) = &mut self.propagator {
            propagator.grown.push(relation);
        }
    }

    /// Whether a lack of memory is to be an error. It is for a caller's solver, not for the crate's own.
    fn minds_memory(&self) -> bool {
        self.headroom.is_some()
    }

    fn declare(&mut self, variables: impl IntoIterator<Item = Var>) -> Result<()> {
        let highest = variables.into_iter().max().unwrap_or_default();
        limits::check_model(highest.0)?;
        if self.minds_memory() {
            self.variables.try_reserve(highest).map_err(Error::out_of_memory)?;
        }
        self.variables.declare(highest);
        Ok(())
    }

    /// Gives the search a clause that is not the caller's, so that models are not checked against it.
    pub(crate) fn add_implied(&mut self, clause: &[Lit]) {
        let own = clause.iter().map(|&lit| self.variables.import(lit, &mut self.search));
        self.scratch.extend(own);
        self.search.add_clause(&mut self.scratch);
    }

    fn forget_answer(&mut self) {
        (self.model, self.core, self.costs, self.is_current) = (None, None, None, false);
    }

    /// The search's core, in the caller's variables.
    fn exported_core(&self) -> Vec<Lit> {
        self.search.core().iter().map(|&lit| self.variables.export(lit)).collect()
    }

    fn assume(&mut self, assumptions: &[Lit]) {
        let own = assumptions.iter().map(|&lit| self.variables.import(lit, &mut self.search));
        let own = own.collect();
        self.search.assume(own);
    }
}
