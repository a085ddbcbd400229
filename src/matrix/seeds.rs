//! Generator states in the layout that the kernels read: 16 bytes each, low and high words apart.

use std::ops::Range;

#[derive(Debug)]
pub(crate) struct Seeds {
    low: Vec<u64>,
    high: Vec<u64>,
}

impl Seeds {
    pub const BYTES_EACH: u64 = 16;

    #[inline(always)]
    pub fn from_fn(len: usize, mut next: impl FnMut() -> u128) -> Self {
        let (mut low, mut high) = (vec![0; len], vec![0; len]);
        for (low, high) in low.iter_mut().zip(&mut high) {
            let state = next();
            (*low, *high) = (state as u64, (state >> 64) as u64);
        }
        Self { low, high }
    }

    pub fn len(&self) -> usize {
        self.low.len()
    }

    pub fn slice(&self, range: Range<usize>) -> SeedSlice<'_> {
        SeedSlice { low: &self.low[range.clone()], high: &self.high[range] }
    }
}

/// Both halves have one length.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SeedSlice<'a> {
    pub low: &'a [u64],
    pub high: &'a [u64],
}
