//! Local search for problems in which elements [choose](crate::formula::choices) their arcs, and the
//! options carry the costs.
//!
//! A *pick* is one option for each element. The search works only on picks, and the completer turns a
//! good pick into a model. So it does not matter how the other constraints are encoded. The moves
//! depend on whether the options form a [`path`], a [`tree`] that may leave elements out, or a general
//! [`network`].

mod network;
mod path;
mod priced;
mod tree;

use fastrand::Rng;

use crate::base::literal::{Lit, Var};
use crate::base::outcome::{Halt, Stop};
use crate::formula::problem::Problem;
use crate::search::cost::Best;
use crate::search::cost::completer::Completer;
use crate::search::cost::local::cooling::Cooling;
use crate::search::cost::parts::Part;
use network::Network;
use path::Path;
use priced::{Pick, Priced};
use tree::Tree;

/// The initial temperatures, which the runs use in turn, as multiples of the usual temperature of
/// the moves.
const HEATS: [f64; 3] = [1.0, 0.3, 3.0];
/// The final temperature of every run, in the same unit.
const LAST_HEAT: f64 = 0.03;
/// The sweeps of the first run, and the most of any run. Each run is a fifth longer than the last.
const FIRST_SWEEPS: u64 = 5;
const MAX_SWEEPS: u64 = 2000;
const POLISHING_SWEEPS: u64 = 3;
/// The search gives up after this many good picks in a row have led to no better model.
const MAX_FAILURES: u32 = 8;

enum Moves {
    Path(Path),
    Tree(Tree),
    Network(Network),
}

pub(in crate::search::cost) struct Chooser {
    priced: Priced,
    moves: Moves,
    /// The cheaper value of each variable that has a cost.
    cheaper: Vec<Lit>,
    runs: usize,
    sweeps: u64,
    failures: u32,
    rng: Rng,
    pub work: u64,
}

impl Chooser {
    /// `None` unless at least half of the weight is on options. `values` is a model.
    pub fn new(Part { problem, structure, .. }: &Part, values: &[bool]) -> Option<Self> {
        let options = structure.choices.options.items();
        if structure.choices.elements() < 2 {
            return None;
        }
        let worth = problem.unit_worth();
        let on_options: u128 = options.iter().map(|lit| worth[lit.index()].unsigned_abs()).sum();
        if 2 * on_options < problem.soft_clauses().map(|(weight, _)| u128::from(weight)).sum() {
            return None;
        }
        let priced =
            Priced::new(structure, options.iter().map(|lit| -worth[lit.index()] as f64).collect());
        let moves = match Path::new(&priced, &priced.pick_of(values)) {
            Some(path) => Moves::Path(path),
            None => Tree::new(&priced)
                .map_or_else(|| Moves::Network(Network::new(&priced)), Moves::Tree),
        };
        let literals = (1..problem.slots() as u32)
            .flat_map(|var| [true, false].map(|sign| Var(var).lit(sign)));
        let cheaper = literals.filter(|lit| worth[lit.index()] > 0).collect();
        Some(Chooser {
            priced,
            moves,
            cheaper,
            runs: 0,
            sweeps: FIRST_SWEEPS,
            failures: 0,
            rng: Rng::with_seed(0),
            work: 0,
        })
    }

    /// Whether good picks have stopped giving good models, because other constraints or costs
    /// matter too much.
    pub fn is_misled(&self) -> bool {
        self.failures >= MAX_FAILURES
    }

    /// Heats the best model, lets it cool, and offers the best pick that it meets.
    pub fn run(
        &mut self,
        problem: &Problem,
        best: &mut Best,
        completer: &mut Completer,
        stop: &Stop<'_>,
    ) -> Result<(), Halt> {
        let cooling =
            Cooling { first: HEATS[self.runs % HEATS.len()], last: LAST_HEAT, sweeps: self.sweeps };
        (self.runs, self.sweeps) = (self.runs + 1, (self.sweeps + self.sweeps / 5).min(MAX_SWEEPS));
        let pick = self.search(&self.priced.pick_of(&best.values), cooling, stop)?;
        self.offer(pick, problem, best, completer, stop)
    }

    /// Improves a model at temperature 0, and offers the result.
    pub fn polish(
        &mut self,
        problem: &Problem,
        values: &[bool],
        best: &mut Best,
        completer: &mut Completer,
        stop: &Stop<'_>,
    ) -> Result<(), Halt> {
        best.offer(values, problem.cost(values));
        let cooling = Cooling::cold(POLISHING_SWEEPS);
        let pick = self.search(&self.priced.pick_of(values), cooling, stop)?;
        self.offer(pick, problem, best, completer, stop)
    }

    fn search(&mut self, start: &Pick, cooling: Cooling, stop: &Stop<'_>) -> Result<Pick, Halt> {
        let (priced, rng) = (&self.priced, &mut self.rng);
        let (pick, work) = match &mut self.moves {
            Moves::Path(path) => path.search(priced, start, cooling, rng, stop)?,
            Moves::Tree(tree) => tree.search(priced, start, cooling, rng, stop)?,
            Moves::Network(network) => network.search(priced, start, cooling, rng, stop)?,
        };
        self.work += work + 2 * priced.costs.len() as u64;
        Ok(pick)
    }

    fn offer(
        &mut self,
        pick: Pick,
        problem: &Problem,
        best: &mut Best,
        completer: &mut Completer,
        stop: &Stop<'_>,
    ) -> Result<(), Halt> {
        if self.priced.cost(&pick) >= self.priced.cost_of_model(&best.values) {
            return Ok(());
        }
        let chosen = pick.iter().map(|&option| self.priced.structure.choices.literal(option));
        let wanted: Vec<Lit> = chosen.chain(self.cheaper.iter().copied()).collect();
        let old_cost = best.cost;
        if let Some(values) = completer.greedy_model(problem, &wanted, stop)? {
            best.offer(&values, problem.cost(&values));
        }
        self.failures = if best.cost < old_cost { 0 } else { self.failures + 1 };
        Ok(())
    }
}
