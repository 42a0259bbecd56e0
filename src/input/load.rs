//! Collects the reader's canonical copy as clauses in memory.

use std::io::{self, Write};

use crate::literal::{Clauses, Var};

/// Parses canonical text, which is valid by construction, and passes its comments on.
pub(super) struct Loader<W> {
    pub clauses: Clauses,
    comments: W,
    in_comment: bool,
    negative: bool,
    variable: u32,
}

impl<W> Loader<W> {
    pub fn new(comments: W) -> Self {
        Loader {
            clauses: Clauses::default(),
            comments,
            in_comment: false,
            negative: false,
            variable: 0,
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
                b'0'..=b'9' => self.variable = self.variable * 10 + u32::from(byte - b'0'),
                b'-' => self.negative = true,
                b' ' => {
                    self.clauses.push_item(Var(self.variable).lit(!self.negative));
                    (self.variable, self.negative) = (0, false);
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
