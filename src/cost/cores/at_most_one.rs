//! Intrinsic at-most-one constraints: groups of soft literals of which at most one can be true.
//!
//! Cores would find a group of `n` pair by pair, and need a totalizer to see that all but one are false.
//! Here that goes into the lower bound at once, and one soft literal is left: that any of them is true.
//! Propagation gives the pairs in conflict, and the groups are cliques of those, chosen greedily.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Cores;
use crate::literal::Lit;
use crate::outcome::{Halt, Stop};

/// The work that finding the conflicts may take.
const EFFORT: u64 = 20_000_000;

impl Cores {
    pub(super) fn adapt_at_most_one(&mut self, stop: &Stop<'_>) -> Result<(), Halt> {
        let mut conflicts = self.conflicts(stop)?;
        let mut degree: Vec<usize> = conflicts.iter().map(Vec::len).collect();
        let mut queue: BinaryHeap<_> = degree.iter().copied().zip(0..).map(Reverse).collect();
        // A literal with few conflicts has few groups to choose from, so it goes first.
        while let Some(Reverse((count, first))) = queue.pop() {
            if count == 0 || count != degree[first] || self.soft[first].weight == 0 {
                continue;
            }
            stop.check()?;
            conflicts[first].retain(|&other| self.soft[other].weight > 0);
            let (mut group, mut candidates) = (vec![first], conflicts[first].clone());
            while let Some(&next) = candidates.iter().min_by_key(|&&other| degree[other]) {
                group.push(next);
                candidates.retain(|other| conflicts[next].binary_search(other).is_ok());
            }
            self.relax_group(&mut group);
            for &spent in group.iter().filter(|&&member| self.soft[member].weight == 0) {
                for &other in &conflicts[spent] {
                    degree[other] -= 1;
                    queue.push(Reverse((degree[other], other)));
                }
            }
        }
        Ok(())
    }

    fn relax_group(&mut self, group: &mut [usize]) {
        let weight =
            group.iter().map(|&place| self.soft[place].weight).min().expect("there is one");
        group.iter().for_each(|&place| self.soft[place].weight -= weight);
        self.lower += weight * (group.len() as u128 - 1);
        let lits: Vec<Lit> = group.iter().map(|&place| self.soft[place].lit).collect();
        let any = self.any_of(&lits);
        self.add_soft(any, weight, None);
    }

    /// For each soft literal, the places of those that propagation shows it to exclude, in rising order.
    fn conflicts(&mut self, stop: &Stop<'_>) -> Result<Vec<Vec<usize>>, Halt> {
        let mut conflicts = vec![Vec::new(); self.soft.len()];
        let last_work = self.solver.work() + EFFORT;
        for place in 0..self.soft.len() {
            if self.solver.work() > last_work {
                break;
            }
            stop.check()?;
            let lit = self.soft[place].lit;
            let Some(implied) = self.solver.consequences(&[lit]) else {
                self.solver.add_implied(&[!lit]);
                self.lower += std::mem::take(&mut self.soft[place].weight);
                continue;
            };
            for &other in implied.iter().filter_map(|&lit| self.places.get(&!lit)) {
                conflicts[place].push(other);
                conflicts[other].push(place);
            }
        }
        for others in &mut conflicts {
            others.retain(|&other| self.soft[other].weight > 0);
            others.sort_unstable();
            others.dedup();
        }
        Ok(conflicts)
    }
}
