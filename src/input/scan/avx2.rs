//! Checks 32 bytes at a time that lines are canonical.
//!
//! The layout is a set of rules on neighbouring bytes, tested on bit masks. The bound is tested
//! at every offset at once, by comparing the digits that start there with those of the bound.

use std::arch::x86_64::*;

use super::Run;

const BLOCK: usize = 32;
/// A block's last number is followed for this many bytes: one more than a bound has digits.
const LOOKAHEAD: usize = 11;

/// Extends `run` by whole lines, short of the first block with a flaw. It adds nothing on a
/// processor without AVX2.
pub(super) fn extend(run: Run, text: &[u8], bound: u32) -> Run {
    if !(is_x86_feature_detected!("avx2") && is_x86_feature_detected!("popcnt")) {
        return run;
    }
    // SAFETY: the processor has the features that `blocks` is compiled for; see just above.
    unsafe { blocks(run, text, bound) }
}

#[target_feature(enable = "avx2,popcnt")]
fn blocks(mut run: Run, text: &[u8], bound: u32) -> Run {
    let splat = |byte: u8| _mm256_set1_epi8(byte as i8);
    let mask = |lanes: __m256i| _mm256_movemask_epi8(lanes) as u32;
    let width = (bound.max(1).ilog10() as usize + 1).min(LOOKAHEAD - 1);
    let mut bound_digits = [splat(0); LOOKAHEAD];
    let mut rest = bound;
    for digit in bound_digits[..width].iter_mut().rev() {
        *digit = splat(b'0' + (rest % 10) as u8);
        rest /= 10;
    }

    // What the byte before the block was. The run ends in a newline, which separates.
    let (mut was_separator, mut was_minus, mut was_terminator) = (1, 0, 0);
    let mut at = run.bytes;
    while let Some(window) = text[at..].first_chunk::<{ BLOCK + LOOKAHEAD }>() {
        let load = |offset: usize| {
            let bytes = &window[offset..offset + BLOCK];
            // SAFETY: `bytes` is 32 readable bytes, and this load needs no alignment.
            unsafe { _mm256_loadu_si256(bytes.as_ptr().cast()) }
        };
        let is = |byte: u8| mask(_mm256_cmpeq_epi8(load(0), splat(byte)));
        let from_zero_up = |bytes: __m256i| mask(_mm256_cmpgt_epi8(bytes, splat(b'0' - 1)));
        let (zero, minus, newline) = (is(b'0'), is(b'-'), is(b'\n'));
        let separator = is(b' ') | newline;
        let digit = from_zero_up(load(0)) & mask(_mm256_cmpgt_epi8(splat(b'9' + 1), load(0)));

        let word_start = separator << 1 | was_separator;
        let terminator = word_start & zero;
        let mut flaws = !(digit | minus | separator);
        flaws |= word_start & separator;
        flaws |= minus & !word_start;
        flaws |= (minus << 1 | was_minus) & (zero | !digit);
        flaws |= newline ^ (terminator << 1 | was_terminator);

        // From the last digit up: a number is greater if its digit is, or if its digit is equal
        // and the rest is greater. `greater` is -1 where it holds, so subtracting it adds one.
        let (mut least, mut greater) = (splat(b'9'), splat(0));
        for offset in (0..width).rev() {
            least = _mm256_min_epi8(least, load(offset));
            greater =
                _mm256_cmpgt_epi8(_mm256_sub_epi8(load(offset), greater), bound_digits[offset]);
        }
        flaws |= from_zero_up(least) & (mask(greater) | from_zero_up(load(width)));
        if flaws != 0 {
            break;
        }
        run.lines += u64::from(newline.count_ones());
        (was_separator, was_minus, was_terminator) =
            (separator >> 31, minus >> 31, terminator >> 31);
        at += BLOCK;
    }
    if let Some(last) = memchr::memrchr(b'\n', &text[run.bytes..at]) {
        run.bytes += last + 1;
    }
    run
}
