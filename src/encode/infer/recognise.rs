//! Finds the relations of a formula as it stands: one guess after another, each with its proof.

use std::cmp::Reverse;

use super::complete::dense_table;
use super::graph::Guess;
use super::guess::Guesser;
use super::index::{Index, Pairs, Short};
use super::prove::{self, Tally};
use super::reach::{self, Reachability};
use super::shape::Shape;
use super::table::{Cell, Table};
use crate::base::literal::{Lit, Var};
use crate::base::options::{Kind, Method, Options};
use crate::base::outcome::{Halt, Stop};
use crate::formula::problem::Problem;

/// A pattern of fewer clauses than this has probably occurred by chance.
const MIN_NOTABLE_CLAUSES: u64 = 10;

/// A transitive relation that the formula implies.
pub(super) struct Proved {
    pub kind: Kind,
    pub table: Table,
    pub triangles: u64,
}

/// Clauses that look like a relation, but are kept as they are.
pub(super) struct NearMiss {
    pub shape: Shape,
    pub elements: usize,
    pub tally: Tally,
    /// The kind, if the relation was proved but the options cannot encode it.
    pub refused: Option<Kind>,
}

impl NearMiss {
    pub fn is_notable(&self) -> bool {
        self.tally.present >= MIN_NOTABLE_CLAUSES
    }
}

#[derive(Default)]
pub(super) struct Findings {
    pub relations: Vec<Proved>,
    pub reachability: Option<Reachability>,
    /// The near miss with the most clauses.
    pub near_miss: Option<NearMiss>,
    /// The triangles of all near misses.
    pub doubtful_triples: u64,
}

pub(super) fn recognise(
    problem: &Problem,
    index: &Index,
    options: &Options,
    stop: &Stop<'_>,
) -> Result<Findings, Halt> {
    let (mut findings, mut guesser) = (Findings::default(), Guesser::new(index));
    if is_allowed(Kind::Acyclic, options) {
        findings.reachability = reach::find(index, &pinned_variables(problem, index), stop)?;
    }
    if let Some(Reachability { arcs, paths, .. }) = &findings.reachability {
        for edge in arcs.iter().chain(paths) {
            guesser.exclude(edge.lit.var());
        }
    }
    let (mut clauses, mut is_doubtful) = (Pairs::new(index.slots), vec![false; index.slots]);
    for seed in seeds(index) {
        if !guesser.is_available(seed) {
            continue;
        }
        let Some(guess) = guesser.guess(seed, stop)? else { continue };
        let Some((table, tally)) = best_table(&guess, &guesser, &mut clauses, stop)? else {
            continue;
        };
        if may_be_chance(&table, tally) {
            continue;
        }
        let kind = tally.proves_transitivity().then(|| prove::kind(&table, index));
        if let Some(kind) = kind.filter(|&kind| is_allowed(kind, options)) {
            for edge in &table.variables {
                guesser.exclude(edge.lit.var());
            }
            findings.relations.push(Proved { kind, table, triangles: tally.triangles });
        } else if !is_doubtful[seed.index()] {
            for edge in &guess.edges {
                is_doubtful[edge.lit.var().index()] = true;
            }
            findings.doubt(NearMiss {
                shape: table.shape,
                elements: table.elements(),
                tally,
                refused: kind,
            });
        }
    }
    Ok(findings)
}

impl Findings {
    fn doubt(&mut self, miss: NearMiss) {
        self.doubtful_triples += miss.tally.present / miss.shape.clauses_per_triangle();
        if self.near_miss.as_ref().is_none_or(|known| known.tally.present < miss.tally.present) {
            self.near_miss = Some(miss);
        }
    }
}

/// Whether a small relation may have occurred by chance. Any two opposite clauses form a triangle
/// of a total order, so a total order needs four elements with all their pairs. A single clause is
/// a relation if its other pairs are taken for constants, and so is an XOR gate whose output is a
/// fact.
fn may_be_chance(table: &Table, tally: Tally) -> bool {
    let variables_per_pair = if table.shape == Shape::Directed { 2 } else { 1 };
    let lacks_variables = table.variables.len() < variables_per_pair * table.pairs();
    let is_constant = |(_, cell): (u32, Cell)| cell.out.is_constant() || cell.into.is_constant();
    let is_asserted_gate = table.elements() == 3 && table.cells().any(is_constant);
    table.shape == Shape::Tournament && table.pairs() + 3 <= 2 * table.elements()
        || tally.present < MIN_NOTABLE_CLAUSES && (lacks_variables || is_asserted_gate)
}

/// Whether the options can encode a kind. If not, the relation stays as clauses.
fn is_allowed(kind: Kind, options: &Options) -> bool {
    let allows_orders = options.infers_orders && options.method != Method::Direct;
    match kind {
        Kind::Equality => true,
        _ if kind.has_shortcuts() => allows_orders && options.method != Method::Bitvector,
        _ => allows_orders,
    }
}

/// By variable: whether it occurs in an annotation, or in a clause that the index does not list.
/// Those are the soft and the long clauses, and also the unit clauses if the index is refuted and
/// so has no facts.
fn pinned_variables(problem: &Problem, index: &Index) -> Vec<bool> {
    let mut is_pinned = problem.meaningful_variables();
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

/// The variables from which to start a guess: those that occur in ternary clauses with both signs,
/// the most frequent first.
fn seeds(index: &Index) -> Vec<Var> {
    let count = |lit: Lit| index.ternary(lit).len();
    let rarer_sign = |var: &Var| count(var.lit(true)).min(count(var.lit(false)));
    let mut seeds: Vec<Var> =
        (1..index.slots as u32).map(Var).filter(|var| rarer_sign(var) > 0).collect();
    seeds.sort_by_key(|var| Reverse(rarer_sign(var).ilog2()));
    seeds
}

/// Tries a guess in two readings, and returns the better one: as a complete graph whose missing
/// pairs are constants, and as a chordal graph with just the guessed edges.
fn best_table(
    guess: &Guess,
    guesser: &Guesser<'_>,
    clauses: &mut Pairs,
    stop: &Stop<'_>,
) -> Result<Option<(Table, Tally)>, Halt> {
    let mut with_tally = |table: Table| {
        prove::tally(&table, guesser.index, clauses, stop).map(|tally| (table, tally))
    };
    let dense = dense_table(guess, guesser).map(&mut with_tally).transpose()?;
    let is_final = |(table, tally): &(Table, Tally)| {
        table.elements() == guess.elements && tally.proves_transitivity()
    };
    if dense.as_ref().is_some_and(is_final) {
        return Ok(dense);
    }
    let sparse = Table::new(guess.shape, guess.elements, &guess.edges, &guesser.index.facts);
    let sparse = sparse.filter(|table| table.elements() > 2).map(with_tally).transpose()?;
    Ok(dense
        .into_iter()
        .chain(sparse)
        .max_by_key(|(_, tally)| (tally.proves_transitivity(), tally.present)))
}
