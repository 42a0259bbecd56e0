//! Fills in the pairs that a dense guess lacks. This is still guessing.
//!
//! A generator may have folded a constant in. The pair then has no variable, and its triangles are binary
//! clauses, which vote for its value. A pair without votes gets what the true constants imply, and is
//! otherwise false.

use hashbrown::{HashMap, HashSet};

use super::graph::Guess;
use super::guess::{Ballot, Guesser};
use super::shape::Shape;
use super::table::Table;
use crate::base::literal::Lit;
use crate::formula::relation::{Edge, Paths, positions};

/// One pair in so many must have a variable or a vote.
const LEAST_SHARE: usize = 4;
/// The triples of elements that may be looked at for each clause of the guess. Constants leave most
/// triples without a clause.
const TRIPLES_PER_CLAUSE: usize = 64;

/// A table with all pairs of the elements that have about as many as any. The others are likely to come
/// from clauses that only look like triangles.
pub(super) fn dense_table(guess: &Guess, guesser: &Guesser<'_>) -> Option<Table> {
    let (shape, index) = (guess.shape, guesser.index);
    let arcs_per_edge = if shape == Shape::Directed { 1 } else { 2 };
    let mut edges = guess.edges.clone();
    if edges.len() < guess.all_pairs() {
        edges.extend(elected_edges(guess, guesser));
    }
    let elements = keep_dense_elements(guess.elements, &mut edges);
    let occurrences = |lit: Lit| index.ternary(lit).len() + index.implications[lit].len();
    let clauses: usize =
        edges.iter().map(|edge| occurrences(edge.lit) + occurrences(!edge.lit)).sum();
    let (known, all) = (arcs_per_edge * edges.len(), elements * elements.saturating_sub(1));
    if elements < 3 || LEAST_SHARE * known < all || all * elements > TRIPLES_PER_CLAUSE * clauses {
        return None;
    }
    if known < all {
        let settled = edges.iter().map(|&edge| Edge { lit: index.facts[edge.lit], ..edge });
        let both_ways = settled.flat_map(|edge| [Some(edge), shape.mirrored(edge)]).flatten();
        let implied = implied_constants(shape, elements, &both_ways.collect::<Vec<_>>())?;
        edges.extend(implied);
    }
    Table::new(shape, elements, &edges, &index.facts)
}

/// For each vacant pair, what most clauses with two placed edges make of it: a constant, or a variable
/// whose triangles the constants have left unconfirmed.
fn elected_edges(guess: &Guess, guesser: &Guesser<'_>) -> Vec<Edge> {
    let taken_pairs: HashSet<[u32; 2]> = guess.edges.iter().map(|edge| edge.ends).collect();
    let mut ballots: HashMap<[u32; 2], Ballot> = HashMap::new();
    let mut vote = |first: Lit, second: Lit, third: Lit| {
        let steps = [guesser.step(first)?, guesser.step(second)?];
        let edge = guess
            .shape
            .third_edge(steps, third)
            .filter(|edge| !taken_pairs.contains(&edge.ends))?;
        Some(ballots.entry(edge.ends).or_insert(Ballot::EMPTY).vote(edge))
    };
    let is_candidate = |lit: Lit| guesser.step(lit).is_none() && guesser.is_available(lit.var());
    for lit in guess.edges.iter().flat_map(|edge| [edge.lit, !edge.lit]) {
        for &other in &guesser.index.implications[!lit] {
            vote(lit, other, Lit::FALSE);
        }
        for &[a, b] in guesser.index.ternary(lit) {
            match (is_candidate(a), is_candidate(b)) {
                (true, false) => _ = vote(lit, b, a),
                (false, true) => _ = vote(lit, a, b),
                _ => {}
            }
        }
    }
    let mut ballots: Vec<Ballot> = ballots.into_values().collect();
    ballots.sort_unstable_by_key(|ballot| (std::cmp::Reverse(ballot.lead), ballot.leader.ends));
    let mut elected = HashSet::new();
    let leaders = ballots.into_iter().map(|ballot| ballot.leader);
    leaders.filter(|edge| edge.lit.is_constant() || elected.insert(edge.lit.var())).collect()
}

/// Drops the elements with less than half the edges of the one with most, and returns how many are left.
fn keep_dense_elements(elements: usize, edges: &mut Vec<Edge>) -> usize {
    let mut degrees = vec![0; elements];
    for end in edges.iter().flat_map(|edge| edge.ends) {
        degrees[end as usize] += 1;
    }
    let highest = degrees.iter().copied().max().unwrap_or(0);
    let (mut numbers, mut kept) = (vec![None; elements], 0);
    for element in (0..elements).filter(|&element| 2 * degrees[element] > highest) {
        numbers[element] = Some(kept);
        kept += 1;
    }
    let renumbered = |edge: &Edge| {
        let [a, b] = edge.ends.map(|end| numbers[end as usize]);
        Some(Edge { ends: [a?, b?], ..*edge })
    };
    *edges = edges.iter().filter_map(renumbered).collect();
    kept as usize
}

/// Constants for the pairs that none of the `arcs` has. A total order has no pair that is simply false,
/// so there they follow a topological order, if there is one.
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
