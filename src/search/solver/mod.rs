//! The public incremental solver: a [`Backend`], and what only a user of the library needs on top
//! of it. That is the last answer, phases, listing models, propagation, least costs, and a guard on
//! memory.

mod answer;
mod enumerate;
mod minimize;
mod propagate;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::fmt::Display;
use std::sync::atomic::{AtomicU64, Ordering};

use crate::base::error::{Error, ErrorKind, Monitor, Result};
use crate::base::literal::{Lit, Var};
use crate::base::options::Options;
use crate::base::outcome::{Budget, Halt, Outcome, Stop};
use crate::formula::relation::Relation;
use crate::read::input::limits;
use crate::search::backend::{AtMost, Backend};
use crate::search::headroom::{self, Headroom};
use answer::{Answer, LastModel};
use enumerate::Enumeration;
use propagate::Propagator;

/// What a clause of a totalizer takes while it waits to be loaded.
const BYTES_PER_CLAUSE: usize = 40;

/// An incremental SAT solver with built-in relations.
///
/// Clauses, relations and pairs may be added at any time, over any variables. What it has learned
/// is kept from one call to the next. If the clauses include a triple loop, it finds that by
/// itself, and reasons about the relation instead. Only the speed and the count `loop_clauses` show
/// that.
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
    backend: Backend,
    answer: Answer,
    enumeration: Enumeration,
    /// It is made at the first call of [`Solver::propagate`].
    propagator: Option<Box<Propagator>>,
    /// They wait here until the search has the relations, whose own first values they overrule.
    phases: Vec<Phase>,
    /// The hard phases that the search has, in case it starts afresh.
    hard_phases: BTreeMap<Var, Lit>,
    headroom: Headroom,
}

/// A value to try first.
struct Phase {
    lit: Lit,
    /// Whether it holds for every decision, and not just the next.
    is_hard: bool,
}

/// Identifies a relation within the [`Solver`] that returned it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RelationId {
    solver: u64,
    place: usize,
}

/// How many solvers have been made. Each has a number of its own.
static SOLVERS: AtomicU64 = AtomicU64::new(0);

/// What a call of [`Solver::solve`] found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// It found a model, and verified it.
    Satisfiable,
    /// There is no model; [`Solver::core`] has the assumptions at fault.
    Unsatisfiable,
    /// The search was stopped before a verdict. The next call keeps what it has learned.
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
        Solver {
            number: SOLVERS.fetch_add(1, Ordering::Relaxed),
            backend: Backend::new(Options::default()),
            answer: Answer::None,
            enumeration: Enumeration::default(),
            propagator: None,
            phases: Vec::new(),
            hard_phases: BTreeMap::new(),
            headroom: Headroom::default(),
        }
    }
}

impl Solver {
    /// The highest variable allowed. There is a limit because a model lists every variable up to
    /// the highest in use.
    pub const MAX_VARIABLE: u32 = limits::MODEL_VARIABLES;

    /// A solver without clauses.
    pub fn new() -> Self {
        Solver::default()
    }

    /// Adds a clause.
    ///
    /// # Errors
    ///
    /// If a variable is above [`Solver::MAX_VARIABLE`], or memory is short. The solver is then
    /// unchanged.
    pub fn add_clause(&mut self, clause: &[Lit]) -> Result<()> {
        match &mut self.answer {
            Answer::Model(model) if model.is_current && !model.satisfies(clause) => {
                self.enumeration.add_blocking(clause, &mut self.backend)?;
                model.is_current = false;
                Ok(())
            }
            _ => self.backend.add_clause(clause),
        }
    }

    /// Adds the constraint that at most `bound` of the literals are true. A literal counts as often
    /// as it is listed. The solver encodes that with variables of its own, which no answer shows.
    ///
    /// ```
    /// use transpre::{Budget, Lit, Solver, Status};
    ///
    /// let [a, b, c] = [1, 2, 3].map(|variable| Lit::from_dimacs(variable).unwrap());
    /// let mut solver = Solver::new();
    /// solver.add_at_most(&[a, b, c], 1)?;
    /// assert_eq!(solver.solve(&[b], Budget::default(), &())?, Status::Satisfiable);
    /// assert!(solver.model().unwrap().eq([!a, b, !c]));
    /// # Ok::<(), transpre::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The same as for [`Solver::add_clause`], or if the number of literals times the bound is over
    /// 25 million.
    pub fn add_at_most(&mut self, lits: &[Lit], bound: usize) -> Result<()> {
        headroom::ensure(BYTES_PER_CLAUSE * limits::check_at_most(lits.len(), bound)?)?;
        self.backend.add_at_most(AtMost { lits: lits.to_vec(), bound })?;
        if let Answer::Model(model) = &mut self.answer {
            model.is_current = false;
        }
        Ok(())
    }

    /// Adds a relation, with the pairs that it has so far.
    ///
    /// # Errors
    ///
    /// The same as for [`Solver::add_clause`].
    pub fn add_relation(&mut self, relation: Relation) -> Result<RelationId> {
        let place = self.backend.add_relation(relation)?;
        self.note_growth(place, (0, 0));
        Ok(RelationId { solver: self.number, place })
    }

    /// Adds a pair to a relation, as [`Relation::relate`] does.
    ///
    /// # Errors
    ///
    /// The same as for [`Solver::add_clause`], or if the solver has no such relation.
    pub fn relate(
        &mut self,
        relation: RelationId,
        a: impl Display,
        b: impl Display,
        lit: Lit,
    ) -> Result<()> {
        let Some(place) = self.place_of(relation) else {
            let message = "the relation belongs to another solver";
            return Err(Error::new(ErrorKind::Usage, message, "add it to this one first"));
        };
        let known = self.backend.relation(place);
        let size = (known.elements(), known.edges().len());
        headroom::ensure(known.next_growth())?;
        self.backend.declare([lit.var()])?;
        self.backend.relation_mut(place).relate(a, b, lit);
        self.note_growth(place, size);
        Ok(())
    }

    /// Makes the next search try these values first.
    ///
    /// # Errors
    ///
    /// The same as for [`Solver::add_clause`].
    pub fn prefer(&mut self, lits: &[Lit]) -> Result<()> {
        self.add_phases(lits, false)
    }

    /// Makes every later decision of [`Solver::solve`] on these variables use these values, until a
    /// variable gets another preference. Each model is then minimal: no other model satisfies a
    /// strict superset of the preferred literals that it satisfies.
    ///
    /// ```
    /// use transpre::{Budget, Lit, Solver};
    ///
    /// let [a, b, c] = [1, 2, 3].map(|variable| Lit::from_dimacs(variable).unwrap());
    /// let mut solver = Solver::new();
    /// solver.add_clause(&[a, b, c])?;
    /// solver.prefer_always(&[!a, !b, !c])?;
    /// solver.solve(&[a, b], Budget::default(), &())?;
    /// solver.solve(&[b], Budget::default(), &())?;
    /// assert!(solver.model().unwrap().eq([!a, b, !c]));
    /// # Ok::<(), transpre::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The same as for [`Solver::add_clause`].
    pub fn prefer_always(&mut self, lits: &[Lit]) -> Result<()> {
        self.add_phases(lits, true)
    }

    /// Makes [`Solver::solve`] pass each learned clause of at most `max_length` literals to
    /// [`Monitor::learned`], unless the clause has one of the solver's internal variables. The
    /// default is 0.
    pub fn report_learned(&mut self, max_length: usize) {
        self.backend.report_learned(max_length);
    }

    /// Looks for a model in which the `assumptions` are true. Another thread can stop it through
    /// [`Monitor::should_stop`].
    ///
    /// # Errors
    ///
    /// The same as for [`Solver::add_clause`].
    pub fn solve(
        &mut self,
        assumptions: &[Lit],
        budget: Budget,
        monitor: &dyn Monitor,
    ) -> Result<Status> {
        self.backend.declare(assumptions.iter().map(|lit| lit.var()))?;
        // Under hard phases the last model may not be minimal any more.
        if let Answer::Model(model) = &mut self.answer
            && self.phases.is_empty()
            && !self.backend.has_hard_phases()
            && model.reuse(assumptions, self.backend.variables())
        {
            return Ok(Status::Satisfiable);
        }
        self.answer = Answer::None;
        let headroom = std::mem::take(&mut self.headroom);
        let guard = |footprint| headroom.check(footprint);
        let stop = Stop::after(budget.time, monitor).paced_by(&self.backend.options().thresholds);
        let outcome = self.search(assumptions, budget, &stop.guarded_by(&guard));
        self.headroom = headroom;
        let outcome = outcome.or_else(Halt::into_outcome)?;
        self.answer = match outcome {
            Outcome::Satisfiable(()) => {
                Answer::Model(LastModel::new(self.backend.model().to_vec(), None))
            }
            Outcome::Unsatisfiable => Answer::Core(self.backend.core()),
            Outcome::Unknown(_) => Answer::None,
        };
        Ok(Status::of(&outcome))
    }

    /// The highest variable so far.
    pub fn variables(&self) -> u32 {
        self.backend.variables()
    }

    /// The number of clauses that were added.
    pub fn clauses(&self) -> u64 {
        self.backend.clauses().len() as u64
    }

    /// The counts of all calls together, named as in the JSON statistics.
    pub fn counts(&self) -> Vec<(&'static str, u64)> {
        self.backend.counts()
    }

    fn search(
        &mut self,
        assumptions: &[Lit],
        budget: Budget,
        stop: &Stop<'_>,
    ) -> Result<Outcome<()>, Halt> {
        if self.backend.restore_released() {
            self.note_fresh_search();
        }
        let until = self.backend.end_of(budget);
        loop {
            self.prepare(assumptions, stop)?;
            self.enumeration.assume(assumptions, &mut self.backend);
            let pause = self.backend.until_next_look(until);
            match self.backend.prepare(stop)?.search_until(pause, stop, None)? {
                Outcome::Unsatisfiable if self.enumeration.leave_cube(&mut self.backend) => {}
                Outcome::Unknown(_) if self.backend.has_paused_for_look(until, stop) => {}
                outcome => return Ok(outcome),
            }
        }
    }

    /// Looks for a loop if that is due, and gives the search the clauses and the phases.
    fn prepare(&mut self, assumptions: &[Lit], stop: &Stop<'_>) -> Result<(), Halt> {
        let phases = self.phases.iter().map(|phase| &phase.lit).chain(self.hard_phases.values());
        if self.backend.look_for_loop(assumptions.iter().chain(phases).copied(), stop)? {
            self.note_fresh_search();
        }
        self.backend.prepare(stop)?;
        for Phase { lit, is_hard } in self.phases.drain(..) {
            if is_hard {
                self.hard_phases.insert(lit.var(), lit)
            } else {
                self.hard_phases.remove(&lit.var())
            };
            self.backend.insist(lit, is_hard);
        }
        Ok(())
    }

    /// Queues the hard phases again, and ends the splitting into cubes.
    fn note_fresh_search(&mut self) {
        self.enumeration = Enumeration::default();
        let hard = std::mem::take(&mut self.hard_phases).into_values();
        self.phases.splice(..0, hard.map(|lit| Phase { lit, is_hard: true }));
    }

    fn add_phases(&mut self, lits: &[Lit], is_hard: bool) -> Result<()> {
        self.backend.declare(lits.iter().map(|lit| lit.var()))?;
        if let Answer::Model(model) = &mut self.answer {
            model.is_current = false;
        }
        self.phases.extend(lits.iter().map(|&lit| Phase { lit, is_hard }));
        Ok(())
    }

    fn place_of(&self, relation: RelationId) -> Option<usize> {
        (relation.solver == self.number).then_some(relation.place)
    }

    /// A relation has got more pairs. Before that it had so many elements and edges.
    fn note_growth(&mut self, place: usize, old_size: (usize, usize)) {
        if let Answer::Model(model) = &mut self.answer {
            model.note_growth(place, old_size);
        }
        if let Some(propagator) = &mut self.propagator {
            propagator.grown.push(place);
        }
    }
}

/// Lets the tests and the fuzzer reach on small problems what only large ones would.
#[cfg(any(test, fuzzing))]
impl Solver {
    /// Gives clauses to exactly the elements of at most this degree.
    pub fn force_split(&mut self, degree: Option<u32>) {
        self.backend.force_split(degree);
    }

    /// Runs one of the techniques of a long search now. Any number names one.
    pub fn hasten(&mut self, technique: usize) {
        self.backend.hasten(technique);
    }
}
