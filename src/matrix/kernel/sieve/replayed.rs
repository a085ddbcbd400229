//! Rules out draws that are not evenly spaced, such as those left of a link model's diagonal.
//!
//! Each still takes a multiplication, but nearly none needs to become a float or to be stored.

use std::ops::Range;

use crate::matrix::generator::Affine;
use crate::matrix::{Kernel, seeds::SeedSlice};

/// Of PCG64's draws `output(map(seeds[k]))`, the first that may hold one of `bound` or less: every
/// draw before them is above it. They are empty only at the end.
///
/// Where a kernel's replay is as fast as ruling out, or few could be ruled out, that is all of them.
#[cfg_attr(not(target_arch = "x86_64"), expect(unused_variables))]
pub(crate) fn suspects(kernel: Kernel, map: Affine, seeds: SeedSlice, bound: f64) -> Range<usize> {
    let len = seeds.low.len();
    #[cfg(target_arch = "x86_64")]
    if matches!(kernel.0, super::Backend::Avx512 | super::Backend::Avx2) && bound < avx2::SPARSE {
        // SAFETY: `Backend::is_supported` found AVX2 for both.
        let clear = unsafe { avx2::count_clear(map, seeds, bound) };
        return clear..len.min(clear + avx2::GROUP);
    }
    0..len
}

#[cfg(target_arch = "x86_64")]
mod avx2 {
    use std::arch::x86_64::*;

    use super::{Affine, SeedSlice};
    use crate::matrix::kernel::avx2::{load, multiply_add, splat};
    use crate::matrix::kernel::sieve::avx2::FourWords;
    use crate::matrix::kernel::sieve::differences::largest_output;
    use crate::matrix::kernel::sieve::vector::Vector;

    /// The draws that are ruled out together.
    pub const GROUP: usize = 64;

    /// Above this bound, so many groups are done twice that nothing is gained.
    pub const SPARSE: f64 = 0.125 / GROUP as f64;

    /// A long seed vector comes from main memory, so its seeds are asked for this many ahead.
    const AHEAD: usize = 128;

    /// The draws in the leading whole groups that hold none of `bound` or less.
    #[target_feature(enable = "avx2")]
    pub fn count_clear(map: Affine, seeds: SeedSlice, bound: f64) -> usize {
        let (a, c) = (splat(map.mul), splat(map.add));
        let limit = _mm256_set1_epi64x(largest_output(bound) as i64);
        let word_bits = FourWords(std::hint::black_box(_mm256_set1_epi64x(64)));
        let output = |(low, high)| {
            // SAFETY: this function has the vector's instructions enabled.
            unsafe { FourWords(low).xor(FourWords(high)).rotate_by(FourWords(high), word_bits).0 }
        };
        let multiply = |(low, high): (&[u64; 4], &[u64; 4])| {
            _mm_prefetch::<_MM_HINT_T0>(low.as_ptr().wrapping_add(AHEAD).cast());
            _mm_prefetch::<_MM_HINT_T0>(high.as_ptr().wrapping_add(AHEAD).cast());
            multiply_add(a, load(low, high), c)
        };

        // As in a replay, each turn multiplies one vector and outputs the one before.
        let (low, high) = (seeds.low.as_chunks::<4>().0, seeds.high.as_chunks::<4>().0);
        let vectors = low.len().min(high.len());
        if vectors < GROUP / 4 {
            return 0;
        }
        let mut state = multiply((&low[0], &high[0]));
        for first in (0..vectors - (GROUP / 4 - 1)).step_by(GROUP / 4) {
            let mut least = _mm256_set1_epi8(-1);
            for next in first + 1..first + GROUP / 4 {
                let ready = std::mem::replace(&mut state, multiply((&low[next], &high[next])));
                least = _mm256_min_epu32(least, output(ready));
            }
            let next = (first + GROUP / 4).min(vectors - 1);
            let ready = std::mem::replace(&mut state, multiply((&low[next], &high[next])));
            least = _mm256_min_epu32(least, output(ready));
            // A lane's sign comes from its high half, which alone is compared rightly.
            let within = _mm256_cmpeq_epi32(_mm256_min_epu32(least, limit), least);
            if _mm256_movemask_pd(_mm256_castsi256_pd(within)) != 0 {
                return 4 * first;
            }
        }
        4 * vectors / GROUP * GROUP
    }
}
