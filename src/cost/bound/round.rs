//! Rounds a fractional point to a model.
//!
//! Every variable that has a cost gets its cheaper value if it can, those first for which the point is
//! surest of that value. The solver's propagation says when it cannot, and its search does the rest. On an
//! acyclic graph that is Kruskal's rule, and on a ranking it is the method of ranked pairs.

use fastrand::Rng;

use super::objective::Objective;
use super::program::Point;
use crate::backend::Backend;
use crate::literal::{Lit, Var};
use crate::options::Options;
use crate::outcome::{Halt, Stop};
use crate::problem::Problem;

/// The conflicts that completing one model may take.
const CONFLICTS: u64 = 300;
/// It breaks ties, so that one point can give many models.
const NOISE: f64 = 0.01;

pub(super) struct Rounder {
    /// It is loaded when it is first needed.
    solver: Box<Backend>,
    is_loaded: bool,
    rng: Rng,
    pub work: u64,
}

impl Rounder {
    pub fn new(options: &Options) -> Self {
        let solver = Box::new(Backend::new(options.clone()));
        Rounder { solver, is_loaded: false, rng: Rng::with_seed(0), work: 0 }
    }

    /// The values by variable.
    pub fn round(
        &mut self,
        problem: &Problem,
        objective: &Objective,
        point: &Point,
        stop: &Stop<'_>,
    ) -> Result<Option<Vec<bool>>, Halt> {
        let solver = &mut self.solver;
        if !self.is_loaded {
            solver.load_problem(problem, None, false, stop)?;
            solver.prepare(stop)?;
            self.is_loaded = true;
        }
        let mut wanted: Vec<(f64, Lit)> = Vec::new();

        for (var, &cost) in (0..).map(Var).zip(&objective.costs[..problem.slots()]).skip(1) {
            let is_likely = point.value(var.positive()) > 0.5;
            let lit = var.lit(if cost == 0 { is_likely } else { cost < 0 });
            // A variable without a cost comes after all that are surer than one half.
            let certainty = if cost == 0 { 0.5 * point.value(lit) } else { point.value(lit) };
            wanted.push((certainty + NOISE * self.rng.f64(), lit));
        }
        wanted.sort_unstable_by(|(a, _), (b, _)| b.total_cmp(a));
        let wanted: Vec<Lit> = wanted.into_iter().map(|(_, lit)| lit).collect();
        let before = solver.work();
        let model = solver.greedy_model(&wanted, CONFLICTS, stop)?;
        self.work += solver.work() - before + 30 * problem.size() as u64;
        Ok(model)
    }
}
