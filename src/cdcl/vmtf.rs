//! Variable move-to-front (Ryan; Biere and Fröhlich): the variables are in a queue, those of each
//! conflict move to its front, and the free one nearest the front is decided next.
//!
//! A cursor saves looking at the assigned ones again and again. There are two: one for the variables that
//! have moved lately, and one for the rest. With only one, each conflict would send it back to the front,
//! and a problem of many easy parts would take quadratic time.
//!
//! Invariant: in its own stretch of the queue, every variable in front of a cursor has a value.

use super::trail::Trail;
use crate::literal::Var;

/// Variable 0 ends the queue.
const END: Var = Var(0);
const RECENT: usize = 0;
const OLDER: usize = 1;

#[derive(Clone, Copy)]
struct Link {
    ahead: Var,
    behind: Var,
}

#[derive(Default)]
pub(super) struct Vmtf {
    links: Vec<Link>,
    /// When each variable last moved to the front; it falls along the queue.
    stamps: Vec<u64>,
    clock: u64,
    front: Var,
    /// The recent variables have stamps above this.
    boundary: u64,
    cursors: [Var; 2],
}

impl Vmtf {
    pub fn add_variable(&mut self, var: Var) {
        self.links.push(Link { ahead: END, behind: END });
        self.stamps.push(0);
        self.push_front(var);
        self.cursors[RECENT] = var;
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
            for cursor in self.cursors.iter_mut().filter(|cursor| **cursor == var) {
                *cursor = behind;
            }
            self.links[ahead.index()].behind = behind;
            self.links[behind.index()].ahead = ahead;
            self.push_front(var);
        }
    }

    #[inline]
    pub fn unassigned(&mut self, var: Var) {
        let stamp = self.stamps[var.index()];
        let cursor = &mut self.cursors[if stamp > self.boundary { RECENT } else { OLDER }];
        if stamp > self.stamps[cursor.index()] {
            *cursor = var;
        }
    }

    /// How lately each variable has moved, from 0 to 1.
    pub fn recency(&self) -> impl Iterator<Item = (Var, f64)> {
        (0..).map(Var).zip(self.stamps.iter().map(|&stamp| stamp as f64 / self.clock as f64))
    }

    /// The free variable nearest the front.
    pub fn best(&mut self, trail: &Trail) -> Option<Var> {
        let [recent, older] = &mut self.cursors;
        while *recent != END && self.stamps[recent.index()] > self.boundary {
            if trail.is_free(*recent) {
                // So that the next conflict starts a new stretch, this one takes the place of an empty one.
                if *older != END {
                    return Some(*recent);
                }
                *older = *recent;
                break;
            }
            *recent = self.links[recent.index()].behind;
        }
        (*recent, self.boundary) = (END, self.clock);
        while *older != END && !trail.is_free(*older) {
            *older = self.links[older.index()].behind;
        }
        (*older != END).then_some(*older)
    }
}
