//! Acyclicity as a theory (SAT modulo acyclicity, after Gebser, Janhunen and Rintanen), for a graph
//! that is too dense for vertex elimination. Cycles are found by an incremental topological order.
//!
//! Invariant: every true arc that has been processed goes forward in the order. For a new arc that
//! goes backward, two searches run over the vertices between its ends: forward from its head, and
//! backward from its tail. If they meet, there is a cycle. Otherwise the vertices of the search
//! that finishes first move past the other end of the arc. Removing arcs keeps an order valid, so
//! backtracking leaves it alone.

mod order;

use super::interface::Theory;
use crate::base::lists::{Growing, reach};
use crate::base::literal::{Lit, Var};
use crate::encode::elimination::Block;
use crate::formula::relation::walk::{Step, Walk};
use crate::formula::relation::{Edge, Paths};
use crate::search::cdcl::trail::{Conflict, Reason, TheoryKind, Trail};
use order::LabelledList;

/// The two directions of a walk. They also index the tables of arcs by tail and by head.
const FORWARD: usize = 0;
const BACKWARD: usize = 1;

/// Propagation makes an arc false if it would close a cycle, and walks at most this many steps in
/// each direction. The steps are paid from a credit that successes add to, so propagation costs
/// little where it finds nothing.
const MAX_WALK_STEPS: u64 = 2000;
const EARNED_BY_ARC: i64 = 10;
const EARNED_BY_IMPLYING: i64 = 100;
const MAX_CREDIT: i64 = 1_000_000;

/// How the topological order influences the next decision on a variable.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Advice {
    /// Take the value that has more arcs along the order, and none against it.
    Choose,
    /// Overrule the saved phase if only the other value fits the order, which may have changed
    /// since.
    Review,
    None,
}

#[derive(Default)]
pub(in crate::search::cdcl) struct Acyclicity {
    arcs: Vec<Edge>,
    /// By literal: its arcs.
    arcs_of: Growing<u32>,
    /// All arcs with their literals, listed by tail and by head.
    possible: [Growing<(Step, Lit)>; 2],
    /// The true arcs, listed in the same way, the newest last.
    present: [Vec<Vec<Step>>; 2],
    /// The true arcs, each with the trail position of its literal.
    taken: Vec<(u32, u32)>,
    /// Arcs that were added after their literal had already been processed as a fact.
    missed: Vec<u32>,
    /// How much of the trail has been seen.
    seen: usize,
    order: LabelledList,
    walks: [Walk; 2],
    /// By variable: the arc that would have closed a cycle, if propagation made the variable false.
    cause: Vec<u32>,
    /// By variable.
    advice: Vec<Advice>,
    /// Whether propagation is off for now, so that the theory only detects cycles.
    pub only_checks: bool,
    /// The steps that the search for arcs to imply may still take.
    credit: i64,
    pub propagations: u64,
    pub conflicts: u64,
}

impl Acyclicity {
    /// The graph has no loops, and its literals have variables below `slots`.
    pub fn new(Block { vertices, edges: arcs }: Block, slots: usize) -> Self {
        let (count, numbered) = (vertices.len(), (0..).zip(&arcs));
        let by_end = |end: usize| {
            let steps = numbered.clone().map(|(arc, edge)| {
                (edge.ends[end] as usize, (Step { to: edge.ends[1 - end], arc }, edge.lit))
            });
            Growing::group(count, steps)
        };
        Acyclicity {
            arcs_of: Growing::group(
                2 * slots,
                numbered.clone().map(|(arc, edge)| (edge.lit.index(), arc)),
            ),
            possible: [by_end(FORWARD), by_end(BACKWARD)],
            present: [vec![Vec::new(); count], vec![Vec::new(); count]],
            walks: [Walk::new(count), Walk::new(count)],
            cause: vec![0; slots],
            advice: vec![Advice::Choose; slots],
            arcs,
            ..Acyclicity::default()
        }
    }

    pub fn add_vertex(&mut self) -> u32 {
        for lists in &mut self.present {
            lists.push(Vec::new());
        }
        self.walks.iter_mut().for_each(Walk::add_vertex);
        if self.seen > 0 {
            self.order.push();
        }
        self.vertices() as u32 - 1
    }

    /// Adds an arc that is no loop, at level 0.
    pub fn add(&mut self, edge @ Edge { ends, lit }: Edge, trail: &Trail) {
        let arc = self.arcs.len() as u32;
        self.arcs.push(edge);
        self.arcs_of.push(lit.index(), arc);
        for end in [FORWARD, BACKWARD] {
            self.possible[end].push(ends[end] as usize, (Step { to: ends[1 - end], arc }, lit));
        }
        reach(&mut self.cause, lit.var().index(), 0);
        reach(&mut self.advice, lit.var().index(), Advice::Choose);
        let is_missed = trail.is_true(lit) && (trail.of(lit.var()).position as usize) < self.seen;
        if is_missed {
            self.missed.push(arc);
        }
    }

    /// Leaves the phase of the next decision on a variable to the caller.
    pub fn withhold_advice(&mut self, var: Var) {
        *reach(&mut self.advice, var.index(), Advice::Choose) = Advice::None;
    }

    /// Checks the next decision on a variable against the order.
    pub fn review_phase(&mut self, var: Var) {
        if let Some(advice) = self.advice.get_mut(var.index()) {
            *advice = Advice::Review;
        }
    }

    /// Panics unless every true arc goes along the order. Propagation must be done.
    pub fn check_order(&self, trail: &Trail) {
        for (arc, edge) in (0..).zip(&self.arcs) {
            assert!(!trail.is_true(edge.lit) || self.goes_along(arc));
        }
        for lists in &self.present {
            assert_eq!(lists.iter().map(Vec::len).sum::<usize>(), self.taken.len());
        }
    }

    fn vertices(&self) -> usize {
        self.present[FORWARD].len()
    }

    /// Adds a true arc to the graph. Its literal is at `position` on the trail.
    #[inline]
    fn take_in(&mut self, arc: u32, position: usize, trail: &mut Trail) -> Result<(), Conflict> {
        let Edge { ends, lit } = self.arcs[arc as usize];
        if !self.goes_along(arc) && !self.reorder_for(arc) {
            self.conflicts += 1;
            let mut lits = vec![!lit];
            self.push_path(arc, u32::MAX, trail, &mut lits);
            return Err(Conflict { lits });
        }
        for end in [FORWARD, BACKWARD] {
            self.present[end][ends[end] as usize].push(Step { to: ends[1 - end], arc });
        }
        self.taken.push((arc, position as u32));
        if !self.only_checks && trail.of(lit.var()).reason != Reason::Theory(TheoryKind::Acyclicity)
        {
            self.imply(arc, trail);
        }
        Ok(())
    }

    /// The arcs that were looked at, for the search's budgets.
    pub fn take_steps(&mut self) -> u64 {
        self.walks.iter_mut().map(|walk| std::mem::take(&mut walk.steps)).sum()
    }

    /// Builds the first order from all facts at once. Adding them arc by arc could take quadratic
    /// time.
    fn start(&mut self, trail: &Trail) -> Result<(), Conflict> {
        let facts = self.arcs.iter().filter(|arc| trail.is_true(arc.lit));
        let paths = Paths::new(self.vertices(), facts.clone().map(|arc| arc.ends));
        let Ok(mut sequence) = paths.sorted() else {
            return Err(Conflict { lits: facts.map(|arc| !arc.lit).collect() });
        };
        // Placing each vertex midway between its earliest and its latest possible position keeps
        // later moves short.
        let mut depth = vec![[0i64; 2]; sequence.len()];
        for end in [FORWARD, BACKWARD] {
            for &vertex in &sequence {
                for (step, _) in self.possible[end][vertex as usize]
                    .iter()
                    .filter(|&&(_, lit)| trail.is_true(lit))
                {
                    depth[step.to as usize][end] =
                        depth[step.to as usize][end].max(depth[vertex as usize][end] + 1);
                }
            }
            sequence.reverse();
        }
        sequence.sort_by_key(|&vertex| {
            depth[vertex as usize][FORWARD] - depth[vertex as usize][BACKWARD]
        });
        self.order = LabelledList::new(&sequence);
        Ok(())
    }

    fn goes_along(&self, arc: u32) -> bool {
        let [from, to] = self.arcs[arc as usize].ends;
        self.order.label(from) < self.order.label(to)
    }

    /// Fixes the order for an arc that goes against it, unless the arc closes a cycle.
    fn reorder_for(&mut self, arc: u32) -> bool {
        let [from, to] = self.arcs[arc as usize].ends;
        let between = self.order.label(to)..=self.order.label(from);
        self.walks[FORWARD].start([to]);
        self.walks[BACKWARD].start([from]);
        for direction in [FORWARD, BACKWARD].into_iter().cycle() {
            let known = self.walks[direction].reached.len();
            let is_between = |step: Step| between.contains(&self.order.label(step.to));
            if !self.walks[direction].advance(&self.present[direction], is_between) {
                self.order.shift(
                    &mut self.walks[direction].reached,
                    [from, to][direction],
                    direction == FORWARD,
                );
                break;
            }
            if self.walks[direction].reached[known..]
                .iter()
                .any(|&vertex| self.walks[1 - direction].has(vertex))
            {
                return false;
            }
        }
        true
    }

    /// Pushes the negated literals of a shortest path that `arc` would close to a cycle. The path
    /// uses only the trail before `limit`.
    fn push_path(&mut self, arc: u32, limit: u32, trail: &Trail, out: &mut Vec<Lit>) {
        let [from, to] = self.arcs[arc as usize].ends;
        let between = self.order.label(to)..=self.order.label(from);
        let is_usable = |step: Step| {
            between.contains(&self.order.label(step.to))
                && trail.of(self.arcs[step.arc as usize].lit.var()).position < limit
        };
        self.walks[FORWARD].start([to]);
        self.walks[BACKWARD].start([from]);
        let mut directions = [FORWARD, BACKWARD].into_iter().cycle();
        let meeting = directions.find_map(|direction| {
            let known = self.walks[direction].reached.len();
            assert!(
                self.walks[direction].advance(&self.present[direction], is_usable),
                "there is a path"
            );
            self.walks[direction].reached[known..]
                .iter()
                .copied()
                .find(|&vertex| self.walks[1 - direction].has(vertex))
        });
        for (direction, start) in [(FORWARD, to), (BACKWARD, from)] {
            let mut at = meeting.expect("the walks go on until they meet");
            while at != start {
                let Edge { ends, lit } = self.arcs[self.walks[direction].arc_to(at) as usize];
                out.push(!lit);
                at = ends[direction];
            }
        }
    }

    /// Makes false the arcs that would close a cycle together with a new arc, while the credit
    /// lasts.
    fn imply(&mut self, arc: u32, trail: &mut Trail) {
        self.credit = (self.credit + EARNED_BY_ARC).min(MAX_CREDIT);
        if self.credit <= 0 {
            return;
        }
        let [from, to] = self.arcs[arc as usize].ends;
        for (direction, start) in [(FORWARD, to), (BACKWARD, from)] {
            let walk = &mut self.walks[direction];
            let before = walk.steps;
            walk.start([start]);
            while walk.steps < before + MAX_WALK_STEPS
                && walk.advance(&self.present[direction], |_| true)
            {}
            self.credit -= (walk.steps - before) as i64;
        }
        let direction =
            usize::from(self.walks[BACKWARD].reached.len() < self.walks[FORWARD].reached.len());
        let mut steps = 0;
        for &vertex in &self.walks[direction].reached {
            let candidates = &self.possible[direction][vertex as usize];
            steps += candidates.len();
            for &(step, lit) in candidates {
                if self.walks[1 - direction].has(step.to) && trail.is_free(lit.var()) {
                    self.cause[lit.var().index()] = step.arc;
                    trail.assign(!lit, Reason::Theory(TheoryKind::Acyclicity));
                    self.propagations += 1;
                    self.credit += EARNED_BY_IMPLYING;
                }
            }
        }
        self.credit -= steps as i64;
        self.walks[direction].steps += steps as u64;
    }
}

impl Theory for Acyclicity {
    fn propagate(&mut self, trail: &mut Trail) -> Result<(), Conflict> {
        let length = trail.lits.len();
        if self.arcs.is_empty() {
            return Ok(());
        }
        if self.seen == 0 {
            self.start(trail)?;
        }
        while let Some(arc) = self.missed.pop() {
            self.take_in(arc, 0, trail)?;
        }
        while self.seen < length && trail.lits.len() == length {
            for at in self.arcs_of.range(trail.lits[self.seen].index()) {
                self.take_in(self.arcs_of.items()[at], self.seen, trail)?;
            }
            self.seen += 1;
        }
        Ok(())
    }

    fn explain(&mut self, var: Var, trail: &Trail, out: &mut Vec<Lit>) {
        self.push_path(self.cause[var.index()], trail.of(var).position, trail, out);
    }

    fn backtrack(&mut self, length: usize) {
        self.seen = self.seen.min(length);
        while let Some((arc, _)) = self.taken.pop_if(|(_, position)| *position as usize >= length) {
            let ends = self.arcs[arc as usize].ends;
            for end in [FORWARD, BACKWARD] {
                self.present[end][ends[end] as usize].pop();
            }
        }
    }

    /// The first decision on a variable takes the value whose arcs go along the order.
    fn advise(&mut self, lit: Lit, _: &mut Trail) -> Option<Lit> {
        let Some(advice) = self.advice.get_mut(lit.var().index()) else { return Some(lit) };
        let advice = std::mem::replace(advice, Advice::None);
        let arcs = |lit: Lit| self.arcs_of[lit.index()].iter();
        let fits = |lit: Lit| arcs(lit).all(|&arc| self.goes_along(arc));
        let score = |lit: Lit| -> i64 {
            arcs(lit).map(|&arc| if self.goes_along(arc) { 1 } else { -1 << 32 }).sum()
        };
        let is_overruled = match advice {
            Advice::Choose => score(!lit) > score(lit),
            Advice::Review => !fits(lit) && fits(!lit),
            Advice::None => false,
        };
        Some(if is_overruled { !lit } else { lit })
    }
}
