//! An encoding whose size is known, before any variable is numbered or any limit applied.

use super::polarised::Polarised;
use super::{Completion, Encoding, Form, Fresh, Size, bitvector, dense, direct, sparse};
use crate::error::{Error, ErrorKind, Monitor, Result};
use crate::literal::Clauses;
use crate::options::{Method, Options};
use crate::ordering::{self, Block, Part, Polarity};
use crate::relation::{self, Edge, Relation};

/// The highest variable that each of the pickier solvers takes.
const SOLVER_LIMITS: [(&str, u32); 2] =
    [("cryptominisat5", (1 << 28) - 1), ("kissat", (1 << 30) - 1)];

pub(crate) struct Plan {
    pub size: Size,
    method: Method,
    side_clauses: Clauses,
    shape: Shape,
}

enum Shape {
    Parts(Vec<Part>),
    Complete(Block),
    Cycles(Vec<Block>),
    Polarised(Polarised),
}

impl Plan {
    /// The exact encoding of a relation.
    pub fn exact(relation: &Relation, options: &Options) -> Self {
        Plan::of_edges(relation.elements(), relation.edges(), options)
    }

    /// The exact encoding of any edges, loops and parallel ones included.
    pub fn of_edges(
        vertices: usize,
        edges: impl Iterator<Item = Edge> + Clone,
        options: &Options,
    ) -> Self {
        let (edges, side_clauses) = relation::simplify(vertices, edges);
        Plan::of_graph(vertices, edges, side_clauses, options)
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
                let blocks = ordering::blocks(vertices, &edges);
                (direct::size(&blocks, room), Shape::Cycles(blocks))
            }
        };
        let method = match options.method {
            Method::Auto if size.auxiliary_variables > 0 => Method::Bitvector,
            Method::Auto => Method::Sparse,
            method => method,
        };
        Plan::assemble(method, given, size, side_clauses, shape)
    }

    /// The sparse encoding of a simple graph whose edges have polarities.
    pub fn polarised(
        vertices: usize,
        edges: &[(Edge, Polarity)],
        side_clauses: Clauses,
        options: &Options,
    ) -> Option<Self> {
        let (polarised, size) = Polarised::plan(vertices, edges, options)?;
        Some(Plan::assemble(
            Method::Sparse,
            edges.len(),
            size,
            side_clauses,
            Shape::Polarised(polarised),
        ))
    }

    fn assemble(
        method: Method,
        given: usize,
        size: Size,
        side_clauses: Clauses,
        shape: Shape,
    ) -> Self {
        let rest = Size {
            edges: given as u64 + size.fill_variables,
            clauses: side_clauses.len() as u64,
            ..Size::default()
        };
        Plan { size: size.plus(rest), method, side_clauses, shape }
    }

    /// Numbers the new variables from `variables + 1`, if the plan is within the limits.
    pub fn build(
        self,
        variables: u32,
        options: &Options,
        monitor: &dyn Monitor,
    ) -> Result<Encoding> {
        let Plan { size, method, side_clauses, shape } = self;
        if !size.fits(options.max_clauses) {
            return Err(too_large(method, size, options));
        }
        let last = Fresh::after(variables).take(size.variables())?.0;
        if options.method == Method::Auto && method == Method::Bitvector {
            let limit = options.max_clauses;
            let message = format!(
                "triangles alone would pass --max-clauses {limit}, so the densest part is encoded as bit-vectors"
            );
            monitor.warning(None, &message);
        }
        for (solver, limit) in
            SOLVER_LIMITS.into_iter().filter(|it| (variables..last).contains(&it.1))
        {
            let message = format!(
                "new variables go past {limit}, the last that {solver} takes; --method direct adds none"
            );
            monitor.warning(None, &message);
        }
        let mut fresh = Fresh::after(variables);
        let form = match shape {
            Shape::Parts(parts) => Form::Completion(Completion::new(parts, &mut fresh)?),
            Shape::Complete(block) => {
                let part = dense::plan(block, &mut fresh)?;
                Form::Completion(Completion::new(vec![part], &mut fresh)?)
            }
            Shape::Cycles(blocks) => Form::Cycles(blocks),
            Shape::Polarised(mut polarised) => {
                polarised.number(&mut fresh)?;
                Form::Polarised(polarised)
            }
        };
        assert_eq!(
            u64::from(fresh.last.0 - variables),
            size.fill_variables,
            "fill edges were miscounted"
        );
        Ok(Encoding { size, method, side_clauses, form, last_fill: fresh.last })
    }
}

fn too_large(method: Method, size: Size, options: &Options) -> Error {
    let (clauses, limit) = (size.clauses, options.max_clauses);
    let message = match (size.lower_bound, clauses > limit) {
        (true, false) => format!(
            "the {method} method needs at least {clauses} clauses, and counting them all takes too long"
        ),
        (true, true) => {
            format!("the {method} method needs at least {clauses} clauses; the limit is {limit}")
        }
        (false, _) => format!("the {method} method needs {clauses} clauses; the limit is {limit}"),
    };
    let hint = match options.method {
        Method::Auto => "raise --max-clauses, try --reduce, or use `transpre solve`",
        _ => "try --method auto, raise --max-clauses, or see all sizes with --compare",
    };
    Error::new(ErrorKind::Limit, message, hint)
}
