//! The tiled layout against its definition, written plainly, and against its published values.

use proptest::prelude::*;

use super::{CUT, KEY};
use crate::matrix::generator::{Generator, pcg64};
use crate::matrix::strategies::{self, bits};
use crate::matrix::{Distribution, Kernel, stream::Stream};
use crate::{
    EdgeOptions, EdgeSearch, Kind, Medium, NeighborSearch, Progress, Question, Recipe, Threads,
};

fn tiled(kind: &str, n: u64, seed: u128) -> Medium {
    format!("v1,{kind},n={n},seed={seed},layout=tiled").parse().unwrap()
}

/// A jump for each draw, and no table of any kind.
fn defined(recipe: &Recipe, i: u64, j: u64) -> f64 {
    let (n, is_map) = (recipe.n(), recipe.kind() == Kind::Map);
    let (i, j) = if is_map { (i, j) } else { (i.min(j), i.max(j)) };
    let side = (n / 64).isqrt().max(8);
    let (m, a, b) = (n.div_ceil(side), i / side, j / side);
    let (number, tiles) = if is_map {
        (a * m + b, m * m)
    } else {
        (a * (2 * m - a + 1) / 2 + b - a, m * (m + 1) / 2)
    };
    let stream =
        Stream::at(Generator::Pcg64, pcg64::spawn(recipe.seed(), &[KEY]), 0, Kernel::PORTABLE);
    let mut draws = (0..).map(|k| stream.draw(number + k * (tiles | 1)));
    let root = |x| Distribution::Power { pseudo_dimension: (side * side) as f64 }.value(x);
    let mut product = 1.0 - draws.next().unwrap();
    while product > CUT {
        if (draws.next().unwrap() * (side * side) as f64) as u64 == i % side * side + j % side {
            return 1.0 - root(product);
        }
        product *= 1.0 - draws.next().unwrap();
    }
    let plain: Medium =
        format!("v1,{},n={n},seed={}", recipe.kind().name(), recipe.seed()).parse().unwrap();
    if i == j && !is_map { 0.0 } else { 1.0 - root(CUT) * (1.0 - plain.distance(i, j).unwrap()) }
}

fn nearest(medium: &Medium, rows: std::ops::Range<u64>, k: u64) -> (Vec<u32>, Vec<f64>) {
    let found = NeighborSearch::new(medium, rows, k).unwrap().run(&Progress::default()).unwrap();
    (found.indices, found.distances)
}

proptest! {
    #![proptest_config(strategies::seeded(32))]

    #[test]
    fn rows_and_entries_are_those_of_the_definition(
        kind in prop::sample::select(&["link", "map"][..]),
        (n, seed) in (prop_oneof![2..30u64, 5100..9000u64], any::<u128>()),
        i: prop::sample::Index,
    ) {
        let (medium, i) = (tiled(kind, n, seed), i.index(n as usize) as u64);
        let expected = (0..n).map(|j| if i == j && kind == "link" { 0.0 } else { defined(medium.recipe(), i, j) });
        let expected = bits(&expected.collect::<Vec<_>>());
        for medium in strategies::on_each_kernel(medium.recipe()) {
            let mut pairs = vec![0.0; n as usize];
            medium.fill_pairs((0..n).map(|j| (i, j)), &mut pairs).unwrap();
            let singly: Vec<_> = (0..n).map(|j| medium.distance(i, j).unwrap()).collect();
            for found in [medium.row(i).unwrap(), pairs, singly] {
                prop_assert!(bits(&found) == expected);
            }
        }
    }

    #[test]
    fn neighbours_within_and_past_the_marks_are_the_head_of_the_sorted_row(
        kind in prop::sample::select(&["link", "map"][..]),
        (n, seed, top) in (5200..30_000u64, any::<u128>(), 0..5000u64),
        k in prop_oneof![1..12usize, 200..300usize],
    ) {
        let medium = tiled(kind, n, seed);
        let (table, _) = nearest(&medium, top..top + 40, k as u64);
        for (i, list) in (top..).zip(table.chunks(k)) {
            let mut row: Vec<_> = bits(&medium.row(i).unwrap()).into_iter().zip(0..).collect();
            row.swap_remove(i as usize);
            row.select_nth_unstable(k).0.sort_unstable();
            prop_assert!(row[..k].iter().map(|(_, j)| j).eq(list));
        }
    }
}

#[test]
fn known_entries_are_those_of_the_numpy_reference() {
    assert_eq!(tiled("link", 20, 42).distance(0, 1), Ok(0.7881778711585932));
    assert_eq!(tiled("link", 20, 42).distance(4, 1), Ok(0.0035704223665732338));
    assert_eq!(tiled("map", 20, 42).distance(3, 3), Ok(0.7797842322950876));
    assert_eq!(tiled("link", 1_000_000, 42).distance(123_456, 654_321), Ok(0.15109745746824088));
    for (n, j, distance) in [
        (1_000_000, 946_491, 7.103844257283498e-8),
        (1_000_000_000, 88_041_071, 1.267716820407827e-9),
        (Recipe::MAX_N, 1_860_335_566, 8.217188041115264e-10),
    ] {
        assert_eq!(nearest(&tiled("link", n, 42), 0..1, 1), (vec![j], vec![distance]));
    }
}

#[test]
fn edges_on_both_sides_of_the_threshold_are_the_rows_filtered() {
    const N: u64 = Recipe::MAX_N;
    for (kind, n, rows) in
        [("link", 6000, 1000..1100), ("map", 6001, 5950..6001), ("link", N, N - 9000..N - 8990)]
    {
        let medium = tiled(kind, n, 7);
        let threshold = medium.tiles().unwrap().largest_marked();
        for below in [threshold / 9.0, threshold * (1.0 - 1e-6), threshold, threshold * 3000.0] {
            let options =
                EdgeOptions { below: Some(below), rows: Some(rows.clone().into()), k: None };
            let edges = EdgeSearch::new(&medium, options)
                .unwrap()
                .answer(Threads::all(), &Progress::default())
                .unwrap();
            let all = rows
                .clone()
                .flat_map(|i| (if kind == "map" { 0 } else { i + 1 }..n).map(move |j| (i, j)));
            let short = all.map(|(i, j)| ((i as u32, j as u32), medium.distance(i, j).unwrap()));
            let found = edges.i.into_iter().zip(edges.j).zip(edges.distance);
            assert!(found.eq(short.filter(|&(_, distance)| distance < below)), "{kind} {below}");
        }
    }
}

#[test]
fn the_cost_is_linear_within_the_marks_and_quadratic_past_them() {
    let (n, medium) = (1_000_000, tiled("link", 1_000_000, 1));
    let edges = |below: f64, rows: std::ops::Range<u64>| {
        let options =
            EdgeOptions { below: Some(below / n as f64), rows: Some(rows.into()), k: None };
        EdgeSearch::new(&medium, options).unwrap().cost().draws
    };
    let table = |rows, k| NeighborSearch::new(&medium, rows, k).unwrap().draws();
    assert_eq!(
        [edges(260.0, 0..n), edges(20.0, 0..125), edges(270.0, 0..n)],
        [32_004_000, 8000, 499_999_500_000]
    );
    assert_eq!(
        [table(0..n, 200), table(5..6, 10), table(5..6, 300)],
        [64_000_000, 8000, 1_000_000]
    );
}
