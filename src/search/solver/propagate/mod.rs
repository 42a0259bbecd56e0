//! Finds what follows from assumptions without a search: by unit propagation on the caller's
//! clauses, and along the paths of true pairs.
//!
//! The main search cannot answer that. It eliminates variables, learns facts that then seem to need
//! no assumption, and implies only the pairs that are worth it. So this module has a second
//! [`Search`] that only propagates. It holds the caller's clauses unchanged, and every pair of
//! every equality. [`Orders`] handles the other kinds.

mod false_pairs;
mod orders;

use super::Solver;
use crate::base::error::Result;
use crate::base::literal::{Lit, Var};
use crate::base::options::Kind;
use crate::formula::relation::{Edge, Relation};
use crate::search::backend::{Backend, Encoded, NewVariables, Variables};
use crate::search::cdcl::{Role, Search};
use orders::Orders;

pub(super) struct Propagator {
    search: Search,
    variables: Variables,
    /// The orders without ties, and the orders with ties.
    orders: [Orders; 2],
    /// How many of the caller's clauses and at-most constraints have been loaded.
    loaded_clauses: usize,
    loaded_at_mosts: usize,
    /// The facts that the orders have seen.
    seen_facts: usize,
    relations: Vec<Loaded>,
    /// The places of the relations that have grown, perhaps with repeats.
    pub grown: Vec<usize>,
}

/// How much of a relation has been loaded.
#[derive(Default)]
struct Loaded {
    edges: usize,
    /// By element.
    vertices: Vec<u32>,
}

impl Solver {
    /// The literals that the `assumptions` imply without a search, including the assumptions
    /// themselves. Literals that are implied even without assumptions are left out. `None` if there
    /// is a conflict.
    ///
    /// It gives all that follows by unit propagation on the clauses, and along paths of true pairs.
    /// That depends on the clauses and the pairs alone, not on earlier calls.
    ///
    /// # Errors
    ///
    /// The same as for [`Solver::add_clause`].
    pub fn propagate(&mut self, assumptions: &[Lit]) -> Result<Option<Vec<Lit>>> {
        self.backend.declare(assumptions.iter().map(|lit| lit.var()))?;
        let mut propagator = self
            .propagator
            .take()
            .unwrap_or_else(|| Propagator::new(self.backend.callers_relations().collect()));
        propagator.load(&self.backend);
        let implied = propagator.close(assumptions);
        self.propagator = Some(propagator);
        Ok(implied)
    }
}

impl Propagator {
    fn new(relations: Vec<usize>) -> Box<Self> {
        Box::new(Propagator {
            search: Search::new(),
            variables: Variables::new(),
            orders: [false, true].map(Orders::new),
            loaded_clauses: 0,
            loaded_at_mosts: 0,
            seen_facts: 0,
            relations: Vec::new(),
            grown: relations,
        })
    }

    fn import(&mut self, lits: &[Lit]) -> Vec<Lit> {
        lits.iter().map(|&lit| self.variables.import(lit, &mut self.search)).collect()
    }

    fn load(&mut self, backend: &Backend) {
        for number in self.loaded_clauses..backend.clauses().len() {
            let mut clause = self.import(&backend.clauses()[number]);
            self.search.add_clause(&mut clause);
        }
        self.loaded_clauses = backend.clauses().len();
        self.load_at_mosts(backend);
        self.relations.resize_with(backend.relations().len(), Loaded::default);
        for place in std::mem::take(&mut self.grown) {
            self.load_pairs(place, backend.relation(place));
        }
    }

    fn load_at_mosts(&mut self, backend: &Backend) {
        let mut encoded = Encoded::after(backend.variables());
        for at_most in &backend.at_mosts()[self.loaded_at_mosts..] {
            encoded.add(at_most);
        }
        self.loaded_at_mosts = backend.at_mosts().len();
        let mut outputs = NewVariables::after(backend.variables());
        for clause in encoded.clauses.iter() {
            let import = |&lit: &Lit| outputs.import(lit, &mut self.variables, &mut self.search);
            let mut clause = clause.iter().map(import).collect();
            self.search.add_clause(&mut clause);
        }
    }

    fn load_pairs(&mut self, place: usize, relation: &Relation) {
        let Propagator { search, variables, orders, relations, .. } = self;
        let Loaded { edges, vertices } = &mut relations[place];
        let kind = relation.kind;
        let orders = &mut orders[usize::from(kind.allows_ties())];
        vertices.resize_with(relation.elements(), || match kind {
            Kind::Equality => search.add_vertex(Role::Equality),
            _ => orders.add_vertex(kind.has_shortcuts()),
        });
        for Edge { ends, lit } in relation.edges_after(*edges) {
            let ([a, b], lit) =
                (ends.map(|end| vertices[end as usize]), variables.import(lit, search));
            let edge = Edge { ends: [a, b], lit };
            if kind == Kind::Equality {
                search.add_eager_equality(edge);
            } else if a == b {
                search.add_clause(&mut vec![if kind.allows_ties() { lit } else { !lit }]);
            } else {
                orders.add_arc(edge);
                if kind == Kind::TotalOrder {
                    orders.add_arc(Edge { ends: [b, a], lit: !lit });
                } else if kind == Kind::WeakOrder {
                    // A weak order is a preorder in which at least one direction of every pair is
                    // true.
                    let opposite = variables.hidden(Var(0), search).positive();
                    search.add_clause(&mut vec![lit, opposite]);
                    orders.add_arc(Edge { ends: [b, a], lit: opposite });
                }
            }
        }
        *edges = relation.edges().len();
    }

    /// The consequences of the assumptions that are not facts, in the caller's variables.
    fn close(&mut self, assumptions: &[Lit]) -> Option<Vec<Lit>> {
        self.close_facts()?;
        let facts = self.orders.each_ref().map(Orders::known_arcs);
        let consequences = self.close_assumptions(assumptions);
        for (orders, facts) in self.orders.iter_mut().zip(facts) {
            orders.backtrack(facts);
        }
        consequences
    }

    fn close_assumptions(&mut self, assumptions: &[Lit]) -> Option<Vec<Lit>> {
        let assumptions = self.import(assumptions);
        self.search.assume(assumptions);
        let mut seen = self.seen_facts;
        loop {
            let implied = self.follow_paths(&mut seen)?;
            if implied.is_empty() {
                let consequences = &self.search.assigned()[self.seen_facts..];
                return Some(self.variables.export_visible(consequences).collect());
            }
            self.search.assume_more(implied);
        }
    }

    fn close_facts(&mut self) -> Option<()> {
        self.search.assume(Vec::new());
        let mut seen = self.seen_facts;
        loop {
            let Some(implied) = self.follow_paths(&mut seen) else {
                self.search.add_clause(&mut Vec::new());
                return None;
            };
            self.seen_facts = seen;
            if implied.is_empty() {
                return Some(());
            }
            for fact in implied {
                self.search.add_clause(&mut vec![fact]);
            }
        }
    }

    /// Propagates, and returns what the orders imply from the literals that they have not `seen`
    /// yet.
    fn follow_paths(&mut self, seen: &mut usize) -> Option<Vec<Lit>> {
        self.search.consequences()?;
        let assigned = self.search.assigned();
        let new = &assigned[std::mem::replace(seen, assigned.len())..];
        let mut implied = Vec::new();
        for orders in &mut self.orders {
            implied.extend(orders.implied(new, &|lit| self.search.is_true(lit))?);
        }
        Some(implied)
    }
}
