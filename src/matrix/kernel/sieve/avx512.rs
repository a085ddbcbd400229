//! Eight lanes, with AVX-512F alone.
//!
//! The tests compile this very text again over a model of the instructions, for CPUs without them.

use super::instructions::*;
use super::vector::{Vector, Words};

#[derive(Clone, Copy)]
pub(super) struct EightWords(__m512i);

impl Vector for EightWords {
    const LANES: usize = 8;
    const BIAS: u64 = 0;

    #[inline(always)]
    unsafe fn splat(word: u64) -> Self {
        // SAFETY: the caller vouches for the instructions.
        unsafe { Self(_mm512_set1_epi64(word as i64)) }
    }

    #[inline(always)]
    unsafe fn load(words: &Words) -> Self {
        // SAFETY: the caller vouches for the instructions, and `Words` is large and aligned enough.
        unsafe { Self(_mm512_load_si512(words.0.as_ptr().cast())) }
    }

    #[inline(always)]
    unsafe fn store(self, words: &mut Words) {
        // SAFETY: the caller vouches for the instructions, and `Words` is large and aligned enough.
        unsafe { _mm512_store_si512(words.0.as_mut_ptr().cast(), self.0) }
    }

    #[inline(always)]
    unsafe fn add(self, other: Self) -> Self {
        // SAFETY: the caller vouches for the instructions.
        unsafe { Self(_mm512_add_epi64(self.0, other.0)) }
    }

    #[inline(always)]
    unsafe fn xor(self, other: Self) -> Self {
        // SAFETY: the caller vouches for the instructions.
        unsafe { Self(_mm512_xor_si512(self.0, other.0)) }
    }

    #[inline(always)]
    unsafe fn add_carry(self, before: Self, after: Self) -> Self {
        // SAFETY: the caller vouches for the instructions.
        unsafe {
            let wrapped = _mm512_cmplt_epu64_mask(after.0, before.0);
            Self(_mm512_mask_add_epi64(self.0, wrapped, self.0, _mm512_set1_epi64(1)))
        }
    }

    #[inline(always)]
    unsafe fn rotate_by(self, high: Self, _: Self) -> Self {
        // SAFETY: the caller vouches for the instructions.
        unsafe { Self(_mm512_rorv_epi64(self.0, _mm512_srli_epi64::<58>(high.0))) }
    }

    #[inline(always)]
    unsafe fn min(self, other: Self) -> Self {
        // SAFETY: the caller vouches for the instructions.
        unsafe { Self(_mm512_min_epu64(self.0, other.0)) }
    }

    #[inline(always)]
    unsafe fn lanes_within(self, limit: Self) -> u32 {
        // SAFETY: the caller vouches for the instructions.
        unsafe { _mm512_cmple_epu64_mask(self.0, limit.0).into() }
    }
}
