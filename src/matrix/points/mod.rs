//! The random point problem. Coordinate `a` of point `p` comes from draw p·d + a.
//!
//! Squares are summed in axis order, one point to a lane, so the vector width changes no bit.

pub(super) mod all_pairs;
pub(super) mod closeness;
pub(super) mod kd_tree;

use std::ops::Range;

use super::cache::{Contents, SegmentKey};
use super::generator::Lanes;
use super::{Boundary, Medium};

/// Points in a group. Cached coordinates lie group after group, and within a group axis after axis.
pub(super) const GROUP: usize = 16;

/// Memory bounds a cached row, and the CPU fetches from several places at once faster than from one.
const STREAMS: usize = 3;

/// Points in a cached segment: 192 KiB of coordinates, or a group for each stream if that is more.
fn points_in_segment(dimension: u32) -> u64 {
    ((512 / dimension as usize).max(1) * STREAMS * GROUP) as u64
}

#[inline(always)]
fn square_apart(boundary: Boundary, x: f64, y: f64) -> f64 {
    let direct = x - y;
    let apart = match boundary {
        Boundary::Open => direct,
        Boundary::Periodic if 1.0 - direct.abs() < direct.abs() => 1.0 - direct.abs(),
        Boundary::Periodic => direct.abs(),
    };
    apart * apart
}

/// The coordinates of one point before scaling, one at a time.
fn coordinates(medium: &Medium, dimension: u32, point: u64) -> impl Iterator<Item = f64> {
    let distribution = medium.recipe().distribution();
    let draws = medium.stream.draws_from(point * u64::from(dimension));
    draws.take(dimension as usize).map(|draw| distribution.value(draw))
}

/// The coordinates before scaling of the points from `first` on, point after point.
fn fill_unscaled(medium: &Medium, dimension: usize, first: u64, out: &mut [f64]) {
    medium.stream.fill(first * dimension as u64, out);
    medium.recipe().distribution().apply(medium.stream.kernel, out);
}

pub(super) fn distance(medium: &Medium, dimension: u32, boundary: Boundary, i: u64, j: u64) -> f64 {
    let axes = coordinates(medium, dimension, i).zip(coordinates(medium, dimension, j));
    let sum = axes.fold(0.0, |sum, (x, y)| sum + square_apart(boundary, x, y));
    sum.sqrt() * medium.recipe().scale()
}

/// The distances from point `i` to the points from `first` on.
pub(super) fn fill_distances(
    medium: &Medium,
    dimension: u32,
    boundary: Boundary,
    i: u64,
    first: u64,
    out: &mut [f64],
) {
    let mut own = vec![0.0; dimension as usize];
    fill_unscaled(medium, own.len(), i, &mut own);
    let row = PointRow { medium, own: &own, boundary };
    if medium.cache.admits(medium.n() * u64::from(dimension) * 8) {
        row.fill_from_cache(first, out);
    } else {
        medium.cache.count_uncached((out.len() as u64).div_ceil(points_in_segment(dimension)));
        row.fill_from_draws(first, out);
    }
}

/// The bits of the coordinates of `points`, in groups. The last group is filled up with later draws.
fn groups(medium: &Medium, dimension: usize, points: Range<u64>) -> Vec<u64> {
    let count = ((points.end - points.start) as usize).div_ceil(GROUP);
    let mut words = Vec::with_capacity(count * GROUP * dimension);
    let mut by_point = vec![0.0; GROUP * dimension];
    for first in points.step_by(GROUP) {
        fill_unscaled(medium, dimension, first, &mut by_point);
        for axis in 0..dimension {
            words.extend((0..GROUP).map(|lane| by_point[lane * dimension + axis].to_bits()));
        }
    }
    words
}

#[derive(Clone, Copy)]
struct PointRow<'a> {
    medium: &'a Medium,
    /// The coordinates of the row's own point.
    own: &'a [f64],
    boundary: Boundary,
}

impl PointRow<'_> {
    fn fill_from_cache(self, mut first: u64, mut out: &mut [f64]) {
        let (medium, recipe, dimension) = (self.medium, self.medium.recipe(), self.own.len());
        let size = points_in_segment(dimension as u32);
        while !out.is_empty() {
            let (index, offset) = (first / size, (first % size) as usize);
            let held = index * size..((index + 1) * size).min(recipe.n());
            let contents = Contents::coordinates(recipe, dimension as u32);
            let key = SegmentKey::new(recipe.generator(), recipe.n(), contents, index);
            let segment = medium.cache.segment(&key, || groups(medium, dimension, held));

            let (part, rest) = out.split_at_mut(out.len().min(size as usize - offset));
            first += part.len() as u64;
            self.specialized(
                #[inline(always)]
                |row| row.fill_from_groups(segment.as_chunks().0, offset, part),
            );
            out = rest;
        }
    }

    /// `axes` are a segment's, and `out` starts at its point number `offset`.
    #[inline(always)]
    fn fill_from_groups(self, axes: &[[u64; GROUP]], offset: usize, out: &mut [f64]) {
        let dimension = self.own.len();
        let group = |number: usize| &axes[number * dimension..][..dimension];

        // Whole groups are read in streams, and what lies before and after them a group at a time.
        let before = (offset.next_multiple_of(GROUP) - offset).min(out.len());
        let (first, length) = (offset.div_ceil(GROUP), (out.len() - before) / (STREAMS * GROUP));
        let (head, rest) = out.split_at_mut(before);
        let (body, tail) = rest.split_at_mut(length * STREAMS * GROUP);
        let body = body.as_chunks_mut().0;
        for k in 0..length {
            let at = first + k;
            let found =
                self.distances::<STREAMS>([group(at), group(at + length), group(at + 2 * length)]);
            for (stream, distances) in found.into_iter().enumerate() {
                body[stream * length + k] = distances;
            }
        }
        if !head.is_empty() {
            let [distances] = self.distances([group(offset / GROUP)]);
            head.copy_from_slice(&distances[offset % GROUP..][..before]);
        }
        for (number, part) in (first + STREAMS * length..).zip(tail.chunks_mut(GROUP)) {
            let [distances] = self.distances([group(number)]);
            part.copy_from_slice(&distances[..part.len()]);
        }
    }

    #[inline(always)]
    fn distances<const N: usize>(self, groups: [&[[u64; GROUP]]; N]) -> [[f64; GROUP]; N] {
        let mut sums = [[0.0; GROUP]; N];
        for (axis, &x) in self.own.iter().enumerate() {
            for (sums, group) in sums.iter_mut().zip(&groups) {
                for (sum, &y) in sums.iter_mut().zip(&group[axis]) {
                    *sum += square_apart(self.boundary, x, f64::from_bits(y));
                }
            }
        }
        let scale = self.medium.recipe().scale();
        for sum in sums.as_flattened_mut() {
            *sum = sum.sqrt() * scale;
        }
        sums
    }

    /// Draws one axis of many points at a time.
    fn fill_from_draws(self, first: u64, out: &mut [f64]) {
        let (stream, recipe) = (&self.medium.stream, self.medium.recipe());
        let (lanes, step) = (self.medium.strided(self.own.len() as u64), stream.unit().step);
        let mut block_map = stream.unit_map(first * self.own.len() as u64);
        let mut axis = [0.0; Lanes::COUNT];
        for sums in out.chunks_mut(Lanes::COUNT) {
            let axis = &mut axis[..sums.len()];
            let mut map = block_map;
            sums.fill(0.0);
            for &x in self.own {
                stream.replay(map, lanes.seeds.first(axis.len()), axis);
                recipe.distribution().apply(stream.kernel, axis);
                self.specialized(
                    #[inline(always)]
                    |row| {
                        for (sum, &y) in sums.iter_mut().zip(&*axis) {
                            *sum += square_apart(row.boundary, x, y);
                        }
                    },
                );
                map = stream.compose(map, step);
            }
            let scale = recipe.scale();
            stream.kernel.map_in_place(sums, move |sum| sum.sqrt() * scale);
            block_map = stream.compose(block_map, lanes.leap);
        }
    }

    /// Compiles `work` for each kernel and each boundary, so that no loop tests the boundary.
    #[inline(always)]
    fn specialized(self, work: impl FnOnce(Self)) {
        self.medium.stream.kernel.vectorize(
            #[inline(always)]
            move || match self.boundary {
                Boundary::Periodic => work(Self { boundary: Boundary::Periodic, ..self }),
                Boundary::Open => work(Self { boundary: Boundary::Open, ..self }),
            },
        );
    }
}
