//! The steps that every command takes between reading a problem and giving its result:
//!
//! ```text
//! infer -> presolve -> reduce -> search to the end, or encode
//! ```
//!
//! [`steps`] says which of them the flags ask for, and [`Pipeline::run`] takes them in turn.
//! Its [`Analysis`] holds the clauses to keep, their relations, and the repair of a model.
//! `Problem::certify` then repairs and verifies every model, whoever found it.

mod presolve;
mod search;
pub(crate) mod steps;

use std::io::Write;

use crate::base::error::{Monitor, Result};
use crate::base::outcome::{Halt, Outcome, Stop};
use crate::encode::analysis::{Analysis, Plans, Rewrite};
use crate::encode::encoding::Encoding;
use crate::encode::proof;
use crate::encode::stats::{Presolved, Stats};
use crate::formula::problem::Problem;
use crate::search::found::Found;
use steps::{LastStep, Steps};

pub(crate) enum Conclusion {
    /// The embedded solver has ended.
    Searched(Outcome<Found>),
    /// The next solver gets the clauses that the analysis keeps, and then these.
    Encoded(Encoding),
}

/// Receives each model of WCNF that is cheaper than all earlier ones.
pub(crate) type OnFound<'a> = &'a mut dyn FnMut(Found, &Problem);

pub(crate) struct Pipeline<'a, 'r> {
    steps: &'a Steps,
    stop: &'r Stop<'r>,
    pub proof: Option<&'r mut dyn Write>,
    pub on_model: Option<OnFound<'r>>,
    pub analysis: Analysis<'a>,
    pub stats: Stats,
}

impl<'a, 'r> Pipeline<'a, 'r> {
    pub fn new(problem: &'a Problem, steps: &'a Steps, stop: &'r Stop<'r>) -> Self {
        Pipeline {
            steps,
            stop,
            proof: None,
            on_model: None,
            analysis: Analysis::new(problem, &steps.options),
            stats: Stats::of(problem, problem),
        }
    }

    /// Inference and reduction have a stop of their own, since the filter has no result without them.
    pub fn run(&mut self, analysis_stop: &Stop<'_>) -> Result<Conclusion, Halt> {
        let steps = self.steps;
        self.infer(analysis_stop)?;
        let mut answer = None;
        if let Some(presolve) = steps.presolve {
            answer = self.presolve(presolve)?;
            if self.stats.presolved == Some(Presolved::Unchanged) {
                return Ok(Conclusion::Encoded(self.empty_encoding()));
            }
            if !presolve.measures {
                if let Some(outcome) = answer {
                    return Ok(Conclusion::Searched(outcome));
                }
                if matches!(steps.last, LastStep::Encode(Rewrite::Never)) {
                    self.analysis.undo();
                }
            }
        }
        self.reduce(analysis_stop)?;
        Ok(match &steps.last {
            LastStep::Cdcl(given) => Conclusion::Searched(self.search(*given)?),
            #[cfg(feature = "bdd")]
            LastStep::Bdd(options) => Conclusion::Searched(self.search_with_bdds(options)?),
            LastStep::Encode(rule) => {
                let plans = self.plan()?;
                match answer {
                    Some(outcome) => Conclusion::Searched(outcome),
                    None => Conclusion::Encoded(self.encode(plans, *rule)?),
                }
            }
        })
    }

    /// The problem whose relations the user gets to see.
    pub fn shown(&self) -> &Problem {
        if self.steps.shows_inferred { self.analysis.problem() } else { &self.analysis.original }
    }

    fn infer(&mut self, stop: &Stop<'_>) -> Result<(), Halt> {
        let Some(look) = &self.steps.look else { return Ok(()) };
        self.report_analysis();
        self.analysis.explicit()?.infer(look, stop)?;
        if self.steps.explains {
            self.analysis.warn_of_miss(self.stop.monitor);
        }
        if self.steps.shows_inferred {
            self.stats.details.extend(self.analysis.inference_counts());
        }
        self.describe_relations();
        Ok(())
    }

    fn reduce(&mut self, stop: &Stop<'_>) -> Result<(), Halt> {
        if self.steps.reduces {
            self.report_analysis();
            self.analysis.explicit()?.reduce(stop)?;
            self.stats.details.extend(self.analysis.reduction_counts());
        }
        Ok(())
    }

    fn report_analysis(&self) {
        let clauses = self.analysis.original.clauses.len();
        self.stop.monitor.progress(format_args!("analysing {clauses} clauses"));
    }

    /// Lets the statistics describe the relations as they are now, with nothing added.
    fn describe_relations(&mut self) {
        let details = std::mem::take(&mut self.stats.details);
        let fresh = Stats::of(&self.analysis.original, self.shown());
        self.stats = Stats { details, presolved: self.stats.presolved, ..fresh };
    }

    fn empty_encoding(&mut self) -> Encoding {
        let Problem { relations, numbering, .. } = self.analysis.problem();
        let encoding = Encoding::empty(relations.len(), numbering);
        self.stats.add_encoding(&encoding);
        encoding
    }

    fn plan(&mut self) -> Result<Plans> {
        let elements = self.stats.elements;
        self.stop.monitor.progress(format_args!("planning the encoding of {elements} elements"));
        let plans = self.analysis.explicit()?.plans(&self.steps.options);
        self.describe_relations();
        self.stats.add_shares(plans.best().shares());
        Ok(plans)
    }

    fn encode(&mut self, plans: Plans, rule: Rewrite) -> Result<Encoding> {
        let lack_of_gain = self.analysis.lack_of_gain();
        let encoding = self.analysis.explicit()?.encode(plans, rule, self.proof.is_some())?;
        encoding.warn(&self.steps.options, self.stop.monitor);
        if let Some(proof) = &mut self.proof {
            proof::derive_output(&self.analysis, &encoding, proof)?;
        }
        let is_rewritten = self.analysis.needs_repair() || rule == Rewrite::Always;
        if self.steps.presolve.is_some() {
            let outcome = if is_rewritten { Presolved::Reduced } else { Presolved::Kept };
            self.stats.presolved = Some(outcome);
        }
        // The statistics of presolving describe the smallest encoding, written or not.
        if self.stats.presolved != Some(Presolved::Kept) {
            self.describe_relations();
            self.stats.add_encoding(&encoding);
        }
        self.stats.count_output(self.analysis.problem(), encoding.size());
        if let Some(message) = lack_of_gain
            && self.steps.explains
            && self.stats.output_clauses.saturating_mul(10) > 9 * self.stats.input_clauses
        {
            self.stop.monitor.warning(None, &message);
        }
        Ok(encoding)
    }
}

/// Takes only the steps on which the repair of a model depends.
pub(crate) fn analyse<'a>(
    problem: &'a Problem,
    steps: &'a Steps,
    monitor: &dyn Monitor,
) -> Result<Analysis<'a>> {
    let (stop, never) = (Stop::after(None, monitor), Stop::never());
    let mut pipeline = Pipeline::new(problem, steps, &stop);
    pipeline.infer(&never).and_then(|()| pipeline.reduce(&never)).map_err(Halt::into_error)?;
    Ok(pipeline.analysis)
}
