//! Checks that lines are canonical, and tidies those that are not, 32 bytes at a time.
//!
//! Both the layout and the bound on variables are rules about a byte and its near neighbours.
//! Loading the text again at small offsets puts those neighbours in the same lane. So only a weight
//! carries state from one block to the next.
//!
//! The rules are written once. [`lanes`] has the few instructions that they need, in AVX2 or NEON.

#[cfg_attr(target_arch = "x86_64", path = "avx2.rs")]
#[cfg_attr(target_arch = "aarch64", path = "neon.rs")]
mod lanes;

use super::progress::{Progress, SLACK};
use super::{Run, Shape};
use lanes::{
    and, but_not, equal, greater, is_available, load, mask, min, or, quarters, select, shuffle,
    splat, subtract,
};

const BLOCK: usize = 32;
/// The rules look this many bytes back from a block. They look ahead by the digits of a bound, plus
/// one.
const BEHIND: usize = 2;
const AHEAD: usize = 11;

/// Extends a non-empty `run` by the whole lines before the first block that has a flaw. On a
/// processor without the instructions it adds nothing.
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

#[cfg_attr(target_arch = "x86_64", target_feature(enable = "avx2,popcnt"))]
#[cfg_attr(target_arch = "aarch64", target_feature(enable = "neon"))]
fn blocks<const WEIGHTED: bool>(
    mut run: Run,
    text: &[u8],
    Shape { bound, is_marked, .. }: Shape,
) -> Run {
    let is = |bytes, byte: u8| equal(bytes, splat(byte));
    let above = |bytes, byte: u8| greater(bytes, splat(byte));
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
        allowed = select(after_zero, is(this, b'\n'), allowed);

        // From the last digit up: a number is greater if its digit is, or if its digit is equal
        // and the rest is greater. `exceeds` is -1 where it holds, so subtracting it adds one.
        let (mut least, mut exceeds) = (splat(b'9'), splat(0));
        for offset in (0..width).rev() {
            let bytes = load(BEHIND + offset);
            least = min(least, bytes);
            exceeds = greater(subtract(bytes, exceeds), bound_digits[offset]);
        }
        let longer = above(load(BEHIND + width), b'0' - 1);
        let too_large = and(above(least, b'0' - 1), or(exceeds, longer));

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
        run.lines += u64::from(mask(is(this, b'\n')).count_ones());
        at += BLOCK;
    }
    if let Some(last) = memchr::memrchr(b'\n', &text[run.bytes..at]) {
        run.bytes += last + 1;
    }
    run
}

/// Tidies all but the last few bytes of `text`; none on a processor without the instructions.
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

#[cfg_attr(target_arch = "x86_64", target_feature(enable = "avx2,popcnt"))]
#[cfg_attr(target_arch = "aarch64", target_feature(enable = "neon"))]
fn tidy_blocks(mut progress: Progress, text: &[u8], out: &mut [u8]) -> Progress {
    let is = |bytes, byte: u8| equal(bytes, splat(byte));
    let mask = |lanes| u64::from(mask(lanes));
    let blanks = |this, next| {
        let ends_line = and(is(this, b'\r'), is(next, b'\n'));
        or(or(is(this, b' '), is(this, b'\t')), ends_line)
    };
    while let Some(window) = text[progress.read..].first_chunk::<{ BLOCK + 2 }>() {
        let (this, next, third) = (load(window), load(&window[1..]), load(&window[2..]));
        let blank = blanks(this, next);
        let before_more = mask(or(blanks(next, third), is(next, b'\n')));
        // Adding a bit at the start of each line carries it through the blanks that are there.
        let carried = mask(blank) + (mask(is(this, b'\n')) << 1 | u64::from(progress.indenting));
        let kept = !(mask(blank) & (before_more | !carried)) as u32;
        progress.indenting = carried >> BLOCK != 0;

        let spaced = select(blank, splat(b' '), this);
        let (room, mut length) = (&mut out[progress.written..][..SLACK], 0);
        for (quarter, kept) in quarters(spaced).into_iter().zip(kept.to_le_bytes()) {
            let packed = shuffle(quarter, PACK[usize::from(kept)]);
            room[length..length + 8].copy_from_slice(&packed.to_le_bytes());
            length += kept.count_ones() as usize;
        }
        (progress.read, progress.written) = (progress.read + BLOCK, progress.written + length);
    }
    progress
}
