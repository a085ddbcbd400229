//! The random link model, and the paper's seed vector at any row.
//!
//! The paper advances each entry of the vector once for every later row. Jumps commute, so we keep
//! the vector T as it would stand at a virtual column 0, and apply all those replays at once:
//!
//! ```text
//! T[k]    = step^e(k)(s0)               e(k) = start(k) − k,  start(k) = k(2n − k − 1)/2
//! D[k, j] = output(step^j(T[k]))        for k < j
//! ```
//!
//! Rows are read from the unit generator's vector, which one map turns into that of any seed.

use std::ops::Range;

use super::Rows;
use crate::matrix::cache::{Contents, SegmentKey};
use crate::matrix::generator::Affine;
use crate::matrix::seeds::{self, LaneMaps, LaneStates, SeedSlice};
use crate::matrix::{stream::Stream, triangle_before};

/// Seeds in a cached segment: 64 KiB, built in some 15 µs.
pub(in crate::matrix) const SEGMENT: u64 = 4096;

/// e(k), the steps to entry `k` of the seed vector.
fn steps_to_seed(n: u64, k: u64) -> u64 {
    triangle_before(n, k) - k
}

/// Gives the entries of the seed vector from `first` on, one at each call. It has n − 1.
#[inline(always)]
fn seed_vector(stream: &Stream, n: u64, first: u64) -> impl FnMut() -> u128 {
    let mut state = stream.state_after(steps_to_seed(n, first));
    // T[k + 1] is n − k − 2 steps on from T[k]: one fewer each time.
    let mut gap = stream.jump(n - first - 2);
    let back = stream.step_back();
    move || {
        let seed = state;
        state = stream.apply(gap, state);
        gap = stream.compose(back, gap);
        seed
    }
}

/// Visits `columns` of row `i`, which lie left of the diagonal, in order and a run at a time.
///
/// `visit` gets a run's first column, a map and seeds: its draws are `output(map(seeds[k]))`.
pub(super) fn left_runs(
    rows: Rows,
    i: u64,
    columns: Range<u64>,
    visit: impl FnMut(u64, Affine, SeedSlice),
) {
    if rows.cache.admits(rows.n * seeds::BYTES_EACH) {
        cached_runs(rows, i, columns, visit);
    } else {
        rows.cache.count_uncached((columns.end - columns.start).div_ceil(SEGMENT));
        rebuilt_runs(rows, i, columns, visit);
    }
}

fn cached_runs(
    rows: Rows,
    i: u64,
    columns: Range<u64>,
    mut visit: impl FnMut(u64, Affine, SeedSlice),
) {
    let (stream, n) = (rows.stream, rows.n);
    let map = stream.unit_map(i);
    for index in columns.start / SEGMENT..columns.end.div_ceil(SEGMENT) {
        let held = index * SEGMENT..((index + 1) * SEGMENT).min(n - 1);
        let key = SegmentKey::new(stream.generator, n, Contents::Seeds, index);
        let len = (held.end - held.start) as usize;
        let build = || seeds::to_words(len, seed_vector(&stream.unit(), n, held.start));
        let segment = rows.cache.segment(&key, build);
        let (start, end) = (columns.start.max(held.start), columns.end.min(held.end));
        let wanted = (start - held.start) as usize..(end - held.start) as usize;
        visit(start, map, SeedSlice::of_words(&segment).slice(wanted));
    }
}

/// Makes only the first L seeds one by one. Because e is a quadratic,
///
/// ```text
/// e(K + bL + j) = e(K + j) + (e(K + bL) − e(K)) − bLj
/// ```
///
/// so run b is one jump over those seeds, once seed j is rewound by Lj steps for each run before.
fn rebuilt_runs(
    rows: Rows,
    i: u64,
    columns: Range<u64>,
    mut visit: impl FnMut(u64, Affine, SeedSlice),
) {
    let (stream, unit, n) = (rows.stream, rows.stream.unit(), rows.n);
    let run_length = |column: u64| (columns.end - column).min(LaneMaps::COUNT as u64) as usize;
    let (mut seeds, mut next) = (LaneStates::ZERO, seed_vector(&unit, n, columns.start));
    (0..run_length(columns.start)).for_each(|lane| seeds.set(lane, next()));

    for column in columns.clone().step_by(LaneMaps::COUNT) {
        let steps = steps_to_seed(n, column) - steps_to_seed(n, columns.start);
        let map = stream.unit_map(i + steps);
        if column > columns.start {
            stream.rewind(&mut seeds);
        }
        visit(column, map, seeds.first(run_length(column)));
    }
}
