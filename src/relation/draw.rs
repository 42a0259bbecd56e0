//! Relations with their fill edges, written as annotations or for Graphviz.

use std::io::{self, Write};

use petgraph::dot::Dot;
use petgraph::graph::{EdgeReference, UnGraph};

use super::{Edge, Relation};
use crate::input::write_annotation;
use crate::literal::Lit;
use crate::options::Kind;

/// Each relation with its own edges and then its fill edges.
pub(crate) struct Drawing<'a>(pub Vec<(&'a Relation, Vec<Edge>)>);

impl Drawing<'_> {
    /// Writes one annotation for each edge, in a form that reads back as the same edge.
    pub fn write_map(&self, out: &mut impl Write) -> io::Result<()> {
        for (relation @ Relation { name, kind, .. }, edges) in &self.0 {
            if (&name[..], *kind) != ("e", Kind::Equality) {
                writeln!(out, "c relation {kind} {name}")?;
            }
            for &Edge { ends, lit } in edges {
                let pair = ends.map(|end| relation.names.name(end as usize));
                write_annotation(name, pair, lit, self.0.len() > 1, out)?;
            }
        }
        Ok(())
    }

    /// Writes one graph with each edge's literal as its label, and the fill edges dashed.
    pub fn write_dot(&self, out: &mut impl Write) -> io::Result<()> {
        let (mut graph, mut styles) = (UnGraph::default(), Vec::new());
        for (relation, edges) in &self.0 {
            let base = graph.node_count() as u32;
            let prefix = if self.0.len() > 1 { format!("{}: ", relation.name) } else { "".into() };
            for element in 0..relation.elements() as u32 {
                // petgraph escapes quotes and backslashes; Graphviz also reads `&...;` in a label.
                graph.add_node(
                    format!("{prefix}{}", relation.element(element)).replace('&', "&amp;"),
                );
            }
            for (at, &Edge { ends: [a, b], lit }) in edges.iter().enumerate() {
                graph.add_edge((base + a).into(), (base + b).into(), lit);
                styles.push(if at < relation.edges().len() { "" } else { "style = dashed " });
            }
        }
        let style = |_, edge: EdgeReference<'_, Lit>| {
            styles[petgraph::visit::EdgeRef::id(&edge).index()].to_owned()
        };
        write!(out, "{}", Dot::with_attr_getters(&graph, &[], &style, &|_, _| String::new()))
    }
}
