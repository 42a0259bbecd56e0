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
use crate::read::input::limits;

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

impl Verdict {
    pub(crate) fn of<M>(
        outcome: Outcome<M>,
        verify: impl FnOnce(M) -> Result<Model>,
    ) -> Result<Self> {
        Ok(match outcome {
            Outcome::Satisfiable(model) => Verdict::Satisfiable(verify(model)?),
            Outcome::Unsatisfiable => Verdict::Unsatisfiable,
            Outcome::Unknown(reason) => Verdict::Unknown(reason),
        })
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
        // `--infer` shows the relations that it finds, so it cannot wait until a model needs it.
        if options.infer && self.origin.is_none() {
            return self.check_after(&Analysis::new(self, options, monitor), answer, monitor);
        }
        let mut answer = Recording { source: answer, seen: Vec::new() };
        let unchanged = Analysis::new(self, &Options::default(), &());
        let flaw = match self.check_after(&unchanged, &mut answer, monitor) {
            Err(error) if error.kind() == ErrorKind::Answer => error,
            verdict => return verdict,
        };
        // The filter's output for SMT-LIB has all congruences, and so more variables.
        let whole = self.whole(options.max_clauses).map_err(|_| flaw)?;
        let analysis = Analysis::new(&whole, &self.filter_options(options), monitor);
        let again = answer.seen.as_slice().chain(answer.source);
        whole.check_after(&analysis.with_hidden_relations(), again, monitor)
    }

    fn check_after(
        &self,
        analysis: &Analysis<'_>,
        answer: impl Read,
        monitor: &dyn Monitor,
    ) -> Result<Verdict> {
        monitor.progress(format_args!("waiting for the answer"));
        match read::read(answer, analysis.problem())? {
            Outcome::Unknown(_) => Err(Error::new(
                ErrorKind::Answer,
                "the answer is UNKNOWN",
                "give the solver more time",
            )),
            outcome => Verdict::of(outcome, |claim| self.verify(&claim, analysis)),
        }
    }

    /// Verifies a solver's model. An ambiguous line is read as bits, unless only its reading as
    /// literals is a model of the claimed cost.
    pub(crate) fn verify(&self, claim: &read::Claim, analysis: &Analysis<'_>) -> Result<Model> {
        let verified = |values: &[Option<bool>]| {
            Model::new(analysis.certify(self.complete(values))?, None, analysis).with_claim(claim)
        };
        let has_claimed_cost = |model: &Model| claim.cost.is_none() || claim.cost == model.cost();
        let first_reading = verified(&claim.values);
        match &claim.as_literals {
            Some(values) if !first_reading.as_ref().is_ok_and(has_claimed_cost) => {
                verified(values).ok().filter(has_claimed_cost).map_or(first_reading, Ok)
            }
            _ => first_reading,
        }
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
