//! Lets a [`Walk`] propose phases to the search, as kissat and CaDiCaL do with theirs. The search
//! confirms them, so nothing depends on the walk being right.
//!
//! The walk pays on large problems that have a model, where conflicts are few and expensive. So a
//! round gets the work of a fixed number of conflicts, and less while rounds bring no progress. A
//! round is due whenever the work of the current call has doubled, so small calls never walk.

use super::Backend;
use crate::base::literal::{Clauses, Lit, Var};
use crate::base::options::Kind;
use crate::base::outcome::{Halt, Stop};
use crate::formula::relation::{Edge, Joint};
use crate::search::local::Walk;

/// A round gets the work of this many conflicts, but at most twice that of the call so far.
const CONFLICTS_PER_ROUND: u64 = 200;
/// Flipping single variables is no match for CDCL, so this fraction of all literals must be pairs.
const MIN_PAIR_FRACTION: f64 = 0.8;
/// Rounds without progress halve the effort at most this often.
const MAX_HALVINGS: u32 = 4;
/// However little it achieves, a round gets the call's work divided by this, and a minimum.
const MIN_SHARE_DIVISOR: u64 = 128;
const MIN_ROUND_WORK: u64 = 10_000;

/// The walk of one call.
pub(super) struct Rephasing {
    /// The search's work and conflicts when the call began.
    work_before: u64,
    conflicts_before: u64,
    /// The work of this call at which the next round is due.
    due: u64,
    walk: Option<Walk>,
    /// The fewest false clauses at the end of any round.
    fewest: usize,
}

impl Backend {
    pub(super) fn start_rephasing(&self) -> Rephasing {
        let literals = self.search.literals() + self.backlog.built_pairs as u64;
        let thresholds = &self.options.thresholds;
        Rephasing {
            work_before: self.work(),
            conflicts_before: self.conflicts(),
            due: thresholds.walk_base_wait + thresholds.walk_wait_per_literal * literals,
            walk: None,
            fewest: usize::MAX,
        }
    }

    /// Runs a round of the walk if one is due.
    pub(super) fn rephase(&mut self, state: &mut Rephasing, stop: &Stop<'_>) -> Result<(), Halt> {
        let (work, conflicts) =
            (self.work() - state.work_before, self.conflicts() - state.conflicts_before);
        if work < state.due {
            return Ok(());
        }
        if state.walk.is_none() {
            state.walk = self.new_walk(stop)?;
        }
        let Some(walk) = &mut state.walk else {
            state.due = u64::MAX;
            return Ok(());
        };
        let share = work / conflicts.max(CONFLICTS_PER_ROUND / 2) * CONFLICTS_PER_ROUND;
        let effort =
            (share >> self.fruitless_walks).max(work / MIN_SHARE_DIVISOR).max(MIN_ROUND_WORK);
        let (before, mut goal) = (walk.work(), state.fewest.min(walk.false_clauses()) / 2);
        walk.run(before + effort, stop)?;
        // A walk that keeps halving its false clauses is on its way to a model.
        let has_progress = walk.false_clauses() <= goal;
        while (1..=goal).contains(&walk.false_clauses()) {
            goal = walk.false_clauses() / 2;
            walk.run(walk.work() + effort, stop)?;
        }
        if !has_progress {
            self.fruitless_walks = (self.fruitless_walks + 1).min(MAX_HALVINGS);
        }
        self.search.charge_walk(walk.work() - before);
        state.due = 2 * (self.work() - state.work_before);
        if walk.false_clauses() < state.fewest || walk.false_clauses() == 0 {
            state.fewest = walk.false_clauses();
            self.propose(walk, stop);
        }
        Ok(())
    }

    /// A walk on what the facts and the assumptions leave open, unless it has no chance.
    fn new_walk(&mut self, stop: &Stop<'_>) -> Result<Option<Walk>, Halt> {
        let mut used = self.relations().filter(|relation| relation.edges().len() > 0).peekable();
        let can_move = used.peek().is_some() && used.all(|relation| Walk::can_move(relation.kind));
        drop(used);
        let sees_all = self.at_mosts.is_empty();
        if !can_move
            || !sees_all
            || self.has_callers_phases
            || !self.search.restart_at_assumptions()
        {
            return Ok(None);
        }
        let slots = self.variables() as usize + 1;
        let value = |lit: Lit| self.variables.own(lit).and_then(|own| self.search.value(own));
        let mut values: Vec<bool> =
            (0..slots as u32).map(|var| value(Var(var).positive()) == Some(true)).collect();

        // A pair gets a new variable if its own is fixed or shared, and clauses tie the two together.
        let (mut clauses, mut is_pair) = (Clauses::default(), vec![false; slots]);
        let (mut relations, mut fixed) = (Vec::new(), Vec::new());
        for relation in self.relations() {
            let (mut edges, mut fixed_edges) = (Vec::new(), Vec::new());
            for edge @ Edge { ends: [a, b], lit } in relation.edges() {
                stop.step()?;
                let copy = Var(values.len() as u32).positive();
                if a == b {
                    continue;
                } else if let Some(holds) = value(lit) {
                    values.push(holds);
                    clauses.push(&[if holds { copy } else { !copy }]);
                    fixed_edges.push(Edge { lit: copy, ..edge });
                } else if std::mem::replace(&mut is_pair[lit.var().index()], true) {
                    values.push(false);
                    clauses.push(&[!lit, copy]);
                    clauses.push(&[lit, !copy]);
                } else {
                    edges.push(edge);
                    continue;
                }
                edges.push(Edge { lit: copy, ..edge });
            }
            relations.push(relation.with_edges(edges));
            fixed.push(relation.with_edges(fixed_edges));
        }

        let (mut open, mut literals, mut pairs) = (Vec::new(), 0, 0);
        for clause in self.backlog.given(&self.clauses) {
            stop.step()?;
            open.clear();
            open.extend(clause.iter().filter(|&&lit| value(lit).is_none()));
            if !open.is_empty() && !clause.iter().any(|&lit| value(lit) == Some(true)) {
                clauses.push(&open);
                literals += open.len();
                pairs += open.iter().filter(|lit| is_pair[lit.var().index()]).count();
            }
        }
        let is_about_pairs = pairs as f64 >= MIN_PAIR_FRACTION * literals as f64;
        let is_consistent = fixed.iter().all(|relation| relation.violation(&values).is_none());
        Ok((is_about_pairs && is_consistent)
            .then(|| Walk::new(clauses, &relations, &fixed, &values)))
    }

    /// Gives the search the values of a `walk` as its phases, and lets it try them at once.
    fn propose(&mut self, walk: &Walk, stop: &Stop<'_>) {
        let mut pairs = Vec::new();
        for (enforced, (relation, elements)) in
            self.relations.iter().zip(Joint::of(self.relations()).members)
        {
            let own = |edge: Edge| Some(Edge { lit: self.variables.own(edge.lit)?, ..edge });
            for Edge { ends, lit } in
                relation.edges().filter_map(own).chain(enforced.fill().iter().copied())
            {
                let [from, to] = ends.map(|end| walk.places()[(elements.start + end) as usize]);
                let holds = if from == to {
                    relation.kind.is_reflexive()
                } else {
                    from < to && relation.kind != Kind::Equality
                };
                pairs.push((from.min(to), if holds { lit } else { !lit }));
            }
        }
        // The theory of acyclicity has least to reorder if the arcs come in the order of their tails.
        pairs.sort_unstable();
        let others = (1..=self.variables()).map(|var| Var(var).lit(walk.values()[var as usize]));
        let others = others.filter_map(|lit| self.variables.own(lit));
        let phases: Vec<Lit> = pairs.into_iter().map(|(_, lit)| lit).chain(others).collect();
        self.search.follow_phases(&phases, stop);
    }
}
