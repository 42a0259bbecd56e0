//! Buffers the lines of a DRAT proof until the caller collects them.
//!
//! The equality theory needs no lines of its own. Unit propagation on the triangles of a chordal
//! completion derives whatever a cycle implies, by cutting off one triangle of the cycle at a time.

use crate::base::literal::{Clauses, Lit};
use crate::formula::relation::Edge;

pub(crate) enum Step<'a> {
    Add(&'a [Lit]),
    Delete(&'a [Lit]),
    /// A subtour cut, by the supports of its set. The caller must derive it.
    Cut(Vec<Edge>),
}

enum Entry {
    Add,
    Delete,
    Cut(Vec<Edge>),
}

#[derive(Default)]
pub(crate) struct Proof {
    pub is_wanted: bool,
    /// A clause for each entry. That of a cut is empty.
    clauses: Clauses,
    entries: Vec<Entry>,
}

impl Proof {
    pub(super) fn add(&mut self, lits: &[Lit]) {
        self.log(lits, Entry::Add);
    }

    pub(super) fn delete(&mut self, lits: &[Lit]) {
        self.log(lits, Entry::Delete);
    }

    pub(super) fn cut(&mut self, supports: Vec<Edge>) {
        self.log(&[], Entry::Cut(supports));
    }

    fn log(&mut self, lits: &[Lit], entry: Entry) {
        if self.is_wanted {
            self.clauses.push(lits);
            self.entries.push(entry);
        }
    }

    /// Passes each buffered step to `visit`.
    pub fn drain<E>(&mut self, mut visit: impl FnMut(Step<'_>) -> Result<(), E>) -> Result<(), E> {
        let clauses = std::mem::take(&mut self.clauses);
        clauses.iter().zip(self.entries.drain(..)).try_for_each(|(clause, entry)| {
            visit(match entry {
                Entry::Add => Step::Add(clause),
                Entry::Delete => Step::Delete(clause),
                Entry::Cut(supports) => Step::Cut(supports),
            })
        })
    }
}
