//! All walks against the single walk, and against a walker that keeps whole paths.

use proptest::prelude::*;

use super::*;
use crate::matrix::strategies;
use crate::{AnalysisError, Walk, WalkOptions};

fn all_walks(medium: &Medium, memory: u64, steps: Option<u64>) -> WalkEnds {
    let walks = AllWalks::new(medium, Some(memory), steps).unwrap();
    walks.answer(Threads::ONE, &Progress::default()).unwrap()
}

/// From each start's transient and one turn of its cycle, if it has one.
fn ends_of(walks: impl Iterator<Item = Option<(usize, Vec<u32>)>>) -> WalkEnds {
    let mut ends = WalkEnds { transient: vec![], period: vec![], attractor: vec![] };
    let mut cycles = std::collections::HashMap::new();
    for (start, walk) in walks.enumerate() {
        let [transient, period, attractor] = walk.map_or([-1; 3], |(transient, turn)| {
            let twice = turn.repeat(2);
            let least_rotation = twice.windows(turn.len()).min().unwrap().to_vec();
            [transient, turn.len(), *cycles.entry(least_rotation).or_insert(start)]
                .map(|x| x as i64)
        });
        ends.transient.push(transient);
        ends.period.push(period);
        ends.attractor.push(attractor);
    }
    ends
}

fn single_walks(medium: &Medium, memory: u64, steps: Option<u64>) -> WalkEnds {
    ends_of((0..medium.n()).map(|start| {
        let options = WalkOptions { memory: Some(memory), steps, ..Default::default() };
        let walk = Walk::new(medium, start, options).unwrap();
        let tour = walk.answer(Threads::ONE, &Progress::default()).unwrap();
        tour.cycle.map(|cycle| (cycle.transient, tour.path[cycle.transient..].to_vec()))
    }))
}

/// For media that rank by their distances.
fn plain_walks(medium: &Medium, memory: usize) -> WalkEnds {
    let rows: Vec<_> = (0..medium.n()).map(|i| medium.row(i).unwrap()).collect();
    ends_of((0..medium.n() as u32).map(|start| {
        let (mut path, len) = (vec![start], memory.max(1));
        loop {
            let recent = &path[path.len().saturating_sub(memory)..];
            let row = &rows[path[path.len() - 1] as usize];
            let allowed = (0..row.len() as u32).filter(|j| !recent.contains(j));
            path.push(allowed.min_by_key(|&j| row[j as usize].to_bits()).unwrap());
            let mut windows = path.windows(len);
            let Some(last) = windows.next_back() else { continue };
            if let Some(transient) = windows.position(|window| window == last) {
                return Some((transient, path[transient..path.len() - len].to_vec()));
            }
        }
    }))
}

proptest! {
    #![proptest_config(strategies::seeded(96))]

    #[test]
    fn every_start_ends_as_its_single_walk_does(
        recipe in strategies::recipe(2..=24),
        memory in prop_oneof![0..5u64, 0..24u64],
        steps in prop_oneof![0..40u64, 0..400u64],
    ) {
        let (memory, medium) = (memory.min(recipe.n() - 1), Medium::new(recipe));
        let steps = Some(steps);
        prop_assert_eq!(all_walks(&medium, memory, steps), single_walks(&medium, memory, steps));
    }

    #[test]
    fn with_any_room_for_windows_they_end_as_a_plain_walker_does(
        model in prop::sample::select(&[
            "link",
            "map",
            "points,dimension=2",
            "points,dimension=2,scale=1e-322",
            "points,dimension=3,boundary=open,distribution=table,quantiles=1_1.0000000000000004",
        ][..]),
        (n, seed, memory) in (2..60u64, any::<u64>(), 0..6u64),
        room in prop_oneof![Just(0), 0..200u64, Just(1 << 20)],
    ) {
        let medium: Medium = format!("v1,{model},n={n},seed={seed}").parse().unwrap();
        let (memory, progress) = (memory.min(n - 1), Progress::default());
        let walks = AllWalks::new(&medium, Some(memory), None).unwrap();
        let table = walks.table.answer(Threads::ONE, &progress).unwrap();
        let ends = walks.walk(table, room, &walks.meter(&progress)).unwrap();
        prop_assert_eq!(ends, plain_walks(&medium, memory as usize));
    }
}

#[test]
fn each_walk_is_cut_short_at_the_very_step_of_the_single_walk() {
    let medium: Medium = "v1,link,n=14,seed=3".parse().unwrap();
    for memory in [0, 1, 2, 3, 13] {
        for steps in (0..60).map(Some).chain([None]) {
            let ends = all_walks(&medium, memory, steps);
            assert_eq!(ends, single_walks(&medium, memory, steps), "{memory} {steps:?}");
        }
    }
}

#[test]
fn shares_merge_to_the_same_ends() {
    for (model, memory) in [("link", 2), ("map", 0), ("points,dimension=2", 3)] {
        let medium: Medium = format!("v1,{model},n=700,seed=1").parse().unwrap();
        let (walks, progress) =
            (AllWalks::new(&medium, Some(memory), None).unwrap(), Progress::default());
        let shares = [0, 1, 2].map(|index| walks.share(index, 3, Threads::ONE, &progress).unwrap());
        let merged = walks.merge(&shares, Threads::ONE, &progress).unwrap();
        assert_eq!(merged, all_walks(&medium, memory, None));
    }
}

#[test]
fn merging_walks_take_a_few_moves_each() {
    let (medium, progress) = ("v1,link,n=4000,seed=1".parse().unwrap(), Progress::default());
    let walks = AllWalks::new(&medium, Some(2), None).unwrap();
    let table = walks.table.answer(Threads::ONE, &Progress::default()).unwrap();
    let ends = walks.walk(table, walks.room(), &walks.meter(&progress)).unwrap();
    assert!(ends.transient.iter().chain(&ends.period).sum::<i64>() > 40 * 4000);
    assert!(progress.draws() < 10 * 4000 * DRAWS_A_MOVE);
}

#[test]
fn moves_count_against_the_limit_to_the_draw() {
    let (medium, progress) = ("v1,link,n=200,seed=1".parse().unwrap(), Progress::default());
    let walks = AllWalks::new(&medium, Some(100), None).unwrap();
    let ends = walks.answer(Threads::ONE, &progress).unwrap();
    let (table, all) = (walks.cost().draws, u128::from(progress.draws()));
    let within = |limit| {
        let progress = Progress::default();
        (walks.clone().at_most(limit).answer(Threads::ONE, &progress), progress.draws())
    };
    assert_eq!(within(all).0, Ok(ends));
    for (limit, most_done) in [(all - 1, all), (table, table + 70_000), (table - 1, 0)] {
        let (stopped, done) = within(limit);
        assert!(matches!(stopped, Err(AnalysisError::PastLimit(why)) if why.contains("steps")));
        assert!(u128::from(done) <= most_done, "{done} of {limit}");
    }
}

#[test]
fn moves_can_be_cancelled() {
    let (medium, progress) = ("v1,link,n=200,seed=1".parse().unwrap(), Progress::default());
    let walks = AllWalks::new(&medium, Some(100), None).unwrap();
    let table = walks.table.answer(Threads::ONE, &Progress::default()).unwrap();
    progress.cancel();
    let stopped = walks.walk(table, walks.room(), &walks.meter(&progress));
    assert_eq!(stopped, Err(AnalysisError::Cancelled));
    assert!(progress.draws() < 70_000);
}

#[test]
fn a_memory_of_every_point_is_refused() {
    let medium: Medium = "v1,map,n=5,seed=1".parse().unwrap();
    let refused = AllWalks::new(&medium, Some(5), None);
    assert!(matches!(refused, Err(AnalysisError::Parameter { name: "memory", .. })));
}

#[test]
fn walks_that_bar_most_of_a_small_medium_are_not_costed_as_brief() {
    let medium: Medium = "v1,map,n=100,seed=1".parse().unwrap();
    let (walks, progress) = (AllWalks::new(&medium, Some(80), None).unwrap(), Progress::default());
    walks.answer(Threads::ONE, &progress).unwrap();
    assert!(progress.draws() > 10_000_000 && walks.cost().effort >= progress.draws().into());
    assert!(AllWalks::new(&medium, Some(80), Some(100)).unwrap().cost().effort < 10_000_000);
}

#[test]
fn the_walks_of_a_small_medium_reserve_little_memory() {
    let medium: Medium = "v1,link,n=20,seed=1".parse().unwrap();
    assert!(AllWalks::new(&medium, Some(10), None).unwrap().cost().bytes < 8 << 20);
}
