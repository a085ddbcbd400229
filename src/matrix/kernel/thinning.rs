//! Running products of PCG64's draws, many at once, each dropped when it falls to a floor.
//!
//! This is the loop behind the tiled layout's marks. Most products are dropped at their first
//! factor, so those that are left are packed together as they are made.

use super::Kernel;
use crate::matrix::generator::{Affine, Modulus, pcg64};
use crate::matrix::seeds::{SeedArray, SeedSlice, join};

/// The products that are still above the floor.
pub(in crate::matrix) struct Survivors {
    /// The state behind the last factor of each.
    pub states: SeedArray<ROOM>,
    pub values: [f64; ROOM],
    /// What the caller knows each by.
    pub tags: [u64; ROOM],
    pub len: usize,
}

/// Whole vectors are stored, so the arrays have one to spare.
const ROOM: usize = Survivors::MOST + 8;

impl Survivors {
    /// Many enough to repay the last, short rounds, and few enough for the first-level cache.
    pub const MOST: usize = 384;

    pub fn new() -> Self {
        Self { states: SeedArray::ZERO, values: [0.0; ROOM], tags: [0; ROOM], len: 0 }
    }

    /// Adds `value` times 1 less the draw of `state`, if that is above `floor`.
    #[inline(always)]
    pub fn push(&mut self, tag: u64, state: u128, value: f64, floor: f64) {
        let value = value * (1.0 - pcg64::output(state));
        self.states.set(self.len, state);
        (self.values[self.len], self.tags[self.len]) = (value, tag);
        self.len += usize::from(value > floor);
    }

    /// Starts a product at each state `map(seeds[k])`, with the tag `first + k`.
    pub fn start(&mut self, kernel: Kernel, map: Affine, seeds: SeedSlice, first: u64, floor: f64) {
        assert!(self.len + seeds.low.len() <= Self::MOST);
        let done = match kernel.has_avx2() {
            // SAFETY: the kernel has the features that this function enables.
            #[cfg(target_arch = "x86_64")]
            true => unsafe { avx2::start(self, map, seeds, first, floor) },
            _ => 0,
        };
        for (at, (&low, &high)) in seeds.low.iter().zip(seeds.high).enumerate().skip(done) {
            self.push(
                first + at as u64,
                Modulus::PowerOfTwo.apply(map, join(low, high)),
                1.0,
                floor,
            );
        }
    }

    /// Moves each state by `map`, and takes in its factor. `floor` is 0 or more.
    pub fn multiply(&mut self, kernel: Kernel, map: Affine, floor: f64) {
        match kernel.has_avx2() {
            // SAFETY: the kernel has the features that this function enables.
            #[cfg(target_arch = "x86_64")]
            true => unsafe { avx2::multiply(self, map, floor) },
            _ => {
                for at in 0..std::mem::take(&mut self.len) {
                    let state = Modulus::PowerOfTwo.apply(map, self.states.get(at));
                    self.push(self.tags[at], state, self.values[at], floor);
                }
            }
        }
    }
}

#[cfg(target_arch = "x86_64")]
mod avx2 {
    use std::arch::x86_64::*;

    use super::{Affine, ROOM, SeedSlice, Survivors};
    use crate::matrix::kernel::avx2::{Wide, load, multiply_add, output, splat};

    /// For each set of lanes, the order of 32-bit halves that brings them to the front.
    static PACKINGS: [[u32; 8]; 16] = {
        let (mut packings, mut set) = ([[0; 8]; 16], 0);
        while set < 16 {
            let (mut half, mut kept) = (0, 0);
            while half < 8 {
                packings[set][kept] = half;
                (half, kept) = (half + 1, kept + (set >> (half / 2) & 1));
            }
            set += 1;
        }
        packings
    };

    static LANES_IN: [u8; 16] = [0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4];

    /// Takes whole vectors of seeds, and returns how many that was.
    #[target_feature(enable = "avx2,fma")]
    pub fn start(
        into: &mut Survivors,
        map: Affine,
        seeds: SeedSlice,
        first: u64,
        floor: f64,
    ) -> usize {
        let (low, high) = (seeds.low.as_chunks().0, seeds.high.as_chunks().0);
        let mut tags =
            _mm256_add_epi64(_mm256_set1_epi64x(first as i64), _mm256_setr_epi64x(-4, -3, -2, -1));
        thin(
            into,
            low.len(),
            map,
            floor,
            |_, k| load(&low[k], &high[k]),
            |_, _| {
                tags = _mm256_add_epi64(tags, _mm256_set1_epi64x(4));
                (_mm256_set1_pd(1.0), tags)
            },
        );
        4 * low.len()
    }

    #[target_feature(enable = "avx2,fma")]
    pub fn multiply(all: &mut Survivors, map: Affine, floor: f64) {
        let len = std::mem::take(&mut all.len);
        // So the lanes past the end are dropped.
        all.values[len..len + 4].fill(0.0);
        let state = |all: &Survivors, k: usize| {
            load(&all.states.low.as_chunks().0[k], &all.states.high.as_chunks().0[k])
        };
        thin(all, len.div_ceil(4), map, floor, state, |all, k| {
            let (values, tags) =
                load(&all.values.as_chunks().0[k].map(f64::to_bits), &all.tags.as_chunks().0[k]);
            (_mm256_castsi256_pd(values), tags)
        });
    }

    /// Adds those of so many vectors that stay above the floor. They may lie in `into` itself,
    /// since no store reaches past the vector that was last read.
    #[inline]
    #[target_feature(enable = "avx2,fma")]
    fn thin(
        into: &mut Survivors,
        vectors: usize,
        map: Affine,
        floor: f64,
        state: impl Fn(&Survivors, usize) -> Wide,
        mut value_and_tag: impl FnMut(&Survivors, usize) -> (__m256d, __m256i),
    ) {
        if vectors == 0 {
            return;
        }
        let (a, c, mut len) = (splat(map.mul), splat(map.add), into.len);
        let word_bits = std::hint::black_box(_mm256_set1_epi64x(64));
        // As in a replay, each turn multiplies one vector and outputs the one before.
        let mut next = multiply_add(a, state(into, 0), c);
        for k in 0..vectors {
            let later = multiply_add(a, state(into, (k + 1).min(vectors - 1)), c);
            let ((low, high), (value, tag)) =
                (std::mem::replace(&mut next, later), value_and_tag(into, k));
            let value = _mm256_mul_pd(
                value,
                _mm256_sub_pd(_mm256_set1_pd(1.0), output(low, high, word_bits)),
            );
            let set = _mm256_movemask_pd(_mm256_cmp_pd::<_CMP_GT_OQ>(value, _mm256_set1_pd(floor)))
                as usize
                % 16;
            assert!(len <= ROOM - 4);
            // SAFETY: a packing is 32 readable bytes, and each array has 32 writable ones from
            // `len` on. Neither the load nor the stores need alignment.
            unsafe {
                let order = _mm256_loadu_si256(PACKINGS[set].as_ptr().cast());
                let store = |array: *mut u64, lanes| {
                    _mm256_storeu_si256(
                        array.add(len).cast(),
                        _mm256_permutevar8x32_epi32(lanes, order),
                    );
                };
                store(into.states.low.as_mut_ptr(), low);
                store(into.states.high.as_mut_ptr(), high);
                store(into.values.as_mut_ptr().cast(), _mm256_castpd_si256(value));
                store(into.tags.as_mut_ptr(), tag);
            }
            len += usize::from(LANES_IN[set]);
        }
        into.len = len;
    }
}
