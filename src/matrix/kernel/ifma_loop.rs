// Included twice: by `ifma.rs` over the CPU's instructions, and by `ifma_model.rs` over a model of
// them, so that this very text is tested on CPUs that cannot run it.

use crate::matrix::generator::{Affine, pcg64::GRAIN};
use crate::matrix::seeds::SeedSlice;

/// Replays whole vectors of seeds, and returns how many entries that was.
///
/// # Safety
/// The CPU must have the instructions in scope: AVX-512 F, DQ and IFMA.
#[inline(always)]
pub(super) unsafe fn replay(map: Affine, seeds: SeedSlice, out: &mut [f64]) -> usize {
    let vectors = seeds.low.as_chunks::<8>().0.iter().zip(seeds.high.as_chunks::<8>().0);
    let draws = out.as_chunks_mut::<8>().0;
    let limb = |number: u128, k: u32| ((number >> (52 * k)) & ((1 << 52) - 1)) as i64;
    // SAFETY: the caller vouches for the instructions. Each load and store is of one array of 64
    // bytes, and needs no alignment.
    unsafe {
        let a0 = _mm512_set1_epi64(limb(map.mul, 0));
        let a1 = _mm512_set1_epi64(limb(map.mul, 1));
        let a2 = _mm512_set1_epi64(limb(map.mul, 2));
        let c0 = _mm512_set1_epi64(limb(map.add, 0));
        let c1 = _mm512_set1_epi64(limb(map.add, 1));
        let c2 = _mm512_set1_epi64(limb(map.add, 2));
        let mask = _mm512_set1_epi64(limb(u128::MAX, 0));
        for (draws, (low, high)) in draws.iter_mut().zip(vectors) {
            // The multiplier reads only the low 52 bits of a lane, so no limb needs a mask.
            let s0 = _mm512_loadu_si512(low.as_ptr().cast());
            let high = _mm512_loadu_si512(high.as_ptr().cast());
            let s1 = _mm512_or_si512(_mm512_srli_epi64::<52>(s0), _mm512_slli_epi64::<12>(high));
            let s2 = _mm512_srli_epi64::<40>(high);

            let r0 = _mm512_madd52lo_epu64(c0, s0, a0);
            let r1 = _mm512_madd52hi_epu64(c1, s0, a0);
            let r1 = _mm512_madd52lo_epu64(r1, s0, a1);
            let r1 = _mm512_madd52lo_epu64(r1, s1, a0);
            let r2 = _mm512_madd52hi_epu64(c2, s0, a1);
            let r2 = _mm512_madd52lo_epu64(r2, s0, a2);
            let r2 = _mm512_madd52hi_epu64(r2, s1, a0);
            let r2 = _mm512_madd52lo_epu64(r2, s1, a1);
            let r2 = _mm512_madd52lo_epu64(r2, s2, a0);

            // r0 + r1·2^52 + r2·2^104 as two words. Adding r1 unmasked carries it into r2.
            let r1 = _mm512_add_epi64(r1, _mm512_srli_epi64::<52>(r0));
            let low = _mm512_or_si512(_mm512_and_si512(r0, mask), _mm512_slli_epi64::<52>(r1));
            let high = _mm512_add_epi64(_mm512_srli_epi64::<12>(r1), _mm512_slli_epi64::<40>(r2));

            let word = _mm512_rorv_epi64(_mm512_xor_si512(low, high), _mm512_srli_epi64::<58>(high));
            let integer = _mm512_cvtepu64_pd(_mm512_srli_epi64::<11>(word));
            _mm512_storeu_pd(draws.as_mut_ptr(), _mm512_mul_pd(integer, _mm512_set1_pd(GRAIN)));
        }
    }
    draws.len() * 8
}
