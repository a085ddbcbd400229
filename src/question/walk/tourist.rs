//! The deterministic tourist: always to the nearest point that was not visited lately.

use super::windows::{WindowHash, WindowTable};
use crate::Medium;
use crate::matrix::{Nearest, Work};
use crate::work::{Progress, Result, append, check_count, make_room};

/// A walk to the nearest point that is not among the last `memory` visited, the current one
/// included, until it falls into a cycle.
///
/// ```
/// use randlink::{Medium, Progress, TouristWalk};
///
/// let medium: Medium = "v1,link,n=20,seed=42".parse()?;
/// let tour = TouristWalk::new(&medium, 0, 1, 100)?.run(&Progress::default())?;
/// assert_eq!(tour.path, [0, 18, 3]);
/// assert_eq!(tour.cycle.map(|cycle| (cycle.transient, cycle.period)), Some((1, 2)));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct TouristWalk<'a> {
    pub(super) medium: &'a Medium,
    pub(super) start: u32,
    pub(crate) memory: usize,
    pub(super) steps: u64,
}

/// Where a [`TouristWalk`] went.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tour {
    /// The transient and one turn of the cycle; or, if none was found, all that was walked.
    pub path: Vec<u32>,
    /// The cycle, if it was found within the steps allowed.
    pub cycle: Option<Cycle>,
}

/// The smallest transient t and period p for which x\[s + p\] = x\[s\] whenever s ≥ t.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cycle {
    /// Points visited before the cycle.
    pub transient: usize,
    /// Points in one turn of it.
    pub period: usize,
}

impl<'a> TouristWalk<'a> {
    /// A walk of at most `steps` moves. Checks `start`, and that `memory` is at most n − 1.
    pub fn new(medium: &'a Medium, start: u64, memory: u64, steps: u64) -> Result<Self> {
        let start = medium.recipe().index(start.into())? as u32;
        let memory = check_count("memory", 0..=medium.n() - 1, memory)? as usize;
        Ok(Self { medium, start, memory, steps })
    }

    /// The most draws that it can scan.
    pub fn draws(&self) -> u128 {
        self.work().draws
    }

    pub(super) fn work(&self) -> Work {
        // The points in memory are often nearer than any allowed one, so each may be looked up.
        let (n, barred) = (self.medium.n(), self.most_barred());
        let work = self.medium.work_of_nearest(self.steps, (2 * n / (n - barred)) as usize);
        Work { effort: work.effort + u128::from(self.steps) * u128::from(200 + 8 * barred), ..work }
    }

    pub(super) fn most_barred(&self) -> u64 {
        self.steps.min(self.memory as u64)
    }

    /// Walks.
    pub fn run(&self, progress: &Progress) -> Result<Tour> {
        let mut trail = self.trail(Vec::new())?;
        let mut windows = Windows::new(self.memory.max(1));
        loop {
            if let Some(cycle) = windows.record(&trail.path)? {
                trail.path.truncate(cycle.transient + cycle.period);
                return Ok(Tour { path: trail.path, cycle: Some(cycle) });
            }
            if trail.path.len() as u64 > self.steps {
                return Ok(Tour { path: trail.path, cycle: None });
            }
            trail.visit(trail.nearest_allowed(self.medium, |draws| progress.advance(draws))?)?;
        }
    }

    /// `path` is empty, and may have room already.
    pub(super) fn trail(&self, path: Vec<u32>) -> Result<Trail> {
        let mut trail = Trail { path, barred: Vec::new(), memory: self.memory };
        trail.visit(self.start)?;
        Ok(trail)
    }
}

/// A path, with its last `memory` points in order of their indices.
pub(super) struct Trail {
    pub path: Vec<u32>,
    pub barred: Vec<u32>,
    memory: usize,
}

impl Trail {
    pub fn here(&self) -> u64 {
        self.path[self.path.len() - 1].into()
    }

    pub fn is_allowed(&self, point: u32) -> bool {
        self.barred.binary_search(&point).is_err()
    }

    pub fn nearest_allowed(&self, medium: &Medium, passed: impl Fn(u64) -> Result) -> Result<u32> {
        let mut nearest = Nearest { keys: &mut [0.0], indices: &mut [0] };
        medium.find_nearest(self.here(), &mut nearest, |j| self.is_allowed(j), passed)?;
        Ok(nearest.indices[0])
    }

    pub fn visit(&mut self, point: u32) -> Result {
        append(&mut self.path, &[point])?;
        make_room(&mut self.barred, 1)?;
        self.barred.insert(self.barred.partition_point(|&other| other < point), point);
        if let Some(forgotten) = self.path.len().checked_sub(self.memory + 1) {
            self.barred.remove(self.barred.partition_point(|&other| other < self.path[forgotten]));
        }
        Ok(())
    }
}

/// The windows of the path seen so far. The first to repeat gives both the transient and the period.
struct Windows {
    len: usize,
    hash: WindowHash,
    seen: WindowTable,
}

impl Windows {
    fn new(len: usize) -> Self {
        Self { len, hash: WindowHash::new(len), seen: WindowTable::default() }
    }

    /// To be called after each visit.
    fn record(&mut self, path: &[u32]) -> Result<Option<Cycle>> {
        let last = path.len() - 1;
        self.hash.slide(path[last], last.checked_sub(self.len).map(|left| path[left]));
        let Some(start) = path.len().checked_sub(self.len) else { return Ok(None) };
        if let Some(earlier) = self.seen.find(self.hash.value, &path[start..], path) {
            return Ok(Some(Cycle { transient: earlier, period: start - earlier }));
        }
        self.seen.insert(self.hash.value, start)?;
        Ok(None)
    }
}
