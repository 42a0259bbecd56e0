//! What the encoder remembers of terms that must differ, until their edges are known.

use hashbrown::{HashMap, HashSet};

use crate::literal::Lit;
use crate::smt::term::Term;

/// The numbers of the elements of one label.
pub(super) struct Colouring {
    pub bits: usize,
    pub colours: HashMap<Term, Vec<Lit>>,
    /// How many of the label's edges have their clauses.
    pub edges: usize,
}

/// What is parted only once the edges are known, and must follow when there are more.
#[derive(Default)]
pub(super) struct Parting {
    /// Many terms of one label, and the literal that implies that they differ.
    pub waiting: Vec<(Lit, Vec<Term>)>,
    /// How many edges have been looked at, and by label the places of those that can be true.
    pub seen: usize,
    pub edges: HashMap<u32, Vec<usize>>,
    /// The values that are elements, and by label those that are parted; `None` if by colours.
    pub met: HashSet<Term>,
    pub values: HashMap<u32, Option<Vec<Term>>>,
    pub colourings: Vec<(u32, Colouring)>,
}
