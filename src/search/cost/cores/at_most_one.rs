//! Intrinsic at-most-one constraints, as in RC2: groups of soft literals of which at most one can
//! be true.
//!
//! Cores would discover a group pair by pair, and would need a totalizer to see that all but one of
//! its literals are false. Here that cost goes into the lower bound at once, and the only question
//! left is which literal is true. Propagation finds the pairs that exclude each other, and the
//! groups are greedy cliques of those pairs.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{Cores, ladders};
use crate::base::outcome::{Halt, Stop};
use crate::formula::problem::Problem;

/// The budget of work for finding the pairs that exclude each other.
const MAX_PROPAGATION_WORK: u64 = 240_000_000;
/// The number of such pairs can be quadratic, so only a base plus some for each soft literal are
/// kept. The last constant bounds how often the search for cliques visits each pair.
const BASE_CONFLICTS: usize = 1_000_000;
const CONFLICTS_PER_LITERAL: usize = 20;
const STEPS_PER_CONFLICT: usize = 50;

impl Cores {
    pub(super) fn adapt_at_most_one(
        &mut self,
        problem: &Problem,
        stop: &Stop<'_>,
    ) -> Result<(), Halt> {
        let count = self.soft.len();
        let is_soft = |lit| self.places.contains_key(&lit);
        let min_size = self.backend.options().thresholds.min_ladder_size;
        for group in ladders::at_most_one_groups(problem, is_soft, min_size, stop)? {
            self.relax_group(&mut group.iter().map(|lit| self.places[lit]).collect::<Vec<_>>());
        }
        let mut conflicts = self.conflicts(count, stop)?;
        let mut degree: Vec<usize> = conflicts.iter().map(Vec::len).collect();
        let mut queue: BinaryHeap<_> = degree.iter().copied().zip(0..).map(Reverse).collect();
        let mut steps_left = STEPS_PER_CONFLICT * (BASE_CONFLICTS + CONFLICTS_PER_LITERAL * count);
        // A literal with few conflicts has few groups to choose from, so it goes first.
        while let Some(Reverse((count, first))) = queue.pop() {
            if count == 0 || count != degree[first] || self.soft[first].weight == 0 {
                continue;
            }
            stop.check()?;
            conflicts[first].retain(|&other| self.soft[other].weight > 0);
            let (mut group, mut candidates) = (vec![first], conflicts[first].clone());
            while let Some(&next) = candidates.iter().min_by_key(|&&other| degree[other]) {
                let Some(left) = steps_left.checked_sub(candidates.len()) else { return Ok(()) };
                steps_left = left;
                stop.steps(candidates.len())?;
                group.push(next);
                candidates.retain(|other| conflicts[next].binary_search(other).is_ok());
            }
            self.relax_group(&mut group);
            for &spent in group.iter().filter(|&&member| self.soft[member].weight == 0) {
                for &other in conflicts[spent].iter().filter(|&&other| self.soft[other].weight > 0)
                {
                    degree[other] -= 1;
                    queue.push(Reverse((degree[other], other)));
                }
            }
        }
        Ok(())
    }

    /// Moves the cost of a group into the lower bound.
    ///
    /// Every model pays all weights of the group except that of its one true literal, so all but
    /// the heaviest weight go to the lower bound. Then each drop in the sorted weights becomes a
    /// soft literal, which says that the true literal comes before the drop. For example, the
    /// weights 7, 7, 3 of `a`, `b`, `c` become a bound of 10, a weight of 4 for `a or b`, and a
    /// weight of 3 for `a or b or c`.
    fn relax_group(&mut self, group: &mut [usize]) {
        group.sort_by_key(|&place| Reverse(self.soft[place].weight));
        let weights: Vec<u128> =
            group.iter().map(|&place| std::mem::take(&mut self.soft[place].weight)).collect();
        self.lower += weights[1..].iter().sum::<u128>();
        let mut heavier = Vec::new();
        for (rank, &place) in group.iter().enumerate() {
            heavier.push(self.soft[place].lit);
            let drop = weights[rank] - weights.get(rank + 1).unwrap_or(&0);
            if drop > 0 {
                let any = self.any_of(&heavier);
                self.add_soft(any, drop, None);
                heavier = vec![any];
            }
        }
    }

    /// For each soft literal, the indices of the soft literals that it excludes by propagation, in
    /// rising order. Only the first `count` literals are propagated.
    fn conflicts(&mut self, count: usize, stop: &Stop<'_>) -> Result<Vec<Vec<usize>>, Halt> {
        let mut conflicts = vec![Vec::new(); self.soft.len()];
        let last_work = self.backend.work() + MAX_PROPAGATION_WORK;
        let mut found = 0;
        for place in 0..count {
            if self.backend.work() > last_work
                || found > BASE_CONFLICTS + CONFLICTS_PER_LITERAL * count
            {
                break;
            }
            if self.soft[place].weight == 0 {
                continue;
            }
            stop.check()?;
            let lit = self.soft[place].lit;
            let Some(implied) = self.backend.prepare(stop)?.consequences(&[lit]) else {
                self.backend.add_implied(&[!lit]);
                self.lower += std::mem::take(&mut self.soft[place].weight);
                continue;
            };
            for &other in implied.iter().filter_map(|&lit| self.places.get(&!lit)) {
                conflicts[place].push(other);
                conflicts[other].push(place);
                found += 1;
            }
        }
        for others in &mut conflicts {
            stop.step()?;
            others.retain(|&other| self.soft[other].weight > 0);
            others.sort_unstable();
            others.dedup();
        }
        Ok(conflicts)
    }
}
