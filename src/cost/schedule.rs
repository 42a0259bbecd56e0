//! Gives the parts of a problem turns, and puts their models and bounds together.
//!
//! Each part gets work in proportion to its size, so an easy one is done in its first turn, and a hard
//! one keeps no other waiting.

use std::collections::VecDeque;

use super::optimiser::Optimiser;
use super::parts::Part;
use super::{Best, Limits, OnModel};
use crate::backend::Backend;
use crate::error::Result;
use crate::literal::Var;
use crate::options::Options;
use crate::outcome::Halt;
use crate::stats::Counts;

/// The work of a turn, and more for each variable of the part.
const WORK_A_TURN: u64 = 10_000_000;
const WORK_A_VARIABLE: u64 = 10_000;

/// A part that is not solved yet.
struct Open {
    optimiser: Optimiser,
    variables: Vec<Var>,
}

pub(super) struct Schedule<'a> {
    /// Of the whole problem.
    best: Best,
    options: Options,
    limits: Limits<'a>,
    on_model: OnModel<'a>,
    reported_cost: u128,
    /// Showing a model takes a pass over the whole problem, so as much work must go by before the next.
    size: u64,
    unreported_work: u64,
    /// Those of the solvers of all parts.
    pub counts: Counts,
}

impl<'a> Schedule<'a> {
    /// Shows the first model.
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
            options,
            limits,
            on_model,
            reported_cost: u128::MAX,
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

    /// Works until all `parts` are solved. The rest of the problem has a `fixed_cost`. A part may come with
    /// its solver.
    pub fn run(
        &mut self,
        fixed_cost: u128,
        parts: impl Iterator<Item = (Part, Option<Backend>)>,
    ) -> Result<(), Halt> {
        self.best.lower = fixed_cost;
        let mut queue = VecDeque::new();
        let progress = self.run_queue(parts, &mut queue);
        queue.iter().for_each(|open| open.optimiser.add_counts(&mut self.counts));
        progress
    }

    fn run_queue(
        &mut self,
        mut parts: impl Iterator<Item = (Part, Option<Backend>)>,
        queue: &mut VecDeque<Open>,
    ) -> Result<(), Halt> {
        loop {
            if let Some((Part { problem, variables }, solver)) = parts.next() {
                let values = variables.iter().map(|var| self.best.values[var.index()]).collect();
                let optimiser =
                    Optimiser::new(problem, values, solver, &self.options, self.limits.stop)?;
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
        let last_work = optimiser.work() + WORK_A_TURN + WORK_A_VARIABLE * variables.len() as u64;
        while !optimiser.best.is_optimal() && optimiser.work() < last_work {
            let (work, cost, lower) = (optimiser.work(), optimiser.best.cost, optimiser.best.lower);
            let progress = optimiser.step(&mut self.limits);
            self.unreported_work += optimiser.work() - work;
            self.best.lower += optimiser.best.lower - lower;
            if optimiser.best.cost < cost {
                self.best.cost -= cost - optimiser.best.cost;
                for (var, &value) in variables.iter().zip(&optimiser.best.values) {
                    self.best.values[var.index()] = value;
                }
            }
            progress?;
            if self.unreported_work >= self.size {
                self.report()?;
            }
        }
        Ok(())
    }

    fn report(&mut self) -> Result<()> {
        let (Best { lower, cost, .. }, monitor) = (&self.best, self.limits.stop.monitor);
        monitor.progress(format_args!("optimising: from {lower} to {cost}"));
        if *cost < self.reported_cost {
            (self.reported_cost, self.unreported_work) = (*cost, 0);
            (self.on_model)(&self.best)?;
            monitor.improved(*cost);
        }
        Ok(())
    }

    /// Shows the last model, if it has not been shown.
    pub fn finish(mut self) -> Result<Best> {
        self.report().map(|()| self.best)
    }
}
