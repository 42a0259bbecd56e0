//! Bounded variable elimination (Eén and Biere): a variable's clauses are replaced by all their
//! resolvents on it, if that does not add to the number of clauses. This keeps satisfiability, and
//! `reconstruct` turns a model of the rest into a model of all.
//!
//! It pays on a long chain of small hard spots, where search alone is quadratic: it decides most of
//! the chain, meets one conflict, learns a unit, and starts over. Resolution removes each spot
//! locally. A round waits until the search has done about as much work as the round will take, so
//! an easy problem never pays for it.

use super::Search;
use super::arena::Info;
use crate::base::lists::Lists;
use crate::base::literal::{Clauses, Lit, Var};
use crate::base::outcome::Stop;
use std::cmp::Reverse;

/// The ticks of search before the first round: a base, plus some for each literal of the formula.
const BASE_WAIT: u64 = 300_000;
const WAIT_PER_LITERAL: u64 = 3;
/// More decisions than this for each conflict indicate a chain. Any other search waits
/// `OTHER_WAIT_FACTOR` times as long, because a round would cost a short search more than it saves.
const MIN_CHAIN_DECISIONS: u64 = 10;
const OTHER_WAIT_FACTOR: u64 = 30;
/// The budget of a round, in steps for each literal of the formula.
const STEPS_PER_LITERAL: u64 = 60;
/// Limits on the resolutions for one variable, on the clauses that are resolved, and on their resolvents.
const MAX_PAIRS: usize = 400;
const MAX_CLAUSE_LENGTH: usize = 100;
const MAX_RESOLVENT_LENGTH: usize = 24;

/// A bucket queue of variables, ordered by the product of their positive and negative occurrences.
/// An entry may be out of date.
struct Queue {
    buckets: Vec<Vec<Var>>,
    least: usize,
}

impl Queue {
    fn push(&mut self, pairs: usize, var: Var) {
        if let Some(bucket) = self.buckets.get_mut(pairs) {
            bucket.push(var);
            self.least = self.least.min(pairs);
        }
    }

    fn pop(&mut self) -> Option<(usize, Var)> {
        self.least += self.buckets[self.least..].iter().position(|bucket| !bucket.is_empty())?;
        Some((self.least, self.buckets[self.least].pop()?))
    }
}

/// The formula's clauses, with the lists that resolution needs.
struct Resolver {
    clauses: Clauses,
    is_live: Vec<bool>,
    /// The occurrence lists of the original clauses, and of the resolvents, by literal.
    first: Lists<usize>,
    added: Vec<Vec<usize>>,
    /// How many live clauses have each literal.
    count: Vec<u32>,
    marked: Vec<bool>,
    steps: u64,
}

impl Resolver {
    fn new(clauses: Clauses, slots: usize) -> Self {
        let first = crate::base::literal::occurrences(&clauses, slots);
        Resolver {
            is_live: vec![true; clauses.len()],
            count: first.iter().map(|list| list.len() as u32).collect(),
            added: vec![Vec::new(); 2 * slots],
            marked: vec![false; 2 * slots],
            clauses,
            first,
            steps: 0,
        }
    }

    fn live_occurrences(&mut self, lit: Lit) -> Vec<usize> {
        let all = self.first[lit.index()].iter().chain(&self.added[lit.index()]);
        self.steps += 1 + all.size_hint().0 as u64;
        all.copied().filter(|&clause| self.is_live[clause]).collect()
    }

    fn pairs(&self, var: Var) -> usize {
        [true, false].map(|sign| self.count[var.lit(sign).index()] as usize).into_iter().product()
    }

    fn remove(&mut self, clause: usize) {
        self.is_live[clause] = false;
        for lit in &self.clauses[clause] {
            self.count[lit.index()] -= 1;
        }
    }

    /// Adds a clause, and removes the clauses that it subsumes.
    fn add(&mut self, lits: &[Lit]) {
        let rarest = lits.iter().min_by_key(|lit| self.count[lit.index()]);
        if let Some(&rarest) = rarest.filter(|lit| self.count[lit.index()] <= 50) {
            for other in self.live_occurrences(rarest) {
                self.steps += self.clauses[other].len() as u64;
                if lits.iter().all(|lit| self.clauses[other].contains(lit)) {
                    self.remove(other);
                }
            }
        }
        for lit in lits {
            self.added[lit.index()].push(self.clauses.len());
            self.count[lit.index()] += 1;
        }
        self.clauses.push(lits);
        self.is_live.push(true);
    }

    /// The resolvents on `var`, longest first, unless they are too many or too long.
    fn resolvents(
        &mut self,
        var: Var,
        [positive, negative]: &[Vec<usize>; 2],
    ) -> Option<Vec<Vec<Lit>>> {
        let mut resolvents = Vec::new();
        if positive.is_empty() || negative.is_empty() {
            return Some(resolvents);
        }
        // A long clause would be read once for each of its variables, and its resolvents are
        // too long unless every one is a tautology.
        let is_long = |&clause: &usize| self.clauses[clause].len() > MAX_CLAUSE_LENGTH;
        if positive.iter().chain(negative).any(is_long) {
            return None;
        }
        for &one in positive {
            let one = self.clauses[one].iter().copied().filter(|lit| lit.var() != var);
            for lit in one.clone() {
                self.marked[lit.index()] = true;
            }
            for other in negative.iter().map(|&other| &self.clauses[other]) {
                self.steps += other.len() as u64;
                if !other.iter().any(|&lit| self.marked[(!lit).index()]) {
                    let new =
                        other.iter().filter(|lit| lit.var() != var && !self.marked[lit.index()]);
                    resolvents.push(one.clone().chain(new.copied()).collect::<Vec<_>>());
                }
            }
            for lit in one {
                self.marked[lit.index()] = false;
            }
            if resolvents.len() > positive.len() + negative.len() {
                return None;
            }
        }
        resolvents.sort_by_key(|lits| Reverse(lits.len()));
        resolvents
            .first()
            .is_none_or(|lits| lits.len() <= MAX_RESOLVENT_LENGTH)
            .then_some(resolvents)
    }
}

impl Search {
    /// Each round comes after ten times the work of all before it.
    pub(super) fn should_eliminate(&self) -> bool {
        let is_chain = self.counters.decisions > MIN_CHAIN_DECISIONS * self.counters.conflicts;
        let wait = BASE_WAIT + WAIT_PER_LITERAL * self.eliminated.literals;
        let wait = if is_chain { wait } else { OTHER_WAIT_FACTOR * wait };
        self.ticks > wait.max(10 * self.eliminated.last_round)
    }

    pub(super) fn eliminate(&mut self, stop: &Stop<'_>) {
        self.backtrack(0);
        self.log_facts();
        self.collect();
        let slots = self.watches.len() / 2;
        let (formula, learned) = self.detach_all();
        let budget = STEPS_PER_LITERAL * formula.items().len() as u64;
        let mut resolver = Resolver::new(formula, slots);
        let mut is_open: Vec<bool> = (0..slots as u32)
            .map(|var| self.trail.is_free(Var(var)) && !self.eliminated.is_frozen(Var(var)))
            .collect();
        let mut queue = Queue { buckets: vec![Vec::new(); MAX_PAIRS + 1], least: 0 };
        let open = (0..slots as u32).map(Var).filter(|var| is_open[var.index()]);
        for var in open {
            queue.push(resolver.pairs(var), var);
        }
        let (mut gone, mut touched) = (vec![false; slots], Vec::new());
        while let Some((pairs, var)) = queue.pop() {
            if resolver.steps >= budget || stop.step().is_err() {
                break;
            }
            if pairs != resolver.pairs(var) || gone[var.index()] || !is_open[var.index()] {
                continue;
            }
            let sides = [true, false].map(|sign| resolver.live_occurrences(var.lit(sign)));
            let Some(resolvents) = resolver.resolvents(var, &sides) else {
                is_open[var.index()] = false;
                continue;
            };
            gone[var.index()] = true;
            self.eliminated
                .remove(var, sides.iter().flatten().map(|&clause| &resolver.clauses[clause]));
            self.trail.set_eliminated(var, true);
            for &clause in sides.iter().flatten() {
                touched.extend(
                    resolver.clauses[clause]
                        .iter()
                        .map(|lit| lit.var())
                        .filter(|&other| other != var),
                );
                resolver.remove(clause);
            }
            for lits in resolvents {
                self.proof.add(&lits);
                resolver.add(&lits);
            }
            touched.sort_unstable();
            touched.dedup();
            for var in touched.drain(..).filter(|var| !self.eliminated.is_frozen(*var)) {
                is_open[var.index()] = true;
                queue.push(resolver.pairs(var), var);
            }
        }

        let live = (0..resolver.clauses.len()).filter(|&clause| resolver.is_live[clause]);
        let irredundant = live.map(|clause| (&resolver.clauses[clause], Info::default()));
        for (lits, info) in irredundant.chain(learned.iter().map(|(lits, info)| (&lits[..], *info)))
        {
            match *lits {
                _ if lits.iter().any(|lit| gone[lit.var().index()]) => self.proof.delete(lits),
                [] => self.is_refuted = true,
                [fact] => self.is_refuted |= !self.trail.assert(fact),
                _ => drop(self.attach(lits, info)),
            }
        }
        self.eliminated.last_round = self.ticks;
        self.has_substituted = false;
    }

    /// Removes all clauses from the search. Returns the irredundant and the short clauses, and the
    /// long learned ones. They must just have been collected.
    pub(super) fn detach_all(&mut self) -> (Clauses, Vec<(Vec<Lit>, Info)>) {
        let (arena, mut formula, mut learned) =
            (std::mem::take(&mut self.arena), Clauses::default(), Vec::new());
        for lits in self.short.iter() {
            formula.push(if lits[2] == Lit::FALSE { &lits[..2] } else { &lits });
        }
        self.short.clear();
        for watches in &mut self.watches {
            watches.clear();
        }
        for clause in arena.iter() {
            match arena.info(clause) {
                Info { glue: 0, .. } => formula.push(arena.lits(clause)),
                info => learned.push((arena.lits(clause).to_vec(), info)),
            }
        }
        (formula, learned)
    }
}
