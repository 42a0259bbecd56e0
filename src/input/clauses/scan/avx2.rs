//! Checks that lines are canonical, and tidies those that are not, 32 bytes at a time.
//!
//! Both the layout and the bound are rules on a byte and its near neighbours. Loading the text
//! again at small offsets puts those in the same lane, so only a weight passes state from
//! block to block.

use std::arch::x86_64::*;

use super::progress::{Progress, SLACK};
use super::{Run, Shape};

const BLOCK: usize = 32;
/// The rules see this many bytes before a block, and after it one more than a bound has digits.
const BEHIND: usize = 2;
const AHEAD: usize = 11;

fn is_available() -> bool {
    is_x86_feature_detected!("avx2") && is_x86_feature_detected!("popcnt")
}

#[target_feature(enable = "avx2")]
fn load(bytes: &[u8]) -> __m256i {
    // SAFETY: the slice is 32 readable bytes, and this load needs no alignment.
    unsafe { _mm256_loadu_si256(bytes[..BLOCK].as_ptr().cast()) }
}

/// Extends `run`, which is not empty, by whole lines short of the first block with a flaw. It adds
/// nothing on a processor without AVX2.
pub(super) fn extend(run: Run, text: &[u8], shape: Shape) -> Run {
    if !is_available() {
        return run;
    }
    // SAFETY: the processor has the features that `blocks` is compiled for; see just above.
    unsafe {
        if shape.is_weighted {
            blocks::<true>(run, text, shape)
        } else {
            blocks::<false>(run, text, shape)
        }
    }
}

#[target_feature(enable = "avx2,popcnt")]
fn blocks<const WEIGHTED: bool>(
    mut run: Run,
    text: &[u8],
    Shape { bound, is_marked, .. }: Shape,
) -> Run {
    let mask = |lanes| _mm256_movemask_epi8(lanes) as u32;
    let splat = |byte: u8| _mm256_set1_epi8(byte as i8);
    let is = |bytes, byte: u8| _mm256_cmpeq_epi8(bytes, splat(byte));
    let above = |bytes, byte: u8| _mm256_cmpgt_epi8(bytes, splat(byte));
    let or = |a, b| _mm256_or_si256(a, b);
    let and = |a, b| _mm256_and_si256(a, b);
    let but_not = |a, b| _mm256_andnot_si256(b, a);
    let separates = |bytes| or(is(bytes, b' '), is(bytes, b'\n'));

    let width = (bound.max(1).ilog10() as usize + 1).min(AHEAD - 1);
    let (mut bound_digits, mut rest) = ([splat(0); AHEAD], bound);
    for digit in bound_digits[..width].iter_mut().rev() {
        *digit = splat(b'0' + (rest % 10) as u8);
        rest /= 10;
    }

    // The digits of weights in the last block and this one, a bit each.
    let (mut at, mut weights) = (run.bytes, 0u64);
    while let Some(window) = text[at - BEHIND..].first_chunk::<{ BEHIND + BLOCK + AHEAD }>() {
        let load = |offset: usize| load(&window[offset..]);
        let (second_last, last, this) = (load(0), load(1), load(BEHIND));

        // A word starts with a sign or a digit. A sign is followed by a digit other than 0. Any
        // other word goes on with a digit or ends with a space, but a 0 at once ends the line.
        let digit = but_not(above(this, b'0' - 1), above(this, b'9'));
        let (at_start, after_sign) = (separates(last), is(last, b'-'));
        let after_zero = and(separates(second_last), is(last, b'0'));
        let mut allowed = but_not(digit, and(after_sign, is(this, b'0')));
        allowed = or(allowed, and(at_start, is(this, b'-')));
        allowed = or(allowed, but_not(is(this, b' '), or(at_start, after_sign)));
        allowed = _mm256_blendv_epi8(allowed, is(this, b'\n'), after_zero);

        // From the last digit up: a number is greater if its digit is, or if its digit is equal
        // and the rest is greater. `greater` is -1 where it holds, so subtracting it adds one.
        let (mut least, mut greater) = (splat(b'9'), splat(0));
        for offset in (0..width).rev() {
            let bytes = load(BEHIND + offset);
            least = _mm256_min_epi8(least, bytes);
            greater = _mm256_cmpgt_epi8(_mm256_sub_epi8(bytes, greater), bound_digits[offset]);
        }
        let longer = above(load(BEHIND + width), b'0' - 1);
        let too_large = and(above(least, b'0' - 1), or(greater, longer));

        let mut fine = mask(but_not(allowed, too_large));
        if WEIGHTED {
            // Adding a bit at the start of each line carries it through the digits that are there.
            let (starts, digits) = (mask(is(last, b'\n')), mask(digit));
            let weight = digits & !digits.wrapping_add(starts | (weights >> 63) as u32 & digits);
            weights = u64::from(weight) << BLOCK | weights >> BLOCK;
            let twenty_digits =
                [1, 2, 4, 8, 4].iter().fold(weights, |run, shift| run & run << shift);
            let marks = if is_marked { starts & mask(is(this, b'h')) } else { 0 };
            let misplaced = starts & !marks & (!digits | mask(is(this, b'0')))
                | mask(but_not(is(last, b'h'), is(this, b' ')));
            fine = (fine | weight & mask(allowed) | marks)
                & !misplaced
                & !(twenty_digits >> BLOCK) as u32;
        }
        if fine != u32::MAX {
            break;
        }
        run.lines += u64::from(_mm256_movemask_epi8(is(this, b'\n')).count_ones());
        at += BLOCK;
    }
    if let Some(last) = memchr::memrchr(b'\n', &text[run.bytes..at]) {
        run.bytes += last + 1;
    }
    run
}

/// Tidies all but the last few bytes of `text`; none on a processor without AVX2.
pub(super) fn tidy(progress: Progress, text: &[u8], out: &mut [u8]) -> Progress {
    if !is_available() {
        return progress;
    }
    // SAFETY: the processor has the features that `tidy_blocks` is compiled for; see just above.
    unsafe { tidy_blocks(progress, text, out) }
}

/// For each set of bytes to keep out of eight, the shuffle that moves them to the front.
static PACK: [u64; 256] = {
    let (mut table, mut step) = ([0; 256], 0);
    while step < 256 * 8 {
        let (kept, byte) = (step / 8, 7 - step % 8);
        if kept >> byte & 1 == 1 {
            table[kept] = table[kept] << 8 | byte as u64;
        }
        step += 1;
    }
    table
};

#[target_feature(enable = "avx2,popcnt")]
fn tidy_blocks(mut progress: Progress, text: &[u8], out: &mut [u8]) -> Progress {
    let is = |bytes, byte: u8| _mm256_cmpeq_epi8(bytes, _mm256_set1_epi8(byte as i8));
    let mask = |lanes| u64::from(_mm256_movemask_epi8(lanes) as u32);
    let blanks = |this, next| {
        let ends_line = _mm256_and_si256(is(this, b'\r'), is(next, b'\n'));
        _mm256_or_si256(_mm256_or_si256(is(this, b' '), is(this, b'\t')), ends_line)
    };
    while let Some(window) = text[progress.read..].first_chunk::<{ BLOCK + 2 }>() {
        let (this, next, third) = (load(window), load(&window[1..]), load(&window[2..]));
        let blank = blanks(this, next);
        let before_more = mask(_mm256_or_si256(blanks(next, third), is(next, b'\n')));
        // Adding a bit at the start of each line carries it through the blanks that are there.
        let carried = mask(blank) + (mask(is(this, b'\n')) << 1 | u64::from(progress.indenting));
        let kept = !(mask(blank) & (before_more | !carried)) as u32;
        progress.indenting = carried >> BLOCK != 0;

        let spaced = _mm256_blendv_epi8(this, _mm256_set1_epi8(b' ' as i8), blank);
        let (low, high) = (_mm256_castsi256_si128(spaced), _mm256_extracti128_si256(spaced, 1));
        let quarters = [low, _mm_srli_si128(low, 8), high, _mm_srli_si128(high, 8)];
        let (room, mut length) = (&mut out[progress.written..][..SLACK], 0);
        for (quarter, kept) in quarters.into_iter().zip(kept.to_le_bytes()) {
            let shuffle = _mm_cvtsi64_si128(PACK[usize::from(kept)] as i64);
            let packed = _mm_cvtsi128_si64(_mm_shuffle_epi8(quarter, shuffle));
            room[length..length + 8].copy_from_slice(&packed.to_le_bytes());
            length += kept.count_ones() as usize;
        }
        (progress.read, progress.written) = (progress.read + BLOCK, progress.written + length);
    }
    progress
}
