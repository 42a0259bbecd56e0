//! The least cost, from below by cores (OLL, after Andres, Kaufmann, Matheis and Schaub) and from
//! above by annealing.
//!
//! A *wish* is a literal whose being false has a weight. Invariant: a model costs `lower` plus the
//! weights of its false wishes, with those of the counters that are still to come. The wishes are
//! assumed, the heavy ones first. Each core must lose one of them, so its least weight moves to
//! `lower`, and a counter wishes that it lose no second.

mod anneal;
mod ask;
mod cycles;
mod groups;
mod score;
#[cfg(test)]
mod tests;
mod totalizer;

use hashbrown::HashMap;

pub(crate) use score::Soft;

use super::Solver;
use crate::error::Result;
use crate::literal::{Lit, Var};
use crate::outcome::{Outcome, Stop};
use anneal::Annealer;
use totalizer::Totalizer;

/// The conflicts that may go into raising a new counter.
const RAISE_CONFLICTS: u64 = 1000;
/// A core of so few wishes is neither shrunk nor raised.
const SMALL_CORE: usize = 3;
/// Annealing goes first, until so many runs were in vain or it has had so many steps.
const HEAD_START: (u32, u64) = (3, 20_000_000);

/// The best model so far, and what no model costs less than.
pub(crate) struct Best {
    pub values: Vec<bool>,
    pub cost: u128,
    pub lower: u128,
}

struct Wish {
    lit: Lit,
    weight: u128,
    /// The counter that it is about and the count that it allows, until the next is wished for.
    bound: Option<(usize, usize)>,
}

struct Optimiser<'a> {
    solver: Solver,
    soft: &'a Soft,
    stop: &'a Stop<'a>,
    conflicts: u64,
    best: Best,
    wishes: Vec<Wish>,
    places: HashMap<Lit, usize>,
    /// Each with the weight of its core.
    counters: Vec<(Totalizer, u128)>,
    /// The cores that have no counter yet, each with its weight.
    cores: Vec<(Vec<Lit>, u128)>,
    annealer: Annealer,
}

/// Why the loop ends early.
enum End {
    Proved,
    Stopped,
    Failed(crate::Error),
}

impl From<crate::Error> for End {
    fn from(error: crate::Error) -> Self {
        End::Failed(error)
    }
}

impl Solver {
    /// A new variable, which the caller must not bring later.
    fn helper(&mut self) -> Lit {
        let var = Var(self.variables() + 1);
        self.variables.declare(var);
        var.positive()
    }

    /// Uses the solver up, since it forbids what is no better than the best so far. It comes back for
    /// its counts. All variables of the soft clauses must be declared.
    pub(crate) fn optimise(
        mut self,
        soft: &Soft,
        conflicts: Option<u64>,
        stop: &Stop<'_>,
    ) -> Result<(Outcome<Best>, Solver)> {
        let singles = soft.iter().filter_map(|it| it.1.first().copied());
        self.prefer(&singles.collect::<Vec<_>>())?;
        let outcome = self.decide(&[], conflicts, stop, None)?;
        let Some(values) = self.model.clone() else {
            return Ok((outcome.map(|()| unreachable!("there is no model")), self));
        };
        let relations: Vec<_> = self.relations.iter().map(|it| &*it.relation).collect();
        let mut it = Optimiser {
            annealer: Annealer::new(&self.clauses, soft, &relations, values.len()),
            best: Best { cost: soft.cost(&values), values, lower: 0 },
            conflicts: conflicts.unwrap_or(u64::MAX),
            wishes: Vec::new(),
            places: HashMap::new(),
            counters: Vec::new(),
            cores: Vec::new(),
            solver: self,
            soft,
            stop,
        };
        stop.monitor.improved(it.best.cost);
        match it.run() {
            Err(End::Failed(error)) => return Err(error),
            Ok(()) | Err(End::Stopped) => it.best.lower = it.best.lower.min(it.best.cost),
            Err(End::Proved) => it.best.lower = it.best.cost,
        }
        Ok((Outcome::Satisfiable(it.best), it.solver))
    }
}

impl Optimiser<'_> {
    fn run(&mut self) -> Result<(), End> {
        self.take_wishes();
        self.find_groups()?;
        // The first cores are only as good as the model that they go by.
        let mut failures = 0;
        while failures < HEAD_START.0 && self.annealer.score.steps < HEAD_START.1 {
            let before = self.best.cost;
            self.anneal()?;
            failures += u32::from(self.best.cost == before);
        }
        self.pack_cycles();
        let mut threshold = u128::MAX;
        while let Some(next) = self.next_threshold(threshold) {
            threshold = next;
            while self.relax_cores(threshold)? {}
        }
        Ok(())
    }

    /// The wishes of an element follow each other, so that the cores are short cycles.
    fn take_wishes(&mut self) {
        let mut pairs = HashMap::new();
        for (at, it) in self.solver.relations.iter().enumerate() {
            pairs.extend(it.relation.edges().map(|edge| (edge.lit.var(), (at, edge.pair()))));
        }
        let mut all: Vec<_> = self.soft.iter().filter(|it| it.0 > 0).collect();
        all.sort_by_key(|it| it.1.first().and_then(|lit| pairs.get(&lit.var())));
        all.into_iter().for_each(|(weight, clause)| self.wish_for_any(clause, weight.into()));
    }

    fn wish_for_any(&mut self, lits: &[Lit], weight: u128) {
        let lit = match *lits {
            [] => return self.best.lower += weight,
            [only] => only,
            _ => {
                let lit = self.solver.helper();
                self.solver.add_implied(&[lits, &[!lit]].concat());
                lit
            }
        };
        self.wish(lit, weight, None);
    }

    fn wish(&mut self, lit: Lit, weight: u128, bound: Option<(usize, usize)>) {
        let at = *self.places.entry(lit).or_insert(self.wishes.len());
        self.wishes.extend((at == self.wishes.len()).then_some(Wish { lit, weight: 0, bound }));
        self.wishes[at].weight += weight;
    }

    /// Moves the least weight of some wishes to the lower bound, for each of those that are `lost`.
    fn pay(&mut self, wishes: &[usize], lost: usize) -> u128 {
        let weight = wishes.iter().map(|&it| self.wishes[it].weight).min().expect("there is one");
        wishes.iter().for_each(|&it| self.wishes[it].weight -= weight);
        self.best.lower += weight * lost as u128;
        weight
    }

    /// The least weight of the next wishes to take in; `None` if all are in.
    fn next_threshold(&self, threshold: u128) -> Option<u128> {
        let lighter =
            self.wishes.iter().map(|it| it.weight).filter(|it| (1..threshold).contains(it));
        lighter.max().map(|heaviest| (heaviest / 2).max(1))
    }

    /// Finds cores until the wishes that are left have a model, and only then gives them their
    /// counters, which make the search harder. Says whether there were any.
    fn relax_cores(&mut self, threshold: u128) -> Result<bool, End> {
        self.harden()?;
        let mut open: Vec<usize> = (0..self.wishes.len()).collect();
        // What the best model does without comes last, so that a core has little of that.
        open.sort_by_key(|&it| self.is_lost(it));
        loop {
            open.retain(|&it| self.wishes[it].weight >= threshold);
            let assumed: Vec<Lit> = open.iter().map(|&it| self.wishes[it].lit).collect();
            let before = self.solver.search.conflicts();
            let Some(core) = self.ask(&assumed)? else { break };
            let core = self.shrink(core, self.solver.search.conflicts() > before + 1)?;
            self.take_core(core);
            self.check_bounds()?;
        }
        let has_cores = !self.cores.is_empty();
        self.add_counters().map(|()| has_cores)
    }

    fn is_lost(&self, wish: usize) -> bool {
        let lit = self.wishes[wish].lit;
        lit.var().index() < self.best.values.len() && !lit.holds(&self.best.values)
    }

    fn take_core(&mut self, core: Vec<Lit>) {
        let wishes: Vec<usize> = core.iter().map(|lit| self.places[lit]).collect();
        let weight = self.pay(&wishes, 1);
        self.cores.push((core, weight));
    }

    fn add_counters(&mut self) -> Result<(), End> {
        self.check_bounds()?;
        for (core, weight) in std::mem::take(&mut self.cores) {
            for lit in &core {
                if let Some((counter, count)) = self.wishes[self.places[lit]].bound.take() {
                    self.allow(counter, count + 1);
                }
            }
            let lost: Vec<Lit> = core.iter().map(|&lit| !lit).collect();
            self.solver.add_implied(&lost);
            self.counters.push((Totalizer::new(&lost), weight));
            self.raise(self.counters.len() - 1)?;
        }
        Ok(())
    }

    /// Wishes that a counter have at most `count`.
    fn allow(&mut self, counter: usize, count: usize) {
        let (totalizer, weight) = &mut self.counters[counter];
        if count < totalizer.inputs {
            let (lit, weight) = (!totalizer.exceeds(count, &mut self.solver), *weight);
            self.wish(lit, weight, Some((counter, count)));
        }
    }

    /// Starts a counter at the first count that is not soon refuted.
    fn raise(&mut self, counter: usize) -> Result<(), End> {
        let mut count = 1;
        while count < self.counters[counter].0.inputs
            && self.counters[counter].0.inputs > SMALL_CORE
        {
            let exceeds = self.counters[counter].0.exceeds(count, &mut self.solver);
            if self.refute(&[!exceeds], RAISE_CONFLICTS)?.is_none() {
                break;
            }
            self.solver.add_implied(&[exceeds]);
            self.best.lower += self.counters[counter].1;
            count += 1;
        }
        self.allow(counter, count);
        self.check_bounds()
    }

    /// No better model can do without a wish that weighs as much as the gap between the bounds.
    fn harden(&mut self) -> Result<(), End> {
        self.check_bounds()?;
        for wish in
            self.wishes.iter_mut().filter(|it| it.weight >= self.best.cost - self.best.lower)
        {
            wish.weight = 0;
            self.solver.add_implied(&[wish.lit]);
        }
        Ok(())
    }

    fn check_bounds(&self) -> Result<(), End> {
        let Best { lower, cost, .. } = self.best;
        self.stop.monitor.progress(format_args!("optimising: from {lower} to {cost}"));
        if lower >= cost { Err(End::Proved) } else { Ok(()) }
    }

    fn improve(&mut self, values: Vec<bool>, cost: u128) -> Result<(), End> {
        if cost < self.best.cost {
            (self.best.values, self.best.cost) = (values, cost);
            self.stop.monitor.improved(cost);
        }
        self.check_bounds()
    }

    fn anneal(&mut self) -> Result<(), End> {
        let relations: Vec<_> = self.solver.relations.iter().map(|it| &*it.relation).collect();
        let best = self.annealer.run(&self.best.values, self.best.cost, &relations, self.stop);
        best.map_or(Ok(()), |(values, cost)| self.improve(values, cost))
    }
}
