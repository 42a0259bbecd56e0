//! 32 signed bytes in two registers of NEON. The functions are those of `avx2.rs`.

use std::arch::aarch64::*;

pub type Lanes = [int8x16_t; 2];

/// Lanes are read as the bytes of an integer, so the lowest must come first.
pub fn is_available() -> bool {
    cfg!(target_endian = "little") && std::arch::is_aarch64_feature_detected!("neon")
}

#[inline]
#[target_feature(enable = "neon")]
pub fn load(bytes: &[u8]) -> Lanes {
    // SAFETY: each slice is 16 readable bytes, and this load needs no alignment.
    unsafe { [vld1q_s8(bytes[..16].as_ptr().cast()), vld1q_s8(bytes[16..32].as_ptr().cast())] }
}

#[inline]
#[target_feature(enable = "neon")]
pub fn splat(byte: u8) -> Lanes {
    [vdupq_n_s8(byte as i8); 2]
}

#[inline]
#[target_feature(enable = "neon")]
pub fn equal(a: Lanes, b: Lanes) -> Lanes {
    [0, 1].map(|half| vreinterpretq_s8_u8(vceqq_s8(a[half], b[half])))
}

#[inline]
#[target_feature(enable = "neon")]
pub fn greater(a: Lanes, b: Lanes) -> Lanes {
    [0, 1].map(|half| vreinterpretq_s8_u8(vcgtq_s8(a[half], b[half])))
}

#[inline]
#[target_feature(enable = "neon")]
pub fn min(a: Lanes, b: Lanes) -> Lanes {
    [0, 1].map(|half| vminq_s8(a[half], b[half]))
}

#[inline]
#[target_feature(enable = "neon")]
pub fn subtract(a: Lanes, b: Lanes) -> Lanes {
    [0, 1].map(|half| vsubq_s8(a[half], b[half]))
}

#[inline]
#[target_feature(enable = "neon")]
pub fn or(a: Lanes, b: Lanes) -> Lanes {
    [0, 1].map(|half| vorrq_s8(a[half], b[half]))
}

#[inline]
#[target_feature(enable = "neon")]
pub fn and(a: Lanes, b: Lanes) -> Lanes {
    [0, 1].map(|half| vandq_s8(a[half], b[half]))
}

#[inline]
#[target_feature(enable = "neon")]
pub fn but_not(a: Lanes, b: Lanes) -> Lanes {
    [0, 1].map(|half| vbicq_s8(a[half], b[half]))
}

#[inline]
#[target_feature(enable = "neon")]
pub fn select(condition: Lanes, then: Lanes, otherwise: Lanes) -> Lanes {
    or(and(condition, then), but_not(otherwise, condition))
}

/// NEON has no instruction for it. Each lane keeps its own bit of a byte, and three rounds of adding
/// neighbours sum up each eight.
#[inline]
#[target_feature(enable = "neon")]
pub fn mask(lanes: Lanes) -> u32 {
    let bits = vreinterpretq_s8_u64(vdupq_n_u64(0x8040_2010_0804_0201));
    let twos = vpaddq_s8(vandq_s8(lanes[0], bits), vandq_s8(lanes[1], bits));
    let fours = vpaddq_s8(twos, twos);
    vgetq_lane_u32::<0>(vreinterpretq_u32_s8(vpaddq_s8(fours, fours)))
}

#[inline]
#[target_feature(enable = "neon")]
pub fn quarters([low, high]: Lanes) -> [int8x8_t; 4] {
    [vget_low_s8(low), vget_high_s8(low), vget_low_s8(high), vget_high_s8(high)]
}

#[inline]
#[target_feature(enable = "neon")]
pub fn shuffle(quarter: int8x8_t, places: u64) -> u64 {
    vget_lane_u64::<0>(vreinterpret_u64_s8(vtbl1_s8(quarter, vcreate_s8(places))))
}
