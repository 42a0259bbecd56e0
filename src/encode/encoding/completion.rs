//! A graph with the fill edges of an elimination order, and a literal on every edge.
//!
//! Vertices are positions in the order, part after part; an element on the border of two blocks
//! has a position in each. Invariant: the later neighbours of an eliminated position are adjacent
//! to each other. So each triangle is met once, from its earliest corner, and none is stored.

use std::io;
use std::ops::Range;

use super::{Fresh, Sink};
use crate::base::error::Result;
use crate::base::lists::Lists;
use crate::base::literal::{Lit, Var};
use crate::encode::elimination::OrderedBlock;
use crate::formula::relation::Edge;

pub(crate) struct Completion {
    /// The element at each position.
    element: Vec<u32>,
    /// The later neighbours of each position in rising order, with the literal of the edge.
    later: Lists<(u32, Lit)>,
    /// The positions that are not eliminated, for each part that has any.
    kernels: Vec<Range<usize>>,
    /// Fill variables are above this one.
    last_input: Var,
}

impl Completion {
    pub(crate) fn new(parts: Vec<OrderedBlock>, fresh: &mut Fresh) -> Result<Self> {
        let mut completion = Completion {
            element: Vec::new(),
            later: Lists::default(),
            kernels: Vec::new(),
            last_input: fresh.last_input,
        };
        parts.iter().try_for_each(|part| completion.append(part, fresh))?;
        Ok(completion)
    }

    fn append(
        &mut self,
        OrderedBlock { block, elimination }: &OrderedBlock,
        fresh: &mut Fresh,
    ) -> Result<()> {
        let (base, count, eliminated) =
            (self.element.len(), block.vertices.len(), elimination.order.len());
        let mut position = vec![None; count];
        for vertex in elimination.order.iter().map(|&vertex| vertex as usize).chain(0..count) {
            position[vertex].get_or_insert_with(|| {
                self.element.push(block.vertices[vertex]);
                self.element.len() as u32 - 1
            });
        }
        if eliminated < count {
            self.kernels.push(base + eliminated..base + count);
        }
        let given = block.edges.iter().map(|edge| {
            let ends = edge.ends.map(|end| position[end as usize].expect("every vertex is placed"));
            let [earlier, later] = Edge { ends, ..*edge }.pair();
            (earlier as usize - base, (later, edge.lit))
        });
        let given = Lists::group(count, given);

        // This is symbolic factorisation. An eliminated position waits in the list of its first
        // later neighbour, which inherits its other neighbours. A kernel position passes nothing
        // on, so a position that waits there moves to the list of its next neighbour.
        let (mut first_waiting, mut next_waiting) = (vec![None::<u32>; count], vec![None; count]);
        let mut row: Vec<(u32, Option<Lit>)> = Vec::new();
        for at in 0..count {
            row.clear();
            row.extend(given[at].iter().map(|&(later, lit)| (later, Some(lit))));
            let mut waiting = first_waiting[at];
            while let Some(child) = waiting {
                let clique = &self.later[base + child as usize];
                let rest =
                    &clique[clique.partition_point(|&(later, _)| later as usize <= base + at)..];
                row.extend(rest.iter().map(|&(later, _)| (later, None)));
                waiting = next_waiting[child as usize];
                if at >= eliminated
                    && let Some(&(next, _)) = rest.first()
                {
                    next_waiting[child as usize] =
                        first_waiting[next as usize - base].replace(child);
                }
            }
            row.sort_by_key(|&(later, _)| later);
            row.dedup_by_key(|(later, _)| *later);
            for &(later, lit) in &row {
                let lit = lit.map_or_else(|| fresh.take(1).map(Var::positive), Ok)?;
                self.later.push_item((later, lit));
            }
            self.later.end_list();
            if at < eliminated
                && let Some(&(parent, _)) = row.first()
            {
                next_waiting[at] = first_waiting[parent as usize - base].replace(at as u32);
            }
        }
        Ok(())
    }

    pub(crate) fn positions(&self) -> usize {
        self.element.len()
    }

    /// Translates the ends of an edge from positions to elements.
    pub(crate) fn between_elements(&self, edge: Edge) -> Edge {
        Edge { ends: edge.ends.map(|end| self.element[end as usize]), ..edge }
    }

    pub(crate) fn kernels(&self) -> &[Range<usize>] {
        &self.kernels
    }

    /// The positions outside the kernels.
    pub(crate) fn eliminated(&self) -> impl Iterator<Item = usize> {
        let starts = [0].into_iter().chain(self.kernels.iter().map(|kernel| kernel.end));
        let ends = self.kernels.iter().map(|kernel| kernel.start).chain([self.positions()]);
        starts.zip(ends).flat_map(|(start, end)| start..end)
    }

    /// The edges from a position to later ones.
    pub(crate) fn edges_from(&self, at: usize) -> impl ExactSizeIterator<Item = Edge> {
        self.later[at].iter().map(move |&(later, lit)| Edge { ends: [at as u32, later], lit })
    }

    /// The fill edges, between elements, in the order of their variables.
    pub(crate) fn fill(&self) -> Vec<Edge> {
        let edges = (0..self.positions()).flat_map(|at| self.edges_from(at));
        edges
            .filter(|edge| edge.lit.var() > self.last_input)
            .map(|edge| self.between_elements(edge))
            .map(|edge| Edge { ends: edge.pair(), ..edge })
            .collect()
    }

    /// Emits the triangles whose earliest corner is the eliminated position `at`.
    pub(crate) fn emit_triangles(&self, at: usize, sink: &mut impl Sink) -> io::Result<()> {
        let mut clique = &self.later[at];
        while let [(a, to_a), rest @ ..] = clique {
            let mut from_a = &self.later[*a as usize];
            for &(b, to_b) in rest {
                if !matches!(from_a, [(next, _), ..] if *next == b) {
                    from_a = &from_a[from_a.partition_point(|&(later, _)| later < b)..];
                }
                let (_, a_to_b) = from_a[0];
                sink.triangle([*to_a, to_b, a_to_b])?;
                from_a = &from_a[1..];
            }
            clique = rest;
        }
        Ok(())
    }
}
