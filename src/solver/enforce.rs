//! Keeps the search up to date with relations that grow.
//!
//! A split is exact only for the pairs that it saw: a late pair may join elements that were
//! eliminated. So at the first late pair all of the relation's pairs go to the theory, and later ones
//! simply follow them there. The clauses of the split stay. Each of its new variables says something
//! of two elements that a model of the larger relation settles too, so they forbid no such model.
//! For the same reason the relation can be split again, which it is each time that it has doubled.

use std::sync::Arc;

use super::Solver;
use super::split::Split;
use super::tours::Orders;
use crate::cdcl::{Graph, Graphs};
use crate::elimination::Block;
use crate::encoding::{Size, directed};
use crate::error::Result;
use crate::lists::reach;
use crate::literal::{Clauses, Polarity};
use crate::options::Kind;
use crate::outcome::{Halt, Stop};
use crate::relation::{self, Edge, Relation};

/// A relation, and how the search enforces it.
pub(super) struct Enforced {
    /// It is shared only while it is being split.
    pub relation: Arc<Relation>,
    /// How many elements and edges it had at the last model.
    pub modelled: (usize, usize),
    /// How many of its edges the search knows of, and how many its split saw.
    pub known: usize,
    split_edges: usize,
    /// In the search's variables.
    split: Split,
    /// Whether the theory has every pair, and its vertex for each element that it has.
    is_whole: bool,
    vertices: Vec<Option<u32>>,
}

impl Enforced {
    pub fn new(relation: Relation) -> Self {
        let (split, vertices) = Default::default();
        Enforced {
            relation: Arc::new(relation),
            modelled: (0, 0),
            known: 0,
            split_edges: 0,
            split,
            is_whole: false,
            vertices,
        }
    }

    /// Whether a model may have a path beside a false pair.
    pub fn is_unchecked(&self) -> bool {
        self.split.is_unchecked || self.is_whole && self.relation.kind == Kind::PartialOrder
    }

    /// What its split added, and the elements and edges that the theory has.
    pub fn sizes(&self) -> (Size, [usize; 2]) {
        let Split { size, core, square, .. } = &self.split;
        let dense = square.as_ref().map(|it| [it.size, size.edges as usize]);
        let counts = dense.unwrap_or([self.vertices.iter().flatten().count(), core.len()]);
        (*size, counts)
    }

    fn graph(&self) -> Graph {
        if self.relation.kind == Kind::Equality { Graph::Equalities } else { Graph::Arcs }
    }

    fn is_behind(&self) -> bool {
        self.relation.edges().len() > self.known
    }

    pub fn take_split(&mut self, split: Split) {
        (self.known, self.split_edges, self.is_whole) = (split.edges, split.edges, false);
        self.split = split;
    }

    pub fn should_split(&self) -> bool {
        self.relation.edges().len() > 2 * self.split_edges
    }
}

/// What the theory of a kind takes for a pair.
pub(super) fn theory_edges(kind: Kind, edge: Edge) -> impl Iterator<Item = Edge> {
    let is_equality = kind == Kind::Equality;
    let arcs = directed::arcs(kind, edge, Polarity::BOTH);
    let arcs = arcs.filter(move |arc| arc.needed.needed_true && !is_equality);
    arcs.map(|arc| Edge { ends: arc.ends, lit: arc.lit }).chain(is_equality.then_some(edge))
}

impl Solver {
    /// Tells the theories of all pairs that no split has taken care of.
    pub(super) fn enforce_pairs(&mut self, stop: &Stop<'_>) -> Result<(), Halt> {
        // The ways out of a set have no short proof.
        if std::mem::take(&mut self.backlog.are_tours_stale) && !self.search.proof.is_wanted {
            self.ways = ways_out_and_in(&self.relations, &self.clauses);
            for way in &mut self.ways.edges {
                way.lit = self.variables.import(way.lit, &mut self.search);
            }
            stop.check()?;
        }
        for at in 0..self.relations.len() {
            self.tie_to_square(at);
            if self.relations[at].is_behind() && !self.relations[at].is_whole {
                self.make_whole(at);
                self.backlog.are_graphs_stale = true;
                stop.check()?;
            }
        }
        if std::mem::take(&mut self.backlog.are_graphs_stale) {
            self.set_graphs();
        }
        (0..self.relations.len()).try_for_each(|at| self.add_late_pairs(at, stop))
    }

    /// A square has a literal for a late pair already, unless there are new elements.
    fn tie_to_square(&mut self, at: usize) {
        let Enforced { relation, split, known, .. } = &mut self.relations[at];
        if let Some(square) = split.square.as_ref().filter(|it| it.size == relation.elements()) {
            for Edge { ends: [a, b], lit } in relation.edges_after(*known) {
                let lit = self.variables.import(lit, &mut self.search);
                self.search.equate(lit, square.get(a, b));
            }
            *known = relation.edges().len();
        }
    }

    /// Adds all pairs to the core.
    fn make_whole(&mut self, at: usize) {
        let Enforced { relation, split: Split { core, .. }, known, is_whole, .. } =
            &mut self.relations[at];
        let own =
            |edge: Edge| Edge { lit: self.variables.import(edge.lit, &mut self.search), ..edge };
        core.extend(relation.edges().map(own).flat_map(|edge| theory_edges(relation.kind, edge)));
        if relation.kind == Kind::Equality {
            let (simple, clauses) = relation::simplify(relation.elements(), core.iter().copied());
            clauses.iter().for_each(|clause| self.search.add_clause(&mut clause.to_vec()));
            *core = simple;
        } else {
            let loops = core.extract_if(.., |arc| arc.ends[0] == arc.ends[1]);
            loops.for_each(|arc| self.search.add_clause(&mut vec![!arc.lit]));
            core.sort_unstable_by_key(|arc| (arc.ends, arc.lit));
            core.dedup();
        }
        (*known, *is_whole) = (relation.edges().len(), true);
    }

    fn set_graphs(&mut self) {
        let mut graphs = Graphs { supports: self.ways.clone(), ..Graphs::default() };
        for it in &mut self.relations {
            let core = Block::spanned(it.relation.elements(), it.split.core.clone());
            let all = match it.graph() {
                Graph::Equalities => &mut graphs.equalities,
                Graph::Arcs => &mut graphs.arcs,
            };
            it.vertices = vec![None; it.relation.elements()];
            for (vertex, &element) in (all.vertices.len() as u32..).zip(&core.vertices) {
                it.vertices[element as usize] = Some(vertex);
            }
            all.append(core);
            graphs.total_orders.extend(it.split.square.clone());
        }
        self.search.set_graphs(graphs);
    }

    fn add_late_pairs(&mut self, at: usize, stop: &Stop<'_>) -> Result<(), Halt> {
        let (it, search) = (&mut self.relations[at], &mut self.search);
        for edge in it.relation.edges_after(it.known) {
            let (graph, lit) = (it.graph(), self.variables.import(edge.lit, search));
            for edge in theory_edges(it.relation.kind, Edge { lit, ..edge }) {
                let ends = edge.ends.map(|end| {
                    let vertex = reach(&mut it.vertices, end as usize, None);
                    *vertex.get_or_insert_with(|| search.add_vertex(graph))
                });
                let is_kept = search.add_edge(graph, Edge { ends, ..edge });
                it.split.core.extend(is_kept.then_some(edge));
            }
            it.known += 1;
            stop.check_after(it.known)?;
        }
        Ok(())
    }
}

fn ways_out_and_in(relations: &[Enforced], clauses: &Clauses) -> Block {
    let mut orders = Orders::default();
    for Enforced { relation, .. } in relations {
        if relation.kind != Kind::Equality {
            let arcs = relation.edges().flat_map(|edge| theory_edges(relation.kind, edge));
            orders.add(relation.elements(), arcs);
        }
    }
    let mut ways = orders.exits(clauses);
    orders.reverse();
    ways.append(orders.exits(clauses));
    ways
}
