//! Derives a subtour cut from the triangles of its set, as in Stålmarck's proof of the ordering
//! principle.
//!
//! Each element of the set has a lemma: it has a support that leaves the set, or it is less than one
//! of its *successors* in the set. At first that follows from the element's clause. Then the
//! elements are taken out one by one. Whoever had that element as a successor inherits its supports
//! and its successors, which follows from the triangles by unit propagation. An element without
//! successors ends the proof, because its lemma is a part of the cut.

use std::collections::{BTreeMap, BTreeSet};
use std::io;

use crate::base::literal::Lit;
use crate::base::options::Kind;
use crate::formula::relation::Edge;

/// The arcs of a relation that supports stand for.
#[derive(Clone, Copy)]
pub(crate) struct Direction {
    pub relation: usize,
    pub kind: Kind,
    /// Whether an element is less than its successors, and not greater.
    pub is_outgoing: bool,
}

#[derive(Clone, Default)]
struct Lemma {
    exits: BTreeSet<Lit>,
    successors: BTreeSet<u32>,
}

impl Direction {
    /// The literal that says that the second element succeeds the first, given the literal of each
    /// `pair`.
    pub fn strict_arc(self, [a, b]: [u32; 2], pair: impl Fn([u32; 2]) -> Lit) -> Lit {
        let [less, greater] = if self.is_outgoing { [a, b] } else { [b, a] };
        if self.kind.allows_ties() { !pair([greater, less]) } else { pair([less, greater]) }
    }
}

/// Gives `step` each clause to add, or with `true` to delete. The set consists of the tails of the
/// `supports`, and `arc` has the literal for any two of its elements.
pub(super) fn derive(
    supports: &[Edge],
    arc: impl Fn([u32; 2]) -> Lit,
    mut step: impl FnMut(&[Lit], bool) -> io::Result<()>,
) -> io::Result<()> {
    let mut lemmas: BTreeMap<u32, Lemma> =
        supports.iter().map(|support| (support.ends[0], Lemma::default())).collect();
    for &Edge { ends: [tail, head], lit } in supports {
        let is_inside = lemmas.contains_key(&head);
        let lemma = lemmas.entry(tail).or_default();
        if is_inside {
            lemma.successors.insert(head)
        } else {
            lemma.exits.insert(lit)
        };
    }
    let mut write = |element: u32, lemma: &Lemma, is_deletion: bool| {
        let arcs = lemma.successors.iter().map(|&successor| arc([element, successor]));
        step(&Vec::from_iter(lemma.exits.iter().copied().chain(arcs)), is_deletion)
    };
    lemmas.iter().try_for_each(|(&element, lemma)| write(element, lemma, false))?;
    // Taking out the element with the fewest successors keeps the lemmas short.
    while let Some((&taken, _)) = lemmas.iter().min_by_key(|(_, lemma)| lemma.successors.len()) {
        let inherited = lemmas.remove(&taken).unwrap_or_default();
        if inherited.successors.is_empty() {
            break;
        }
        for (&heir, lemma) in lemmas.iter_mut().filter(|(_, it)| it.successors.contains(&taken)) {
            let old = lemma.clone();
            lemma.exits.extend(&inherited.exits);
            lemma.successors.extend(inherited.successors.iter().filter(|&&next| next != heir));
            lemma.successors.remove(&taken);
            write(heir, lemma, false)?;
            write(heir, &old, true)?;
        }
        write(taken, &inherited, true)?;
    }
    lemmas.iter().try_for_each(|(&element, lemma)| write(element, lemma, true))
}
