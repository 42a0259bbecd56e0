//! The cost of a problem as a linear function of 0-1 variables, in exact integers.

use crate::base::literal::{Clauses, Lit, Var};
use crate::formula::problem::Problem;

/// An assignment costs `offset`, plus `costs[v]` for each true variable `v`.
pub(super) struct Objective {
    pub offset: i128,
    /// The problem's variables come first. Variable 0 is the constant true, and costs nothing.
    pub costs: Vec<i128>,
    /// The greatest common divisor of the costs. Any two assignments differ by a multiple of it.
    pub granularity: i128,
}

impl Objective {
    /// A soft clause of several literals gets a relaxation variable that costs its weight, and the
    /// relaxed clause is added to `clauses`. All variables of soft clauses must be below `slots`.
    pub fn new(problem: &Problem, slots: usize, clauses: &mut Clauses) -> Self {
        let mut objective = Objective { offset: 0, costs: vec![0; slots], granularity: 0 };
        for (weight, clause) in problem.soft_clauses() {
            match *clause {
                [] => objective.charge(Lit::TRUE, weight),
                [only] => objective.charge(!only, weight),
                _ => {
                    let relaxation = objective.add_variable();
                    objective.charge(relaxation, weight);
                    clauses.push(&[clause, &[relaxation]].concat());
                }
            }
        }
        objective.offset += std::mem::take(&mut objective.costs[0]);
        let divisor = objective.costs.iter().fold(0, |divisor, cost| gcd(divisor, cost.abs()));
        objective.granularity = divisor.max(1);
        objective
    }

    /// A variable that costs nothing.
    pub fn add_variable(&mut self) -> Lit {
        self.costs.push(0);
        Var(self.costs.len() as u32 - 1).positive()
    }

    /// Adds `weight` to the cost of `lit` being true.
    fn charge(&mut self, lit: Lit, weight: u64) {
        if lit.is_positive() {
            self.costs[lit.var().index()] += i128::from(weight);
        } else {
            self.offset += i128::from(weight);
            self.costs[lit.var().index()] -= i128::from(weight);
        }
    }

    /// Rounds `cost` up to a value that some assignment could have.
    pub fn round_up(&self, cost: i128) -> i128 {
        cost + (self.offset - cost).rem_euclid(self.granularity)
    }

    /// The highest value below `cost` that some assignment could have.
    pub fn next_below(&self, cost: u128) -> i128 {
        cost as i128 - self.granularity
    }
}

fn gcd(mut a: i128, mut b: i128) -> i128 {
    while b != 0 && a != 1 {
        (a, b) = (b, a % b);
    }
    a
}
