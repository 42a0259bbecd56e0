//! One relation's share of an encoding, with its variables numbered.

use std::io;

use super::directed::Links;
use super::polarised::Polarised;
use super::{Completion, Mapped, Sink, Size, bitvector, direct};
use crate::base::literal::{Clauses, Lit, Var};
use crate::base::options::Method;
use crate::encode::elimination::Block;
use crate::formula::relation::Edge;

pub(crate) struct RelationEncoding {
    pub(super) size: Size,
    pub(super) method: Method,
    /// Clauses for the loops and parallel edges of the relation.
    pub side_clauses: Clauses,
    pub form: Layout,
    pub(super) last_fill: Var,
    /// The variable that stands for the constant true, if an edge is a constant.
    pub(super) truth: Option<Var>,
}

pub(crate) enum Layout {
    Completion(Completion),
    Cycles(Vec<Block>),
    Polarised(Polarised),
    Links(Vec<Links>),
}

impl RelationEncoding {
    pub(super) fn emit(&self, sink: &mut impl Sink) -> io::Result<()> {
        let Some(truth) = self.truth else { return self.emit_with_constants(sink) };
        sink.clause(&[truth.positive()])?;
        let pin = |lit: Lit| if lit.is_constant() { truth.lit(lit.is_positive()) } else { lit };
        self.emit_with_constants(&mut Mapped::new(sink, pin))
    }

    fn emit_with_constants(&self, sink: &mut impl Sink) -> io::Result<()> {
        self.side_clauses.iter().try_for_each(|clause| sink.clause(clause))?;
        match &self.form {
            Layout::Completion(completion) => {
                completion.eliminated().try_for_each(|at| completion.emit_triangles(at, sink))?;
                bitvector::emit(completion, self.last_fill, sink)
            }
            Layout::Cycles(blocks) => direct::emit(blocks, sink),
            Layout::Polarised(polarised) => polarised.emit(sink),
            Layout::Links(parts) => {
                let mut last = self.last_fill;
                parts.iter().try_for_each(|links| {
                    links.emit(sink)?;
                    links.emit_ranks(&mut last, sink)
                })
            }
        }
    }

    /// The new relational variables, in order.
    pub fn fill(&self) -> Vec<Edge> {
        self.form.fill()
    }
}

impl Layout {
    /// The new relational variables, in order.
    pub fn fill(&self) -> Vec<Edge> {
        match self {
            Layout::Completion(completion) => completion.fill(),
            Layout::Cycles(_) => Vec::new(),
            Layout::Polarised(polarised) => polarised.fill().to_vec(),
            Layout::Links(parts) => parts.iter().flat_map(Links::fill).collect(),
        }
    }
}
