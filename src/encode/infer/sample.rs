//! Guesses from a small sample whether a formula has a large triple loop, so that a solver can look
//! for one without being asked, and without slowing other formulas down.
//!
//! Call two variables *neighbours* if they share a ternary clause. In every spelling of a loop, the
//! pairs `(b, c)` and `(b, d)` are both neighbours of `(a, b)`, and this holds for each `a`. So
//! among the neighbours of a variable, some two have many neighbours in common. Gates and random
//! clauses seldom do.

use hashbrown::HashMap;

use crate::base::literal::{Clauses, Var};
use crate::base::outcome::{Halt, Stop};

/// The clauses that are drawn. A loop that has a twentieth of all clauses is rarely missed.
const SAMPLED_CLAUSES: usize = 100;
/// The neighbours of each sampled variable that are compared with each other.
const COMPARED_NEIGHBOURS: usize = 6;
/// The neighbours that are kept for one variable.
const MAX_NEIGHBOURS: usize = 2048;
/// Two variables must share this many neighbours, and this fraction of all that either has.
const MIN_SHARED: usize = 3;
const MIN_SHARED_FRACTION: f64 = 1.0 / 16.0;

/// Takes two passes over the `clauses`, whose variables are below `slots`.
pub(super) fn suggests_loop(
    clauses: &Clauses,
    slots: usize,
    stop: &Stop<'_>,
) -> Result<bool, Halt> {
    let mut rng = fastrand::Rng::with_seed(0);
    let mut centres = Vec::new();
    for _ in 0..SAMPLED_CLAUSES.min(clauses.len() / 8) {
        let clause = &clauses[rng.usize(..clauses.len())];
        if clause.len() == 3 {
            centres.push(clause[rng.usize(..3)].var());
        }
    }
    let mut groups = Vec::new();
    let around_centres = neighbours(&centres, clauses, slots, stop)?;
    for all in centres.iter().map(|centre| &around_centres[centre]) {
        if all.len() >= COMPARED_NEIGHBOURS {
            groups.push([(); COMPARED_NEIGHBOURS].map(|()| all[rng.usize(..all.len())]));
        }
    }
    let around = neighbours(groups.as_flattened(), clauses, slots, stop)?;
    let are_alike = |first: &Var, second: &Var| {
        let (these, those) = (&around[first], &around[second]);
        let shared = these.iter().filter(|var| those.binary_search(var).is_ok()).count();
        first != second
            && shared >= MIN_SHARED
            && shared as f64 >= MIN_SHARED_FRACTION * these.len().max(those.len()) as f64
    };
    Ok(groups.iter().any(|group| {
        (1..group.len()).any(|at| group[..at].iter().any(|other| are_alike(&group[at], other)))
    }))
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
