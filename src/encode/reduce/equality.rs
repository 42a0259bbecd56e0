//! Reduces an equality: contracts each class of elements that are known to be equal, and keeps the
//! edges that are needed.

use super::units::Units;
use crate::base::literal::{Clauses, Lit, Polarity};
use crate::base::options::{Method, Options};
use crate::encode::encoding::RelationPlan;
use crate::formula::relation::{Classes, Edge, Relation};

#[derive(Default)]
pub(super) struct Contraction {
    /// A simple graph with one element for each known class. An edge that is known to be false is
    /// the constant false, because no clause may force its variable to be false.
    pub edges: Vec<(Edge, Polarity)>,
    side_clauses: Clauses,
}

impl Contraction {
    /// Contracts the known classes, and keeps one edge for each pair of classes that needs one.
    pub fn new(relation: &Relation, polarity: &[Polarity], units: &Units) -> Self {
        let mut contraction = Contraction::default();
        let all = || relation.edges().map(|edge| units.settled(edge)).zip(polarity.iter().copied());
        let known = units.classes(relation);
        let reachable = Classes::of(
            relation.elements(),
            all().filter(|(_, polarity)| polarity.needed_true).map(|(edge, _)| edge),
        );
        // If no path of edges that are needed true joins its ends, an edge can be false and is
        // dropped.
        let mut edges: Vec<(Edge, Polarity)> = all()
            .filter(|&(edge, polarity)| {
                polarity.any() && edge.lit != Lit::TRUE && reachable.join(edge)
            })
            .map(|(edge, polarity)| (known.contract(edge), polarity))
            .collect();
        edges.sort_by_key(|&(edge, _)| (edge.pair(), edge.lit != Lit::FALSE));
        for parallel in edges.chunk_by(|(a, _), (b, _)| a.pair() == b.pair()) {
            let (first, mut polarity) = parallel[0];
            let is_loop = first.ends[0] == first.ends[1];
            for &(edge, needed) in &parallel[usize::from(!is_loop)..] {
                if is_loop {
                    if needed.needed_false {
                        contraction.side_clauses.push(&[edge.lit]);
                    }
                } else if first.lit == Lit::FALSE {
                    if needed.needed_true {
                        contraction.side_clauses.push(&[!edge.lit]);
                    }
                } else {
                    polarity = polarity.union(needed);
                    if needed.needed_true {
                        contraction.side_clauses.push(&[!edge.lit, first.lit]);
                    }
                    if needed.needed_false {
                        contraction.side_clauses.push(&[edge.lit, !first.lit]);
                    }
                }
            }
            if !is_loop {
                contraction.edges.push((first, polarity));
            }
        }
        contraction
    }

    /// Plans the encoding of the graph, with `clauses` in front. Only the sparse method can use
    /// polarities. The other methods encode the contracted graph in full, as does `auto` when the
    /// triangles are too many.
    pub fn plan(
        &self,
        relation: &Relation,
        mut clauses: Clauses,
        options: &Options,
    ) -> RelationPlan {
        for clause in self.side_clauses.iter() {
            clauses.push(clause);
        }
        if matches!(options.method, Method::Auto | Method::Sparse) {
            let plan =
                RelationPlan::polarised(relation.elements(), &self.edges, clauses.clone(), options);
            if let Some(plan) = plan.filter(|plan| {
                options.method == Method::Sparse || plan.size.fits(options.max_clauses)
            }) {
                return plan;
            }
        }
        RelationPlan::of_graph(
            relation.elements(),
            self.edges.iter().map(|&(edge, _)| edge).collect(),
            clauses,
            options,
        )
    }
}
