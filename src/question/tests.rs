//! The scans against sorting whole rows, and the walks against a walker with no cleverness.

use proptest::prelude::*;

use super::*;
use crate::matrix::strategies;
use crate::{AnalysisError, Draft, Kind, Medium, Recipe};

/// Row `i`'s points, nearest first, by a stable sort of what the model ranks by.
fn ranking(recipe: &Recipe, i: u64) -> Vec<u32> {
    let ranked = match recipe.kind() {
        Kind::Points { .. } => recipe.clone(),
        _ => {
            let rank_alike = recipe
                .fields()
                .filter(|(name, _)| ["n", "seed", "kind", "generator", "layout"].contains(name));
            rank_alike
                .fold(Draft::default(), |it, (name, value)| it.with(name, value).unwrap())
                .build()
                .unwrap()
        }
    };
    let row = Medium::new(ranked).row(i).unwrap();
    let mut order: Vec<u32> = (0..recipe.n() as u32).collect();
    order.sort_by(|&a, &b| row[a as usize].total_cmp(&row[b as usize]));
    order
}

fn plain_walk(recipe: &Recipe, start: u32, memory: usize, steps: usize) -> Vec<u32> {
    let rankings: Vec<_> = (0..recipe.n()).map(|i| ranking(recipe, i)).collect();
    let mut path = vec![start];
    for _ in 0..steps {
        let recent = &path[path.len().saturating_sub(memory)..];
        let ranking = &rankings[path[path.len() - 1] as usize];
        path.push(*ranking.iter().find(|j| !recent.contains(j)).unwrap());
    }
    path
}

fn search(medium: &Medium, rows: std::ops::Range<u64>, k: u64) -> Neighbors {
    NeighborSearch::new(medium, rows, k).unwrap().run(&Progress::default()).unwrap()
}

proptest! {
    #![proptest_config(strategies::seeded(48))]

    #[test]
    fn neighbours_are_the_head_of_the_sorted_row(
        recipe in prop_oneof![strategies::recipe(2..=70), strategies::recipe(2040..=4200)],
        (i, k) in any::<(prop::sample::Index, prop::sample::Index)>(),
    ) {
        let n = recipe.n() as usize;
        let (i, k) = (i.index(n) as u64, 1 + k.index(n - 1));
        let others = ranking(&recipe, i).into_iter().filter(|&j| u64::from(j) != i);
        let expected: Vec<_> = others.take(k).collect();
        for medium in strategies::on_each_kernel(&recipe) {
            let found = search(&medium, i..i + 1, k as u64);
            prop_assert_eq!(&found.indices, &expected);
            let distances = expected.iter().map(|&j| medium.distance(i, j.into()).unwrap());
            prop_assert_eq!(found.distances, distances.collect::<Vec<_>>());
        }
    }

    #[test]
    fn a_whole_table_equals_its_rows_one_by_one(
        recipe in prop_oneof![
            strategies::recipe(2..=40),
            strategies::recipe(1023..=1026),
            strategies::recipe(2047..=3200),
        ],
        k in 1..12u64,
    ) {
        let (n, k) = (recipe.n(), k.min(recipe.n() - 1));
        let medium = Medium::new(recipe.clone());
        let rows: Vec<_> = (0..n).map(|i| search(&medium, i..i + 1, k)).collect();
        for medium in strategies::on_each_kernel(&recipe) {
            let table = search(&medium, 0..n, k);
            prop_assert!(table.indices.iter().eq(rows.iter().flat_map(|row| &row.indices)));
            prop_assert!(table.distances.iter().eq(rows.iter().flat_map(|row| &row.distances)));
        }
    }

    #[test]
    fn shares_of_a_table_merge_to_the_same_bits(
        recipe in prop_oneof![strategies::recipe(2..=40), strategies::recipe(300..=900)],
        (k, count, skipped) in (1..12u64, 1..20u32, 0..2u64),
    ) {
        let (medium, n) = (Medium::new(recipe.clone()), recipe.n());
        let search = NeighborSearch::new(&medium, skipped..n, k.min(n - 1)).unwrap();
        let progress = Progress::default();
        let share = |index| search.share(index, count, Threads::all(), &progress).unwrap();
        let shares: Vec<_> = (0..count).rev().map(share).collect();
        prop_assert_eq!(search.merge(&shares, Threads::all(), &progress), search.run(&progress));
    }

    #[test]
    fn transient_and_period_are_the_smallest_that_hold(
        recipe in strategies::recipe(2..=40),
        (start, memory) in (any::<prop::sample::Index>(), 0..6usize),
    ) {
        let n = recipe.n() as usize;
        let (start, memory) = (start.index(n) as u32, memory.min(n - 1));
        let long = plain_walk(&recipe, start, memory, 3000);
        let holds_from = |t: usize, p: usize| (t..long.len() - p).all(|s| long[s] == long[s + p]);
        let period = (1..1000).find(|&p| holds_from(1000, p)).unwrap();
        let transient = (0..).find(|&t| holds_from(t, period)).unwrap();

        let medium = Medium::new(recipe);
        let walk = |steps: usize| {
            let walk = TouristWalk::new(&medium, start.into(), memory as u64, steps as u64);
            walk.unwrap().run(&Progress::default()).unwrap()
        };
        let needed = transient + period + memory.max(1) - 1;
        let found = walk(needed);
        prop_assert_eq!(found.cycle, Some(Cycle { transient, period }));
        prop_assert_eq!(&found.path, &long[..transient + period]);
        prop_assert_eq!(walk(needed - 1), Tour { path: long[..needed].to_vec(), cycle: None });
    }

    #[test]
    fn the_coldest_walk_is_the_deterministic_one(recipe in strategies::recipe(5..=40)) {
        let medium = Medium::new(recipe.clone());
        let walk = StochasticWalk::new(TouristWalk::new(&medium, 1, 3, 30).unwrap(), 5e-324, 0);
        let path = walk.unwrap().run(&Progress::default()).unwrap();
        prop_assert_eq!(path, plain_walk(&recipe, 1, 3, 30));
    }
}

#[test]
fn a_link_table_visits_each_draw_once() {
    let (medium, progress) = (Medium::new(Recipe::link(2500, 1).unwrap()), Progress::default());
    NeighborSearch::new(&medium, 0..2500, 3).unwrap().run(&progress).unwrap();
    assert_eq!(progress.draws(), 2500 * 2499 / 2);
}

#[test]
fn cancelled_work_stops_at_its_first_block() {
    let (medium, progress) = (Medium::new(Recipe::link(200_000, 1).unwrap()), Progress::default());
    progress.cancel();
    for rows in [0..1, 0..1000, 0..200_000] {
        let search = NeighborSearch::new(&medium, rows, 1).unwrap();
        assert_eq!(search.run(&progress), Err(AnalysisError::Cancelled));
    }
    let walk = TouristWalk::new(&medium, 0, 1, 10).unwrap();
    assert_eq!(walk.run(&progress), Err(AnalysisError::Cancelled));
    assert!(progress.draws() < 200_000_000);
}

#[test]
fn a_search_large_enough_for_every_core_equals_its_rows_one_by_one() {
    let medium = Medium::new(Recipe::link(15_000, 1).unwrap());
    for rows in [0..15_000, 7..7500] {
        let found = search(&medium, rows.clone(), 2);
        for (i, pair) in rows.zip(found.indices.chunks(2)).step_by(97) {
            assert_eq!(pair, search(&medium, i..i + 1, 2).indices);
        }
    }
}

#[test]
fn rows_long_enough_for_additions_give_the_head_of_the_sorted_row() {
    for (kind, i) in [("link", 0), ("link", 70_001), ("map", 650_000)] {
        let recipe: Recipe = format!("v1,{kind},n=700000,seed=3").parse().unwrap();
        let others = ranking(&recipe, i).into_iter().filter(|&j| u64::from(j) != i);
        let expected: Vec<_> = others.take(10).collect();
        for medium in strategies::on_each_kernel(&recipe) {
            let (search, progress) =
                (NeighborSearch::new(&medium, i..i + 1, 10), Progress::default());
            assert_eq!(search.unwrap().run(&progress).unwrap().indices, expected);
            assert_eq!(progress.draws(), 700_000);
        }
    }
}

#[test]
fn a_list_of_points_gives_their_rows_in_its_order_whole_or_in_shares() {
    for fields in ["link", "map,layout=tiled", "points,dimension=2"] {
        let medium: Medium = format!("v1,{fields},n=900,seed=1").parse().unwrap();
        let (points, progress) = ([899, 5, 5, 0, 77], Progress::default());
        let search = NeighborSearch::of_points(&medium, &points, 3).unwrap();
        let heads = points.iter().flat_map(|&i| {
            ranking(medium.recipe(), i).into_iter().filter(move |&j| u64::from(j) != i).take(3)
        });
        let found = search.run(&progress).unwrap();
        assert!(heads.eq(found.indices.iter().copied()) && progress.draws() <= 5 * 2 * 900);
        let shares = [1, 0].map(|index| search.share(index, 2, Threads::ONE, &progress).unwrap());
        assert_eq!(search.merge(&shares, Threads::ONE, &progress), Ok(found));
        assert!(NeighborSearch::of_points(&medium, &[900], 3).is_err());
    }
}

#[test]
fn tables_in_many_dimensions_equal_their_rows_one_by_one() {
    for (n, dimension, law) in [
        (613, 17, "boundary=periodic"),
        (300, 130, "boundary=open,distribution=exponential,scale=3"),
        (200, 13, "boundary=open,scale=5e-324"),
    ] {
        let recipe: Recipe =
            format!("v1,points,n={n},seed=1,dimension={dimension},{law}").parse().unwrap();
        let cases = [3..n - 70, 0..n]
            .map(|rows| strategies::on_each_kernel(&recipe).zip(std::iter::repeat(rows)));
        for (medium, rows) in cases.into_iter().flatten() {
            let (table, progress) =
                (NeighborSearch::new(&medium, rows.clone(), 7).unwrap(), Progress::default());
            let found = table.run(&progress).unwrap();
            assert_eq!(table.draws(), progress.draws().into());
            for (i, list) in rows.zip(found.indices.chunks(7).zip(found.distances.chunks(7))) {
                let alone = search(&medium, i..i + 1, 7);
                assert_eq!(list, (&alone.indices[..], &alone.distances[..]));
            }
        }
    }
}

#[test]
fn shares_that_each_build_a_tree_are_few() {
    let medium: Medium = "v1,points,n=1e6,seed=1,dimension=2".parse().unwrap();
    assert!(NeighborSearch::new(&medium, 0..1_000_000, 5).unwrap().cost().shares <= 2);
    let medium = Medium::new(Recipe::link(1_000_000, 1).unwrap());
    assert!(NeighborSearch::new(&medium, 0..1_000_000, 5).unwrap().cost().shares > 4096);
}
