//! A tourist's window is its last `memory` points, or one for memory 0. It decides all that
//! follows, so walks are compared by their windows, at O(1) a move for any memory.

use crate::work::{AnalysisError, Result, filled};

/// A polynomial hash of a window, kept up as the window slides.
#[derive(Clone, Copy)]
pub(super) struct WindowHash {
    pub value: u64,
    /// BASE^(len + 1), the weight of the point that has just left.
    leaving: u64,
}

impl WindowHash {
    const BASE: u64 = 0x9E37_79B9_7F4A_7C15;

    /// For windows of `len` points, before the first point.
    pub fn new(len: usize) -> Self {
        Self { value: 0, leaving: Self::BASE.wrapping_pow(len as u32).wrapping_mul(Self::BASE) }
    }

    /// No point leaves until the window is full.
    pub fn slide(&mut self, entering: u32, left: Option<u32>) {
        let longer = self.value.wrapping_add(entering.into()).wrapping_mul(Self::BASE);
        self.value = longer.wrapping_sub(self.leaving.wrapping_mul(left.unwrap_or(0).into()));
    }
}

/// A hash table of windows that lie in someone else's list of points, by where they start in it.
#[derive(Default)]
pub(super) struct WindowTable {
    /// A hash's top half above a start, at most half of them in use. Those bits also give the slot.
    slots: Vec<u64>,
    len: usize,
}

impl WindowTable {
    /// The most that a window takes, which is while the table grows.
    pub const BYTES_A_WINDOW: u64 = 48;
    const FREE: u64 = u64::MAX;

    pub fn find(&self, hash: u64, window: &[u32], points: &[u32]) -> Option<usize> {
        let mut slot = self.home(hash);
        loop {
            let entry = *self.slots.get(slot).filter(|&&entry| entry != Self::FREE)?;
            let start = entry as u32 as usize;
            if entry >> 32 == hash >> 32 && points[start..start + window.len()] == *window {
                return Some(start);
            }
            slot = (slot + 1) & (self.slots.len() - 1);
        }
    }

    /// Adds a window that [`WindowTable::find`] does not find.
    pub fn insert(&mut self, hash: u64, start: usize) -> Result {
        if start >= 1 << 31 {
            let bytes = start as u128 * u128::from(Self::BYTES_A_WINDOW);
            return Err(AnalysisError::OutOfMemory { bytes });
        }
        if 2 * self.len >= self.slots.len() {
            let larger = filled((2 * self.slots.len() as u64).max(64), Self::FREE)?;
            let entries = std::mem::replace(&mut self.slots, larger);
            entries.into_iter().filter(|&entry| entry != Self::FREE).for_each(|e| self.place(e));
        }
        self.place(hash >> 32 << 32 | start as u64);
        self.len += 1;
        Ok(())
    }

    fn home(&self, hash: u64) -> usize {
        (((hash >> 32) * self.slots.len() as u64) >> 32) as usize
    }

    fn place(&mut self, entry: u64) {
        let mut slot = self.home(entry);
        while self.slots[slot] != Self::FREE {
            slot = (slot + 1) & (self.slots.len() - 1);
        }
        self.slots[slot] = entry;
    }
}
