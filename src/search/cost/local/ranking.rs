//! Simulated annealing on a linear ordering problem, with exact costs.
//!
//! It applies to a problem that is one total order or one acyclic graph, and in which every cost
//! belongs to a single pair. The cost of a sequence of the elements is then a sum over pairs. So
//! one scan along a row of a matrix gives the gain of moving an element to each other place (the
//! insertion neighbourhood). A step picks at random among the places whose gain is close to the
//! best, and the margin shrinks as a run cools.
//!
//! Each run starts from the best model, and is longer than the last.

use fastrand::Rng;

use super::cooling::Cooling;
use crate::search::cost::Best;

use crate::base::lists::pairs;
use crate::base::literal::Lit;
use crate::base::options::Kind;
use crate::base::outcome::{Halt, Stop};
use crate::formula::problem::Problem;
use crate::formula::relation::{Edge, Relation, positions};

/// The matrix is used only if it has at most this many pairs for each pair of the relation.
const MAX_SPARSITY: u64 = 32;
/// The gain that stands for a pair whose order is a fact. No move passes it.
const HARD: i32 = i32::MAX;
/// The sweeps of the first run, and of one turn.
const FIRST_SWEEPS: u64 = 4;
const SWEEPS_PER_TURN: u64 = 20;
const POLISHING_SWEEPS: u64 = 20;
/// The initial temperature, as a multiple of a typical large gain: the mean in which each gain is
/// weighted by its size. The final temperature is a multiple of the plain mean.
const FIRST_HEAT: f64 = 0.3;
const LAST_HEAT: f64 = 0.11;

pub(in crate::search::cost) struct Ranker {
    size: usize,
    /// At row `a` and column `b`: the gain of having `a` before `b` rather than after it.
    gains: Vec<i32>,
    /// The temperatures of a run.
    first_heat: f64,
    last_heat: f64,
    /// By literal: the gain of making it true.
    worth: Vec<i128>,
    run: Run,

    /// By place: the gain of moving the element at hand there.
    gain_at: Vec<i64>,
    rng: Rng,
    pub work: u64,
}

#[derive(Default)]
struct Run {
    order: Vec<u32>,
    /// How much more the order costs than the best of the run.
    excess: i64,
    sweeps: u64,
    sweeps_left: u64,
}

impl Ranker {
    /// `None` if the problem is not of that kind.
    pub fn new(problem: &Problem) -> Option<Self> {
        let [relation] = &problem.relations[..] else { return None };
        let size = relation.elements();
        let is_plain = matches!(relation.kind, Kind::TotalOrder | Kind::Acyclic)
            && size > 1
            && pairs(size as u64) <= MAX_SPARSITY * relation.edges().len() as u64
            && problem.hard_clauses().next().is_none()
            && problem.soft_clauses().all(|(_, clause)| clause.len() == 1)
            && relation.variables() == problem.slots() - 1
            && relation.used_variables().count() == problem.slots() - 1;
        if !is_plain {
            return None;
        }
        let worth = problem.unit_worth();
        let gains = gains(relation, &worth);
        let sizes =
            gains.iter().filter(|&&gain| gain > 0 && gain != HARD).map(|&gain| f64::from(gain));
        let (count, sum) =
            (sizes.clone().count().max(1) as f64, sizes.clone().sum::<f64>().max(1.0));
        let weighted_mean = sizes.map(|size| size * size).sum::<f64>().max(1.0) / sum;
        Some(Ranker {
            size,
            first_heat: FIRST_HEAT * weighted_mean,
            last_heat: LAST_HEAT * sum / count,
            gains,
            worth,

            run: Run::default(),
            gain_at: vec![0; size],
            rng: Rng::with_seed(0),
            work: 0,
        })
    }

    /// Continues the current run for one turn.
    pub fn run(&mut self, problem: &Problem, best: &mut Best, stop: &Stop<'_>) -> Result<(), Halt> {
        let mut run = std::mem::take(&mut self.run);
        if run.sweeps_left == 0 {
            let sweeps = FIRST_SWEEPS.max(run.sweeps + run.sweeps / 5 + 1);
            run = Run {
                order: self.order_of(problem, &best.values),
                excess: 0,
                sweeps,
                sweeps_left: sweeps,
            };
        }

        let mut record = None;
        for _ in 0..SWEEPS_PER_TURN.min(run.sweeps_left) {
            let cooling =
                Cooling { first: self.first_heat, last: self.last_heat, sweeps: run.sweeps };
            let heat = cooling.temperature(run.sweeps - run.sweeps_left);
            run.excess -= self.sweep(&mut run.order, heat, stop)?;
            run.sweeps_left -= 1;
            if run.excess < 0 {
                (record, run.excess) = (Some(run.order.clone()), 0);
            }
        }
        if run.sweeps_left == 0 {
            self.descend(problem, std::mem::take(&mut run.order), best, stop)?;
        }
        self.run = run;
        record.map_or(Ok(()), |order| self.descend(problem, order, best, stop))
    }

    /// Improves a model at a very low temperature, and offers the result.
    pub fn polish(
        &mut self,
        problem: &Problem,
        values: &[bool],
        best: &mut Best,
        stop: &Stop<'_>,
    ) -> Result<(), Halt> {
        let mut order = self.order_of(problem, values);
        self.descend(problem, order.clone(), best, stop)?;
        for _ in 0..POLISHING_SWEEPS {
            self.sweep(&mut order, self.last_heat, stop)?;
        }
        self.descend(problem, order, best, stop)
    }

    fn order_of(&mut self, problem: &Problem, values: &[bool]) -> Vec<u32> {
        let relation = &problem.relations[0];
        self.work += 5 * relation.edges().len() as u64;
        relation.universe().paths(relation.edges(), values).sorted().expect("a model has no cycle")
    }

    /// Sweeps at temperature 0 until nothing improves, and offers the result.
    fn descend(
        &mut self,
        problem: &Problem,
        mut order: Vec<u32>,
        best: &mut Best,
        stop: &Stop<'_>,
    ) -> Result<(), Halt> {
        while self.sweep(&mut order, 0.0, stop)? > 0 {}
        let (relation, position) = (&problem.relations[0], positions(&order));
        let mut values = vec![false; problem.slots()];
        for Edge { ends: [a, b], lit } in relation.edges() {
            let is_wanted = relation.kind == Kind::TotalOrder || self.worth[lit.index()] > 0;
            lit.set(&mut values, is_wanted && position[a as usize] < position[b as usize]);
        }
        self.work += 5 * relation.edges().len() as u64;
        best.offer(&values, problem.cost(&values));
        Ok(())
    }

    /// Makes as many steps as there are elements, and returns their gain.
    fn sweep(&mut self, order: &mut [u32], heat: f64, stop: &Stop<'_>) -> Result<i64, Halt> {
        let mut gain = 0;
        for step in 0..self.size {
            stop.steps(1 + self.size / 64)?;
            gain += if heat > 0.0 {
                let (from, slack) =
                    (self.rng.usize(..self.size), -heat * (1.0 - self.rng.f64()).ln());
                self.reinsert(order, from, slack as i64)
            } else {
                self.reinsert(order, step, 0)
            };
        }
        Ok(gain)
    }

    /// Moves the element at `from` to a place whose gain is within `slack` of the best. Returns that gain.
    fn reinsert(&mut self, order: &mut [u32], from: usize, slack: i64) -> i64 {
        let row = &self.gains[order[from] as usize * self.size..][..self.size];
        let (mut first, mut last, mut top) = (from, from, 0);
        self.gain_at[from] = 0;
        let mut gain = 0;
        for (&other, slot) in order[..from].iter().zip(&mut self.gain_at[..from]).rev() {
            if row[other as usize] == -HARD {
                break;
            }
            gain += i64::from(row[other as usize]);
            (*slot, top, first) = (gain, top.max(gain), first - 1);
        }
        let mut gain = 0;
        for (&other, slot) in order[from + 1..].iter().zip(&mut self.gain_at[from + 1..]) {
            if row[other as usize] == HARD {
                break;
            }
            gain -= i64::from(row[other as usize]);
            (*slot, top, last) = (gain, top.max(gain), last + 1);
        }
        let is_near = |place: &usize| self.gain_at[*place] >= top - slack;
        let choice = self.rng.usize(
            ..self.gain_at[first..=last].iter().filter(|&&gain| gain >= top - slack).count(),
        );
        let to = (first..last + 1).filter(is_near).nth(choice).expect("it was counted");
        if to < from {
            order[to..=from].rotate_right(1);
        } else {
            order[from..=to].rotate_left(1);
        }
        self.work += 25 + (last - first) as u64;
        self.gain_at[to]
    }
}

/// The matrix of gains. Weights that would not fit lose their low bits, which affects only the
/// quality of the search.
fn gains(relation: &Relation, worth: &[i128]) -> Vec<i32> {
    let size = relation.elements();
    let largest = worth.iter().map(|worth| worth.abs()).max().unwrap_or(0);
    let shift = (largest + 1).ilog2().saturating_sub(28);
    let mut gains = vec![0i32; size * size];
    let mut facts = Vec::new();
    for Edge { ends: [a, b], lit } in relation.edges().filter(|edge| edge.ends[0] != edge.ends[1]) {
        let (forth, back) = (a as usize * size + b as usize, b as usize * size + a as usize);
        let gain = (worth[lit.index()] / (1 << shift)) as i32;
        match (lit, relation.kind) {
            (Lit::TRUE, _) => facts.push((forth, back)),
            (Lit::FALSE, Kind::TotalOrder) => facts.push((back, forth)),
            (Lit::FALSE, _) => {}
            // An arc that is not wanted can be false either way.
            (_, Kind::Acyclic) if gain < 0 => {}
            _ => {
                gains[forth] = gains[forth].saturating_add(gain).clamp(1 - HARD, HARD - 1);
                gains[back] = -gains[forth];
            }
        }
    }
    for (forth, back) in facts {
        (gains[forth], gains[back]) = (HARD, -HARD);
    }
    gains
}
