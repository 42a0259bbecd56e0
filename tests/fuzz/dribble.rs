//! What the fuzz targets share.

use std::io::{self, Read};

/// Gives one byte for each read. No whole line is then at hand, so no fast path is taken.
pub struct Dribble<'a>(pub &'a [u8]);

impl Read for Dribble<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = buffer.len().min(1);
        self.0.read(&mut buffer[..length])
    }
}

/// How far a decompressor gets before it notices damage depends on the reads, so the two errors
/// for a damaged archive may differ.
pub fn is_text(bytes: &[u8]) -> bool {
    !matches!(bytes, [0x1f | 0xfd | 0x28 | 0x5d, ..] | [b'B', b'Z', ..] | [_, 0x2a, 0x4d, ..])
}
