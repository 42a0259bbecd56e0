//! An assignment with its cost, kept up to date as variables flip.

use crate::lists::Lists;
use crate::literal::{Clauses, Lit, Var};

/// Soft clauses, each with its weight.
#[derive(Default)]
pub(crate) struct Soft {
    pub clauses: Clauses,
    pub weights: Vec<u64>,
}

impl<C: AsRef<[Lit]>> FromIterator<(u64, C)> for Soft {
    fn from_iter<I: IntoIterator<Item = (u64, C)>>(all: I) -> Self {
        let mut soft = Soft::default();
        for (weight, clause) in all {
            soft.clauses.push(clause.as_ref());
            soft.weights.push(weight);
        }
        soft
    }
}

impl Soft {
    pub fn iter(&self) -> impl Iterator<Item = (u64, &[Lit])> + Clone {
        self.weights.iter().copied().zip(self.clauses.iter())
    }

    pub fn cost(&self, values: &[bool]) -> u128 {
        let broken = self.iter().filter(|it| !it.1.iter().any(|lit| lit.holds(values)));
        broken.map(|it| u128::from(it.0)).sum()
    }
}

struct Counted {
    true_literals: u32,
    /// `None` if it is hard.
    weight: Option<u64>,
}

pub(super) struct Score {
    pub values: Vec<bool>,
    /// By literal: the weight of its soft unit clauses, and the other clauses that have it.
    units: Vec<u128>,
    occurrences: Lists<u32>,
    clauses: Vec<Counted>,
    /// By variable, for one that is in soft units alone: what it saves to make it true.
    fixed_worth: Vec<Option<f32>>,
    pub cost: u128,
    /// The hard clauses that are false.
    pub broken: usize,
    /// The mean weight, which is the unit of all estimates.
    pub unit: f64,
    pub steps: u64,
}

/// The estimate of a hard clause.
const HARD: f32 = 1e5;

impl Score {
    /// `slots` is above every variable.
    pub fn new(hard: &Clauses, soft: &Soft, slots: usize) -> Self {
        let mut units = vec![0u128; 2 * slots];
        soft.iter()
            .filter(|it| it.1.len() == 1)
            .for_each(|it| units[it.1[0].index()] += u128::from(it.0));
        let longer = soft.iter().filter(|it| it.1.len() != 1).map(|it| (Some(it.0), it.1));
        let all = hard.iter().map(|clause| (None, clause)).chain(longer);
        let pairs = (0..)
            .zip(all.clone())
            .flat_map(|(at, it)| it.1.iter().map(move |lit| (lit.index(), at)));
        let occurrences = Lists::group(2 * slots, pairs);
        let total: f64 = soft.weights.iter().map(|&it| it as f64).sum();
        let unit = (total / soft.weights.len() as f64).max(1.0);
        let fixed_worth = |var: usize| {
            let is_fixed = occurrences[2 * var].is_empty() && occurrences[2 * var + 1].is_empty();
            is_fixed.then(|| ((units[2 * var] as f64 - units[2 * var + 1] as f64) / unit) as f32)
        };
        Score {
            values: vec![false; slots],
            fixed_worth: [Some(HARD)].into_iter().chain((1..slots).map(fixed_worth)).collect(),
            clauses: all.map(|it| Counted { true_literals: 0, weight: it.0 }).collect(),
            units,
            occurrences,
            cost: 0,
            broken: 0,
            unit,
            steps: 0,
        }
    }

    /// Starts over from a model of the hard clauses.
    pub fn reset(&mut self, values: &[bool], cost: u128) {
        values.clone_into(&mut self.values);
        self.clauses.iter_mut().for_each(|it| it.true_literals = 0);
        for lit in
            (0..values.len() as u32).map(|var| Var(var).lit(var == 0 || values[var as usize]))
        {
            self.occurrences[lit.index()]
                .iter()
                .for_each(|&at| self.clauses[at as usize].true_literals += 1);
        }
        (self.cost, self.broken) = (cost, 0);
        self.steps += (values.len() + self.occurrences.items().len()) as u64;
    }

    /// About what it saves to have a literal true rather than false, if nothing else changes.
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

    /// The weight of the clauses that have a literal and no other true one.
    fn reliance(&mut self, lit: Lit) -> f32 {
        let (clauses, own) = (&self.occurrences[lit.index()], u32::from(lit.holds(&self.values)));
        self.steps += clauses.len() as u64;
        let clauses = clauses
            .iter()
            .map(|&at| &self.clauses[at as usize])
            .filter(|it| it.true_literals == own);
        let weights =
            clauses.map(|it| it.weight.map_or(HARD, |weight| (weight as f64 / self.unit) as f32));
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
