//! Keeps the theories up to date with relations that grow between calls.
//!
//! A split is exact only for the pairs that existed when it was made, because a *late* pair may
//! join elements that were already eliminated. So at the first late pair, all pairs of the relation
//! go to the theory, and so does every later one. The clauses of the old split can stay: each fill
//! variable relates two elements, so any model of the larger relation gives it a consistent value.
//! For the same reason a relation can be split again, which happens whenever its pairs have
//! doubled.
//!
//! Rebuilding the theories takes time for all relations together. It is done only when a good share
//! of all pairs has changed. Smaller changes are added edge by edge.

use std::sync::Arc;

use super::Backend;
use super::kernel::theory_edges;
use super::split::Split;
use super::tours;
use crate::base::error::Result;
use crate::base::lists::reach;
use crate::base::literal::{Lit, Polarity};
use crate::base::options::Kind;
use crate::base::outcome::{Halt, Stop};
use crate::encode::elimination::Block;
use crate::encode::encoding::Size;
use crate::formula::relation::{self, Edge, Joint, Relation};
use crate::search::cdcl::{Graphs, Role, Search};

/// The theories are rebuilt when the changed pairs exceed this fraction of the pairs that they were
/// built from.
const MAX_CHANGED_FRACTION: f64 = 1.0 / 8.0;
/// A relation is split again only if at least this fraction of its new pairs are not facts. Facts
/// need no fill edges, and needless fill variables would slow every later search down.
const MIN_OPEN_FRACTION: f64 = 1.0 / 8.0;

/// The size of a graph.
#[derive(Clone, Copy, Default)]
pub(super) struct Extent {
    pub elements: usize,
    pub edges: usize,
}

/// Which edges of a relation the theory has. They are listed in the kernel of its split.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Coverage {
    /// The relation has just been split, and the theory has not been given the kernel yet.
    AwaitsKernel,
    /// The theory has the kernel, and the split's clauses cover the other pairs.
    Kernel,
    /// A late pair has come, so all pairs were added to the kernel. The theory has not been given
    /// them yet.
    AwaitsAllPairs,
    /// The theory has all pairs, and gets each later one too.
    AllPairs,
}

impl Coverage {
    fn is_awaited(self) -> bool {
        matches!(self, Coverage::AwaitsKernel | Coverage::AwaitsAllPairs)
    }

    fn is_of_all_pairs(self) -> bool {
        matches!(self, Coverage::AwaitsAllPairs | Coverage::AllPairs)
    }

    /// The state after the theory has been given the kernel.
    fn delivered(self) -> Self {
        if self.is_of_all_pairs() { Coverage::AllPairs } else { Coverage::Kernel }
    }
}

/// A relation, and how the search enforces it.
pub(super) struct Enforced {
    /// The background thread shares this while it splits the relation.
    pub relation: Arc<Relation>,
    /// Whether it stands for a triple loop among the caller's clauses.
    pub is_inferred: bool,
    /// How many of the relation's edges the search has been given.
    pub known: usize,
    /// The number of edges when the relation was last due for a split.
    split_edges: usize,
    /// The last split, in the search's variables.
    split: Split,
    coverage: Coverage,
    /// By element: its vertex in the theory's graph, if the theory has the element.
    vertices: Vec<Option<u32>>,
}

impl Enforced {
    pub fn new(relation: Relation, is_inferred: bool) -> Self {
        Enforced {
            relation: Arc::new(relation),
            is_inferred,
            known: 0,
            split_edges: 0,
            split: Split::default(),
            coverage: Coverage::Kernel,
            vertices: Vec::new(),
        }
    }

    /// The new variables of the last split, as pairs.
    pub fn fill(&self) -> &[Edge] {
        &self.split.fill
    }

    /// The size of the clauses that the last split added.
    pub fn split_size(&self) -> Size {
        self.split.size
    }

    /// The size of the graph that the theory has.
    pub fn kernel_size(&self) -> Extent {
        match &self.split.square {
            Some(square) => Extent { elements: square.size, edges: self.split.size.edges as usize },
            None => Extent {
                elements: self.vertices.iter().flatten().count(),
                edges: self.split.kernel.len(),
            },
        }
    }

    fn is_equality(&self) -> bool {
        self.relation.kind == Kind::Equality
    }

    fn is_behind(&self) -> bool {
        self.relation.edges().len() > self.known
    }

    pub fn take_split(&mut self, split: Split) {
        (self.known, self.coverage) = (split.edges, Coverage::AwaitsKernel);
        self.split = split;
    }

    /// Returns whether the relation should be split now. Either way, the question is not considered
    /// again until its pairs have doubled.
    pub fn claim_split(&mut self, is_fact: impl Fn(Lit) -> bool) -> bool {
        if self.relation.edges().len() <= 2 * self.split_edges {
            return false;
        }
        let old_edges = std::mem::replace(&mut self.split_edges, self.relation.edges().len());
        let new = self.relation.edges_after(old_edges);
        let open = || new.clone().filter(|edge| !is_fact(edge.lit)).count();
        old_edges == 0 || open() as f64 >= MIN_OPEN_FRACTION * new.len() as f64
    }

    /// Adds an edge to the theory. Its ends are elements, which get vertices as needed.
    fn add_to_theory(&mut self, (edge, role): (Edge, Role), search: &mut Search) {
        let ends = edge.ends.map(|end| {
            let vertex = reach(&mut self.vertices, end as usize, None);
            *vertex.get_or_insert_with(|| search.add_vertex(role))
        });
        search.add_edge(role, Edge { ends, ..edge });
    }
}

impl Backend {
    /// Gives the theories the kernels of new splits, and the pairs that came after their split.
    pub(super) fn enforce_pairs(&mut self, stop: &Stop<'_>) -> Result<(), Halt> {
        let grown = Vec::from_iter(self.backlog.grown.iter().copied());
        let mut has_new_square = false;
        for &at in &grown {
            self.tie_to_square(at);
            let enforced = &self.relations[at];
            has_new_square |= enforced.coverage.is_awaited() && enforced.split.square.is_some();
            if enforced.is_behind() && !enforced.coverage.is_of_all_pairs() {
                self.enforce_all_pairs(at);
                stop.check()?;
            }
        }
        if has_new_square
            || self.backlog.changed_pairs as f64
                > MAX_CHANGED_FRACTION * self.backlog.built_pairs as f64
        {
            self.find_tours(stop)?;
            self.set_graphs();
        }
        for at in grown {
            self.add_late_pairs(at, stop)?;
            self.backlog.grown.remove(&at);
        }
        Ok(())
    }

    fn find_tours(&mut self, stop: &Stop<'_>) -> Result<(), Halt> {
        if std::mem::take(&mut self.backlog.are_tours_stale) && !self.forgoes_cuts {
            let (joint, slots) = (Joint::of(self.relations()), self.variables() as usize + 1);
            let is_false = |lit: Lit| {
                let own = self.variables.own(lit);
                own.is_some_and(|own| self.search.is_fact(own.var()) && self.search.is_true(!own))
            };
            self.tours = tours::find(&joint, self.backlog.given(&self.clauses), slots, is_false);
            for support in &mut self.tours.supports.edges {
                support.lit = self.variables.import(support.lit, &mut self.search);
            }
            stop.check()?;
        }
        Ok(())
    }

    /// A dense order already has a literal for every pair of its elements. If no element is new,
    /// this makes the literal of each late pair equivalent to the existing one.
    fn tie_to_square(&mut self, at: usize) {
        let Enforced { relation, split, known, .. } = &mut self.relations[at];
        if let Some(square) =
            split.square.as_ref().filter(|square| square.size == relation.elements())
        {
            for Edge { ends: [a, b], lit } in relation.edges_after(*known) {
                let lit = self.variables.import(lit, &mut self.search);
                self.search.equate(lit, square.get(a, b));
            }
            *known = relation.edges().len();
        }
    }

    /// Adds all pairs of a relation to its kernel, so that the theory no longer depends on the
    /// split.
    fn enforce_all_pairs(&mut self, at: usize) {
        let Enforced { relation, split: Split { kernel, .. }, known, coverage, .. } =
            &mut self.relations[at];
        let own =
            |edge: Edge| Edge { lit: self.variables.import(edge.lit, &mut self.search), ..edge };
        kernel.extend(
            relation
                .edges()
                .map(own)
                .flat_map(|edge| theory_edges(relation.kind, edge, Polarity::BOTH)),
        );
        if relation.kind == Kind::Equality {
            let (simple, clauses) =
                relation::simplify(relation.elements(), kernel.iter().map(|&(edge, _)| edge));
            for clause in clauses.iter() {
                self.search.add_clause(&mut clause.to_vec());
            }
            *kernel = simple.into_iter().map(|edge| (edge, Role::Equality)).collect();
        } else {
            let loops = kernel.extract_if(.., |(arc, _)| arc.ends[0] == arc.ends[1]);
            for (arc, _) in loops {
                self.search.add_clause(&mut vec![!arc.lit]);
            }
            kernel.sort_unstable_by_key(|&(arc, role)| (arc.ends, arc.lit, role));
            kernel.dedup();
        }
        (*known, *coverage) = (relation.edges().len(), Coverage::AwaitsAllPairs);
        self.backlog.changed_pairs += *known;
    }

    fn set_graphs(&mut self) {
        let mut graphs = Graphs { supports: self.tours.supports.clone(), ..Graphs::default() };
        (self.backlog.built_pairs, self.backlog.changed_pairs) = (0, 0);
        for enforced in &mut self.relations {
            self.backlog.built_pairs += enforced.known;
            enforced.coverage = enforced.coverage.delivered();
            if enforced.coverage.is_of_all_pairs() && enforced.is_equality() {
                // Clauses already make all literals of one pair equivalent, so one edge is enough.
                enforced.split.kernel.sort_by_key(|(edge, _)| edge.pair());
                enforced.split.kernel.dedup_by_key(|(edge, _)| edge.pair());
            }
            let (edges, roles): (Vec<Edge>, Vec<Role>) =
                enforced.split.kernel.iter().copied().unzip();
            let kernel = Block::spanned(enforced.relation.elements(), edges);
            let all = if enforced.is_equality() {
                &mut graphs.equalities
            } else {
                graphs.roles.extend(roles);
                &mut graphs.arcs
            };
            enforced.vertices = vec![None; enforced.relation.elements()];
            for (vertex, &element) in (all.vertices.len() as u32..).zip(&kernel.vertices) {
                enforced.vertices[element as usize] = Some(vertex);
            }
            all.append(kernel);
            graphs.squares.extend(enforced.split.square.clone());
        }
        self.search.set_graphs(graphs);
    }

    fn add_late_pairs(&mut self, at: usize, stop: &Stop<'_>) -> Result<(), Halt> {
        let (enforced, search) = (&mut self.relations[at], &mut self.search);
        if enforced.coverage.is_awaited() {
            enforced.coverage = enforced.coverage.delivered();
            for edge in enforced.split.kernel.clone() {
                enforced.add_to_theory(edge, search);
            }
        }
        let relation = Arc::clone(&enforced.relation);
        for edge in relation.edges_after(enforced.known) {
            let lit = self.variables.import(edge.lit, search);
            for part @ (Edge { ends: [a, b], .. }, _) in
                theory_edges(relation.kind, Edge { lit, ..edge }, Polarity::BOTH)
            {
                enforced.add_to_theory(part, search);
                enforced.split.kernel.extend((a != b).then_some(part));
            }
            enforced.known += 1;
            stop.step()?;
        }
        Ok(())
    }
}
