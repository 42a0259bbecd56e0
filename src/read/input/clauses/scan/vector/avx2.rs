//! 32 signed bytes in one register of AVX2. A comparison gives -1 where it holds, and otherwise 0.

use std::arch::x86_64::*;

pub type Lanes = __m256i;

pub fn is_available() -> bool {
    is_x86_feature_detected!("avx2") && is_x86_feature_detected!("popcnt")
}

#[inline]
#[target_feature(enable = "avx2")]
pub fn load(bytes: &[u8]) -> Lanes {
    // SAFETY: the slice is 32 readable bytes, and this load needs no alignment.
    unsafe { _mm256_loadu_si256(bytes[..32].as_ptr().cast()) }
}

#[inline]
#[target_feature(enable = "avx2")]
pub fn splat(byte: u8) -> Lanes {
    _mm256_set1_epi8(byte as i8)
}

#[inline]
#[target_feature(enable = "avx2")]
pub fn equal(a: Lanes, b: Lanes) -> Lanes {
    _mm256_cmpeq_epi8(a, b)
}

#[inline]
#[target_feature(enable = "avx2")]
pub fn greater(a: Lanes, b: Lanes) -> Lanes {
    _mm256_cmpgt_epi8(a, b)
}

#[inline]
#[target_feature(enable = "avx2")]
pub fn min(a: Lanes, b: Lanes) -> Lanes {
    _mm256_min_epi8(a, b)
}

#[inline]
#[target_feature(enable = "avx2")]
pub fn subtract(a: Lanes, b: Lanes) -> Lanes {
    _mm256_sub_epi8(a, b)
}

#[inline]
#[target_feature(enable = "avx2")]
pub fn or(a: Lanes, b: Lanes) -> Lanes {
    _mm256_or_si256(a, b)
}

#[inline]
#[target_feature(enable = "avx2")]
pub fn and(a: Lanes, b: Lanes) -> Lanes {
    _mm256_and_si256(a, b)
}

#[inline]
#[target_feature(enable = "avx2")]
pub fn but_not(a: Lanes, b: Lanes) -> Lanes {
    _mm256_andnot_si256(b, a)
}

#[inline]
#[target_feature(enable = "avx2")]
pub fn select(condition: Lanes, then: Lanes, otherwise: Lanes) -> Lanes {
    _mm256_blendv_epi8(otherwise, then, condition)
}

/// A bit for each lane of a comparison, the first lowest.
#[inline]
#[target_feature(enable = "avx2")]
pub fn mask(lanes: Lanes) -> u32 {
    _mm256_movemask_epi8(lanes) as u32
}

/// Eight lanes each.
#[inline]
#[target_feature(enable = "avx2")]
pub fn quarters(lanes: Lanes) -> [__m128i; 4] {
    let (low, high) = (_mm256_castsi256_si128(lanes), _mm256_extracti128_si256(lanes, 1));
    [low, _mm_srli_si128(low, 8), high, _mm_srli_si128(high, 8)]
}

/// For each byte of `places`, the lane of the `quarter` at that place.
#[inline]
#[target_feature(enable = "avx2")]
pub fn shuffle(quarter: __m128i, places: u64) -> u64 {
    _mm_cvtsi128_si64(_mm_shuffle_epi8(quarter, _mm_cvtsi64_si128(places as i64))) as u64
}
