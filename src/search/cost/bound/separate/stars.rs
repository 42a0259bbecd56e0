//! Star inequalities of an equality: the 2-partition inequalities of Grötschel and Wakabayashi,
//! with a single element on one side.
//!
//! If a hub equals `k` of some leaves, those leaves form `k (k - 1) / 2` true pairs, which is at
//! least `k - 1`. So the number of true spokes minus the number of true pairs of leaves is at most
//! one. A triangle is the case of two leaves. Triangles alone hardly cut off the point at which
//! every spoke is one half.
//!
//! The leaves are chosen greedily, in a random order.

use fastrand::Rng;

use crate::formula::relation::Square;
use crate::search::cost::bound::program::Point;
use crate::search::cost::bound::rows::NewRows;

use crate::base::outcome::{Halt, Stop};

const MIN_VIOLATION: f64 = 0.05;
/// The stars that are tried for each hub, and their size.
const STARS_PER_HUB: usize = 4;
const MAX_LEAVES: usize = 8;

/// Adds violated rows, and returns the work that it took.
pub(super) fn separate(
    square: &Square,
    point: &Point,
    rng: &mut Rng,
    new: &mut NewRows<'_>,
    stop: &Stop<'_>,
) -> Result<usize, Halt> {
    let value = |a: u32, b: u32| point.value(square.get(a, b));
    let (mut work, mut leaves, mut lits) = (0, Vec::<u32>::new(), Vec::new());

    for hub in 0..square.size as u32 {
        stop.check()?;
        let is_fractional = |&leaf: &u32| (0.05..0.95).contains(&value(hub, leaf));
        let mut candidates: Vec<u32> = (0..square.size as u32).filter(is_fractional).collect();
        work += square.size;
        for _ in 0..STARS_PER_HUB.min(candidates.len() / 3) {
            rng.shuffle(&mut candidates);
            leaves.clear();
            let mut sum = 0.0;
            for &leaf in &candidates {
                let gain =
                    value(hub, leaf) - leaves.iter().map(|&other| value(leaf, other)).sum::<f64>();
                work += 3 + leaves.len();
                if gain > 0.5 * value(hub, leaf) && leaves.len() < MAX_LEAVES {
                    leaves.push(leaf);
                    sum += gain;
                }
            }
            if sum > 1.0 + MIN_VIOLATION {
                lits.clear();
                for (place, &leaf) in leaves.iter().enumerate() {
                    lits.push(!square.get(hub, leaf));
                    lits.extend(leaves[..place].iter().map(|&other| square.get(leaf, other)));
                }
                lits.sort_unstable();
                new.add(&lits, leaves.len() - 1);
            }
        }
    }
    Ok(work)
}
