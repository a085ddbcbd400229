//! Questions whose answer is an array of floats, readable from any position in C order.

use std::ops::Range;
use std::sync::Arc;

use super::Span;
use crate::{AnalysisError, Kind, Medium, OutOfRange, Result};

/// The size of an answer along each axis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// Its length.
    Vector(u64),
    /// Its rows and columns.
    Matrix(u64, u64),
}

impl Shape {
    /// The entries in all.
    pub fn count(self) -> u64 {
        match self {
            Self::Vector(length) => length,
            Self::Matrix(rows, cols) => rows * cols,
        }
    }
}

/// A checked array of a medium's values, any run of which can be computed alone.
pub trait Array: Send + Sync + 'static {
    /// Its size.
    fn shape(&self) -> Shape;

    /// The plain draws that take as long as one of its values.
    fn effort(&self) -> u64;

    /// Fills `out` with the values from number `first` on, which must lie within its shape.
    fn fill(&self, first: u64, out: &mut [f64]) -> Result<(), OutOfRange>;
}

/// Part of one row.
#[derive(Debug)]
pub struct Row {
    medium: Arc<Medium>,
    i: u64,
    pub(crate) cols: Range<u64>,
}

impl Row {
    /// Checks the row and the columns.
    pub fn new(medium: Arc<Medium>, i: u64, cols: Span) -> Result<Self> {
        let recipe = medium.recipe();
        Ok(Self { i: recipe.index(i.into())?, cols: cols.within(recipe, "cols")?, medium })
    }
}

impl Array for Row {
    fn shape(&self) -> Shape {
        Shape::Vector(self.cols.end - self.cols.start)
    }

    fn effort(&self) -> u64 {
        self.medium.recipe().draws_per_entry()
    }

    fn fill(&self, first: u64, out: &mut [f64]) -> Result<(), OutOfRange> {
        self.medium.fill_row(self.i, self.cols.start + first, out)
    }
}

/// A block of the matrix.
#[derive(Debug)]
pub struct Block {
    medium: Arc<Medium>,
    pub(crate) rows: Range<u64>,
    pub(crate) cols: Range<u64>,
}

impl Block {
    /// Checks the rows and the columns.
    pub fn new(medium: Arc<Medium>, rows: Span, cols: Span) -> Result<Self> {
        let recipe = medium.recipe();
        Ok(Self { rows: rows.within(recipe, "rows")?, cols: cols.within(recipe, "cols")?, medium })
    }

    /// The chunk at `position` of a grid of blocks of one shape, if any of it is within the
    /// matrix. Where it reaches past the edge it holds NaN.
    #[cfg(feature = "server")]
    pub(crate) fn chunk(medium: Arc<Medium>, shape: [u32; 2], position: [u128; 2]) -> Option<Self> {
        let span = |axis: usize| {
            let start = position[axis].checked_mul(shape[axis].into())?;
            medium.recipe().index(start).ok().map(|start| start..start + u64::from(shape[axis]))
        };
        Some(Self { rows: span(0)?, cols: span(1)?, medium })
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

impl Array for Block {
    fn shape(&self) -> Shape {
        Shape::Matrix(self.rows.end - self.rows.start, self.width())
    }

    fn effort(&self) -> u64 {
        self.medium.recipe().draws_per_entry()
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
#[derive(Debug)]
pub struct Coordinates {
    medium: Arc<Medium>,
    pub(crate) points: Range<u64>,
    dimension: u64,
}

impl Coordinates {
    /// Checks that the medium is of points, and has these.
    pub fn new(medium: Arc<Medium>, rows: Span) -> Result<Self> {
        let kind = medium.recipe().kind();
        let Kind::Points { dimension, .. } = kind else {
            let problem = format!("is {}, and only points have coordinates", kind.name());
            return Err(AnalysisError::parameter("kind", problem));
        };
        let points = rows.within(medium.recipe(), "rows")?;
        Ok(Self { medium, points, dimension: dimension.into() })
    }
}

impl Array for Coordinates {
    fn shape(&self) -> Shape {
        Shape::Matrix(self.points.end - self.points.start, self.dimension)
    }

    fn effort(&self) -> u64 {
        1
    }

    fn fill(&self, first: u64, out: &mut [f64]) -> Result<(), OutOfRange> {
        let (point, axis) = (self.points.start + first / self.dimension, first % self.dimension);
        self.medium.fill_coordinates(point, axis as u32, out)
    }
}

/// Scattered entries.
#[derive(Debug)]
pub struct Pairs {
    medium: Arc<Medium>,
    pairs: Vec<[u32; 2]>,
}

impl Pairs {
    /// An empty list.
    pub fn new(medium: Arc<Medium>) -> Self {
        Self { medium, pairs: Vec::new() }
    }

    /// Checks entry (i, j), and adds it to the list.
    pub fn push(&mut self, i: u128, j: u128) -> Result<(), OutOfRange> {
        let recipe = self.medium.recipe();
        self.pairs.push([recipe.index(i)? as u32, recipe.index(j)? as u32]);
        Ok(())
    }

    /// A number that differs between lists, unless someone sets out to make it the same.
    #[cfg(feature = "server")]
    pub(crate) fn checksum(&self) -> u64 {
        /// 2^64 over the golden ratio.
        const MIXER: u64 = 0x9E37_79B9_7F4A_7C15;
        let mix = |sum: u64, &index| (sum.rotate_left(26) ^ u64::from(index)).wrapping_mul(MIXER);
        self.pairs.as_flattened().iter().fold(1, mix)
    }
}

impl Array for Pairs {
    fn shape(&self) -> Shape {
        Shape::Vector(self.pairs.len() as u64)
    }

    fn effort(&self) -> u64 {
        // A jump takes as long as a hundred vector draws, and a scalar coordinate as five.
        100 + 10 * self.medium.recipe().draws_per_entry()
    }

    fn fill(&self, first: u64, out: &mut [f64]) -> Result<(), OutOfRange> {
        let pairs = self.pairs[first as usize..].iter().map(|&[i, j]| (i.into(), j.into()));
        self.medium.fill_pairs(pairs, out)
    }
}
