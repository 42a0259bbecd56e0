//! A breadth-first walk along the true arcs, or against them.

/// A true arc, as seen from one of its ends.
#[derive(Clone, Copy)]
pub(crate) struct Step {
    pub to: u32,
    pub arc: u32,
}

/// The last walk that reached a vertex, and the arc that it came by.
#[derive(Clone, Copy, Default)]
struct Visit {
    walk: u32,
    arc: u32,
}

#[derive(Default)]
pub(crate) struct Walk {
    /// The vertices that were reached, nearest first.
    pub reached: Vec<u32>,
    /// How many of those have had their arcs followed.
    next: usize,
    /// By vertex.
    visits: Vec<Visit>,
    /// Counts the walks, so that starting one need not clear `visits`.
    number: u32,
    /// The arcs that all walks have looked at.
    pub steps: u64,
}

impl Walk {
    pub fn new(vertices: usize) -> Self {
        Walk { visits: vec![Visit::default(); vertices], ..Walk::default() }
    }

    pub fn add_vertex(&mut self) {
        self.visits.push(Visit::default());
    }

    pub fn start(&mut self, vertices: impl IntoIterator<Item = u32>) {
        if self.number == u32::MAX {
            self.visits.fill(Visit::default());
            self.number = 0;
        }
        (self.number, self.next) = (self.number + 1, 0);
        self.reached.clear();
        for vertex in vertices {
            if !self.has(vertex) {
                self.reached.push(vertex);
                self.visits[vertex as usize].walk = self.number;
            }
        }
    }

    /// The vertex whose arcs are followed next.
    pub fn peek(&self) -> Option<u32> {
        self.reached.get(self.next).copied()
    }

    #[inline]
    pub fn has(&self, vertex: u32) -> bool {
        self.visits[vertex as usize].walk == self.number
    }

    pub fn arc_to(&self, vertex: u32) -> u32 {
        self.visits[vertex as usize].arc
    }

    /// Follows the `allowed` arcs of the next vertex. Returns false if no vertex is left.
    #[inline]
    pub fn advance(&mut self, arcs: &[Vec<Step>], allowed: impl Fn(Step) -> bool) -> bool {
        let Some(&vertex) = self.reached.get(self.next) else { return false };
        self.next += 1;
        self.steps += 1 + arcs[vertex as usize].len() as u64;
        for &step in &arcs[vertex as usize] {
            if !self.has(step.to) && allowed(step) {
                self.visits[step.to as usize] = Visit { walk: self.number, arc: step.arc };
                self.reached.push(step.to);
            }
        }
        true
    }
}
