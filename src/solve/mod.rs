//! The decision procedures, and checking a model.
//!
//! Every engine ends in [`Model::verified`], so a satisfiable verdict never rests on an engine.

mod answer;
#[cfg(feature = "bdd")]
mod bdd;
mod cdcl;
mod external;
mod model;
mod options;
mod process;
#[cfg(test)]
mod tests;

use std::io::{Read, Write};
use std::time::Instant;

pub use model::Model;
pub use options::{BddStrategy, Engine, SolveOptions};

use crate::error::{Error, ErrorKind, Monitor, Result};
use crate::filter::Analysis;
use crate::input::limits;
use crate::options::Options;
use crate::problem::{Form, Problem};
use crate::stats::Stats;

/// Whether a problem has a transitive model.
#[derive(Clone, Debug)]
pub enum Verdict {
    /// It has, and this one is verified.
    Satisfiable(Model),
    /// It has none.
    Unsatisfiable,
    /// The search ended first, for this reason.
    Unknown(String),
}

/// An engine's word, not yet verified. A model is indexed by variable.
enum Outcome<M = Vec<bool>> {
    Satisfiable(M),
    Unsatisfiable,
    Unknown(String),
}

impl<M> Outcome<M> {
    fn map<N>(self, convert: impl FnOnce(M) -> N) -> Outcome<N> {
        match self {
            Outcome::Satisfiable(model) => Outcome::Satisfiable(convert(model)),
            Outcome::Unsatisfiable => Outcome::Unsatisfiable,
            Outcome::Unknown(reason) => Outcome::Unknown(reason),
        }
    }
}

/// Says when a search must end.
struct Stop<'a> {
    monitor: &'a dyn Monitor,
    deadline: Option<Instant>,
}

impl Stop<'_> {
    fn reason(&self) -> Option<&'static str> {
        if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            Some("time limit reached")
        } else {
            self.monitor.should_stop().then_some("interrupted")
        }
    }
}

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
        if self.origin.is_some() {
            let hint = "run `transpre translate`, and solve and filter what that prints";
            return Err(Error::new(
                ErrorKind::Usage,
                "a proof is of a DIMACS file, not of SMT-LIB",
                hint,
            ));
        }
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
        self.check_model_size()?;
        let stop = Stop {
            monitor,
            deadline: options.time_limit.and_then(|limit| Instant::now().checked_add(limit)),
        };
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
            (None, Engine::Cdcl) => cdcl::solve(&analysis, &options.encoding, proof, &stop)?,
            #[cfg(feature = "bdd")]
            (None, Engine::Bdd) => bdd::solve(&analysis, options, &stop)?,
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

    /// Verifies a solver's answer to the filter's output under the same `options`. An
    /// unsatisfiable answer is passed on unchecked, and the verdict is never unknown.
    ///
    /// # Errors
    ///
    /// Of the kind [`ErrorKind::Answer`] if the answer is unreadable or unknown, or if its model
    /// has a false clause or breaks a relation. The cost that a MaxSAT solver gives is checked too.
    pub fn check(
        &self,
        answer: impl Read,
        options: &Options,
        monitor: &dyn Monitor,
    ) -> Result<Verdict> {
        self.check_model_size()?;
        let analysis = Analysis::new(self, &self.filter_options(options), monitor);
        monitor.progress(format_args!("waiting for the answer"));
        match answer::read(answer, analysis.problem())? {
            Outcome::Unknown(_) => Err(Error::new(
                ErrorKind::Answer,
                "the answer is UNKNOWN",
                "give the solver more time",
            )),
            Outcome::Unsatisfiable => Ok(Verdict::Unsatisfiable),
            Outcome::Satisfiable(claim) => {
                let model = Model::verified(self.complete(&claim.values), self, &analysis)?;
                model.with_claim(&claim).map(Verdict::Satisfiable)
            }
        }
    }

    fn check_model_size(&self) -> Result<()> {
        let declared = self.numbering.declared;
        if declared > limits::MODEL_VARIABLES {
            let hint = "number the variables without gaps, or use the filter";
            let what = format!("a model of {declared} variables");
            return Err(Error::exceeded(&what, limits::MODEL_VARIABLES, hint));
        }
        Ok(())
    }

    /// Solvers leave out variables that no clause has. An edge gets its value from the others,
    /// and any other variable is false.
    fn complete(&self, given: &[Option<bool>]) -> Vec<bool> {
        let mut values: Vec<bool> = given.iter().map(|&value| value == Some(true)).collect();
        for relation in &self.relations {
            let (relied, missing): (Vec<_>, Vec<_>) = relation.edges().partition(|edge| {
                edge.lit.is_constant() || given[edge.lit.var().index()].is_some()
            });
            relation.universe().conform(&relied, &missing, &mut values);
        }
        values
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
