//! The random link model, and the paper's seed vector at any row.
//!
//! The paper advances each entry of the vector once for every later row. Jumps commute, so we keep
//! the vector T as it would stand at a virtual column 0, and apply all those replays at once:
//!
//! ```text
//! T[k]    = step^(start(k) − k)(s0)     start(k) = k(2n − k − 1)/2
//! D[k, j] = output(step^j(T[k]))        for k < j
//! ```

use std::ops::Range;

use super::cache::{SEGMENT, SegmentKey};
use super::{Medium, seeds::Seeds, stream::Stream};

/// The draws made before row `i`. The product is below n² < 2^64.
pub(crate) fn start(n: u64, i: u64) -> u64 {
    i * (2 * n - i - 1) / 2
}

/// The number of the draw behind entry (i, j), for i < j.
pub(super) fn draw_number(n: u64, i: u64, j: u64) -> u64 {
    start(n, i) + (j - i - 1)
}

/// Entries `rows` of the seed vector, which has n − 1.
pub(crate) fn seed_vector(stream: &Stream, n: u64, rows: Range<u64>) -> Seeds {
    let mut state = stream.state_after(start(n, rows.start) - rows.start);
    // T[k + 1] is n − k − 2 steps on from T[k]: one fewer each time.
    let mut gap = stream.jump(n - rows.start - 2);
    let back = stream.step_back();
    Seeds::from_fn((rows.end - rows.start) as usize, || {
        let seed = state;
        state = stream.apply(gap, state);
        gap = stream.compose(back, gap);
        seed
    })
}

/// The draws of row `i` from column `first` on, with 0 on the diagonal.
pub(super) fn fill_draws(medium: &Medium, i: u64, first: u64, out: &mut [f64]) {
    let before_diagonal = i.saturating_sub(first).min(out.len() as u64);
    let (left, mut right) = out.split_at_mut(before_diagonal as usize);
    if !left.is_empty() {
        fill_left(medium, i, first, left);
    }
    if first <= i
        && let Some(diagonal) = right.split_off_first_mut()
    {
        *diagonal = 0.0;
    }
    if !right.is_empty() {
        let number = draw_number(medium.n(), i, first.max(i + 1));
        medium.consecutive().fill(&medium.stream, number, right);
    }
}

fn fill_left(medium: &Medium, i: u64, mut column: u64, mut out: &mut [f64]) {
    let (stream, n) = (&medium.stream, medium.n());
    let map = stream.jump(i);
    while !out.is_empty() {
        let offset = (column % SEGMENT) as usize;
        let len = out.len().min(SEGMENT as usize - offset);
        let (part, rest) = out.split_at_mut(len);
        let key = SegmentKey::new(medium.recipe(), column / SEGMENT);
        match medium.cache.segment(key, |rows| seed_vector(stream, n, rows)) {
            Some(segment) => stream.replay(map, segment.slice(offset..offset + len), part),
            None => {
                let seeds = seed_vector(stream, n, column..column + len as u64);
                stream.replay(map, seeds.slice(0..len), part);
            }
        }
        column += len as u64;
        out = rest;
    }
}
