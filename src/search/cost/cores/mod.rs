//! Core-guided search, by the algorithm OLL (Andres, Kaufmann, Matheis and Schaub), as RC2 has it.
//!
//! Each soft clause becomes a *soft literal*, which costs its weight if it is false. The solver assumes
//! them all. If there is no model, it blames a *core*: soft literals of which at least one is false. So the
//! least weight in the core is paid by every model, and moves from each of them to the lower bound
//! (*weight splitting*). A totalizer over the core then adds a soft literal of that weight: at most one of
//! them is false. If that one is in a core in turn, "at most two" follows it, and so on.
//!
//! Invariant: a model that is better than the best costs `lower`, plus the weights of its false soft
//! literals, with those of the totalizers that are still to come. So a model of all of them is optimal.
//!
//! The heavy literals are assumed first (*stratification*). Totalizers make the search harder, so they
//! wait until the literals that are left have a model (*weight-aware core extraction*).

mod at_most_one;

mod extract;
mod ladders;
mod relax;
mod totalizer;

use std::collections::VecDeque;

use hashbrown::HashMap;

use super::{Best, Limits};
use crate::base::literal::{Lit, Var};
use crate::base::options::Options;
use crate::base::outcome::{Halt, Stop};
use crate::formula::problem::Problem;
use crate::search::backend::Backend;
use totalizer::Totalizer;

/// A core of so few literals is neither minimised nor exhausted.
const SMALL_CORE: usize = 3;

struct SoftLiteral {
    lit: Lit,
    weight: u128,
    /// What it says of a totalizer, until the next higher bound has a soft literal too.
    bound: Option<AtMost>,
}

/// At most `count` inputs of a totalizer are true.
#[derive(Clone, Copy)]
struct AtMost {
    totalizer: usize,
    count: usize,
}

/// Soft literals of which one is false, and the weight that has been paid for that.
struct Core {
    lits: Vec<Lit>,
    weight: u128,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    /// The solver is still empty.
    Load,
    Start,
    /// Cores are being collected.
    Extract,
    /// They are being given their totalizers.
    Relax,
}

pub(super) struct Cores {
    /// It gets clauses that only the better models satisfy.
    backend: Backend,
    soft: Vec<SoftLiteral>,
    /// Where each literal is in `soft`.
    places: HashMap<Lit, usize>,
    /// Each counts the false literals of a core, and has that core's weight.
    totalizers: Vec<(Totalizer, u128)>,
    /// The cores that have no totalizer yet.
    cores: VecDeque<Core>,
    lower: u128,
    /// The least weight that is assumed, and the places of the soft literals that may still have it.
    stratum: u128,
    assumed: Vec<usize>,
    phase: Phase,
    exhaustion_work: u64,
}

impl Cores {
    /// A `solver`, if there is one, has the hard clauses and the relations of the problem.
    pub fn new(backend: Option<Backend>, options: &Options) -> Self {
        Cores {
            phase: if backend.is_some() { Phase::Start } else { Phase::Load },
            backend: backend.unwrap_or_else(|| Backend::new(options.clone())),
            soft: Vec::new(),
            places: HashMap::new(),
            totalizers: Vec::new(),
            cores: VecDeque::new(),
            lower: 0,
            exhaustion_work: 0,
            stratum: u128::MAX,
            assumed: Vec::new(),
        }
    }

    pub fn backend(&self) -> &Backend {
        &self.backend
    }

    /// How far its own lower bound is from the best cost.
    pub fn gap(&self, best: &Best) -> f64 {
        best.cost.saturating_sub(self.lower) as f64
    }

    /// Takes literals that every better model has.
    pub fn add_facts(&mut self, facts: impl Iterator<Item = Lit>) {
        for fact in facts {
            self.backend.add_implied(&[fact]);
        }
    }

    pub fn is_loaded(&self) -> bool {
        self.phase != Phase::Load
    }

    /// Does a little: finds a core or a model, or relaxes a core.
    pub fn step(
        &mut self,
        problem: &Problem,
        best: &mut Best,
        limits: &mut Limits<'_>,
    ) -> Result<(), Halt> {
        let conflicts = self.backend.conflicts();
        let progress = match self.phase {
            Phase::Load => self.load(problem, best, limits),
            Phase::Start => self.start(problem, best, limits),
            Phase::Extract => self.extract(problem, best, limits),
            Phase::Relax => self.relax_next(best, limits),
        };
        limits.spend(self.backend.conflicts() - conflicts);
        best.raise(self.lower);
        progress
    }

    fn load(&mut self, problem: &Problem, best: &Best, limits: &Limits<'_>) -> Result<(), Halt> {
        self.backend.load_problem(problem, None, false, limits.stop)?;
        self.backend.prepare(limits.stop)?;
        self.backend
            .suggest((0..).zip(&best.values).skip(1).map(|(var, &value)| Var(var).lit(value)));
        self.phase = Phase::Start;
        Ok(())
    }

    fn start(&mut self, problem: &Problem, best: &Best, limits: &Limits<'_>) -> Result<(), Halt> {
        self.add_soft_clauses(problem, limits.stop)?;
        self.adapt_at_most_one(problem, limits.stop)?;

        self.lower_stratum();
        self.start_extracting(best);
        Ok(())
    }

    fn add_soft_clauses(&mut self, problem: &Problem, stop: &Stop<'_>) -> Result<(), Halt> {
        // The pairs of an element follow each other, so that the cores are short cycles.
        let mut pairs = HashMap::new();
        for (place, relation) in problem.relations.iter().enumerate() {
            pairs.extend(relation.edges().map(|edge| (edge.lit.var(), (place, edge.pair()))));
        }
        let mut clauses: Vec<_> =
            problem.soft_clauses().filter(|&(weight, _)| weight > 0).collect();
        clauses
            .sort_by_cached_key(|(_, clause)| clause.first().and_then(|lit| pairs.get(&lit.var())));
        for (weight, clause) in clauses {
            stop.step()?;
            let lit = self.any_of(clause);
            self.add_soft(lit, weight.into(), None);
        }
        Ok(())
    }

    /// A literal that implies a clause.
    fn any_of(&mut self, clause: &[Lit]) -> Lit {
        match *clause {
            [] => Lit::FALSE,
            [only] => only,
            _ => {
                let lit = self.backend.new_variable();
                self.backend.add_implied(&[clause, &[!lit]].concat());
                lit
            }
        }
    }

    fn add_soft(&mut self, lit: Lit, weight: u128, bound: Option<AtMost>) {
        if lit == Lit::FALSE {
            self.lower += weight;
            return;
        }
        let place = *self.places.entry(lit).or_insert(self.soft.len());
        if place == self.soft.len() {
            self.soft.push(SoftLiteral { lit, weight: 0, bound });
        }
        self.soft[place].weight += weight;
    }

    fn weight(&self, lit: Lit) -> u128 {
        self.soft[self.places[&lit]].weight
    }

    /// Moves the least weight of a core from each of its literals to the lower bound.
    fn split_weight(&mut self, lits: Vec<Lit>) {
        let Some(weight) = lits.iter().map(|&lit| self.weight(lit)).min() else {
            return self.close_gap();
        };
        for lit in &lits {
            self.soft[self.places[lit]].weight -= weight;
        }
        self.lower = self.lower.saturating_add(weight);
        self.cores.push_back(Core { lits, weight });
    }

    /// For when the solver has no model left, so that none is better than the best.
    fn close_gap(&mut self) {
        self.lower = u128::MAX;
    }

    /// Takes in the literals down to half the weight of the heaviest that is not assumed yet.
    fn lower_stratum(&mut self) {
        let lighter =
            self.soft.iter().map(|soft| soft.weight).filter(|&weight| weight < self.stratum);
        self.stratum = (lighter.max().unwrap_or(0) / 2).max(1);
    }

    fn start_extracting(&mut self, best: &Best) {
        self.harden(best);
        self.assumed = (0..self.soft.len()).collect();
        // What the best model does without comes last, so that a core has little of that.
        let is_lost = |lit: Lit| lit.var().index() < best.values.len() && !lit.holds(&best.values);
        self.assumed.sort_by_key(|&place| is_lost(self.soft[place].lit));
        self.phase = Phase::Extract;
    }

    /// No better model can do without a literal that weighs as much as the gap between the bounds.
    fn harden(&mut self, best: &Best) {
        let gap = best.cost.saturating_sub(self.lower).max(1);
        for soft in self.soft.iter_mut().filter(|soft| soft.weight >= gap) {
            soft.weight = 0;
            self.backend.add_implied(&[soft.lit]);
        }
    }
}
