//! The encoder's record of pending disequalities. Those of a large `distinct` wait until the edges
//! of the equality are known, because the edges decide which encoding is best.

use hashbrown::{HashMap, HashSet};

use crate::base::literal::Lit;
use crate::read::smt::term::Term;

/// The binary numbers, or *colours*, of the elements that have one label.
pub(super) struct Colouring {
    pub bits: usize,
    pub colours: HashMap<Term, Vec<Lit>>,
    /// How many of the label's edges have their clauses.
    pub edges: usize,
}

/// Lemmas may bring more edges, so this state is kept after the translation.
#[derive(Default)]
pub(super) struct Disequalities {
    /// Large sets of terms with one label, each with the literal that implies that they differ.
    pub waiting: Vec<(Lit, Vec<Term>)>,
    /// How many edges have been processed. The next field lists, by label, the edges that can be
    /// true.
    pub seen: usize,
    pub edges: HashMap<u32, Vec<usize>>,
    /// The values that are elements. The next field lists, by label, the values that have been
    /// separated, or `None` if colours separate them.
    pub met: HashSet<Term>,
    pub values: HashMap<u32, Option<Vec<Term>>>,
    pub colourings: Vec<(u32, Colouring)>,
}
