//! Elements, their graph, the literal on each edge, and whether an assignment respects them.
//!
//! A [`Relation`] keeps the annotations as they were given, loops and parallel edges included.
//! The encodings work on the simple graph that [`simplify`] makes of it.

mod classes;
mod joint;
mod meaning;
pub(crate) mod names;
mod paths;
mod ranking;
mod square;
pub(crate) mod walk;

use std::fmt::Display;

use petgraph::graph::UnGraph;

pub(crate) use classes::{Classes, GrowingClasses};
pub(crate) use joint::Joint;
pub(crate) use meaning::Universe;
pub(crate) use paths::{Paths, positions};
pub(crate) use ranking::Ranking;
pub(crate) use square::Square;

use crate::base::error::{Error, ErrorKind, Result, printable};
use crate::base::lists::Lists;
use crate::base::literal::{Clauses, Lit, Var};
use crate::base::options::Kind;
use names::Names;

/// An edge whose `lit` says that the first end is related to the second. The ends are vertices of
/// whichever graph has the edge: the elements of a relation, or the vertices of a block. Some
/// graphs use another label in place of a literal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Edge<L = Lit> {
    pub ends: [u32; 2],
    pub lit: L,
}

impl<L> Edge<L> {
    /// The ends, the lower first.
    pub fn pair(self) -> [u32; 2] {
        let [a, b] = self.ends;
        [a.min(b), a.max(b)]
    }
}

impl Edge {
    /// The *strict* arcs that the edge stands for in a relation of this kind. These are the arcs
    /// that must form no cycle.
    pub fn strict_arcs(self, kind: Kind) -> impl Iterator<Item = Edge> + Clone {
        let Edge { ends: [a, b], lit } = self;
        let (forth, back) = match kind {
            Kind::Equality | Kind::Preorder => (false, false),
            Kind::WeakOrder => (false, true),
            // A false self-loop does not imply the reverse arc.
            Kind::TotalOrder => (true, a != b),
            Kind::PartialOrder | Kind::Acyclic => (true, false),
        };
        let arcs = [forth.then_some(self), back.then_some(Edge { ends: [b, a], lit: !lit })];
        arcs.into_iter().flatten().filter(|arc| arc.lit != Lit::FALSE)
    }
}

/// A set of elements, with a literal for some pairs of them.
///
/// ```
/// use transpre::{Encoding, Kind, Lit, Options, Relation};
///
/// let mut before = Relation::named("before", Kind::TotalOrder);
/// for (variable, (a, b)) in (1..).zip([("a", "b"), ("b", "c"), ("c", "a")]) {
///     before.relate(a, b, Lit::from_dimacs(variable).unwrap());
/// }
/// // Neither way round may the triangle be a cycle.
/// assert_eq!(Encoding::new(&before, 3, &Options::default())?.size().clauses, 2);
/// # Ok::<(), transpre::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Relation {
    pub(crate) name: String,
    pub(crate) kind: Kind,
    /// The elements, numbered from 0 by first appearance.
    names: Names,
    graph: UnGraph<(), Lit>,
}

impl Default for Relation {
    fn default() -> Self {
        Relation::named("e", Kind::Equality)
    }
}

impl Relation {
    /// The equality `e`, without elements.
    pub fn new() -> Self {
        Relation::default()
    }

    /// A relation without elements. Its name appears in statistics, models and messages.
    pub fn named(name: impl Into<String>, kind: Kind) -> Self {
        Relation { name: name.into(), kind, names: Names::default(), graph: UnGraph::default() }
    }

    /// A relation with room for this many `edges`.
    pub(crate) fn with_elements(name: String, kind: Kind, names: Names, edges: usize) -> Self {
        Relation { name, kind, graph: UnGraph::with_capacity(names.len(), edges), names }
    }

    /// Declares that `lit` is the literal of `(a, b)`, whose meaning the [`Kind`] gives. Elements
    /// are identified by their text, as in an annotation.
    pub fn relate(&mut self, a: impl Display, b: impl Display, lit: Lit) {
        let ends = [a.to_string(), b.to_string()].map(|name| self.names.intern(name.as_bytes()));
        self.add(Edge { ends, lit });
    }

    /// Adds an element. If its name is taken, a number is appended.
    pub(crate) fn add_element(&mut self, mut name: String) -> u32 {
        while self.names.find(name.as_bytes()).is_some() {
            name += &format!("@{}", self.names.len());
        }
        self.graph.add_node(());
        self.names.intern(name.as_bytes())
    }

    pub(crate) fn add(&mut self, Edge { ends: [a, b], lit }: Edge) {
        while self.graph.node_count() < self.names.len() {
            self.graph.add_node(());
        }
        self.graph.add_edge(a.into(), b.into(), lit);
    }

    /// A relation over the same elements, with these edges.
    pub(crate) fn with_edges(&self, edges: Vec<Edge>) -> Relation {
        let (name, names) = (self.name.clone(), self.names.clone());
        let mut relation = Relation::with_elements(name, self.kind, names, edges.len());
        for _ in 0..self.elements() {
            relation.graph.add_node(());
        }
        for edge in edges {
            relation.add(edge);
        }
        relation
    }

    /// A relation like this one, with only these edges and their elements.
    pub(crate) fn subset(&self, edges: Vec<Edge>) -> Relation {
        let mut subset = Relation::named(&self.name, self.kind);
        for edge in edges {
            let ends = edge.ends.map(|end| subset.names.intern(self.name_of(end)));
            subset.add(Edge { ends, ..edge });
        }
        subset
    }

    /// Adds a graph over `count` new elements, named by the first integers that are free.
    pub(crate) fn append(&mut self, count: usize, edges: &[Edge]) {
        let base = self.names.len();
        let mut label = base;
        while self.names.len() < base + count {
            label += 1;
            self.names.intern(label.to_string().as_bytes());
        }
        while self.graph.node_count() < self.names.len() {
            self.graph.add_node(());
        }
        for edge in edges {
            self.add(Edge { ends: edge.ends.map(|end| end + base as u32), lit: edge.lit });
        }
    }

    /// The bytes that adding one more pair would allocate.
    pub(crate) fn next_growth(&self) -> usize {
        let (_, capacity) = self.graph.capacity();
        if self.graph.edge_count() == capacity { size_of_val(self.graph.raw_edges()) } else { 0 }
    }

    pub(crate) fn elements(&self) -> usize {
        self.graph.node_count()
    }

    /// The number of the element with this text.
    pub(crate) fn find(&self, element: impl Display) -> Option<u32> {
        self.names.find(element.to_string().as_bytes())
    }

    pub(crate) fn name_of(&self, element: u32) -> &[u8] {
        self.names.name(element as usize)
    }

    /// An element's name, as text.
    pub(crate) fn element(&self, element: u32) -> String {
        printable(self.name_of(element))
    }

    pub(crate) fn edges(&self) -> impl ExactSizeIterator<Item = Edge> + Clone {
        self.edges_after(0)
    }

    /// The edges that were added after the first `count`.
    pub(crate) fn edges_after(&self, count: usize) -> impl ExactSizeIterator<Item = Edge> + Clone {
        self.graph.raw_edges()[count..].iter().map(|edge| {
            let ends = [edge.source(), edge.target()].map(|end| end.index() as u32);
            Edge { ends, lit: edge.weight }
        })
    }

    pub(crate) fn lits_mut(&mut self) -> impl Iterator<Item = &mut Lit> {
        self.graph.edge_weights_mut()
    }

    pub(crate) fn check_within(&self, variables: u32) -> Result<()> {
        check_within(self.used_variables().map(|var| var.0.into()), variables)
    }

    /// The variable of each edge that is not a constant.
    pub(crate) fn used_variables(&self) -> impl Iterator<Item = Var> {
        self.edges().filter(|edge| !edge.lit.is_constant()).map(|edge| edge.lit.var())
    }

    /// The number of distinct pairs of two elements that have a literal.
    pub(crate) fn pairs(&self) -> u64 {
        let is_unordered = self.kind.has_one_variable_per_pair();
        let pair = |edge: Edge| if is_unordered { edge.pair() } else { edge.ends };
        let pairs = self.edges().map(pair).filter(|[a, b]| a != b);
        let by_first = Lists::group(self.elements(), pairs.map(|[a, b]| (a as usize, b)));
        // For each element, the last first element that it was seen with.
        let (mut seen_with, mut count) = (vec![u32::MAX; self.elements()], 0);
        for (first, seconds) in (0..).zip(by_first.iter()) {
            for &second in seconds {
                count += u64::from(seen_with[second as usize] != first);
                seen_with[second as usize] = first;
            }
        }
        count
    }

    /// The number of distinct relational variables.
    pub(crate) fn variables(&self) -> usize {
        let mut variables: Vec<_> = self.used_variables().collect();
        variables.sort();
        variables.chunk_by(Var::eq).count()
    }
}

/// Finds or adds the relation of this kind that is called `name`. If another kind has that name,
/// underscores are appended.
pub(crate) fn home_of<'a>(
    kind: Kind,
    name: &str,
    relations: &'a mut Vec<Relation>,
) -> &'a mut Relation {
    match relations.iter().position(|relation| relation.name == name) {
        Some(at) if relations[at].kind == kind => &mut relations[at],
        Some(_) => home_of(kind, &format!("_{name}"), relations),
        None => {
            relations.push(Relation::named(name, kind));
            relations.last_mut().expect("it was just added")
        }
    }
}

/// Refuses a problem built in code whose variables would collide with new ones.
pub(crate) fn check_within(mut used: impl Iterator<Item = u64>, variables: u32) -> Result<()> {
    used.find(|&variable| variable == 0 || variable > variables.into()).map_or(Ok(()), |variable| {
        let message = format!("variable {variable} is not among the {variables} of the formula");
        Err(Error::new(ErrorKind::Input, message, "give the formula's true number of variables"))
    })
}

/// Returns one edge for each pair of distinct elements, and clauses that replace the other edges: a
/// self-loop is true, and parallel edges are equivalent.
pub(crate) fn simplify(
    vertices: usize,
    edges: impl Iterator<Item = Edge> + Clone,
) -> (Vec<Edge>, Clauses) {
    let by_lower = edges.map(|edge| (edge.pair()[0] as usize, (edge.pair()[1], edge.lit)));
    let by_lower = Lists::group(vertices, by_lower);
    let (mut simple, mut clauses) =
        (Vec::with_capacity(by_lower.items().len()), Clauses::default());
    let mut row = Vec::new();
    for (a, uppers) in (0..).zip(by_lower.iter()) {
        uppers.clone_into(&mut row);
        row.sort_unstable();
        row.dedup();
        for parallel in row.chunk_by(|(one, _), (other, _)| one == other) {
            let (b, lit) = parallel[0];
            if a == b {
                for &(_, lit) in parallel {
                    clauses.push(&[lit]);
                }
                continue;
            }
            simple.push(Edge { ends: [a, b], lit });
            for &(_, other) in &parallel[1..] {
                clauses.push(&[!lit, other]);
                clauses.push(&[lit, !other]);
            }
        }
    }
    (simple, clauses)
}
