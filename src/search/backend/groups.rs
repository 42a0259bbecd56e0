//! Groups the pairs of a relation so that every violation lies within one group.
//!
//! A violation is a cycle of the graph, once directions are ignored, and so lies within one biconnected
//! block. For an order it also lies within one strongly connected component. A pair that is in no group
//! may have either value, whatever the others have.

use crate::base::lists::Lists;
use crate::base::literal::Polarity;
use crate::base::options::Kind;
use crate::encode::elimination::blocks_of;
use crate::encode::elimination::directed::strong_components;
use crate::encode::encoding::directed::arcs;
use crate::formula::relation::Edge;

/// Groups the `edges` of a relation that has this many `elements`. Each self-loop is a group of its
/// own.
pub(crate) fn independent_groups(kind: Kind, elements: usize, mut edges: Vec<Edge>) -> Lists<Edge> {
    let mut groups: Lists<Edge> =
        edges.extract_if(.., |edge| edge.ends[0] == edge.ends[1]).map(|edge| [edge]).collect();
    if kind != Kind::Equality {
        edges.retain(|&edge| arcs(kind, edge, Polarity::BOTH).next().is_some());
        let all_arcs: Vec<_> =
            edges.iter().flat_map(|&edge| arcs(kind, edge, Polarity::BOTH)).collect();
        let component = strong_components(elements, &all_arcs);
        edges.retain(|Edge { ends: [a, b], .. }| component[*a as usize] == component[*b as usize]);
    }
    edges.sort_by_key(|edge| edge.pair());
    let parallel: Vec<&[Edge]> = edges.chunk_by(|a, b| a.pair() == b.pair()).collect();
    let simple: Vec<Edge<u32>> = (0..)
        .zip(&parallel)
        .map(|(number, same)| Edge { ends: same[0].pair(), lit: number })
        .collect();
    let is_doubled = |edge: &Edge<u32>| parallel[edge.lit as usize].len() > 1;
    for block in blocks_of(elements, &simple, is_doubled) {
        let members = block.edges.iter().flat_map(|edge| parallel[edge.lit as usize]);
        for &edge in members {
            groups.push_item(edge);
        }
        groups.end_list();
    }
    groups
}
