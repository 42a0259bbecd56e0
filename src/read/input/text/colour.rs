//! Takes out the escape sequences that colour a terminal.

use std::borrow::Cow;
use std::io::{self, Read};

const ESCAPE: u8 = 0x1b;

/// Whether a byte is text. A sequence runs from the escape to a letter, within its line.
fn is_text(byte: u8, in_sequence: &mut bool) -> bool {
    let is_text = byte == b'\n' || !*in_sequence && byte != ESCAPE;
    *in_sequence = !is_text && !byte.is_ascii_alphabetic();
    is_text
}

pub(crate) fn without_colours(text: &[u8]) -> Cow<'_, [u8]> {
    if !text.contains(&ESCAPE) {
        return text.into();
    }
    let mut in_sequence = false;
    text.iter().copied().filter(|&byte| is_text(byte, &mut in_sequence)).collect()
}

/// A source without its colours.
pub(super) struct Colourless<R> {
    pub source: R,
    pub in_sequence: bool,
}

impl<R: Read> Read for Colourless<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let (count, mut kept) = (self.source.read(buffer)?, 0);
            for at in 0..count {
                buffer[kept] = buffer[at];
                kept += usize::from(is_text(buffer[at], &mut self.in_sequence));
            }
            if kept > 0 || count == 0 {
                return Ok(kept);
            }
        }
    }
}
