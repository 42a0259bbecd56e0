//! The lower bound that some multipliers prove, in exact integers.
//!
//! Take each row's multiplier `y` off the cost of each of its literals, and add `y` times the row's right
//! side to the constant. That changes the cost of an assignment by `y` times the right side less the true
//! literals, which for a model is at most 0. So no model costs less than the cheapest assignment does
//! under the reduced costs, and that is found variable by variable (weak duality).
//!
//! This holds for any multipliers that are not negative. They are rounded to fixed-point numbers first,
//! so an error of floating point can make the bound weaker, but never wrong.

use super::objective::Objective;
use super::rows::Rows;
use crate::base::literal::{Lit, Var};

/// The binary places of a fixed-point number.
const FRACTION_BITS: u32 = 24;
/// A multiplier counts for at most this. With it, and with weights below 2^64, the sums of fewer than
/// 2^32 literals stay within an `i128`.
const MAX_MULTIPLIER: f64 = (1u128 << 68) as f64;

pub(super) struct Certificate {
    /// In fixed point, like the reduced costs.
    bound: i128,
    reduced_costs: Vec<i128>,
}

impl Certificate {
    /// It holds for the models in which the variables that are `fixed` have those values.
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

    /// The bound with its fraction, to steer by.
    pub fn estimate(&self) -> f64 {
        self.bound as f64 / f64::from(1 << FRACTION_BITS)
    }

    /// *Reduced cost fixing*: the literals whose negation alone would lift the bound above `most`. Of the
    /// variables that were free, every model that costs at most that has them.
    pub fn implied(&self, most: i128) -> impl Iterator<Item = Lit> {
        let gap = (most << FRACTION_BITS) - self.bound;
        let costly = (0..).zip(&self.reduced_costs).filter(move |(_, cost)| cost.abs() > gap);
        costly.map(|(var, &cost)| Var(var).lit(cost < 0))
    }
}

fn to_fixed_point(multiplier: f64) -> i128 {
    let scaled = multiplier.min(MAX_MULTIPLIER) * f64::from(1 << FRACTION_BITS) + 0.5;
    // The conversion to 64 bits is one instruction, and that to 128 a call.
    if scaled < 1e18 { i128::from(scaled as i64) } else { scaled as i128 }
}
