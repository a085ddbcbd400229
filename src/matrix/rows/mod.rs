//! The row layout: a stream's draws fill the matrix row after row, and a link model's only right of
//! the diagonal.

pub(super) mod seed_vector;

use std::ops::Range;

use super::generator::Affine;
use super::{SeedCache, seeds::SeedSlice, stream::Stream, triangle_before};

/// An n × n matrix of draws.
#[derive(Clone, Copy)]
pub(super) struct Rows<'a> {
    pub stream: &'a Stream,
    pub cache: &'a SeedCache,
    pub n: u64,
    /// As a link model is, whose diagonal has no draws.
    pub is_symmetric: bool,
}

impl Rows<'_> {
    /// The number of the draw behind an entry that has one.
    #[inline(always)]
    pub fn number(self, i: u64, j: u64) -> u64 {
        if !self.is_symmetric {
            return i * self.n + j;
        }
        let (i, j) = (i.min(j), i.max(j));
        triangle_before(self.n, i) + (j - i - 1)
    }

    /// The columns of row `i` from this one on have consecutive draws.
    pub fn first_consecutive(self, i: u64) -> u64 {
        if self.is_symmetric { i + 1 } else { 0 }
    }

    /// Visits those `columns` of row `i` that have draws, in order and a run at a time.
    ///
    /// `visit` gets a run's first column, a map and seeds: its draws are `output(map(seeds[k]))`.
    #[inline]
    pub fn runs(self, i: u64, columns: Range<u64>, mut visit: impl FnMut(u64, Affine, SeedSlice)) {
        if self.is_symmetric && columns.start < columns.end.min(i) {
            seed_vector::left_runs(self, i, columns.start..columns.end.min(i), &mut visit);
        }
        let first = columns.start.max(self.first_consecutive(i));
        if first < columns.end {
            let start = self.number(i, first);
            self.stream.runs(start..start + (columns.end - first), |number, map, seeds| {
                visit(first + (number - start), map, seeds);
            });
        }
    }

    /// The draws of row `i` from column `first` on. An entry that has none is left as it is.
    pub fn fill(self, i: u64, first: u64, out: &mut [f64]) {
        self.runs(i, first..first + out.len() as u64, |column, map, seeds| {
            self.stream.replay(
                map,
                seeds,
                &mut out[(column - first) as usize..][..seeds.low.len()],
            );
        });
    }
}
