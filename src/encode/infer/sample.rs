//! Guesses from a small sample whether a formula has a large triple loop, so that a solver can look
//! for one without being asked, and without slowing other formulas down.
//!
//! Call two variables *neighbours* if they share a ternary clause. In every spelling of a loop, the
//! pairs `(b, c)` and `(b, d)` are both neighbours of `(a, b)`, and this holds for each `a`. So
//! among the neighbours of a variable, some two have many neighbours in common. Gates and random
//! clauses seldom do. A sampled clause counts as a *triangle* if it passes that test, and all its
//! variables have many neighbours. The output of a gate has few.

use hashbrown::HashMap;

use crate::base::literal::{Clauses, Lit, Var};
use crate::base::outcome::{Halt, Stop};

/// The clauses that are drawn. A loop that has a twentieth of all clauses is rarely missed.
const SAMPLED_CLAUSES: usize = 100;
/// The neighbours of each sampled variable that are compared with each other.
const COMPARED_NEIGHBOURS: usize = 6;
/// The neighbours that are kept for one variable.
const MAX_NEIGHBOURS: usize = 2048;
/// The least overlap that hints at a loop, which may be hidden or cut short by [`MAX_NEIGHBOURS`].
const HINT: Overlap = Overlap { neighbours: 3, fraction: 1.0 / 16.0 };
/// The least overlap around a triangle. In a complete loop it is a half.
const TRIANGLE: Overlap = Overlap { neighbours: 8, fraction: 1.0 / 4.0 };
/// The fractions of triangles that are worth a look before the search, and a search by themselves.
const MIN_PROMISING_FRACTION: f64 = 1.0 / 8.0;
const MIN_DENSE_FRACTION: f64 = 1.0 / 3.0;

/// The neighbours that two variables share, and their fraction of all that either has.
#[derive(Clone, Copy)]
struct Overlap {
    neighbours: usize,
    fraction: f64,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Sample {
    /// Whether the formula may have a large loop, be it behind gates.
    pub suggests_loop: bool,
    /// The fraction of the clauses that look like triangles as they stand.
    pub triangle_fraction: f64,
}

impl Sample {
    /// Takes two passes over the `clauses`, whose variables are below `slots`.
    pub fn new(clauses: &Clauses, slots: usize, stop: &Stop<'_>) -> Result<Self, Halt> {
        let (mut rng, count) =
            (fastrand::Rng::with_seed(0), SAMPLED_CLAUSES.min(clauses.len() / 8));
        let mut ternaries = Vec::new();
        for _ in 0..count {
            if let Ok(clause) = <[Lit; 3]>::try_from(&clauses[rng.usize(..clauses.len())]) {
                ternaries.push(clause.map(Lit::var));
            }
        }
        let around_sampled = neighbours(ternaries.as_flattened(), clauses, slots, stop)?;
        let is_frequent = |var: &Var| around_sampled[var].len() >= COMPARED_NEIGHBOURS;
        let (mut groups, mut are_plain) = (Vec::new(), Vec::new());
        for variables in &ternaries {
            let centre = &variables[rng.usize(..3)];
            if is_frequent(centre) {
                let all = &around_sampled[centre];
                groups.push([(); COMPARED_NEIGHBOURS].map(|()| all[rng.usize(..all.len())]));
                are_plain.push(variables.iter().all(is_frequent));
            }
        }
        let around = neighbours(groups.as_flattened(), clauses, slots, stop)?;
        let are_alike = |first: &Var, second: &Var, min: Overlap| {
            let (these, those) = (&around[first], &around[second]);
            let shared = these.iter().filter(|var| those.binary_search(var).is_ok()).count();
            first != second
                && shared >= min.neighbours
                && shared as f64 >= min.fraction * these.len().max(those.len()) as f64
        };
        let mut sample = Sample::default();
        for (group, is_plain) in groups.iter().zip(are_plain) {
            let has = |min| {
                (1..group.len())
                    .any(|at| group[..at].iter().any(|other| are_alike(&group[at], other, min)))
            };
            sample.suggests_loop |= has(HINT);
            if is_plain && has(TRIANGLE) {
                sample.triangle_fraction += 1.0 / count as f64;
            }
        }
        Ok(sample)
    }

    /// Whether a quick look is likely to pay.
    pub fn is_promising(&self) -> bool {
        self.triangle_fraction >= MIN_PROMISING_FRACTION
    }

    /// Whether triangles are a large part of the formula.
    pub fn is_dense(&self) -> bool {
        self.triangle_fraction >= MIN_DENSE_FRACTION
    }
}

/// The neighbours of each `wanted` variable in its first clauses, in rising order.
fn neighbours(
    wanted: &[Var],
    clauses: &Clauses,
    slots: usize,
    stop: &Stop<'_>,
) -> Result<HashMap<Var, Vec<Var>>, Halt> {
    let mut found: HashMap<Var, Vec<Var>> = wanted.iter().map(|&var| (var, Vec::new())).collect();
    if wanted.is_empty() {
        return Ok(found);
    }
    let mut is_wanted = vec![false; slots];
    for var in wanted {
        is_wanted[var.index()] = true;
    }
    for clause in clauses.iter().filter(|clause| clause.len() == 3) {
        stop.step()?;
        for var in clause.iter().map(|lit| lit.var()) {
            if is_wanted[var.index()] {
                let known = found.get_mut(&var).expect("it is wanted");
                known.extend(clause.iter().map(|lit| lit.var()).filter(|&other| other != var));
                is_wanted[var.index()] = known.len() < MAX_NEIGHBOURS;
            }
        }
    }
    for list in found.values_mut() {
        list.sort_unstable();
        list.dedup();
    }
    Ok(found)
}
