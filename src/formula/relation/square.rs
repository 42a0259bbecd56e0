//! A relation with a literal for every pair, as a matrix.

use super::{Edge, Relation};
use crate::base::literal::{Clauses, Lit};
use crate::base::options::Kind;

#[derive(Clone)]
pub(crate) struct Square {
    pub kind: Kind,
    pub size: usize,
    /// Row by row. The diagonal is true if the kind is reflexive, and otherwise false.
    pub lits: Vec<Lit>,
}

impl Square {
    /// A pair without a literal gets a `new_literal`. Self-loops, second literals of a pair, and
    /// the totality of a weak order become `clauses`. The kind must not be acyclic.
    pub fn new<E>(
        relation: &Relation,
        mut new_literal: impl FnMut() -> Result<Lit, E>,
        clauses: &mut Clauses,
    ) -> Result<Self, E> {
        let (kind, size) = (relation.kind, relation.elements());
        let mut cells: Vec<Option<Lit>> = vec![None; size * size];
        let fill = |cells: &mut [Option<Lit>], [a, b]: [usize; 2], lit: Lit| {
            cells[a * size + b] = Some(lit);
            if kind.has_one_variable_per_pair() {
                cells[b * size + a] = Some(if kind == Kind::Equality { lit } else { !lit });
            }
        };
        for Edge { ends, lit } in relation.edges() {
            let [a, b] = ends.map(|end| end as usize);
            match cells[a * size + b] {
                _ if a == b => clauses.push(&[if kind.is_reflexive() { lit } else { !lit }]),
                None => fill(&mut cells, [a, b], lit),
                Some(known) if known == lit => {}
                Some(known) => {
                    clauses.push(&[!known, lit]);
                    clauses.push(&[known, !lit]);
                }
            }
        }
        for (a, b) in (0..size).flat_map(|a| (0..size).map(move |b| (a, b))) {
            if a != b && cells[a * size + b].is_none() {
                fill(&mut cells, [a, b], new_literal()?);
            }
        }
        let diagonal = Lit::constant(kind.is_reflexive());
        let lits: Vec<Lit> = cells.into_iter().map(|cell| cell.unwrap_or(diagonal)).collect();
        if kind == Kind::WeakOrder {
            for (a, b) in (0..size).flat_map(|a| (a + 1..size).map(move |b| (a, b))) {
                clauses.push(&[lits[a * size + b], lits[b * size + a]]);
            }
        }
        Ok(Square { kind, size, lits })
    }

    #[inline]
    pub fn get(&self, a: u32, b: u32) -> Lit {
        self.lits[a as usize * self.size + b as usize]
    }
}
