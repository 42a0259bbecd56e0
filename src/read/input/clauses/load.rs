//! Collects the reader's canonical copy as clauses in memory.

use std::io::{self, Write};

use crate::base::literal::{Clauses, Var};
use crate::formula::problem::Weight;

/// Parses canonical text, which is valid by construction, and passes its comments on.
pub(super) struct Loader<W> {
    pub clauses: Clauses,
    pub weights: Vec<Weight>,
    comments: W,
    is_weighted: bool,
    in_comment: bool,
    /// Whether the current number has a `-`, or is an `h`.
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

    fn expects_weight(&self) -> bool {
        self.is_weighted && self.weights.len() == self.clauses.len()
    }

    fn expects_literal(&self) -> bool {
        self.number == 0 && !self.is_marked && !self.expects_weight()
    }

    /// Takes literals of up to seven digits, a word at a time, and returns how many bytes they were.
    #[inline]
    fn take_short_literals(&mut self, bytes: &[u8]) -> usize {
        let mut rest = bytes;
        while let Some(window) = rest.first_chunk::<9>() {
            if window.starts_with(b"0\n") && !self.is_weighted {
                self.clauses.end_list();
                rest = &rest[2..];
                continue;
            }
            let sign = usize::from(window[0] == b'-');
            let word =
                u64::from_le_bytes(*window[sign..].first_chunk().expect("it has eight more"));
            // Of the bytes that can follow a digit here, only digits have bit 4 set.
            let digits = (!word & 0x1010_1010_1010_1010).trailing_zeros() as usize / 8;
            if !(1..8).contains(&digits) || window[sign + digits] != b' ' {
                break;
            }
            self.clauses.push_item(Var(decimal(word << (64 - 8 * digits))).lit(sign == 0));
            rest = &rest[sign + digits + 1..];
        }
        bytes.len() - rest.len()
    }
}

/// The value of eight digits, the first in the lowest byte. A zero byte counts as the digit 0.
#[inline]
fn decimal(word: u64) -> u32 {
    let pairs = (word & 0x0f0f_0f0f_0f0f_0f0f).wrapping_mul(10 << 8 | 1) >> 8;
    let quads = (pairs & 0x00ff_00ff_00ff_00ff).wrapping_mul(100 << 16 | 1) >> 16;
    ((quads & 0x0000_ffff_0000_ffff).wrapping_mul(10_000 << 32 | 1) >> 32) as u32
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
        let mut at = 0;
        while at < bytes.len() {
            if self.expects_literal() {
                at += self.take_short_literals(&bytes[at..]);
            }
            match bytes.get(at) {
                None => break,
                Some(&digit @ b'0'..=b'9') => {
                    self.number = self.number * 10 + u64::from(digit - b'0')
                }
                Some(b'-' | b'h') => self.is_marked = true,
                Some(b' ') => {
                    if self.expects_weight() {
                        self.weights.push((!self.is_marked).then_some(self.number));
                    } else {
                        self.clauses.push_item(Var(self.number as u32).lit(!self.is_marked));
                    }
                    (self.number, self.is_marked) = (0, false);
                }
                Some(b'\n') => self.clauses.end_list(),
                Some(_) => return Ok(at),
            }
            at += 1;
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.comments.flush()
    }
}

#[test]
fn clauses_are_loaded_wherever_the_text_is_cut() {
    let mut rng = fastrand::Rng::with_seed(1);
    for is_weighted in [false, true].repeat(200) {
        let mut literal = || crate::Lit::from_dimacs(rng.i32(..) >> rng.u32(..31));
        let clauses: Clauses =
            (0..20).map(|at| (0..at % 5).filter_map(|_| literal()).collect::<Vec<_>>()).collect();
        let mut text = String::new();
        for (weight, clause) in (0..).zip(clauses.iter()) {
            text.extend(is_weighted.then(|| format!("{weight} ")));
            text.extend(clause.iter().map(|lit| format!("{lit} ")));
            text += if weight % 7 == 0 { "0\nc 12 34 0\n" } else { "0\n" };
        }
        let mut loader = Loader::new(io::sink(), is_weighted);
        for piece in text.as_bytes().chunks(rng.usize(1..60)) {
            loader.write_all(piece).unwrap();
        }
        assert_eq!(loader.clauses, clauses);
        assert!(!is_weighted || loader.weights.into_iter().eq((0..20).map(Some)));
    }
}
