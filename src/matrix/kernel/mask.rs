//! Tests on many values at once, in plain Rust that each back end vectorises.

use super::Kernel;

impl Kernel {
    /// [`for_each_where`], in this back end's instructions.
    #[inline(always)]
    pub(in crate::matrix) fn for_each_where<T: Copy>(
        self,
        items: &[T],
        test: impl Fn(T) -> bool,
        visit: impl FnMut(usize),
    ) {
        self.vectorize(
            #[inline(always)]
            move || for_each_where(items, test, visit),
        );
    }
}

/// Calls `visit` with the position of each item that passes `test`, in order.
#[inline(always)]
pub(in crate::matrix) fn for_each_where<T: Copy>(
    items: &[T],
    test: impl Fn(T) -> bool,
    mut visit: impl FnMut(usize),
) {
    let (groups, rest) = items.as_chunks::<64>();
    for number in 0..=groups.len() {
        let mask = match groups.get(number) {
            Some(group) => mask_of(group, &test),
            None => mask_of(rest, &test),
        };
        for lane in lanes(mask) {
            visit(64 * number + lane);
        }
    }
}

/// A bit for each of up to 64 items, set for those that pass `test`.
#[inline(always)]
pub(in crate::matrix) fn mask_of<T: Copy>(items: &[T], test: impl Fn(T) -> bool) -> u64 {
    static BITS: [u64; 64] = {
        let (mut bits, mut k) = ([0; 64], 0);
        while k < 64 {
            (bits[k], k) = (1 << k, k + 1);
        }
        bits
    };
    let mut mask = 0;
    // If the compiler sees the bits, it builds the mask lane by lane, at several times the cost.
    for (&item, bit) in items.iter().zip(std::hint::black_box(&BITS)) {
        mask |= u64::from(test(item)).wrapping_neg() & bit;
    }
    mask
}

/// The positions of the set bits.
#[inline(always)]
pub(in crate::matrix) fn lanes(mut mask: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (mask != 0).then(|| mask.trailing_zeros() as usize)?;
        mask &= mask - 1;
        Some(lane)
    })
}
