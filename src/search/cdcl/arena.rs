//! The clauses that are watched, end to end in one vector.
//!
//! A clause is a header and its literals. Its first two literals are the watched ones.

use crate::base::literal::Lit;

/// Where a clause starts. It is valid until the clauses are next collected.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct ClauseRef(u32);

/// The data that decide whether a clause is kept.
#[derive(Clone, Copy, Default)]
pub(super) struct Info {
    /// The number of decision levels in a learned clause; 0 for a clause of the formula.
    pub glue: u8,
    /// The number of reductions that the clause will survive because of its last use.
    pub grace: u8,
    pub vivified: bool,
    pub garbage: bool,
}

// The header's words: the length, the `Info`, and where the last search for a watch ended.
const INFO: usize = 1;
const SEARCHED: usize = 2;
const HEADER: usize = 3;

#[derive(Default)]
pub(super) struct Arena {
    /// Header words are disguised as literals, so that a clause is a plain slice.
    words: Vec<Lit>,
}

impl Arena {
    /// Whether the arena is so large that 32-bit references would soon run out.
    pub fn is_full(&self) -> bool {
        self.words.len() > u32::MAX as usize / 4 * 3
    }

    /// The length and the capacity, in words.
    pub fn words(&self) -> (usize, usize) {
        (self.words.len(), self.words.capacity())
    }

    pub fn add(&mut self, lits: &[Lit], info: Info) -> ClauseRef {
        let clause = ClauseRef(self.words.len() as u32);
        self.words.extend([lits.len() as u32, 0, 2].map(Lit::from_index));
        self.words.extend_from_slice(lits);
        self.update(clause, |stored| *stored = info);
        clause
    }

    #[inline]
    pub fn lits(&self, ClauseRef(at): ClauseRef) -> &[Lit] {
        let at = at as usize;
        &self.words[at + HEADER..][..self.words[at].index()]
    }

    /// The literals, and the cell that remembers where the last search for a watch ended.
    #[inline]
    pub fn open(&mut self, ClauseRef(at): ClauseRef) -> (&mut [Lit], &mut Lit) {
        let (header, rest) = self.words[at as usize..].split_at_mut(HEADER);
        (&mut rest[..header[0].index()], &mut header[SEARCHED])
    }

    pub fn info(&self, ClauseRef(at): ClauseRef) -> Info {
        let [glue, grace, vivified, garbage] =
            (self.words[at as usize + INFO].index() as u32).to_le_bytes();
        Info { glue, grace, vivified: vivified != 0, garbage: garbage != 0 }
    }

    pub fn update(&mut self, clause: ClauseRef, change: impl FnOnce(&mut Info)) {
        let mut info = self.info(clause);
        change(&mut info);
        let bytes = [info.glue, info.grace, info.vivified.into(), info.garbage.into()];
        self.words[clause.0 as usize + INFO] = Lit::from_index(u32::from_le_bytes(bytes));
    }

    /// The clauses that are not garbage, oldest first.
    pub fn iter(&self) -> impl Iterator<Item = ClauseRef> {
        let exists = |at: usize| (at < self.words.len()).then_some(at);
        std::iter::successors(exists(0), move |&at| exists(at + HEADER + self.words[at].index()))
            .map(|at| ClauseRef(at as u32))
            .filter(|&clause| !self.info(clause).garbage)
    }
}
