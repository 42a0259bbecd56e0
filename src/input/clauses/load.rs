//! Collects the reader's canonical copy as clauses in memory.

use std::io::{self, Write};

use crate::literal::{Clauses, Var};
use crate::problem::Weight;

/// Parses canonical text, which is valid by construction, and passes its comments on.
pub(super) struct Loader<W> {
    pub clauses: Clauses,
    pub weights: Vec<Weight>,
    comments: W,
    is_weighted: bool,
    in_comment: bool,
    /// Whether the number at hand has a `-`, or is an `h`.
    is_marked: bool,
    number: u64,
}

impl<W> Loader<W> {
    pub fn new(comments: W, is_weighted: bool) -> Self {
        let (clauses, weights) = Default::default();
        Loader {
            clauses,
            weights,
            comments,
            is_weighted,
            in_comment: false,
            is_marked: false,
            number: 0,
        }
    }
}

impl<W: Write> Write for Loader<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.in_comment || bytes.starts_with(b"c") {
            let end = memchr::memchr(b'\n', bytes);
            let length = end.map_or(bytes.len(), |end| end + 1);
            self.comments.write_all(&bytes[..length])?;
            self.in_comment = end.is_none();
            return Ok(length);
        }
        for (at, &byte) in bytes.iter().enumerate() {
            match byte {
                b'0'..=b'9' => self.number = self.number * 10 + u64::from(byte - b'0'),
                b'-' | b'h' => self.is_marked = true,
                b' ' => {
                    if self.is_weighted && self.weights.len() == self.clauses.len() {
                        self.weights.push((!self.is_marked).then_some(self.number));
                    } else {
                        self.clauses.push_item(Var(self.number as u32).lit(!self.is_marked));
                    }
                    (self.number, self.is_marked) = (0, false);
                }
                b'\n' => self.clauses.end_list(),
                _ => return Ok(at),
            }
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.comments.flush()
    }
}
