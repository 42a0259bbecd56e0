//! `--infer`: replaces transitivity clauses that a formula spells out by the relation that they
//! encode.
//!
//! A *triple* is three variables whose clauses look like those of a triangle. Triples that share
//! variables form a group. If a group is exactly the triangles of a chordal graph, then it says
//! that the graph respects a relation and no more, so any exact encoding can take its place. Such
//! an assignment of some edges extends to all of them, so edges that no other clause uses can be
//! dropped.

mod equalities;
mod orders;
mod rebuild;
mod triples;

use hashbrown::{HashMap, HashSet};
use petgraph::unionfind::UnionFind;

use crate::lists::Lists;
use crate::literal::Lit;
use crate::options::{Kind, Method, Options};
use crate::problem::Problem;
use crate::relation::{self, Edge, Universe};
use orders::Opposites;
use rebuild::rebuild;
use triples::{Ternary, Triple};

pub(crate) struct Inference {
    /// The problem without the replaced clauses, and with the edges in use added to its relations.
    pub problem: Problem,
    graphs: Vec<Graph>,
    doubtful_triples: usize,
}

/// The graphs of one kind that were proved, side by side, and which of their edges are in use.
struct Graph {
    universe: Universe,
    used: Vec<Edge>,
    unused: Vec<Edge>,
}

struct Finder<'a> {
    original: &'a Problem,
    /// The hard clauses of three variables that are not replaced, sorted.
    ternaries: Vec<Ternary>,
    is_replaced: Vec<bool>,
    /// Whether a variable is an edge of a graph that was proved. None is of two.
    is_edge: Vec<bool>,
    doubtful_triples: usize,
}

impl Inference {
    /// It finds no kind for which the options have no meaning.
    pub fn new(original: &Problem, options: &Options) -> Self {
        let mut finder = Finder::new(original);
        let mut graphs = vec![finder.prove(
            Kind::Equality,
            equalities::find(&finder.ternaries, original.slots()),
            None,
        )];
        if options.infers_orders && options.method != Method::Direct {
            if options.method != Method::Bitvector {
                graphs.push(finder.partial_orders());
            }
            graphs.push(finder.prove(Kind::TotalOrder, orders::total(&finder.ternaries), None));
        }
        let mut problem = original.without(&finder.is_replaced);
        let mut in_use = vec![false; original.slots()];
        problem.used_variables().for_each(|var| in_use[var.index()] = true);
        for Graph { universe, used, unused } in &mut graphs {
            unused.extend(used.extract_if(.., |edge| !in_use[edge.lit.var().index()]));
            let name = match universe.kind {
                Kind::Equality => "e",
                Kind::TotalOrder => "before",
                _ => "less",
            };
            if !used.is_empty() {
                relation::home_of(universe.kind, name, &mut problem.relations)
                    .append(universe.elements, used);
            }
        }
        Inference { problem, graphs, doubtful_triples: finder.doubtful_triples }
    }

    /// Turns a model of the new problem and its relations into a model of the original.
    pub fn repair(&self, values: &mut [bool]) {
        self.graphs
            .iter()
            .for_each(|graph| graph.universe.conform(&graph.used, &graph.unused, values));
    }

    pub fn details(&self, original: &Problem) -> [(&'static str, u64); 5] {
        let sum = |count: fn(&Graph) -> usize| self.graphs.iter().map(count).sum();
        [
            ("inferred_elements", sum(|graph| graph.universe.elements)),
            ("inferred_variables", sum(|graph| graph.used.len() + graph.unused.len())),
            ("inferred_unused_variables", sum(|graph| graph.unused.len())),
            ("inferred_clauses", original.clauses.len() - self.problem.clauses.len()),
            ("doubtful_triples", self.doubtful_triples),
        ]
        .map(|(name, count)| (name, count as u64))
    }
}

impl<'a> Finder<'a> {
    fn new(original: &'a Problem) -> Self {
        let mut ternaries: Vec<_> =
            original.hard_clauses().filter_map(|(at, lits)| Ternary::new(lits, at)).collect();
        ternaries.sort_unstable();
        let (is_replaced, is_edge) =
            (vec![false; original.clauses.len()], vec![false; original.slots()]);
        Finder { original, ternaries, is_replaced, is_edge, doubtful_triples: 0 }
    }

    fn partial_orders(&mut self) -> Graph {
        // Two arcs exclude each other by a clause, or by implying a loop that a unit clause forbids.
        let facts: HashSet<Lit> = self
            .original
            .hard_clauses()
            .filter(|(_, lits)| lits.len() == 1)
            .map(|(_, lits)| lits[0])
            .collect();
        let mut exclusions: HashMap<[Lit; 2], Vec<usize>> = HashMap::new();
        for (at, lits) in self.original.hard_clauses().filter(|(_, lits)| lits.len() <= 3) {
            let mut open = lits.iter().filter(|&&lit| lits.len() == 2 || !facts.contains(&!lit));
            if let (Some(&a), Some(&b), None) = (open.next(), open.next(), open.next()) {
                exclusions.entry([(!a).min(!b), (!a).max(!b)]).or_default().push(at);
            }
        }
        let opposites = Opposites::guess(&self.ternaries, &exclusions, self.original.slots());
        let graph =
            self.prove(Kind::PartialOrder, opposites.triples(&self.ternaries), Some(&opposites));
        let (both_ways, _) = graph.used.as_chunks();
        for [a, b] in both_ways.iter().map(|arcs| arcs.map(|arc| arc.lit)) {
            exclusions[&[a.min(b), a.max(b)]]
                .iter()
                .for_each(|&clause| self.is_replaced[clause] = true);
        }
        self.ternaries.retain(|ternary| !self.is_replaced[ternary.clause]);
        graph
    }

    /// The groups of triples that are all the triangles of a chordal graph, whose clauses go.
    fn prove(&mut self, kind: Kind, triples: Vec<Triple>, opposites: Option<&Opposites>) -> Graph {
        let (mut elements, mut all) = (0, Vec::new());
        let mut numbers = vec![0; self.original.slots()];
        for group in groups(&triples, numbers.len()).iter().filter(|group| !group.is_empty()) {
            let graph = graph_of(kind, group, &mut numbers).map(|(count, edges)| {
                let both_ways = |edge: Edge| {
                    opposites.map(|opposites| {
                        let [a, b] = edge.ends;
                        [
                            Edge { lit: opposites.arc(edge.lit), ..edge },
                            Edge { ends: [b, a], lit: opposites.arc(!edge.lit) },
                        ]
                    })
                };
                let arcs: Vec<Edge> =
                    edges.iter().filter_map(|&edge| both_ways(edge)).flatten().collect();
                (count, if opposites.is_some() { arcs } else { edges })
            });
            let Some((count, edges)) = graph.filter(|(_, edges)| {
                edges.iter().all(|edge| !self.is_edge[edge.lit.var().index()])
            }) else {
                self.doubtful_triples += group.len();
                continue;
            };
            // Any two opposite clauses make a triangle of a total order. It takes four elements with
            // all their edges to tell one from chance, and with fewer there is nothing to save.
            if kind == Kind::TotalOrder && group.len() + 2 == count {
                continue;
            }
            edges.iter().for_each(|edge| self.is_edge[edge.lit.var().index()] = true);
            all.extend(
                edges
                    .iter()
                    .map(|edge| Edge { ends: edge.ends.map(|end| end + elements as u32), ..*edge }),
            );
            elements += count;
            group
                .iter()
                .flat_map(|triple| &triple.clauses)
                .for_each(|&clause| self.is_replaced[clause] = true);
        }
        self.ternaries.retain(|ternary| !self.is_replaced[ternary.clause]);
        Graph { universe: Universe { kind, elements }, used: all, unused: Vec::new() }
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
fn graph_of(kind: Kind, group: &[&Triple], numbers: &mut [u32]) -> Option<(usize, Vec<Edge>)> {
    let mut lits: Vec<Lit> = Vec::new();
    let mut consistent = true;
    let mut number = |lit: Lit| {
        let lit = if kind == Kind::Equality { lit } else { lit.var().positive() };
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
    let (vertices, mut ends) = rebuild(lits.len(), &triangles).filter(|_| consistent)?;
    if kind != Kind::Equality {
        orders::orient(&mut ends, &triangles, group)?;
    }
    Some((vertices, ends.into_iter().zip(lits).map(|(ends, lit)| Edge { ends, lit }).collect()))
}
