//! The terms in which a medium's entries are asked for, handed over and costed.

use std::ops::Range;

use super::{Kind, Recipe};
use crate::work::{Result, check_count};

/// An entry of the matrix, with the key that it ranks by or, once that is known, its distance.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C)] // On most CPUs, its place is then its first word.
pub(crate) struct Entry {
    pub j: u32,
    pub i: u32,
    pub value: f64,
}

impl Entry {
    #[inline(always)]
    pub fn at(place: u64, value: f64) -> Self {
        Self { i: (place >> 32) as u32, j: place as u32, value }
    }

    /// A number that orders entries by row, and then by column.
    #[inline(always)]
    pub fn place(&self) -> u64 {
        u64::from(self.i) << 32 | u64::from(self.j)
    }
}

/// Entries that one thread has found.
pub(crate) struct Batch {
    /// Its number among the batches of one search, from 0 and with none left out, if they have an
    /// order. Where it can, a search makes that the order of the entries too.
    pub turn: Option<usize>,
    pub entries: Vec<Entry>,
}

/// Takes batches, from any thread.
pub(crate) type Keep<'a> = &'a (dyn Fn(Batch) -> Result + Sync);

/// What finding some entries takes, apart from keeping them.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Work {
    /// As [`Progress`](crate::Progress) counts them.
    pub draws: u128,
    /// The plain draws, of about a nanosecond each, that would take as long.
    pub effort: u128,
    pub bytes: u64,
    /// The part of the effort that each [`Portion`] takes again.
    pub setup: u128,
}

/// One of `count` equal parts of some work.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Portion {
    pub index: u32,
    pub count: u32,
}

impl Portion {
    pub const WHOLE: Self = Self { index: 0, count: 1 };

    pub fn new(index: u32, count: u32) -> Result<Self> {
        check_count("count", 1..=u32::MAX.into(), count.into())?;
        check_count("index", 0..=u64::from(count) - 1, index.into())?;
        Ok(Self { index, count })
    }

    pub fn of(self, whole: &Range<u64>) -> Range<u64> {
        let len = u128::from(whole.end - whole.start);
        let cut = |at: u32| whole.start + (len * u128::from(at) / u128::from(self.count)) as u64;
        cut(self.index)..cut(self.index + 1)
    }
}

/// The entries right of the diagonal in the rows before `i`. The product is below n² < 2^64.
#[inline]
pub(super) fn triangle_before(n: u64, i: u64) -> u64 {
    i * (2 * n - i - 1) / 2
}

/// A map's entries are numbered row after row, and the others' likewise right of the diagonal.
impl Recipe {
    pub(crate) fn entries_before(&self, row: u64) -> u64 {
        if self.kind() == Kind::Map { row * self.n() } else { triangle_before(self.n(), row) }
    }

    /// The row and column of an entry.
    pub(crate) fn place_of(&self, number: u64) -> (u64, u64) {
        let n = self.n();
        if self.kind() == Kind::Map {
            return (number / n, number % n);
        }
        // The last m rows that have any entries have m(m + 1)/2.
        let later = triangle_before(n, n - 1) - 1 - number;
        let root = (2 * later).isqrt();
        let i = n - 2 - (root - u64::from(root * (root + 1) / 2 > later));
        (i, i + 1 + (number - triangle_before(n, i)))
    }
}
