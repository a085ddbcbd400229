//! Rectangles of the matrix, each filled in the order that suits its shape.

use std::ops::Range;

use super::generator::Lanes;
use super::{Kind, Medium, OutOfRange};

/// Blocks narrower than this are filled down their columns, where a jump serves many entries.
const NARROW: usize = 96;

/// Up to this side, a block stays in the CPU's cache, where an entry is copied faster than drawn.
const SMALL: usize = 256;

impl Medium {
    /// Fills `out` with a block of the matrix, row after row.
    ///
    /// # Panics
    /// If `out` does not have the block's size.
    pub fn fill_block(
        &self,
        rows: Range<u64>,
        cols: Range<u64>,
        out: &mut [f64],
    ) -> Result<(), OutOfRange> {
        let size = |span: &Range<u64>| {
            let span = self.recipe().span(span.start.into(), span.end.into())?;
            Ok((span.end - span.start) as usize)
        };
        let (height, width) = (size(&rows)?, size(&cols)?);
        assert_eq!(out.len(), height * width, "the buffer must have the block's size");
        if out.is_empty() {
            Ok(())
        } else if rows == cols && width <= SMALL && self.recipe().kind() != Kind::Map {
            self.fill_by_symmetry(rows.start, width, out)
        } else if width < NARROW.min(height) {
            self.fill_by_columns(rows, cols, out)
        } else {
            let mut lines = rows.zip(out.chunks_mut(width));
            lines.try_for_each(|(i, line)| self.fill_row(i, cols.start, line))
        }
    }

    /// A square on the diagonal: each row from the diagonal on, and the rest from the rows above.
    fn fill_by_symmetry(&self, first: u64, side: usize, out: &mut [f64]) -> Result<(), OutOfRange> {
        for (i, line) in out.chunks_mut(side).enumerate() {
            self.fill_row(first + i as u64, first + i as u64, &mut line[i..])?;
        }
        for i in 1..side {
            let (above, line) = out.split_at_mut(i * side);
            let mirrored = line.iter_mut().zip(above.chunks_exact(side));
            mirrored.for_each(|(cell, other)| *cell = other[i]);
        }
        Ok(())
    }

    fn fill_by_columns(
        &self,
        rows: Range<u64>,
        cols: Range<u64>,
        out: &mut [f64],
    ) -> Result<(), OutOfRange> {
        let (width, mut column) = ((cols.end - cols.start) as usize, [0.0; Lanes::COUNT]);
        for (top, strip) in rows.step_by(column.len()).zip(out.chunks_mut(column.len() * width)) {
            let column = &mut column[..strip.len() / width];
            for (offset, j) in cols.clone().enumerate() {
                self.fill_column(j, top, column)?;
                let cells = strip[offset..].iter_mut().step_by(width);
                cells.zip(&*column).for_each(|(cell, &value)| *cell = value);
            }
        }
        Ok(())
    }

    /// At most [`Lanes::COUNT`] entries of column `j`, from row `first` on.
    fn fill_column(&self, j: u64, first: u64, out: &mut [f64]) -> Result<(), OutOfRange> {
        if self.recipe().kind() != Kind::Map {
            return self.fill_row(j, first, out);
        }
        if self.tiles().is_some() {
            return self.fill_pairs((first..).map(|i| (i, j)), out);
        }
        let map = self.stream.unit_map(first * self.n() + j);
        self.stream.replay(map, self.strided(self.n()).seeds.first(out.len()), out);
        self.shape(out);
        Ok(())
    }
}
