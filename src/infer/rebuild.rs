//! Rebuilds a chordal graph from nothing but its triangles, each a triple of edge numbers.
//!
//! The graph grows from one triangle, a vertex at a time. That is a guess, and [`rebuild`] accepts
//! it only after proving that the graph is chordal and that these are exactly its triangles.

use crate::elimination::{self, Graph};
use crate::lists::Lists;
use crate::options::Order;

/// The number of vertices and the ends of each edge. The triangles must be distinct, and
/// connected through shared edges.
pub(super) fn rebuild(edges: usize, triangles: &[[u32; 3]]) -> Option<(usize, Vec<[u32; 2]>)> {
    let corners = triangles
        .iter()
        .flat_map(|&[a, b, c]| [(a as usize, [b, c]), (b as usize, [a, c]), (c as usize, [a, b])]);
    let mut growth = Growth {
        others: Lists::group(edges, corners),
        ends: vec![None; edges],
        base: vec![None; edges],
        vertices: 2,
        anchored: Vec::new(),
        loose: Vec::new(),
    };
    growth.place(0, [0, 1])?;
    while let Some((edge, old)) = growth.anchored.pop().or_else(|| growth.loose.pop()) {
        if growth.ends[edge as usize].is_none() {
            growth.vertices += 1;
            growth.place(edge, [old, growth.vertices - 1])?;
        }
    }
    let ends: Vec<[u32; 2]> = growth.ends.into_iter().collect::<Option<_>>()?;
    let vertices = growth.vertices as usize;
    is_proved(vertices, &ends, triangles).then_some((vertices, ends))
}

struct Growth {
    /// For each edge, the other two edges of each of its triangles.
    others: Lists<[u32; 2]>,
    ends: Vec<Option<[u32; 2]>>,
    /// For an edge without ends, a placed edge with which it shares a triangle.
    base: Vec<Option<[u32; 2]>>,
    vertices: u32,
    /// Edges to a new vertex, with their old end. Two triangles fix that end of an anchored edge.
    anchored: Vec<(u32, u32)>,
    /// Here either end of the base would do, provided that nothing is anchored: the base then
    /// separates the new vertex from the rest, and mirroring that side changes no triangle.
    loose: Vec<(u32, u32)>,
}

impl Growth {
    /// Places an edge, and every edge that completes a triangle as a result.
    fn place(&mut self, edge: u32, ends: [u32; 2]) -> Option<()> {
        self.ends[edge as usize] = Some(ends);
        let (mut placed, mut next) = (vec![(edge, ends)], 0);
        while let Some(&(edge, ends)) = placed.get(next) {
            next += 1;
            for &[a, b] in &self.others[edge as usize] {
                let (known, third) = match (self.ends[a as usize], self.ends[b as usize]) {
                    (Some(known), None) => (known, b),
                    (None, Some(known)) => (known, a),
                    _ => continue,
                };
                let closing = closing(ends, known)?;
                self.ends[third as usize] = Some(closing);
                placed.push((third, closing));
            }
        }
        for (edge, ends) in placed {
            for &[a, b] in self.others[edge as usize]
                .iter()
                .filter(|others| self.ends[others[0] as usize].is_none())
            {
                self.loose.push((a, ends[0]));
                for side in [a, b] {
                    if let Some(other) = self.base[side as usize].replace(ends) {
                        self.anchored.push((side, shared(ends, other)?));
                    }
                }
            }
        }
        Some(())
    }
}

/// The one vertex that two edges share.
fn shared(a: [u32; 2], b: [u32; 2]) -> Option<u32> {
    match a.map(|end| b.contains(&end)) {
        [true, false] => Some(a[0]),
        [false, true] => Some(a[1]),
        _ => None,
    }
}

/// The edge that makes a triangle of two, the lower end first.
fn closing(a: [u32; 2], b: [u32; 2]) -> Option<[u32; 2]> {
    let corner = shared(a, b)?;
    let [x, y] = [a, b].map(|[first, second]| first ^ second ^ corner);
    Some([x.min(y), x.max(y)])
}

fn is_proved(vertices: usize, ends: &[[u32; 2]], triangles: &[[u32; 3]]) -> bool {
    let mut sorted = ends.to_vec();
    sorted.sort_unstable();
    let is_simple = sorted.windows(2).all(|pair| pair[0] != pair[1]);
    let is_triangle = |triangle: &[u32; 3]| {
        let [a, b, c] = triangle.map(|edge| ends[edge as usize]);
        closing(a, b) == Some(c)
    };
    is_simple && triangles.iter().all(is_triangle) && {
        // Least fill finds an order without fill whenever there is one.
        let count = triangles.len() as u64;
        let order =
            elimination::greedy(&Graph::new(vertices, ends.iter().copied()), Order::MinFill, count);
        !order.cut_short && order.fill == 0 && order.triangles == count
    }
}
