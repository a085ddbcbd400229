//! The neighbours of many points, where no tree helps.
//!
//! A row at a time, that is bound by memory. So a few points are taken against a few others in the
//! registers, a batch of rows stays in the cache while all the points pass it, and a whole table
//! measures each pair once. Squares are summed in axis order as ever, so the bits stay.

use std::ops::Range;

use super::{GROUP, fill_unscaled, groups, square_apart};
use crate::matrix::{Entry, Work, lists::SharedLists};
use crate::work::{Crew, Result, zeroed};
use crate::{Boundary, Kind, Medium};

/// Rows and columns whose sums are in the registers together.
const TALL: usize = 4;
const WIDE: usize = GROUP / 2;

/// Fewer rows than this do not repay making every point's coordinates again.
const FEWEST_ROWS: u64 = 64;

pub(in crate::matrix) struct AllPairs<'a> {
    medium: &'a Medium,
    rows: Range<u64>,
    dimension: usize,
    boundary: Boundary,
}

/// A batch of rows: their coordinates, point after point, and the bounds of their lists.
struct RowBatch {
    points: Range<u64>,
    coordinates: Vec<f64>,
    bounds: Vec<f64>,
}

impl<'a> AllPairs<'a> {
    /// `None` where a row at a time is the better way.
    pub fn new(medium: &'a Medium, rows: Range<u64>) -> Option<Self> {
        let Kind::Points { dimension, boundary } = medium.recipe().kind() else { return None };
        let is_many = rows.end - rows.start >= FEWEST_ROWS;
        is_many.then_some(Self { medium, rows, dimension: dimension as usize, boundary })
    }

    fn is_whole(&self) -> bool {
        self.rows == (0..self.medium.n())
    }

    /// Rows in a batch: at most 1 MiB of coordinates, and few enough for several threads.
    fn height(&self) -> u64 {
        let fitting =
            ((1 << 17) / self.dimension as u64).min((self.rows.end - self.rows.start) / 8);
        fitting.clamp(FEWEST_ROWS, 512) / GROUP as u64 * GROUP as u64
    }

    pub fn work(&self) -> Work {
        let (n, rows) = (u128::from(self.medium.n()), u128::from(self.rows.end - self.rows.start));
        // In a whole table, a batch meets its own points and all the later ones.
        let (height, last) = (u128::from(self.height()), n % u128::from(self.height()));
        let entries = if self.is_whole() {
            (n * n + (n - last) * height + last * last) / 2
        } else {
            rows * n
        };
        let (draws, making) =
            (entries * self.dimension as u128, self.medium.work_of_keys(entries / height));
        let bytes = 8 * (self.height() + 2 * GROUP as u64) * (self.dimension as u64 + 1);
        Work { draws, effort: entries + draws / 6 + 2 * making.effort, bytes, setup: 0 }
    }

    /// Offers each row every point that could get into its list.
    pub fn offer_to(&self, lists: &SharedLists, crew: Crew) -> Result {
        let (medium, height) = (self.medium, self.height());
        crew.threads.try_for_each(self.rows.clone().step_by(height as usize), |top| {
            let points = top..self.rows.end.min(top + height);
            let mut coordinates = zeroed(height * self.dimension as u64)?;
            fill_unscaled(medium, self.dimension, top, &mut coordinates);
            let bounds = (top..top + height).map(|i| Self::bound(lists, &points, i)).collect();
            let mut batch = RowBatch { points, coordinates, bounds };
            for first in (if self.is_whole() { top } else { 0 }..medium.n()).step_by(GROUP) {
                let columns = first..medium.n().min(first + GROUP as u64);
                let group = groups(medium, self.dimension, columns.clone());
                medium.kernel().vectorize(
                    #[inline(always)]
                    || match self.boundary {
                        Boundary::Open => {
                            self.meet(Boundary::Open, &mut batch, &group, &columns, lists)
                        }
                        Boundary::Periodic => {
                            self.meet(Boundary::Periodic, &mut batch, &group, &columns, lists)
                        }
                    },
                );
                let entries = (batch.points.end - top) * (columns.end - first);
                crew.progress.advance(entries * self.dimension as u64)?;
            }
            Ok(())
        })
    }

    /// That of point `i`'s list if it is one of `among`, and otherwise one that nothing is within.
    fn bound(lists: &SharedLists, among: &Range<u64>, i: u64) -> f64 {
        if among.contains(&i) { lists.bound(i as u32) } else { -1.0 }
    }

    /// Measures a batch against a group of points.
    #[inline(always)]
    fn meet(
        &self,
        boundary: Boundary,
        batch: &mut RowBatch,
        group: &[u64],
        columns: &Range<u64>,
        lists: &SharedLists,
    ) {
        let (dimension, scale) = (self.dimension, self.medium.recipe().scale());
        // Only later points take offers: the batch's own have theirs as rows.
        let takers = if self.is_whole() { batch.points.end..columns.end } else { 0..0 };
        let RowBatch { points, coordinates, bounds } = batch;
        for (half, left) in (0..GROUP / WIDE).zip(columns.clone().step_by(WIDE)) {
            let mut theirs: [f64; WIDE] =
                std::array::from_fn(|at| Self::bound(lists, &takers, left + at as u64));
            let own =
                coordinates.chunks_exact(TALL * dimension).zip(bounds.as_chunks_mut::<TALL>().0);
            for ((own, ours), top) in own.zip(points.clone().step_by(TALL)) {
                let mut distances = squares(boundary, own, group.as_chunks().0, half);
                let mut is_any_within = false;
                for (row, &bound) in distances.iter_mut().zip(&*ours) {
                    for (distance, &other) in row.iter_mut().zip(&theirs) {
                        *distance = distance.sqrt() * scale;
                        is_any_within |= (*distance <= bound) | (*distance <= other);
                    }
                }
                if is_any_within {
                    offer(
                        lists,
                        &distances,
                        (top..points.end, ours),
                        (left..columns.end, &mut theirs),
                    );
                }
            }
        }
    }
}

/// The squared distances from [`TALL`] points to half of a group.
#[inline(always)]
fn squares(
    boundary: Boundary,
    own: &[f64],
    group: &[[u64; GROUP]],
    half: usize,
) -> [[f64; WIDE]; TALL] {
    let own: [&[f64]; TALL] = std::array::from_fn(|row| &own[row * group.len()..][..group.len()]);
    let mut sums = [[0.0; WIDE]; TALL];
    for (axis, others) in group.iter().enumerate() {
        let others = others.as_chunks::<WIDE>().0[half].map(f64::from_bits);
        for (sums, own) in sums.iter_mut().zip(own) {
            for (sum, &y) in sums.iter_mut().zip(&others) {
                *sum += square_apart(boundary, own[axis], y);
            }
        }
    }
    sums
}

/// Offers each distance to its row and to its column, where it is within their bounds.
#[cold]
fn offer(
    lists: &SharedLists,
    distances: &[[f64; WIDE]; TALL],
    (rows, ours): (Range<u64>, &mut [f64; TALL]),
    (columns, theirs): (Range<u64>, &mut [f64; WIDE]),
) {
    for ((distances, bound), i) in distances.iter().zip(ours).zip(rows) {
        for ((&value, other), j) in distances.iter().zip(&mut *theirs).zip(columns.clone()) {
            let (i, j) = (i as u32, j as u32);
            if value <= *bound && i != j {
                *bound = lists.offer(Entry { i, j, value });
            }
            if value <= *other {
                *other = lists.offer(Entry { i: j, j: i, value });
            }
        }
    }
}
