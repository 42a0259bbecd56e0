//! Keeps the search up to date with relations that grow.
//!
//! A split is exact only for the pairs that it saw: a late pair may join elements that were
//! eliminated. So at the first late pair all of the relation's pairs go to the theory, and later ones
//! simply follow them there. The clauses of the split stay. Each of its new variables says something
//! of two elements that a model of the larger relation settles too, so they forbid no such model.
//! For the same reason the relation can be split again, which it is each time that it has doubled.

use super::Solver;
use super::split::{Split, Splitter};
use super::tours::Orders;
use super::variables::Importer;
use crate::cdcl::{Graph, Graphs, Square};
use crate::elimination::Block;
use crate::encoding::{Piece, Size, directed};
use crate::error::Result;
use crate::lists::reach;
use crate::literal::{Clauses, Polarity};
use crate::options::Kind;
use crate::relation::{self, Edge, Relation};

/// A relation, and how the search enforces it.
pub(super) struct Enforced {
    pub relation: Relation,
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
            relation,
            modelled: (0, 0),
            known: 0,
            split_edges: 0,
            split,
            is_whole: false,
            vertices,
        }
    }

    /// A relation that an exact encoding enforces already.
    pub fn by_clauses(relation: Relation) -> Self {
        let known = relation.edges().len();
        Enforced { known, split_edges: usize::MAX, ..Enforced::new(relation) }
    }

    /// Whether a model may have a path beside a false pair.
    pub fn is_unchecked(&self) -> bool {
        self.split.is_unchecked || self.is_whole && self.relation.kind == Kind::PartialOrder
    }

    /// What its split added, and the elements and edges that the theory has.
    pub fn sizes(&self) -> Option<(Size, [usize; 2])> {
        let Split { size, core, square, .. } = &self.split;
        let dense = square.as_ref().map(|it| [it.size, size.edges as usize]);
        let counts = dense.unwrap_or([self.vertices.iter().flatten().count(), core.len()]);
        (self.split_edges != usize::MAX).then_some((*size, counts))
    }

    fn graph(&self) -> Graph {
        if self.relation.kind == Kind::Equality { Graph::Equalities } else { Graph::Arcs }
    }

    fn is_behind(&self) -> bool {
        self.relation.edges().len() > self.known
    }

    fn should_split(&self) -> bool {
        self.relation.edges().len() > self.split_edges.saturating_mul(2)
    }
}

/// What the theory of a kind takes for a pair.
fn theory_edges(kind: Kind, edge: Edge) -> impl Iterator<Item = Edge> {
    let is_equality = kind == Kind::Equality;
    let arcs = directed::arcs(kind, edge, Polarity::BOTH);
    let arcs = arcs.filter(move |arc| arc.needed.needed_true && !is_equality);
    arcs.map(|arc| Edge { ends: arc.ends, lit: arc.lit }).chain(is_equality.then_some(edge))
}

impl Solver {
    /// Tells the search of all pairs. A proof needs the `sparse` encoding of each relation.
    pub(super) fn catch_up(&mut self, sparse: Option<Vec<Piece>>) -> Result<()> {
        let mut has_changed = self.split(sparse)?;
        for at in 0..self.relations.len() {
            self.tie_to_square(at);
            if self.relations[at].is_behind() && !self.relations[at].is_whole {
                self.make_whole(at);
                has_changed = true;
            }
        }
        if has_changed {
            self.set_graphs();
        }
        (0..self.relations.len()).for_each(|at| self.add_late_pairs(at));
        Ok(())
    }

    /// Splits the relations that are due, and says whether any was.
    fn split(&mut self, sparse: Option<Vec<Piece>>) -> Result<bool> {
        if !self.relations.iter().any(Enforced::should_split) {
            return Ok(false);
        }
        let (highest, mut pieces) = (self.variables.highest(), sparse.into_iter().flatten());
        let mut importer = Importer::new(&mut self.variables, &mut self.search);
        let mut splitter = Splitter::new(highest, &self.options, &mut importer);
        let mut splits = Vec::new();
        for it in &self.relations {
            let piece = pieces.next();
            splits
                .push(it.should_split().then(|| splitter.split(&it.relation, piece)).transpose()?);
        }
        // The ways out of a set have no short proof.
        if !importer.search.proof.is_wanted {
            self.ways = ways_out_and_in(&self.relations, &self.clauses);
            self.ways.edges.iter_mut().for_each(|way| way.lit = importer.import(way.lit));
        }
        for (it, split) in self.relations.iter_mut().zip(splits) {
            let Some(mut split) = split else { continue };
            split.core.iter_mut().for_each(|edge| edge.lit = importer.import(edge.lit));
            // An edge that is false asks for nothing more.
            split.core.iter().for_each(|edge| importer.search.prefer(!edge.lit));
            if let Some(Square { size, lits }) = &mut split.square {
                lits.iter_mut().for_each(|lit| *lit = importer.import(*lit));
                // At first the elements come as they are numbered.
                let rising = lits.chunks(*size).enumerate().flat_map(|(a, row)| &row[a + 1..]);
                rising.for_each(|&lit| importer.search.prefer(lit));
            }
            it.known = it.relation.edges().len();
            (it.split, it.split_edges, it.is_whole) = (split, it.known, false);
        }
        Ok(true)
    }

    /// A square has a literal for a late pair already, unless there are new elements.
    fn tie_to_square(&mut self, at: usize) {
        let Enforced { relation, split, known, .. } = &mut self.relations[at];
        if let Some(square) = split.square.as_ref().filter(|it| it.size == relation.elements()) {
            for Edge { ends: [a, b], lit } in relation.edges().skip(*known) {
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
        let mut graphs = Graphs { ways: self.ways.clone(), ..Graphs::default() };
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

    fn add_late_pairs(&mut self, at: usize) {
        let (it, search) = (&mut self.relations[at], &mut self.search);
        for edge in it.relation.edges().skip(it.known) {
            let (graph, lit) = (it.graph(), self.variables.import(edge.lit, search));
            for edge in theory_edges(it.relation.kind, Edge { lit, ..edge }) {
                let ends = edge.ends.map(|end| {
                    let vertex = reach(&mut it.vertices, end as usize, None);
                    *vertex.get_or_insert_with(|| search.add_vertex(graph))
                });
                let is_kept = search.add_edge(graph, Edge { ends, ..edge });
                it.split.core.extend(is_kept.then_some(edge));
            }
        }
        it.known = it.relation.edges().len();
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
