//! The quick questions that the search for a least cost asks, thousands of times. They leave the
//! solver's own answer alone, and need it [prepared](Solver::prepare).

use super::Solver;
use crate::error::Result;
use crate::literal::{Lit, Var};
use crate::outcome::{Halt, Stop};

/// What a bounded search makes of some assumptions.
pub(crate) enum Probe {
    /// Those that cannot all hold. There are none if the solver has no model at all.
    Core(Vec<Lit>),
    /// The search has a model, which [`Solver::take_model`] verifies.
    Model,
    Undecided,
}

impl Solver {
    /// A new variable, which the caller must not bring later.
    pub(crate) fn new_variable(&mut self) -> Lit {
        let var = Var(self.variables() + 1);
        self.variables.declare(var);
        var.positive()
    }

    /// The search's work so far.
    pub(crate) fn work(&self) -> u64 {
        self.search.work()
    }

    pub(crate) fn conflicts(&self) -> u64 {
        self.search.conflicts()
    }

    /// Has the search try these literals first, unless a theory knows that they would conflict.
    pub(crate) fn suggest(&mut self, lits: impl IntoIterator<Item = Lit>) {
        for lit in lits {
            let lit = self.variables.import(lit, &mut self.search);
            self.search.prefer(lit);
        }
    }

    /// The literals of the caller's that it knows to hold in every model, of which it must have one.
    pub(crate) fn into_facts(mut self) -> Vec<Lit> {
        self.assume(&[]);
        self.search.consequences().expect("there is a model");
        let callers = self.search.assigned().iter().filter(|&&lit| !self.variables.is_hidden(lit));
        callers.map(|&lit| self.variables.export(lit)).collect()
    }

    /// Searches for at most so many `conflicts`. With none it only propagates.
    pub(crate) fn probe(
        &mut self,
        assumptions: &[Lit],
        conflicts: u64,
        stop: &Stop<'_>,
    ) -> Result<Probe, Halt> {
        self.assume(assumptions);
        if conflicts == 0 {
            let is_refuted = self.search.consequences().is_none();
            return Ok(if is_refuted {
                Probe::Core(self.exported_core())
            } else {
                Probe::Undecided
            });
        }
        self.search_on(conflicts, stop)
    }

    /// A model that has as many of the `wanted` literals as a greedy choice in that order gives, if the
    /// search completes that choice within so many `conflicts`.
    pub(crate) fn greedy_model(
        &mut self,
        wanted: &[Lit],
        conflicts: u64,
        stop: &Stop<'_>,
    ) -> Result<Option<Vec<bool>>, Halt> {
        let own: Vec<Lit> =
            wanted.iter().map(|&lit| self.variables.import(lit, &mut self.search)).collect();
        self.search.decide_greedily(&own, stop)?;
        match self.search_on(conflicts, stop)? {
            Probe::Model => Ok(self.take_model(&[])?),
            _ => Ok(None),
        }
    }

    fn search_on(&mut self, conflicts: u64, stop: &Stop<'_>) -> Result<Probe, Halt> {
        let until = self.search.after(Some(conflicts), None);
        while !self.search.has_reached(until) {
            self.check(stop)?;
            match self.search.run(until, stop) {
                Some(true) => return Ok(Probe::Model),
                Some(false) => return Ok(Probe::Core(self.exported_core())),
                None => {}
            }
        }
        Ok(Probe::Undecided)
    }

    /// The cores that propagation finds in one pass over the `assumptions`. They may overlap.
    pub(crate) fn failed_assumptions(&mut self, assumptions: &[Lit]) -> Vec<Vec<Lit>> {
        let own: Vec<Lit> =
            assumptions.iter().map(|&lit| self.variables.import(lit, &mut self.search)).collect();
        let mut cores = self.search.failed_assumptions(&own);
        cores.iter_mut().flatten().for_each(|lit| *lit = self.variables.export(*lit));
        cores
    }

    /// After [`Probe::Model`]: the values by variable, or `None` if the search must go on.
    pub(crate) fn take_model(&mut self, assumptions: &[Lit]) -> Result<Option<Vec<bool>>> {
        self.accept_model(assumptions)?;
        self.is_current = false;
        Ok(self.model.take())
    }
}
