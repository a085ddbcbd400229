//! The sieve itself, written once for every width of vector.

use super::Found;
use super::stretch::{Grid, Spacing};
use super::vector::{Vector, Words};
use crate::matrix::generator::{Affine, Modulus, pcg64::GRAIN};
use crate::matrix::stream::Stream;

/// Steps between looks at the least output so far. Few such blocks hold a small draw.
const BLOCK: usize = 64;

/// Hands over the grid's draws that are at most `bound`.
///
/// # Safety
/// The CPU must have `V`'s instructions.
#[inline(always)]
pub(super) unsafe fn sift<V: Vector>(grid: Grid, stream: &Stream, bound: f64, found: Found) {
    // SAFETY: the caller vouches for the instructions.
    unsafe {
        match grid.spacing {
            Spacing::Bits31 => sift_terms::<V, 4, 2>(grid, stream, bound, found),
            Spacing::Bits24 => sift_terms::<V, 5, 3>(grid, stream, bound, found),
            Spacing::Bits20 => sift_terms::<V, 6, 3>(grid, stream, bound, found),
            Spacing::Bits15 => sift_terms::<V, 8, 4>(grid, stream, bound, found),
        }
    }
}

/// `TERMS` counts the state and its differences, of which the first `WIDE` have a low word.
///
/// # Safety
/// The CPU must have `V`'s instructions.
#[inline(always)]
unsafe fn sift_terms<V: Vector, const TERMS: usize, const WIDE: usize>(
    grid: Grid,
    stream: &Stream,
    bound: f64,
    found: Found,
) {
    let mut next_lane = Lane::<TERMS, WIDE>::first_of(grid, stream);
    let mut outputs = [Words::default(); BLOCK];
    let mut limit = largest_output(bound);
    let swap = (V::BIAS >> 58) as u32;
    // SAFETY: the caller vouches for the instructions.
    unsafe {
        // Hidden from the compiler, which would spend two instructions guarding a shift by 64.
        let word_bits = V::splat(std::hint::black_box(64));
        for first in (grid.first..grid.first + grid.lanes).step_by(V::LANES) {
            let mut lanes = LaneVectors::<V, TERMS, WIDE>::take(&mut next_lane);
            for done in (0..grid.steps).step_by(BLOCK) {
                let outputs = &mut outputs[..BLOCK.min((grid.steps - done) as usize)];
                let mut least = V::splat(u64::MAX);
                for words in outputs.iter_mut() {
                    let output = lanes.output(word_bits);
                    output.store(words);
                    least = least.min(output);
                    lanes.advance();
                }
                let suspects = least.lanes_within(V::splat(limit.rotate_right(swap)));
                if suspects != 0 {
                    let first = first + (done << grid.spacing as u32);
                    limit = report(outputs, swap, suspects, first, grid.spacing, limit, found);
                }
            }
        }
    }
}

/// The largest 64-bit output whose draw is at most `bound`.
pub(super) fn largest_output(bound: f64) -> u64 {
    (bound * (1u128 << 64) as f64) as u64 | 0x7FF
}

/// Hands over the small draws in the suspect lanes of a block, and gives the new limit.
#[cold]
#[inline(never)]
fn report(
    outputs: &[Words],
    swap: u32,
    mut suspects: u32,
    first: u64,
    spacing: Spacing,
    mut limit: u64,
    found: Found,
) -> u64 {
    while suspects != 0 {
        let lane = suspects.trailing_zeros();
        for (step, words) in outputs.iter().enumerate() {
            let output = words.0[lane as usize].rotate_left(swap);
            if output <= limit {
                let number = first + u64::from(lane) + ((step as u64) << spacing as u32);
                limit = largest_output(found(number, (output >> 11) as i64 as f64 * GRAIN));
            }
        }
        suspects &= suspects - 1;
    }
    limit
}

/// A lane's first state, and its differences.
struct Lane<const TERMS: usize, const WIDE: usize> {
    terms: [u128; TERMS],
    step: Affine,
}

impl<const TERMS: usize, const WIDE: usize> Lane<TERMS, WIDE> {
    fn first_of(grid: Grid, stream: &Stream) -> Self {
        let step = stream.step;
        let square = |map, _| Modulus::PowerOfTwo.compose(map, map);
        let leap = (0..grid.spacing as u32).fold(step, square);
        let factor = leap.mul.wrapping_sub(1);
        let mut terms = [stream.state_after(grid.first + 1); TERMS];
        terms[1] = terms[0].wrapping_mul(factor).wrapping_add(leap.add);
        for k in 2..TERMS {
            terms[k] = terms[k - 1].wrapping_mul(factor);
        }
        debug_assert!(terms[WIDE] as u64 == 0 && terms[TERMS - 1].wrapping_mul(factor) == 0);
        Self { terms, step }
    }

    /// Becomes the lane that starts one draw later.
    #[inline(always)]
    fn shift(&mut self) {
        for k in 0..TERMS {
            let term = if k < WIDE { self.terms[k] } else { self.terms[k] >> 64 << 64 };
            self.terms[k] = term.wrapping_mul(self.step.mul);
        }
        self.terms[0] = self.terms[0].wrapping_add(self.step.add);
    }
}

/// The terms of as many lanes as a vector has. The state's high word is biased, and so is each low
/// word but the last, which never changes.
struct LaneVectors<V, const TERMS: usize, const WIDE: usize> {
    high: [V; TERMS],
    low: [V; WIDE],
}

/// Each method needs `V`'s instructions.
impl<V: Vector, const TERMS: usize, const WIDE: usize> LaneVectors<V, TERMS, WIDE> {
    #[inline(always)]
    fn low_bias(k: usize) -> u64 {
        if k + 1 < WIDE { V::BIAS } else { 0 }
    }

    /// Starts at `next`, and moves that on past the lanes taken.
    #[inline(always)]
    unsafe fn take(next: &mut Lane<TERMS, WIDE>) -> Self {
        let (mut high, mut low) = ([Words::default(); TERMS], [Words::default(); WIDE]);
        for lane in 0..V::LANES {
            for (k, &term) in next.terms.iter().enumerate() {
                high[k].0[lane] = (term >> 64) as u64;
                if k < WIDE {
                    low[k].0[lane] = term as u64;
                }
            }
            next.shift();
        }
        // SAFETY: the caller vouches for the instructions.
        unsafe {
            let mut lanes = Self { high: [V::splat(0); TERMS], low: [V::splat(0); WIDE] };
            for k in 0..TERMS {
                lanes.high[k] = V::load(&high[k]);
                if k < WIDE {
                    lanes.low[k] = V::load(&low[k]).xor(V::splat(Self::low_bias(k)));
                }
            }
            lanes.high[0] = lanes.high[0].xor(V::splat(V::BIAS));
            lanes
        }
    }

    /// PCG64's output function.
    #[inline(always)]
    unsafe fn output(&self, word_bits: V) -> V {
        // SAFETY: the caller vouches for the instructions.
        unsafe { self.high[0].xor(self.low[0]).rotate_by(self.high[0], word_bits) }
    }

    /// Adds each difference to the term before it.
    #[inline(always)]
    unsafe fn advance(&mut self) {
        // SAFETY: the caller vouches for the instructions.
        unsafe {
            for k in 0..TERMS - 1 {
                self.high[k] = self.high[k].add(self.high[k + 1]);
                if k + 1 < WIDE {
                    let before = self.low[k];
                    self.low[k] = before.add(self.low[k + 1].xor(V::splat(Self::low_bias(k + 1))));
                    self.high[k] = self.high[k].add_carry(before, self.low[k]);
                }
            }
        }
    }
}
