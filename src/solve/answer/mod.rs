//! Outside solvers, what they print, and checking a model.

pub(crate) mod external;
mod model;
mod process;
mod read;
mod scratch;
#[cfg(test)]
mod tests;

use std::io::{self, Read};

pub use model::Model;

use crate::base::error::{Error, ErrorKind, Monitor, Result};
use crate::base::options::Options;
use crate::base::outcome::Outcome;
use crate::encode::analysis::Analysis;
use crate::formula::problem::Problem;
use crate::pipeline::{self, steps::Steps};
use crate::read::input::limits;
use crate::search::found::Found;

/// Whether a problem has a transitive model.
#[derive(Clone, Debug)]
pub enum Verdict {
    /// There is a model, and this one has been verified.
    Satisfiable(Model),
    /// There is no model.
    Unsatisfiable,
    /// The search ended without a verdict, for this reason.
    Unknown(String),
}

impl Outcome<Model> {
    pub(crate) fn into_verdict(self) -> Verdict {
        match self {
            Outcome::Satisfiable(model) => Verdict::Satisfiable(model),
            Outcome::Unsatisfiable => Verdict::Unsatisfiable,
            Outcome::Unknown(reason) => Verdict::Unknown(reason),
        }
    }
}

impl Problem {
    /// Verifies a solver's answer to the filter's output under the same `options`. An
    /// unsatisfiable answer is passed on unchecked, and the verdict is never unknown.
    ///
    /// # Errors
    ///
    /// Returns [`ErrorKind::Answer`] if the answer is unreadable or unknown, or if its model has a
    /// false clause or breaks a relation. The cost that a MaxSAT solver gives is checked too.
    pub fn check(
        &self,
        answer: impl Read,
        options: &Options,
        monitor: &dyn Monitor,
    ) -> Result<Verdict> {
        limits::check_model(self.numbering.declared)?;
        let steps = Steps::of_filter(self, options, false)?;
        // `--infer` shows the relations that it finds, so it cannot wait until a model needs it.
        if options.infer && self.origin.is_none() {
            let analysis = pipeline::analyse(self, &steps, monitor)?;
            return check(answer, &analysis, analysis.problem(), monitor);
        }
        let mut answer = Recording { source: answer, seen: Vec::new() };
        let flaw = match check(&mut answer, &Analysis::new(self, options), self, monitor) {
            Err(error) if error.kind() == ErrorKind::Answer => error,
            verdict => return verdict,
        };
        // The congruences of SMT-LIB may be past the limit, and then the filter had no output.
        let analysis = pipeline::analyse(self, &steps, monitor).map_err(|_| flaw)?;
        let again = answer.seen.as_slice().chain(answer.source);
        check(again, &analysis, &analysis.original, monitor)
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
}

fn check(
    answer: impl Read,
    analysis: &Analysis<'_>,
    shown: &Problem,
    monitor: &dyn Monitor,
) -> Result<Verdict> {
    monitor.progress(format_args!("waiting for the answer"));
    match read::read(answer, analysis.problem())? {
        Outcome::Unknown(_) => {
            Err(Error::new(ErrorKind::Answer, "the answer is UNKNOWN", "give the solver more time"))
        }
        outcome => {
            Ok(outcome.try_map(|claim| certify_claim(&claim, analysis, shown))?.into_verdict())
        }
    }
}

/// Verifies an outside solver's model. An ambiguous line is read as bits, unless only its reading as
/// literals is a model of the claimed cost.
pub(crate) fn certify_claim(
    claim: &read::Claim,
    analysis: &Analysis<'_>,
    shown: &Problem,
) -> Result<Model> {
    let certified = |values: &[Option<bool>]| {
        let model = analysis.certify(analysis.original.complete(values))?;
        Model::new(Found { model, lower_bound: None }, shown).with_claim(claim)
    };
    let has_claimed_cost = |model: &Model| claim.cost.is_none() || claim.cost == model.cost();
    let first_reading = certified(&claim.values);
    match &claim.as_literals {
        Some(values) if !first_reading.as_ref().is_ok_and(has_claimed_cost) => {
            certified(values).ok().filter(has_claimed_cost).map_or(first_reading, Ok)
        }
        _ => first_reading,
    }
}

/// Keeps what is read, so that it can be read again.
struct Recording<R> {
    source: R,
    seen: Vec<u8>,
}

impl<R: Read> Read for Recording<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.source.read(buffer)?;
        self.seen.extend_from_slice(&buffer[..count]);
        Ok(count)
    }
}
