//! The lines in which clasp takes a graph that must be acyclic.
//!
//! ```text
//! c graph NODES
//! c arc LITERAL FROM TO
//! c endgraph
//! ```

use super::Annotator;
use super::atom::{Atom, Style};
use super::catalogue::Declared;
use super::spelling::Spelled;
use crate::base::error::{Error, Result, quoted};
use crate::base::numbering::natural;
use crate::base::options::Kind;
use crate::read::input::clasp::literal;
use crate::read::input::text::words;

pub(super) const NAME: &[u8] = b"graph";

/// The graph that is open.
#[derive(Clone, Copy)]
pub(super) struct OpenGraph {
    entry: usize,
    nodes: u64,
    line: u64,
}

/// Whether a comment is plainly an arc, in or out of a graph.
pub(super) fn is_arc(comment: &[u8]) -> bool {
    let mut words = words(comment);
    words.next() == Some(b"arc") && words.next().and_then(literal).is_some()
}

/// Whether a comment is `graph NODES`.
pub(super) fn is_start(comment: &[u8]) -> bool {
    let mut words = words(comment);
    words.next() == Some(NAME) && words.next().and_then(natural).is_some() && words.next().is_none()
}

impl Annotator<'_> {
    /// Whether the file has had a `c graph` line, which shows that it was written for clasp.
    pub fn has_graph(&self) -> bool {
        self.catalogue.is_relation(NAME)
    }

    pub(super) fn warn_of_stray_arc(&mut self, comment: &[u8], line: u64) {
        self.warnings.warn(line, || {
            format!(
                "{} is ignored: put it between `c graph NODES` and `c endgraph`",
                quoted(comment)
            )
        });
    }

    /// Processes a comment if it is one of clasp's graph lines, and returns whether it was.
    pub(super) fn graph_line(&mut self, comment: &[u8], line: u64) -> Result<bool> {
        if !matches!(comment[1..].trim_ascii_start(), [b'a' | b'g' | b'n', ..] | [b'e', b'n', ..]) {
            return Ok(false);
        }
        let mut words = words(&comment[1..]);
        let fields = [(); 5].map(|()| words.next().unwrap_or_default());
        match (fields, self.graph) {
            ([NAME, nodes, ..], _) if is_start(&comment[1..]) => {
                let entry =
                    self.catalogue.enter(NAME, Some(Kind::Acyclic), Declared::Line(line))?;
                self.graph = natural(nodes).map(|nodes| OpenGraph { entry, nodes, line });
            }
            (_, Some(graph)) if self.catalogue.entries[graph.entry].kind.is_none() => {}
            ([b"node" | b"acyc", ..], Some(_)) => {}
            ([b"endgraph", ..], Some(_)) => {
                self.graph = None;
                return Ok(true);
            }
            ([b"arc", lit, from, to, rest], Some(graph)) if lit.iter().any(u8::is_ascii_digit) => {
                let arc = literal(lit).zip(natural(from).zip(natural(to)));
                let Some(((positive, variable), ends)) = arc.filter(|_| natural(rest).is_none())
                else {
                    let message = format!("{} is not `c arc LITERAL FROM TO`", quoted(comment));
                    return Err(Error::input(line, message, "give a literal and two nodes"));
                };
                self.check_arc(graph, ends.0.max(ends.1), line)?;
                let atom =
                    Atom { relation: graph.entry, pair: [from, to], positive, style: Style::Plain };
                self.count_bytes(comment, line)?;
                self.take(&Spelled::new(atom, variable), line, true)?;
            }
            (_, None) if is_arc(&comment[1..]) => self.warn_of_stray_arc(comment, line),
            _ => return Ok(false),
        }
        Ok(self.graph.is_some_and(|graph| self.catalogue.entries[graph.entry].kind.is_some()))
    }

    fn check_arc(&mut self, graph: OpenGraph, node: u64, line: u64) -> Result<()> {
        // clasp lets the nodes count from 0 or from 1.
        if node > graph.nodes {
            let message =
                format!("node {node} is above the {} of line {}", graph.nodes, graph.line);
            return Err(Error::input(line, message, "declare more nodes"));
        }
        if *self.first_graph.get_or_insert(graph.line) != graph.line {
            let hint = "join the two, or give each a name with `c relation acyclic NAME`";
            return Err(Error::input(graph.line, "a second `c graph`", hint));
        }
        Ok(())
    }
}
