//! Adds variables, clauses and graphs, before a search or between two. Each of these returns to
//! level 0 first.

use super::Search;
use super::arena::Info;
use super::theory::Theories;
use super::theory::acyclicity::Acyclicity;
use super::theory::equality::Equality;
use super::theory::shortcuts::Shortcuts;
use super::theory::subtour::Subtours;
use super::theory::triangles::Triangles;
use super::trail::Reason;
use crate::base::literal::{Lit, Var, normalise_clause};
use crate::encode::elimination::Block;
use crate::formula::relation::{Edge, Square};

/// What an edge is to the theories. Equalities have vertices of their own, and all others share
/// theirs.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Role {
    Equality,
    /// No cycle of true arcs may have a strict one.
    StrictArc,
    WeakArc,
    /// It is true if a path of true pairs joins its ends.
    Pair,
}

/// The graphs of all theories.
#[derive(Default)]
pub(crate) struct Graphs {
    /// A simple graph.
    pub equalities: Block,
    /// A directed graph without self-loops, and the role of each of its edges.
    pub arcs: Block,
    pub roles: Vec<Role>,
    pub squares: Vec<Square>,
    /// For each vertex, the literals of a clause that gives it a successor; see [`Subtours`]. A
    /// literal of that clause that is not an arc is a self-loop here.
    pub supports: Block,
}

impl Search {
    pub fn new() -> Self {
        let mut search = Search { facts_logged: 1, ..Search::default() };
        search.add_variable();
        search.trail.assign(Lit::TRUE, Reason::None);
        search
    }

    pub fn add_variable(&mut self) -> Var {
        let var = Var(self.watches.len() as u32 / 2);
        self.watches.extend([Vec::new(), Vec::new()]);
        self.short.add_variable();
        self.trail.add_variable();
        self.analysis.marks.push(Default::default());
        self.decider.add_variable(var);
        var
    }

    /// Leaves `clause` empty, so that the caller can fill it again without an allocation.
    pub fn add_clause(&mut self, clause: &mut Vec<Lit>) {
        self.return_to_root();
        for lit in clause.iter() {
            if self.eliminated.is_gone(lit.var()) {
                self.freeze(lit.var());
            }
        }
        let may_be_false = normalise_clause(clause);
        self.eliminated.literals += clause.len() as u64;
        self.is_full |= self.arena.is_full();
        if may_be_false && !clause.iter().any(|&lit| self.trail.is_true(lit)) && !self.is_full {
            clause.retain(|&lit| !self.trail.is_false(lit));
            match clause[..] {
                [] => self.is_refuted = true,
                [fact] => self.trail.assign(fact, Reason::None),
                _ => drop(self.attach(clause, Info::default())),
            }
        }
        clause.clear();
    }

    /// Protects a variable from elimination, and restores it if it was eliminated.
    pub(super) fn freeze(&mut self, var: Var) {
        let Some((back, clauses)) = self.eliminated.freeze(var) else { return };
        for var in back {
            self.trail.set_eliminated(var, false);
            self.decider.restore(var);
        }
        for clause in clauses.iter() {
            self.add_clause(&mut clause.to_vec());
        }
    }

    /// Makes `lit` the value that its variable gets when it is next decided.
    pub fn prefer(&mut self, lit: Lit) {
        self.return_to_root();
        self.decider.prefer(lit);
    }

    /// Like `prefer`, but also overrides the target phase, the theories' advice and any hard phase.
    pub fn insist(&mut self, lit: Lit) {
        self.return_to_root();
        self.freeze(lit.var());
        self.decider.insist(lit);
        self.hard_phases.set(lit.var(), None);
        self.theories.acyclicity.withhold_advice(lit.var());
        self.theories.shortcuts.withhold_advice(lit.var());
    }

    /// Replaces the theories. All clauses learned from the old graphs must also hold for the new
    /// ones.
    pub fn set_graphs(&mut self, graphs: Graphs) {
        let Graphs { equalities, arcs, roles, squares, supports } = graphs;
        self.return_to_root();
        for graph in [&equalities, &arcs, &supports] {
            for edge in &graph.edges {
                self.freeze(edge.lit.var());
            }
        }
        for lit in squares.iter().flat_map(|square| &square.lits) {
            self.freeze(lit.var());
        }
        // A theory skips the literals that it implied itself, but the new theories must see every
        // fact.
        self.trail.forget_reasons();
        // The triangles take their literals from unit propagation.
        if !squares.is_empty() {
            self.propagated = 0;
        }
        let (is_eager, slots) = (self.eager_edges(), self.watches.len() / 2);
        let (vertices, mut ranked, mut pairs) = (arcs.vertices.len(), Vec::new(), Vec::new());
        for (edge, role) in arcs.edges.into_iter().zip(roles) {
            match role {
                Role::Pair => pairs.push(edge),
                _ => ranked.push((edge, role == Role::WeakArc)),
            }
        }
        self.theories = Theories {
            equality: Equality::new(equalities.vertices.len(), equalities.edges, slots, is_eager),
            acyclicity: Acyclicity::new(vertices, ranked, slots),
            shortcuts: Shortcuts::new(vertices, pairs, slots),
            triangles: Triangles::new(&squares, slots),
            subtours: Subtours::new(supports, slots),
            earlier: self.theories.counts(),
        };
    }

    /// Adds a vertex for edges of this `role`.
    pub fn add_vertex(&mut self, role: Role) -> u32 {
        match role {
            Role::Equality => self.theories.equality.add_vertex(),
            _ => self.theories.acyclicity.add_vertex(),
        }
    }

    /// Adds an edge, and returns whether it went into the graph. A self-loop, or a parallel edge of
    /// the equality, becomes clauses instead. Of the others, only a strict arc may be a self-loop.
    pub fn add_edge(&mut self, role: Role, edge @ Edge { ends: [a, b], lit }: Edge) -> bool {
        self.return_to_root();
        self.freeze(lit.var());
        if a == b {
            self.add_clause(&mut vec![if role == Role::Equality { lit } else { !lit }]);
        } else if role == Role::Pair {
            self.theories.shortcuts.add(edge);
        } else if role != Role::Equality {
            self.theories.acyclicity.add(edge, role == Role::WeakArc, &self.trail);
        } else if let Some(known) = self.theories.equality.add(edge, &self.trail) {
            self.equate(lit, known);
            return false;
        }
        a != b
    }

    /// Adds an edge of the equality that gets its value as soon as the others imply one.
    pub fn add_eager_equality(&mut self, edge: Edge) {
        if self.add_edge(Role::Equality, edge) {
            self.theories.equality.make_last_eager();
        }
    }

    pub fn equate(&mut self, a: Lit, b: Lit) {
        self.add_clause(&mut vec![!a, b]);
        self.add_clause(&mut vec![a, !b]);
    }

    /// Runs one of the techniques now, which a small problem would never get to.
    #[cfg(any(test, fuzzing))]
    pub fn hasten(&mut self, technique: usize, variables: &[Var]) {
        self.assume(Vec::new());
        let stop = crate::base::outcome::Stop::after(None, &());
        if self.consequences().is_some() {
            match technique % 6 {
                0 => self.eliminate(&stop),
                1 => self.substitute(&stop),
                2 => {
                    self.add_triangles(1000);
                    self.choose_eager_edges();
                }
                3 => self.acts_deep = true,
                4 => self.simplify(&stop),
                _ => self.try_lucky(variables, &stop),
            }
        }
    }
}
