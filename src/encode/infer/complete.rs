//! Fills in the pairs that a clique lacks. Like the guess, this does not have to be right.
//!
//! A generator may have folded a constant into its clauses. That pair then has no variable, and its
//! triangles are binary clauses, which vote for its value. A pair without votes gets the value that
//! the true constants imply, and is otherwise false.

use hashbrown::{HashMap, HashSet};

use super::chordal::Ballot;
use super::graph::Guess;
use super::index::Index;
use super::shape::{Shape, Step};
use super::table::Table;
use crate::base::literal::{Lit, Var};
use crate::formula::relation::{Edge, Paths, positions};

/// At least this fraction of all pairs must have a variable.
const MIN_KNOWN_FRACTION: f64 = 0.25;
/// The proof looks at every triple of elements, so their number must be bounded by the clauses. The
/// bound is generous, because constants leave most triples without a clause.
const MAX_TRIPLES_PER_CLAUSE: usize = 64;

/// A table with all pairs of a clique's elements. `None` if too many of them would be constants.
pub(super) fn dense_table(guess: &Guess, index: &Index) -> Option<Table> {
    let (shape, elements, mut edges) = (guess.shape, guess.elements, guess.edges.clone());
    let clauses: usize = edges.iter().map(|edge| index.degree(edge.lit.var())).sum();
    if (edges.len() as f64) < MIN_KNOWN_FRACTION * guess.all_pairs() as f64
        || elements.saturating_pow(3) > MAX_TRIPLES_PER_CLAUSE * clauses
    {
        return None;
    }
    if edges.len() < guess.all_pairs() {
        edges.extend(elected_constants(guess, index));
        let settled = edges.iter().map(|&edge| Edge { lit: index.facts[edge.lit], ..edge });
        let both_ways = settled.flat_map(|edge| [Some(edge), shape.mirrored(edge)]).flatten();
        let implied = implied_constants(shape, elements, &both_ways.collect::<Vec<_>>())?;
        edges.extend(implied);
    }
    Table::new(shape, elements, &edges, &index.facts)
}

/// Elects a constant for each vacant pair, by the votes of the binary clauses that have two placed
/// edges.
fn elected_constants(guess: &Guess, index: &Index) -> Vec<Edge> {
    let taken_pairs: HashSet<[u32; 2]> = guess.edges.iter().map(|edge| edge.ends).collect();
    let placed: HashMap<Var, Edge> =
        guess.edges.iter().map(|&edge| (edge.lit.var(), edge)).collect();
    let mut ballots: HashMap<[u32; 2], Ballot> = HashMap::new();
    for &edge in &guess.edges {
        for own in [edge.lit, !edge.lit] {
            for &other in &index.implications[!own] {
                let Some(&other_edge) = placed.get(&other.var()) else { continue };
                let steps = [Step::of(own, edge), Step::of(other, other_edge)];
                if let Some(constant) = guess.shape.third_edge(steps, Lit::FALSE)
                    && !taken_pairs.contains(&constant.ends)
                {
                    ballots.entry(constant.ends).or_insert(Ballot::EMPTY).vote(constant);
                }
            }
        }
    }
    let mut constants: Vec<Edge> = ballots.into_values().map(|ballot| ballot.leader).collect();
    constants.sort_unstable_by_key(|edge| edge.ends);
    constants
}

/// Constants for the pairs that the `arcs` lack: true where a path of true arcs joins the pair, and
/// otherwise false. In a total order, false would be a choice of direction, so the constants follow
/// a topological order there. `None` if there is no such order.
fn implied_constants(shape: Shape, elements: usize, arcs: &[Edge]) -> Option<Vec<Edge>> {
    let mut is_known = vec![false; elements * elements];
    for &Edge { ends: [a, b], .. } in arcs {
        is_known[a as usize * elements + b as usize] = true;
    }
    let all = (0..elements as u32).flat_map(|a| (0..elements as u32).map(move |b| [a, b]));
    let vacant: Vec<[u32; 2]> = all
        .filter(|&[a, b]| a < b || a > b && shape == Shape::Directed)
        .filter(|&[a, b]| !is_known[a as usize * elements + b as usize])
        .collect();
    let true_arcs = arcs.iter().filter(|arc| arc.lit == Lit::TRUE).map(|arc| arc.ends);
    let paths = Paths::new(elements, true_arcs);
    let values = if shape == Shape::Tournament {
        let position = positions(&paths.sorted().ok()?);
        vacant.iter().map(|&[a, b]| position[a as usize] < position[b as usize]).collect()
    } else {
        paths.reaches(&vacant, u64::MAX)
    };
    let edge = |(ends, value)| Edge { ends, lit: Lit::constant(value) };
    Some(vacant.into_iter().zip(values).map(edge).collect())
}
