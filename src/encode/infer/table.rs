//! The graph of a guess as adjacency lists, with a literal or a constant for both directions of
//! each pair.

use super::shape::Shape;
use crate::base::lists::{Lists, pairs};
use crate::base::literal::Lit;
use crate::base::options::Order;
use crate::encode::elimination::{self, Graph, triples};
use crate::formula::implications::Substitution;
use crate::formula::relation::Edge;

/// A pair, as seen from one of its elements.
#[derive(Clone, Copy)]
pub(super) struct Cell {
    pub other: u32,
    /// The literals that relate the element to the other, and the other to it. A fact is a
    /// constant.
    pub out: Lit,
    pub into: Lit,
}

pub(super) struct Table {
    pub shape: Shape,
    /// By element: its pairs, sorted by the other element.
    pub rows: Lists<Cell>,
    /// The edges that have variables, which may be facts.
    pub variables: Vec<Edge>,
}

impl Table {
    /// `None` if some pair has only one of its directions. No two `edges` may be for the same pair
    /// and direction.
    pub fn new(
        shape: Shape,
        elements: usize,
        edges: &[Edge],
        facts: &Substitution,
    ) -> Option<Self> {
        let mirrored = edges.iter().filter_map(|&edge| shape.mirrored(edge));
        let arcs =
            edges.iter().copied().chain(mirrored).map(|Edge { ends, lit }| (ends, facts[lit]));
        let by_end = |end: usize| {
            let entries =
                arcs.clone().map(move |(ends, lit)| (ends[end] as usize, (ends[1 - end], lit)));
            Lists::group(elements, entries).into_sets()
        };
        let mut rows = Lists::default();
        for (outs, ins) in by_end(0).iter().zip(by_end(1).iter()) {
            if !outs.iter().map(|&(other, _)| other).eq(ins.iter().map(|&(other, _)| other)) {
                return None;
            }
            for (&(other, out), &(_, into)) in outs.iter().zip(ins) {
                rows.push_item(Cell { other, out, into });
            }
            rows.end_list();
        }
        let variables = edges.iter().copied().filter(|edge| !edge.lit.is_constant()).collect();
        Some(Table { shape, rows, variables })
    }

    pub fn elements(&self) -> usize {
        self.rows.len()
    }

    /// The number of unordered pairs.
    pub fn pairs(&self) -> usize {
        self.rows.items().len() / 2
    }

    /// The number of pairs that are not fixed, counting a pair with one fixed direction as half.
    pub fn open_pairs(&self) -> f64 {
        self.rows.items().iter().filter(|cell| !cell.out.is_constant()).count() as f64 / 2.0
    }

    pub fn is_complete(&self) -> bool {
        self.pairs() as u64 == pairs(self.elements() as u64)
    }

    pub fn triangles(&self) -> u64 {
        if self.is_complete() {
            return triples(self.elements() as u64);
        }
        let mut apexes = 0;
        for (a, cell) in self.cells() {
            self.for_each_apex([a, cell.other], |_, _| apexes += 1);
        }
        apexes / 3
    }

    /// Each pair once, by its lower element.
    pub fn cells(&self) -> impl Iterator<Item = (u32, Cell)> + Clone {
        (0..).zip(self.rows.iter()).flat_map(|(element, row)| {
            row.iter().filter(move |cell| element < cell.other).map(move |&cell| (element, cell))
        })
    }

    pub fn graph(&self) -> Graph {
        Graph::new(self.elements(), self.cells().map(|(a, cell)| [a, cell.other]))
    }

    /// Pairs of a chordal table that make the graph of the `kept` edges chordal too, each in both
    /// directions. They are the fill edges under a perfect elimination order of the table.
    pub fn fill_inside(&self, kept: &[Edge]) -> Vec<[u32; 2]> {
        let graph_of_file = self.graph();
        let order = elimination::greedy(&graph_of_file, Order::MinFill, u64::MAX).order;
        let mut pairs: Vec<[u32; 2]> = kept.iter().map(|edge| edge.pair()).collect();
        pairs.sort_unstable();
        pairs.dedup();
        let mut completed = Vec::new();
        Graph::new(self.elements(), pairs.iter().copied())
            .complete(&order, |a, b| completed.extend([[a, b], [b, a]]));
        completed
    }

    /// The index of a pair's cell among the cells of all rows.
    #[inline]
    pub fn place(&self, [a, b]: [u32; 2]) -> Option<usize> {
        let row = &self.rows[a as usize];
        let offset = if row.len() + 1 == self.elements() {
            (a != b).then_some((b - u32::from(b > a)) as usize)
        } else {
            row.binary_search_by_key(&b, |cell| cell.other).ok()
        };
        Some(self.rows.range(a as usize).start + offset?)
    }

    #[inline]
    pub fn cell(&self, pair: [u32; 2]) -> Option<Cell> {
        self.place(pair).map(|place| self.rows.items()[place])
    }

    /// Visits the *apexes* of a pair, the third elements of its triangles, with the cells that lead
    /// there from both ends. It scans the shorter row, so that a hub costs no more than its edges.
    #[inline]
    pub fn for_each_apex(&self, [a, b]: [u32; 2], mut visit: impl FnMut(Cell, Cell)) {
        let is_first_shorter = self.rows[a as usize].len() <= self.rows[b as usize].len();
        let (near, far) = if is_first_shorter { (a, b) } else { (b, a) };
        for &from_near in &self.rows[near as usize] {
            match self.cell([far, from_near.other]) {
                Some(from_far) if is_first_shorter => visit(from_near, from_far),
                Some(from_far) => visit(from_far, from_near),
                None => {}
            }
        }
    }
}
