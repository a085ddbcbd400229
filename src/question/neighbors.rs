//! The k nearest neighbours of a span of points.

use std::ops::Range;

use super::share::{self, Shares};
use super::{Cost, Divisible, Question, Span};
use crate::matrix::{Lists, NearestLinks, Portion, Work};
use crate::work::{ITEMS_A_CHECK, Progress, Result, Threads, check_count, zeroed};
use crate::{Kind, Medium};

/// A search for the k nearest neighbours of each point in a span.
///
/// A point is not its own neighbour. Links and maps rank by draw and points by distance; ties go
/// to the lower index.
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
pub struct NeighborSearch<'a>(NearestLinks<'a>);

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
    pub fn new(medium: &'a Medium, rows: Range<u64>, k: u64) -> Result<Self> {
        let rows = medium.recipe().span(rows.start.into(), rows.end.into())?;
        let k = check_count("k", 1..=medium.n() - 1, k)? as usize;
        Ok(Self(NearestLinks { medium, rows, points: None, k, has_diagonal: false }))
    }

    /// The same for any list of points, in its order. It costs only their rows.
    pub fn of_points(medium: &'a Medium, points: &'a [u64], k: u64) -> Result<Self> {
        points.iter().try_for_each(|&i| medium.recipe().index(i.into()).map(drop))?;
        let Self(none) = Self::new(medium, 0..0, k)?;
        Ok(Self(NearestLinks { rows: 0..points.len() as u64, points: Some(points), ..none }))
    }

    /// The k smallest entries in each row of a map, the diagonal included, for k from 1 to n.
    pub(super) fn with_diagonal(medium: &'a Medium, k: u64) -> Self {
        debug_assert!(medium.recipe().kind() == Kind::Map && (1..=medium.n()).contains(&k));
        Self(NearestLinks {
            medium,
            rows: 0..medium.n(),
            points: None,
            k: k as usize,
            has_diagonal: true,
        })
    }

    /// The search as front ends ask for it, where k is 1 by default.
    pub fn with_defaults(medium: &'a Medium, rows: Span, k: Option<u64>) -> Result<Self> {
        Self::new(medium, rows.within(medium.recipe(), "rows")?, k.unwrap_or(1))
    }

    /// The points whose neighbours it finds, or for [`Self::of_points`] their places in the list.
    pub fn rows(&self) -> Range<u64> {
        self.0.rows.clone()
    }

    /// The neighbours of each.
    pub fn k(&self) -> u64 {
        self.0.k as u64
    }

    /// The draws that it will scan.
    pub fn draws(&self) -> u128 {
        self.cost().draws
    }

    /// Runs the search on every core. [`Question::answer`] lets the caller choose the threads.
    pub fn run(&self, progress: &Progress) -> Result<Neighbors> {
        self.answer(Threads::all(), progress)
    }

    /// What filling the lists takes, without their own memory.
    pub(super) fn work(&self) -> Work {
        // A long list takes time for each level of its heap.
        let (work, each) = (self.0.work(), Cost::RESULT.max(25 * u128::from(self.0.k.ilog2())));
        Work { effort: work.effort + u128::from(self.0.len()) * each, ..work }
    }

    /// The answer that `fill` makes of its lists.
    fn with_lists(
        &self,
        progress: &Progress,
        fill: impl FnOnce(Lists) -> Result,
    ) -> Result<Neighbors> {
        let len = self.0.len();
        let (mut keys, mut indices) = (zeroed(len)?, zeroed(len)?);
        fill(Lists { k: self.0.k, keys: &mut keys, indices: &mut indices })?;
        for keys in keys.chunks_mut(ITEMS_A_CHECK) {
            self.0.medium.keys_to_distances(keys);
            progress.check()?;
        }
        Ok(Neighbors { indices, distances: keys })
    }
}

impl Question for NeighborSearch<'_> {
    type Answer = Neighbors;

    fn cost(&self) -> Cost {
        // A result is an index and a distance.
        let results = self.0.len();
        let cost = Cost::of(self.work(), results, 0, results.saturating_mul(12));
        Cost { is_parallel: cost.is_parallel && results > self.k(), ..cost }
    }

    fn answer(&self, threads: Threads, progress: &Progress) -> Result<Neighbors> {
        self.with_lists(progress, |lists| self.0.fill(lists, self.cost().crew(threads, progress)))
    }
}

impl Divisible for NeighborSearch<'_> {
    fn share(
        &self,
        index: u32,
        count: u32,
        threads: Threads,
        progress: &Progress,
    ) -> Result<Vec<u8>> {
        let (portion, crew) = (Portion::new(index, count)?, self.cost().crew(threads, progress));
        share::encode(&self.0.description(), portion, |keep| self.0.find(portion, crew, keep))
    }

    fn merge(
        &self,
        shares: &[Vec<u8>],
        threads: Threads,
        progress: &Progress,
    ) -> Result<Neighbors> {
        let shares = Shares::open(&self.0.description(), shares, progress)?;
        let (n, crew) = (self.0.medium.n(), self.cost().crew(threads, progress));
        self.with_lists(progress, |lists| {
            self.0.merge(lists, crew, |crew, keep| shares.replay(&self.0.rows, n, crew, keep))
        })
    }
}
