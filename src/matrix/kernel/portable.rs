//! PCG64 in plain Rust. No entry waits for another, so the CPU overlaps their multiplications.

use crate::matrix::generator::{Affine, Modulus, pcg64};
use crate::matrix::seeds::SeedSlice;

pub(super) fn replay(map: Affine, seeds: SeedSlice, out: &mut [f64]) {
    for ((draw, &low), &high) in out.iter_mut().zip(seeds.low).zip(seeds.high) {
        let seed = (u128::from(high) << 64) | u128::from(low);
        *draw = pcg64::output(Modulus::PowerOfTwo.apply(map, seed));
    }
}
