//! Transitivity of a relation that has a literal for every pair, on an adjacency matrix of bits.
//!
//! When `a < b` becomes true, everything after `b` is after `a`, and everything before `a` is
//! before `b`. Unit propagation on the clauses of the triangles would imply the same. But this
//! theory handles 64 triangles at once, and stores none. A topological order would be weak here: it
//! finds the cycles but implies few pairs, and the search then decides the others wrongly.
//!
//! An implied pair usually lies in many triangles. Its reason is the first that implied it, as it
//! would be with clauses. Choosing one during conflict analysis, by the sum of its positions on the
//! trail or by what the learned clause already has, costs time and on the whole adds conflicts.
//!
//! Except in a total order, a false `(a, b)` is not the same as the pair `(b, a)`. So false pairs
//! have their own *layer* of bits, in which each is an arc from `b` to `a`. A path of a true and a
//! false arc implies a false one.
//!
//! Invariant: an arc's bits are set if its literal has been processed, or was implied here.

use std::ops::Range;

use super::Counts;
use crate::base::lists::Growing;
use crate::base::literal::Lit;
use crate::base::options::Kind;
use crate::formula::relation::Square;
use crate::search::cdcl::trail::{Conflict, Reason, Trail};

/// The two sides of an element: the elements after it, and those before it.
const AFTER: usize = 0;
const BEFORE: usize = 1;

/// The layer of the true pairs, which that of the false pairs follows. A path of two arcs implies an
/// arc in the layer that is the sum of their layers.
const TRUE_PAIRS: usize = 0;

/// One relation. It has a row for each layer, side and element, with a column for each element.
struct Matrix {
    conflicts: u64,
    propagations: u64,
    size: usize,
    layers: usize,
    /// An equality has only one side, which serves as both.
    sides: usize,
    /// The words of a row of bits.
    width: usize,
    bits: Vec<u64>,
    /// The literal of each bit.
    lits: Vec<Lit>,
}

impl Matrix {
    fn new(square: &Square) -> Self {
        let (size, width) = (square.size, square.size.div_ceil(64));
        let layers = if square.kind == Kind::TotalOrder { 1 } else { 2 };
        let sides = if square.kind == Kind::Equality { 1 } else { 2 };
        let mut lits = Vec::with_capacity(layers * sides * size * size);
        for (layer, side) in (0..layers).flat_map(|layer| (0..sides).map(move |side| (layer, side)))
        {
            for (own, other) in (0..size as u32).flat_map(|a| (0..size as u32).map(move |b| (a, b)))
            {
                let [a, b] = if side == AFTER { [own, other] } else { [other, own] };
                lits.push(if layer == TRUE_PAIRS { square.get(a, b) } else { !square.get(b, a) });
            }
        }
        Matrix {
            conflicts: 0,
            propagations: 0,
            size,
            layers,
            sides,
            width,
            bits: vec![0; layers * sides * size * width],
            lits,
        }
    }

    #[inline]
    fn row(&self, layer: usize, side: usize, element: u32) -> usize {
        (self.sides * layer + side.min(self.sides - 1)) * self.size + element as usize
    }

    #[inline]
    fn lit(&self, row: usize, column: u32) -> Lit {
        self.lits[row * self.size + column as usize]
    }

    #[inline]
    fn word(&self, row: usize, word: usize) -> u64 {
        self.bits[row * self.width + word]
    }

    #[inline]
    fn has(&self, layer: usize, [a, b]: [u32; 2]) -> bool {
        self.word(self.row(layer, AFTER, a), b as usize / 64) >> (b % 64) & 1 != 0
    }

    #[inline]
    fn toggle(&mut self, layer: usize, [a, b]: [u32; 2]) {
        for (side, element, column) in [(AFTER, a, b), (BEFORE, b, a)] {
            let word = self.row(layer, side, element) * self.width + column as usize / 64;
            self.bits[word] ^= 1 << (column % 64);
        }
    }

    /// The ends of all arcs of a layer. An equality needs only one direction.
    fn arcs(&self) -> impl Iterator<Item = [u32; 2]> + Clone {
        let size = self.size as u32;
        let all = (0..size).flat_map(move |a| (0..size).map(move |b| [a, b]));
        all.filter(|[a, b]| a < b || a > b && self.sides > 1)
    }
}

/// The columns that are set in one word of a row.
#[inline]
fn columns(word: usize, mut bits: u64) -> impl Iterator<Item = u32> {
    std::iter::from_fn(move || {
        let column = (bits != 0).then(|| 64 * word as u32 + bits.trailing_zeros())?;
        bits &= bits - 1;
        Some(column)
    })
}

/// An arc in one layer of one of the matrices.
#[derive(Clone, Copy, Default)]
struct Pair {
    matrix: u32,
    layer: u8,
    ends: [u32; 2],
}

#[derive(Default)]
pub(in crate::search::cdcl) struct Triangles {
    matrices: Vec<Matrix>,
    /// By literal.
    pairs_of: Growing<Pair>,
    /// The pairs whose bits are set, each with a trail position on the level that set them.
    taken: Vec<(Pair, u32)>,
    pub steps: u64,
}

impl Triangles {
    /// The literals have variables below `slots`.
    pub fn new(squares: &[Square], slots: usize) -> Self {
        if squares.is_empty() {
            return Triangles::default();
        }
        let matrices: Vec<Matrix> = squares.iter().map(Matrix::new).collect();
        let pairs = (0..).zip(&matrices).flat_map(|(number, matrix)| {
            (0..matrix.layers).flat_map(move |layer| {
                matrix.arcs().map(move |ends @ [a, b]| {
                    let lit = matrix.lit(matrix.row(layer, AFTER, a), b);
                    (lit.index(), Pair { matrix: number, layer: layer as u8, ends })
                })
            })
        });
        Triangles { pairs_of: Growing::group(2 * slots, pairs), matrices, ..Triangles::default() }
    }

    pub fn is_empty(&self) -> bool {
        self.matrices.is_empty()
    }

    /// Adds the conflicts and the propagations to the `counts` of equalities or of orders.
    pub fn add_counts(&self, counts: &mut Counts) {
        for matrix in &self.matrices {
            if matrix.sides == 1 {
                counts.equality_conflicts += matrix.conflicts;
                counts.equality_propagations += matrix.propagations;
            } else {
                counts.acyclicity_conflicts += matrix.conflicts;
                counts.acyclicity_propagations += matrix.propagations;
            }
        }
    }

    /// Processes the literal at a `position` of the trail.
    #[inline]
    pub fn follow(&mut self, position: usize, trail: &mut Trail) -> Result<(), Conflict> {
        let pairs = self.pairs_of.range(trail.lits[position].index());
        if pairs.is_empty() { Ok(()) } else { self.follow_pairs(pairs, position, trail) }
    }

    /// Inlined into unit propagation, this would take the registers that the watches need.
    #[inline(never)]
    fn follow_pairs(
        &mut self,
        pairs: Range<usize>,
        position: usize,
        trail: &mut Trail,
    ) -> Result<(), Conflict> {
        for at in pairs {
            let pair = self.pairs_of.items()[at];
            let matrix = &mut self.matrices[pair.matrix as usize];
            if !matrix.has(pair.layer.into(), pair.ends) {
                matrix.toggle(pair.layer.into(), pair.ends);
                self.taken.push((pair, position as u32));
            }
            let layers = matrix.layers - usize::from(pair.layer);
            for layer in 0..layers {
                self.join(pair, layer, position, trail)?;
            }
        }
        Ok(())
    }

    /// Implies that everything after the arc's head in a `layer` is after its tail, and that
    /// everything before its tail is before its head.
    #[inline]
    fn join(
        &mut self,
        pair: Pair,
        layer: usize,
        position: usize,
        trail: &mut Trail,
    ) -> Result<(), Conflict> {
        let (matrix, [a, b]) = (&mut self.matrices[pair.matrix as usize], pair.ends);
        let (path_layer, width) = (layer + usize::from(pair.layer), matrix.width);
        self.steps += 1 + width as u64 / 4;
        for (side, near, far) in [(AFTER, b, a), (BEFORE, a, b)] {
            let (near_row, far_row) =
                (matrix.row(layer, side, near), matrix.row(path_layer, side, far));
            for word in 0..width {
                for third in
                    columns(word, matrix.word(near_row, word) & !matrix.word(far_row, word))
                {
                    let implied = matrix.lit(far_row, third);
                    let others = [!trail.lits[position], !matrix.lit(near_row, third)];
                    if trail.is_false(implied) {
                        matrix.conflicts += 1;
                        return Err(Conflict { lits: vec![others[0], others[1], implied] });
                    }
                    let ends = if side == AFTER { [far, third] } else { [third, far] };
                    let path = Pair { layer: path_layer as u8, ends, ..pair };
                    if !trail.is_true(implied) {
                        matrix.propagations += 1;
                        trail.assign(implied, Reason::Short(others));
                    }
                    if far != third {
                        matrix.toggle(path_layer, ends);
                        self.taken.push((path, position as u32));
                    }
                }
            }
        }
        Ok(())
    }

    /// Panics unless the bits are those of the true literals, and no triangle implies another.
    /// Propagation must be done.
    pub fn check_closure(&self, trail: &Trail) {
        for matrix in &self.matrices {
            for (layer, [a, b]) in
                (0..matrix.layers).flat_map(|layer| matrix.arcs().map(move |ends| (layer, ends)))
            {
                let is_true = trail.is_true(matrix.lit(matrix.row(layer, AFTER, a), b));
                assert_eq!(matrix.has(layer, [a, b]), is_true);
                let (near, far) = (matrix.row(TRUE_PAIRS, AFTER, b), matrix.row(layer, AFTER, a));
                let mut onward =
                    (0..matrix.width).flat_map(|word| columns(word, matrix.word(near, word)));
                assert!(!is_true || onward.all(|third| trail.is_true(matrix.lit(far, third))));
            }
        }
    }

    pub fn backtrack(&mut self, length: usize) {
        while let Some((pair, _)) = self.taken.pop_if(|(_, position)| *position as usize >= length)
        {
            self.matrices[pair.matrix as usize].toggle(pair.layer.into(), pair.ends);
        }
    }
}
