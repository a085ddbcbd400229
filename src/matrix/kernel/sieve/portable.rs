//! One lane, in plain Rust.

use super::vector::{Vector, Words};

impl Vector for u64 {
    const LANES: usize = 1;
    const BIAS: u64 = 0;

    #[inline(always)]
    unsafe fn splat(word: u64) -> Self {
        word
    }

    #[inline(always)]
    unsafe fn load(words: &Words) -> Self {
        words.0[0]
    }

    #[inline(always)]
    unsafe fn store(self, words: &mut Words) {
        words.0[0] = self;
    }

    #[inline(always)]
    unsafe fn add(self, other: Self) -> Self {
        self.wrapping_add(other)
    }

    #[inline(always)]
    unsafe fn xor(self, other: Self) -> Self {
        self ^ other
    }

    #[inline(always)]
    unsafe fn add_carry(self, before: Self, after: Self) -> Self {
        self.wrapping_add((after < before).into())
    }

    #[inline(always)]
    unsafe fn rotate_by(self, high: Self, _: Self) -> Self {
        self.rotate_right((high >> 58) as u32)
    }

    #[inline(always)]
    unsafe fn min(self, other: Self) -> Self {
        Ord::min(self, other)
    }

    #[inline(always)]
    unsafe fn lanes_within(self, limit: Self) -> u32 {
        (self <= limit).into()
    }
}
