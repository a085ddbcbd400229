//! What the questions' own tests cannot reach.

use proptest::prelude::*;

use super::{NearestLinks, scan::Scan};
use crate::matrix::{Keep, Lists, Nearest, strategies};
use crate::work::Crew;
use crate::{Medium, NeighborSearch, Progress, Recipe, Threads};

proptest! {
    #![proptest_config(strategies::seeded(48))]

    #[test]
    fn ties_go_to_the_lower_index_in_any_order_of_offers(
        offers in Just((0..40u32).collect::<Vec<_>>()).prop_shuffle(),
    ) {
        let mut nearest = Nearest { keys: &mut [f64::INFINITY; 12], indices: &mut [u32::MAX; 12] };
        offers.into_iter().for_each(|j| nearest.offer(f64::from(j % 4), j));
        nearest.sort();
        prop_assert_eq!(nearest.indices, [0, 4, 8, 12, 16, 20, 24, 28, 32, 36, 1, 5]);
    }
}

#[test]
fn a_link_table_is_the_same_when_points_lie_beyond_its_reach() {
    let (medium, progress) = (Medium::new(Recipe::link(1500, 1).unwrap()), Progress::default());
    let expected = NeighborSearch::new(&medium, 0..1500, 4).unwrap().run(&progress).unwrap();
    let links =
        NearestLinks { medium: &medium, rows: 0..1500, points: None, k: 4, has_diagonal: false };
    for reach in [0.0, 4.0 / 1500.0, 1.0] {
        let (mut keys, mut indices) = (vec![f64::INFINITY; 6000], vec![u32::MAX; 6000]);
        let scan = |keep: Keep| {
            Scan::of_rows(&medium, &(0..1500)).run(
                reach,
                Crew { threads: Threads::ONE, progress: &progress },
                keep,
            )
        };
        links
            .gather(
                Lists { k: 4, keys: &mut keys, indices: &mut indices },
                Crew { threads: Threads::all(), progress: &progress },
                scan,
            )
            .unwrap();
        assert!(indices == expected.indices && keys == expected.distances, "{reach}");
    }
}
