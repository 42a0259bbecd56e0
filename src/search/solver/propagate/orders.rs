//! What the paths of true arcs imply: an arc that would close a cycle is false, and in a partial
//! order a pair that a path joins is true. [`false_pairs`] has what the false pairs of a partial
//! order rule out. Orders with ties are like partial orders, except that cycles are allowed.
//!
//! The cost should depend on what has changed, not on the size of the graph. A path through a new
//! arc ends among the descendants of its head, and starts among the ancestors of its tail. These
//! two *cones* are grown alternately, and only the one that is complete first is examined. The same
//! method then bounds the region through which the paths run.

use super::false_pairs;
use crate::base::lists::Growing;
use crate::base::literal::Lit;
use crate::formula::relation::walk::{Step, Walk};
use crate::formula::relation::{Edge, Paths};

/// Outgoing and incoming. These name both a vertex's two lists of arcs and the two directions of a
/// walk.
const OUT: usize = 0;
const IN: usize = 1;
const UNSEEN: u32 = u32::MAX;

type IsTrue<'a> = &'a dyn Fn(Lit) -> bool;

/// An arc, as seen from one of its ends.
#[derive(Clone, Copy)]
struct Neighbour {
    vertex: u32,
    lit: Lit,
}

/// If a path leads from the first end to the second, `implied` is true.
struct Question {
    ends: [u32; 2],
    implied: Lit,
}

/// The arcs of all orders, as one graph.
#[derive(Default)]
pub(super) struct Orders {
    allows_cycles: bool,
    /// By side, and then by vertex.
    neighbours: [Growing<Neighbour>; 2],
    /// The true arcs, listed in the same way. The next field has the other ends of the false pairs
    /// of partial orders.
    joined: [Vec<Vec<Step>>; 2],
    parted: [Vec<Vec<u32>>; 2],
    /// The true arcs and the false pairs, with their values, in the order in which they became
    /// known.
    known: Vec<([u32; 2], bool)>,
    false_pairs: usize,
    /// The ends of the arcs of each literal.
    arcs_of: Growing<[u32; 2]>,
    /// By vertex: whether it is in a partial order.
    is_transitive: Vec<bool>,
    /// The arcs that were added since the last look.
    added: Vec<Edge>,
    /// By direction.
    walks: [Walk; 2],
    /// By vertex: its place in the region that is being looked at.
    places: Vec<u32>,
}

impl Orders {
    pub fn new(allows_cycles: bool) -> Self {
        Orders { allows_cycles, ..Orders::default() }
    }

    pub fn add_vertex(&mut self, is_transitive: bool) -> u32 {
        self.is_transitive.push(is_transitive);
        self.places.push(UNSEEN);
        for way in [OUT, IN] {
            self.walks[way].add_vertex();
            self.joined[way].push(Vec::new());
            self.parted[way].push(Vec::new());
        }
        self.is_transitive.len() as u32 - 1
    }

    pub fn add_arc(&mut self, arc @ Edge { ends: [tail, head], lit }: Edge) {
        self.neighbours[OUT].push(tail as usize, Neighbour { vertex: head, lit });
        self.neighbours[IN].push(head as usize, Neighbour { vertex: tail, lit });
        self.arcs_of.push(lit.index(), arc.ends);
        self.added.push(arc);
    }

    pub fn known_arcs(&self) -> usize {
        self.known.len()
    }

    fn note(&mut self, ends: [u32; 2], value: bool) {
        for way in [OUT, IN] {
            let (from, to) = (ends[way] as usize, ends[1 - way]);
            if value {
                self.joined[way][from].push(Step { to, arc: self.known.len() as u32 });
            } else {
                self.parted[way][from].push(to);
            }
        }
        self.known.push((ends, value));
        self.false_pairs += usize::from(!value);
    }

    /// Forgets the values of all arcs but the first `count`.
    pub fn backtrack(&mut self, count: usize) {
        for (ends, value) in self.known.drain(count..) {
            for way in [OUT, IN] {
                if value {
                    self.joined[way][ends[way] as usize].pop();
                } else {
                    self.parted[way][ends[way] as usize].pop();
                }
            }
            self.false_pairs -= usize::from(!value);
        }
    }

    /// The literals that follow now that the `new` ones are true, and are not true yet. `None` if the
    /// true arcs have a cycle.
    pub fn implied(&mut self, new: &[Lit], is_true: IsTrue<'_>) -> Option<Vec<Lit>> {
        let mut changed = std::mem::take(&mut self.added);
        let mut pairs = changed.clone();
        for &lit in new {
            let arcs =
                |lit: Lit| self.arcs_of[lit.index()].iter().map(move |&ends| Edge { ends, lit });
            changed.extend(arcs(lit));
            pairs.extend(arcs(lit).chain(arcs(!lit)));
        }
        pairs.retain(|pair| self.is_transitive[pair.ends[0] as usize]);
        for pair in pairs.iter().filter(|pair| is_true(!pair.lit)) {
            self.note(pair.ends, false);
        }
        let mut questions = Vec::new();
        for &arc in &changed {
            questions.extend(self.question_of_cycle(arc, is_true));
            questions.extend(self.question_of_shortcut(arc, is_true));
        }
        changed.retain(|arc| is_true(arc.lit));
        for arc in &changed {
            self.note(arc.ends, true);
        }
        let heads_and_tails = [1, 0].map(|end| changed.iter().map(|arc| arc.ends[end]).collect());
        let (way, side) = self.smaller_cone(heads_and_tails, Orders::degree);
        for vertex in side {
            // A true arc can only be refuted by a cycle, and that cycle is found from its new arc.
            let free = self.arcs(way, vertex).filter(|arc| !is_true(arc.lit));
            questions.extend(free.filter_map(|arc| self.question_of_cycle(arc, is_true)));
            let others =
                self.arcs(1 - way, vertex).take_while(|_| self.is_transitive[vertex as usize]);
            questions.extend(others.filter_map(|arc| self.question_of_shortcut(arc, is_true)));
        }
        let mut implied = self.answer(questions)?;
        if self.false_pairs > 0 && !pairs.is_empty() {
            implied.extend(self.ruled_out(&pairs, is_true));
        }
        Some(implied)
    }

    /// The negations of the free pairs that would complete a path beside a false pair, now that some
    /// pairs have `changed`.
    fn ruled_out(&mut self, changed: &[Edge], is_true: IsTrue<'_>) -> Vec<Lit> {
        // Such a false pair starts at or below a changed pair, or ends at or above one.
        let mut starts = self.cone(IN, changed.iter().map(|pair| pair.ends[0]).collect());
        let above = self.cone(OUT, changed.iter().map(|pair| pair.ends[1]).collect());
        starts.extend(above.iter().flat_map(|&vertex| &self.parted[IN][vertex as usize]));
        starts.sort_unstable();
        starts.dedup();
        starts.retain(|&start| !self.parted[OUT][start as usize].is_empty());
        let ends_of =
            |&start: &u32| self.parted[OUT][start as usize].iter().map(move |&end| [start, end]);
        let false_pairs: Vec<[u32; 2]> = starts.iter().flat_map(ends_of).collect();
        let mut region = self.cone(OUT, starts);
        region.extend(self.cone(IN, false_pairs.iter().map(|&[_, end]| end).collect()));
        region.sort_unstable();
        region.dedup();

        let local = |ends: [u32; 2]| {
            let [tail, head] = ends.map(|end| region.binary_search(&end).ok());
            Some([tail? as u32, head? as u32])
        };
        let (mut true_arcs, mut bridges) = (Vec::new(), Vec::new());
        for arc in region.iter().flat_map(|&vertex| self.arcs(OUT, vertex)) {
            match local(arc.ends) {
                Some(ends) if is_true(arc.lit) => true_arcs.push(ends),
                Some(ends) if !is_true(!arc.lit) => bridges.push(Edge { ends, ..arc }),
                _ => {}
            }
        }
        let false_pairs: Vec<_> = false_pairs.into_iter().filter_map(local).collect();
        false_pairs::ruled_out(region.len(), &true_arcs, &false_pairs, bridges)
    }

    /// The vertices that a walk in one direction reaches from the `starts`, including the starts.
    fn cone(&mut self, way: usize, starts: Vec<u32>) -> Vec<u32> {
        self.walks[way].start(starts);
        while self.walks[way].advance(&self.joined[way], |_| true) {}
        self.walks[way].reached.clone()
    }

    fn question_of_cycle(
        &self,
        Edge { ends: [tail, head], lit }: Edge,
        is_true: IsTrue<'_>,
    ) -> Option<Question> {
        (!self.allows_cycles && !is_true(!lit))
            .then_some(Question { ends: [head, tail], implied: !lit })
    }

    fn question_of_shortcut(
        &self,
        Edge { ends, lit }: Edge,
        is_true: IsTrue<'_>,
    ) -> Option<Question> {
        (self.is_transitive[ends[0] as usize] && !is_true(lit))
            .then_some(Question { ends, implied: lit })
    }

    fn degree(&self, vertex: u32) -> usize {
        self.neighbours.iter().map(|lists| lists[vertex as usize].len()).sum()
    }

    fn arcs(&self, side: usize, vertex: u32) -> impl Iterator<Item = Edge> {
        self.neighbours[side][vertex as usize].iter().map(move |other| {
            let ends = if side == OUT { [vertex, other.vertex] } else { [other.vertex, vertex] };
            Edge { ends, lit: other.lit }
        })
    }

    fn answer(&mut self, mut questions: Vec<Question>) -> Option<Vec<Lit>> {
        let starts_and_ends =
            [0, 1].map(|end| questions.iter().map(|question| question.ends[end]).collect());
        let (way, region) = self.smaller_cone(starts_and_ends, |_, _| 0);
        for (place, &vertex) in (0..).zip(&region) {
            self.places[vertex as usize] = place;
        }
        let local = |ends: [u32; 2]| ends.map(|end| self.places[end as usize]);
        let true_arcs = region.iter().flat_map(|&vertex| {
            let others = self.joined[way][vertex as usize].iter();
            others.map(
                move |&Step { to: other, .. }| {
                    if way == OUT { [vertex, other] } else { [other, vertex] }
                },
            )
        });
        let paths = Paths::new(region.len(), true_arcs.map(local));
        questions.retain(|question| !local(question.ends).contains(&UNSEEN));
        let pairs: Vec<_> = questions.iter().map(|question| local(question.ends)).collect();
        for &vertex in &region {
            self.places[vertex as usize] = UNSEEN;
        }

        let answers = if self.allows_cycles {
            paths.reaches(&pairs, u64::MAX)
        } else {
            paths.connects(&paths.sorted().ok()?, &pairs, u64::MAX)
        };
        let joined = questions.iter().zip(answers).filter(|&(_, is_joined)| is_joined);
        Some(joined.map(|(question, _)| question.implied).collect())
    }

    /// The descendants of the first `starts` or the ancestors of the second, whichever is complete
    /// first, with its direction. Each vertex is charged some `extra_steps`.
    fn smaller_cone(
        &mut self,
        starts: [Vec<u32>; 2],
        extra_steps: fn(&Self, u32) -> usize,
    ) -> (usize, Vec<u32>) {
        for (walk, starts) in self.walks.iter_mut().zip(starts) {
            walk.start(starts);
        }
        let mut steps = [0; 2];
        loop {
            // The next vertex is charged before it is entered, so that a hub is not entered in
            // vain.
            let mut steps_after = steps;
            for way in [OUT, IN] {
                let Some(next) = self.walks[way].peek() else {
                    return (way, self.walks[way].reached.clone());
                };
                steps_after[way] +=
                    1 + self.joined[way][next as usize].len() + extra_steps(self, next);
            }
            let way = if steps_after[OUT] <= steps_after[IN] { OUT } else { IN };
            steps[way] = steps_after[way];
            self.walks[way].advance(&self.joined[way], |_| true);
        }
    }
}
