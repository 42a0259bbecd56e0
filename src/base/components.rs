//! The strongly connected components of a directed graph, by Tarjan's algorithm.
//!
//! petgraph's versions either recurse, which overflows the stack on a long path, or need a copy of
//! the graph as linked lists. Neither can be stopped.

use std::ops::Range;

use crate::base::lists::Lists;
use crate::base::outcome::{Halt, Stop};

const UNSEEN: u32 = 0;
/// It is above every depth-first number, so a finished vertex lowers no other's link.
const FINISHED: u32 = u32::MAX;

/// A vertex on the path of the depth-first search.
struct Visit {
    vertex: usize,
    number: u32,
    /// The arcs that have not been followed yet.
    arcs: Range<usize>,
}

/// The component of each vertex. They are numbered in the order of their lowest vertices.
///
/// `arcs` has a list for each vertex, and `head` gives the vertex that an arc leads to.
pub(crate) fn strong_components<T: Copy>(
    arcs: &Lists<T>,
    head: impl Fn(T) -> usize,
    stop: &Stop<'_>,
) -> Result<Vec<u32>, Halt> {
    // By vertex: the lowest depth-first number that it is known to reach.
    let mut low_link = vec![UNSEEN; arcs.len()];
    let mut lowest_member = vec![0; arcs.len()];
    let (mut path, mut unfinished) = (Vec::<Visit>::new(), Vec::new());
    let mut visited = 0;
    for root in 0..arcs.len() {
        let mut next = (low_link[root] == UNSEEN).then_some(root);
        loop {
            stop.step()?;
            if let Some(vertex) = next.take() {
                visited += 1;
                low_link[vertex] = visited;
                unfinished.push(vertex);
                path.push(Visit { vertex, number: visited, arcs: arcs.range(vertex) });
            }
            let Some(visit) = path.last_mut() else { break };
            let vertex = visit.vertex;
            if visit.arcs.is_empty() {
                if low_link[vertex] == visit.number {
                    let start = unfinished.iter().rposition(|&member| member == vertex);
                    let members = unfinished.drain(start.expect("it is unfinished")..);
                    let lowest = members.as_slice().iter().copied().fold(vertex, usize::min);
                    for member in members {
                        (low_link[member], lowest_member[member]) = (FINISHED, lowest as u32);
                    }
                }
                path.pop();
                continue;
            }
            // An arc to a new vertex is looked at again when the search returns from there.
            let successor = head(arcs.items()[visit.arcs.start]);
            if low_link[successor] == UNSEEN {
                next = Some(successor);
            } else {
                low_link[vertex] = low_link[vertex].min(low_link[successor]);
                visit.arcs.start += 1;
            }
        }
    }
    Ok(without_gaps(lowest_member))
}

/// Turns the lowest member of each vertex's component into a number from 0 on.
fn without_gaps(mut labels: Vec<u32>) -> Vec<u32> {
    let mut count = 0;
    for vertex in 0..labels.len() {
        let lowest = labels[vertex] as usize;
        if lowest == vertex {
            labels[vertex] = count;
            count += 1;
        } else {
            labels[vertex] = labels[lowest];
        }
    }
    labels
}

#[test]
fn the_components_are_those_of_petgraph() {
    let mut rng = fastrand::Rng::with_seed(1);
    for vertices in (1..30).cycle().take(1000) {
        let arcs: Vec<(usize, usize)> = (0..rng.usize(..3 * vertices))
            .map(|_| (rng.usize(..vertices), rng.usize(..vertices)))
            .collect();
        let lists = Lists::group(vertices, arcs.iter().copied());
        let component =
            crate::base::outcome::without_stop(|stop| strong_components(&lists, |head| head, stop));

        let mut graph = petgraph::graph::DiGraph::<(), (), usize>::default();
        graph.extend_with_edges(arcs.iter().chain(&[(vertices - 1, vertices - 1)]));
        let mut expected = petgraph::algo::kosaraju_scc(&graph);
        expected.sort_by_key(|members| members.iter().min().copied());
        for (number, members) in (0..).zip(expected) {
            assert!(members.iter().all(|member| component[member.index()] == number), "{arcs:?}");
        }
    }
}
