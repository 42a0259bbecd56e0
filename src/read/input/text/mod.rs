//! A window on a text stream, which counts lines.
//!
//! The window has a fixed size, so memory does not depend on the length of a line. No result
//! depends on where a read of the source happened to end.

mod blanks;
pub(super) mod colour;
mod decode;
mod spool;

use std::io::{self, Read};

pub(crate) use blanks::{NO_BREAK_SPACE, outside_quotes, plain_blanks};
pub(crate) use spool::Spool;

use crate::base::error::{Error, Result, quoted};
use crate::base::numbering::natural;
use blanks::LATIN_1_NO_BREAK_SPACE;
use colour::Colourless;
use decode::Reader;

/// The window holds an annotation with two names of the greatest length, and fits in a core's own
/// cache.
const WINDOW: usize = 256 * 1024;

pub(crate) const CTRL_Z: u8 = 0x1a;
const BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";

#[inline]
pub(crate) fn is_blank(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | 0x0b | 0x0c)
}

#[inline]
pub(crate) fn ends_word(byte: u8) -> bool {
    is_blank(byte) || matches!(byte, b'\n' | b'\r' | CTRL_Z)
}

pub(crate) fn words(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split(|&byte| ends_word(byte)).filter(|word| !word.is_empty())
}

/// A whole number that fits in 64 bits. Python writes one as `8.0`.
pub(crate) fn weight(word: &[u8]) -> Option<u64> {
    let word = str::from_utf8(word).ok()?;
    let (integer_part, fraction) = word.split_once('.').unwrap_or((word, ""));
    integer_part.parse().ok().filter(|_| fraction.bytes().all(|digit| digit == b'0'))
}

/// Whether a word is a number with a point or an exponent, which no literal has.
pub(super) fn is_decimal(word: &[u8]) -> bool {
    let is_number =
        str::from_utf8(word).is_ok_and(|word| word.parse::<f64>().is_ok_and(f64::is_finite));
    is_number && integer(word).is_none() && !word.starts_with(b"-")
}

/// A signed number, as whether it is positive and its magnitude. There is no `-0`.
pub(crate) fn integer(word: &[u8]) -> Option<(bool, u64)> {
    match word {
        [b'-', digits @ ..] => Some((false, natural(digits).filter(|&value| value > 0)?)),
        [b'+', digits @ ..] | digits => Some((true, natural(digits)?)),
    }
}

pub(crate) struct Text<'a> {
    source: Reader<'a>,
    window: Box<[u8]>,
    start: usize,
    end: usize,
    exhausted: bool,
    /// Bytes that have left the window.
    dropped: u64,
    line: u64,
}

impl<'a> Text<'a> {
    pub fn open(source: impl Read + 'a) -> Result<Self> {
        let source = decode::open(Box::new(source)).map_err(|error| unreadable(error, 1))?;
        Ok(Text::plain(source))
    }

    /// Takes the bytes as they are.
    pub fn plain(source: Reader<'a>) -> Self {
        let window = vec![0; WINDOW].into_boxed_slice();
        Text { source, window, start: 0, end: 0, exhausted: false, dropped: 0, line: 1 }
    }

    /// Removes colour codes from everything that has not been read from the source yet.
    pub fn without_colours(self) -> Self {
        Text { source: Box::new(Colourless { source: self.source, in_sequence: false }), ..self }
    }

    /// The line of the next byte.
    pub fn line(&self) -> u64 {
        self.line
    }

    /// How many bytes have been consumed.
    pub fn offset(&self) -> u64 {
        self.dropped + self.start as u64
    }

    /// The bytes that are available without another read.
    pub fn available(&self) -> &[u8] {
        &self.window[self.start..self.end]
    }

    /// Consumes this many available `bytes`, which contain this many line ends.
    pub fn consume(&mut self, bytes: usize, lines: u64) {
        self.start += bytes;
        self.line += lines;
    }

    /// Makes more bytes available. False at the end of the source, or when the window is full.
    #[cold]
    fn fill(&mut self) -> Result<bool> {
        self.window.copy_within(self.start..self.end, 0);
        self.dropped += self.start as u64;
        (self.start, self.end) = (0, self.end - self.start);
        while !self.exhausted && self.end < WINDOW {
            match self.source.read(&mut self.window[self.end..]) {
                Ok(0) => self.exhausted = true,
                Ok(count) => {
                    self.end += count;
                    return Ok(true);
                }
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(unreadable(error, self.line)),
            }
        }
        Ok(false)
    }

    #[inline]
    pub fn peek(&mut self) -> Result<Option<u8>> {
        if self.start == self.end && !self.fill()? {
            return Ok(None);
        }
        Ok(Some(self.window[self.start]))
    }

    pub fn skip_blanks(&mut self) -> Result<()> {
        while let Some(byte) = self.peek()?
            && self.skip_blank(byte)?
        {}
        Ok(())
    }

    /// Consumes a blank if the next `byte` starts one, and returns whether it did.
    #[inline]
    fn skip_blank(&mut self, byte: u8) -> Result<bool> {
        if is_blank(byte) || byte == LATIN_1_NO_BREAK_SPACE {
            self.consume(1, 0);
        } else if byte == NO_BREAK_SPACE[0] && self.word()?.is_empty() {
            self.consume(NO_BREAK_SPACE.len(), 0);
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    /// Skips blanks and byte-order marks, which joined files can have anywhere, and peeks at the
    /// next byte. A line end of any kind is consumed, and returned as `\n`.
    #[inline]
    pub fn next_mark(&mut self) -> Result<Option<u8>> {
        while let Some(byte) = self.peek()? {
            if self.skip_blank(byte)? {
                continue;
            }
            if byte == b'\n' || byte == b'\r' {
                self.consume(1, 1);
                if byte == b'\r' && self.peek()? == Some(b'\n') {
                    self.consume(1, 0);
                }
                return Ok(Some(b'\n'));
            } else if byte == BYTE_ORDER_MARK[0] && self.word()?.starts_with(BYTE_ORDER_MARK) {
                self.consume(BYTE_ORDER_MARK.len(), 0);
            } else {
                return Ok(Some(byte));
            }
        }
        Ok(None)
    }

    /// The distance to the byte that `find` looks for, or to the end of the source. `None` if
    /// that is beyond the window.
    #[inline]
    fn distance(&mut self, find: impl Fn(&[u8]) -> Option<usize>) -> Result<Option<usize>> {
        let mut searched = 0;
        loop {
            if let Some(at) = find(&self.available()[searched..]) {
                return Ok(Some(searched + at));
            }
            searched = self.available().len();
            if !self.fill()? {
                return Ok((searched < WINDOW).then_some(searched));
            }
        }
    }

    /// Peeks at the next word.
    #[inline]
    pub fn word(&mut self) -> Result<&[u8]> {
        let is_end = |&byte: &u8| ends_word(byte) || byte == LATIN_1_NO_BREAK_SPACE;
        match self.distance(|bytes| bytes.iter().position(is_end))? {
            Some(length @ 1..) if self.available()[length - 1..].starts_with(&NO_BREAK_SPACE) => {
                Ok(&self.available()[..length - 1])
            }
            Some(length) => Ok(&self.available()[..length]),
            None => Err(Error::input(
                self.line,
                format!(
                    "{} runs on for {WINDOW} bytes without whitespace",
                    quoted(self.available())
                ),
                "DIMACS is text: numbers separated by whitespace",
            )),
        }
    }

    /// Peeks at the rest of the line without its end, or at as much as fits in the window. The flag
    /// says whether that is the whole rest.
    pub fn rest_of_line(&mut self) -> Result<(&[u8], bool)> {
        let length = self.distance(|bytes| memchr::memchr2(b'\n', b'\r', bytes))?;
        Ok((&self.available()[..length.unwrap_or(WINDOW)], length.is_some()))
    }

    /// All that is left, unless that is more than `limit` bytes.
    pub fn rest(mut self, limit: usize) -> Result<Vec<u8>> {
        let mut all = Vec::new();
        while self.peek()?.is_some() {
            all.extend_from_slice(self.available());
            self.consume(self.available().len(), 0);
            if all.len() > limit {
                return Err(Error::exceeded(
                    "the input",
                    format!("{limit} bytes"),
                    "split the problem",
                ));
            }
        }
        Ok(all)
    }

    /// Consumes the rest of the line except its end, and passes it to `take` in pieces.
    pub fn drain_line(&mut self, mut take: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        loop {
            let (piece, line_fits) = self.rest_of_line()?;
            let length = piece.len();
            take(piece)?;
            self.consume(length, 0);
            if line_fits {
                return Ok(());
            }
        }
    }
}

fn unreadable(error: io::Error, line: u64) -> Error {
    match error.downcast::<Error>() {
        Ok(error) => error.at(line),
        Err(error) => Error::input(line, format!("cannot read: {error}"), "give a readable file"),
    }
}
