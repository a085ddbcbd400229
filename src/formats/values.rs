//! The arrays that can be asked for, each readable from any position in C order.

use std::ops::Range;
use std::sync::Arc;

use crate::{Medium, OutOfRange};

#[derive(Clone, Copy, Debug)]
pub enum Shape {
    Vector(u64),
    Matrix(u64, u64),
}

impl Shape {
    pub fn count(self) -> u64 {
        match self {
            Self::Vector(length) => length,
            Self::Matrix(rows, cols) => rows * cols,
        }
    }
}

/// The most values in a piece. At 128 KiB it is still in the CPU's cache when the socket takes it.
pub const PIECE: u64 = 16_384;

/// The most draws behind a piece: some 100 µs, so that it may be made on an async worker.
const PIECE_DRAWS: u64 = 131_072;

pub trait Values: Send + Sync + 'static {
    fn shape(&self) -> Shape;

    /// The values that make one piece.
    fn per_piece(&self) -> u64;

    /// Fills `out` with the values from number `first` on.
    fn fill(&self, first: u64, out: &mut [f64]) -> Result<(), OutOfRange>;
}

/// A whole number of vectors, so that no kernel falls back on scalars in mid-row.
pub(super) fn entries_per_piece(medium: &Medium) -> u64 {
    (PIECE_DRAWS / medium.recipe().draws_per_entry()).next_multiple_of(32).min(PIECE)
}

/// Part of one row.
pub struct Row {
    pub medium: Arc<Medium>,
    pub i: u64,
    pub cols: Range<u64>,
}

impl Values for Row {
    fn shape(&self) -> Shape {
        Shape::Vector(self.cols.end - self.cols.start)
    }

    fn per_piece(&self) -> u64 {
        entries_per_piece(&self.medium)
    }

    fn fill(&self, first: u64, out: &mut [f64]) -> Result<(), OutOfRange> {
        self.medium.fill_row(self.i, self.cols.start + first, out)
    }
}

/// A block of the matrix. Where it reaches past the edge, as a Zarr chunk can, it holds NaN.
pub struct Block {
    medium: Arc<Medium>,
    rows: Range<u64>,
    cols: Range<u64>,
}

impl Block {
    pub fn new(medium: Arc<Medium>, rows: Range<u64>, cols: Range<u64>) -> Self {
        Self { medium, rows, cols }
    }

    fn width(&self) -> u64 {
        self.cols.end - self.cols.start
    }

    /// Whole rows of the block, which the matrix has.
    fn fill_rows(&self, rows: Range<u64>, out: &mut [f64]) -> Result<(), OutOfRange> {
        let cols = self.cols.start..self.cols.end.min(self.medium.n());
        let (width, inside) = (self.width() as usize, (cols.end - cols.start) as usize);
        let height = out.len() / width;
        self.medium.fill_block(rows, cols, &mut out[..height * inside])?;
        if inside < width {
            for row in (0..height).rev() {
                out.copy_within(row * inside..(row + 1) * inside, row * width);
                out[row * width + inside..(row + 1) * width].fill(f64::NAN);
            }
        }
        Ok(())
    }
}

impl Values for Block {
    fn shape(&self) -> Shape {
        Shape::Matrix(self.rows.end - self.rows.start, self.width())
    }

    fn per_piece(&self) -> u64 {
        entries_per_piece(&self.medium)
    }

    fn fill(&self, mut first: u64, mut out: &mut [f64]) -> Result<(), OutOfRange> {
        let (n, width) = (self.medium.n(), self.width());
        while !out.is_empty() {
            let (i, j) = (self.rows.start + first / width, self.cols.start + first % width);
            let whole_rows = (out.len() as u64 / width).min(n.saturating_sub(i));
            let taken = if j == self.cols.start && whole_rows > 0 {
                let taken = (whole_rows * width) as usize;
                self.fill_rows(i..i + whole_rows, &mut out[..taken])?;
                taken
            } else {
                let taken = (self.cols.end - j).min(out.len() as u64);
                let inside = if i < n { n.saturating_sub(j).min(taken) } else { 0 };
                let (values, padding) = out[..taken as usize].split_at_mut(inside as usize);
                if inside > 0 {
                    self.medium.fill_row(i, j, values)?;
                }
                padding.fill(f64::NAN);
                taken as usize
            };
            first += taken as u64;
            out = &mut out[taken..];
        }
        Ok(())
    }
}

/// The coordinates of a span of points.
pub struct Coordinates {
    pub medium: Arc<Medium>,
    pub points: Range<u64>,
    pub dimension: u64,
}

impl Values for Coordinates {
    fn shape(&self) -> Shape {
        Shape::Matrix(self.points.end - self.points.start, self.dimension)
    }

    fn per_piece(&self) -> u64 {
        PIECE
    }

    fn fill(&self, first: u64, out: &mut [f64]) -> Result<(), OutOfRange> {
        let (point, axis) = (self.points.start + first / self.dimension, first % self.dimension);
        self.medium.fill_coordinates(point, axis as u32, out)
    }
}

/// Scattered entries.
pub struct Pairs {
    pub medium: Arc<Medium>,
    pub pairs: Vec<[u32; 2]>,
}

impl Values for Pairs {
    fn shape(&self) -> Shape {
        Shape::Vector(self.pairs.len() as u64)
    }

    fn per_piece(&self) -> u64 {
        // A jump takes as long as a hundred vector draws, and a scalar coordinate as five.
        PIECE_DRAWS.div_ceil(100 + 10 * self.medium.recipe().draws_per_entry())
    }

    fn fill(&self, first: u64, out: &mut [f64]) -> Result<(), OutOfRange> {
        for (value, &[i, j]) in out.iter_mut().zip(&self.pairs[first as usize..]) {
            *value = self.medium.distance(i.into(), j.into())?;
        }
        Ok(())
    }
}
