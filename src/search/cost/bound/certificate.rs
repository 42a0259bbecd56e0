//! The lower bound that the multipliers prove, computed in exact integers.
//!
//! For each row with multiplier `y`, subtract `y` from the cost of each of its literals, and add
//! `y` times its right side to the constant. That changes the cost of an assignment by `y` times
//! (the right side minus the number of true literals), which is at most 0 for a model. So no model
//! costs less than the cheapest assignment under these *reduced costs*, and that assignment is
//! found variable by variable. This is weak duality.
//!
//! The argument holds for any non-negative multipliers. They are rounded to fixed-point numbers
//! first, so a floating-point error can make the bound weaker, but never wrong.

use super::objective::Objective;
use super::rows::Rows;
use crate::base::literal::{Lit, Var};

/// The binary places of a fixed-point number.
const FRACTION_BITS: u32 = 24;
/// Multipliers are capped at this value. With weights below 2^64, sums over fewer than 2^32
/// literals then fit in an `i128`.
const MAX_MULTIPLIER: f64 = (1u128 << 68) as f64;

pub(super) struct Certificate {
    /// In fixed point, like the reduced costs.
    bound: i128,
    reduced_costs: Vec<i128>,
}

impl Certificate {
    /// Computes the bound for the models that agree with the `fixed` variables.
    pub fn new(objective: &Objective, rows: &Rows, fixed: &[Option<bool>]) -> Self {
        let mut bound = objective.offset << FRACTION_BITS;
        let mut reduced_costs: Vec<i128> =
            objective.costs.iter().map(|cost| cost << FRACTION_BITS).collect();
        for (row, lits) in rows.iter().filter(|(row, _)| row.multiplier > 0.0) {
            let multiplier = to_fixed_point(row.multiplier);
            bound += multiplier * i128::from(row.at_least);
            for lit in lits {
                if lit.is_positive() {
                    reduced_costs[lit.var().index()] -= multiplier;
                } else {
                    reduced_costs[lit.var().index()] += multiplier;
                    bound -= multiplier;
                }
            }
        }
        for (&cost, fixed) in reduced_costs.iter().zip(fixed) {
            bound += if fixed.unwrap_or(cost < 0) { cost } else { 0 };
        }
        Certificate { bound, reduced_costs }
    }

    /// No model costs less than this integer.
    pub fn lower_bound(&self) -> i128 {
        (self.bound + (1 << FRACTION_BITS) - 1) >> FRACTION_BITS
    }

    /// The bound before rounding, for measuring progress.
    pub fn estimate(&self) -> f64 {
        self.bound as f64 / f64::from(1 << FRACTION_BITS)
    }

    /// *Reduced cost fixing*: the literals whose negation alone would lift the bound above `most`.
    /// If such a variable is free, every model that costs at most `most` has the literal.
    pub fn implied(&self, most: i128) -> impl Iterator<Item = Lit> {
        let gap = (most << FRACTION_BITS) - self.bound;
        let costly = (0..).zip(&self.reduced_costs).filter(move |(_, cost)| cost.abs() > gap);
        costly.map(|(var, &cost)| Var(var).lit(cost < 0))
    }
}

fn to_fixed_point(multiplier: f64) -> i128 {
    let scaled = multiplier.min(MAX_MULTIPLIER) * f64::from(1 << FRACTION_BITS) + 0.5;
    // Converting to 64 bits is one instruction, whereas 128 bits take a function call.
    if scaled < 1e18 { i128::from(scaled as i64) } else { scaled as i128 }
}
