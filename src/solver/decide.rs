//! One call of the solver: prepares the search, runs it slice by slice, and checks its model.

use super::enforce::Enforced;
use super::{Budget, Solver};
use crate::error::{Error, ErrorKind, Monitor, Result};
use crate::literal::Lit;
use crate::outcome::{Halt, Outcome, Stop};

/// Takes the lines of a proof: a clause in the caller's numbers, and whether it is deleted.
pub(crate) type Logger<'a> = &'a mut dyn FnMut(&[Lit], bool) -> Result<()>;

impl Solver {
    /// The body of [`Solver::solve`]. The budget's time is left to `stop`. It hands the lines of a
    /// `proof` over as they come.
    pub(crate) fn decide(
        &mut self,
        assumptions: &[Lit],
        budget: Budget,
        stop: &Stop<'_>,
        mut proof: Option<Logger<'_>>,
    ) -> Result<Outcome<()>> {
        self.declare(assumptions.iter().map(|lit| lit.var()))?;
        // Under hard phases the last model may not be minimal any more.
        let may_reuse = self.is_current && self.phases.is_empty() && !self.search.has_hard_phases();
        if may_reuse && assumptions.iter().all(|&lit| self.value(lit) == Some(true)) {
            let slots = self.variables() as usize + 1;
            self.model.iter_mut().for_each(|values| values.resize(slots, false));
            self.costs = None;
            return Ok(Outcome::Satisfiable(()));
        }
        self.forget_answer();
        if let Err(halt) = self.prepare(stop) {
            return halt.into_outcome();
        }
        self.apply_phases();
        self.assume_in_cube(assumptions);
        let until = self.search.after(budget.conflicts, budget.propagations);
        loop {
            if let Err(halt) = self.check(stop) {
                return halt.into_outcome();
            }
            if self.search.should_try_lucky() {
                self.search.try_lucky(&self.variables.in_callers_order(), stop);
            }
            let verdict = self.search.run(until, stop);
            self.export_learned(stop.monitor);
            if let Some(log) = &mut proof {
                self.search.proof.drain(|clause, is_deleted| {
                    let given: Vec<_> =
                        clause.iter().map(|&lit| self.variables.export(lit)).collect();
                    log(&given, is_deleted)
                })?;
            }
            match verdict {
                Some(true) if self.accept_model(assumptions)? => {
                    return Ok(Outcome::Satisfiable(()));
                }
                Some(false) if self.leave_cube(assumptions) => {}
                Some(false) => {
                    self.core = Some(self.exported_core());
                    return Ok(Outcome::Unsatisfiable);
                }
                None if self.search.has_reached(until) => {
                    return Ok(Outcome::Unknown("budget spent".into()));
                }
                _ => stop
                    .monitor
                    .progress(format_args!("searching: {} conflicts", self.search.conflicts())),
            }
        }
    }

    fn export_learned(&mut self, monitor: &dyn Monitor) {
        if self.search.exported.len() == 0 {
            return;
        }
        for clause in std::mem::take(&mut self.search.exported).iter() {
            if !clause.iter().any(|&lit| self.variables.is_hidden(lit)) {
                let given: Vec<Lit> =
                    clause.iter().map(|&lit| self.variables.export(lit)).collect();
                monitor.learned(&given);
            }
        }
    }

    /// Whether the search may go on.
    pub(super) fn check(&mut self, stop: &Stop<'_>) -> Result<(), Halt> {
        self.check_memory()?;
        if self.search.is_full() { Err(Halt::Stopped("too many clauses")) } else { stop.check() }
    }

    pub(super) fn check_memory(&mut self) -> Result<()> {
        self.headroom.as_mut().map_or(Ok(()), |headroom| headroom.check(self.search.footprint()))
    }

    /// Keeps the search's model, and says whether it did. In a partial order that is only kept acyclic,
    /// the model may have a false pair beside a path of true ones. Then it adds the clauses of those
    /// paths instead, and the search must go on.
    pub(super) fn accept_model(&mut self, assumptions: &[Lit]) -> Result<bool> {
        let values = self.variables.values(&self.search.model());
        let unchecked = self.relations.iter().filter(|enforced| enforced.is_unchecked());
        let lemmas: Vec<_> =
            unchecked.flat_map(|enforced| enforced.relation.shortcut_clauses(&values)).collect();
        if !lemmas.is_empty() {
            lemmas.iter().for_each(|clause| self.add_implied(clause));
            return Ok(false);
        }
        self.keep_model(values, assumptions).map(|()| true)
    }

    pub(super) fn keep_model(&mut self, values: Vec<bool>, assumptions: &[Lit]) -> Result<()> {
        self.is_current = assumptions.iter().all(|lit| lit.holds(&values))
            && self.verifier.satisfies(&self.clauses, &values)
            && self.relations.iter().all(|enforced| enforced.relation.violation(&values).is_none());
        if !self.is_current {
            let message = "internal error: the search's model is none";
            return Err(Error::new(ErrorKind::Answer, message, "please report it, with the input"));
        }
        self.model = Some(values);
        self.relations.iter_mut().for_each(Enforced::note_model);
        Ok(())
    }
}
