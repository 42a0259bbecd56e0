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
use super::completer::{Completed, Completer};
use super::parts::Part;
use crate::base::literal::{Clauses, Lit, Var};
use crate::base::options::Kind;
use crate::base::outcome::{Halt, Stop};
use crate::formula::problem::Problem;
use dive::Dive;
use objective::Objective;
use program::{Point, Program};
use separate::Separator;
use tree::Tree;

/// Only every few rounds is a point worth rounding, both at the root and in a dive.
const ROUNDS_PER_ROUNDING: usize = 4;
/// The largest fraction of the work that goes into rounding outside dives.
const MAX_ROUNDING_FRACTION: f64 = 1.0 / 6.0;
/// The largest fraction of the work that goes into dives. It is high while nearly all of the tree
/// is open, because a proof is then far off.
const MAX_EARLY_DIVING_FRACTION: f64 = 0.5;
const MAX_LATE_DIVING_FRACTION: f64 = 0.1;
const MIN_EARLY_OPEN_FRACTION: f64 = 0.97;

pub(super) struct Bound {
    objective: Objective,
    separator: Separator,
    tree: Tree,
    /// The program has the problem's variables below this index. The helpers above it are left out
    /// with their clauses, since a single row says what they encode.
    slots: usize,
    dive: Option<Dive>,
    rng: Rng,
    /// Literals that are true in every better model. The cores collect them from here.
    pub facts: Vec<Lit>,
    /// The work spent on linear programs. The next two fields count all work in dives and in
    /// rounding.
    program_work: u64,
    dive_work: u64,
    rounding_work: u64,
    pub rounds: u64,
    pub branches: u64,
}

impl Bound {
    pub fn new(part: &Part, stop: &Stop<'_>) -> Result<Self, Halt> {
        let (problem, mut clauses) = (&part.problem, Clauses::default());
        let mut objective = Objective::new(problem, part.essential_slots, &mut clauses);
        let separator = Separator::new(part, &mut objective, clauses, stop)?;
        // A pair without a cost starts as false, except in a total order, where false would favour
        // one direction.
        let has_order = problem.relations.iter().any(|relation| relation.kind == Kind::TotalOrder);
        let program = Program::new(&objective, if has_order { 0.5 } else { 0.0 });
        Ok(Bound {
            program_work: 5 * program.size() as u64,
            tree: Tree::new(program),
            objective,
            separator,
            slots: part.essential_slots,
            rounding_work: 0,
            dive: None,
            rng: Rng::with_seed(0),
            facts: Vec::new(),
            dive_work: 0,
            rounds: 0,
            branches: 0,
        })
    }

    /// The work so far, without the completer's.
    pub fn work(&self) -> u64 {
        self.program_work + self.separator.work
    }

    fn total_work(&self) -> u64 {
        self.work() + self.rounding_work
    }

    /// An estimate of the cost gap that this technique still has to close.
    pub fn gap(&self, best: &Best) -> f64 {
        self.tree.gap(self.objective.next_below(best.cost))
    }

    /// Runs one round. It may return a model, which need not be better than the best.
    pub fn step(
        &mut self,
        problem: &Problem,
        best: &mut Best,
        completer: &mut Completer,
        stop: &Stop<'_>,
    ) -> Result<Option<Vec<bool>>, Halt> {
        self.rounds += 1;
        if let Some(dive) = self.dive.take() {
            return self.go_on_diving(dive, problem, completer, stop);
        }
        let most = self.objective.next_below(best.cost);
        self.tree.restart_if_closer(most);
        let mut model = None;
        if self.tree.node.lower <= most && self.run_round(most, stop)? {
            let is_ripe = !self.tree.is_at_root() || self.tree.node.rounds() >= ROUNDS_PER_ROUNDING;
            if is_ripe
                && self.rounding_work as f64 <= MAX_ROUNDING_FRACTION * self.total_work() as f64
            {
                model =
                    self.round(&self.tree.node.program.centre.clone(), problem, completer, stop)?;
            }
            if self.tree.is_stalled(most) {
                self.consider_diving();
                self.branch(problem, best, most, completer, stop)?;
            }
        } else {
            self.tree.close_node();
        }
        best.raise(self.tree.lower_bound() as u128);
        Ok(model)
    }

    /// Adds rows and improves the multipliers. Returns whether the node may still have a model of
    /// cost `most` or less.
    fn run_round(&mut self, most: i128, stop: &Stop<'_>) -> Result<bool, Halt> {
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
                if is_root && lit.var().index() < self.slots {
                    self.facts.push(lit);
                }
            }
        }
        Ok(true)
    }

    fn round(
        &mut self,
        point: &Point,
        problem: &Problem,
        completer: &mut Completer,
        stop: &Stop<'_>,
    ) -> Result<Option<Vec<bool>>, Halt> {
        let (wanted, before) = (
            round::wanted_literals(&self.objective, self.slots, point, &mut self.rng),
            completer.work(),
        );
        let model = completer.greedy_model(problem, &wanted, stop)?;
        self.rounding_work += completer.work() - before;
        Ok(model)
    }

    /// Branches on a variable. If all of the problem's variables are fixed, it asks the completer
    /// whether they form a model instead.
    fn branch(
        &mut self,
        problem: &Problem,
        best: &mut Best,
        most: i128,
        completer: &mut Completer,
        stop: &Stop<'_>,
    ) -> Result<(), Halt> {
        let program = &self.tree.node.program;
        self.program_work += 2 * program.size() as u64;
        let fixed = (0..)
            .zip(&program.fixed[..self.slots])
            .map(|(var, value)| Some(Var(var).lit((*value)?)));
        if let Some(lits) = fixed.collect::<Option<Vec<Lit>>>() {
            match completer.exact_model(problem, &lits[1..], stop)? {
                Completed::Model(values) => best.offer(&values, problem.cost(&values)),
                Completed::Refuted => {}
                Completed::Undecided => return Ok(()),
            }
            self.tree.close_node();
        } else if self.tree.has_room() {
            self.branches += 1;
            self.tree.branch(most);
        }
        Ok(())
    }

    fn consider_diving(&mut self) {
        let fraction = if self.tree.unexplored > MIN_EARLY_OPEN_FRACTION {
            MAX_EARLY_DIVING_FRACTION
        } else {
            MAX_LATE_DIVING_FRACTION
        };
        if self.dive_work as f64 <= fraction * self.total_work() as f64 {
            self.dive = Some(Dive::new(self.tree.node.program.clone()));
        }
    }

    fn go_on_diving(
        &mut self,
        mut dive: Dive,
        problem: &Problem,
        completer: &mut Completer,
        stop: &Stop<'_>,
    ) -> Result<Option<Vec<bool>>, Halt> {
        let (work, mut model) = (self.total_work(), None);
        dive.run_round(&mut self.separator, &mut self.rng, stop)?;
        self.program_work += dive.program.take_work();
        if dive.is_over || (dive.rounds as usize).is_multiple_of(ROUNDS_PER_ROUNDING) {
            model = self.round(&dive.program.centre, problem, completer, stop)?;
        }
        self.dive_work += self.total_work() - work;
        if !dive.is_over {
            self.dive = Some(dive);
        }
        Ok(model)
    }
}
