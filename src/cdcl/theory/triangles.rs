//! Transitivity of a total order that has a literal for every pair, on an adjacency matrix of bits.
//!
//! When `a < b` becomes true, whatever is after `b` is after `a`, and whatever is before `a` is
//! before `b`. That is what unit propagation on the two clauses of each triangle would imply, with
//! the same reasons, but it looks at 64 triangles at once and stores none. A topological order is
//! weak here: it finds the cycles, but implies few of the pairs that follow, and the search then
//! decides them the wrong way.
//!
//! Invariant: a pair's bits are set if its literal has been seen on the trail, or was implied here.

use super::interface::Theory;
use crate::cdcl::trail::{Conflict, Reason, Source, Trail};
use crate::lists::Growing;
use crate::literal::{Lit, Var};

/// The literal of each pair of some elements. That of `(b, a)` is the negation of that of `(a, b)`.
#[derive(Clone, Default)]
pub(crate) struct Square {
    pub size: usize,
    pub lits: Vec<Lit>,
}

impl Square {
    #[inline]
    pub fn get(&self, a: u32, b: u32) -> Lit {
        self.lits[a as usize * self.size + b as usize]
    }
}

/// Which elements a row has: those after its own, or those before it.
const AFTER: usize = 0;
const BEFORE: usize = 1;

struct Order {
    square: Square,
    /// The words of a row.
    width: usize,
    rows: [Vec<u64>; 2],
}

impl Order {
    #[inline]
    fn set(&mut self, [a, b]: [u32; 2], is_true: bool) {
        for (side, row, column) in [(AFTER, a, b), (BEFORE, b, a)] {
            let word = &mut self.rows[side][row as usize * self.width + column as usize / 64];
            *word = *word & !(1 << (column % 64)) | u64::from(is_true) << (column % 64);
        }
    }
}

/// Says that the first end comes before the second, in one of the orders.
#[derive(Clone, Copy)]
struct Pair {
    order: u32,
    ends: [u32; 2],
}

#[derive(Default)]
pub(in crate::cdcl) struct Triangles {
    orders: Vec<Order>,
    /// By literal.
    pairs_of: Growing<Pair>,
    /// The pairs that have bits, each with a position on the trail of the level that has it.
    taken: Vec<(Pair, u32)>,
    /// By variable: the two true literals that implied it.
    cause: Vec<[Lit; 2]>,
    /// How much of the trail has been seen.
    seen: usize,
    pub steps: u64,
    pub propagations: u64,
    pub conflicts: u64,
}

impl Triangles {
    /// The literals have variables below `slots`.
    pub fn new(squares: Vec<Square>, slots: usize) -> Self {
        if squares.is_empty() {
            return Triangles::default();
        }
        let pairs = (0..).zip(&squares).flat_map(|(order, square)| {
            let size = square.size as u32;
            let all = (0..size)
                .flat_map(move |a| (0..size).filter(move |&b| a != b).map(move |b| [a, b]));
            all.map(move |ends| (square.get(ends[0], ends[1]).index(), Pair { order, ends }))
        });
        let order = |square: Square| {
            let width = square.size.div_ceil(64);
            Order { rows: [(); 2].map(|()| vec![0; width * square.size]), width, square }
        };
        Triangles {
            pairs_of: Growing::group(2 * slots, pairs),
            orders: squares.into_iter().map(order).collect(),
            cause: vec![[Lit::TRUE; 2]; slots],
            ..Triangles::default()
        }
    }

    /// Whatever is after the second end is after the first, and the same the other way round.
    #[inline]
    fn take_in(&mut self, pair: Pair, lit: Lit, trail: &mut Trail) -> Result<(), Conflict> {
        let (order, [a, b]) = (&mut self.orders[pair.order as usize], pair.ends);
        order.set(pair.ends, true);
        self.taken.push((pair, self.seen as u32));
        self.steps += 1 + order.width as u64 / 4;
        for (side, near, far) in [(AFTER, b, a), (BEFORE, a, b)] {
            for word in 0..order.width {
                let [has, lacks] =
                    [near, far].map(|row| order.rows[side][row as usize * order.width + word]);
                let mut new = has & !lacks;
                while new != 0 {
                    let third = 64 * word as u32 + new.trailing_zeros();
                    new &= new - 1;
                    let along = |from| if side == AFTER { [from, third] } else { [third, from] };
                    let [given, implied] =
                        [near, far].map(along).map(|[x, y]| order.square.get(x, y));
                    if trail.is_false(implied) {
                        self.conflicts += 1;
                        return Err(Conflict { lits: vec![!lit, !given, implied] });
                    }
                    if !trail.is_true(implied) {
                        self.propagations += 1;
                        self.cause[implied.var().index()] = [lit, given];
                        trail.assign(implied, Reason::Theory(Source::Triangles));
                    }
                    order.set(along(far), true);
                    self.taken.push((Pair { ends: along(far), ..pair }, self.seen as u32));
                }
            }
        }
        Ok(())
    }
}

impl Theory for Triangles {
    fn propagate(&mut self, trail: &mut Trail) -> Result<(), Conflict> {
        let length = trail.lits.len();
        while !self.orders.is_empty() && self.seen < length && trail.lits.len() == length {
            let lit = trail.lits[self.seen];
            for at in self.pairs_of.range(lit.index()) {
                self.take_in(self.pairs_of.items()[at], lit, trail)?;
            }
            self.seen += 1;
        }
        Ok(())
    }

    fn explain(&mut self, var: Var, _: &Trail, out: &mut Vec<Lit>) {
        out.extend(self.cause[var.index()].map(|lit| !lit));
    }

    fn backtrack(&mut self, length: usize) {
        self.seen = self.seen.min(length);
        while let Some((pair, _)) = self.taken.pop_if(|(_, position)| *position as usize >= length)
        {
            self.orders[pair.order as usize].set(pair.ends, false);
        }
    }
}
