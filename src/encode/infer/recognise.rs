//! Finds the relations of a formula as it stands: one guess after another, each with its proof.

use hashbrown::HashMap;

use super::chordal::Guesser;
use super::clique::{Grower, Scope};
use super::complete::dense_table;
use super::graph::Guess;
use super::index::{Index, Pairs, Short};
use super::prove::{self, Tally};
use super::reach::{self, Reachability};
use super::shape::{Shape, Step};
use super::table::Table;
use super::worth::is_worth_replacing;
use super::{Depth, Look};
use crate::base::literal::{Lit, Var};
use crate::base::options::Kind;
use crate::base::outcome::{Halt, Stop};
use crate::formula::problem::Problem;

/// A bad seed can spoil a guess, so a variable can be a seed until it has been in this many.
const MAX_GUESSES_PER_SEED: u8 = 3;
/// The budget for guesses that fail, in occurrences read: a base, a little for each clause of the
/// formula, and more for each clause of a relation that was found.
const BASE_FRUITLESS_STEPS: usize = 1_000_000;
const FRUITLESS_STEPS_PER_CLAUSE: usize = 1;
const FRUITLESS_STEPS_PER_REPLACED_CLAUSE: usize = 20;
/// If nobody has asked for inference, even a small formula must not notice it.
const MAX_UNASKED_STEPS_PER_CLAUSE: usize = 2;
/// A look that is not quick has at least this many guesses.
const MIN_GUESSES: usize = 3;
/// One guess is given up after a base of steps, plus some for each clause. A complete loop needs
/// far fewer steps than one that lacks triples.
const BASE_GUESS_STEPS: usize = 500_000;
const QUICK_GUESS_STEPS_PER_CLAUSE: usize = 3;
const GUESS_STEPS_PER_CLAUSE: usize = 30;
/// The edges of a clique that are looked at to tell whether its graph goes on beyond it.
const MAX_SAMPLED_EDGES: usize = 500;
/// If fewer than this fraction of their triangles lead out of it, those are left as the user's
/// clauses.
const MIN_OUTER_FRACTION: f64 = 1.0 / 32.0;
/// A smaller guess may be chance, and is worth no message.
const MIN_NOTABLE_EDGES: usize = 20;
/// A pair of a loop has far fewer clauses than this multiple of the square root of all clauses. A
/// variable that has more, such as a selector, is no use as a seed.
const MAX_SEED_DEGREE_FACTOR: usize = 8;

/// A transitive relation that the formula implies.
pub(super) struct Proved {
    pub kind: Kind,
    pub table: Table,
    pub triangles: u64,
}

/// Clauses that look like a relation, but are kept as they are.
pub(super) struct NearMiss {
    /// The variable from which it was guessed.
    seed: Var,
    pub shape: Shape,
    pub elements: usize,
    pub tally: Tally,
    /// The kind, if the relation was proved but the options cannot encode it.
    pub refused: Option<Kind>,
}

#[derive(Default)]
pub(super) struct Findings {
    pub relations: Vec<Proved>,
    pub reachability: Option<Reachability>,
    pub near_misses: Vec<NearMiss>,
    /// If the user has asked: the ternary clauses among the variables of the largest guess.
    pub partial_clauses: usize,
    /// Whether a look that nobody asked for has ended at a costly guess that failed. That is a
    /// large loop which lacks triples, and a search does well on its clauses.
    pub has_given_up: bool,
}

pub(super) fn recognise(
    problem: &Problem,
    is_meaningful: &[bool],
    index: &Index,
    look: &Look,
    stop: &Stop<'_>,
) -> Result<Findings, Halt> {
    let [quick_steps, thorough_steps] = [QUICK_GUESS_STEPS_PER_CLAUSE, GUESS_STEPS_PER_CLAUSE]
        .map(|per_clause| BASE_GUESS_STEPS + per_clause * problem.clauses.len());
    let guess_steps = if look.depth == Depth::Quick { quick_steps } else { thorough_steps };
    let mut recogniser = Recogniser::new(index, guess_steps, stop);
    let mut findings = Findings::default();
    if look.allows(Kind::Acyclic) {
        findings.reachability =
            reach::find(index, || pinned_variables(problem, is_meaningful, index), stop)?;
    }
    if let Some(Reachability { arcs, paths, .. }) = &findings.reachability {
        for edge in arcs.iter().chain(paths) {
            recogniser.exclude(edge.lit.var());
        }
    }
    let mut budget = BASE_FRUITLESS_STEPS + FRUITLESS_STEPS_PER_CLAUSE * problem.clauses.len();
    if look.depth != Depth::Asked {
        budget = budget.min(MAX_UNASKED_STEPS_PER_CLAUSE * problem.clauses.len());
    }
    let max_charge = if look.depth == Depth::Quick { usize::MAX } else { budget / MIN_GUESSES + 1 };
    let mut is_doubtful = vec![false; index.slots];
    // Every second seed is one that no guess has reached, so that a large loop that lacks triples
    // cannot hide a complete one.
    let seeds = seeds(index, problem.clauses.len());
    let (mut all, mut unreached) = (seeds.iter().copied(), seeds.iter().copied());
    for wants_unreached in [false, true].into_iter().cycle() {
        let other = wants_unreached.then(|| {
            unreached.find(|&var| {
                recogniser.may_seed(var) && !recogniser.grower.was_reached[var.index()]
            })
        });
        let Some(seed) = other.flatten().or_else(|| all.find(|&var| recogniser.may_seed(var)))
        else {
            break;
        };
        let steps_before = recogniser.steps();
        if let Some(Candidate { table, tally }) = recogniser.candidate(seed)? {
            let kind = tally.proves_transitivity().then(|| prove::kind(&table, index));
            if let Some(kind) = kind.filter(|&kind| look.allows(kind)) {
                for edge in &table.variables {
                    recogniser.exclude(edge.lit.var());
                }
                budget += FRUITLESS_STEPS_PER_REPLACED_CLAUSE * tally.present as usize;
                findings.relations.push(Proved { kind, table, triangles: tally.triangles });
                continue;
            }
            if look.depth == Depth::Asked
                && tally.is_nearly_complete()
                && !is_doubtful[seed.index()]
            {
                for edge in &table.variables {
                    is_doubtful[edge.lit.var().index()] = true;
                }
                budget += FRUITLESS_STEPS_PER_REPLACED_CLAUSE * tally.present as usize;
                let (shape, elements) = (table.shape, table.elements());
                findings.near_misses.push(NearMiss { seed, shape, elements, tally, refused: kind });
            }
        }
        let cost = recogniser.steps() - steps_before;
        if cost >= quick_steps && look.depth != Depth::Asked {
            findings.has_given_up = true;
            break;
        }
        // One guess must leave some of the budget to the seeds of other loops.
        let Some(rest) = budget.checked_sub(cost.min(max_charge)) else { break };
        budget = rest;
    }
    if look.depth == Depth::Asked && findings.relations.is_empty() {
        findings.partial_clauses = ternaries_among(&recogniser.largest_guess, problem);
    }
    // A later guess may have succeeded where an earlier one failed.
    let mut is_proved = vec![false; index.slots];
    for edge in findings.relations.iter().flat_map(|proved| &proved.table.variables) {
        is_proved[edge.lit.var().index()] = true;
    }
    findings.near_misses.retain(|miss| !is_proved[miss.seed.index()]);
    Ok(findings)
}

fn ternaries_among(variables: &[Var], problem: &Problem) -> usize {
    if variables.len() < MIN_NOTABLE_EDGES {
        return 0;
    }
    let mut is_wanted = vec![false; problem.slots()];
    for var in variables {
        is_wanted[var.index()] = true;
    }
    let ternaries = problem.clauses.iter().filter(|clause| clause.len() == 3);
    ternaries.filter(|clause| clause.iter().all(|lit| is_wanted[lit.var().index()])).count()
}

/// A guess as a table, and how many of its clauses the formula has.
struct Candidate {
    table: Table,
    tally: Tally,
}

impl Candidate {
    fn is_proved(&self) -> bool {
        self.tally.proves_transitivity()
    }
}

struct Recogniser<'a> {
    index: &'a Index,
    grower: Grower<'a>,
    /// It is made when it is first needed.
    chordal: Option<Guesser<'a>>,
    /// By variable: whether it belongs to a proved relation, and how many guesses it has been in.
    is_excluded: Vec<bool>,
    guesses: Vec<u8>,
    largest_guess: Vec<Var>,
    clauses: Pairs,
    /// The clauses that have been looked for in tallies.
    tallied_clauses: usize,
    stop: &'a Stop<'a>,
}

impl<'a> Recogniser<'a> {
    fn new(index: &'a Index, guess_steps: usize, stop: &'a Stop<'a>) -> Self {
        Recogniser {
            index,
            grower: Grower::new(index, guess_steps),
            chordal: None,
            is_excluded: vec![false; index.slots],
            guesses: vec![0; index.slots],
            largest_guess: Vec::new(),
            clauses: Pairs::new(index.slots),
            tallied_clauses: 0,
            stop,
        }
    }

    /// The work so far.
    fn steps(&self) -> usize {
        let chordal_steps = self.chordal.as_ref().map_or(0, |chordal| chordal.steps);
        self.grower.steps + chordal_steps + self.tallied_clauses
    }

    fn may_seed(&self, var: Var) -> bool {
        !self.is_excluded[var.index()] && self.guesses[var.index()] < MAX_GUESSES_PER_SEED
    }

    /// Keeps a variable out of all later guesses.
    fn exclude(&mut self, var: Var) {
        self.is_excluded[var.index()] = true;
        if let Some(chordal) = &mut self.chordal {
            chordal.exclude(var);
        }
    }

    /// The best reading of the triangles around a variable, if it is worth replacing. That is their
    /// clique, unless the clique is only a part of a chordal graph.
    fn candidate(&mut self, seed: Var) -> Result<Option<Candidate>, Halt> {
        self.stop.step()?;
        let is_available = |var: Var| !self.is_excluded[var.index()];
        let scope = Scope { is_available: &is_available, stop: self.stop };
        self.guesses[seed.index()] = MAX_GUESSES_PER_SEED;
        let Some(mut clique) = self.grower.guess(seed, scope)? else { return Ok(None) };
        if clique.edges.len() > self.largest_guess.len() {
            self.largest_guess = clique.edges.iter().map(|edge| edge.lit.var()).collect();
        }
        let mut dense = self.tallied(dense_table(&clique, self.index))?;
        if !dense.as_ref().is_some_and(Candidate::is_proved)
            && let Some(established) = clique.established()
        {
            clique = established;
            dense = self.tallied(dense_table(&clique, self.index))?;
        }
        // The variables of a guess that is not worth replacing may still be good seeds.
        if dense.is_some() {
            for edge in &clique.edges {
                let guesses = &mut self.guesses[edge.lit.var().index()];
                *guesses = guesses.saturating_add(1);
            }
        }
        let is_proved = dense.as_ref().is_some_and(Candidate::is_proved);
        if is_proved && !self.may_go_on(&clique) {
            return Ok(dense);
        }
        let Some(graph) = self.chordal_guess(seed, clique.shape)? else { return Ok(dense) };
        let is_worse = is_proved
            && 2 * self.unexplained_triangles(&graph, usize::MAX)
                >= self.unexplained_triangles(&clique, usize::MAX);
        if is_worse {
            return Ok(dense);
        }
        let sparse =
            self.tallied(Table::new(graph.shape, graph.elements, &graph.edges, &self.index.facts))?;
        Ok(sparse.filter(Candidate::is_proved).or(dense))
    }

    /// Whether a clique has enough triangles that lead out of it to be part of a larger graph.
    fn may_go_on(&mut self, clique: &Guess) -> bool {
        let inner_triangles = clique.edges.len().min(MAX_SAMPLED_EDGES) * (clique.elements - 2);
        self.unexplained_triangles(clique, MAX_SAMPLED_EDGES) as f64
            > MIN_OUTER_FRACTION * inner_triangles as f64
    }

    fn chordal_guess(&mut self, seed: Var, shape: Shape) -> Result<Option<Guess>, Halt> {
        let chordal = self.chordal.get_or_insert_with(|| {
            let mut chordal = Guesser::new(self.index);
            for var in (0..self.index.slots as u32).map(Var) {
                if self.is_excluded[var.index()] {
                    chordal.exclude(var);
                }
            }
            chordal
        });
        chordal.guess(seed, shape, self.stop)
    }

    fn tallied(&mut self, table: Option<Table>) -> Result<Option<Candidate>, Halt> {
        let Some(table) = table else { return Ok(None) };
        let tally = prove::tally(&table, self.index, &mut self.clauses, self.stop)?;
        self.tallied_clauses += (tally.present + tally.missing) as usize;
        let triangles = (tally.present + tally.missing.min(tally.present)) as f64
            / table.shape.clauses_per_triangle() as f64;
        let is_worth = is_worth_replacing(triangles, table.open_pairs());
        Ok(is_worth.then_some(Candidate { table, tally }))
    }

    /// Counts the clauses that look like triangles and have an edge of the `guess`, but are no
    /// triangle of it. It looks at no more than `max_edges`, spread evenly.
    fn unexplained_triangles(&mut self, guess: &Guess, max_edges: usize) -> usize {
        let placed: HashMap<Var, _> =
            guess.edges.iter().map(|&edge| (edge.lit.var(), edge)).collect();
        let step = |lit: Lit| placed.get(&lit.var()).map(|&edge| Step::of(lit, edge));
        let is_explained = |&[own, a, b]: &[Lit; 3]| {
            let edge = step(a).zip(step(b)).and_then(|(a, b)| guess.shape.third_edge([a, b], own));
            edge.as_ref() == placed.get(&own.var())
        };
        let (mut triangles, mut count) = (Vec::new(), 0);
        for edge in guess.edges.iter().step_by(guess.edges.len().div_ceil(max_edges)) {
            guess.shape.triangles(edge.lit.var(), self.index, &mut self.clauses, &mut triangles);
            count += triangles.iter().filter(|triangle| !is_explained(triangle)).count();
        }
        count
    }
}

/// By variable: whether it is meaningful, or occurs in a clause that the index does not list.
/// Those are the soft and the long clauses, and also the unit clauses if the index is refuted and
/// so has no facts.
fn pinned_variables(problem: &Problem, is_meaningful: &[bool], index: &Index) -> Vec<bool> {
    let mut is_pinned = is_meaningful.to_vec();
    for (_, clause) in problem.hard_clauses() {
        let is_hidden = match Short::of(clause) {
            Short::Other => true,
            Short::Unit(_) => index.is_refuted,
            Short::Binary(_) | Short::Ternary(_) | Short::Tautology => false,
        };
        if is_hidden {
            for lit in clause {
                is_pinned[lit.var().index()] = true;
            }
        }
    }
    is_pinned
}

/// The variables from which to start a guess: those that are not fixed, and occur in ternary
/// clauses with both signs. Frequent variables tend to come first. The order is otherwise random,
/// though always the same, so that a block of the user's own variables cannot use up the budget.
fn seeds(index: &Index, clauses: usize) -> Vec<Var> {
    let count = |lit: Lit| index.ternary(lit).len() as u64;
    let rarer_sign = |var: &Var| count(var.lit(true)).min(count(var.lit(false)));
    let max_degree = MAX_SEED_DEGREE_FACTOR * clauses.isqrt();
    let is_seed = |var: &Var| {
        rarer_sign(var) > 0
            && !index.facts[var.positive()].is_constant()
            && index.degree(*var) <= max_degree
    };
    let mut seeds: Vec<Var> = (1..index.slots as u32).map(Var).filter(is_seed).collect();
    let mut rng = fastrand::Rng::with_seed(0);
    seeds.sort_by_cached_key(|var| rng.u64(..) / rarer_sign(var).pow(2));
    seeds
}
