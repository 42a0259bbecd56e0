//! The sparse method with only those clauses of each triangle that polarity calls for. It keeps
//! satisfiability; [`Schedule`] has the argument.

use std::io;

use hashbrown::HashMap;

use super::{Fresh, Sink, Size, sparse};
use crate::base::error::Result;
use crate::base::literal::{Lit, Polarity};
use crate::base::options::Options;
use crate::encode::elimination::{Block, OrderedBlock, PolarisedLink, Schedule};
use crate::formula::relation::Edge;

pub(crate) struct Polarised {
    /// Each schedule, with the element for each of its vertices.
    parts: Vec<(Vec<u32>, Schedule)>,
    fill: Vec<Edge>,
}

fn is_fill(link: &PolarisedLink) -> bool {
    link.lit.is_none() && link.useful.any()
}

impl Polarised {
    /// Gives each part the cheaper of two orders: the plain one, and one that takes polarity into
    /// account. `None` if both are far over the limit.
    pub fn plan(
        vertices: usize,
        edges: &[(Edge, Polarity)],
        options: &Options,
    ) -> Option<(Self, Size)> {
        let polarity: HashMap<_, _> =
            edges.iter().map(|&(edge, polarity)| (edge.pair(), polarity)).collect();
        let plain: Vec<Edge> = edges.iter().map(|&(edge, _)| edge).collect();
        let mut room = sparse::cap(options).saturating_mul(3);
        let (mut parts, mut size) = (Vec::new(), Size::default());
        for OrderedBlock { block, elimination } in sparse::plan(vertices, &plain, options).0 {
            let schedule = |order| {
                let polarity_of = |ends: [u32; 2]| {
                    let [a, b] = ends.map(|end| block.vertices[end as usize]);
                    polarity[&[a.min(b), a.max(b)]]
                };
                Schedule::new(&block, polarity_of, order, room)
            };
            let plain =
                (!elimination.cut_short).then(|| schedule(Some(&elimination.order))).flatten();
            let best =
                plain.into_iter().chain(schedule(None)).min_by_key(|schedule| schedule.clauses)?;
            room -= best.clauses;
            size.cycles += best.triangles;
            size.clauses += best.clauses;
            size.fill_variables += best.links.iter().filter(|link| is_fill(link)).count() as u64;
            let Block { vertices, .. } = block;
            parts.push((vertices, best));
        }
        Some((Polarised { parts, fill: Vec::new() }, size))
    }

    /// Gives each fill edge that a clause uses its variable.
    pub fn number(&mut self, fresh: &mut Fresh) -> Result<()> {
        for (elements, schedule) in &mut self.parts {
            for link in schedule.links.iter_mut().filter(|link| is_fill(link)) {
                let lit = *link.lit.insert(fresh.take(1)?.positive());
                self.fill.push(Edge { ends: link.ends.map(|end| elements[end as usize]), lit });
            }
        }
        Ok(())
    }

    pub fn fill(&self) -> &[Edge] {
        &self.fill
    }

    pub fn emit(&self, sink: &mut impl Sink) -> io::Result<()> {
        self.parts.iter().try_for_each(|(_, schedule)| {
            schedule.clauses().try_for_each(|links| {
                match links
                    .map(|link| schedule.links[link].lit.expect("a link in a clause is numbered"))
                {
                    [x, y, Lit::FALSE] => sink.clause(&[!x, !y]),
                    [x, y, z] => sink.clause(&[!x, !y, z]),
                }
            })
        })
    }
}
