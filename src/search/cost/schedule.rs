//! Gives the parts of a problem turns, and combines their models and bounds.
//!
//! Each turn is proportional to the size of the part. So an easy part is finished in its first
//! turn, and a hard part does not keep the others waiting.

use std::collections::VecDeque;

use super::buckets;
use super::optimiser::Optimiser;
use super::parts::Part;
use super::{Best, Limits, OnModel};
use crate::base::error::Result;
use crate::base::literal::Var;
use crate::base::options::Options;
use crate::base::outcome::{Halt, Stop};
use crate::encode::stats::{Counts, add_counts};
use crate::formula::implications::Substitution;
use crate::search::backend::Backend;

/// The work of one turn: a base, plus some for each variable of the part.
const WORK_PER_TURN: u64 = 10_000_000;
const WORK_PER_VARIABLE: u64 = 10_000;

/// A part that is not solved yet.
struct Open {
    optimiser: Optimiser,
    variables: Vec<Var>,
}

pub(super) struct Schedule<'a> {
    /// The best model and the lower bound of the whole problem.
    best: Best,
    /// Gives values to the variables that simplification removed.
    substitution: Substitution,
    options: Options,
    limits: Limits<'a>,
    on_model: OnModel<'a>,
    reported_cost: u128,
    /// The last model that was reported. It is the answer, even if simplification has since changed
    /// the model at equal cost.
    reported_values: Vec<bool>,
    /// The size of the problem. Reporting a model takes a pass over the problem, so this much work
    /// must pass between two reports.
    size: u64,
    unreported_work: u64,
    /// The counts of the searches in all parts.
    pub counts: Counts,
}

impl<'a> Schedule<'a> {
    /// Starts from the first model, and reports it.
    pub fn start(
        best: Best,
        size: u64,
        options: Options,
        limits: Limits<'a>,
        on_model: OnModel<'a>,
    ) -> Result<Self> {
        let counts = Counts::default();
        let mut schedule = Schedule {
            best,
            substitution: Substitution::identity(0),
            options,
            limits,
            on_model,
            reported_cost: u128::MAX,
            reported_values: Vec::new(),
            size,
            unreported_work: 0,
            counts,
        };
        schedule.report()?;
        Ok(schedule)
    }

    pub fn values(&self) -> &[bool] {
        &self.best.values
    }

    pub fn stop(&self) -> &'a Stop<'a> {
        self.limits.stop
    }

    /// Continues from a model of the simplified problem.
    pub fn restart(&mut self, best: Best, substitution: Substitution) {
        (self.best, self.substitution) = (best, substitution);
    }

    /// Works until all `parts` are solved. A part may come with a backend that already has it
    /// loaded.
    pub fn run(
        &mut self,
        parts: impl Iterator<Item = (Part, Option<Backend>)>,
    ) -> Result<(), Halt> {
        let mut queue = VecDeque::new();
        let progress = self.run_queue(parts, &mut queue);
        for open in &queue {
            open.optimiser.add_counts(&mut self.counts);
        }
        progress
    }

    fn run_queue(
        &mut self,
        mut parts: impl Iterator<Item = (Part, Option<Backend>)>,
        queue: &mut VecDeque<Open>,
    ) -> Result<(), Halt> {
        loop {
            if let Some((mut part, backend)) = parts.next() {
                let variables = std::mem::take(&mut part.variables);
                let values = variables.iter().map(|var| self.best.values[var.index()]).collect();
                let first = Best::new(&part.problem, values);
                if let Some(optimum) =
                    buckets::optimum(&part.problem, &self.options, self.limits.stop)?
                {
                    self.take(&optimum, &variables, [first.lower, first.cost]);
                    self.note_work(part.problem.size() as u64)?;
                    continue;
                }
                let optimiser =
                    Optimiser::new(part, first, backend, &self.options, self.limits.stop)?;
                queue.push_front(Open { optimiser, variables });
            }
            let Some(open) = queue.front_mut() else { return Ok(()) };
            self.give_turn(open)?;
            if open.optimiser.best.is_optimal() {
                open.optimiser.add_counts(&mut self.counts);
                queue.pop_front();
            } else {
                queue.rotate_left(1);
            }
        }
    }

    fn give_turn(&mut self, Open { optimiser, variables }: &mut Open) -> Result<(), Halt> {
        let last_work =
            optimiser.work() + WORK_PER_TURN + WORK_PER_VARIABLE * variables.len() as u64;
        while !optimiser.best.is_optimal() && optimiser.work() < last_work {
            let (work, cost, lower) = (optimiser.work(), optimiser.best.cost, optimiser.best.lower);
            let progress = optimiser.step(&mut self.limits);
            self.take(&optimiser.best, variables, [lower, cost]);
            progress?;
            self.note_work(optimiser.work() - work)?;
        }
        Ok(())
    }

    /// Copies a part's progress into the whole. The last argument has the part's bounds before its
    /// turn.
    fn take(&mut self, part: &Best, variables: &[Var], [old_lower, old_cost]: [u128; 2]) {
        self.best.lower += part.lower - old_lower;
        if part.cost < old_cost {
            self.best.cost -= old_cost - part.cost;
            for (var, &value) in variables.iter().zip(&part.values) {
                self.best.values[var.index()] = value;
            }
        }
    }

    fn note_work(&mut self, work: u64) -> Result<()> {
        self.limits.spend_work(work);
        add_counts(&mut self.counts, &[("work", work)]);
        self.unreported_work += work;
        if self.unreported_work >= self.size { self.report() } else { Ok(()) }
    }

    fn report(&mut self) -> Result<()> {
        let (&Best { lower, cost, .. }, monitor) = (&self.best, self.limits.stop.monitor);
        monitor.progress(format_args!("optimising: the least cost is between {lower} and {cost}"));
        if cost < self.reported_cost {
            (self.reported_cost, self.unreported_work) = (cost, 0);
            self.substitution.extend(&mut self.best.values);
            self.reported_values.clone_from(&self.best.values);
            (self.on_model)(&self.best)?;
            monitor.improved(cost);
        }
        Ok(())
    }

    /// Reports the best model if it has not been reported yet, and returns it.
    pub fn finish(mut self) -> Result<Best> {
        self.report()?;
        Ok(Best { values: self.reported_values, ..self.best })
    }
}
