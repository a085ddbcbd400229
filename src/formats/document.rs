//! An answer as a list of parts, any piece of which can be made alone.
//!
//! That is what bounds memory, serves a `Range` without computing the rest, and lets an export use
//! every core.

use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

use bytes::Bytes;

use crate::{OutOfRange, PIECE_FLOATS};

/// The parts of the longest document that is not cut into pieces: three arrays in a JSON object.
const MOST_SHORT_PARTS: usize = 13;

/// The plain draws that take as long as making a full piece.
const PIECE_EFFORT: u128 = 100_000;

/// A run of like items: numbers, records, or the bytes of a header.
pub trait Part: Send + Sync + 'static {
    fn count(&self) -> u64;
    /// The items that some 100 µs of work, or 128 KiB, come to.
    fn per_piece(&self) -> u64;
    /// The fewest and the most bytes that an item takes.
    fn width(&self) -> RangeInclusive<u64>;
    fn encode(&self, items: Range<u64>) -> Result<Bytes, OutOfRange>;
}

/// The floats in a piece, if each takes as long as `effort` plain draws. Some 100 µs of work may be
/// done on an async worker. Each count is a whole number of vectors, so no kernel falls back on
/// scalars in mid-row.
pub(super) fn floats_per_piece(effort: u64) -> u64 {
    131_072u64.div_ceil(effort).next_power_of_two().min(PIECE_FLOATS)
}

impl Part for Bytes {
    fn count(&self) -> u64 {
        self.len() as u64
    }

    fn per_piece(&self) -> u64 {
        u64::MAX
    }

    fn width(&self) -> RangeInclusive<u64> {
        1..=1
    }

    fn encode(&self, items: Range<u64>) -> Result<Bytes, OutOfRange> {
        Ok(self.slice(items.start as usize..items.end as usize))
    }
}

#[derive(Default)]
pub struct Document {
    parts: Vec<Arc<dyn Part>>,
}

impl Document {
    pub fn part(mut self, part: impl Part) -> Self {
        self.parts.push(Arc::new(part));
        self
    }

    pub fn literal(self, bytes: impl Into<Bytes>) -> Self {
        self.part(bytes.into())
    }

    /// The fewest and the most bytes that it can come to.
    pub fn size(&self) -> RangeInclusive<u128> {
        let total = |end: fn(&RangeInclusive<u64>) -> &u64| {
            let bytes =
                |part: &Arc<dyn Part>| u128::from(part.count()) * u128::from(*end(&part.width()));
            self.parts.iter().map(bytes).sum()
        };
        total(RangeInclusive::start)..=total(RangeInclusive::end)
    }

    /// The items of its longest part, and the plain draws that take as long as making them all.
    pub fn extent(&self) -> (u64, u128) {
        self.parts.iter().fold((0, 0), |(items, effort), part| {
            let own = u128::from(part.count()) * PIECE_EFFORT / u128::from(part.per_piece());
            (items.max(part.count()), effort + own)
        })
    }

    /// Its length in bytes, if that is known without making it.
    pub fn length(&self) -> Option<u64> {
        let (least, most) = self.size().into_inner();
        least.try_into().ok().filter(|_| least == most)
    }

    /// All its pieces; or, of a document of known length, those that hold `bytes`.
    pub fn pieces(self, bytes: Option<Range<u64>>) -> Pieces {
        let mut offset = 0;
        let runs = self.parts.into_iter().map(|part| {
            let Some(bytes) = &bytes else {
                return Piece { items: 0..part.count(), skip: 0, cut: 0, part };
            };
            let width = *part.width().start();
            let length = part.count() * width;
            let [from, to] =
                [bytes.start, bytes.end].map(|at| at.saturating_sub(offset).min(length));
            offset += length;
            let items = from / width..to.div_ceil(width);
            Piece { skip: from % width, cut: items.end * width - to, items, part }
        });
        let mut runs: Vec<_> = runs.filter(|run| !run.items.is_empty()).collect();
        runs.reverse();
        Pieces { runs }
    }
}

/// Some bytes of a document, not yet made.
#[derive(Clone)]
pub struct Piece {
    part: Arc<dyn Part>,
    items: Range<u64>,
    /// Bytes to drop from the first item, and from the last.
    skip: u64,
    cut: u64,
}

impl Piece {
    pub fn encode(self) -> Result<Bytes, OutOfRange> {
        let bytes = self.part.encode(self.items)?;
        if self.skip + self.cut == 0 {
            return Ok(bytes);
        }
        Ok(bytes.slice(self.skip as usize..bytes.len() - self.cut as usize))
    }

    fn pieces(&self) -> u64 {
        (self.items.end - self.items.start).div_ceil(self.part.per_piece())
    }
}

pub struct Pieces {
    /// What is left of each part, last part first.
    runs: Vec<Piece>,
}

impl Pieces {
    pub fn remaining(&self) -> u64 {
        self.runs.iter().map(Piece::pieces).sum()
    }

    /// Whether what is left is a few parts of a single piece each.
    pub fn is_short(&self) -> bool {
        self.runs.len() <= MOST_SHORT_PARTS && self.runs.iter().all(|run| run.pieces() == 1)
    }
}

impl Iterator for Pieces {
    type Item = Piece;

    fn next(&mut self) -> Option<Piece> {
        let run = self.runs.last_mut()?;
        if run.pieces() == 1 {
            return self.runs.pop();
        }
        let items = run.items.start..run.items.start + run.part.per_piece();
        run.items.start = items.end;
        Some(Piece { part: run.part.clone(), items, skip: std::mem::take(&mut run.skip), cut: 0 })
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::Block;
    use crate::formats::{self, Dtype, Format};
    use crate::matrix::strategies;

    fn read(dtype: Dtype, bytes: Option<Range<u64>>) -> Vec<u8> {
        let medium = Arc::new("v1,link,n=300,seed=1".parse().unwrap());
        let block = Block::new(medium, (3..290).into(), (7..200).into()).unwrap();
        let document = formats::array(block, Format::Npy, dtype);
        document.pieces(bytes).flat_map(|piece| piece.encode().unwrap()).collect()
    }

    proptest! {
        #![proptest_config(strategies::seeded(100))]

        #[test]
        fn any_range_of_bytes_is_that_slice_of_the_whole(
            dtype in prop::sample::select(&Dtype::ALL[..]),
            start in prop_oneof![0..140usize, 129_140..129_160usize, 0..200_000usize],
            length in prop_oneof![1..20usize, 1..500_000usize],
        ) {
            let whole = read(dtype, None);
            let end = whole.len().min(start + length);
            prop_assert!(read(dtype, Some(start as u64..end as u64)) == whole[start..end]);
        }
    }
}
