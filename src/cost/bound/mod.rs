//! A lower bound from the linear relaxation, and branch and cut on top of it.
//!
//! Read as inequalities over values from 0 to 1, the clauses and the cycles of the relations bound the
//! least cost from below. On rankings, feedback arcs and crossings that bound is often the optimum. It is
//! found in *rounds*: [`separate`] adds rows that the current point violates, [`program`] improves the
//! multipliers and the point, and [`certificate`] says exactly what they prove.
//!
//! When the rounds stop gaining, a fractional variable is fixed each way in turn. A node of that [`tree`]
//! is closed once its bound shows that it has no better model than the best. The points also lead to
//! models, by [`round`] and [`dive`].

mod certificate;
mod dive;
mod objective;
mod program;
mod round;
mod rows;
mod separate;
#[cfg(test)]
mod tests;
mod tree;

use fastrand::Rng;

use super::Best;
use crate::literal::{Clauses, Lit};
use crate::options::{Kind, Options};
use crate::outcome::{Halt, Stop};
use crate::problem::Problem;
use dive::Dive;
use objective::Objective;
use program::Program;
use round::Rounder;
use separate::Separator;
use tree::Tree;

/// The first points are not worth rounding, and nor are most of those of a dive.
const ROUNDS_A_ROUNDING: usize = 4;
/// Rounding outside dives gets one part in so many of the work.
const ROUNDING_SHARE: u64 = 6;
/// The same for dives: while nearly all of the tree is open, so that a proof is far off, and after that.
const EARLY_DIVING_SHARE: u64 = 2;
const LATE_DIVING_SHARE: u64 = 10;
const NEARLY_ALL: f64 = 0.97;

pub(super) struct Bound {
    objective: Objective,
    separator: Separator,
    tree: Tree,
    rounder: Rounder,
    dive: Option<Dive>,
    rng: Rng,
    /// The literals of the problem that every better model has, until they are taken.
    pub facts: Vec<Lit>,
    /// The work in the programs, and all work in dives.
    program_work: u64,
    dive_work: u64,
    pub rounds: u64,
    pub branches: u64,
}

impl Bound {
    pub fn new(problem: &Problem, options: &Options, stop: &Stop<'_>) -> Result<Self, Halt> {
        let mut clauses = Clauses::default();
        let mut objective = Objective::new(problem, &mut clauses);
        let separator = Separator::new(problem, &mut objective, clauses, stop)?;
        // A pair without a cost is likelier false, but in a total order that would be a choice.
        let has_order = problem.relations.iter().any(|relation| relation.kind == Kind::TotalOrder);
        let program = Program::new(&objective, if has_order { 0.5 } else { 0.0 });
        Ok(Bound {
            program_work: 5 * program.size() as u64,
            tree: Tree::new(program),
            objective,
            separator,
            rounder: Rounder::new(options),
            dive: None,
            rng: Rng::with_seed(0),
            facts: Vec::new(),
            dive_work: 0,
            rounds: 0,
            branches: 0,
        })
    }

    pub fn work(&self) -> u64 {
        self.program_work + self.separator.work + self.rounder.work
    }

    /// What it has yet to do, in units of cost.
    pub fn gap(&self, best: &Best) -> f64 {
        self.tree.gap(self.objective.next_below(best.cost))
    }

    /// Runs one round. It may return a model, which need not be better than the best.
    pub fn step(
        &mut self,
        problem: &Problem,
        best: &mut Best,
        stop: &Stop<'_>,
    ) -> Result<Option<Vec<bool>>, Halt> {
        self.rounds += 1;
        if let Some(dive) = self.dive.take() {
            return self.go_on_diving(dive, problem, stop);
        }
        let most = self.objective.next_below(best.cost);
        self.tree.restart_if_closer(most);
        let mut model = None;
        if self.tree.node.lower <= most && self.run_round(problem, most, stop)? {
            let is_ripe = !self.tree.is_at_root() || self.tree.node.rounds() >= ROUNDS_A_ROUNDING;
            if is_ripe && ROUNDING_SHARE * self.rounder.work <= self.work() {
                model = self.rounder.round(
                    problem,
                    &self.objective,
                    &self.tree.node.program.centre,
                    stop,
                )?;
            }
            if self.tree.is_stalled(most) {
                self.consider_diving();
                self.branch(problem, best, most);
            }
        } else {
            self.tree.close_node();
        }
        best.raise(self.tree.lower_bound() as u128);
        Ok(model)
    }

    /// Says whether the node may still have a model that costs at `most` so much.
    fn run_round(&mut self, problem: &Problem, most: i128, stop: &Stop<'_>) -> Result<bool, Halt> {
        let is_root = self.tree.is_at_root();
        let node = &mut self.tree.node;
        node.program.drop_idle_rows();
        let separated = self.separator.separate(&mut node.program, stop)?;
        let is_feasible = node.program.improve(separated.work, stop)?;
        self.program_work += node.program.take_work();
        if !is_feasible {
            return Ok(false);
        }
        let certificate = node.program.certify(&self.objective);
        node.lower = node.lower.max(self.objective.round_up(certificate.lower_bound()));
        node.note_round(certificate.estimate());
        if node.lower > most {
            return Ok(false);
        }
        for lit in certificate.implied(most) {
            if node.program.is_free(lit.var()) {
                node.program.fix(lit);
                if is_root && lit.var().index() < problem.slots() {
                    self.facts.push(lit);
                }
            }
        }
        Ok(true)
    }

    /// If the problem's variables are all fixed, the node has one assignment, which is simply tried.
    fn branch(&mut self, problem: &Problem, best: &mut Best, most: i128) {
        let program = &self.tree.node.program;
        self.program_work += 2 * program.size() as u64;
        let fixed: Option<Vec<bool>> = program.fixed[..problem.slots()].iter().copied().collect();
        if let Some(values) = fixed {
            if problem.is_model(&values) {
                best.offer(&values, problem.cost(&values));
            }
            self.tree.close_node();
        } else if self.tree.has_room() {
            self.branches += 1;
            self.tree.branch(most);
        }
    }

    fn consider_diving(&mut self) {
        let share =
            if self.tree.unexplored > NEARLY_ALL { EARLY_DIVING_SHARE } else { LATE_DIVING_SHARE };
        if share * self.dive_work <= self.work() {
            self.dive = Some(Dive::new(self.tree.node.program.clone()));
        }
    }

    fn go_on_diving(
        &mut self,
        mut dive: Dive,
        problem: &Problem,
        stop: &Stop<'_>,
    ) -> Result<Option<Vec<bool>>, Halt> {
        let (work, mut model) = (self.work(), None);
        dive.run_round(&mut self.separator, &mut self.rng, stop)?;
        self.program_work += dive.program.take_work();
        if dive.is_over || (dive.rounds as usize).is_multiple_of(ROUNDS_A_ROUNDING) {
            model = self.rounder.round(problem, &self.objective, &dive.program.centre, stop)?;
        }
        self.dive_work += self.work() - work;
        if !dive.is_over {
            self.dive = Some(dive);
        }
        Ok(model)
    }
}
