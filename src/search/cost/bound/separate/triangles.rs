//! The violated triangles of an equality or a total order that has a variable for every pair.
//!
//! For each pair it finds the third element with the worst triangle. That is the largest sum or
//! difference of two rows of a matrix, and the hot loop of the bound. The matrix holds 16-bit integers, so
//! the compiler turns the loop into vector instructions that every processor has.

use std::convert::Infallible;

use fastrand::Rng;

use super::{TOLERANCE, stars};
use crate::formula::relation::Square;
use crate::search::cost::bound::objective::Objective;
use crate::search::cost::bound::program::Point;
use crate::search::cost::bound::rows::NewRows;

use crate::base::literal::{Clauses, Lit};
use crate::base::options::Kind;
use crate::base::outcome::{Halt, Stop};
use crate::formula::relation::Relation;

/// The value 1 in the matrix. The sum of two entries must fit.
const ONE: i16 = 16_000;
const MIN_VIOLATION: i16 = (TOLERANCE * ONE as f64) as i16;

pub(super) struct Triangles {
    square: Square,
    /// The value of each literal of the square.
    values: Vec<i16>,
    rng: Rng,
}

impl Triangles {
    /// A pair without a variable gets a new one from the `objective`. Self-loops and parallel pairs
    /// become `clauses`.
    pub fn new(relation: &Relation, objective: &mut Objective, clauses: &mut Clauses) -> Self {
        let Ok(square) =
            Square::new::<Infallible>(relation, || Ok(objective.add_variable()), clauses);
        Triangles { square, values: Vec::new(), rng: Rng::with_seed(0) }
    }

    /// Adds violated rows, and returns the work that it took.
    pub fn separate(
        &mut self,
        point: &Point,
        fixed: &[Option<bool>],
        new: &mut NewRows<'_>,
        stop: &Stop<'_>,
    ) -> Result<u64, Halt> {
        let size = self.square.size;
        self.values.clear();
        let scaled = |&lit: &Lit| (point.value(lit) * f64::from(ONE) + 0.5) as i16;
        self.values.extend(self.square.lits.iter().map(scaled));
        let (mut work, mut clause, before) = (self.values.len(), Vec::new(), new.added);
        for a in 0..size {
            stop.check()?;
            for b in a + 1..size {
                // An order's triangle is seen from each of its pairs, but an equality's only from its conclusion.
                let lit = self.lit(a, b);
                if let Some(value) = fixed[lit.var().index()]
                    && (self.square.kind != Kind::Equality || value == lit.is_positive())
                {
                    continue;
                }
                work += 4 + size / 12;
                let triangle = match self.square.kind {
                    Kind::Equality => self.worst_of_equality(a, b),
                    _ => self.worst_of_order(a, b),
                };
                if let Some(triangle) = triangle {
                    work += size / 4;
                    clause.clear();
                    clause.extend(triangle);
                    new.add_clause(&mut clause);
                }
            }
        }
        // Stars are more expensive, and wait until few triangles are violated.
        if self.square.kind == Kind::Equality && new.added - before < 4 * size {
            work += stars::separate(&self.square, point, &mut self.rng, new, stop)?;
        }
        Ok(work as u64)
    }

    fn row(&self, element: usize) -> &[i16] {
        &self.values[element * self.square.size..][..self.square.size]
    }

    fn lit(&self, a: usize, b: usize) -> Lit {
        self.square.get(a as u32, b as u32)
    }

    /// The clause `a = c and b = c imply a = b`. The diagonal is 0, so `c` is neither of the two.
    fn worst_of_equality(&mut self, a: usize, b: usize) -> Option<[Lit; 3]> {
        let sums = self.row(a).iter().zip(self.row(b)).map(|(ac, bc)| ac + bc);
        let most = sums.fold(0, i16::max);
        if most - ONE - self.row(a)[b] <= MIN_VIOLATION {
            return None;
        }
        let c = self.find_third(a, b, |ac, bc| ac + bc == most);
        Some([!self.lit(a, c), !self.lit(b, c), self.lit(a, b)])
    }

    /// The clause `a < b and b < c imply a < c`, or the same with `a` and `b` swapped.
    fn worst_of_order(&mut self, a: usize, b: usize) -> Option<[Lit; 3]> {
        let (mut least, mut most) = (0, 0);
        for (ac, bc) in self.row(a).iter().zip(self.row(b)) {
            least = least.min(bc - ac);
            most = most.max(bc - ac);
        }
        let ab = self.row(a)[b];
        let (forward, backward) = (ab + most - ONE, -ab - least);
        if forward.max(backward) <= MIN_VIOLATION {
            return None;
        }
        let (a, b, most) = if forward >= backward { (a, b, most) } else { (b, a, -least) };
        let c = self.find_third(a, b, |ac, bc| bc - ac == most);
        Some([!self.lit(a, b), !self.lit(b, c), self.lit(a, c)])
    }

    /// Finds a third element for the pair. Ties are common, and are broken at random so that the
    /// rows spread over the variables.
    fn find_third(&mut self, a: usize, b: usize, is_worst: impl Fn(i16, i16) -> bool) -> usize {
        let start = self.rng.usize(..self.square.size);
        let (from_a, from_b) = (self.row(a), self.row(b));
        let mut elements = (start..self.square.size).chain(0..start);
        elements.find(|&c| is_worst(from_a[c], from_b[c])).expect("some element is the worst")
    }
}
