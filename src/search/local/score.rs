//! An assignment with its cost, kept up to date as variables flip.

use crate::base::lists::Lists;
use crate::base::literal::{Clauses, Lit, Var};
use crate::formula::problem::Problem;

struct Counted {
    true_literals: u32,
    /// `None` for a hard clause.
    weight: Option<u64>,
}

pub(crate) struct Score {
    pub values: Vec<bool>,
    /// By literal: the total weight of its soft unit clauses. The next field lists its other
    /// clauses.
    units: Vec<u128>,
    occurrences: Lists<u32>,
    clauses: Vec<Counted>,
    /// By variable: the gain of making it true, if it occurs only in soft unit clauses.
    fixed_worth: Vec<Option<f32>>,
    pub cost: u128,
    /// The number of hard clauses that are false.
    pub broken: usize,
    /// The mean weight, which is the unit of all estimates.
    pub unit: f64,
    pub steps: u64,
}

/// The weight that a hard clause has in estimates.
const HARD: f32 = 1e5;

impl Score {
    pub fn new(problem: &Problem) -> Self {
        let slots = problem.slots();
        let (mut units, mut total, mut count) = (vec![0u128; 2 * slots], 0.0, 0.0);
        for (weight, clause) in problem.soft_clauses() {
            if let [only] = clause {
                units[only.index()] += u128::from(weight);
            }
            (total, count) = (total + weight as f64, count + 1.0);
        }
        let longer = problem.soft_clauses().filter(|(_, clause)| clause.len() != 1);
        let hard = problem.hard_clauses().map(|(_, clause)| (None, clause));
        let all = hard.chain(longer.map(|(weight, clause)| (Some(weight), clause)));
        Score::of_clauses(all, units, f64::max(total / count, 1.0))
    }

    /// The score of `clauses` that all have the weight 1. Their variables are below `slots`.
    pub fn unweighted(clauses: &Clauses, slots: usize) -> Self {
        Score::of_clauses(clauses.iter().map(|clause| (Some(1), clause)), vec![0; 2 * slots], 1.0)
    }

    fn of_clauses<'a>(
        all: impl Iterator<Item = (Option<u64>, &'a [Lit])> + Clone,
        units: Vec<u128>,
        unit: f64,
    ) -> Self {
        let slots = units.len() / 2;
        let members = (0..).zip(all.clone());
        let members = members
            .flat_map(|(number, (_, clause))| clause.iter().map(move |lit| (lit.index(), number)));
        let occurrences = Lists::group(2 * slots, members);
        let fixed_worth = |var: usize| {
            let is_fixed = occurrences[2 * var].is_empty() && occurrences[2 * var + 1].is_empty();
            is_fixed.then(|| ((units[2 * var] as f64 - units[2 * var + 1] as f64) / unit) as f32)
        };
        Score {
            values: vec![false; slots],
            fixed_worth: [Some(HARD)].into_iter().chain((1..slots).map(fixed_worth)).collect(),
            clauses: all.map(|(weight, _)| Counted { true_literals: 0, weight }).collect(),
            units,
            occurrences,
            cost: 0,
            broken: 0,
            unit,
            steps: 0,
        }
    }

    pub fn is_in_clauses(&self, var: Var) -> bool {
        let is_used =
            |lit: Lit| self.units[lit.index()] > 0 || !self.occurrences[lit.index()].is_empty();
        is_used(var.lit(true)) || is_used(var.lit(false))
    }

    /// The numbers of the clauses that have a literal.
    pub fn occurrences(&self, lit: Lit) -> &[u32] {
        &self.occurrences[lit.index()]
    }

    pub fn is_false(&self, clause: u32) -> bool {
        self.clauses[clause as usize].true_literals == 0
    }

    /// Changes the weight of a soft clause, and returns the new one.
    pub fn reweigh(&mut self, clause: u32, change: impl FnOnce(u64) -> u64) -> u64 {
        let Counted { true_literals, weight } = &mut self.clauses[clause as usize];
        let old = weight.expect("the clause is soft");
        let new = *weight.insert(change(old));
        if *true_literals == 0 {
            self.cost = self.cost + u128::from(new) - u128::from(old);
        }
        new
    }

    /// Starts over from a model of the hard clauses, which has this `cost`.
    pub fn reset(&mut self, values: &[bool], cost: u128) {
        values.clone_into(&mut self.values);
        for clause in &mut self.clauses {
            clause.true_literals = 0;
        }
        for lit in
            (0..values.len() as u32).map(|var| Var(var).lit(var == 0 || values[var as usize]))
        {
            for &at in &self.occurrences[lit.index()] {
                self.clauses[at as usize].true_literals += 1;
            }
        }
        (self.cost, self.broken) = (cost, 0);
        self.steps += (values.len() + self.occurrences.items().len()) as u64;
    }

    /// An estimate of the gain of having a literal true rather than false, if nothing else changes.
    #[inline]
    pub fn worth(&mut self, lit: Lit) -> f32 {
        match self.fixed_worth[lit.var().index()] {
            Some(worth) => {
                if lit.is_positive() {
                    worth
                } else {
                    -worth
                }
            }
            None => self.reliance(lit) - self.reliance(!lit),
        }
    }

    /// The weight of the clauses in which this literal is the only true one.
    fn reliance(&mut self, lit: Lit) -> f32 {
        let (clauses, own) = (&self.occurrences[lit.index()], u32::from(lit.holds(&self.values)));
        self.steps += clauses.len() as u64;
        let clauses = clauses
            .iter()
            .map(|&at| &self.clauses[at as usize])
            .filter(|clause| clause.true_literals == own);
        let weights = clauses
            .map(|clause| clause.weight.map_or(HARD, |weight| (weight as f64 / self.unit) as f32));
        weights.sum::<f32>() + (self.units[lit.index()] as f64 / self.unit) as f32
    }

    pub fn flip(&mut self, var: Var) {
        let old = var.lit(self.values[var.index()]);
        old.set(&mut self.values, false);
        self.cost = self.cost + self.units[old.index()] - self.units[(!old).index()];
        for lit in [!old, old] {
            self.steps += 1 + self.occurrences[lit.index()].len() as u64;
            for &at in &self.occurrences[lit.index()] {
                let Counted { true_literals, weight } = &mut self.clauses[at as usize];
                let (cost, count) =
                    (u128::from(weight.unwrap_or(0)), usize::from(weight.is_none()));
                match (lit == old, *true_literals) {
                    (true, 1) => (self.cost, self.broken) = (self.cost + cost, self.broken + count),
                    (false, 0) => {
                        (self.cost, self.broken) = (self.cost - cost, self.broken - count)
                    }
                    _ => {}
                }
                *true_literals = if lit == old { *true_literals - 1 } else { *true_literals + 1 };
            }
        }
    }
}
