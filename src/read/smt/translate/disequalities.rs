//! The disequalities of a large `distinct` wait until the edges of the equality are known, since
//! those decide how they are best encoded. This is what the encoder remembers of them.

use hashbrown::{HashMap, HashSet};

use crate::base::literal::Lit;
use crate::read::smt::term::Term;

/// The numbers of the elements of one label.
pub(super) struct Colouring {
    pub bits: usize,
    pub colours: HashMap<Term, Vec<Lit>>,
    /// How many of the label's edges have their clauses.
    pub edges: usize,
}

/// It is kept up to date when lemmas bring more edges.
#[derive(Default)]
pub(super) struct Disequalities {
    /// Many terms of one label, and the literal that implies that they differ.
    pub waiting: Vec<(Lit, Vec<Term>)>,
    /// How many edges have been looked at, and by label the places of those that can be true.
    pub seen: usize,
    pub edges: HashMap<u32, Vec<usize>>,
    /// The values that are elements, and by label those that are separated; `None` if by colours.
    pub met: HashSet<Term>,
    pub values: HashMap<u32, Option<Vec<Term>>>,
    pub colourings: Vec<(u32, Colouring)>,
}
