//! Runs one search in slices, with a check for a stop between them, and verifies the model.

use super::{Backend, Prepared, Selector};
use crate::base::error::{Error, ErrorKind, Monitor, Result};
use crate::base::literal::Lit;
use crate::base::outcome::{Budget, Halt, Outcome, Stop};
use crate::encode::proof::SearchProof;
use crate::formula::relation::Edge;
use crate::search::cdcl::{Step, Until};

impl Backend {
    /// Looks for a [model](Backend::model) in which the `assumptions` are true, or else for their
    /// [core](Backend::core). The time limit comes from `stop`, not from `budget`. Proof lines go
    /// to `proof` as they are derived.
    pub fn decide(
        &mut self,
        assumptions: &[Lit],
        budget: Budget,
        stop: &Stop<'_>,
        proof: Option<&mut SearchProof<'_>>,
    ) -> Result<Outcome<()>> {
        let until = self.end_of(budget);
        match self.prepare(stop) {
            Ok(mut prepared) => {
                prepared.0.assume(assumptions, None);
                prepared.search_until(until, stop, proof)
            }
            Err(halt) => halt.into_outcome(),
        }
    }

    /// The last model that was verified, indexed by variable.
    pub fn model(&self) -> &[bool] {
        self.verifier.values()
    }

    /// After an unsatisfiable search: assumptions that cannot all hold, without the selector.
    pub fn core(&self) -> Vec<Lit> {
        self.variables.export_visible(self.search.core()).collect()
    }

    /// After an unsatisfiable search: whether the formula is unsatisfiable even without assumptions
    /// and selector.
    pub fn is_refuted(&self) -> bool {
        self.search.core().is_empty()
    }

    /// Replaces the assumptions.
    pub fn assume(&mut self, assumptions: &[Lit], selector: Option<Selector>) {
        assumptions.clone_into(&mut self.assumptions);
        let own = assumptions.iter().map(|&lit| self.variables.import(lit, &mut self.search));
        let own = own.chain(selector.map(|Selector(lit)| lit)).collect();
        self.search.assume(own);
    }

    /// The counts at which a search that starts now has spent the `budget`.
    pub fn end_of(&self, budget: Budget) -> Until {
        self.search.after(budget)
    }

    fn write_steps(&mut self, proof: &mut SearchProof<'_>) -> std::io::Result<()> {
        let Backend { search, variables, tours, .. } = self;
        let export =
            |clause: &[Lit]| Vec::from_iter(clause.iter().map(|&lit| variables.export(lit)));
        search.proof.drain(|step| match step {
            Step::Add(clause) => proof.step(&export(clause), false),
            Step::Delete(clause) => proof.step(&export(clause), true),
            Step::Cut(mut supports) => {
                let direction = tours.directions[supports[0].ends[0] as usize];
                for Edge { ends, lit } in &mut supports {
                    let element = |end: u32| tours.supports.vertices.get(end as usize).copied();
                    *ends = ends.map(|end| element(end).unwrap_or(u32::MAX));
                    *lit = variables.export(*lit);
                }
                proof.derive_cut(direction, &supports)
            }
        })
    }

    fn export_learned(&mut self, monitor: &dyn Monitor) {
        if self.search.exported.len() == 0 {
            return;
        }
        for clause in std::mem::take(&mut self.search.exported).iter() {
            let given: Vec<Lit> = self.variables.export_visible(clause).collect();
            if given.len() == clause.len() {
                monitor.learned(&given);
            }
        }
    }

    /// Fails if the search must stop, or if memory is short.
    pub(super) fn check(&self, stop: &Stop<'_>) -> Result<(), Halt> {
        self.check_memory(stop)?;
        if self.search.is_full() { Err(Halt::Stopped("too many clauses")) } else { stop.check() }
    }

    pub(super) fn check_memory(&self, stop: &Stop<'_>) -> Result<()> {
        stop.memory_guard.map_or(Ok(()), |guard| guard(self.search.footprint()))
    }
}

impl Prepared<'_> {
    /// Like `decide`, but keeps the current assumptions, and searches until the counts reach
    /// `until`.
    pub fn search_until(
        &mut self,
        until: Until,
        stop: &Stop<'_>,
        mut proof: Option<&mut SearchProof<'_>>,
    ) -> Result<Outcome<()>> {
        let mut rephasing = self.0.start_rephasing();
        loop {
            if let Err(halt) =
                self.0.check(stop).and_then(|()| self.0.rephase(&mut rephasing, stop))
            {
                return halt.into_outcome();
            }
            if self.0.search.should_try_lucky() {
                self.0.search.try_lucky(&self.0.variables.in_callers_order(), stop);
            }
            let verdict = self.0.search.run(until, stop);
            self.0.export_learned(stop.monitor);
            if let Some(proof) = &mut proof {
                self.0.write_steps(proof)?;
            }
            match verdict {
                Some(true) => {
                    return self
                        .accept_model(stop)
                        .map(Outcome::Satisfiable)
                        .or_else(Halt::into_outcome);
                }
                Some(false) => return Ok(Outcome::Unsatisfiable),
                None if self.0.search.has_reached(until) => {
                    return Ok(Outcome::Unknown("budget spent".into()));
                }
                None => stop
                    .monitor
                    .progress(format_args!("searching: {} conflicts", self.0.search.conflicts())),
            }
        }
    }

    /// Verifies the search's model, which then becomes [the backend's](Backend::model).
    pub fn accept_model(&mut self, stop: &Stop<'_>) -> Result<(), Halt> {
        self.0.verifier.cover(self.0.variables.highest());
        let changes = self.0.search.update_model();
        for lit in self.0.variables.export_visible(&changes) {
            self.0.verifier.set(lit);
        }
        for lit in self.0.loops.released_values(self.0.verifier.values()) {
            self.0.verifier.set(lit);
        }
        let is_model = self.0.verifier.respects(|place| &self.0.relations[place].relation, stop)?
            && self.0.verifier.satisfies(&self.0.clauses, stop)?
            && self.0.at_mosts.iter().all(|at_most| at_most.holds(self.0.model()))
            && self.0.assumptions.iter().all(|lit| lit.holds(self.0.model()));
        if is_model { Ok(()) } else { Err(no_model().into()) }
    }
}

pub(crate) fn no_model() -> Error {
    let message = "internal error: the search's model does not satisfy the problem";
    Error::new(ErrorKind::Answer, message, "please report it, with the input")
}
