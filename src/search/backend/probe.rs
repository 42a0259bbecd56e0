//! The quick questions that the search for a least cost asks, thousands of times. They need the
//! backend [prepared](Backend::prepare).

use super::Backend;
use crate::base::literal::Lit;
use crate::base::outcome::{Halt, Stop};

/// What a bounded search makes of some assumptions.
pub(crate) enum Probe {
    /// Those that cannot all hold. There are none if the solver has no model at all.
    Core(Vec<Lit>),
    /// The search has a model, which [`Backend::accept_model`] verifies.
    Model,
    Undecided,
}

impl Backend {
    /// A new variable, which the caller must not bring later.
    pub(crate) fn new_variable(&mut self) -> Lit {
        self.variables.declare_next().positive()
    }

    /// What the search propagates from the `assumptions`, without its facts.
    pub(crate) fn consequences(&mut self, assumptions: &[Lit]) -> Option<Vec<Lit>> {
        self.assume(assumptions, None);
        Some(self.variables.export_visible(self.search.consequences()?).collect())
    }

    /// The literals of the caller's that it knows to hold in every model, of which it must have one.
    pub(crate) fn into_facts(mut self) -> Vec<Lit> {
        self.assume(&[], None);
        self.search.consequences().expect("there is a model");
        self.variables.export_visible(self.search.assigned()).collect()
    }

    /// Searches for at most so many `conflicts`. With none it only propagates.
    pub(crate) fn probe(
        &mut self,
        assumptions: &[Lit],
        conflicts: u64,
        stop: &Stop<'_>,
    ) -> Result<Probe, Halt> {
        self.assume(assumptions, None);
        if conflicts == 0 {
            let is_refuted = self.search.consequences().is_none();
            return Ok(if is_refuted { Probe::Core(self.core()) } else { Probe::Undecided });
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
        self.assumptions.clear();
        self.search.decide_greedily(&own, stop)?;
        match self.search_on(conflicts, stop)? {
            Probe::Model if self.accept_model(stop)? => Ok(Some(self.model().to_vec())),
            _ => Ok(None),
        }
    }

    fn search_on(&mut self, conflicts: u64, stop: &Stop<'_>) -> Result<Probe, Halt> {
        let until = self.search.after(Some(conflicts), None);
        while !self.search.has_reached(until) {
            self.check(stop)?;
            match self.search.run(until, stop) {
                Some(true) => return Ok(Probe::Model),
                Some(false) => return Ok(Probe::Core(self.core())),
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
        for lit in cores.iter_mut().flatten() {
            *lit = self.variables.export(*lit);
        }
        cores
    }
}
