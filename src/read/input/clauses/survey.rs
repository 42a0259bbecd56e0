//! Looks at the first number of each clause, where that may be a weight.

use std::io::{self, Write};

use crate::base::numbering::natural;

/// The first numbers of canonical clause lines, taken as weights.
#[derive(Default)]
pub(super) struct Survey {
    pub sum: u128,
    pub highest: u64,
    /// Whether a line had nothing between that number and its 0.
    pub has_empty_clause: bool,
    /// The start of a line whose end has not come yet.
    start: Vec<u8>,
}

/// Surveys what passes through it.
pub(super) struct Surveyed<'a, W>(pub W, pub &'a mut Survey);

impl<W: Write> Write for Surveyed<'_, W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        /// Holds any weight, and what follows it.
        const START: usize = 24;
        let Surveyed(out, survey) = self;
        for piece in bytes.split_inclusive(|&byte| byte == b'\n') {
            survey.start.extend(piece.iter().take(START - survey.start.len()));
            if piece.ends_with(b"\n") {
                let mut words = survey.start.split(|&byte| byte == b' ');
                if let Some(weight) = words.next().and_then(natural) {
                    survey.sum += u128::from(weight);
                    survey.highest = survey.highest.max(weight);
                    survey.has_empty_clause |= words.next() == Some(b"0\n");
                }
                survey.start.clear();
            }
        }
        out.write_all(bytes).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}
