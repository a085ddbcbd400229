//! Neighbours as JSON and as records.

use std::ops::Range;

use super::records::{Cell, Columns};
use super::{Document, Format};
use crate::{Neighbors, Shape};

const COLUMNS: Columns<4> = Columns { names: ["row", "rank", "index", "distance"], positions: 2 };

/// Writes the k neighbours of one point, as a vector; or of each of a span, as a matrix.
#[derive(Clone, Copy)]
pub struct NeighborEncoder {
    pub first_row: u64,
    pub shape: Shape,
    pub format: Format,
}

impl NeighborEncoder {
    fn k(self) -> u64 {
        let (Shape::Vector(k) | Shape::Matrix(_, k)) = self.shape;
        k
    }

    /// Its length in bytes, if that is known before the search.
    pub fn length(self) -> Option<u64> {
        COLUMNS.length(self.format, self.shape)
    }

    /// The rows that hold these bytes of a binary table.
    pub fn rows_behind(self, bytes: &Range<u64>) -> Range<u64> {
        let header = COLUMNS.header(self.format, self.shape).len() as u64;
        let row = COLUMNS.record_size() * self.k();
        let [start, end] = [bytes.start, bytes.end].map(|at| at.saturating_sub(header));
        self.first_row + start / row..self.first_row + end.div_ceil(row)
    }

    /// `found` holds the rows from `found_from` on: all of them, unless only a range is read.
    pub fn document(self, found: Neighbors, found_from: u64) -> Document {
        let (start, k) = (Document::default(), self.k());
        if self.format == Format::Json {
            let middle = start.literal(r#"{"indices":"#).json_array(self.shape, found.indices);
            let middle = middle.literal(r#","distances":"#);
            return middle.json_array(self.shape, found.distances).literal("}");
        }
        let skipped = (found_from - self.first_row) * k;
        COLUMNS.append_to(start, self.format, self.shape, move |item| {
            let at = (item - skipped) as usize;
            let [row, rank] = [self.first_row + item / k, item % k].map(|it| (it as u32).into());
            [row, rank, found.indices[at].into(), Cell::Distance(found.distances[at])]
        })
    }
}
