//! Takes an input through the pipeline, and so decides what the filter will write.

use std::cell::RefCell;
use std::io::Write;

use super::source::{Rest, Source};
use super::{Filter, Formula};
use crate::base::error::{Monitor, Result};
use crate::base::literal::{Clauses, Var};
use crate::base::options::Options;
use crate::base::outcome::{Halt, Outcome, Stop};
use crate::encode::encoding::{Encoding, Sink};
use crate::encode::stats::Presolved;
use crate::encode::writer::ClauseWriter;
use crate::formula::problem::Problem;
use crate::pipeline::steps::Steps;
use crate::pipeline::{Conclusion, Pipeline};
use crate::search::found::Found;

impl<'a> Filter<'a> {
    pub(super) fn plan(
        Source { mut comments, problem: input, rest }: Source<'a>,
        options: &Options,
        mut proof: Option<&mut dyn Write>,
        monitor: &'a dyn Monitor,
    ) -> Result<Self> {
        let steps = Steps::of_filter(&input, options, proof.is_some())?;
        let stop = Stop::after(None, monitor).paced_by(&options.thresholds);
        let mut pipeline = Pipeline::new(&input, &steps, &stop);
        pipeline.proof = proof.as_mut().map(|proof| proof as &mut dyn Write);
        let conclusion = pipeline.run(&Stop::never()).map_err(Halt::into_error)?;

        let Pipeline { analysis, mut stats, .. } = pipeline;
        let origin = analysis.original.origin.clone();
        let mut reserved = input.highest_frozen(options);
        let (mut problem, encoding, needs_repair) = match conclusion {
            Conclusion::Searched(outcome) => {
                let verdict = stats.presolved.expect("only presolving searches");
                writeln!(comments.above, "c transpre has decided this formula: it is {verdict}")?;
                let problem = decided_formula(analysis.problem(), outcome);
                let encoding = Encoding::empty(problem.relations.len(), &problem.numbering);
                (problem, encoding, false)
            }
            Conclusion::Encoded(encoding) => {
                if proof.is_some() && analysis.inference().is_some() {
                    // A solver's new variables must not clash with those that only the input has.
                    reserved = reserved.max(Some(outside(&input, Var(input.numbering.inside))));
                }
                let needs_repair = analysis.needs_repair();
                (analysis.into_problem().unwrap_or(input), encoding, needs_repair)
            }
        };
        let highest_used = problem.clauses.items().iter().map(|lit| lit.var()).max();
        let is_lacking = reserved > highest_used.map(|var| outside(&problem, var));
        let is_copy =
            matches!(rest, Rest::Streamed(..)) || stats.presolved == Some(Presolved::Unchanged);
        if is_copy || !is_lacking {
            reserved = None;
        }
        stats.count_output(&problem, encoding.size());
        stats.output_clauses += u64::from(reserved.is_some());
        if let Some(proof) = proof {
            let mut out = ClauseWriter::new(proof);
            if stats.presolved == Some(Presolved::Unsatisfiable) {
                let contradiction = Clauses::contradiction(problem.numbering.inside);
                contradiction.iter().try_for_each(|clause| out.clause(clause))?;
            }
            reserved.map_or(Ok(()), |var| out.clause(&var.tautology()))?;
            out.flush()?;
        }
        let (form, relations) = (problem.form, std::mem::take(&mut problem.relations));
        let formula = RefCell::new(match rest {
            Rest::Streamed(body, clauses) => {
                stats.recount(problem.numbering.declared, clauses);
                Formula::Streamed(body)
            }
            Rest::Loaded(requests) => Formula::Loaded { problem, requests, reserved },
        });
        Ok(Filter {
            comments,
            form,
            formula,
            relations,
            origin,
            needs_repair,
            encoding,
            stats,
            monitor,
        })
    }
}

/// The number that a variable of a `problem` has in the file.
fn outside(problem: &Problem, var: Var) -> Var {
    problem.numbering.outside(var.positive()).var()
}

/// The formula that says what the search has decided: the soft clauses of `problem`, and either the
/// unit clauses of a model or a contradiction.
fn decided_formula(problem: &Problem, outcome: Outcome<Found>) -> Problem {
    let mut formula = problem.without_hard_clauses();
    if let Outcome::Satisfiable(Found { model, .. }) = outcome {
        for var in (1..=problem.numbering.inside).map(Var) {
            formula.add_hard_clause(&[var.lit(model.values[var.index()])]);
        }
    } else {
        formula.add_contradiction();
    }
    formula
}
