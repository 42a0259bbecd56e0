//! Rounds a fractional point to a model.
//!
//! Each variable that has a cost gets its cheaper value if possible, starting with the variables
//! that the point puts closest to that value. Propagation shows when a value is impossible, and the
//! CDCL search does the rest. On acyclic arcs this is Kruskal's rule, and on a ranking it is the
//! method of ranked pairs.

use fastrand::Rng;

use super::objective::Objective;
use super::program::Point;
use crate::base::literal::{Lit, Var};

/// Random noise breaks ties, so that one point can give many models.
const MAX_NOISE: f64 = 0.01;

/// A literal of each variable below `slots`, in the order in which they are wanted.
pub(super) fn wanted_literals(
    objective: &Objective,
    slots: usize,
    point: &Point,
    rng: &mut Rng,
) -> Vec<Lit> {
    let mut wanted: Vec<(f64, Lit)> = Vec::new();
    for (var, &cost) in (0..).map(Var).zip(&objective.costs[..slots]).skip(1) {
        let is_likely = point.value(var.positive()) > 0.5;
        let lit = var.lit(if cost == 0 { is_likely } else { cost < 0 });
        // A variable without a cost comes after every variable whose cheaper value is more likely
        // than not.
        let certainty = if cost == 0 { 0.5 * point.value(lit) } else { point.value(lit) };
        wanted.push((certainty + MAX_NOISE * rng.f64(), lit));
    }
    wanted.sort_unstable_by(|(a, _), (b, _)| b.total_cmp(a));
    wanted.into_iter().map(|(_, lit)| lit).collect()
}
