//! The reader's fast path: measures a run of canonical clause lines without parsing them.
//!
//! A canonical line is `(-?[1-9][0-9]* )*0\n` with no variable above a bound, after a weight if the
//! form has one. The vector code and its portable twin both return the longest such run, so the
//! result does not depend on which of them ran.

mod progress;
mod tidy;
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
#[allow(unsafe_code)]
mod vector;

/// On any other processor the portable twins do all of the work.
#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
mod vector {
    use super::{Run, Shape, progress::Progress};

    pub(super) fn extend(run: Run, _: &[u8], _: Shape) -> Run {
        run
    }

    pub(super) fn tidy(progress: Progress, _: &[u8], _: &mut [u8]) -> Progress {
        progress
    }
}

use crate::base::literal::MAX_VARIABLE;
use crate::read::input::text::{integer, words};

/// The least and the most bytes that are tidied at once. The amount doubles as long as all of it is
/// used, so little is wasted on a file whose clauses are often interrupted.
const REACH: (usize, usize) = (64, 64 * 1024);

/// Any weight of up to this many digits fits in 64 bits.
const WEIGHT_DIGITS: usize = 19;

/// The form that a line must have.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    /// The highest variable.
    pub bound: u32,
    /// Whether it starts with a weight, and whether that may be `h`.
    pub is_weighted: bool,
    pub is_marked: bool,
}

/// The highest variable in the last few complete lines of a text that are clearly clauses. The
/// first word of each line is skipped, since it may be a weight.
pub(super) fn highest_at_end(text: &[u8]) -> u32 {
    const BYTES: usize = 400;
    let end = &text[text.len().saturating_sub(BYTES)..];
    let mut lines = end.split(|&byte| byte == b'\n' || byte == b'\r');
    let _partial = (lines.next(), lines.next_back());
    let highest = |line: &[u8]| {
        let mut words = words(line);
        words.next().filter(|&first| {
            first == b"h" || integer(first).is_some_and(|(_, weight)| weight > 0)
        })?;
        words
            .map_while(integer)
            .map(|(_, variable)| variable)
            .take_while(|&variable| variable > 0)
            .max()
    };
    lines.filter_map(highest).filter(|&variable| variable <= MAX_VARIABLE.into()).max().unwrap_or(0)
        as u32
}

/// Finds the clause lines that can be copied in bulk.
#[derive(Default)]
pub(super) struct Scanner {
    tidied: Vec<u8>,
    reach: usize,
}

impl Scanner {
    /// Finds up to `room` lines at the start of `text` that are canonical except for their blanks,
    /// and returns their canonical form.
    pub fn next<'a>(&'a mut self, text: &'a [u8], shape: Shape, room: u64) -> (Run, &'a [u8]) {
        let run = canonical(text, shape).within(text, room);
        if run.lines > 0 || text.starts_with(b"c") {
            return (run, &text[..run.bytes]);
        }
        let (near, far) = text.split_at(self.reach.clamp(REACH.0, REACH.1).min(text.len()));
        let end = memchr::memrchr(b'\n', near)
            .or_else(|| Some(near.len() + memchr::memchr2(b'\n', b'\r', far)?))
            .map_or(0, |end| end + usize::from(text[end..].starts_with(b"\r\n")) + 1);
        let tidied = tidy::tidy(&text[..end], &mut self.tidied);
        let run = canonical(tidied, shape).within(tidied, room);
        let took_all = run.bytes == tidied.len();
        self.reach = if took_all { 2 * end.max(self.reach).min(REACH.1) } else { 0 };
        let bytes = if took_all && run.lines > 0 { end } else { length(text, run.lines) };
        (Run { bytes, ..run }, &tidied[..run.bytes])
    }
}

/// The bytes in the first lines of a text.
fn length(text: &[u8], lines: u64) -> usize {
    memchr::memchr_iter(b'\n', text).take(lines as usize).last().map_or(0, |end| end + 1)
}

/// Whole lines at the start of a text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Run {
    pub bytes: usize,
    pub lines: u64,
}

impl Run {
    /// Cuts the run off before the first surplus clause, so that the error can name its line.
    fn within(self, text: &[u8], room: u64) -> Run {
        if self.lines > room { Run { bytes: length(text, room), lines: room } } else { self }
    }
}

/// The canonical lines at the start of `text`, of the given shape.
fn canonical(text: &[u8], shape: Shape) -> Run {
    // Text in another layout fails on its first line, and should not pay to set up the vectors.
    let Some(first) = line(text, shape) else { return Run::default() };
    let run = Run { bytes: first, lines: 1 };
    let run = vector::extend(run, text, shape);
    let run = extend(run, text, shape);
    debug_assert_eq!(run, extend(Run::default(), text, shape), "the twins disagree");
    run
}

/// The portable twin.
fn extend(mut run: Run, text: &[u8], shape: Shape) -> Run {
    while let Some(length) = line(&text[run.bytes..], shape) {
        run.bytes += length;
        run.lines += 1;
    }
    run
}

/// The length of the first line, if it is canonical.
fn line(text: &[u8], shape: Shape) -> Option<usize> {
    let mut rest = match text {
        _ if !shape.is_weighted => text,
        [b'h', rest @ ..] if shape.is_marked => rest.strip_prefix(b" ")?,
        [b'1'..=b'9', ..] => text
            [text.iter().take(WEIGHT_DIGITS).take_while(|byte| byte.is_ascii_digit()).count()..]
            .strip_prefix(b" ")?,
        _ => return None,
    };
    loop {
        rest = match rest {
            [b'0', b'\n', after @ ..] => return Some(text.len() - after.len()),
            [b'-', digits @ ..] | digits => digits,
        };
        let mut variable = 0;
        while let [digit @ b'0'..=b'9', after @ ..] = rest {
            variable = variable * 10 + u64::from(digit - b'0');
            if variable == 0 || variable > u64::from(shape.bound) {
                return None;
            }
            rest = after;
        }
        rest = rest.strip_prefix(b" ").filter(|_| variable > 0)?;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_vector_path_agrees_with_its_twin() {
        let (mut rng, mut vector_bytes) = (fastrand::Rng::with_seed(1), 0);
        for _ in 0..20_000 {
            let digits = rng.u32(1..=10);
            let bound = rng.u64(1..10u64.pow(digits).min(1 << 31));
            let mut text = Vec::new();
            let lines = rng.u64(..40);
            let (is_weighted, is_marked) = (rng.bool(), rng.bool());
            for _ in 0..lines {
                if is_weighted && is_marked && rng.bool() {
                    text.extend(b"h ");
                } else if is_weighted {
                    text.extend(format!("{} ", (rng.u64(..) >> rng.u32(1..64)).max(1)).bytes());
                }
                for _ in 0..rng.usize(..5) {
                    let near = bound.saturating_sub(rng.u64(..20)).max(1);
                    let variable = if rng.bool() { near } else { rng.u64(1..=bound) };
                    text.extend(
                        format!("{}{variable} ", if rng.bool() { "-" } else { "" }).bytes(),
                    );
                }
                text.extend(b"0\n");
            }
            let shape =
                Shape { bound: bound as u32, is_weighted, is_marked: is_weighted && is_marked };
            assert_eq!(canonical(&text, shape), Run { bytes: text.len(), lines });
            if let Some(bytes) = line(&text, shape) {
                // Test the vector code alone, because the twin would hide that it gave up too soon.
                let reach = vector::extend(Run { bytes, lines: 1 }, &text, shape).bytes;
                assert!(reach == bytes || text.len() - reach < 120, "{reach} of {}", text.len());
                vector_bytes += reach - bytes;
            }
            for _ in 0..rng.usize(..3).min(text.len()) {
                let at = rng.usize(..text.len());
                text[at] = rng.choice(*b"00199- \n\r\tch/:\x80\xff").unwrap();
            }
            let cut = &text[..text.len() - rng.usize(..=text.len().min(70))];
            let shape = Shape { bound: shape.bound.saturating_sub(rng.u32(..2)), ..shape };
            assert_eq!(canonical(cut, shape), extend(Run::default(), cut, shape));
        }
        // Every 64-bit ARM has NEON, while an old x86 may lack AVX2.
        assert!(vector_bytes > 1_000_000 || !cfg!(target_arch = "aarch64"));
    }
}
