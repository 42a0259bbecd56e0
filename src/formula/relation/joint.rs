//! Several relations as one graph, so that one pass or one table serves however many there are.

use std::ops::Range;

use super::{Edge, Relation};
use crate::base::options::Kind;

/// The elements of each relation are numbered after those of the one before.
pub(crate) struct Joint<'a> {
    /// Each relation, with the vertices of its elements.
    pub members: Vec<(&'a Relation, Range<u32>)>,
}

impl<'a> Joint<'a> {
    pub fn of(relations: impl IntoIterator<Item = &'a Relation>) -> Self {
        let mut joint = Joint { members: Vec::new() };
        for relation in relations {
            let first = joint.vertices() as u32;
            joint.members.push((relation, first..first + relation.elements() as u32));
        }
        joint
    }

    pub fn vertices(&self) -> usize {
        self.members.last().map_or(0, |(_, vertices)| vertices.end as usize)
    }

    /// The edges of all relations, between vertices, each with its kind.
    pub fn edges(&self) -> impl Iterator<Item = (Kind, Edge)> + Clone {
        self.members.iter().flat_map(|(relation, vertices)| {
            let shifted =
                |edge: Edge| Edge { ends: edge.ends.map(|end| vertices.start + end), ..edge };
            relation.edges().map(move |edge| (relation.kind, shifted(edge)))
        })
    }

    /// The [strict arcs](Edge::strict_arcs) of all edges, without loops.
    pub fn strict_arcs(&self) -> Vec<Edge> {
        let arcs = self.edges().flat_map(|(kind, edge)| edge.strict_arcs(kind));
        arcs.filter(|arc| arc.ends[0] != arc.ends[1]).collect()
    }
}
