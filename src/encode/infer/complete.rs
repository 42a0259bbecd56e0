//! Fills in the pairs that a dense guess lacks. Like the guess, this does not have to be right.
//!
//! A generator may have folded a constant into its clauses. That pair then has no variable, and its
//! triangles are binary clauses, which vote for its value. A pair without votes gets the value that
//! the true constants imply, and is otherwise false.

use hashbrown::{HashMap, HashSet};

use super::graph::Guess;
use super::guess::{Ballot, Guesser};
use super::shape::Shape;
use super::table::Table;
use crate::base::literal::Lit;
use crate::formula::relation::{Edge, Paths, positions};

/// At least this fraction of all pairs must have a variable or a vote.
const MIN_KNOWN_FRACTION: f64 = 0.25;
/// The proof looks at every triple of elements, so their number must be bounded by the clauses. The
/// bound is generous, because constants leave most triples without a clause.
const MAX_TRIPLES_PER_CLAUSE: usize = 64;

/// A table with all pairs of the elements of high degree. The other elements probably come from
/// clauses that only look like triangles.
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
    if elements < 3
        || (known as f64) < MIN_KNOWN_FRACTION * all as f64
        || all * elements > MAX_TRIPLES_PER_CLAUSE * clauses
    {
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

/// Elects an edge for each vacant pair, by the votes of the clauses that have two placed edges. The
/// winner is a constant, or a variable whose triangles the constants have hidden.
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

/// Drops the elements whose degree is at most half of the highest, and returns how many are left.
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
