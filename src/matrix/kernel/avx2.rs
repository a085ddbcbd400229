//! PCG64 on four lanes, from 32-bit multiplications.

use std::arch::x86_64::*;

use crate::matrix::{generator::Affine, seeds::SeedSlice};

/// Replays whole vectors of seeds, and returns how many entries that was.
#[target_feature(enable = "avx2,fma")]
pub(super) fn replay(map: Affine, seeds: SeedSlice, out: &mut [f64]) -> usize {
    let splat = |word: u128| _mm256_set1_epi64x(word as i64);
    let low_half = splat(0xFFFF_FFFF);
    let [a0, a1, a2] = [0, 32, 64].map(|bit| splat(map.mul >> bit));
    let [a10, a32] = [a0, a2].map(|a| swap_halves(a));
    let [c0, c1] = [0, 32].map(|bit| _mm256_and_si256(splat(map.add >> bit), low_half));
    let c_high = splat(map.add >> 64);

    let multiply = |(low, high): (&[u64; 4], &[u64; 4])| {
        // SAFETY: each array is 32 readable bytes, and these loads need no alignment.
        let [s0, s2] =
            [low, high].map(|words| unsafe { _mm256_loadu_si256(words.as_ptr().cast()) });
        let s1 = swap_halves(s0);

        // The low words' full product. Each sum is a product and at most two 32-bit numbers,
        // which cannot pass 2^64, so there is no carry to look for.
        let p00 = add(_mm256_mul_epu32(s0, a0), c0);
        let p01 = add(add(_mm256_mul_epu32(s0, a1), c1), top(p00));
        let p10 = add(_mm256_mul_epu32(s1, a0), _mm256_and_si256(p01, low_half));
        let low = _mm256_blend_epi32::<0b1010_1010>(p00, swap_halves(p10));
        let carried = add(add(_mm256_mul_epu32(s1, a1), c_high), add(top(p01), top(p10)));

        // The cross terms count only modulo 2^64, and four of them only modulo 2^32.
        let whole = add(_mm256_mul_epu32(s0, a2), _mm256_mul_epu32(s2, a0));
        let halves = _mm256_add_epi32(_mm256_mullo_epi32(s0, a32), _mm256_mullo_epi32(s2, a10));
        let cross = _mm256_slli_epi64::<32>(_mm256_add_epi32(halves, swap_halves(halves)));
        (low, add(add(carried, whole), cross))
    };
    // Hidden from the compiler, which would spend two instructions guarding a shift by 64.
    let word_bits = std::hint::black_box(splat(64));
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

#[inline]
#[target_feature(enable = "avx2,fma")]
fn output(low: __m256i, high: __m256i, word_bits: __m256i) -> __m256d {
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
