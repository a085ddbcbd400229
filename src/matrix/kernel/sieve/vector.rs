//! What the sieve needs of a CPU's vectors.

/// The lanes of the widest vector.
pub(super) const MOST_LANES: usize = 8;

/// A vector's place in memory. A narrower one uses the first words.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub(super) struct Words(pub [u64; MOST_LANES]);

/// Lanes of 64 bits, whose sums wrap.
///
/// # Safety
/// Each method may be called only on a CPU that has the implementation's instructions.
pub(super) trait Vector: Copy {
    const LANES: usize;

    /// Added to both words of a state: 2^63 where words compare only as signed, and otherwise 0.
    ///
    /// It cancels in the output's exclusive or, and adds 32 to its rotation. So outputs that come
    /// from biased states have their halves swapped.
    const BIAS: u64;

    unsafe fn splat(word: u64) -> Self;
    unsafe fn load(words: &Words) -> Self;
    unsafe fn store(self, words: &mut Words);
    unsafe fn add(self, other: Self) -> Self;
    unsafe fn xor(self, other: Self) -> Self;

    /// Adds 1 where a biased word wrapped in going from `before` to `after`.
    unsafe fn add_carry(self, before: Self, after: Self) -> Self;

    /// Rotates right by the top six bits of `high`. Each lane of `word_bits` holds 64.
    unsafe fn rotate_by(self, high: Self, word_bits: Self) -> Self;

    /// The lesser of two outputs. Only its 32 most significant bits need be right.
    unsafe fn min(self, other: Self) -> Self;

    /// A bit for each lane whose output is at most `limit`'s, and maybe for those that equal it in
    /// their 32 most significant bits.
    unsafe fn lanes_within(self, limit: Self) -> u32;
}
