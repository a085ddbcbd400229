//! Edges against filtering and sorting whole rows.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;

use proptest::prelude::*;
use proptest::sample::Index;

use super::*;
use crate::Recipe;
use crate::matrix::strategies;

type Edge = (u32, u32, f64);

fn below(below: f64, rows: Range<u64>) -> EdgeOptions {
    EdgeOptions { below: Some(below), rows: Some(rows.into()), k: None }
}

fn nearest(k: u64) -> EdgeOptions {
    EdgeOptions { k: Some(k), ..Default::default() }
}

fn listed(edges: Edges) -> Vec<Edge> {
    (edges.i.into_iter().zip(edges.j).zip(edges.distance)).map(|((i, j), d)| (i, j, d)).collect()
}

fn found(medium: &Medium, options: EdgeOptions) -> Vec<Edge> {
    let (search, progress) = (EdgeSearch::new(medium, options).unwrap(), Progress::default());
    let edges = listed(search.answer(Threads::all(), &progress).unwrap());
    assert_eq!(u128::from(progress.draws()), search.cost().draws);
    let (fewest, most) = search.plausible_counts();
    assert!((fewest..=most).contains(&(edges.len() as u64)), "{fewest} {} {most}", edges.len());
    edges
}

/// Every entry of these rows that could be an edge, as `fill_row` gives it.
fn entries(medium: &Medium, rows: Range<u64>) -> impl Iterator<Item = Edge> {
    rows.flat_map(|i| {
        let first = if medium.recipe().kind() == Kind::Map { 0 } else { i + 1 };
        let mut row = vec![0.0; (medium.n() - first) as usize];
        medium.fill_row(i, first, &mut row).unwrap();
        (first..).zip(row).map(move |(j, distance)| (i as u32, j as u32, distance))
    })
}

fn filtered(medium: &Medium, below: f64, rows: Range<u64>) -> Vec<Edge> {
    entries(medium, rows).filter(|&(_, _, distance)| distance < below).collect()
}

fn shares_of(search: &EdgeSearch, count: u32) -> Vec<Vec<u8>> {
    let share = |index| search.share(index, count, Threads::ONE, &Progress::default()).unwrap();
    (0..count).map(share).collect()
}

fn medium(permalink: &str) -> Medium {
    permalink.parse().unwrap()
}

proptest! {
    #![proptest_config(strategies::seeded(96))]

    #[test]
    fn edges_below_are_the_rows_filtered(
        recipe in prop_oneof![strategies::recipe(2..=3), strategies::recipe(4..=300)],
        (start, len, entry) in any::<(Index, Index, Index)>(),
    ) {
        let (medium, n) = (Medium::new(recipe.clone()), recipe.n());
        let start = start.index(n as usize + 1) as u64;
        let span = start..start + len.index((n - start) as usize + 1) as u64;
        let entry = entry.get(&entries(&medium, 0..n).collect::<Vec<_>>()).2;
        for bound in [entry, entry.next_up(), entry / 30.0, 5e-324, f64::MAX] {
            for rows in [0..n, span.clone()] {
                let edges = found(&medium, below(bound, rows.clone()));
                prop_assert_eq!(edges, filtered(&medium, bound, rows));
            }
        }
    }

    #[test]
    fn edges_with_k_join_each_point_to_the_head_of_its_sorted_row(
        recipe in prop_oneof![strategies::recipe(2..=5), strategies::recipe(6..=120)],
        k in any::<Index>(),
    ) {
        let (medium, n) = (Medium::new(recipe.clone()), recipe.n());
        let is_map = recipe.kind() == Kind::Map;
        let k = 1 + k.index(n as usize - usize::from(!is_map));
        let mut expected = BTreeMap::new();
        for i in 0..n as u32 {
            let row = medium.row(i.into()).unwrap();
            let mut order: Vec<u32> = (0..n as u32).filter(|&j| is_map || j != i).collect();
            order.sort_by(|&a, &b| row[a as usize].total_cmp(&row[b as usize]));
            for &j in &order[..k] {
                expected.insert(if is_map { (i, j) } else { (i.min(j), i.max(j)) }, row[j as usize]);
            }
        }
        let expected: Vec<Edge> = expected.into_iter().map(|((i, j), d)| (i, j, d)).collect();
        prop_assert_eq!(found(&medium, nearest(k as u64)), expected);
    }

    #[test]
    fn shares_merge_to_the_same_bits_in_any_order(
        recipe in prop_oneof![strategies::recipe(2..=9), strategies::recipe(10..=700)],
        (count, turn) in (1..24u32, any::<Index>()),
    ) {
        let (medium, n) = (Medium::new(recipe.clone()), recipe.n());
        let bound = medium.distance(0, 1).unwrap() / 4.0;
        for options in [below(bound, 0..n), below(bound, n / 2..n), nearest(3.min(n - 1))] {
            let search = EdgeSearch::new(&medium, options).unwrap();
            let mut shares = shares_of(&search, count);
            shares.rotate_left(turn.index(count as usize));
            let merged = search.merge(&shares, Threads::all(), &Progress::default()).unwrap();
            prop_assert_eq!(listed(merged), found(&medium, options));
        }
    }
}

#[test]
fn the_documented_examples_hold() {
    let places = |permalink, options| -> Vec<(u32, u32)> {
        found(&medium(permalink), options).into_iter().map(|(i, j, _)| (i, j)).collect()
    };
    assert_eq!(places("v1,link,n=5,seed=42", below(0.45, 0..5)), [(0, 2), (1, 2), (2, 4)]);
    assert_eq!(places("v1,link,n=5,seed=42", nearest(1)), [(0, 2), (1, 2), (2, 4), (3, 4)]);
    assert_eq!(places("v1,map,n=3,seed=42", nearest(1)), [(0, 1), (1, 1), (2, 2)]);
}

#[test]
fn the_sieve_gives_the_rows_filtered_on_any_kernel_and_threads() {
    const N: u64 = Recipe::MAX_N;
    for (fields, rows) in [
        ("link,n=2500".to_owned(), 0..2500),
        ("link,n=2500,distribution=power,pseudo_dimension=3,scale=7".to_owned(), 100..900),
        ("map,n=1500,distribution=exponential".to_owned(), 3..1500),
        ("map,n=900,distribution=table,quantiles=1_1.5_9".to_owned(), 0..900),
        (format!("link,n={N}"), N - 2000..N),
    ] {
        let recipe: Recipe = format!("v1,{fields},seed=5").parse().unwrap();
        let plain = Medium::new(recipe.clone());
        let entry =
            entries(&plain, rows.clone()).take(500).map(|edge| edge.2).fold(f64::MAX, f64::min);
        let expected = filtered(&plain, entry.next_up(), rows.clone());
        for (medium, threads) in strategies::on_each_kernel(&recipe).zip([3, 1, 2, 5]) {
            let threads = Threads::new(NonZeroUsize::new(threads).unwrap());
            for bound in [entry, entry.next_up()] {
                let search = EdgeSearch::new(&medium, below(bound, rows.clone())).unwrap();
                let edges = listed(search.answer(threads, &Progress::default()).unwrap());
                assert!(edges.iter().eq(expected.iter().filter(|edge| edge.2 < bound)), "{fields}");
            }
        }
    }
}

#[test]
fn the_tree_gives_the_rows_filtered_whole_or_in_shares() {
    let medium = medium("v1,points,n=3000,seed=5,dimension=2");
    let search = EdgeSearch::new(&medium, below(0.01, 0..3000)).unwrap();
    assert!(search.cost().draws < 3000 * 2999);
    let expected = filtered(&medium, 0.01, 0..3000);
    assert_eq!(found(&medium, below(0.01, 0..3000)), expected);
    for count in [3, 100] {
        let merged = search.merge(&shares_of(&search, count), Threads::ONE, &Progress::default());
        assert_eq!(listed(merged.unwrap()), expected);
    }
}

#[test]
fn distances_that_tie_at_the_bound_are_all_left_out_or_all_kept() {
    // These quantiles are two floats apart, so the whole medium has three distances.
    let medium = medium("v1,link,n=200,seed=1,distribution=table,quantiles=1_1.0000000000000004");
    for (bound, fraction) in [(1.0, 0.0), (1f64.next_up(), 0.25), (1.0000000000000004, 0.75)] {
        let edges = found(&medium, below(bound, 0..200));
        assert_eq!(edges, filtered(&medium, bound, 0..200));
        assert!((edges.len() as f64 / 19_900.0 - fraction).abs() < 0.02);
    }
}

#[test]
fn ties_at_the_bound_are_not_expected_as_edges_but_count_as_effort() {
    // Half of the draws give the least distance, 0.1 × 3, whose third is above 0.1.
    let law = "distribution=table,quantiles=0.1_0.10000000000000002_1,scale=3";
    let medium = medium(&format!("v1,link,n=200,seed=1,{law}"));
    let search = EdgeSearch::new(&medium, below(0.1 * 3.0, 0..200)).unwrap().at_most(100);
    assert_eq!(listed(search.answer(Threads::ONE, &Progress::default()).unwrap()), []);
    let cost = search.cost();
    assert!(cost.results == 0 && cost.effort > 10 * cost.draws);
}

#[test]
fn a_span_costs_only_its_own_draws_and_shares_cost_alike() {
    let medium = medium("v1,link,n=1000,seed=1");
    let draws = |rows| EdgeSearch::new(&medium, below(0.01, rows)).unwrap().cost().draws;
    assert_eq!([draws(7..8), draws(999..1000), draws(5..5), draws(0..1000)], [992, 0, 0, 499_500]);
    let search = EdgeSearch::new(&medium, below(0.01, 0..1000)).unwrap();
    for index in 0..9 {
        let progress = Progress::default();
        search.share(index, 9, Threads::ONE, &progress).unwrap();
        assert_eq!(progress.draws(), 55_500);
    }
}

#[test]
fn bad_options_are_refused_by_name() {
    let (link, map) = (medium("v1,link,n=5,seed=1"), medium("v1,map,n=5,seed=1"));
    for (medium, options, start) in [
        (&link, EdgeOptions::default(), "below or k is required"),
        (&link, EdgeOptions { k: Some(1), ..below(0.1, 0..5) }, "k cannot go with below"),
        (
            &link,
            EdgeOptions { rows: Some(Span::default()), ..nearest(1) },
            "rows goes only with below",
        ),
        (&link, below(0.1, 0..6), "rows is out of range"),
        (&link, below(0.0, 0..5), "below must be"),
        (&link, below(f64::NAN, 0..5), "below must be"),
        (&link, below(f64::INFINITY, 0..5), "below must be"),
        (&link, nearest(0), "k must be from 1 to 4"),
        (&link, nearest(5), "k must be from 1 to 4"),
        (&map, nearest(6), "k must be from 1 to 5"),
    ] {
        let message = EdgeSearch::new(medium, options).unwrap_err().to_string();
        assert!(message.starts_with(start), "{message}");
    }
}

#[test]
fn a_limit_admits_exactly_as_many_edges_as_it_says() {
    let medium = medium("v1,link,n=300,seed=1");
    for options in [below(0.05, 0..300), nearest(3)] {
        let count = found(&medium, options).len() as u64;
        let within = |most| {
            let search = EdgeSearch::new(&medium, options).unwrap().at_most(most);
            search.answer(Threads::ONE, &Progress::default())
        };
        assert!(within(count).is_ok());
        assert!(matches!(within(count - 1), Err(AnalysisError::PastLimit(_))));
    }
}

#[test]
fn far_too_many_edges_are_refused_before_the_scan_with_rows_that_fit() {
    let (medium, progress) = (medium("v1,link,n=1000000,seed=1"), Progress::default());
    let search = |rows| EdgeSearch::new(&medium, below(0.001, rows)).unwrap().at_most(10_000);
    let message = search(0..1_000_000).answer(Threads::ONE, &progress).unwrap_err().to_string();
    assert_eq!(
        message,
        "about 499999500 edges are expected, more than the limit of 10000: lower below, or ask for \
         fewer rows at a time, as in rows=0:9"
    );
    assert_eq!(progress.draws(), 0);
    assert!(search(0..9).answer(Threads::ONE, &progress).is_ok());
}

#[test]
fn advice_names_only_what_would_help() {
    let medium = medium("v1,link,n=1000,seed=1");
    for (options, draws, start) in [
        (below(0.1, 0..1000), 2000, "ask for fewer rows at a time, as in rows=0:2"),
        (below(0.1, 5..1000), 100, "use the command line"),
        (nearest(9), u128::MAX, "lower k, or use below"),
        (nearest(9), 2000, "use below"),
        (nearest(1), u128::MAX, "use below"),
    ] {
        let advice = EdgeSearch::new(&medium, options).unwrap().advice(draws, 500);
        assert!(advice.starts_with(start), "{advice}");
    }
}

#[test]
fn past_the_marks_the_advice_is_to_come_back_within_them() {
    let medium = medium("v1,link,n=1000000,seed=1,layout=tiled");
    for (options, start) in [(below(3e-4, 0..1_000_000), "lower below"), (nearest(300), "lower k")]
    {
        let advice = EdgeSearch::new(&medium, options).unwrap().advice(1 << 30, u64::MAX);
        assert!(advice.starts_with(start), "{advice}");
    }
}

#[test]
fn the_last_draws_of_the_largest_map_are_found() {
    let n = Recipe::MAX_N;
    let medium = medium(&format!("v1,map,n={n},seed=1"));
    let search = EdgeSearch::new(&medium, below(1e-4, n - 1..n)).unwrap();
    let (last, progress) = (Portion::new(4095, 4096).unwrap(), Progress::default());
    let find = |keep: Keep| {
        ShortLinks::new(&medium, n - 1..n, 1e-4).find(
            last,
            Crew { threads: Threads::ONE, progress: &progress },
            keep,
        )
    };
    let found = listed(
        search.collect(0, Crew { threads: Threads::ONE, progress: &progress }, find).unwrap(),
    );

    let first = last.of(&(0..n)).start;
    let mut row = vec![0.0; (n - first) as usize];
    medium.fill_row(n - 1, first, &mut row).unwrap();
    let short = (first..).zip(row).filter(|&(_, value)| value < 1e-4);
    let expected = short.map(|(j, value)| ((n - 1) as u32, j as u32, value));
    assert!(found.len() > 50 && found.into_iter().eq(expected));
}

#[test]
fn an_answer_that_no_memory_holds_is_an_error() {
    let medium = Medium::new(Recipe::link(Recipe::MAX_N, 1).unwrap());
    for options in [below(0.5, 0..Recipe::MAX_N), nearest(Recipe::MAX_N - 1)] {
        let search = EdgeSearch::new(&medium, options).unwrap();
        assert_eq!(search.cost().bytes, u64::MAX);
        let outcome = search.answer(Threads::ONE, &Progress::default());
        assert!(matches!(outcome, Err(AnalysisError::OutOfMemory { .. })));
    }
}

#[test]
fn a_scan_of_centuries_stops_when_it_is_cancelled() {
    let (medium, progress) =
        (Medium::new(Recipe::link(Recipe::MAX_N, 1).unwrap()), Progress::default());
    let search = EdgeSearch::new(&medium, below(1e-16, 0..Recipe::MAX_N)).unwrap();
    std::thread::scope(|scope| {
        let scan = scope.spawn(|| search.answer(Threads::all(), &progress));
        while progress.draws() == 0 && !scan.is_finished() {
            std::thread::yield_now();
        }
        progress.cancel();
        assert_eq!(scan.join().unwrap(), Err(AnalysisError::Cancelled));
    });
}

#[test]
fn shares_that_are_damaged_missing_or_foreign_are_refused() {
    let medium = medium("v1,link,n=20,seed=1");
    let search = EdgeSearch::new(&medium, below(0.2, 0..20)).unwrap();
    let refusal = |shares: &[Vec<u8>]| {
        search.merge(shares, Threads::ONE, &Progress::default()).unwrap_err().to_string()
    };
    let [first, second] = <[_; 2]>::try_from(shares_of(&search, 2)).unwrap();
    assert!(refusal(&[]).contains("missing"));
    assert!(refusal(std::slice::from_ref(&first)).contains("cut into 2"));
    assert!(refusal(&[first.clone(), first.clone()]).contains("share 0 twice"));
    for options in [below(0.21, 0..20), below(0.2, 1..20), nearest(1)] {
        let other = shares_of(&EdgeSearch::new(&medium, options).unwrap(), 2);
        assert!(refusal(&[first.clone(), other[1].clone()]).contains("another question"));
    }
    for at in 0..second.len() {
        let mut flipped = second.clone();
        flipped[at] ^= 1 << (at % 8);
        assert!(refusal(&[first.clone(), flipped]).contains("damaged"));
        assert!(refusal(&[first.clone(), second[..at].to_vec()]).contains("damaged"));
    }
    for (index, count) in [(0, 0), (2, 2)] {
        let outcome = search.share(index, count, Threads::ONE, &Progress::default());
        assert!(matches!(outcome, Err(AnalysisError::Parameter { .. })));
    }
}

#[test]
fn signed_distances_take_any_finite_bound() {
    for fields in [
        "link,distribution=normal",
        "map,distribution=normal,layout=tiled",
        "link,distribution=sign",
    ] {
        let medium = medium(&format!("v1,{fields},n=150,seed=1,scale=0.3"));
        let entry = medium.distance(0, 1).unwrap();
        for bound in [
            f64::MIN,
            -0.6,
            -0.3,
            (-0.3f64).next_up(),
            -5e-324,
            0.0,
            entry,
            entry.next_up(),
            f64::MAX,
        ] {
            assert_eq!(found(&medium, below(bound, 0..150)), filtered(&medium, bound, 0..150));
        }
        assert!(EdgeSearch::new(&medium, below(f64::NEG_INFINITY, 0..150)).is_err());
    }
}

#[test]
fn few_edges_among_points_in_many_dimensions_reserve_little_memory() {
    let medium = medium("v1,points,n=6000,seed=1,dimension=9");
    assert!(EdgeSearch::new(&medium, below(0.001, 0..6000)).unwrap().cost().bytes < 4 << 20);
}
