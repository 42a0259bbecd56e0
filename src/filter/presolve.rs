//! `--presolve`: gives the embedded solver a limited amount of work, and then chooses the formula
//! that will be fastest for the next solver.
//!
//! If other clauses use most pairs of a relation, no encoding can spare many triangles. The
//! embedded solver stores none, and so often decides such a formula before another has simplified
//! it.

use std::io::Write;

use crate::base::error::{ErrorKind, Result};
use crate::base::literal::{Clauses, Var};
use crate::base::options::{Effort, Method, Options};
use crate::base::outcome::{Footprint, Outcome, Stop};
use crate::encode::analysis::{Analysis, Kept};
use crate::encode::encoding::{Encoding, Plan, Sink};
use crate::encode::proof::SearchProof;
use crate::encode::stats::{Presolved, Stats};
use crate::encode::writer::ClauseWriter;
use crate::formula::problem::Problem;
use crate::read::input::Spool;
use crate::search::headroom::{self, Headroom};
use crate::search::job::{Found, Job};

/// How many times as much work the search gets under `--effort high`.
const HIGH_EFFORT_FACTOR: u64 = 50;
/// The new encoding must have at most this fraction of the clauses that it replaces. Fewer clauses
/// are not always better: the others are redundant, but can shorten a solver's proof.
const MAX_SIZE_FRACTION: f64 = 0.25;
/// The search starts only if there is this much memory for each variable, literal and pair. From
/// then on it watches its own growth.
const BYTES_PER_ITEM: usize = 128;

/// What is to be handed on.
pub(crate) enum Choice {
    /// A verified model of the original, which for WCNF is optimal.
    Model(Found),
    Refuted,
    Undecided(Kept, Encoding),
}

pub(crate) struct Presolver<'a> {
    pub analysis: &'a Analysis<'a>,
    pub options: &'a Options,
    /// Whether the output's models may need repair.
    pub may_reduce: bool,
    pub stop: &'a Stop<'a>,
}

impl Presolver<'_> {
    /// If the search refutes the formula, it writes its steps to `proof`.
    pub fn run(&self, proof: Option<&mut dyn Write>) -> Result<(Choice, Stats)> {
        let Presolver { analysis, options, .. } = *self;
        let (original, mut stats) = (analysis.original, analysis.stats(Kept::Inferred));
        // SMT-LIB is about equality even if the translation has found a way around the relation.
        if !analysis.has_inferred() && !original.has_relation() && original.origin.is_none() {
            let encoding = Encoding::empty(original.relations.len(), &original.numbering);
            stats.add_encoding(&encoding);
            stats.presolved = Some(Presolved::Unchanged);
            return Ok((Choice::Undecided(Kept::Original, encoding), stats));
        }
        let plan = analysis.plan(options);
        plan.check_method(options)?;
        let replaced = analysis.replaced_clauses();
        let budget = self.budget(replaced.max(plan.size().clauses));
        stats.details.push(("work_budget", budget));
        // The steps are needed only if they end in a refutation.
        let mut steps = proof.is_some().then(Spool::default);
        let choice = match self.search(budget, steps.as_mut(), &mut stats)? {
            Outcome::Satisfiable(found) if !analysis.has_frozen() => Choice::Model(found),
            Outcome::Unsatisfiable => Choice::Refuted,
            _ => return self.undecided(plan, replaced, stats),
        };
        let contradiction = Clauses::contradiction(original.numbering.inside);
        if let (Choice::Refuted, Some(steps), Some(mut proof)) = (&choice, steps, proof) {
            steps.copy_to(&mut proof)?;
            let mut out = ClauseWriter::new(proof);
            contradiction.iter().try_for_each(|clause| out.clause(clause))?;
            out.flush()?;
        }
        stats.add_shares(plan.shares());
        let (presolved, hard_clauses) = match choice {
            Choice::Model(_) => (Presolved::Satisfiable, original.numbering.inside.into()),
            _ => (Presolved::Unsatisfiable, contradiction.len() as u64),
        };
        stats.presolved = Some(presolved);
        stats.output_variables = stats.input_variables;
        stats.output_clauses = hard_clauses + original.soft_clauses().count() as u64;
        Ok((choice, stats))
    }

    /// The work that the search may spend, if the alternative is this many transitivity `clauses`.
    fn budget(&self, clauses: u64) -> u64 {
        let Options { thresholds, effort, max_clauses, .. } = self.options;
        let factor = if *effort == Effort::High { HIGH_EFFORT_FACTOR } else { 1 };
        let clauses = clauses.min(Options::default().max_clauses.max(*max_clauses));
        let share = thresholds.presolve_work_per_clause.saturating_mul(clauses);
        thresholds.presolve_base_work.saturating_add(share).saturating_mul(factor)
    }

    /// Searches the problem after inference, and adds the search's counts to `stats`. A model that
    /// is not known to be optimal counts as no answer, and so does a lack of memory.
    fn search(
        &self,
        max_work: u64,
        steps: Option<&mut Spool>,
        stats: &mut Stats,
    ) -> Result<Outcome<Found>> {
        let headroom = Headroom::default();
        // The margin is for the tables that the footprint leaves out.
        let guard = |Footprint { used, next_step }| {
            headroom.check(Footprint { used, next_step: next_step + used })
        };
        let stop = self.stop.guarded_by(&guard);
        let problem = self.analysis.problem();
        let options =
            Options { method: Method::Auto, effort: Effort::Normal, ..self.options.clone() };
        let job = Job {
            analysis: self.analysis,
            encoding: None,
            options: &options,
            max_work,
            stop: &stop,
        };
        let mut counts = Stats::new(0, 0, &problem.relations);
        let outcome =
            headroom::ensure(BYTES_PER_ITEM.saturating_mul(problem.size())).and_then(|()| {
                let start = |out| SearchProof::start(self.analysis, self.options, out, &());
                let proof = steps.map(|steps| start(steps as &mut dyn Write)).transpose()?;
                job.run(proof, &mut |_| Ok(()), &mut counts)
            });
        stats.details.extend(counts.details);
        let is_final = |found: &Found| found.lower_bound == found.model.cost;
        match outcome {
            Ok(Outcome::Satisfiable(found)) if !is_final(&found) => {
                Ok(Outcome::Unknown("not optimal".into()))
            }
            Err(error) if matches!(error.kind(), ErrorKind::Memory | ErrorKind::Limit) => {
                Ok(Outcome::Unknown(error.message().into()))
            }
            other => other,
        }
    }

    /// Chooses between the reduced `plan`, and the file's own clauses, of which inference has
    /// `replaced` some.
    fn undecided(&self, plan: Plan, replaced: u64, mut stats: Stats) -> Result<(Choice, Stats)> {
        let Presolver { analysis, options, stop, .. } = *self;
        let (original, monitor) = (analysis.original, stop.monitor);
        let exact = Plan::exact(&original.relations, options);
        let is_much_smaller = plan.size().clauses as f64
            <= MAX_SIZE_FRACTION * replaced.saturating_add(exact.size().clauses) as f64;
        let is_reduced = self.may_reduce
            && (original.origin.is_some()
                || !exact.is_possible(options)
                || is_much_smaller && plan.size().fits(options.max_clauses));
        let (presolved, kept, encoding) = if is_reduced {
            let encoding = analysis.encode_inferred(plan, options, monitor)?;
            stats.add_encoding(&encoding);
            (Presolved::Reduced, Kept::Inferred, encoding)
        } else {
            stats.add_shares(plan.shares());
            (Presolved::Kept, Kept::Original, exact.build(&original.numbering, options, monitor)?)
        };
        stats.presolved = Some(presolved);
        stats.output_variables = stats.input_variables + encoding.size().variables();
        stats.output_clauses = analysis.kept(kept).clauses.len() as u64 + encoding.size().clauses;
        Ok((Choice::Undecided(kept, encoding), stats))
    }
}

/// The formula that says what the search has decided: the soft clauses of `problem`, and either the
/// unit clauses of a `model` or a contradiction.
pub(super) fn decided_formula(problem: &Problem, model: Option<&[bool]>) -> Problem {
    let mut formula = problem.without_hard_clauses();
    match model {
        Some(values) => {
            for var in (1..=problem.numbering.inside).map(Var) {
                formula.add_hard_clause(&[var.lit(values[var.index()])]);
            }
        }
        None => formula.add_contradiction(),
    }
    formula
}
