//! The plan for one relation: its method, its size, and what it takes to make its clauses.

use super::directed::{Exclusions, Links};
use super::polarised::Polarised;
use super::relation_encoding::{Layout, RelationEncoding};
use super::{Completion, Fresh, Size, bitvector, dense, direct, directed, sparse};
use crate::base::error::Result;
use crate::base::literal::{Clauses, Polarity};
use crate::base::options::{Kind, Method, Options};
use crate::encode::elimination::directed::NeededArc;
use crate::encode::elimination::{self, Block, OrderedBlock};
use crate::formula::relation::{self, Edge, Relation};

pub(crate) struct RelationPlan {
    pub size: Size,
    has_constants: bool,
    pub(super) method: Method,
    side_clauses: Clauses,
    shape: Shape,
}

/// What the clauses will be made from.
enum Shape {
    Parts(Vec<OrderedBlock>),
    Complete(Block),
    Cycles(Vec<Block>),
    Polarised(Polarised),
    Links(Vec<Links>),
    /// The method has no meaning for this kind.
    Refused(Kind),
}

impl RelationPlan {
    /// The exact encoding of a relation.
    pub fn exact(relation: &Relation, options: &Options) -> Self {
        let kind = relation.kind;
        if kind == Kind::Equality {
            return RelationPlan::of_edges(relation.elements(), relation.edges(), options);
        }
        let arcs = directed::all_arcs(kind, relation);
        RelationPlan::of_arcs(
            relation,
            arcs.collect(),
            Exclusions::default(),
            Clauses::default(),
            options,
        )
    }

    /// The encoding of some arcs of an order, after `side_clauses`.
    pub fn of_arcs(
        relation: &Relation,
        arcs: Vec<NeededArc>,
        exclusions: Exclusions,
        mut side_clauses: Clauses,
        options: &Options,
    ) -> Self {
        let (kind, method) = (relation.kind, options.method);
        if method == Method::Direct || method == Method::Bitvector && !directed::can_rank(&arcs) {
            return RelationPlan::assemble(
                method,
                0,
                false,
                Size::default(),
                side_clauses,
                Shape::Refused(kind),
            );
        }
        let arcs = directed::without_loops(kind, arcs, &mut side_clauses);
        let parts =
            directed::plan(kind, relation.elements(), arcs, exclusions, &mut side_clauses, options);
        let size: Size = parts.iter().map(|(_, size)| *size).sum();
        let shape = Shape::Links(parts.into_iter().map(|(links, _)| links).collect());
        RelationPlan::assemble(
            method,
            relation.pairs() + size.edges,
            false,
            size,
            side_clauses,
            shape,
        )
    }

    pub(super) fn refused(&self) -> Option<Kind> {
        if let Shape::Refused(kind) = self.shape { Some(kind) } else { None }
    }

    /// The exact encoding of any edges of an equality, loops and parallel ones included.
    pub fn of_edges(
        vertices: usize,
        edges: impl Iterator<Item = Edge> + Clone,
        options: &Options,
    ) -> Self {
        let (edges, side_clauses) = relation::simplify(vertices, edges);
        RelationPlan::of_graph(vertices, edges, side_clauses, options)
    }

    /// The exact encoding of a simple graph, after `side_clauses`.
    pub fn of_graph(
        vertices: usize,
        edges: Vec<Edge>,
        side_clauses: Clauses,
        options: &Options,
    ) -> Self {
        let (given, room) =
            (edges.len(), options.max_clauses.saturating_sub(side_clauses.len() as u64));
        let has_constants = edges.iter().any(|edge| edge.lit.is_constant());
        let of_parts = |(parts, size)| (size, Shape::Parts(parts));
        let (size, shape) = match options.method {
            Method::Auto => of_parts(bitvector::plan_within(room, vertices, &edges, options)),
            Method::Sparse => of_parts(sparse::plan(vertices, &edges, options)),
            Method::Bitvector => of_parts(bitvector::plan(vertices, &edges, options)),
            Method::Dense => {
                let block = Block::spanned(vertices, edges);
                (dense::size(&block), Shape::Complete(block))
            }
            Method::Direct => {
                let blocks = elimination::blocks(vertices, &edges);
                (direct::size(&blocks, room), Shape::Cycles(blocks))
            }
        };
        RelationPlan::assemble(
            options.method,
            given as u64 + size.fill_variables,
            has_constants,
            size,
            side_clauses,
            shape,
        )
    }

    /// The sparse encoding of a simple graph whose edges have polarities.
    pub fn polarised(
        vertices: usize,
        edges: &[(Edge, Polarity)],
        side_clauses: Clauses,
        options: &Options,
    ) -> Option<Self> {
        let (polarised, size) = Polarised::plan(vertices, edges, options)?;
        Some(RelationPlan::assemble(
            Method::Sparse,
            edges.len() as u64 + size.fill_variables,
            false,
            size,
            side_clauses,
            Shape::Polarised(polarised),
        ))
    }

    fn assemble(
        method: Method,
        edges: u64,
        has_constants: bool,
        size: Size,
        side_clauses: Clauses,
        shape: Shape,
    ) -> Self {
        // Constants share one variable, which a unit clause makes true.
        let has_constants =
            has_constants || side_clauses.items().iter().any(|lit| lit.is_constant());
        let rest = Size {
            auxiliary_variables: has_constants.into(),
            clauses: side_clauses.len() as u64 + u64::from(has_constants),
            ..Size::default()
        };
        let method = match method {
            Method::Auto if size.auxiliary_variables > 0 => Method::Bitvector,
            Method::Auto => Method::Sparse,
            method => method,
        };
        RelationPlan {
            size: Size { edges, ..size.plus(rest) },
            has_constants,
            method,
            side_clauses,
            shape,
        }
    }

    /// Numbers the new variables: the fill edges, and then the rest.
    pub(super) fn build(self, fresh: &mut Fresh) -> Result<RelationEncoding> {
        let RelationPlan { size, has_constants, method, side_clauses, shape } = self;
        let before = fresh.last;
        let form = match shape {
            Shape::Parts(parts) => Layout::Completion(Completion::new(parts, fresh)?),
            Shape::Complete(block) => {
                let part = dense::plan(block, fresh)?;
                Layout::Completion(Completion::new(vec![part], fresh)?)
            }
            Shape::Cycles(blocks) => Layout::Cycles(blocks),
            Shape::Polarised(mut polarised) => {
                polarised.number(fresh)?;
                Layout::Polarised(polarised)
            }
            Shape::Links(mut parts) => {
                parts.iter_mut().try_for_each(|links| links.number(fresh))?;
                Layout::Links(parts)
            }
            Shape::Refused(_) => unreachable!("a plan that is refused is never built"),
        };
        let last_fill = fresh.last;
        assert_eq!(u64::from(last_fill.0 - before.0), size.fill_variables, "fill was miscounted");
        let truth = Some(fresh.take(size.auxiliary_variables)?).filter(|_| has_constants);
        Ok(RelationEncoding { size, method, side_clauses, form, last_fill, truth })
    }
}
