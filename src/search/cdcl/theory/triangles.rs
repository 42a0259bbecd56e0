//! Transitivity of an order that has a literal for every pair, on an adjacency matrix of bits.
//!
//! When `a < b` becomes true, everything after `b` is after `a`, and everything before `a` is
//! before `b`. Unit propagation on the two clauses of each triangle would imply the same, with the
//! same reasons. But this theory handles 64 triangles at once, and stores none. A topological order
//! would be weak here: it finds the cycles but implies few pairs, and the search then decides the
//! others wrongly.
//!
//! In a partial order or with ties, a false `(a, b)` is not the same as the pair `(b, a)`. So false
//! pairs have their own *layer* of bits, in which each is an arc from `b` to `a`. A path of a true
//! and a false arc implies a false one.
//!
//! Invariant: a pair's bits are set if its literal has been processed, or was implied here.

use super::interface::Theory;
use crate::base::lists::Growing;
use crate::base::literal::{Lit, Var};
use crate::formula::relation::Square;
use crate::search::cdcl::trail::{Conflict, Reason, TheoryKind, Trail};

/// The two sides of an element's row: the elements after it, and those before it.
const AFTER: usize = 0;
const BEFORE: usize = 1;

/// The layers. A path of two arcs implies an arc in the layer that is the sum of their layers.
const TRUE_PAIRS: usize = 0;
const FALSE_PAIRS: usize = 1;

struct Matrix {
    square: Square,
    /// The words of a row.
    width: usize,
    /// By layer, and then by side.
    rows: Vec<[Vec<u64>; 2]>,
}

impl Matrix {
    #[inline]
    fn set(&mut self, layer: usize, [a, b]: [u32; 2], is_true: bool) {
        for (side, row, column) in [(AFTER, a, b), (BEFORE, b, a)] {
            let word =
                &mut self.rows[layer][side][row as usize * self.width + column as usize / 64];
            *word = *word & !(1 << (column % 64)) | u64::from(is_true) << (column % 64);
        }
    }
}

fn layers(square: &Square) -> usize {
    1 + usize::from(square.kind.has_shortcuts())
}

/// The literal of an arc in a layer.
#[inline]
fn literal(square: &Square, layer: usize, [a, b]: [u32; 2]) -> Lit {
    if layer == FALSE_PAIRS { !square.get(b, a) } else { square.get(a, b) }
}

/// An arc in one layer of one of the orders.
#[derive(Clone, Copy)]
struct Pair {
    order: u32,
    layer: u8,
    ends: [u32; 2],
}

#[derive(Default)]
pub(in crate::search::cdcl) struct Triangles {
    orders: Vec<Matrix>,
    /// By literal.
    pairs_of: Growing<Pair>,
    /// The pairs whose bits are set, each with a trail position on the level that set them.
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
            (0..layers(square)).flat_map(move |layer| {
                let pair = move |ends| Pair { order, layer: layer as u8, ends };
                all.clone().map(move |ends| (literal(square, layer, ends).index(), pair(ends)))
            })
        });
        let order = |square: Square| {
            let width = square.size.div_ceil(64);
            let sides = [(); 2].map(|()| vec![0; width * square.size]);
            Matrix { rows: vec![sides; layers(&square)], width, square }
        };
        Triangles {
            pairs_of: Growing::group(2 * slots, pairs),
            orders: squares.into_iter().map(order).collect(),
            cause: vec![[Lit::TRUE; 2]; slots],
            ..Triangles::default()
        }
    }

    pub fn is_empty(&self) -> bool {
        self.orders.is_empty()
    }

    #[inline]
    fn take_in(&mut self, pair: Pair, lit: Lit, trail: &mut Trail) -> Result<(), Conflict> {
        let order = &mut self.orders[pair.order as usize];
        order.set(pair.layer.into(), pair.ends, true);
        self.taken.push((pair, self.seen as u32));
        let has_false_pairs = order.rows.len() > FALSE_PAIRS;
        self.join(pair, lit, TRUE_PAIRS, trail)?;
        if has_false_pairs && usize::from(pair.layer) == TRUE_PAIRS {
            self.join(pair, lit, FALSE_PAIRS, trail)?;
        }
        Ok(())
    }

    /// Implies that everything after the arc's head is after its tail, and that everything before
    /// its tail is before its head.
    #[inline]
    fn join(
        &mut self,
        pair: Pair,
        lit: Lit,
        layer: usize,
        trail: &mut Trail,
    ) -> Result<(), Conflict> {
        let (order, [a, b]) = (&mut self.orders[pair.order as usize], pair.ends);
        let path_layer = layer + usize::from(pair.layer);
        self.steps += 1 + order.width as u64 / 4;
        for (side, near, far) in [(AFTER, b, a), (BEFORE, a, b)] {
            for word in 0..order.width {
                let [has, lacks] = [(layer, near), (path_layer, far)]
                    .map(|(layer, row)| order.rows[layer][side][row as usize * order.width + word]);
                let mut new = has & !lacks;
                while new != 0 {
                    let third = 64 * word as u32 + new.trailing_zeros();
                    new &= new - 1;
                    let along = |from| if side == AFTER { [from, third] } else { [third, from] };
                    let given = literal(&order.square, layer, along(near));
                    let implied = literal(&order.square, path_layer, along(far));
                    if trail.is_false(implied) {
                        self.conflicts += 1;
                        return Err(Conflict { lits: vec![!lit, !given, implied] });
                    }
                    if !trail.is_true(implied) {
                        self.propagations += 1;
                        self.cause[implied.var().index()] = [lit, given];
                        trail.assign(implied, Reason::Theory(TheoryKind::Triangles));
                    }
                    order.set(path_layer, along(far), true);
                    self.taken.push((
                        Pair { layer: path_layer as u8, ends: along(far), ..pair },
                        self.seen as u32,
                    ));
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
            self.orders[pair.order as usize].set(pair.layer.into(), pair.ends, false);
        }
    }
}
