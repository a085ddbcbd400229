//! PCG64 on four lanes, from 32-bit multiplications.

use std::arch::x86_64::*;

use crate::matrix::generator::Affine;
use crate::matrix::seeds::{LaneMaps, LaneStates, SeedSlice};

/// The low and the high words of four numbers.
pub(super) type Wide = (__m256i, __m256i);

/// Replays whole vectors of seeds, and returns how many entries that was.
#[target_feature(enable = "avx2,fma")]
pub(super) fn replay(map: Affine, seeds: SeedSlice, out: &mut [f64]) -> usize {
    let (a, c) = (splat(map.mul), splat(map.add));
    let multiply = |(low, high)| multiply_add(a, load(low, high), c);
    // Hidden from the compiler, which would spend two instructions guarding a shift by 64.
    let word_bits = std::hint::black_box(_mm256_set1_epi64x(64));
    // SAFETY: the array is 32 writable bytes, and this store needs no alignment.
    let store = |draws: &mut [f64; 4], (low, high)| unsafe {
        _mm256_storeu_pd(draws.as_mut_ptr(), output(low, high, word_bits));
    };

    // The chain from seed to draw is longer than the CPU looks ahead. So each turn multiplies one
    // vector and outputs the one before, which do not wait for each other.
    let mut vectors = seeds.low.as_chunks().0.iter().zip(seeds.high.as_chunks().0);
    let (Some(first), [draws @ .., last]) = (vectors.next(), out.as_chunks_mut().0) else {
        return 0;
    };
    let mut state = multiply(first);
    for (draws, next) in draws.iter_mut().zip(vectors) {
        store(draws, std::mem::replace(&mut state, multiply(next)));
    }
    store(last, state);
    (draws.len() + 1) * 4
}

/// Applies each lane's map to its state.
#[target_feature(enable = "avx2,fma")]
pub(super) fn advance(maps: &LaneMaps, states: &mut LaneStates) {
    for k in 0..LaneMaps::COUNT / 4 {
        let vector = |of: &LaneStates| load(&of.low.as_chunks().0[k], &of.high.as_chunks().0[k]);
        let (low, high) = multiply_add(vector(&maps.mul), vector(states), vector(&maps.add));
        // SAFETY: each array is 32 writable bytes, and these stores need no alignment.
        unsafe {
            _mm256_storeu_si256(states.low.as_chunks_mut::<4>().0[k].as_mut_ptr().cast(), low);
            _mm256_storeu_si256(states.high.as_chunks_mut::<4>().0[k].as_mut_ptr().cast(), high);
        }
    }
}

#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn splat(number: u128) -> Wide {
    (_mm256_set1_epi64x(number as i64), _mm256_set1_epi64x((number >> 64) as i64))
}

#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn load(low: &[u64; 4], high: &[u64; 4]) -> Wide {
    // SAFETY: each array is 32 readable bytes, and these loads need no alignment.
    unsafe { (_mm256_loadu_si256(low.as_ptr().cast()), _mm256_loadu_si256(high.as_ptr().cast())) }
}

/// a·s + c modulo 2^128. A digit in a name is the 32-bit limb that lies in the low half of a lane.
#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn multiply_add((a0, a2): Wide, (s0, s2): Wide, (c_low, c_high): Wide) -> Wide {
    let low_half = _mm256_set1_epi64x(0xFFFF_FFFF);
    let (a1, a3, s1) = (swap_halves(a0), swap_halves(a2), swap_halves(s0));
    let (c0, c1) = (_mm256_and_si256(c_low, low_half), top(c_low));

    // The low words' full product. Each sum is a product and at most two 32-bit numbers, which
    // cannot pass 2^64, so there is no carry to look for.
    let p00 = add(_mm256_mul_epu32(s0, a0), c0);
    let p01 = add(add(_mm256_mul_epu32(s0, a1), c1), top(p00));
    let p10 = add(_mm256_mul_epu32(s1, a0), _mm256_and_si256(p01, low_half));
    let low = _mm256_blend_epi32::<0b1010_1010>(p00, swap_halves(p10));
    let carried = add(add(_mm256_mul_epu32(s1, a1), c_high), add(top(p01), top(p10)));

    // The cross terms count only modulo 2^64, and four of them only modulo 2^32.
    let whole = add(_mm256_mul_epu32(s0, a2), _mm256_mul_epu32(s2, a0));
    let halves = _mm256_add_epi32(_mm256_mullo_epi32(s0, a3), _mm256_mullo_epi32(s2, a1));
    let cross = _mm256_slli_epi64::<32>(_mm256_add_epi32(halves, swap_halves(halves)));
    (low, add(add(carried, whole), cross))
}

#[inline]
#[target_feature(enable = "avx2,fma")]
pub(super) fn output(low: __m256i, high: __m256i, word_bits: __m256i) -> __m256d {
    let (folded, turn) = (_mm256_xor_si256(low, high), _mm256_srli_epi64::<58>(high));
    let back = _mm256_sub_epi64(word_bits, turn);
    let word = _mm256_or_si256(_mm256_srlv_epi64(folded, turn), _mm256_sllv_epi64(folded, back));

    // AVX2 cannot convert 64-bit integers. Under the exponent of 1.0, the 52 bits after the first
    // read as 1 + 2·(u mod ½); the first bit says whether ½ is to be taken off. All of it is exact.
    let one = _mm256_castpd_si256(_mm256_set1_pd(1.0));
    let mantissa = _mm256_castsi256_pd(_mm256_or_si256(_mm256_srli_epi64::<11>(word), one));
    let half = _mm256_set1_pd(0.5);
    let excess = _mm256_blendv_pd(half, _mm256_setzero_pd(), _mm256_castsi256_pd(word));
    _mm256_fmsub_pd(mantissa, half, excess)
}

#[inline]
#[target_feature(enable = "avx2")]
fn add(a: __m256i, b: __m256i) -> __m256i {
    _mm256_add_epi64(a, b)
}

#[inline]
#[target_feature(enable = "avx2")]
fn top(words: __m256i) -> __m256i {
    _mm256_srli_epi64::<32>(words)
}

#[inline]
#[target_feature(enable = "avx2")]
fn swap_halves(words: __m256i) -> __m256i {
    _mm256_shuffle_epi32::<0b10_11_00_01>(words)
}
