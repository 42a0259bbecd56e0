//! Variables in a queue, where those of each conflict move to the front.
//!
//! Invariant: every variable in front of the cursor has a value. Variable 0 ends the queue.

use super::trail::Trail;
use crate::literal::Var;

const END: Var = Var(0);

#[derive(Clone, Copy)]
struct Link {
    ahead: Var,
    behind: Var,
}

pub(super) struct Vmtf {
    links: Vec<Link>,
    /// When each variable last moved to the front; it falls along the queue.
    stamps: Vec<u64>,
    clock: u64,
    front: Var,
    cursor: Var,
}

impl Default for Vmtf {
    fn default() -> Self {
        Vmtf { links: Vec::new(), stamps: Vec::new(), clock: 0, front: END, cursor: END }
    }
}

impl Vmtf {
    pub fn add_variable(&mut self, var: Var) {
        self.links.push(Link { ahead: END, behind: END });
        self.stamps.push(0);
        self.push_front(var);
        self.cursor = var;
    }

    fn push_front(&mut self, var: Var) {
        self.links[self.front.index()].ahead = var;
        self.links[var.index()] = Link { ahead: END, behind: self.front };
        self.clock += 1;
        self.stamps[var.index()] = self.clock;
        self.front = var;
    }

    /// Moves assigned variables to the front, keeping their order.
    pub fn bump(&mut self, vars: &mut [Var]) {
        vars.sort_unstable_by_key(|var| self.stamps[var.index()]);
        for &var in vars.iter() {
            let Link { ahead, behind } = self.links[var.index()];
            if var == self.front {
                continue;
            }
            if var == self.cursor {
                self.cursor = behind;
            }
            self.links[ahead.index()].behind = behind;
            self.links[behind.index()].ahead = ahead;
            self.push_front(var);
        }
    }

    #[inline]
    pub fn freed(&mut self, var: Var) {
        if self.stamps[var.index()] > self.stamps[self.cursor.index()] {
            self.cursor = var;
        }
    }

    /// How lately each variable has moved, from 0 to 1.
    pub fn recency(&self) -> impl Iterator<Item = (Var, f64)> {
        (0..).map(Var).zip(self.stamps.iter().map(|&stamp| stamp as f64 / self.clock as f64))
    }

    /// The free variable nearest the front.
    pub fn best(&mut self, trail: &Trail) -> Option<Var> {
        while self.cursor != END && !trail.is_free(self.cursor) {
            self.cursor = self.links[self.cursor.index()].behind;
        }
        (self.cursor != END).then_some(self.cursor)
    }
}
