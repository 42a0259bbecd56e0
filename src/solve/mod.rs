//! Chooses among the decision procedures, for a whole problem.
//!
//! Every engine ends in [`Model::verified`], so a satisfiable verdict never rests on an engine.

mod embedded;
#[cfg(test)]
mod tests;

use std::io::Write;

use crate::answer::{Model, Verdict, external};
use crate::error::{Error, ErrorKind, Monitor, Result};
use crate::filter::Analysis;
use crate::options::{Engine, SolveOptions};
use crate::outcome::{Outcome, Stop};
use crate::problem::{Form, Problem};
use crate::stats::Stats;

impl Problem {
    /// Decides whether the problem has a transitive model.
    ///
    /// # Errors
    ///
    /// If the problem or its encoding is past a limit, if an outside solver fails or errs, or if
    /// the problem is WCNF.
    pub fn solve(&self, options: &SolveOptions, monitor: &dyn Monitor) -> Result<(Verdict, Stats)> {
        self.decide(options, None, monitor)
    }

    /// As [`Problem::solve`], and writes a DRAT proof of an unsatisfiable verdict. The proof holds
    /// against the filter's output under the same options, with `Sparse` in place of `Auto`.
    ///
    /// # Errors
    ///
    /// As [`Problem::solve`]; if `proof` fails; or unless the options choose the CDCL engine,
    /// without `reduce` and `infer`.
    pub fn solve_with_proof(
        &self,
        options: &SolveOptions,
        mut proof: impl Write,
        monitor: &dyn Monitor,
    ) -> Result<(Verdict, Stats)> {
        let SolveOptions { encoding, solver, engine, .. } = options;
        if *engine != Engine::Cdcl || !solver.is_empty() || encoding.reduce || encoding.infer {
            let message =
                "only the embedded CDCL solver writes a proof, and only of the plain encoding";
            return Err(Error::new(
                ErrorKind::Usage,
                message,
                "use --proof without --solver, --engine bdd, --reduce and --infer",
            ));
        }
        self.check_is_dimacs("a proof")?;
        self.decide(options, Some(&mut proof), monitor)
    }

    fn decide(
        &self,
        options: &SolveOptions,
        proof: Option<&mut dyn Write>,
        monitor: &dyn Monitor,
    ) -> Result<(Verdict, Stats)> {
        if self.form != Form::Cnf {
            let hint = "pipe it into a MaxSAT solver: `transpre f.wcnf | SOLVER | transpre check f.wcnf`; \
                for one that wants a file, `transpre f.wcnf -o out.wcnf && rc2.py -vv out.wcnf`";
            return Err(Error::new(
                ErrorKind::Usage,
                "this is WCNF, and `solve` does not optimise",
                hint,
            ));
        }
        crate::input::limits::check_model(self.numbering.declared)?;
        let stop = Stop::after(options.time_limit, monitor);
        let is_piped = !options.solver.is_empty();
        let mut flags = if is_piped {
            self.filter_options(&options.encoding)
        } else {
            options.encoding.clone()
        };
        flags.infers_orders = options.engine != Engine::Bdd;
        let analysis = Analysis::new(self, &flags, monitor);
        let outside = match &options.solver[..] {
            [] => None,
            command => external::solve(command, &analysis, &options.encoding, &stop)?,
        };
        let (outcome, stats) = match (outside, options.engine) {
            (Some((outcome, stats)), _) => {
                (outcome.map(|claim| self.complete(&claim.values)), stats)
            }
            (None, Engine::Cdcl) => embedded::solve(&analysis, &options.encoding, proof, &stop)?,
            #[cfg(feature = "bdd")]
            (None, Engine::Bdd) => crate::bdd::solve(&analysis, options, &stop)?,
            #[cfg(not(feature = "bdd"))]
            (None, Engine::Bdd) => {
                return Err(Error::new(
                    ErrorKind::Usage,
                    "this build has no BDD engine",
                    "build with the cargo feature `bdd`",
                ));
            }
        };
        Ok((self.verdict(outcome, &analysis)?, stats))
    }

    fn verdict(&self, outcome: Outcome, analysis: &Analysis<'_>) -> Result<Verdict> {
        Ok(match outcome {
            Outcome::Satisfiable(values) => {
                Verdict::Satisfiable(Model::verified(values, self, analysis)?)
            }
            Outcome::Unsatisfiable => Verdict::Unsatisfiable,
            Outcome::Unknown(reason) => Verdict::Unknown(reason),
        })
    }
}
