//! Lazy explanations from a proof forest (Nieuwenhuis and Oliveras): an implied edge gets its
//! reason, a short cycle through it, only when conflict analysis asks.
//!
//! The edges that merged classes form a forest. The path between two vertices of a tree never
//! changes as the tree grows, so all its edges were true when the two became equal. Other edges
//! that were true before the implied one then serve as shortcuts along it.

use super::Equality;
use crate::base::literal::Lit;
use crate::search::cdcl::trail::Trail;

/// How many edges of a path one shortcut may replace. It keeps long paths from being quadratic.
const MAX_SHORTCUT: usize = 16;

/// Why an edge has its value: either its ends are in one class, or the false edge `witness`
/// separates their classes.
#[derive(Clone, Copy, Default)]
pub(super) struct Cause {
    pub edge: u32,
    pub witness: Option<u32>,
}

pub(super) struct Forest {
    /// A root is its own parent.
    parent: Vec<u32>,
    path: Vec<u32>,
    descent: Vec<u32>,
    on_path: Vec<bool>,
}

impl Forest {
    pub fn new(vertices: usize) -> Self {
        Forest {
            parent: (0..vertices as u32).collect(),
            path: Vec::new(),
            descent: Vec::new(),
            on_path: vec![false; vertices],
        }
    }

    pub fn add_vertex(&mut self) {
        self.parent.push(self.parent.len() as u32);
        self.on_path.push(false);
    }

    /// Makes `from` the root of its tree, and hangs that below `to`.
    pub fn link(&mut self, mut from: u32, mut to: u32) {
        loop {
            let above = std::mem::replace(&mut self.parent[from as usize], to);
            if above == from {
                return;
            }
            (from, to) = (above, from);
        }
    }

    /// Removes an edge of the forest, whichever way it now points.
    pub fn cut(&mut self, [a, b]: [u32; 2]) {
        let child = if self.parent[a as usize] == b { a } else { b };
        self.parent[child as usize] = child;
    }

    /// The path between two vertices of the same tree.
    fn path(&mut self, from: u32, to: u32) -> &[u32] {
        self.path.clear();
        let mut at = from;
        while !std::mem::replace(&mut self.on_path[at as usize], true) {
            self.path.push(at);
            at = self.parent[at as usize];
        }
        let mut meeting = to;
        while !self.on_path[meeting as usize] {
            self.descent.push(meeting);
            meeting = self.parent[meeting as usize];
        }
        for &vertex in &self.path {
            self.on_path[vertex as usize] = false;
        }
        while self.path.pop_if(|last| *last != meeting).is_some() {}
        self.path.extend(self.descent.drain(..).rev());
        &self.path
    }
}

impl Equality {
    /// Pushes the negated literals of the rest of a cycle through an edge. The cycle uses only the
    /// trail before `limit`.
    pub(super) fn push_cycle(
        &mut self,
        cause: Cause,
        limit: u32,
        trail: &Trail,
        out: &mut Vec<Lit>,
    ) {
        let [a, b] = self.edges[cause.edge as usize].ends;
        let Some(witness) = cause.witness else {
            return self.push_path(a, b, limit, trail, out);
        };
        let witness = self.edges[witness as usize];
        let [mut x, mut y] = witness.ends;
        if self.class[x as usize] != self.class[a as usize] {
            (x, y) = (y, x);
        }
        out.push(witness.lit);
        self.push_path(a, x, limit, trail, out);
        self.push_path(b, y, limit, trail, out);
    }

    fn push_path(&mut self, from: u32, to: u32, limit: u32, trail: &Trail, out: &mut Vec<Lit>) {
        let true_edge = |a: u32, b: u32| {
            Some(self.edges[self.direct.get(a, b)? as usize].lit)
                .filter(|&lit| trail.is_true(lit) && trail.of(lit.var()).position < limit)
        };
        if from == to {
            return;
        }
        if let Some(lit) = true_edge(from, to) {
            return out.push(!lit);
        }
        let mut path = self.forest.path(from, to);
        while path.len() > 1 {
            let mut reach = (1..path.len().min(MAX_SHORTCUT + 1)).rev();
            let (step, lit) = reach
                .find_map(|step| Some((step, true_edge(path[0], path[step])?)))
                .expect("an edge of the forest is true");
            out.push(!lit);
            path = &path[step..];
        }
    }
}
