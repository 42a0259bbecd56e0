//! A directed graph whose arcs have literals, and the arcs that a theory has taken in as true.

use crate::base::lists::Growing;
use crate::base::literal::Lit;
use crate::formula::relation::Edge;
use crate::formula::relation::walk::{Step, Walk};
use crate::search::cdcl::trail::Trail;

/// The two directions of a walk. They also index the tables of arcs by tail and by head.
pub(super) const FORWARD: usize = 0;
pub(super) const BACKWARD: usize = 1;

#[derive(Default)]
pub(super) struct Arcs {
    pub all: Vec<Edge>,
    /// By literal: its arcs.
    pub of_literal: Growing<u32>,
    /// All arcs with their literals, listed by tail and by head.
    pub possible: [Growing<(Step, Lit)>; 2],
    /// The true arcs, listed in the same way, the newest last.
    pub present: [Vec<Vec<Step>>; 2],
    /// The true arcs, each with the trail position of its literal.
    pub taken: Vec<(u32, u32)>,
    pub walks: [Walk; 2],
}

impl Arcs {
    /// The graph has no loops, and its literals have variables below `slots`.
    pub fn new(vertices: usize, all: Vec<Edge>, slots: usize) -> Self {
        let numbered = (0..).zip(&all);
        let by_end = |end: usize| {
            let steps = numbered.clone().map(|(arc, edge)| {
                (edge.ends[end] as usize, (Step { to: edge.ends[1 - end], arc }, edge.lit))
            });
            Growing::group(vertices, steps)
        };
        let by_literal = numbered.clone().map(|(arc, edge)| (edge.lit.index(), arc));
        Arcs {
            of_literal: Growing::group(2 * slots, by_literal),
            possible: [by_end(FORWARD), by_end(BACKWARD)],
            present: [vec![Vec::new(); vertices], vec![Vec::new(); vertices]],
            taken: Vec::new(),
            walks: [Walk::new(vertices), Walk::new(vertices)],
            all,
        }
    }

    pub fn vertices(&self) -> usize {
        self.present[FORWARD].len()
    }

    pub fn add_vertex(&mut self) {
        for lists in &mut self.present {
            lists.push(Vec::new());
        }
        self.walks.iter_mut().for_each(Walk::add_vertex);
    }

    /// Adds an arc that is no loop, and returns its number.
    pub fn add(&mut self, edge @ Edge { ends, lit }: Edge) -> u32 {
        let arc = self.all.len() as u32;
        self.all.push(edge);
        self.of_literal.push(lit.index(), arc);
        for end in [FORWARD, BACKWARD] {
            self.possible[end].push(ends[end] as usize, (Step { to: ends[1 - end], arc }, lit));
        }
        arc
    }

    /// Makes an arc present. Its literal is at `position` on the trail.
    #[inline]
    pub fn take(&mut self, arc: u32, position: usize) {
        let ends = self.all[arc as usize].ends;
        for end in [FORWARD, BACKWARD] {
            self.present[end][ends[end] as usize].push(Step { to: ends[1 - end], arc });
        }
        self.taken.push((arc, position as u32));
    }

    /// Removes the arcs of all but the first `length` literals of the trail.
    pub fn backtrack(&mut self, length: usize) {
        while let Some((arc, _)) = self.taken.pop_if(|(_, position)| *position as usize >= length) {
            let ends = self.all[arc as usize].ends;
            for end in [FORWARD, BACKWARD] {
                self.present[end][ends[end] as usize].pop();
            }
        }
    }

    /// The arcs that were looked at, for the search's budgets.
    pub fn take_steps(&mut self) -> u64 {
        self.walks.iter_mut().map(|walk| std::mem::take(&mut walk.steps)).sum()
    }

    /// Searches from both `ends` for a shortest path of present arcs, and pushes their negated
    /// literals. The path uses only the trail before `limit`, and only vertices that are `allowed`.
    /// Returns whether there is one.
    pub fn push_path(
        &mut self,
        ends: [u32; 2],
        limit: u32,
        allowed: impl Fn(u32) -> bool,
        trail: &Trail,
        out: &mut Vec<Lit>,
    ) -> bool {
        let is_usable = |step: Step| {
            allowed(step.to) && trail.of(self.all[step.arc as usize].lit.var()).position < limit
        };
        for direction in [FORWARD, BACKWARD] {
            self.walks[direction].start([ends[direction]]);
        }
        let (mut meeting, mut direction) = ((ends[0] == ends[1]).then_some(ends[0]), FORWARD);
        while meeting.is_none() {
            let known = self.walks[direction].reached.len();
            if !self.walks[direction].advance(&self.present[direction], is_usable) {
                return false;
            }
            let mut new = self.walks[direction].reached[known..].iter().copied();
            meeting = new.find(|&vertex| self.walks[1 - direction].has(vertex));
            direction = 1 - direction;
        }
        for direction in [FORWARD, BACKWARD] {
            let mut at = meeting.expect("the walks have met");
            while at != ends[direction] {
                let arc = self.all[self.walks[direction].arc_to(at) as usize];
                out.push(!arc.lit);
                at = arc.ends[direction];
            }
        }
        true
    }
}
