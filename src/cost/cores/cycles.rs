//! The first cores, read off the relations: a greedy packing of short cycles of soft literals.
//!
//! The solver's cores are whichever it meets first, and a long one uses up weight that several short
//! ones could have. If the best model is optimal and cores alone can show it, each has exactly one
//! literal that is false in that model. So these are chosen that way too: one false literal, and a path of
//! true ones that contradicts it.

use std::cmp::Reverse;

use super::Cores;
use crate::cost::Best;
use crate::lists::Lists;
use crate::options::Kind;
use crate::outcome::{Halt, Stop};
use crate::problem::Problem;
use crate::relation::Edge;

/// The steps that all searches together may take, and the most arcs of a cycle.
const EFFORT: u64 = 100_000_000;
const MAX_LENGTH: usize = 6;

/// Leads to a vertex while the soft literal at a place is true.
#[derive(Clone, Copy)]
struct Step {
    to: u32,
    soft: u32,
}

/// How a search has reached a vertex.
#[derive(Clone, Copy)]
struct Visit {
    /// Each level of each search has a number of its own.
    level: u32,
    back: Step,
    least_weight: u128,
}

/// An element has one vertex. One of an equality has a second, for the walks that have crossed a
/// false edge, since a wrong cycle has exactly one.
struct Walker {
    steps: Lists<Step>,
    visits: Vec<Visit>,
    level: u32,
    work: u64,
}

/// What a value of an edge means, between the first vertices of two elements.
struct Meaning {
    arcs: Vec<[u32; 2]>,
    /// The ends of a walk that would contradict it.
    denial: [u32; 2],
}

fn meaning(kind: Kind, [a, b]: [u32; 2], value: bool) -> Option<Meaning> {
    let (arcs, denial) = match (kind, value) {
        (Kind::Equality, true) => {
            (vec![[a, b], [b, a], [a + 1, b + 1], [b + 1, a + 1]], [a, b + 1])
        }
        (Kind::Equality, false) => (vec![[a, b + 1], [b, a + 1]], [a, b]),
        (_, true) => (vec![[a, b]], [b, a]),
        (Kind::TotalOrder, false) => (vec![[b, a]], [a, b]),
        _ => return None,
    };
    Some(Meaning { arcs, denial })
}

impl Cores {
    pub(super) fn pack_cycles(
        &mut self,
        problem: &Problem,
        best: &Best,
        stop: &Stop<'_>,
    ) -> Result<(), Halt> {
        let (mut steps, mut goals, mut base) = (Vec::new(), Vec::new(), 0);
        for relation in &problem.relations {
            for Edge { ends, lit } in relation.edges().filter(|edge| edge.ends[0] != edge.ends[1]) {
                for (lit, value) in [(lit, true), (!lit, false)] {
                    let Some(&place) = self.places.get(&lit) else { continue };
                    let Some(meaning) =
                        meaning(relation.kind, ends.map(|end| base + 2 * end), value)
                    else {
                        continue;
                    };
                    if lit.holds(&best.values) {
                        let step = |&[from, to]: &[u32; 2]| {
                            (from as usize, Step { to, soft: place as u32 })
                        };
                        steps.extend(meaning.arcs.iter().map(step));
                    } else {
                        goals.push((place, meaning.denial));
                    }
                }
            }
            base += 2 * relation.elements() as u32;
        }
        let unvisited = Visit { level: 0, back: Step { to: 0, soft: 0 }, least_weight: 0 };
        let mut walker = Walker {
            steps: Lists::group(base as usize, steps.into_iter()),
            visits: vec![unvisited; base as usize],
            level: 0,
            work: 0,
        };
        goals.sort_by_key(|&(place, _)| Reverse(self.soft[place].weight));
        for length in 3..=MAX_LENGTH {
            for &(place, denial) in &goals {
                while self.soft[place].weight > 0 && walker.work < EFFORT {
                    stop.check()?;
                    let weight = |soft: u32| self.soft[soft as usize].weight;
                    let Some(mut core) = walker.shortest(denial, length - 1, weight) else { break };
                    core.push(place);
                    core.sort_unstable();
                    core.dedup();
                    self.split_weight(core.into_iter().map(|place| self.soft[place].lit).collect());
                }
            }
        }
        Ok(())
    }
}

impl Walker {
    /// The soft literals on a shortest walk of at most so many steps, the heavier the better.
    fn shortest(
        &mut self,
        [from, to]: [u32; 2],
        length: usize,
        weight: impl Fn(u32) -> u128,
    ) -> Option<Vec<usize>> {
        self.level += 1;
        let first_level = self.level;
        self.visits[from as usize] =
            Visit { level: first_level, back: Step { to: from, soft: 0 }, least_weight: u128::MAX };
        let mut frontier = vec![from];
        for _ in 0..length {
            self.level += 1;
            for vertex in std::mem::take(&mut frontier) {
                self.work += 1 + self.steps[vertex as usize].len() as u64;
                let so_far = self.visits[vertex as usize].least_weight;
                for &Step { to: next, soft } in &self.steps[vertex as usize] {
                    let (visit, least_weight) =
                        (&mut self.visits[next as usize], weight(soft).min(so_far));
                    let is_new = visit.level < first_level;
                    let is_heavier = visit.level == self.level && least_weight > visit.least_weight;
                    if least_weight > 0 && (is_new || is_heavier) {
                        *visit = Visit {
                            level: self.level,
                            back: Step { to: vertex, soft },
                            least_weight,
                        };
                        if is_new {
                            frontier.push(next);
                        }
                    }
                }
            }
            if self.visits[to as usize].level >= first_level {
                let back =
                    |step: &Step| (step.to != from).then(|| self.visits[step.to as usize].back);
                let walk = std::iter::successors(Some(self.visits[to as usize].back), back);
                return Some(walk.map(|step| step.soft as usize).collect());
            }
        }
        None
    }
}
