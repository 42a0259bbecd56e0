//! `--reduce`: the part of the relation that can matter, and the way back to a real model.
//!
//! Units and blocked clauses leave some clauses live. An edge is needed true if its literal is in
//! one of them, and needed false if its negation is. Take a model in which no path of true,
//! needed-true edges joins the ends of a false, needed-false edge. Resetting every edge from the
//! classes of those paths then falsifies no literal that a live clause relied on.

mod blocked;
mod units;

pub(crate) use units::Contradiction;

use crate::encoding::{Draft, Plan, directed};
use crate::literal::{Clauses, Lit, Occurrences, Polarity, occurrences};
use crate::options::{Kind, Method, Options};
use crate::problem::Problem;
use crate::relation::{Classes, Edge, Relation};
use blocked::Blocked;
use units::Units;

pub(crate) struct Reduction {
    units: Units,
    blocked: Blocked,
    remnants: Vec<Remnant>,
}

/// What can matter of one relation.
struct Remnant {
    /// The polarity of each edge of the relation, in order. Known values count as needed.
    polarity: Vec<Polarity>,
    /// A simple graph over one element of each known class.
    edges: Vec<(Edge, Polarity)>,
    side_clauses: Clauses,
}

impl Reduction {
    pub fn new(problem: &Problem) -> Result<Self, Contradiction> {
        let clauses = &problem.clauses;
        let occurrences = occurrences(clauses, problem.slots());
        let units = Units::find(problem, &occurrences)?;
        let mut pairs = vec![0u32; problem.slots()];
        problem.relational_variables().for_each(|var| pairs[var.index()] += 1);
        let orders = problem.relations.iter().filter(|it| it.kind != Kind::Equality);
        orders.flat_map(Relation::used_variables).for_each(|var| pairs[var.index()] += 2);
        let pairs = |lit: Lit| pairs[lit.var().index()];

        let mut live = live_clauses(clauses, &occurrences, &units);
        let free = |lit: Lit| pairs(lit) == 0 && units.value(lit).is_none();
        let blocked = Blocked::eliminate(clauses, &occurrences, &mut live, free);
        let is_live: Vec<bool> =
            occurrences.iter().map(|list| list.iter().any(|&clause| live[clause])).collect();
        let polarity_of = |Edge { lit, .. }| match units.value(lit) {
            Some(true) => Polarity::TRUE,
            Some(false) => Polarity::FALSE,
            // A variable of two pairs cannot follow the classes of either, so it must be exact.
            None if pairs(lit) > 1 => Polarity::BOTH,
            None => Polarity {
                needed_true: is_live[lit.index()],
                needed_false: is_live[(!lit).index()],
            },
        };
        let remnant = |relation: &Relation| {
            let polarity = relation
                .edges()
                .filter(|_| relation.kind == Kind::Equality)
                .map(polarity_of)
                .collect();
            let mut it = Remnant { polarity, edges: Vec::new(), side_clauses: Clauses::default() };
            it.contract(relation, &units);
            it
        };
        let mut remnants: Vec<_> = problem.relations.iter().map(remnant).collect();

        // The solver must be told a derived value, unless nothing would gain from the other one.
        let told = |lit: &&Lit| pairs(**lit) > 1 || !occurrences[(!**lit).index()].is_empty();
        let told: Vec<_> = units.derived.iter().filter(told).map(std::slice::from_ref).collect();
        let side_clauses = &mut remnants[0].side_clauses;
        *side_clauses = told.into_iter().chain(side_clauses.iter()).collect();
        Ok(Reduction { units, blocked, remnants })
    }

    pub fn plan(&self, problem: &Problem, options: &Options) -> Plan {
        Plan::new(self.remnants.len(), options, |at, options| {
            self.remnants[at].draft(&problem.relations[at], &self.units, options)
        })
    }

    /// Turns a model of the formula and the reduced clauses into a transitive model.
    pub fn repair(&self, problem: &Problem, values: &mut [bool]) {
        self.units.trail.iter().for_each(|lit| lit.set(values, true));
        for (remnant, relation) in self.remnants.iter().zip(&problem.relations) {
            if relation.kind == Kind::Equality {
                remnant.repair(relation, values);
            }
        }
        self.blocked.undo(&problem.clauses, values);
    }

    pub fn details(&self) -> [(&'static str, u64); 3] {
        [
            ("known_variables", self.units.trail.len() as u64),
            ("blocked_clauses", self.blocked.len() as u64),
            ("reduced_edges", self.remnants.iter().map(|it| it.edges.len() as u64).sum()),
        ]
    }
}

impl Remnant {
    /// Merges the known classes, and keeps one edge for each pair of them that can matter.
    fn contract(&mut self, relation: &Relation, units: &Units) {
        let all = || relation.edges().zip(self.polarity.iter().copied());
        let known = units.classes(relation);
        let reachable =
            Classes::of(relation.elements(), all().filter(|it| it.1.needed_true).map(|it| it.0));
        let value = |edge: Edge| units.value(edge.lit);
        // Where no path can be true, a false edge is always right.
        let mut edges: Vec<(Edge, Polarity)> = all()
            .filter(|&(edge, polarity)| {
                polarity.any() && value(edge) != Some(true) && reachable.join(edge)
            })
            .map(|(edge, polarity)| (known.contract(edge), polarity))
            .collect();
        edges.sort_by_key(|&(edge, _)| (edge.pair(), value(edge).is_none()));
        for parallel in edges.chunk_by(|a, b| a.0.pair() == b.0.pair()) {
            let (first, mut polarity) = parallel[0];
            let is_loop = first.ends[0] == first.ends[1];
            for &(edge, needed) in &parallel[usize::from(!is_loop)..] {
                if is_loop {
                    if needed.needed_false {
                        self.side_clauses.push(&[edge.lit]);
                    }
                } else if value(first).is_some() {
                    if needed.needed_true {
                        self.side_clauses.push(&[!edge.lit]);
                    }
                } else {
                    polarity = polarity.union(needed);
                    if needed.needed_true {
                        self.side_clauses.push(&[!edge.lit, first.lit]);
                    }
                    if needed.needed_false {
                        self.side_clauses.push(&[edge.lit, !first.lit]);
                    }
                }
            }
            self.edges.extend((!is_loop).then_some((first, polarity)));
        }
    }

    /// Plans the reduced graph. Polarity helps only triangles; the other methods, and a graph too
    /// large for triangles, gain from the smaller graph alone.
    fn draft(&self, relation: &Relation, units: &Units, options: &Options) -> Draft {
        if relation.kind != Kind::Equality {
            let arcs = relation
                .edges()
                .flat_map(|edge| directed::arcs(relation.kind, edge, Polarity::BOTH));
            return Draft::of_arcs(relation, arcs.collect(), self.side_clauses.clone(), options);
        }
        let elements = relation.elements();
        if matches!(options.method, Method::Auto | Method::Sparse) {
            let constant = |&(edge, polarity): &(Edge, Polarity)| {
                let lit = if units.value(edge.lit).is_some() { Lit::FALSE } else { edge.lit };
                (Edge { lit, ..edge }, polarity)
            };
            let edges: Vec<_> = self.edges.iter().map(constant).collect();
            let plan = Draft::polarised(elements, &edges, self.side_clauses.clone(), options);
            if let Some(plan) = plan
                .filter(|it| options.method == Method::Sparse || it.size.fits(options.max_clauses))
            {
                return plan;
            }
        }
        Draft::of_graph(
            elements,
            self.edges.iter().map(|it| it.0).collect(),
            self.side_clauses.clone(),
            options,
        )
    }

    fn repair(&self, relation: &Relation, values: &mut [bool]) {
        let relied_on = relation
            .edges()
            .zip(&self.polarity)
            .filter(|(edge, it)| it.needed_true && edge.lit.holds(values));
        let classes = Classes::of(relation.elements(), relied_on.map(|it| it.0));
        classes.reset(relation.edges(), values);
    }
}

/// Which clauses are neither true by the known values nor tautologies.
fn live_clauses(clauses: &Clauses, occurrences: &Occurrences, units: &Units) -> Vec<bool> {
    let mut last_seen_in = vec![0; occurrences.len()];
    let is_live = |(number, clause): (usize, &[Lit])| {
        clause.iter().all(|&lit| {
            last_seen_in[lit.index()] = number;
            units.value(lit) != Some(true) && last_seen_in[(!lit).index()] != number
        })
    };
    (1..).zip(clauses.iter()).map(is_live).collect()
}
