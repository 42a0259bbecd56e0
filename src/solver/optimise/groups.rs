//! Groups of wishes of which at most one can come true.
//!
//! Cores would find a group of `n` pair by pair, and need a counter to see that all but one are lost.
//! Here that goes into the lower bound at once, and one wish is left: that any of them is true.

use super::Optimiser;
use crate::error::Result;
use crate::literal::Lit;

/// The work that finding the pairs may take.
const EFFORT: u64 = 20_000_000;

impl Optimiser<'_> {
    pub(super) fn find_groups(&mut self) -> Result<()> {
        let mut rivals = self.rivals()?;
        let mut degree: Vec<usize> = rivals.iter().map(Vec::len).collect();
        let entry = |degree: &[usize], wish: usize| std::cmp::Reverse((degree[wish], wish));
        let mut queue: std::collections::BinaryHeap<_> =
            (0..rivals.len()).map(|it| entry(&degree, it)).collect();
        // A wish with few rivals has few groups to choose from, so it goes first.
        while let Some(std::cmp::Reverse((count, first))) = queue.pop() {
            if count == 0 || count != degree[first] || self.wishes[first].weight == 0 {
                continue;
            }
            rivals[first].retain(|&it| self.wishes[it].weight > 0);
            let (mut group, mut candidates) = (vec![first], rivals[first].clone());
            while let Some(&next) = candidates.iter().min_by_key(|&&it| degree[it]) {
                group.push(next);
                candidates.retain(|it| rivals[next].binary_search(it).is_ok());
            }
            let weight = self.pay(&group, group.len() - 1);
            let lits: Vec<Lit> = group.iter().map(|&it| self.wishes[it].lit).collect();
            self.wish_for_any(&lits, weight);
            for &spent in group.iter().filter(|&&it| self.wishes[it].weight == 0) {
                for &rival in &rivals[spent] {
                    degree[rival] -= 1;
                    queue.push(entry(&degree, rival));
                }
            }
        }
        Ok(())
    }

    /// For each wish, those that propagation shows it to exclude, in rising order.
    fn rivals(&mut self) -> Result<Vec<Vec<usize>>> {
        let (mut rivals, end) =
            (vec![Vec::new(); self.wishes.len()], self.solver.search.work() + EFFORT);
        for wish in 0..self.wishes.len() {
            if self.solver.search.work() > end || self.stop.reason().is_some() {
                break;
            }
            let Some(implied) = self.solver.consequences(&[self.wishes[wish].lit]) else {
                self.solver.add_implied(&[!self.wishes[wish].lit]);
                self.pay(&[wish], 1);
                continue;
            };
            for &rival in implied.iter().filter_map(|&lit| self.places.get(&!lit)) {
                rivals[wish].push(rival);
                rivals[rival].push(wish);
            }
        }
        for list in &mut rivals {
            list.retain(|&it| self.wishes[it].weight > 0);
            list.sort_unstable();
            list.dedup();
        }
        Ok(rivals)
    }
}
