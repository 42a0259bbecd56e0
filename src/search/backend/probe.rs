//! Short searches and propagations, of which the search for a least cost makes thousands.

use super::{Backend, Prepared};
use crate::base::literal::Lit;
use crate::base::outcome::{Budget, Halt, Stop};

/// The result of a bounded search under assumptions.
pub(crate) enum Probe {
    /// Assumptions that cannot all hold. The list is empty if the formula itself is unsatisfiable.
    Core(Vec<Lit>),
    /// The search has a model, which has not been verified yet.
    Model,
    Undecided,
}

impl Backend {
    /// Declares a new variable above all others.
    pub(crate) fn new_variable(&mut self) -> Lit {
        self.variables.declare_next().positive()
    }
}

impl Prepared<'_> {
    /// The literals that propagation derives from the `assumptions`, without the facts. `None` at a
    /// conflict.
    pub(crate) fn consequences(&mut self, assumptions: &[Lit]) -> Option<Vec<Lit>> {
        self.0.assume(assumptions, None);
        Some(self.0.variables.export_visible(self.0.search.consequences()?).collect())
    }

    /// The literals that are true at level 0. The formula must be satisfiable.
    pub(crate) fn facts(&mut self) -> Vec<Lit> {
        self.0.assume(&[], None);
        self.0.search.consequences().expect("there is a model");
        self.0.variables.export_visible(self.0.search.assigned()).collect()
    }

    /// Searches for at most this many `conflicts`. With 0 it only propagates.
    pub(crate) fn probe(
        &mut self,
        assumptions: &[Lit],
        conflicts: u64,
        stop: &Stop<'_>,
    ) -> Result<Probe, Halt> {
        self.0.assume(assumptions, None);
        if conflicts == 0 {
            let is_refuted = self.0.search.consequences().is_none();
            return Ok(if is_refuted { Probe::Core(self.0.core()) } else { Probe::Undecided });
        }
        self.search_on(conflicts, stop)
    }

    /// Decides the `wanted` literals greedily, in their order, and searches for a model from there.
    /// It gives up after this many `conflicts`.
    pub(crate) fn greedy_model(
        &mut self,
        wanted: &[Lit],
        conflicts: u64,
        stop: &Stop<'_>,
    ) -> Result<Option<Vec<bool>>, Halt> {
        let own: Vec<Lit> =
            wanted.iter().map(|&lit| self.0.variables.import(lit, &mut self.0.search)).collect();
        self.0.assumptions.clear();
        self.0.search.decide_greedily(&own, stop)?;
        match self.search_on(conflicts, stop)? {
            Probe::Model => self.accept_model(stop).map(|()| Some(self.0.model().to_vec())),
            _ => Ok(None),
        }
    }

    fn search_on(&mut self, conflicts: u64, stop: &Stop<'_>) -> Result<Probe, Halt> {
        let until = self.0.search.after(Budget::of_conflicts(conflicts));
        while !self.0.search.has_reached(until) {
            self.0.check(stop)?;
            match self.0.search.run(until, stop) {
                Some(true) => return Ok(Probe::Model),
                Some(false) => return Ok(Probe::Core(self.0.core())),
                None => {}
            }
        }
        Ok(Probe::Undecided)
    }

    /// Assumes the literals one by one, and returns a core for each that propagation refutes. The
    /// cores may overlap.
    pub(crate) fn failed_assumptions(&mut self, assumptions: &[Lit]) -> Vec<Vec<Lit>> {
        let own: Vec<Lit> = assumptions
            .iter()
            .map(|&lit| self.0.variables.import(lit, &mut self.0.search))
            .collect();
        let mut cores = self.0.search.failed_assumptions(&own);
        for lit in cores.iter_mut().flatten() {
            *lit = self.0.variables.export(*lit);
        }
        cores
    }
}
