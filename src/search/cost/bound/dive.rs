//! Diving: drives a fractional point towards a model, without branching.
//!
//! If many points are optimal, the solver's point lies between them and rounds badly. A dive adds a
//! concave cost that pushes every value away from one half, a little harder in each round, while
//! new rows keep the point feasible. It works on a copy of the program, and proves nothing.

use fastrand::Rng;

use super::program::Program;
use super::separate::Separator;
use crate::base::outcome::{Halt, Stop};

/// The push that the first round adds, and how much more each later round adds.
const FIRST_PUSH: f64 = 0.04;
const PUSH_GROWTH: f64 = 1.15;
const MAX_ROUNDS: i32 = 30;

pub(super) struct Dive {
    pub program: Program,
    pub rounds: i32,
    pub is_over: bool,
}

impl Dive {
    pub fn new(program: Program) -> Self {
        Dive { program, rounds: 0, is_over: false }
    }

    /// Runs one round. It drops no rows, because a point near a corner would soon violate them
    /// again.
    pub fn run_round(
        &mut self,
        separator: &mut Separator,
        rng: &mut Rng,
        stop: &Stop<'_>,
    ) -> Result<(), Halt> {
        self.program.push_apart(FIRST_PUSH * PUSH_GROWTH.powi(self.rounds), rng);
        self.rounds += 1;
        let separated = separator.separate(&mut self.program, stop)?;
        let is_feasible = self.program.improve(separated.work, stop)?;
        let is_settled = separated.rows == 0 && self.program.centre.is_integral();
        self.is_over = !is_feasible || is_settled || self.rounds == MAX_ROUNDS;
        Ok(())
    }
}
