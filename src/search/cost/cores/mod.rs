//! Core-guided search by the algorithm OLL (Andres, Kaufmann, Matheis and Schaub), in the manner of
//! RC2.
//!
//! Each soft clause becomes a *soft literal*, which costs its weight if it is false. The search
//! assumes all soft literals. If there is no model, it returns a *core*: soft literals of which at
//! least one must be false. Every model therefore pays the least weight in the core, and that
//! weight moves from each of its literals to the lower bound (*weight splitting*). A totalizer over
//! the core then gives a new soft literal of that weight, which says that at most one literal of
//! the core is false. If that literal appears in a core in turn, "at most two" is added, and so on.
//!
//! Invariant: a model that is better than the best costs `lower`, plus the weights of its false
//! soft literals, including the totalizer outputs that have not been added yet. So a model of all
//! soft literals is optimal.
//!
//! The heavy literals are assumed first (*stratification*). Totalizers make the search harder, so
//! they are added only once the remaining assumptions have a model (*weight-aware core
//! extraction*).

mod at_most_one;

mod extract;
mod ladders;
mod relax;

use std::collections::VecDeque;

use hashbrown::HashMap;

use super::{Best, Limits};
use crate::base::literal::{Lit, Var};
use crate::base::options::Options;
use crate::base::outcome::{Halt, Stop};
use crate::formula::problem::Problem;
use crate::search::backend::{Backend, Totalizer};

/// A core of at most this many literals is neither minimised nor exhausted.
const MAX_SMALL_CORE: usize = 3;

struct SoftLiteral {
    lit: Lit,
    weight: u128,
    /// The bound on a totalizer that this literal stands for. It is cleared when the next higher
    /// bound gets its own literal.
    bound: Option<AtMost>,
}

/// At most `count` inputs of a totalizer are true.
#[derive(Clone, Copy)]
struct AtMost {
    totalizer: usize,
    count: usize,
}

/// Soft literals of which at least one is false, and the weight that has moved to the lower bound
/// for them.
struct Core {
    lits: Vec<Lit>,
    weight: u128,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    /// The backend is still empty.
    Load,
    Start,
    /// Cores are being collected.
    Extract,
    /// The collected cores are being given totalizers.
    Relax,
}

pub(super) struct Cores {
    /// It also gets clauses that hold only in models that are better than the best.
    backend: Backend,
    soft: Vec<SoftLiteral>,
    /// Where each literal is in `soft`.
    places: HashMap<Lit, usize>,
    /// Each counts the false literals of a core, and has that core's weight.
    totalizers: Vec<(Totalizer, u128)>,
    /// The cores that have no totalizer yet.
    cores: VecDeque<Core>,
    lower: u128,
    /// The least weight that is assumed. `assumed` has the indices of the soft literals that may
    /// still weigh that much.
    stratum: u128,
    assumed: Vec<usize>,
    phase: Phase,
    exhaustion_work: u64,
}

impl Cores {
    /// If a `backend` is given, it must have the problem's hard clauses and relations loaded.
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

    /// Adds literals that are true in every model that is better than the best.
    pub fn add_facts(&mut self, facts: impl Iterator<Item = Lit>) {
        for fact in facts {
            self.backend.add_implied(&[fact]);
        }
    }

    pub fn is_loaded(&self) -> bool {
        self.phase != Phase::Load
    }

    /// Takes one short step: finds a core or a model, or relaxes a core.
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
        self.backend.load_problem(problem, None, limits.stop)?;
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
        // Assuming the pairs of each element together makes the cores short cycles.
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

    /// Declares the best model optimal, because the backend has no model left.
    fn close_gap(&mut self) {
        self.lower = u128::MAX;
    }

    /// Starts the next stratum, which reaches down to half the weight of the heaviest literal that
    /// is not assumed yet.
    fn lower_stratum(&mut self) {
        let lighter =
            self.soft.iter().map(|soft| soft.weight).filter(|&weight| weight < self.stratum);
        self.stratum = (lighter.max().unwrap_or(0) / 2).max(1);
    }

    fn start_extracting(&mut self, best: &Best) {
        self.harden(best);
        self.assumed = (0..self.soft.len()).collect();
        // The literals that are false in the best model are assumed last, so that cores have few of
        // them.
        let is_lost = |lit: Lit| lit.var().index() < best.values.len() && !lit.holds(&best.values);
        self.assumed.sort_by_key(|&place| is_lost(self.soft[place].lit));
        self.phase = Phase::Extract;
    }

    /// *Hardening*: a soft literal that weighs as much as the gap between the bounds is true in
    /// every better model.
    fn harden(&mut self, best: &Best) {
        let gap = best.cost.saturating_sub(self.lower).max(1);
        for soft in self.soft.iter_mut().filter(|soft| soft.weight >= gap) {
            soft.weight = 0;
            self.backend.add_implied(&[soft.lit]);
        }
    }
}
