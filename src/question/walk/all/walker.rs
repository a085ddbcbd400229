//! A tourist that moves by a neighbour table and keeps only its window.

use std::cell::Cell;

use crate::question::walk::windows::WindowHash;
use crate::work::{AnalysisError, Progress, Result, filled};

/// The draws that a move counts for, and one more for each barred neighbour that it passes. A move
/// takes about half of that in a small medium, and twice that where it misses the CPU's caches.
pub(super) const DRAWS_A_MOVE: u64 = 50;

/// Counts moves as work, and stops them at a limit or when they are cancelled.
pub(super) struct Meter<'a> {
    progress: &'a Progress,
    limit: u128,
    reported: Cell<u128>,
    unreported: Cell<u64>,
}

impl<'a> Meter<'a> {
    /// `spent` is the work before the first move, which `progress` has been told of.
    pub fn new(progress: &'a Progress, spent: u128, limit: u128) -> Self {
        Self { progress, limit, reported: Cell::new(spent), unreported: Cell::new(0) }
    }

    #[inline]
    pub fn add(&self, draws: u64) -> Result {
        self.unreported.set(self.unreported.get() + draws);
        if self.unreported.get() < 1 << 16 { Ok(()) } else { self.report() }
    }

    #[cold]
    pub fn report(&self) -> Result {
        let draws = self.unreported.take();
        self.reported.set(self.reported.get() + u128::from(draws));
        self.progress.advance(draws)?;
        if self.reported.get() <= self.limit {
            return Ok(());
        }
        Err(AnalysisError::PastLimit(format!(
            "the neighbour table and the walks' moves take more than {} draws, which is the limit: \
             ask for fewer steps or a smaller memory",
            self.limit
        )))
    }
}

pub(super) struct Walker<'a> {
    /// Each point's choices, best first. There are as many as a window has points.
    table: &'a [u32],
    len: usize,
    meter: &'a Meter<'a>,
    /// The window is the `len` points before `end`; it is moved back when it runs out of room.
    recent: Vec<u32>,
    end: usize,
    /// A bit for each point, set for those in the window.
    barred: Vec<u64>,
    hash: WindowHash,
}

impl<'a> Walker<'a> {
    pub fn new(table: &'a [u32], len: usize, meter: &'a Meter<'a>) -> Result<Self> {
        let recent = filled(2 * len as u64 + 64, 0)?;
        let barred = filled((table.len() / len).div_ceil(64) as u64, 0)?;
        Ok(Self { table, len, meter, recent, end: 0, barred, hash: WindowHash::new(len) })
    }

    pub fn window(&self) -> &[u32] {
        &self.recent[self.end.saturating_sub(self.len)..self.end]
    }

    pub fn hash(&self) -> u64 {
        self.hash.value
    }

    /// Walks from `start` to its first whole window.
    pub fn begin(&mut self, start: u32) -> Result {
        for &point in &self.recent[self.end.saturating_sub(self.len)..self.end] {
            self.barred[point as usize / 64] = 0;
        }
        (self.end, self.hash.value) = (0, 0);
        self.visit(start);
        (1..self.len).try_for_each(|_| self.step().map(drop))
    }

    /// Moves once, and returns where to.
    #[inline]
    pub fn step(&mut self) -> Result<u32> {
        let choices = &self.table[self.recent[self.end - 1] as usize * self.len..][..self.len];
        // The window holds the current point, so it cannot also hold every choice.
        let is_barred = |&&point: &&u32| self.barred[point as usize / 64] >> (point % 64) & 1 == 1;
        let passed = choices[..self.len - 1].iter().take_while(is_barred).count();
        self.visit(choices[passed]);
        self.meter.add(DRAWS_A_MOVE + passed as u64)?;
        Ok(choices[passed])
    }

    #[inline]
    fn visit(&mut self, point: u32) {
        if self.end == self.recent.len() {
            self.recent.copy_within(self.end - self.len.., 0);
            self.end = self.len;
        }
        let left = self.end.checked_sub(self.len).map(|at| self.recent[at]);
        if let Some(left) = left {
            self.barred[left as usize / 64] &= !(1 << (left % 64));
        }
        self.barred[point as usize / 64] |= 1 << (point % 64);
        self.hash.slide(point, left);
        self.recent[self.end] = point;
        self.end += 1;
    }
}
