//! Solves the linear program approximately, by proximal coordinate ascent on its dual.
//!
//! The program minimises the cost over the points in the unit cube that satisfy the rows. The
//! proximal point method adds a penalty for the squared distance from a *centre*, solves that
//! problem, and moves the centre to its solution. The penalty makes the dual smooth, so that
//! improving one multiplier at a time (Hildreth's method) does not get stuck, as it would on the
//! plain dual.
//!
//! Subtracting each row's multiplier from the costs of its literals gives the *reduced costs*. The
//! *trial value* of a variable is its centre minus its step size times its reduced cost, clamped to
//! the range from 0 to 1. A *sweep* raises the multiplier of each row that the trial values
//! violate, and lowers the multiplier of each row that has slack.
//!
//! All of this uses floating point, and only guides the search. Bounds are proved by a
//! [`Certificate`].

use std::ops::RangeInclusive;

use fastrand::Rng;

use super::certificate::Certificate;
use super::objective::Objective;
use super::rows::{Row, Rows};

use crate::base::literal::{Lit, Var};
use crate::base::outcome::{Halt, Stop};

/// The number of sweeps between two moves of the centre.
const SWEEPS_PER_CENTRE: usize = 2;
/// The fewest and the most moves of the centre in one round.
const ITERATIONS_PER_ROUND: RangeInclusive<u64> = 5..=30;
/// A row whose multiplier is 0 is dropped after a few rounds if it has enough slack, and after many
/// rounds otherwise.
const FEW_IDLE_ROUNDS: u32 = 1;
const MIN_IDLE_SLACK: f64 = 0.3;
const MANY_IDLE_ROUNDS: u32 = 12;
/// The step sizes change by the ratio that the last round suggests, raised to this power. They
/// never fall below `MIN_STEP_SCALE` times their first size.
const STEP_SMOOTHING: f64 = 0.3;
const MIN_STEP_SCALE: f64 = 0.25;

/// A value for each variable. It is stored minus one half, so that negating a literal is a change
/// of sign.
#[derive(Clone)]
pub(super) struct Point(Vec<f64>);

impl Point {
    /// From 0 for false to 1 for true.
    #[inline]
    pub fn value(&self, lit: Lit) -> f64 {
        0.5 + signed(self.0[lit.var().index()], lit)
    }

    pub fn is_integral(&self) -> bool {
        self.0.iter().all(|value| value.abs() >= 0.495)
    }
}

/// Negates `value` for a negative literal, without a branch.
#[inline]
fn signed(value: f64, lit: Lit) -> f64 {
    f64::from_bits(value.to_bits() ^ u64::from(!lit.is_positive()) << 63)
}

#[inline]
fn clamped(value: f64) -> f64 {
    // `f64::clamp` would also look for NaN.
    let value = if value < 0.5 { value } else { 0.5 };
    if value > -0.5 { value } else { -0.5 }
}

#[derive(Clone, Copy)]
struct Column {
    /// The trial value minus one half, before clamping.
    trial: f64,
    /// The step size, which is 0 for a fixed variable.
    step: f64,
}

#[derive(Clone)]
pub(super) struct Program {
    pub rows: Rows,
    pub centre: Point,
    /// By variable.
    pub fixed: Vec<Option<bool>>,
    columns: Vec<Column>,
    /// The step sizes, as a multiple of their first size.
    step_scale: f64,
    /// At this scale, the smallest difference between two costs moves a value as fast as the median
    /// cost did at first.
    max_step_scale: f64,
    /// In a dive: how strongly a value is pushed away from one half.
    push: f64,
    work: u64,
}

impl Program {
    /// A program without rows. Each variable starts at its cheaper value, or at `guess` if it has
    /// no cost.
    pub fn new(objective: &Objective, guess: f64) -> Self {
        let mut sizes: Vec<u128> = objective.costs.iter().map(|cost| cost.unsigned_abs()).collect();
        sizes.retain(|&size| size > 0);
        let middle = sizes.len() / 2;
        let median = if sizes.is_empty() { 1 } else { *sizes.select_nth_unstable(middle).1 };
        let (mut centre, mut columns) = (Vec::new(), Vec::new());
        for &cost in &objective.costs {
            let start = if cost == 0 { guess - 0.5 } else { -0.5 * cost.signum() as f64 };
            let step = 2.0 / (cost.unsigned_abs() + median) as f64;
            centre.push(start);
            columns.push(Column { trial: start - step * cost as f64, step });
        }
        let fixed = vec![None; columns.len()];
        let mut program = Program {
            rows: Rows::default(),
            centre: Point(centre),
            fixed,
            columns,
            step_scale: 1.0,
            push: 0.0,
            max_step_scale: (median as f64 / objective.granularity as f64).min(1e6),
            work: 0,
        };
        program.fix(Lit::TRUE);
        program
    }

    /// An estimate of its memory, in words.
    pub fn size(&self) -> usize {
        3 * self.columns.len() + 3 * self.rows.rows.len() + self.rows.lits.len() / 2
    }

    /// Fixes a literal to true.
    pub fn fix(&mut self, lit: Lit) {
        let (var, value) = (lit.var().index(), signed(0.5, lit));
        self.fixed[var] = Some(lit.is_positive());
        self.centre.0[var] = value;
        self.columns[var] = Column { trial: value, step: 0.0 };
    }

    pub fn is_free(&self, var: Var) -> bool {
        self.fixed[var.index()].is_none()
    }

    /// Drops the rows whose multiplier has been 0 for a while. Dropping them at once would let the
    /// point cycle where many points are optimal.
    pub fn drop_idle_rows(&mut self) {
        self.rows.shorten(&self.fixed);
        self.rows.retain(|row, lits| {
            row.idle_rounds = if row.multiplier > 0.0 { 0 } else { row.idle_rounds + 1 };
            let sum = || lits.iter().map(|&lit| self.centre.value(lit)).sum::<f64>();
            row.idle_rounds <= FEW_IDLE_ROUNDS
                || row.idle_rounds <= MANY_IDLE_ROUNDS
                    && sum() < f64::from(row.at_least) + MIN_IDLE_SLACK
        });
    }

    /// Prepares the rows for sweeps, after rows were added or variables fixed. Returns false if the
    /// fixed variables violate a row.
    fn prepare_rows(&mut self) -> bool {
        let mut is_feasible = true;
        self.rows.retain(|row, lits| {
            let (mut steps, mut not_false) = (0.0, 0);
            for lit in lits {
                steps += self.columns[lit.var().index()].step;
                not_false += u32::from(self.fixed[lit.var().index()] != Some(!lit.is_positive()));
            }
            is_feasible &= not_false >= row.at_least;
            row.inverse_step = 1.0 / steps;
            // A row in which all variables are fixed is dropped.
            steps > 0.0
        });
        is_feasible
    }

    /// Iterates for about twice the work of the rest of the round, which includes
    /// `separation_work`. Returns false if the fixed variables violate a row.
    pub fn improve(&mut self, separation_work: u64, stop: &Stop<'_>) -> Result<bool, Halt> {
        let overhead = 100 + 3 * self.size() as u64;
        self.work += overhead;
        if !self.prepare_rows() {
            return Ok(false);
        }
        let each = 1 + (SWEEPS_PER_CENTRE * self.rows.lits.len() + self.columns.len() / 3) as u64;
        let iterations = (2 * (separation_work + overhead) / each)
            .clamp(*ITERATIONS_PER_ROUND.start(), *ITERATIONS_PER_ROUND.end());
        let (old_centre, old_columns) = (self.centre.clone(), self.columns.clone());
        for _ in 0..iterations {
            stop.check()?;
            self.iterate();
            self.work += each;
        }
        if self.push == 0.0 {
            self.adapt_steps(&old_centre, &old_columns);
        }
        Ok(true)
    }

    /// The work since the last call.
    pub fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.work)
    }

    /// Adapts the step sizes. Long steps let the point move fast, and short steps let the
    /// multipliers move fast. The best size balances the distances that both moved in the last
    /// round. This is the primal weight of PDLP (Applegate and others).
    fn adapt_steps(&mut self, old_centre: &Point, old_columns: &[Column]) {
        let (mut primal, mut dual) = (0.0, 0.0);
        for (var, (column, old)) in self.columns.iter().zip(old_columns).enumerate() {
            if column.step > 0.0 {
                let moved = self.centre.0[var] - old_centre.0[var];
                primal += moved * moved / column.step;
                dual += (column.trial - old.trial - moved).powi(2) / column.step;
            }
        }
        if primal == 0.0 || dual == 0.0 {
            return;
        }
        let wanted = (primal / dual).sqrt().powf(STEP_SMOOTHING).clamp(0.5, 2.0);
        let scale = (self.step_scale * wanted).clamp(MIN_STEP_SCALE, self.max_step_scale);
        let factor = scale / std::mem::replace(&mut self.step_scale, scale);
        for (centre, column) in self.centre.0.iter().zip(&mut self.columns) {
            column.trial = centre + factor * (column.trial - centre);
            column.step *= factor;
        }
    }

    /// Adds a concave cost that pushes each value away from one half, and a little noise that breaks ties.
    pub fn push_apart(&mut self, more: f64, rng: &mut Rng) {
        self.push += more;

        for (centre, column) in self.centre.0.iter().zip(&mut self.columns) {
            if column.step > 0.0 {
                column.trial += more * (centre + rng.f64() - 0.5);
            }
        }
    }

    /// Sweeps a few times, and moves the centre.
    fn iterate(&mut self) {
        for _ in 0..SWEEPS_PER_CENTRE {
            self.sweep();
        }
        for (centre, column) in self.centre.0.iter_mut().zip(&mut self.columns) {
            let new = clamped(column.trial);
            column.trial += (1.0 + self.push) * (new - *centre);
            *centre = new;
        }
    }

    fn sweep(&mut self) {
        let mut rest = &self.rows.lits[..];
        for row in &mut self.rows.rows {
            let lits;
            (lits, rest) = rest.split_at(row.length as usize);
            // Most rows are triangles, for which this unrolls the loops.
            match <&[Lit; 3]>::try_from(lits) {
                Ok(triangle) => adjust(row, triangle, &mut self.columns),
                Err(_) => adjust(row, lits, &mut self.columns),
            }
        }
    }

    /// The exact bound of the multipliers as they are.
    pub fn certify(&self, objective: &Objective) -> Certificate {
        Certificate::new(objective, &self.rows, &self.fixed)
    }
}

/// Changes a row's multiplier so that the trial values just satisfy the row, or to 0 if they
/// satisfy it anyway.
#[inline(always)]
fn adjust(row: &mut Row, lits: &[Lit], columns: &mut [Column]) {
    let mut shortfall = f64::from(row.at_least) - 0.5 * lits.len() as f64;
    for &lit in lits {
        shortfall -= signed(clamped(columns[lit.var().index()].trial), lit);
    }
    let wanted = shortfall * row.inverse_step;
    let change = if wanted > -row.multiplier { wanted } else { -row.multiplier };
    row.multiplier += change;
    for &lit in lits {
        let column = &mut columns[lit.var().index()];
        column.trial += signed(change, lit) * column.step;
    }
}
