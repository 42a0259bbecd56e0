//! Writes clauses as DIMACS text, at about the speed of a pipe.

use std::io::{self, Write};

use crate::base::literal::Lit;
use crate::encode::encoding::Sink;
use crate::formula::problem::{Form, Problem, Weight};

/// As much as a pipe holds.
const CHUNK: usize = 1 << 16;
/// A word is copied as this many bytes whatever its length, which takes no loop.
const WORD: usize = 16;
/// Room past a chunk for the most that is written between two looks at the length: a triangle.
const SLACK: usize = 16 * WORD;

/// A literal's text and a space, first byte lowest.
#[derive(Clone, Copy)]
struct Word {
    text: u128,
    length: usize,
}

impl Word {
    #[inline]
    fn of_variable(variable: u32) -> Word {
        // Eight digits at once: split into halves, quarters and digits, in parallel lanes.
        let (high, low) = (variable / 100_000_000, u64::from(variable % 100_000_000));
        let halves = (low / 10_000) | (low % 10_000) << 32;
        let hundreds = ((halves * 10_486) >> 20) & 0x0000_007f_0000_007f;
        let quarters = hundreds | (halves - 100 * hundreds) << 16;
        let tens = ((quarters * 103) >> 10) & 0x000f_000f_000f_000f;
        let eight = tens | (quarters - 10 * tens) << 8;
        let ten = u128::from(high / 10) | u128::from(high % 10) << 8 | u128::from(eight) << 16;
        let leading_zeros = ten.trailing_zeros() / 8;
        let text = ten | u128::from_le_bytes(*b"0000000000 \0\0\0\0\0");
        Word { text: text >> (8 * leading_zeros), length: 11 - leading_zeros as usize }
    }

    /// A literal and its negation.
    #[inline(always)]
    fn both_signs(lit: Lit) -> (Word, Word) {
        let word = Word::of_variable(lit.var().0);
        (word.signed(lit.is_positive()), word.signed(!lit.is_positive()))
    }

    #[inline]
    fn signed(self, positive: bool) -> Word {
        if positive {
            self
        } else {
            Word { text: self.text << 8 | u128::from(b'-'), length: self.length + 1 }
        }
    }
}

const END: Word = Word { text: u16::from_le_bytes(*b"0\n") as u128, length: 2 };

/// A buffered writer that is also a sink for clauses. It must be flushed.
pub(crate) struct ClauseWriter<W> {
    out: W,
    buffer: Box<[u8; CHUNK + SLACK]>,
    length: usize,
    /// What each clause starts with, if it has a weight.
    weight: Option<[Word; 2]>,
}

impl<W: Write> ClauseWriter<W> {
    pub fn new(out: W) -> Self {
        ClauseWriter { out, buffer: Box::new([0; CHUNK + SLACK]), length: 0, weight: None }
    }

    /// Sets the weight of the clauses that follow; `None` if they have none.
    pub fn set_weight(&mut self, weight: Option<Weight>) {
        self.weight = weight.map(|weight| {
            let mut text = io::Cursor::new([0; 2 * WORD]);
            match weight {
                Some(number) => write!(text, "{number} "),
                None => write!(text, "h "),
            }
            .expect("a weight is shorter than two words");
            let (length, halves) = (text.position() as usize, text.get_ref().as_chunks::<WORD>().0);
            [0, 1].map(|at| Word {
                text: u128::from_le_bytes(halves[at]),
                length: length.saturating_sub(at * WORD).min(WORD),
            })
        });
    }

    pub fn problem_line(&mut self, form: Form, variables: u64, clauses: u64) -> io::Result<()> {
        match form {
            Form::Cnf => writeln!(self, "p cnf {variables} {clauses}"),
            Form::Topped(top) => writeln!(self, "p wcnf {variables} {clauses} {top}"),
            Form::Marked => Ok(()),
        }
    }

    /// Writes a problem's own clauses, in outside numbers.
    pub fn formula(&mut self, problem: &Problem) -> io::Result<()> {
        let mut outside = Vec::new();
        problem.clauses.iter().enumerate().try_for_each(|(at, clause)| {
            self.set_weight(problem.weights.get(at).copied());
            outside.clear();
            outside.extend(clause.iter().map(|&lit| problem.numbering.outside(lit)));
            self.clause(&outside)
        })
    }

    #[inline]
    fn put<const N: usize>(&mut self, words: [Word; N]) -> io::Result<()> {
        let mut length = self.length;
        for word in &words {
            self.buffer[length..length + WORD].copy_from_slice(&word.text.to_le_bytes());
            length += word.length;
        }
        self.length = length;
        if length < CHUNK { Ok(()) } else { self.drain() }
    }

    #[cold]
    fn drain(&mut self) -> io::Result<()> {
        self.out.write_all(&self.buffer[..std::mem::take(&mut self.length)])
    }
}

impl<W: Write> Sink for ClauseWriter<W> {
    #[inline]
    fn clause(&mut self, lits: &[Lit]) -> io::Result<()> {
        self.weight.map_or(Ok(()), |weight| self.put(weight))?;
        for lit in lits {
            self.put([Word::of_variable(lit.var().0).signed(lit.is_positive())])?;
        }
        self.put([END])
    }

    #[inline]
    fn triangle(&mut self, [a, b, c]: [Lit; 3]) -> io::Result<()> {
        let (a, not_a) = Word::both_signs(a);
        let (b, not_b) = Word::both_signs(b);
        let (c, not_c) = Word::both_signs(c);
        match self.weight {
            None => self.put([not_a, not_b, c, END, not_a, b, not_c, END, a, not_b, not_c, END]),
            Some([w, x]) => [[not_a, not_b, c], [not_a, b, not_c], [a, not_b, not_c]]
                .into_iter()
                .try_for_each(|[a, b, c]| self.put([w, x, a, b, c, END])),
        }
    }
}

impl<W: Write> Write for ClauseWriter<W> {
    #[inline]
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.write_all(bytes).map(|()| bytes.len())
    }

    #[inline]
    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        if self.length + bytes.len() >= CHUNK {
            self.drain()?;
            if bytes.len() >= CHUNK / 2 {
                return self.out.write_all(bytes);
            }
        }
        self.buffer[self.length..][..bytes.len()].copy_from_slice(bytes);
        self.length += bytes.len();
        Ok(())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.drain()?;
        self.out.flush()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn literals_are_written_as_the_standard_library_writes_them() {
        let mut rng = fastrand::Rng::with_seed(2);
        let edges =
            (0..10).flat_map(|power| [10i32.pow(power), 10i32.pow(power) - 1]).chain([i32::MAX]);
        let random = (0..100_000).map(|_| rng.i32(..) >> rng.u32(..31));
        let lits: Vec<Lit> = edges.chain(random).filter_map(Lit::from_dimacs).collect();
        let (mut writer, mut expected) = (ClauseWriter::new(Vec::new()), String::new());
        for &[a, b, c] in lits.as_chunks().0 {
            writer.clause(&[a, b, c]).unwrap();
            writer.triangle([a, b, c]).unwrap();
            expected += &format!(
                "{a} {b} {c} 0\n{} {} {c} 0\n{} {b} {} 0\n{a} {} {} 0\n",
                !a, !b, !a, !c, !b, !c
            );
        }
        writer.flush().unwrap();
        assert!(writer.out == expected.as_bytes());
    }
}
