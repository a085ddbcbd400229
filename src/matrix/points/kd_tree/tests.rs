//! The tree against whole rows, at sizes where a plan would not choose it too.

use std::num::NonZeroUsize;
use std::sync::Mutex;

use proptest::prelude::*;
use proptest::sample::{Index, select};

use super::*;
use crate::matrix::{Batch, Lists, points::closeness::chance_below, strategies};
use crate::{AnalysisError, Progress, Threads};

/// Among them are points that crowd, points that coincide, and distances that round to a few values.
fn points(n: std::ops::RangeInclusive<u64>) -> impl Strategy<Value = Recipe> {
    let law = prop_oneof![
        3 => Just("boundary=periodic".to_owned()),
        5 => select(&[
            "uniform",
            "exponential",
            "power,pseudo_dimension=0.1",
            "power,pseudo_dimension=10000",
            "table,quantiles=0_1e-9_1_1000",
            "table,quantiles=0_1e-200_1e-160_1",
            "table,quantiles=1_1.0000000000000009",
        ][..]).prop_map(|law| format!("boundary=open,distribution={law}")),
    ];
    let dimension = prop_oneof![1..=3u32, 1..=MOST_DIMENSIONS];
    let scale = select(&[1.0, 1.0, 0.3, 7e20, 1e-300, 1e-321, 5e-324][..]);
    (law, dimension, n, strategies::generator_and_seed(), scale).prop_map(
        |(law, dimension, n, (generator, seed), scale)| {
            let rest = format!("seed={seed},generator={},scale={scale:e}", generator.name());
            format!("v1,points,n={n},dimension={dimension},{law},{rest}").parse().unwrap()
        },
    )
}

fn span(n: u64, ends: Option<(Index, Index)>) -> Range<u64> {
    let Some((a, b)) = ends else { return 0..n };
    let [a, b] = [a, b].map(|end| end.index(n as usize + 1) as u64);
    a.min(b)..a.max(b)
}

fn sorted_row(medium: &Medium, i: u64, k: usize) -> Vec<(u64, u32)> {
    let mut row: Vec<_> = strategies::bits(&medium.row(i).unwrap()).into_iter().zip(0..).collect();
    row.swap_remove(i as usize);
    row.select_nth_unstable(k - 1).0.sort_unstable();
    row[..k].to_vec()
}

fn table(plan: &NeighborPlan, medium: &Medium, threads: Threads) -> Vec<(u64, u32)> {
    let (len, progress) = (plan.estimate.row_count() as usize * plan.k, Progress::default());
    let table = Mutex::new(vec![(0, 0); len]);
    let keep = |rows: &[u32], lists: Lists| {
        let first = |i: u32| (i as usize - plan.estimate.rows.start as usize) * plan.k;
        let places = rows.iter().flat_map(|&i| first(i)..first(i) + plan.k);
        let found = strategies::bits(lists.keys).into_iter().zip(lists.indices.to_vec());
        places.zip(found).for_each(|(at, neighbor)| table.lock().unwrap()[at] = neighbor);
        Ok(())
    };
    plan.run(medium, Portion::WHOLE, Crew { threads, progress: &progress }, &keep).unwrap();
    assert_eq!(u128::from(progress.draws()), plan.work().draws);
    table.into_inner().unwrap()
}

fn edges(plan: &EdgePlan, medium: &Medium) -> Vec<(u32, u32, f64)> {
    let edges = Mutex::new(Vec::new());
    let keep = |batch: Batch| {
        edges.lock().unwrap().extend(batch.entries.iter().map(|at| (at.i, at.j, at.value)));
        Ok(())
    };
    plan.run(
        medium,
        Portion::WHOLE,
        Crew { threads: Threads::ONE, progress: &Progress::default() },
        &keep,
    )
    .unwrap();
    let mut edges = edges.into_inner().unwrap();
    edges.sort_unstable_by_key(|&(i, j, _)| (i, j));
    edges
}

proptest! {
    #![proptest_config(strategies::seeded(120))]

    #[test]
    fn a_table_holds_the_head_of_each_sorted_row(
        recipe in prop_oneof![points(2..=50), points(200..=600)],
        k in prop_oneof![3 => 1..14usize, 1 => 14..70usize, 1 => 1..600usize],
        ends in prop::option::of(any::<(Index, Index)>()),
    ) {
        let (k, rows) = (k.min(recipe.n() as usize - 1), span(recipe.n(), ends));
        let medium = Medium::new(recipe.clone());
        let expected: Vec<_> = rows.clone().flat_map(|i| sorted_row(&medium, i, k)).collect();
        let plan = NeighborPlan::at_any_cost(&recipe, rows, k).unwrap();
        for medium in strategies::on_each_kernel(&recipe) {
            prop_assert!(table(&plan, &medium, Threads::ONE) == expected);
        }
    }

    #[test]
    fn edges_are_the_entries_below_a_bound_that_is_at_or_just_past_one(
        recipe in prop_oneof![points(2..=50), points(200..=500)],
        (k, is_past) in (1..30usize, any::<bool>()),
        ends in prop::option::of(any::<(Index, Index)>()),
    ) {
        let (medium, rows) = (Medium::new(recipe.clone()), span(recipe.n(), ends));
        let (entry, _) = sorted_row(&medium, 0, k.min(recipe.n() as usize - 1)).pop().unwrap();
        let below = f64::from_bits((entry + u64::from(is_past)).max(1));
        let mut expected = Vec::new();
        for i in rows.start as u32..rows.end as u32 {
            let row = (0..).zip(medium.row(i.into()).unwrap());
            expected.extend(row.filter(|&(j, d)| j > i && d < below).map(|(j, d)| (i, j, d)));
        }
        let plan = EdgePlan::at_any_cost(&recipe, rows, below, 0.1).unwrap();
        for medium in strategies::on_each_kernel(&recipe) {
            prop_assert!(edges(&plan, &medium) == expected);
        }
    }
}

proptest! {
    #![proptest_config(strategies::seeded(8))]

    #[test]
    fn a_large_table_is_right_on_several_threads(recipe in points(17_000..=20_000)) {
        let plan = NeighborPlan::at_any_cost(&recipe, 0..2500, 4).unwrap();
        let (medium, threads) = (Medium::new(recipe), Threads::new(NonZeroUsize::new(3).unwrap()));
        for (i, list) in table(&plan, &medium, threads).chunks(4).enumerate().step_by(83) {
            prop_assert_eq!(list, sorted_row(&medium, i as u64, 4));
        }
    }
}

fn recipe(fields: &str) -> Recipe {
    format!("v1,points,seed=1,{fields}").parse().unwrap()
}

#[test]
fn a_million_points_in_a_plane_are_within_the_default_limits() {
    let plan = NeighborPlan::new(&recipe("n=1e6,dimension=2"), 0..1_000_000, 5).unwrap();
    assert!(plan.work().draws < 2_000_000_000 && plan.work().bytes < 64 << 20);
}

#[test]
fn the_plain_scan_is_kept_for_many_dimensions_few_rows_and_vast_models() {
    for (fields, rows) in [
        ("n=1e5,dimension=13", 100_000),
        ("n=2000,dimension=12", 2000),
        ("n=1e6,dimension=2", 10),
        ("n=2e7,dimension=2", 500),
        ("n=4e9,dimension=2", 100_000),
    ] {
        assert!(NeighborPlan::new(&recipe(fields), 0..rows, 5).is_none(), "{fields}");
        assert!(
            EdgePlan::new(&recipe(fields), 0..rows, 0.6, chance_below(&recipe(fields), 0.6))
                .is_none(),
            "{fields}"
        );
    }
    assert!(NeighborPlan::new(&Recipe::link(100_000, 1).unwrap(), 0..100_000, 5).is_none());
}

#[test]
fn cancelled_work_stops_before_the_tree_is_built() {
    let (recipe, progress) = (recipe("n=1e5,dimension=2"), Progress::default());
    progress.cancel();
    let plan = EdgePlan::new(&recipe, 0..100_000, 0.001, 3e-6).unwrap();
    let stopped = plan.run(
        &Medium::new(recipe),
        Portion::WHOLE,
        Crew { threads: Threads::ONE, progress: &progress },
        &|_| Ok(()),
    );
    assert_eq!((stopped, progress.draws()), (Err(AnalysisError::Cancelled), 0));
}

#[test]
fn the_expected_fraction_of_close_pairs_is_near_the_counted_one() {
    let laws = [
        "boundary=periodic",
        "boundary=open,scale=50",
        "boundary=open,distribution=exponential",
        "boundary=open,distribution=power,pseudo_dimension=3",
        "boundary=open,distribution=table,quantiles=0_0.1_1_9",
    ];
    for (law, dimension) in laws.into_iter().flat_map(|law| [1, 2, 3, 8, 40].map(|d| (law, d))) {
        let medium = Medium::new(recipe(&format!("n=30000,dimension={dimension},{law}")));
        let independent = (0..15_000).map(|i| medium.distance(2 * i, 2 * i + 1).unwrap());
        let mut distances: Vec<f64> = independent.collect();
        distances.sort_unstable_by(f64::total_cmp);
        for fraction in [0.01, 0.1, 0.5, 0.99] {
            let below = distances[(fraction * distances.len() as f64) as usize];
            let ratio = chance_below(medium.recipe(), below) / fraction;
            assert!((0.65..1.35).contains(&ratio), "{law}, d = {dimension}, {fraction}: {ratio}");
        }
    }
}
