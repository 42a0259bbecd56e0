//! The first cores, read off the relations: short cycles of wishes.
//!
//! The search's cores are whichever it meets first, and a long one uses up weight that several short
//! ones could have. If the best model is optimal and cores alone can show it, each has exactly one
//! wish that is false in that model. So these are chosen that way too.

use super::Optimiser;
use crate::lists::Lists;
use crate::literal::Lit;
use crate::options::Kind;
use crate::relation::Edge;

/// The steps that all searches together may take, and the most arcs of a cycle.
const EFFORT: u64 = 100_000_000;
const LENGTH: usize = 6;

/// Leads to a vertex while a wish is true.
#[derive(Clone, Copy)]
struct Step {
    to: u32,
    wish: u32,
}

/// An element has one vertex. One of an equality has a second, for the walks that have crossed a
/// false edge, since a wrong cycle has exactly one.
struct Walker {
    steps: Lists<Step>,
    /// By vertex: the search that last reached it, from where, and the least weight on the way.
    reached: Vec<(u32, Step, u128)>,
    search: u32,
    work: u64,
}

/// The steps that a true literal gives an edge between the first vertices of two elements, and the
/// walk that would contradict it.
fn meaning(kind: Kind, [a, b]: [u32; 2], is_true: bool) -> Option<(Vec<[u32; 2]>, [u32; 2])> {
    match (kind, is_true) {
        (Kind::Equality, true) => {
            Some((vec![[a, b], [b, a], [a + 1, b + 1], [b + 1, a + 1]], [a, b + 1]))
        }
        (Kind::Equality, false) => Some((vec![[a, b + 1], [b, a + 1]], [a, b])),
        (_, true) => Some((vec![[a, b]], [b, a])),
        (Kind::TotalOrder, false) => Some((vec![[b, a]], [a, b])),
        _ => None,
    }
}

impl Optimiser<'_> {
    /// Pays for each core that it finds.
    pub(super) fn pack_cycles(&mut self) {
        let (mut steps, mut goals, mut base) = (Vec::new(), Vec::new(), 0);
        for relation in self.solver.relations.iter().map(|it| &it.relation) {
            for Edge { ends, lit } in relation.edges().filter(|it| it.ends[0] != it.ends[1]) {
                for (lit, is_true) in [(lit, true), (!lit, false)] {
                    let found = self.places.get(&lit).zip(meaning(
                        relation.kind,
                        ends.map(|end| base + 2 * end),
                        is_true,
                    ));
                    match found {
                        Some((&wish, (_, goal))) if !lit.holds(&self.best.values) => {
                            goals.push((wish, goal))
                        }
                        Some((&wish, (arcs, _))) => steps
                            .extend(arcs.iter().map(|&[from, to]| {
                                (from as usize, Step { to, wish: wish as u32 })
                            })),
                        None => {}
                    }
                }
            }
            base += 2 * relation.elements() as u32;
        }
        let reached = vec![(0, Step { to: 0, wish: 0 }, 0); base as usize];
        let mut walker = Walker {
            steps: Lists::group(base as usize, steps.into_iter()),
            reached,
            search: 0,
            work: 0,
        };
        goals.sort_by_key(|it| std::cmp::Reverse(self.wishes[it.0].weight));
        for length in 3..=LENGTH {
            for &(wish, goal) in &goals {
                while self.wishes[wish].weight > 0
                    && walker.work < EFFORT
                    && self.stop.reason().is_none()
                {
                    let weight = |wish: u32| self.wishes[wish as usize].weight;
                    let Some(mut core) = walker.shortest(goal, length - 1, weight) else { break };
                    core.push(wish);
                    core.sort_unstable();
                    core.dedup();
                    self.take_core(
                        core.into_iter().map(|it| self.wishes[it].lit).collect::<Vec<Lit>>(),
                    );
                }
            }
        }
    }
}

impl Walker {
    /// The wishes on a shortest walk of at most so many steps, the heavier the better.
    fn shortest(
        &mut self,
        [from, to]: [u32; 2],
        length: usize,
        weight: impl Fn(u32) -> u128,
    ) -> Option<Vec<usize>> {
        let first = self.search + 1;
        self.search += 1;
        self.reached[from as usize] = (first, Step { to: from, wish: 0 }, u128::MAX);
        let mut level = vec![from];
        for _ in 0..length {
            self.search += 1;
            for vertex in std::mem::take(&mut level) {
                self.work += 1 + self.steps[vertex as usize].len() as u64;
                let before = self.reached[vertex as usize].2;
                for &Step { to: next, wish } in &self.steps[vertex as usize] {
                    let (slot, least) =
                        (&mut self.reached[next as usize], weight(wish).min(before));
                    if least > 0 && (slot.0 < first || slot.0 == self.search && least > slot.2) {
                        level.extend((slot.0 < first).then_some(next));
                        *slot = (self.search, Step { to: vertex, wish }, least);
                    }
                }
            }
            if self.reached[to as usize].0 >= first {
                let back =
                    |step: &Step| (step.to != from).then(|| self.reached[step.to as usize].1);
                let walk = std::iter::successors(Some(self.reached[to as usize].1), back);
                return Some(walk.map(|step| step.wish as usize).collect());
            }
        }
        None
    }
}
