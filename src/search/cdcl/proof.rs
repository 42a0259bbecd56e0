//! Buffers the lines of a DRAT proof until the caller collects them.
//!
//! The equality theory needs no lines of its own. Unit propagation on the triangles of a chordal
//! completion derives whatever a cycle implies, by cutting off one triangle of the cycle at a time.

use crate::base::literal::{Clauses, Lit};

#[derive(Default)]
pub(crate) struct Proof {
    pub is_wanted: bool,
    clauses: Clauses,
    is_deletion: Vec<bool>,
}

impl Proof {
    pub(super) fn add(&mut self, lits: &[Lit]) {
        self.log(lits, false);
    }

    pub(super) fn delete(&mut self, lits: &[Lit]) {
        self.log(lits, true);
    }

    fn log(&mut self, lits: &[Lit], is_deletion: bool) {
        if self.is_wanted {
            self.clauses.push(lits);
            self.is_deletion.push(is_deletion);
        }
    }

    /// Passes each buffered clause to `visit`, with whether it is a deletion.
    pub fn drain<E>(
        &mut self,
        mut visit: impl FnMut(&[Lit], bool) -> Result<(), E>,
    ) -> Result<(), E> {
        let clauses = std::mem::take(&mut self.clauses);
        let mut lines = clauses.iter().zip(self.is_deletion.drain(..));
        lines.try_for_each(|(clause, is_deletion)| visit(clause, is_deletion))
    }
}
