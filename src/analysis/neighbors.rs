//! The k nearest neighbours of a span of points.

use std::ops::Range;

use rayon::prelude::*;

use super::nearest::Nearest;
use super::{AnalysisError, Progress, check_count, draws_in_rows, link_table};
use crate::{Kind, Medium, Recipe};

/// Work goes to the thread pool in batches of about this many draws a thread, so that searches
/// that share the pool take turns.
const BATCH: u64 = 1 << 24;

/// A search of up to this many draws stays on its caller's thread, where it cannot be kept waiting
/// by a longer one.
const SMALL: u128 = 100_000_000;

/// A search for the k nearest neighbours of each point in a span.
///
/// A point is not its own neighbour. Links and maps rank by draw and points by distance; ties go
/// to the lower index. A large search of several rows runs on rayon's pool.
///
/// ```
/// use randlink::{Medium, NeighborSearch, Progress};
///
/// let medium: Medium = "v1,link,n=20,seed=42".parse()?;
/// let found = NeighborSearch::new(&medium, 0..20, 3)?.run(&Progress::default())?;
/// assert_eq!(found.indices[0], 18);
/// assert_eq!(found.distances[0], medium.distance(0, 18)?);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct NeighborSearch<'a> {
    medium: &'a Medium,
    rows: Range<u64>,
    k: usize,
}

/// What a [`NeighborSearch`] found: k entries for each row in turn, nearest first.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Neighbors {
    /// The neighbours.
    pub indices: Vec<u32>,
    /// The distance to each.
    pub distances: Vec<f64>,
}

impl<'a> NeighborSearch<'a> {
    /// Checks the span, and that k is from 1 to n − 1.
    pub fn new(medium: &'a Medium, rows: Range<u64>, k: u64) -> Result<Self, AnalysisError> {
        let rows = medium.recipe().span(rows.start.into(), rows.end.into())?;
        check_count(medium.recipe(), "k", 1, k)?;
        Ok(Self { medium, rows, k: k as usize })
    }

    /// The draws that it will scan.
    pub fn draws(&self) -> u128 {
        if self.is_link_table() {
            return Kind::Link.draws(self.medium.n()).into();
        }
        draws_in_rows(self.recipe(), self.rows.end - self.rows.start)
    }

    fn recipe(&self) -> &Recipe {
        self.medium.recipe()
    }

    /// The fewest tasks worth handing to another thread.
    fn grain(&self) -> usize {
        if self.draws() <= SMALL { usize::MAX } else { 1 }
    }

    fn is_link_table(&self) -> bool {
        self.recipe().kind() == Kind::Link && self.rows == (0..self.medium.n())
    }

    /// Runs the search, in 12 bytes of memory for each result.
    pub fn run(&self, progress: &Progress) -> Result<Neighbors, AnalysisError> {
        let len = (self.rows.end - self.rows.start) as usize * self.k;
        let (mut keys, mut indices) = (vec![f64::INFINITY; len], vec![u32::MAX; len]);
        if self.is_link_table() {
            let reach = link_table::likely_reach(self.medium.n(), self.k);
            link_table::fill(self.medium, reach, self.grain(), &mut keys, &mut indices, progress)?;
        } else {
            self.scan_rows(&mut keys, &mut indices, progress)?;
        }
        self.medium.keys_to_distances(&mut keys);
        Ok(Neighbors { indices, distances: keys })
    }

    fn scan_rows(
        &self,
        keys: &mut [f64],
        indices: &mut [u32],
        progress: &Progress,
    ) -> Result<(), AnalysisError> {
        let each = BATCH.div_ceil(draws_in_rows(self.recipe(), 1) as u64) as usize;
        let batch = each * rayon::current_num_threads();
        let batches = keys.chunks_mut(batch * self.k).zip(indices.chunks_mut(batch * self.k));
        for (top, (keys, indices)) in self.rows.clone().step_by(batch).zip(batches) {
            let lists = keys.par_chunks_mut(self.k).zip(indices.par_chunks_mut(self.k));
            lists.with_min_len(self.grain()).enumerate().try_for_each(
                |(offset, (keys, indices))| {
                    Nearest { keys, indices }.find_neighbors(
                        self.medium,
                        top + offset as u64,
                        progress,
                    )
                },
            )?;
        }
        Ok(())
    }
}
