//! `solve`: takes a problem through the pipeline, and gives an outside solver what is left.

#[cfg(test)]
mod stop_tests;
#[cfg(test)]
mod tests;

use std::io::Write;

use crate::base::error::{Monitor, Result};
use crate::base::options::SolveOptions;
use crate::base::outcome::{Outcome, Stop};
use crate::encode::stats::Stats;
use crate::formula::problem::Problem;
use crate::pipeline::steps::Steps;
use crate::pipeline::{Conclusion, Pipeline};
use crate::read::input::limits;
use crate::solve::answer::{Model, Verdict, certify_claim, external};

impl Problem {
    /// Decides whether the problem has a transitive model. For WCNF it looks for the least cost,
    /// and gives the best model that it has when it ends: see [`Model::lower_bound`].
    ///
    /// # Errors
    ///
    /// If the problem or its encoding is past a limit, or if an outside solver fails or gives a
    /// wrong answer.
    pub fn solve(&self, options: &SolveOptions, monitor: &dyn Monitor) -> Result<(Verdict, Stats)> {
        self.decide(options, None, None, monitor)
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
        self.decide(options, None, Some(&mut on_model), monitor)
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
        self.decide(options, Some(&mut proof), None, monitor)
    }

    fn decide(
        &self,
        options: &SolveOptions,
        proof: Option<&mut dyn Write>,
        mut on_model: Option<&mut dyn FnMut(Model)>,
        monitor: &dyn Monitor,
    ) -> Result<(Verdict, Stats)> {
        let is_outside = proof.is_none() && external::is_available(&options.solver, monitor);
        let steps = if is_outside {
            Steps::of_outside_solver(self, options)?
        } else {
            Steps::of_engine(self, options, proof.is_some())?
        };
        limits::check_model(self.numbering.declared)?;
        let stop = Stop::after(options.time_limit, monitor).paced_by(&steps.options.thresholds);
        let reports_each_model = on_model.is_some() && !is_outside;
        let mut report = |found, shown: &Problem| {
            if let Some(on_model) = &mut on_model {
                on_model(Model::new(found, shown));
            }
        };
        let mut pipeline = Pipeline::new(self, &steps, &stop);
        pipeline.proof = proof.map(|proof| proof as &mut dyn Write);
        if reports_each_model {
            pipeline.on_model = Some(&mut report);
        }
        let outcome = match pipeline.run(&stop) {
            Ok(Conclusion::Searched(outcome)) => {
                outcome.map(|found| Model::new(found, pipeline.shown()))
            }
            Ok(Conclusion::Encoded(encoding)) => {
                let analysis = &pipeline.analysis;
                external::solve(&options.solver, analysis.problem(), &encoding, &stop)?
                    .try_map(|claim| certify_claim(&claim, analysis, pipeline.shown()))?
            }
            Err(halt) => halt.into_outcome()?,
        };
        let stats = pipeline.stats;
        // An outside solver's model has no lower bound, so this one is the optimum of presolving.
        if let Outcome::Satisfiable(model) = &outcome
            && let Some(cost) = model.lower_bound()
            && is_outside
        {
            if let Some(on_model) = on_model {
                on_model(model.clone());
            }
            monitor.improved(cost);
        }
        Ok((outcome.into_verdict(), stats))
    }
}
