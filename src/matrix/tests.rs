//! Every way to read a medium gives the same bits as the paper's plain methods, and as NumPy.

use proptest::prelude::*;

use super::generator::Lanes;
use super::rows::seed_vector::SEGMENT;
use super::strategies::{self, bits};
use super::*;

/// The recipe on every kernel, with no cache, one too small for it, and a roomy one.
fn media(recipe: &Recipe) -> impl Iterator<Item = Medium> {
    Kernel::available().flat_map(move |kernel| {
        [0, 600_000, 1 << 26].map(|size| Medium::with(recipe.clone(), SeedCache::new(size), kernel))
    })
}

fn link(n: u64, generator: Generator, seed: u128) -> Recipe {
    format!("v1,link,n={n},seed={seed},generator={}", generator.name()).parse().unwrap()
}

/// An index at, or just beside, the edge of a vector, a tile, a set of lanes or a segment.
fn near_an_edge() -> impl Strategy<Value = u64> {
    let unit = prop::sample::select(vec![4, 8, 16, 256, Lanes::COUNT as u64, SEGMENT]);
    (unit, 0..6u64, -1..=1i64).prop_map(|(unit, k, off)| (unit * k).saturating_add_signed(off))
}

proptest! {
    #![proptest_config(strategies::seeded(96))]

    #[test]
    fn the_three_methods_and_every_kernel_agree(
        n in 2..70usize,
        (generator, seed) in strategies::generator_and_seed(),
    ) {
        let (mut stored, mut counted, mut swept) = (vec![], vec![], vec![]);
        paper::conventional(n, generator, seed, |row| stored.push(bits(row)));
        paper::one_seed(n, generator, seed, |row| counted.push(bits(row)));
        paper::multiple_seed(n, generator, seed, |row| swept.push(bits(row)));
        prop_assert_eq!(&counted, &stored);
        prop_assert_eq!(&swept, &stored);
        for medium in media(&link(n as u64, generator, seed)) {
            for i in (0..n).rev() {
                prop_assert_eq!(&bits(&medium.row(i as u64).unwrap()), &stored[i]);
            }
        }
    }

    #[test]
    fn a_span_equals_its_single_distances(
        recipe in strategies::recipe(20_482..=30_000),
        (i, a, b) in (near_an_edge(), near_an_edge(), near_an_edge()),
    ) {
        let cols = a.min(b)..a.max(b);
        let single = Medium::new(recipe.clone());
        let expected: Vec<_> = cols.clone().map(|j| single.distance(i, j).unwrap()).collect();
        for medium in media(&recipe) {
            let mut span = vec![f64::NAN; expected.len()];
            medium.fill_row(i, cols.start, &mut span).unwrap();
            prop_assert!(bits(&span) == bits(&expected), "{medium:?}");
        }
    }

    #[test]
    fn a_block_of_any_shape_equals_its_single_distances(
        recipe in strategies::recipe(1500..=1600),
        (top, left) in (0..300u64, 0..300u64),
        (height, width) in prop_oneof![(0..1200u64, 0..5u64), (0..130u64, 0..130u64)],
    ) {
        let medium = Medium::new(recipe);
        let mut block = vec![f64::NAN; (height * width) as usize];
        medium.fill_block(top..top + height, left..left + width, &mut block).unwrap();
        let single = |k| medium.distance(top + k / width, left + k % width).unwrap();
        let expected: Vec<_> = (0..height * width).map(single).collect();
        prop_assert!(bits(&block) == bits(&expected));
    }

    #[test]
    fn a_square_on_the_diagonal_equals_its_single_distances(
        recipe in strategies::recipe(300..=310),
        (first, side) in (0..30u64, prop_oneof![4 => 0..40u64, 1 => 255..259u64]),
    ) {
        let medium = Medium::new(recipe);
        let mut block = vec![f64::NAN; (side * side) as usize];
        medium.fill_block(first..first + side, first..first + side, &mut block).unwrap();
        let single = |k| medium.distance(first + k / side, first + k % side).unwrap();
        let expected: Vec<_> = (0..side * side).map(single).collect();
        prop_assert!(bits(&block) == bits(&expected));
    }

    #[test]
    fn scattered_pairs_equal_their_rows(
        recipe in strategies::recipe(12..=40),
        pairs in prop::collection::vec((0..12u64, 0..12u64), 0..600),
        room in 0..600usize,
    ) {
        let medium = Medium::new(recipe);
        let rows: Vec<_> = (0..12).map(|i| medium.row(i).unwrap()).collect();
        let entries = pairs.iter().map(|&(i, j)| rows[i as usize][j as usize]);
        let expected: Vec<_> = entries.chain(std::iter::repeat(-1.0)).take(room).collect();
        let mut out = vec![-1.0; room];
        medium.fill_pairs(pairs.into_iter(), &mut out).unwrap();
        prop_assert!(bits(&out) == bits(&expected));
    }

    #[test]
    fn a_span_in_many_dimensions_equals_its_single_distances(
        dimension in prop_oneof![100..140u32, 510..515u32],
        boundary in prop::sample::select(vec!["open", "periodic"]),
        (i, a, b) in (0..250u64, 0..=250u64, 0..=250u64),
    ) {
        let permalink = format!("v1,points,n=250,seed=1,dimension={dimension},boundary={boundary}");
        let (single, cols) = (permalink.parse::<Medium>().unwrap(), a.min(b)..a.max(b));
        let expected: Vec<_> = cols.clone().map(|j| single.distance(i, j).unwrap()).collect();
        for medium in media(single.recipe()) {
            let mut span = vec![f64::NAN; expected.len()];
            medium.fill_row(i, cols.start, &mut span).unwrap();
            prop_assert!(bits(&span) == bits(&expected), "{medium:?}");
        }
    }

    #[test]
    fn long_spans_left_of_the_diagonal_hold_without_a_cache(
        n in prop_oneof![Just(Recipe::MAX_N), 1 << 25..Recipe::MAX_N],
        (from_end, gap, len) in (1..1000u64, prop_oneof![Just(0), 0..1u64 << 24], 1..1500u64),
    ) {
        let (i, first) = (n - from_end, n - from_end - gap - len);
        for medium in media(&link(n, Generator::Pcg64, 3)).step_by(3) {
            let mut span = vec![f64::NAN; len as usize];
            medium.fill_row(i, first, &mut span).unwrap();
            let single = |j| medium.distance(i, j).unwrap();
            let expected: Vec<_> = (first..first + len).map(single).collect();
            prop_assert!(bits(&span) == bits(&expected), "{medium:?}");
        }
    }

    #[test]
    fn spans_hold_at_the_largest_sizes(
        n in prop_oneof![Just(Recipe::MAX_N), 1 << 31..Recipe::MAX_N],
        kind in prop::sample::select(vec!["link", "map", "points,dimension=7"]),
        (from_end, first_from_end) in (1..80u64, 40..80u64),
    ) {
        let medium: Medium = format!("v1,{kind},n={n},seed=3").parse().unwrap();
        let (i, first, mut span) = (n - from_end, n - first_from_end, [0.0; 40]);
        medium.fill_row(i, first, &mut span).unwrap();
        let expected: Vec<_> = (first..first + 40).map(|j| medium.distance(i, j).unwrap()).collect();
        prop_assert_eq!(bits(&span), bits(&expected));
    }
}

#[test]
fn rows_across_segments_equal_the_multiple_seed_sweep() {
    let n = 2 * SEGMENT + 2;
    for generator in Generator::ALL {
        let media: Vec<_> = media(&link(n, generator, 5)).collect();
        let mut i = 0;
        paper::multiple_seed(n as usize, generator, 5, |row| {
            if (i + 1) % SEGMENT < 3 {
                for medium in &media {
                    assert!(medium.row(i).unwrap() == row, "row {i} of {medium:?}");
                }
            }
            i += 1;
        });
        assert_eq!(i, n);
    }
}

#[test]
fn a_row_that_is_shaped_in_parts_equals_its_single_distances() {
    let medium: Medium = "v1,link,n=70000,seed=1,distribution=normal".parse().unwrap();
    let single = (0..70_000).map(|j| medium.distance(40_000, j).unwrap());
    assert!(medium.row(40_000).unwrap().into_iter().eq(single));
}

#[test]
fn known_entries_are_numpys() {
    let medium = |n| Medium::new(Recipe::link(n, 42).unwrap());
    let row = [0.7739560485559633, 0.0, 0.09417734788764953, 0.9756223516367559, 0.761139701990353];
    assert_eq!(medium(5).row(1).unwrap(), row);
    assert_eq!(medium(1_000_000).distance(123_456, 654_321), Ok(0.15087147626392639));
    let n = Recipe::MAX_N;
    assert_eq!(medium(n).distance(n - 1, n - 2), Ok(0.8906644737120487));
}

#[test]
fn what_lies_outside_the_matrix_is_an_error() {
    let medium: Medium = "v1,points,n=5,seed=1,dimension=2".parse().unwrap();
    assert!(medium.distance(0, 5).unwrap_err().to_string().contains("indices start at 0"));
    for medium in [&medium, &"v1,link,n=5,seed=1".parse().unwrap()] {
        let filled = medium.fill_pairs([(0, 1), (2, 9)].into_iter(), &mut [0.0; 2]);
        assert_eq!(filled, Err(OutOfRange::Index { index: 9, n: 5 }));
    }
    assert!(medium.row(u64::MAX).is_err());
    assert!(medium.fill_row(0, 3, &mut [0.0; 3]).is_err());
    assert!(medium.fill_row(0, u64::MAX, &mut [0.0; 3]).is_err());
    assert!(medium.fill_block(0..6, 0..1, &mut [0.0; 6]).is_err());
    assert!(medium.fill_coordinates(4, 1, &mut [0.0; 2]).is_err());
    assert!(medium.fill_coordinates(4, 1, &mut [0.0; 1]).is_ok());
}
