//! Every form of the sieve against plain stepping.

use std::ops::Range;

use proptest::prelude::*;

use super::stretch::Spacing;
use super::{Found, Grid, Stretch, differences, stretches, suspects, vector};
use crate::matrix::generator::{Generator, pcg64::GRAIN};
use crate::matrix::seeds::{self, SeedSlice};
use crate::matrix::{Kernel, strategies, stream::Stream};

#[allow(clippy::duplicate_mod, reason = "here it finds the model's instructions")]
#[path = "avx512.rs"]
mod modelled_avx512;

/// AVX-512F, lane by lane, as Intel's Intrinsics Guide defines it.
#[allow(non_camel_case_types)]
mod instructions {
    use std::array::from_fn;

    pub type __m512i = [u64; 8];

    macro_rules! instructions {
        ($($name:ident$(<$bits:ident>)?($($input:ident: $type:ty),+) -> $output:ty = $value:expr;)+) => {$(
            pub unsafe fn $name$(<const $bits: u32>)?($($input: $type),+) -> $output {
                $value
            }
        )+};
    }

    instructions! {
        _mm512_set1_epi64(word: i64) -> __m512i = [word as u64; 8];
        _mm512_add_epi64(a: __m512i, b: __m512i) -> __m512i = from_fn(|k| a[k].wrapping_add(b[k]));
        _mm512_xor_si512(a: __m512i, b: __m512i) -> __m512i = from_fn(|k| a[k] ^ b[k]);
        _mm512_min_epu64(a: __m512i, b: __m512i) -> __m512i = from_fn(|k| a[k].min(b[k]));
        _mm512_srli_epi64<BITS>(a: __m512i) -> __m512i = a.map(|word| word >> BITS);
        _mm512_rorv_epi64(a: __m512i, b: __m512i) -> __m512i =
            from_fn(|k| a[k].rotate_right((b[k] % 64) as u32));
        _mm512_cmplt_epu64_mask(a: __m512i, b: __m512i) -> u8 = mask(|k| a[k] < b[k]);
        _mm512_cmple_epu64_mask(a: __m512i, b: __m512i) -> u8 = mask(|k| a[k] <= b[k]);
        _mm512_mask_add_epi64(kept: __m512i, mask: u8, a: __m512i, b: __m512i) -> __m512i =
            from_fn(|k| if mask >> k & 1 == 1 { a[k].wrapping_add(b[k]) } else { kept[k] });
    }

    fn mask(holds: impl Fn(usize) -> bool) -> u8 {
        (0..8).map(|k| u8::from(holds(k)) << k).sum()
    }

    pub unsafe fn _mm512_load_si512(source: *const __m512i) -> __m512i {
        assert!(source.addr().is_multiple_of(64));
        // SAFETY: the caller passes 64 readable bytes, as for the instruction.
        unsafe { source.read() }
    }

    pub unsafe fn _mm512_store_si512(target: *mut __m512i, words: __m512i) {
        assert!(target.addr().is_multiple_of(64));
        // SAFETY: the caller passes 64 writable bytes, as for the instruction.
        unsafe { target.write(words) }
    }
}

/// Each kernel of this CPU, and `None` for the model of AVX-512.
fn forms() -> impl Iterator<Item = Option<Kernel>> {
    Kernel::available().map(Some).chain([None])
}

fn stream(seed: u128, kernel: Kernel) -> Stream {
    Stream::new(Generator::Pcg64, seed, u64::MAX, kernel)
}

fn sift(form: Option<Kernel>, seed: u128, grid: Grid, bound: f64, found: Found) {
    let stream = stream(seed, form.unwrap_or(Kernel::PORTABLE));
    match form {
        Some(_) => grid.sift(&stream, bound, found),
        // SAFETY: the model's instructions are plain functions.
        None => unsafe {
            differences::sift::<modelled_avx512::EightWords>(grid, &stream, bound, found);
        },
    }
}

/// The grid's draws in order: a jump to each step, and plain stepping across the lanes.
fn stepped(seed: u128, grid: Grid) -> Vec<(u64, f64)> {
    let stream = stream(seed, Kernel::PORTABLE);
    let firsts = (0..grid.steps).map(|step| grid.first + (step << grid.spacing as u32));
    firsts.flat_map(|first| (first..first + grid.lanes).zip(stream.draws_from(first))).collect()
}

fn grid() -> impl Strategy<Value = Grid> {
    let spacings = [Spacing::Bits31, Spacing::Bits24, Spacing::Bits20, Spacing::Bits15];
    let first = prop_oneof![0..100u64, 0..u64::MAX - (1 << 40)];
    (first, prop::sample::select(spacings.to_vec()), 1..4u64, 1..200u64).prop_map(
        |(first, spacing, vectors, steps)| Grid { first, spacing, lanes: 8 * vectors, steps },
    )
}

proptest! {
    #![proptest_config(strategies::seeded(200))]

    #[test]
    fn every_form_finds_the_draws_that_stepping_does(seed: u128, grid in grid(), rank in 0..8usize) {
        let all = stepped(seed, grid);
        let mut draws: Vec<f64> = all.iter().map(|&(_, draw)| draw).collect();
        draws.sort_by(f64::total_cmp);
        let entry = draws[rank];
        for bound in [0.0, entry - GRAIN, entry.next_down(), entry, 0.3, 1.0, f64::INFINITY] {
            let expected: Vec<_> = all.iter().copied().filter(|&(_, draw)| draw <= bound).collect();
            for form in forms() {
                let mut found = Vec::new();
                sift(form, seed, grid, bound, &mut |number, draw| {
                    found.push((number, draw));
                    bound
                });
                found.sort_by_key(|&(number, _)| number);
                prop_assert_eq!(&found, &expected, "{:?} up to {}", form, bound);
            }
        }
    }

    #[test]
    fn a_falling_bound_ends_at_the_least_draw(seed: u128, grid in grid()) {
        let expected = stepped(seed, grid).into_iter().map(|(_, draw)| draw).fold(1.0, f64::min);
        for form in forms() {
            let mut least = f64::INFINITY;
            sift(form, seed, grid, least, &mut |_, draw| {
                assert!(draw <= least);
                least = draw;
                least
            });
            prop_assert_eq!(least, expected);
        }
    }

    #[test]
    fn no_small_draw_is_ruled_out(seed: u128, len in 1..3000usize, rank in 0..3usize) {
        let stream = stream(seed, Kernel::PORTABLE);
        let mut steps = 0..;
        let words = seeds::to_words(len, || stream.state_after(steps.next().unwrap()));
        let draws: Vec<f64> = stream.draws_from(0).take(len).collect();
        let mut sorted = draws.clone();
        sorted.sort_by(f64::total_cmp);
        let bound = sorted[rank.min(len - 1)];
        let first = draws.iter().position(|&draw| draw <= bound).unwrap();
        for kernel in Kernel::available() {
            let suspects = suspects(kernel, stream.step, SeedSlice::of_words(&words), bound);
            prop_assert!(suspects.contains(&first), "{:?} lacks {}", suspects, first);
        }
    }

    #[test]
    fn stretches_cover_their_run_once(start in 0..1u64 << 63, bits in 0..35u32, len: u64) {
        let draws = start..start + len % (1 << bits);
        prop_assert_eq!(end_of_stretches(draws.clone()), draws.end);
    }
}

/// Follows the stretches from the start of the run, and checks that they leave no gap and no overlap.
fn end_of_stretches(draws: Range<u64>) -> u64 {
    let (mut covered, mut lanes) = (draws.start, 0);
    let mut shape = None;
    for stretch in stretches(draws, Some(Kernel::best()), 1 << 16) {
        match stretch {
            Stretch::Grid(grid) => {
                assert_eq!((grid.first, grid.lanes % 8), (covered + lanes, 0));
                assert_eq!(
                    *shape.get_or_insert((grid.spacing, grid.steps)),
                    (grid.spacing, grid.steps)
                );
                lanes += grid.lanes;
                if lanes == 1 << grid.spacing as u32 {
                    (covered, lanes, shape) = (covered + lanes * grid.steps, 0, None);
                }
            }
            Stretch::Run(run) => {
                assert_eq!((run.start, lanes), (covered, 0));
                covered = run.end;
            }
        }
    }
    covered
}

#[test]
fn the_widest_spacing_covers_its_run_once() {
    assert_eq!(end_of_stretches(5..499_999_500_000), 499_999_500_000);
}

#[test]
fn a_stretch_of_the_longest_run_is_as_short_as_any() {
    let first = stretches(0..u64::MAX, Some(Kernel::best()), 1).next();
    assert!(matches!(first, Some(Stretch::Grid(grid)) if grid.draws() == 1 << 21));
}
