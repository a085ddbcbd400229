//! Four lanes. AVX2 has no rotation, and compares 64-bit words only as signed.

use super::instructions::*;
use super::vector::{Vector, Words};

#[derive(Clone, Copy)]
pub(super) struct FourWords(pub __m256i);

impl Vector for FourWords {
    const LANES: usize = 4;
    const BIAS: u64 = 1 << 63;

    #[inline(always)]
    unsafe fn splat(word: u64) -> Self {
        // SAFETY: the caller vouches for the instructions.
        unsafe { Self(_mm256_set1_epi64x(word as i64)) }
    }

    #[inline(always)]
    unsafe fn load(words: &Words) -> Self {
        // SAFETY: the caller vouches for the instructions, and `Words` is large and aligned enough.
        unsafe { Self(_mm256_load_si256(words.0.as_ptr().cast())) }
    }

    #[inline(always)]
    unsafe fn store(self, words: &mut Words) {
        // SAFETY: the caller vouches for the instructions, and `Words` is large and aligned enough.
        unsafe { _mm256_store_si256(words.0.as_mut_ptr().cast(), self.0) }
    }

    #[inline(always)]
    unsafe fn add(self, other: Self) -> Self {
        // SAFETY: the caller vouches for the instructions.
        unsafe { Self(_mm256_add_epi64(self.0, other.0)) }
    }

    #[inline(always)]
    unsafe fn xor(self, other: Self) -> Self {
        // SAFETY: the caller vouches for the instructions.
        unsafe { Self(_mm256_xor_si256(self.0, other.0)) }
    }

    #[inline(always)]
    unsafe fn add_carry(self, before: Self, after: Self) -> Self {
        // SAFETY: the caller vouches for the instructions.
        unsafe { Self(_mm256_sub_epi64(self.0, _mm256_cmpgt_epi64(before.0, after.0))) }
    }

    #[inline(always)]
    unsafe fn rotate_by(self, high: Self, word_bits: Self) -> Self {
        // SAFETY: the caller vouches for the instructions.
        unsafe {
            let turn = _mm256_srli_epi64::<58>(high.0);
            let back = _mm256_sub_epi64(word_bits.0, turn);
            Self(_mm256_or_si256(_mm256_srlv_epi64(self.0, turn), _mm256_sllv_epi64(self.0, back)))
        }
    }

    #[inline(always)]
    unsafe fn min(self, other: Self) -> Self {
        // SAFETY: the caller vouches for the instructions.
        unsafe { Self(_mm256_min_epu32(self.0, other.0)) }
    }

    #[inline(always)]
    unsafe fn lanes_within(self, limit: Self) -> u32 {
        // SAFETY: the caller vouches for the instructions.
        unsafe {
            let halves = _mm256_cmpeq_epi32(self.min(limit).0, self.0);
            // The bias has put the significant half of each output in the low half of its lane.
            _mm256_movemask_pd(_mm256_castsi256_pd(_mm256_slli_epi64::<32>(halves))) as u32
        }
    }
}
