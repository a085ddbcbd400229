//! Binary search.

/// The largest number of so many bits that `holds` for, or 0. It must hold for all smaller ones too.
pub(crate) fn largest_where(bits: u32, holds: impl Fn(u64) -> bool) -> u64 {
    let with_bit = |n: u64, bit: u32| if holds(n | 1 << bit) { n | 1 << bit } else { n };
    (0..bits).rev().fold(0, with_bit)
}
