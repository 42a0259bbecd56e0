//! Acyclicity as a theory (SAT modulo acyclicity, after Gebser, Janhunen and Rintanen), for a graph
//! that is too dense for vertex elimination. Cycles are found by an incremental topological order.
//!
//! A weak order also has *weak* arcs, which may form cycles among themselves. That is difference
//! logic with the weights 0 and 1, and the order then ties the vertices of such a cycle. Ties are
//! the last resort, so without such a cycle all arcs are treated alike.
//!
//! Invariant: every true arc that has been processed goes forward in the order, or is weak and
//! joins tied vertices. For a new arc that does not, two searches run over the vertices between its
//! ends: forward from its head, and backward from its tail. If they meet, there is a cycle.
//! Otherwise the vertices of the search that finishes first move past the other end of the arc.
//! Removing arcs keeps an order valid, so backtracking leaves it alone.

mod order;
mod ranks;
mod start;
mod ties;

use super::arcs::{Arcs, BACKWARD, FORWARD};
use super::interface::Theory;
use crate::base::lists::reach;
use crate::base::literal::{Lit, Var};
use crate::formula::relation::Edge;
use crate::formula::relation::walk::Step;
use crate::search::cdcl::trail::{Conflict, Reason, TheoryKind, Trail};
use ranks::Ranks;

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

/// A forbidden cycle, by the arc that closes it and one of its strict arcs, which may be the same.
#[derive(Clone, Copy, Default)]
struct Cycle {
    closing: u32,
    strict: u32,
}

#[derive(Default)]
pub(in crate::search::cdcl) struct Acyclicity {
    arcs: Arcs,
    /// By arc.
    is_weak: Vec<bool>,
    /// Arcs that were added after their literal had already been processed as a fact.
    missed: Vec<u32>,
    /// How much of the trail has been seen.
    seen: usize,
    ranks: Ranks,
    /// By variable: the cycle that its arc would have closed, if propagation made it false.
    cause: Vec<Cycle>,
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
    /// The `arcs` have no loops, and their literals have variables below `slots`. Each comes with
    /// whether it is weak.
    pub fn new(vertices: usize, arcs: Vec<(Edge, bool)>, slots: usize) -> Self {
        let (arcs, is_weak) = arcs.into_iter().unzip();
        Acyclicity {
            arcs: Arcs::new(vertices, arcs, slots),
            is_weak,
            cause: vec![Cycle::default(); slots],
            advice: vec![Advice::Choose; slots],
            ..Acyclicity::default()
        }
    }

    pub fn add_vertex(&mut self) -> u32 {
        self.arcs.add_vertex();
        if self.seen > 0 {
            self.ranks.push();
        }
        self.arcs.vertices() as u32 - 1
    }

    /// Adds an arc that is no loop, at level 0.
    pub fn add(&mut self, edge @ Edge { lit, .. }: Edge, is_weak: bool, trail: &Trail) {
        let arc = self.arcs.add(edge);
        self.is_weak.push(is_weak);
        reach(&mut self.cause, lit.var().index(), Cycle::default());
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
        for (arc, edge) in (0..).zip(&self.arcs.all) {
            assert!(!trail.is_true(edge.lit) || self.goes_along(arc));
        }
        for lists in &self.arcs.present {
            assert_eq!(lists.iter().map(Vec::len).sum::<usize>(), self.arcs.taken.len());
        }
    }

    /// Adds a true arc to the graph. Its literal is at `position` on the trail.
    #[inline]
    fn take_in(&mut self, arc: u32, position: usize, trail: &mut Trail) -> Result<(), Conflict> {
        let lit = self.arcs.all[arc as usize].lit;
        if !self.goes_along(arc) && !self.reorder_for(arc) {
            let strict_arc =
                if self.is_weak[arc as usize] { self.tie_cycles(arc) } else { Some(arc) };
            if let Some(strict_arc) = strict_arc {
                self.conflicts += 1;
                let mut lits = vec![!lit];
                self.push_cycle(
                    Cycle { closing: arc, strict: strict_arc },
                    u32::MAX,
                    trail,
                    &mut lits,
                );
                return Err(Conflict { lits });
            }
        }
        self.arcs.take(arc, position);
        if !self.only_checks && trail.of(lit.var()).reason != Reason::Theory(TheoryKind::Acyclicity)
        {
            self.imply(arc, trail);
        }
        Ok(())
    }

    /// The arcs that were looked at, for the search's budgets.
    pub fn take_steps(&mut self) -> u64 {
        self.arcs.take_steps()
    }

    #[inline]
    fn goes_along(&self, arc: u32) -> bool {
        let [from, to] = self.arcs.all[arc as usize].ends.map(|end| self.ranks.of(end));
        from < to || from == to && self.is_weak[arc as usize]
    }

    /// Fixes the order for an arc that goes against it, unless the arc closes a cycle.
    fn reorder_for(&mut self, arc: u32) -> bool {
        let Arcs { all, present, walks, .. } = &mut self.arcs;
        let [from, to] = all[arc as usize].ends;
        let between = self.ranks.of(to)..=self.ranks.of(from);
        walks[FORWARD].start([to]);
        walks[BACKWARD].start([from]);
        for direction in [FORWARD, BACKWARD].into_iter().cycle() {
            let known = walks[direction].reached.len();
            let is_between = |step: Step| between.contains(&self.ranks.of(step.to));
            if !walks[direction].advance(&present[direction], is_between) {
                let anchor = [from, to][direction];
                self.ranks.shift(&mut walks[direction].reached, anchor, direction == FORWARD);
                break;
            }
            if walks[direction].reached[known..]
                .iter()
                .any(|&vertex| walks[1 - direction].has(vertex))
            {
                return false;
            }
        }
        true
    }

    /// Pushes the negated literals of a cycle, except that of its closing arc. They are on the trail
    /// before `limit`.
    fn push_cycle(&mut self, cycle: Cycle, limit: u32, trail: &Trail, out: &mut Vec<Lit>) {
        let [from, to] = self.arcs.all[cycle.closing as usize].ends;
        if cycle.strict == cycle.closing {
            return self.push_path([to, from], limit, trail, out);
        }
        let Edge { ends: [tail, head], lit } = self.arcs.all[cycle.strict as usize];
        out.push(!lit);
        self.push_path([to, tail], limit, trail, out);
        self.push_path([head, from], limit, trail, out);
    }

    /// Pushes the negated literals of a shortest path, which must exist on the trail before
    /// `limit`.
    fn push_path(&mut self, ends: [u32; 2], limit: u32, trail: &Trail, out: &mut Vec<Lit>) {
        let between = self.ranks.of(ends[0])..=self.ranks.of(ends[1]);
        let is_between = |vertex: u32| between.contains(&self.ranks.of(vertex));
        assert!(self.arcs.push_path(ends, limit, is_between, trail, out), "there is a path");
    }

    /// Makes false the arcs that would close a forbidden cycle together with a new arc, while the
    /// credit lasts.
    fn imply(&mut self, arc: u32, trail: &mut Trail) {
        self.credit = (self.credit + EARNED_BY_ARC).min(MAX_CREDIT);
        if self.credit <= 0 {
            return;
        }
        let [from, to] = self.arcs.all[arc as usize].ends;
        for (direction, start) in [(FORWARD, to), (BACKWARD, from)] {
            let walk = &mut self.arcs.walks[direction];
            let before = walk.steps;
            walk.start([start]);
            while walk.steps < before + MAX_WALK_STEPS
                && walk.advance(&self.arcs.present[direction], |_| true)
            {}
            self.credit -= (walk.steps - before) as i64;
        }
        let direction = usize::from(
            self.arcs.walks[BACKWARD].reached.len() < self.arcs.walks[FORWARD].reached.len(),
        );
        let mut steps = 0;
        for &vertex in &self.arcs.walks[direction].reached {
            let candidates = &self.arcs.possible[direction][vertex as usize];
            steps += candidates.len();
            for &(step, lit) in candidates {
                if self.arcs.walks[1 - direction].has(step.to)
                    && trail.is_free(lit.var())
                    && let Some(strict) = self.strict_arc_of_walks(arc, step.arc)
                {
                    self.cause[lit.var().index()] = Cycle { closing: step.arc, strict };
                    trail.assign(!lit, Reason::Theory(TheoryKind::Acyclicity));
                    self.propagations += 1;
                    self.credit += EARNED_BY_IMPLYING;
                }
            }
        }
        self.credit -= steps as i64;
        self.arcs.walks[direction].steps += steps as u64;
    }
}

impl Theory for Acyclicity {
    fn propagate(&mut self, trail: &mut Trail) -> Result<(), Conflict> {
        let length = trail.lits.len();
        if self.arcs.all.is_empty() {
            return Ok(());
        }
        if self.seen == 0 {
            self.start(trail)?;
        }
        while let Some(arc) = self.missed.pop() {
            self.take_in(arc, 0, trail)?;
        }
        while self.seen < length && trail.lits.len() == length {
            for at in self.arcs.of_literal.range(trail.lits[self.seen].index()) {
                self.take_in(self.arcs.of_literal.items()[at], self.seen, trail)?;
            }
            self.seen += 1;
        }
        Ok(())
    }

    fn explain(&mut self, var: Var, trail: &Trail, out: &mut Vec<Lit>) {
        self.push_cycle(self.cause[var.index()], trail.of(var).position, trail, out);
    }

    fn backtrack(&mut self, length: usize) {
        self.seen = self.seen.min(length);
        self.arcs.backtrack(length);
    }

    /// The first decision on a variable takes the value whose arcs go along the order.
    fn advise(&mut self, lit: Lit, _: &mut Trail) -> Option<Lit> {
        let Some(advice) = self.advice.get_mut(lit.var().index()) else { return Some(lit) };
        let advice = std::mem::replace(advice, Advice::None);
        let arcs = |lit: Lit| self.arcs.of_literal[lit.index()].iter();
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
