//! Chooses among the decision procedures, for a whole problem.

mod embedded;
#[cfg(test)]
mod stop_tests;
#[cfg(test)]
mod tests;

use std::ffi::OsString;
use std::io::Write;

use crate::base::error::{Error, ErrorKind, Monitor, Result};
use crate::base::options::{Engine, Inferring, Method, Options, SolveOptions};
use crate::base::outcome::{Halt, Stop};
use crate::encode::analysis::Analysis;
use crate::encode::proof;
use crate::encode::stats::Stats;
use crate::filter::presolve::{Choice, Presolver};
use crate::formula::problem::{Form, Problem};
use crate::search::cost::Best;
use crate::search::job::Found;
use crate::solve::answer::{Model, Verdict, external};

impl Problem {
    /// Decides whether the problem has a transitive model. For WCNF it looks for the least cost,
    /// and gives the best model that it has when it ends: see [`Model::lower_bound`].
    ///
    /// # Errors
    ///
    /// If the problem or its encoding is past a limit, or if an outside solver fails or gives a
    /// wrong answer.
    pub fn solve(&self, options: &SolveOptions, monitor: &dyn Monitor) -> Result<(Verdict, Stats)> {
        self.solve_whole(options, None, monitor)
    }

    /// Like [`Problem::solve`], but for WCNF it also calls `on_model` with each improved model,
    /// after verifying it and before calling [`Monitor::improved`]. This lets another thread report
    /// the best model so far at any time.
    ///
    /// # Errors
    ///
    /// The same as for [`Problem::solve`].
    pub fn solve_anytime(
        &self,
        options: &SolveOptions,
        mut on_model: impl FnMut(Model),
        monitor: &dyn Monitor,
    ) -> Result<(Verdict, Stats)> {
        self.solve_whole(options, Some(&mut on_model), monitor)
    }

    /// Writes out the clauses that only the embedded solver can do without, if another needs them.
    fn solve_whole(
        &self,
        options: &SolveOptions,
        on_model: Option<&mut dyn FnMut(Model)>,
        monitor: &dyn Monitor,
    ) -> Result<(Verdict, Stats)> {
        if options.is_plain() || options.encoding.presolve && !options.solver.is_empty() {
            return self.decide(options, None, on_model, monitor);
        }
        self.whole(options.encoding.max_clauses)?.decide(options, None, on_model, monitor)
    }

    /// Like [`Problem::solve`], but also writes a DRAT proof of an unsatisfiable verdict. The proof
    /// holds against the filter's output under the same method, with `Sparse` in place of `Auto`,
    /// and without `reduce`, `infer` and `presolve`. For a problem without relations, that is the
    /// problem itself.
    ///
    /// # Errors
    ///
    /// The same as for [`Problem::solve`], or if `proof` cannot be written. It is also an error
    /// unless the problem is CNF and the options choose the embedded CDCL engine.
    pub fn solve_with_proof(
        &self,
        options: &SolveOptions,
        mut proof: impl Write,
        monitor: &dyn Monitor,
    ) -> Result<(Verdict, Stats)> {
        if options.engine != Engine::Cdcl || !options.solver.is_empty() {
            let hint = "leave out --solver and --engine bdd, or give --proof to the filter, and append the outside solver's proof";
            return Err(Error::new(
                ErrorKind::Usage,
                "only the embedded CDCL solver writes a proof",
                hint,
            ));
        }
        self.check_is_dimacs("a proof")?;
        proof::check_form(self.form)?;
        let mut options = options.clone();
        if options.encoding.needs_whole_formula() {
            options.encoding = options.encoding.proving()?;
        }
        self.decide(&options, Some(&mut proof), None, monitor)
    }

    fn decide(
        &self,
        options: &SolveOptions,
        proof: Option<&mut dyn Write>,
        mut on_model: Option<&mut dyn FnMut(Model)>,
        monitor: &dyn Monitor,
    ) -> Result<(Verdict, Stats)> {
        if self.form != Form::Cnf && options.engine == Engine::Bdd {
            let message = "WCNF cannot be solved with the BDD engine";
            return Err(Error::new(ErrorKind::Usage, message, "leave out --engine bdd"));
        }
        if options.encoding.presolve && options.engine == Engine::Bdd {
            let message = "presolving searches with the CDCL engine, and not with BDDs";
            return Err(Error::new(ErrorKind::Usage, message, "use --engine bdd with --infer"));
        }
        crate::read::input::limits::check_model(self.numbering.declared)?;
        let stop = Stop::after(options.time_limit, monitor).paced_by(&options.encoding.thresholds);
        let mut flags = options.encoding.clone();
        flags.infers_orders = options.engine != Engine::Bdd;
        if !options.solver.is_empty()
            && let Some(answer) = self.decide_outside(&options.solver, &flags, &stop)?
        {
            // A lower bound shows that presolving found the model, and not the outside solver.
            if let Verdict::Satisfiable(model) = &answer.0
                && let Some(cost) = model.lower_bound()
            {
                if let Some(on_model) = on_model {
                    on_model(model.clone());
                }
                monitor.improved(cost);
            }
            return Ok(answer);
        }
        // The solver that presolving was for is not installed, and an encoding needs all
        // congruences.
        if self.refiner().is_some() && flags.method != Method::Auto && proof.is_none() {
            let embedded = SolveOptions { solver: Vec::new(), ..options.clone() };
            return self.solve_whole(&embedded, on_model, monitor);
        }
        // With no solver to hand on to, presolving is a search without a limit.
        if std::mem::take(&mut flags.presolve) {
            (flags.infer, flags.inferring) = (true, Inferring::Quietly);
        }
        if options.is_plain() && !flags.infer && self.origin.is_none() {
            flags = flags.inferring_unasked();
            if proof.is_some() {
                flags = flags.proving()?;
            }
        }
        // Each cost that is reported must be that of a real model, which a reduced one is not.
        flags.reduce &= self.form == Form::Cnf;
        let analysis = match Analysis::stoppable(self, &flags, &stop) {
            Ok(analysis) => analysis,
            Err(halt) => return self.unanalysed(halt),
        };
        let verify = |Found { model, lower_bound }| Ok(Model::new(model, lower_bound, &analysis));
        let mut show = |best: &Best| match &mut on_model {
            Some(on_model) => verify(Found::of_best(best, &analysis)?).map(on_model),
            None => Ok(()),
        };
        let (outcome, stats) = match options.engine {
            Engine::Cdcl => embedded::solve(&analysis, &flags, proof, &mut show, &stop)?,
            #[cfg(feature = "bdd")]
            Engine::Bdd => {
                let (outcome, stats) = crate::search::bdd::solve(&analysis, options, &stop)?;
                (outcome.try_map(|values| Found::of_values(values, &analysis))?, stats)
            }
            #[cfg(not(feature = "bdd"))]
            Engine::Bdd => {
                let (message, hint) =
                    ("this build has no BDD engine", "build with the cargo feature `bdd`");
                return Err(Error::new(ErrorKind::Usage, message, hint));
            }
        };
        Ok((Verdict::of(outcome, verify)?, stats))
    }

    /// Runs an outside solver, unless presolving decides the problem. `None` if the solver is
    /// needed and not installed.
    fn decide_outside(
        &self,
        command: &[OsString],
        options: &Options,
        stop: &Stop<'_>,
    ) -> Result<Option<(Verdict, Stats)>> {
        let analysis = match Analysis::stoppable(self, &self.filter_options(options), stop) {
            Ok(analysis) => analysis,
            Err(halt) => return self.unanalysed(halt).map(Some),
        };
        let mut encoded = None;
        if options.presolve {
            let (choice, stats) =
                Presolver { analysis: &analysis, options, may_reduce: true, stop }.run(None)?;
            match choice {
                Choice::Model(Found { model, lower_bound }) => {
                    let model = Model::new(model, lower_bound, &analysis);
                    return Ok(Some((Verdict::Satisfiable(model), stats)));
                }
                Choice::Refuted => return Ok(Some((Verdict::Unsatisfiable, stats))),
                Choice::Undecided(..) if self.refiner().is_some() => {
                    // The outside solver needs the congruences that the search could do without.
                    let options = Options { presolve: false, ..options.clone() };
                    return self
                        .whole(options.max_clauses)?
                        .decide_outside(command, &options, stop);
                }
                Choice::Undecided(kept, encoding) => encoded = Some((kept, encoding, stats)),
            }
        }
        let answer = external::solve(command, &analysis, encoded, options, stop)?;
        let verified = |(outcome, stats)| {
            Ok((Verdict::of(outcome, |claim| self.verify(&claim, &analysis))?, stats))
        };
        answer.map(verified).transpose()
    }

    /// The answer of a run that ended during `--infer` or `--reduce`.
    fn unanalysed(&self, halt: Halt) -> Result<(Verdict, Stats)> {
        let stats = Stats::new(self.numbering.declared, self.clauses.len() as u64, &self.relations);
        match halt {
            Halt::Stopped(reason) => Ok((Verdict::Unknown(reason.into()), stats)),
            Halt::Failed(error) => Err(error),
        }
    }
}
