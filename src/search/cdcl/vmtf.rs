//! Variable move-to-front (Ryan; Biere and Fröhlich): the variables are in a queue, those of each
//! conflict move to its front, and the free variable nearest the front is decided next.
//!
//! A cursor avoids scanning the assigned variables again and again. There are two cursors: one for
//! the variables that have moved recently, and one for the rest. A single cursor would return to
//! the front at each conflict, and a problem of many easy parts would take quadratic time.
//!
//! Invariant: within its own stretch of the queue, every variable in front of a cursor is assigned.

use super::trail::Trail;
use crate::base::literal::Var;

/// Variable 0 ends the queue.
const END: Var = Var(0);
const RECENT: usize = 0;
const OLDER: usize = 1;

#[derive(Clone, Copy)]
struct QueueLink {
    ahead: Var,
    behind: Var,
}

#[derive(Default)]
pub(super) struct Vmtf {
    links: Vec<QueueLink>,
    /// By variable: a time stamp that falls from the front of the queue to [`END`]. Moving to the
    /// front gives a new highest stamp, and moving to the back a new lowest one.
    stamps: Vec<i64>,
    clock: i64,
    /// The stamp that the newest variable got when it was added. A higher stamp comes from a
    /// conflict.
    last_added: i64,
    front: Var,
    back: Var,
    /// The recent variables have stamps above this.
    boundary: i64,
    cursors: [Var; 2],
}

impl Vmtf {
    pub fn add_variable(&mut self, var: Var) {
        self.links.push(QueueLink { ahead: END, behind: END });
        self.stamps.push(0);
        self.push_front(var);
        self.last_added = self.clock;
        self.cursors[RECENT] = var;
    }

    fn push_front(&mut self, var: Var) {
        self.links[self.front.index()].ahead = var;
        self.links[var.index()] = QueueLink { ahead: END, behind: self.front };
        self.clock += 1;
        self.stamps[var.index()] = self.clock;
        self.front = var;
        if self.back == END {
            self.back = var;
        }
    }

    /// Takes an assigned variable out of the queue.
    fn unlink(&mut self, var: Var) {
        let QueueLink { ahead, behind } = self.links[var.index()];
        for cursor in self.cursors.iter_mut().filter(|cursor| **cursor == var) {
            *cursor = behind;
        }
        self.links[ahead.index()].behind = behind;
        self.links[behind.index()].ahead = ahead;
        if var == self.front {
            self.front = behind;
        }
        if var == self.back {
            self.back = ahead;
        }
    }

    /// Moves an assigned variable to the back, unless a conflict has moved it to the front.
    pub fn postpone(&mut self, var: Var) {
        if var == self.back || self.stamps[var.index()] > self.last_added {
            return;
        }
        self.unlink(var);
        self.links[self.back.index()].behind = var;
        self.links[var.index()] = QueueLink { ahead: self.back, behind: END };
        // The variable takes the stamp of the end, which gets a lower one.
        self.stamps[var.index()] = self.stamps[END.index()];
        self.stamps[END.index()] -= 1;
        self.back = var;
    }

    /// Moves assigned variables to the front, keeping their order.
    pub fn bump(&mut self, vars: &mut [Var]) {
        vars.sort_unstable_by_key(|var| self.stamps[var.index()]);
        for &var in vars.iter() {
            if var != self.front {
                self.unlink(var);
                self.push_front(var);
            }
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
        (0..).map(Var).zip(self.stamps.iter().map(|&stamp| stamp.max(0) as f64 / self.clock as f64))
    }

    /// The free variable nearest the front.
    pub fn best(&mut self, trail: &Trail) -> Option<Var> {
        while self.cursors[RECENT] != END
            && self.stamps[self.cursors[RECENT].index()] > self.boundary
        {
            let recent = self.cursors[RECENT];
            if trail.is_free(recent) {
                // If the older stretch is used up, this stretch replaces it, so that the next
                // conflict starts a new one.
                if self.cursors[OLDER] != END {
                    return Some(recent);
                }
                self.cursors[OLDER] = recent;
                break;
            }
            self.pass(RECENT, trail);
        }
        (self.cursors[RECENT], self.boundary) = (END, self.clock);
        while self.cursors[OLDER] != END && !trail.is_free(self.cursors[OLDER]) {
            self.pass(OLDER, trail);
        }
        Some(self.cursors[OLDER]).filter(|&older| older != END)
    }

    /// Moves a cursor past an assigned variable. A fact leaves the queue, or every call would pass it again.
    #[inline]
    fn pass(&mut self, cursor: usize, trail: &Trail) {
        let var = self.cursors[cursor];
        self.cursors[cursor] = self.links[var.index()].behind;
        if trail.is_fact(var) {
            self.unlink(var);
        }
    }
}

#[test]
fn the_best_variable_is_the_first_free_one_of_a_plain_list() {
    let mut rng = fastrand::Rng::with_seed(6);
    for count in (2..12).cycle().take(200) {
        let (mut vmtf, mut trail) = (Vmtf::default(), Trail::default());
        for var in (0..count).map(Var) {
            vmtf.add_variable(var);
            trail.add_variable();
        }
        let (mut list, mut bumped): (Vec<Var>, _) =
            ((1..count).rev().map(Var).collect(), Vec::new());
        for _ in 0..100 {
            let best = vmtf.best(&trail);
            assert_eq!(best, list.iter().copied().find(|&var| trail.is_free(var)));
            if let Some(var) = best {
                trail.decide(var.positive());
            }
            let var = trail.lits[rng.usize(..trail.lits.len())].var();
            match rng.u8(..20) {
                0 if list[0] != var => {
                    vmtf.bump(&mut [var]);
                    bumped.push(var);
                    list.sort_by_key(|&other| other != var);
                }
                1..8 => {
                    vmtf.postpone(var);
                    list.sort_by_key(|&other| other == var && !bumped.contains(&var));
                }
                _ => {}
            }
            if rng.u8(..3) == 0 {
                trail.backtrack(rng.u32(..trail.level()), |lit| vmtf.unassigned(lit.var()));
            }
        }
    }
}
