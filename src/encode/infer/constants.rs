//! Selects the constant pairs that an inferred relation must keep.
//!
//! A few unit clauses can fix a quadratic number of pairs, which would make a sparse graph dense.
//! So a constant is dropped if two remaining constants imply it through one triangle. All dropped
//! constants then follow from the ones that stay.

use std::cmp::Reverse;

use super::table::{Cell, Table};
use crate::base::literal::Lit;
use crate::base::options::Kind;
use crate::formula::relation::Edge;

pub(super) fn necessary_constants(kind: Kind, table: &Table) -> Vec<Edge> {
    // In a total order, a false pair says the same as the true pair in the opposite direction.
    let is_listed = |&Edge { ends: [a, b], lit }: &Edge| match kind {
        Kind::Equality => lit.is_constant() && a < b,
        Kind::TotalOrder => lit == Lit::TRUE,
        _ => lit.is_constant(),
    };
    let both_ways = |(a, Cell { other: b, out, into })| {
        [Edge { ends: [a, b], lit: out }, Edge { ends: [b, a], lit: into }]
    };
    let mut constants: Vec<Edge> = table.cells().flat_map(both_ways).filter(is_listed).collect();

    // The false pairs are tried first, while all true pairs are still there. Within each sort, a
    // pair is tried before the pairs that imply it. Those are the true pairs that span the most
    // elements, and the false pairs that span the fewest.
    let count_true = |side: fn(&Cell) -> Lit| -> Vec<i64> {
        let count = |row: &[Cell]| row.iter().filter(|cell| side(cell) == Lit::TRUE).count() as i64;
        table.rows.iter().map(count).collect()
    };
    let (above, below) = (count_true(|cell| cell.out), count_true(|cell| cell.into));
    constants.sort_by_key(|&Edge { ends: [a, b], lit }| {
        let span = above[a as usize] + below[b as usize];
        (Reverse(lit), if lit == Lit::TRUE { -span } else { span })
    });

    let mut left = Remaining { kind, table, is_dropped: vec![false; table.rows.items().len()] };
    constants.retain(|&constant| !left.try_to_drop(constant));
    constants
}

struct Remaining<'a> {
    kind: Kind,
    table: &'a Table,
    /// By index of a cell in the table.
    is_dropped: Vec<bool>,
}

impl Remaining<'_> {
    fn place(&self, [a, b]: [u32; 2]) -> Option<usize> {
        self.table.place(if self.kind == Kind::Equality { [a.min(b), a.max(b)] } else { [a, b] })
    }

    fn has(&self, pair: [u32; 2], value: Lit) -> bool {
        self.place(pair).is_some_and(|place| {
            self.table.rows.items()[place].out == value && !self.is_dropped[place]
        })
    }

    fn try_to_drop(&mut self, Edge { ends: [a, b], lit }: Edge) -> bool {
        let [row_a, row_b] = [a, b].map(|end| &self.table.rows[end as usize]);
        let mut apexes =
            (if row_a.len() <= row_b.len() { row_a } else { row_b }).iter().map(|cell| cell.other);
        let is_implied = if lit == Lit::TRUE {
            apexes.any(|c| self.has([a, c], Lit::TRUE) && self.has([c, b], Lit::TRUE))
        } else {
            self.kind == Kind::PartialOrder && self.has([b, a], Lit::TRUE)
                || apexes.any(|c| {
                    self.has([c, a], Lit::TRUE) && self.has([c, b], Lit::FALSE)
                        || self.has([b, c], Lit::TRUE) && self.has([a, c], Lit::FALSE)
                })
        };
        let place = self.place([a, b]).expect("it is from the table");
        self.is_dropped[place] = is_implied;
        is_implied
    }
}
