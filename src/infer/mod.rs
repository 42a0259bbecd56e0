//! `--infer`: replaces transitivity clauses that a formula spells out by the relation they encode.
//!
//! Triples that share variables form a group. A group that is all the triangles of a chordal graph
//! says that the graph is transitive and no more, so it can give way to any exact encoding. And a
//! transitive assignment of some edges extends to all, so edges that no other clause uses can go.

mod rebuild;
mod triples;

use petgraph::unionfind::UnionFind;

use crate::lists::Lists;
use crate::literal::Lit;
use crate::options::Kind;
use crate::problem::Problem;
use crate::relation::{self, Classes, Edge};
use rebuild::rebuild;
use triples::Triple;

pub(crate) struct Inference {
    /// The problem without the replaced clauses, and with the edges in use added to its relation.
    pub problem: Problem,
    /// The graphs that were proved, side by side, and which of their edges are in use.
    vertices: usize,
    used: Vec<Edge>,
    unused: Vec<Edge>,
    doubtful_triples: usize,
}

impl Inference {
    pub fn new(original: &Problem) -> Self {
        let slots = original.slots();
        let triples = triples::find(&original.clauses, slots);
        let (mut vertices, mut edges, mut doubtful_triples) = (0, Vec::new(), 0);
        let mut replaced = vec![false; original.clauses.len()];
        let mut numbers = vec![0; slots];
        for group in groups(&triples, slots).iter().filter(|group| !group.is_empty()) {
            let Some((count, graph)) = graph_of(group, &mut numbers) else {
                doubtful_triples += group.len();
                continue;
            };
            edges.extend(
                graph
                    .iter()
                    .map(|edge| Edge { ends: edge.ends.map(|end| end + vertices as u32), ..*edge }),
            );
            vertices += count;
            group
                .iter()
                .flat_map(|triple| &triple.clauses)
                .for_each(|&clause| replaced[clause] = true);
        }

        let kept = original.clauses.iter().zip(replaced).filter(|it| !it.1).map(|it| it.0);
        let mut problem = Problem {
            numbering: original.numbering.clone(),
            clauses: kept.collect(),
            relations: original.relations.clone(),
            origin: None,
        };
        let mut in_use = vec![false; slots];
        problem.used_variables().for_each(|var| in_use[var.index()] = true);
        let (used, unused): (Vec<_>, Vec<_>) =
            edges.iter().partition(|edge| in_use[edge.lit.var().index()]);
        relation::home_of(Kind::Equality, "e", &mut problem.relations).append(vertices, &used);
        Inference { problem, vertices, used, unused, doubtful_triples }
    }

    /// Turns a transitive model of the new problem into a model of the original.
    pub fn repair(&self, values: &mut [bool]) {
        let classes = Classes::of(
            self.vertices,
            self.used.iter().copied().filter(|edge| edge.lit.holds(values)),
        );
        classes.reset(self.unused.iter().copied(), values);
    }

    pub fn details(&self, original: &Problem) -> [(&'static str, u64); 5] {
        [
            ("inferred_elements", self.vertices),
            ("inferred_variables", self.used.len() + self.unused.len()),
            ("inferred_unused_variables", self.unused.len()),
            ("inferred_clauses", original.clauses.len() - self.problem.clauses.len()),
            ("doubtful_triples", self.doubtful_triples),
        ]
        .map(|(name, count)| (name, count as u64))
    }
}

/// The triples by connected group, with empty lists in between.
fn groups(triples: &[Triple], slots: usize) -> Lists<&Triple> {
    let mut sets = UnionFind::new(slots);
    for triple in triples {
        let [a, b, c] = triple.lits.map(|lit| lit.var().0);
        sets.union(a, b);
        sets.union(a, c);
    }
    let labels = sets.into_labeling();
    let group = |triple: &Triple| labels[triple.lits[0].var().index()] as usize;
    Lists::group(slots, triples.iter().map(|triple| (group(triple), triple)))
}

/// The graph of a group. `numbers` holds one more than each variable's edge number, or 0.
fn graph_of(group: &[&Triple], numbers: &mut [u32]) -> Option<(usize, Vec<Edge>)> {
    let mut lits: Vec<Lit> = Vec::new();
    let mut consistent = true;
    let mut number = |lit: Lit| {
        let slot = &mut numbers[lit.var().index()];
        if *slot == 0 {
            lits.push(lit);
            *slot = lits.len() as u32;
        }
        consistent &= lits[*slot as usize - 1] == lit;
        *slot - 1
    };
    let triangles: Vec<[u32; 3]> =
        group.iter().map(|triple| triple.lits.map(&mut number)).collect();
    let (vertices, ends) = rebuild(lits.len(), &triangles).filter(|_| consistent)?;
    Some((vertices, ends.into_iter().zip(lits).map(|(ends, lit)| Edge { ends, lit }).collect()))
}
