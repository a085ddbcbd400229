//! A recipe made ready to read. Every row, block, chunk and export is built on `fill_row`.

use std::ops::Range;
use std::str::FromStr;
use std::sync::OnceLock;

use super::stream::{Lanes, Stream};
use super::{Kernel, Kind, Recipe, RecipeError, SeedCache, link, points};

/// The distances that a [`Recipe`] stands for, computed on demand, in any order, from any thread.
///
/// ```
/// let medium: randlink::Medium = "v1,link,n=1000000,seed=42".parse()?;
/// assert_eq!(medium.distance(123456, 654321)?, 0.15087147626392639);
///
/// let mut span = [0.0; 100];
/// medium.fill_row(654321, 123400, &mut span)?;
/// assert_eq!(span[56], 0.15087147626392639);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Medium {
    recipe: Recipe,
    pub(crate) stream: Stream,
    pub(super) cache: SeedCache,
    consecutive: OnceLock<Lanes>,
    strided: OnceLock<Lanes>,
}

/// An index or a span that the medium does not have.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum OutOfRange {
    /// An index of n or more.
    #[error(
        "index {index} is out of range: the last valid one is {}{}",
        n - 1,
        if *index == u128::from(*n) { ", because indices start at 0" } else { "" }
    )]
    Index {
        /// The index asked for.
        index: u128,
        /// The number of points.
        n: u64,
    },
    /// A span that is reversed or ends past n.
    #[error("the span {start}:{end} is not within 0:{n}; a span a:b needs a ≤ b ≤ n")]
    Span {
        /// Its first index.
        start: u128,
        /// The index after its last.
        end: u128,
        /// The number of points.
        n: u64,
    },
    /// Only a points model has coordinates.
    #[error("only a model of kind points has coordinates")]
    NoCoordinates,
}

/// Blocks narrower than this are filled down their columns, where a jump serves many entries.
const NARROW: usize = 96;

impl Medium {
    /// A medium with a cache of its own, on the fastest kernel that this CPU has.
    pub fn new(recipe: Recipe) -> Self {
        Self::with(recipe, SeedCache::default(), Kernel::best())
    }

    /// A medium on a given cache and kernel. Neither changes a value.
    pub fn with(recipe: Recipe, cache: SeedCache, kernel: Kernel) -> Self {
        let reach = recipe.n() * recipe.n().max(recipe.draws_per_entry());
        let stream = Stream::new(recipe.generator(), recipe.seed(), reach, kernel);
        Self { recipe, stream, cache, consecutive: OnceLock::new(), strided: OnceLock::new() }
    }

    /// What it is made from.
    pub fn recipe(&self) -> &Recipe {
        &self.recipe
    }

    /// The number of points.
    pub fn n(&self) -> u64 {
        self.recipe.n()
    }

    /// Entry (i, j), in O(log n).
    pub fn distance(&self, i: u64, j: u64) -> Result<f64, OutOfRange> {
        let (i, j) = (self.recipe.index(i.into())?, self.recipe.index(j.into())?);
        let number = match self.recipe.kind() {
            Kind::Link if i == j => return Ok(0.0),
            Kind::Link => link::draw_number(self.n(), i.min(j), i.max(j)),
            Kind::Map => i * self.n() + j,
            Kind::Points { dimension, boundary } => {
                return Ok(points::distance(self, dimension, boundary, i, j));
            }
        };
        Ok(self.recipe.distribution().value(self.stream.draw(number)) * self.recipe.scale())
    }

    /// The whole of row `i`. [`Medium::fill_row`] reads a part, into a buffer that can be reused.
    pub fn row(&self, i: u64) -> Result<Vec<f64>, OutOfRange> {
        self.recipe.index(i.into())?;
        let mut row = vec![0.0; self.n() as usize];
        self.fill_row(i, 0, &mut row)?;
        Ok(row)
    }

    /// Fills `out` with row `i`, from column `first` on.
    pub fn fill_row(&self, i: u64, first: u64, out: &mut [f64]) -> Result<(), OutOfRange> {
        self.recipe.index(i.into())?;
        self.recipe.span(first.into(), u128::from(first) + out.len() as u128)?;
        self.fill_keys(i, first, out);
        self.keys_to_distances(out);
        // A table's lowest quantile need not be 0, but a point's distance to itself is.
        if self.recipe.kind() == Kind::Link
            && let Some(diagonal) = i.checked_sub(first).and_then(|at| out.get_mut(at as usize))
        {
            *diagonal = 0.0;
        }
        Ok(())
    }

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
            let span = self.recipe.span(span.start.into(), span.end.into())?;
            Ok((span.end - span.start) as usize)
        };
        let (height, width) = (size(&rows)?, size(&cols)?);
        assert_eq!(out.len(), height * width, "the buffer must have the block's size");
        if width >= NARROW.min(height) || width == 0 {
            let mut lines = rows.zip(out.chunks_mut(width.max(1)));
            return lines.try_for_each(|(i, line)| self.fill_row(i, cols.start, line));
        }
        let mut column = [0.0; Lanes::COUNT];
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

    fn fill_column(&self, j: u64, first: u64, out: &mut [f64]) -> Result<(), OutOfRange> {
        if self.recipe.kind() != Kind::Map {
            return self.fill_row(j, first, out);
        }
        self.strided(self.n()).fill(&self.stream, first * self.n() + j, out);
        self.shape(out);
        Ok(())
    }

    /// Fills `out` from a points model's n × d coordinates, read point after point and starting
    /// with coordinate `axis` of `point`.
    pub fn fill_coordinates(
        &self,
        point: u64,
        axis: u32,
        out: &mut [f64],
    ) -> Result<(), OutOfRange> {
        let Kind::Points { dimension, .. } = self.recipe.kind() else {
            return Err(OutOfRange::NoCoordinates);
        };
        let points = (u128::from(axis) + out.len() as u128).div_ceil(dimension.into());
        self.recipe.span(point.into(), u128::from(point) + points)?;
        let first = point * u64::from(dimension) + u64::from(axis);
        self.consecutive().fill(&self.stream, first, out);
        self.shape(out);
        Ok(())
    }

    /// What neighbours are ranked by: the draws of a link or map, the distances of points.
    /// The caller has checked the row and the columns.
    pub(crate) fn fill_keys(&self, i: u64, first: u64, out: &mut [f64]) {
        match self.recipe.kind() {
            Kind::Link => link::fill_draws(self, i, first, out),
            Kind::Map => self.consecutive().fill(&self.stream, i * self.n() + first, out),
            Kind::Points { dimension, boundary } => {
                points::fill_distances(self, dimension, boundary, i, first, out);
            }
        }
    }

    pub(crate) fn keys_to_distances(&self, keys: &mut [f64]) {
        if !matches!(self.recipe.kind(), Kind::Points { .. }) {
            self.shape(keys);
        }
    }

    /// Draws to values: the distribution, then the scale.
    fn shape(&self, draws: &mut [f64]) {
        self.recipe.distribution().apply(self.stream.kernel, draws);
        let scale = self.recipe.scale();
        if scale != 1.0 {
            self.stream.kernel.map_in_place(draws, move |value| value * scale);
        }
    }

    pub(super) fn consecutive(&self) -> &Lanes {
        self.consecutive.get_or_init(|| Lanes::new(&self.stream, 1))
    }

    /// Each kind has one stride: n down a map's column, d from point to point.
    pub(super) fn strided(&self, stride: u64) -> &Lanes {
        self.strided.get_or_init(|| Lanes::new(&self.stream, stride))
    }
}

impl FromStr for Medium {
    type Err = RecipeError;

    /// Opens the medium that a permalink names.
    fn from_str(permalink: &str) -> Result<Self, RecipeError> {
        permalink.parse().map(Self::new)
    }
}
