//! The transitivity of partial orders and preorders, for a graph that is too dense for vertex
//! elimination and too sparse for a matrix. Such a relation is wrong where a path of true pairs
//! runs beside a false pair, its *shortcut*.
//!
//! Invariant: a pair is true if a path of processed true pairs joins its ends. A new true pair
//! joins whatever reaches its tail to whatever its head reaches, so two walks find all that it
//! implies. A false pair needs no work at all. The walks are short while few pairs are true, so
//! each pair is first decided as false.

use super::arcs::{Arcs, BACKWARD, FORWARD};
use super::interface::Theory;
use crate::base::lists::reach;
use crate::base::literal::{Lit, Var};
use crate::formula::relation::walk::Step;
use crate::formula::relation::{Edge, Paths};
use crate::search::cdcl::trail::{Conflict, Reason, TheoryKind, Trail};

#[derive(Default)]
pub(in crate::search::cdcl) struct Shortcuts {
    /// A pair that was implied here is not made present, since a path already stands for it.
    pairs: Arcs,
    /// The pairs that were added after the start, and have not been compared with the facts yet.
    late: Vec<u32>,
    /// How much of the trail has been seen.
    seen: usize,
    /// The first literal that was processed on a higher level than its own. Backtracking may undo
    /// what it has implied, so it must then be processed again.
    first_lagging: Option<usize>,
    /// By variable: the pair for which it was implied, and whether it has ever been decided.
    cause: Vec<u32>,
    was_decided: Vec<bool>,
    candidates: Vec<Step>,
    pub propagations: u64,
    pub conflicts: u64,
}

impl Shortcuts {
    /// The `pairs` have no loops, and their literals have variables below `slots`.
    pub fn new(vertices: usize, pairs: Vec<Edge>, slots: usize) -> Self {
        if pairs.is_empty() {
            return Shortcuts::default();
        }
        Shortcuts { pairs: Arcs::new(vertices, pairs, slots), ..Shortcuts::default() }
    }

    /// Adds a pair that is no loop, at level 0.
    pub fn add(&mut self, edge: Edge) {
        while self.pairs.vertices() <= edge.ends[0].max(edge.ends[1]) as usize {
            self.pairs.add_vertex();
        }
        let pair = self.pairs.add(edge);
        self.late.extend((self.seen > 0).then_some(pair));
    }

    /// Leaves the phase of the next decision on a variable to the caller.
    pub fn withhold_advice(&mut self, var: Var) {
        *reach(&mut self.was_decided, var.index(), false) = true;
    }

    pub fn take_steps(&mut self) -> u64 {
        self.pairs.take_steps()
    }

    /// Panics unless the invariant holds. Propagation must be done.
    pub fn check_paths(&self, trail: &Trail) {
        assert!(self.implied_at_once(trail).is_empty());
    }

    /// The pairs that are not true, although a path of true pairs joins their ends.
    fn implied_at_once(&self, trail: &Trail) -> Vec<u32> {
        let all = (0..).zip(&self.pairs.all);
        let true_pairs = all.clone().filter(|(_, pair)| trail.is_true(pair.lit));
        let paths = Paths::new(self.pairs.vertices(), true_pairs.map(|(_, pair)| pair.ends));
        let others = all.filter(|(_, pair)| !trail.is_true(pair.lit));
        let ends: Vec<[u32; 2]> = others.clone().map(|(_, pair)| pair.ends).collect();
        let joined = others.zip(paths.reaches(&ends, u64::MAX)).filter(|&(_, is_joined)| is_joined);
        joined.map(|((number, _), _)| number).collect()
    }

    /// Takes in all facts at once. One by one, that could take quadratic time.
    fn start(&mut self, trail: &mut Trail) -> Result<(), Conflict> {
        let implied = self.implied_at_once(trail);
        for (position, lit) in trail.lits.iter().enumerate() {
            for at in self.pairs.of_literal.range(lit.index()) {
                self.pairs.take(self.pairs.of_literal.items()[at], position);
            }
        }
        self.seen = trail.lits.len();
        implied.into_iter().try_for_each(|pair| self.imply(pair, trail))
    }

    /// Makes a pair true, because a path of present pairs joins its ends.
    fn imply(&mut self, pair: u32, trail: &mut Trail) -> Result<(), Conflict> {
        let Edge { ends, lit } = self.pairs.all[pair as usize];
        if trail.is_false(lit) {
            self.conflicts += 1;
            let mut lits = vec![lit];
            assert!(self.pairs.push_path(ends, u32::MAX, |_| true, trail, &mut lits));
            return Err(Conflict { lits });
        }
        if !trail.is_true(lit) {
            self.propagations += 1;
            *reach(&mut self.cause, lit.var().index(), 0) = pair;
            trail.assign(lit, Reason::Theory(TheoryKind::Shortcuts));
        }
        Ok(())
    }

    /// Adds a true pair, whose literal is at `position` on the trail, and implies its shortcuts.
    fn take_in(&mut self, pair: u32, position: usize, trail: &mut Trail) -> Result<(), Conflict> {
        self.pairs.take(pair, position);
        let Arcs { all, possible, present, walks, .. } = &mut self.pairs;
        let [tail, head] = all[pair as usize].ends;
        walks[FORWARD].start([head]);
        walks[BACKWARD].start([tail]);
        // The walk that ends first gives the candidates, and the other goes on only if there are
        // any.
        let mut near = FORWARD;
        while walks[near].advance(&present[near], |_| true) {
            near = 1 - near;
        }
        let far = 1 - near;
        self.candidates.clear();
        for &vertex in &walks[near].reached {
            let open =
                possible[far][vertex as usize].iter().filter(|&&(_, lit)| !trail.is_true(lit));
            self.candidates.extend(open.map(|&(step, _)| step));
        }
        walks[near].steps += self.candidates.len() as u64;
        self.candidates.retain(|step| {
            while !walks[far].has(step.to) && walks[far].advance(&present[far], |_| true) {}
            walks[far].has(step.to)
        });
        // A conflict makes the implications needless.
        let is_false = |step: &&Step| trail.is_false(all[step.arc as usize].lit);
        if let Some(&Step { arc, .. }) = self.candidates.iter().find(is_false) {
            return self.imply(arc, trail);
        }
        (0..self.candidates.len()).try_for_each(|at| self.imply(self.candidates[at].arc, trail))
    }

    /// Compares a pair that was added after the start with the facts that have been processed.
    fn take_late(&mut self, pair: u32, trail: &mut Trail) -> Result<(), Conflict> {
        let Edge { ends, lit } = self.pairs.all[pair as usize];
        if self.pairs.push_path(ends, u32::MAX, |_| true, trail, &mut Vec::new()) {
            self.imply(pair, trail)
        } else if trail.is_true(lit) && (trail.of(lit.var()).position as usize) < self.seen {
            self.take_in(pair, 0, trail)
        } else {
            Ok(())
        }
    }
}

impl Theory for Shortcuts {
    fn propagate(&mut self, trail: &mut Trail) -> Result<(), Conflict> {
        let length = trail.lits.len();
        if self.pairs.all.is_empty() {
            return Ok(());
        }
        if self.seen == 0 {
            self.start(trail)?;
        }
        while let Some(pair) = self.late.pop() {
            self.take_late(pair, trail)?;
        }
        while self.seen < length && trail.lits.len() == length {
            let lit = trail.lits[self.seen];
            let assigned = *trail.of(lit.var());
            for at in self.pairs.of_literal.range(lit.index()) {
                let pair = self.pairs.of_literal.items()[at];
                if assigned.level < trail.level() {
                    self.first_lagging.get_or_insert(self.seen);
                }
                let is_implied = assigned.reason == Reason::Theory(TheoryKind::Shortcuts)
                    && self.cause[lit.var().index()] == pair;
                if !is_implied {
                    self.take_in(pair, self.seen, trail)?;
                }
            }
            self.seen += 1;
        }
        Ok(())
    }

    fn explain(&mut self, var: Var, trail: &Trail, out: &mut Vec<Lit>) {
        let ends = self.pairs.all[self.cause[var.index()] as usize].ends;
        assert!(self.pairs.push_path(ends, trail.of(var).position, |_| true, trail, out));
    }

    fn backtrack(&mut self, length: usize) {
        self.seen = self.seen.min(length).min(self.first_lagging.take().unwrap_or(length));
        self.pairs.backtrack(self.seen);
    }

    /// The first decision on a variable makes its pairs false.
    fn advise(&mut self, lit: Lit, _: &mut Trail) -> Option<Lit> {
        let has_pair = |lit: Lit| !self.pairs.of_literal[lit.index()].is_empty();
        if self.pairs.all.is_empty() || has_pair(lit) == has_pair(!lit) {
            return Some(lit);
        }
        let was_decided =
            std::mem::replace(reach(&mut self.was_decided, lit.var().index(), false), true);
        Some(if has_pair(lit) && !was_decided { !lit } else { lit })
    }
}
