//! The relation with its fill edges, written as annotations or for Graphviz.

use std::io::{self, Write};

use petgraph::dot::Dot;
use petgraph::graph::EdgeReference;
use petgraph::visit::EdgeRef;

use super::{Edge, Element, Relation};
use crate::literal::Lit;

impl Relation {
    /// Writes one annotation for each edge, in a form that reads back as the same edge.
    pub(crate) fn write_map(&self, fill: &[Edge], out: &mut impl Write) -> io::Result<()> {
        for Edge { ends, lit } in self.edges().chain(fill.iter().copied()) {
            let [a, b] = ends.map(|end| self.names.name(end as usize));
            // Bare, a name's own brackets or a final colon could be read as the annotation's.
            let bare = [a, b]
                .iter()
                .all(|name| name.iter().all(|&c| c == b'_' || !c.is_ascii_punctuation()));
            let (open, close) = if bare { ("", "") } else { ("<", ">") };
            write!(out, "c e_{open}")?;
            [a, b",", b].iter().try_for_each(|part| out.write_all(part))?;
            writeln!(out, "{close} {lit}")?;
        }
        Ok(())
    }

    /// Writes the graph with each edge's literal as its label, and the fill edges dashed.
    pub(crate) fn write_dot(&self, fill: &[Edge], out: &mut impl Write) -> io::Result<()> {
        // petgraph escapes quotes and backslashes; Graphviz also reads `&...;` in a label.
        let label = |element: Element, _: &()| self.name(element).replace('&', "&amp;");
        let mut graph = self.graph.map(label, |_, &lit| lit);
        for &Edge { ends: [a, b], lit } in fill {
            graph.add_edge(a.into(), b.into(), lit);
        }
        let style = |_, edge: EdgeReference<'_, Lit>| {
            let is_fill = edge.id().index() >= self.graph.edge_count();
            String::from(if is_fill { "style = dashed " } else { "" })
        };
        write!(out, "{}", Dot::with_attr_getters(&graph, &[], &style, &|_, _| String::new()))
    }
}
