//! Relations with their fill edges, written as annotations or for Graphviz.

use std::io::{self, Write};

use petgraph::dot::Dot;
use petgraph::graph::{DiGraph, EdgeReference, Graph};
use petgraph::visit::EdgeRef;
use petgraph::{EdgeType, Undirected};

use crate::base::literal::Lit;
use crate::base::numbering::Numbering;
use crate::base::options::Kind;
use crate::formula::relation::{Edge, Relation};
use crate::read::input::AnnotationWriter;

pub(crate) struct Drawing<'a> {
    /// Each relation with its own edges and then its fill edges.
    graphs: Vec<(&'a Relation, Vec<Edge>)>,
}

impl<'a> Drawing<'a> {
    /// `fill` gives the fill edges of a relation by its place, in inside numbers.
    pub fn new(
        relations: &'a [Relation],
        fill: impl Fn(usize) -> Vec<Edge>,
        numbering: &Numbering,
    ) -> Self {
        let outside = |edge: Edge| Edge { lit: numbering.outside(edge.lit), ..edge };
        let edges = |(at, relation): (usize, &'a Relation)| {
            (relation, relation.edges().chain(fill(at)).map(outside).collect())
        };
        Drawing { graphs: relations.iter().enumerate().map(edges).collect() }
    }

    /// Writes one annotation for each edge, in a form that reads back as the same edge.
    pub fn write_map(&self, out: &mut impl Write) -> io::Result<()> {
        let used = self.graphs.iter().filter(|(_, edges)| !edges.is_empty());
        let writer = AnnotationWriter::new(
            used.clone().map(|(relation, _)| (&relation.name[..], relation.kind)),
        );
        for (at, (relation, edges)) in used.enumerate() {
            writer.declare(at, out)?;
            for &Edge { ends, lit } in edges {
                let pair = ends.map(|end| relation.name_of(end));
                writer.annotate(at, pair, lit, out)?;
            }
        }
        Ok(())
    }

    /// Writes one graph with each edge's literal as its label, the fill edges dashed, and an arrow on
    /// each edge of an order.
    pub fn write_dot(&self, out: &mut impl Write) -> io::Result<()> {
        let (mut graph, mut styles) = (DiGraph::default(), Vec::new());
        let has_arrows = self.graphs.iter().any(|(relation, _)| relation.kind != Kind::Equality);
        for (relation, edges) in &self.graphs {
            let base = graph.node_count() as u32;
            let prefix =
                if self.graphs.len() > 1 { format!("{}: ", relation.name) } else { "".into() };
            for element in 0..relation.elements() as u32 {
                // petgraph escapes quotes and backslashes; Graphviz also reads `&...;` in a label.
                graph.add_node(
                    format!("{prefix}{}", relation.element(element)).replace('&', "&amp;"),
                );
            }
            for (at, &Edge { ends: [a, b], lit }) in edges.iter().enumerate() {
                graph.add_edge((base + a).into(), (base + b).into(), lit);
                let line = if at < relation.edges().len() { "" } else { "style = dashed " };
                let is_plain = has_arrows && relation.kind == Kind::Equality;
                styles.push([line, if is_plain { "dir = none " } else { "" }]);
            }
        }
        if has_arrows {
            write_graph(&graph, &styles, out)
        } else {
            write_graph(&graph.into_edge_type::<Undirected>(), &styles, out)
        }
    }
}

fn write_graph<T: EdgeType>(
    graph: &Graph<String, Lit, T>,
    styles: &[[&str; 2]],
    out: &mut impl Write,
) -> io::Result<()> {
    let style = |_, edge: EdgeReference<'_, Lit>| styles[edge.id().index()].concat();
    write!(out, "{}", Dot::with_attr_getters(graph, &[], &style, &|_, _| String::new()))
}
