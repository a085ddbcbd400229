//! A recipe made ready to read. Every row, block, chunk and export is built on `fill_row`.

use std::str::FromStr;

use once_cell::race::OnceBox;

use super::generator::{Lanes, Plain, pcg64};
use super::{Kernel, Kind, Layout, OutOfRange, Recipe, RecipeError, SeedCache, Work, points};
use super::{rows::Rows, stream::Stream, tiled::Tiles};
use crate::work::zeroed;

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
    pub(super) stream: Stream,
    pub(super) cache: SeedCache,
    tiles: Option<Tiles>,
    /// Whether its distances are the row layout's draws.
    is_plain: bool,
    /// Not a `OnceLock`, on which a forked child could wait for ever.
    strided: OnceBox<Lanes>,
}

/// Keys are made this many at a time: few enough to be read back from the first-level cache.
pub(crate) const KEYS_AT_ONCE: u64 = 2048;

/// Scattered draws are turned into distances this many at a time.
const PAIRS_AT_ONCE: usize = 256;

impl Medium {
    /// A medium on the [shared cache](SeedCache::shared) and the fastest kernel that this CPU has.
    /// It builds no table, so it costs about as much as a few distances.
    pub fn new(recipe: Recipe) -> Self {
        Self::with(recipe, SeedCache::shared(), Kernel::best())
    }

    /// A medium on a given cache and kernel. Neither changes a value.
    pub fn with(recipe: Recipe, cache: SeedCache, kernel: Kernel) -> Self {
        let reach = recipe.kind().draws(recipe.n());
        let stream = Stream::new(recipe.generator(), recipe.seed(), reach, kernel);
        let tiles =
            (recipe.layout() == Layout::Tiled).then(|| Tiles::new(&recipe, cache.clone(), kernel));
        let is_plain = tiles.is_none() && !recipe.is_points() && recipe.is_unshaped();
        Self { recipe, stream, cache, tiles, is_plain, strided: OnceBox::new() }
    }

    /// What it is made from.
    #[inline]
    pub fn recipe(&self) -> &Recipe {
        &self.recipe
    }

    /// The number of points.
    #[inline]
    pub fn n(&self) -> u64 {
        self.recipe.n()
    }

    /// The vector instructions that it runs on.
    pub(crate) fn kernel(&self) -> Kernel {
        self.stream.kernel
    }

    /// What the tiled layout puts in place of those of [`Self::rows`].
    #[inline(always)]
    pub(super) fn tiles(&self) -> Option<&Tiles> {
        self.tiles.as_ref()
    }

    /// The row layout's draws, for a link model or a map.
    #[inline(always)]
    pub(super) fn rows(&self) -> Rows<'_> {
        let is_symmetric = self.recipe.kind() != Kind::Map;
        Rows { stream: &self.stream, cache: &self.cache, n: self.n(), is_symmetric }
    }

    /// Entry (i, j), by one jump of a few multiplications. The tiled layout takes two jumps and some
    /// ten draws, and points two jumps and 2d draws.
    #[inline]
    pub fn distance(&self, i: u64, j: u64) -> Result<f64, OutOfRange> {
        self.check_pair(i, j)?;
        // The usual medium is spared the registers that the others' code would have to save.
        if self.is_plain {
            return Ok(self.plain_draw(i, j).unwrap_or(0.0));
        }
        Ok(self.any_distance(i, j))
    }

    #[inline(never)]
    fn any_distance(&self, i: u64, j: u64) -> f64 {
        let shaped = |draw| self.recipe.distribution().value(draw) * self.recipe.scale();
        match self.recipe.kind() {
            Kind::Points { dimension, boundary } => {
                points::distance(self, dimension, boundary, i, j)
            }
            _ => self.draw(i, j).map_or(0.0, shaped),
        }
    }

    /// Fills `out` with the entries at `pairs`, until either ends.
    ///
    /// ```
    /// let medium: randlink::Medium = "v1,link,n=1000000,seed=42".parse()?;
    /// let mut out = [0.0; 2];
    /// medium.fill_pairs([(123456, 654321), (7, 7)].into_iter(), &mut out)?;
    /// assert_eq!(out, [0.15087147626392639, 0.0]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn fill_pairs(
        &self,
        mut pairs: impl Iterator<Item = (u64, u64)>,
        out: &mut [f64],
    ) -> Result<(), OutOfRange> {
        if self.recipe.is_points() {
            for (value, (i, j)) in out.iter_mut().zip(pairs) {
                *value = self.distance(i, j)?;
            }
            return Ok(());
        }
        let (mut diagonal, mut places) = (Vec::new(), [[0; 2]; PAIRS_AT_ONCE]);
        for values in out.chunks_mut(PAIRS_AT_ONCE) {
            let mut count = 0;
            for ((value, place), (i, j)) in values.iter_mut().zip(&mut places).zip(&mut pairs) {
                self.check_pair(i, j)?;
                *place = [i as u32, j as u32];
                *value = self.plain_draw(i, j).unwrap_or_else(|| {
                    diagonal.push(count);
                    0.0
                });
                count += 1;
            }
            if let Some(tiles) = self.tiles() {
                tiles.redraw(&places[..count], &mut values[..count]);
            }
            self.shape(&mut values[..count]);
            diagonal.drain(..).for_each(|at| values[at] = 0.0);
            if count < values.len() {
                break;
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn check_pair(&self, i: u64, j: u64) -> Result<(), OutOfRange> {
        let n = self.n();
        if i < n && j < n {
            return Ok(());
        }
        Err(OutOfRange::Index { index: if i < n { j } else { i }.into(), n })
    }

    /// What an entry ranks by: see [`Self::fill_keys`].
    pub(crate) fn key(&self, i: u64, j: u64) -> f64 {
        if self.recipe.is_points() {
            self.any_distance(i, j)
        } else {
            self.draw(i, j).unwrap_or(0.0)
        }
    }

    #[inline(always)]
    fn draw(&self, i: u64, j: u64) -> Option<f64> {
        let plain = self.plain_draw(i, j)?;
        Some(self.tiles().map_or(plain, |tiles| tiles.draw(i as u32, j as u32, plain)))
    }

    /// An entry's draw in the row layout. A link model's diagonal has none.
    #[inline(always)]
    fn plain_draw(&self, i: u64, j: u64) -> Option<f64> {
        let rows = self.rows();
        (i != j || !rows.is_symmetric).then(|| self.stream.draw(rows.number(i, j)))
    }

    /// The whole of row `i`. [`Medium::fill_row`] reads a part, into a buffer that can be reused.
    pub fn row(&self, i: u64) -> Result<Vec<f64>, OutOfRange> {
        self.recipe.index(i.into())?;
        let refused = OutOfRange::OutOfMemory { bytes: 8 * u128::from(self.n()) };
        let mut row = zeroed(self.n()).map_err(|_| refused)?;
        self.fill_row(i, 0, &mut row)?;
        Ok(row)
    }

    /// Fills `out` with row `i`, from column `first` on.
    pub fn fill_row(&self, i: u64, first: u64, out: &mut [f64]) -> Result<(), OutOfRange> {
        self.recipe.index(i.into())?;
        self.recipe.span(first.into(), u128::from(first) + out.len() as u128)?;
        // Draws are shaped while they are still in the CPU's second-level cache.
        let at_once = if self.keys_are_distances() { usize::MAX } else { 1 << 15 };
        for (part, done) in out.chunks_mut(at_once).zip(0..) {
            self.fill_keys(i, first + done * at_once as u64, part);
            self.keys_to_distances(part);
        }
        // A table's lowest quantile need not be 0, but a point's distance to itself is.
        self.clear_diagonal(i, first, out);
        Ok(())
    }

    fn clear_diagonal(&self, i: u64, first: u64, out: &mut [f64]) {
        if self.recipe.kind() == Kind::Link
            && let Some(diagonal) = i.checked_sub(first).and_then(|at| out.get_mut(at as usize))
        {
            *diagonal = 0.0;
        }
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
        self.stream.fill(first, out);
        self.shape(out);
        Ok(())
    }

    /// What neighbours are ranked by: the draws of a link or map, the distances of points.
    /// The caller has checked the row and the columns.
    pub(super) fn fill_keys(&self, i: u64, first: u64, out: &mut [f64]) {
        match self.recipe.kind() {
            Kind::Link | Kind::Map => {
                match self.tiles() {
                    Some(tiles) => tiles.fill(self.rows(), i, first, out),
                    None => self.rows().fill(i, first, out),
                }
                self.clear_diagonal(i, first, out);
            }
            Kind::Points { dimension, boundary } => {
                points::fill_distances(self, dimension, boundary, i, first, out);
            }
        }
    }

    pub(super) fn keys_are_distances(&self) -> bool {
        self.recipe.is_points() || self.recipe.is_unshaped()
    }

    pub(crate) fn keys_to_distances(&self, keys: &mut [f64]) {
        if !self.keys_are_distances() {
            self.shape(keys);
        }
    }

    /// Draws to values: the distribution, then the scale.
    pub(super) fn shape(&self, draws: &mut [f64]) {
        self.recipe.distribution().apply(self.kernel(), draws);
        let scale = self.recipe.scale();
        if scale != 1.0 {
            self.kernel().map_in_place(draws, move |value| value * scale);
        }
    }

    /// What making the keys of so many entries takes, a row at a time, if nothing is cached. The
    /// constants are fitted to timings with the AVX2 kernel.
    pub(crate) fn work_of_keys(&self, entries: u128) -> Work {
        let (axes, shaping) = (self.recipe.draws_per_entry(), self.recipe.distribution().effort());
        // Links and maps rank by draw, but points shape every coordinate, and start each axis anew.
        let (each, a_row) = match self.recipe.kind() {
            Kind::Points { .. } => (axes * (1 + shaping) + 1, axes * (30 + 10 * shaping)),
            _ if self.tiles.is_some() => (2 + 400 / self.n().isqrt().max(64), 1000),
            Kind::Link | Kind::Map => (1, 100),
        };
        let effort =
            entries * u128::from(each) + entries / u128::from(self.n()) * u128::from(a_row);
        Work { draws: entries * u128::from(axes), effort, bytes: 8 * KEYS_AT_ONCE, setup: 0 }
    }

    /// The same for their distances.
    pub(crate) fn work_of_distances(&self, entries: u128) -> Work {
        let keys = self.work_of_keys(entries);
        let shaping =
            if self.keys_are_distances() { 0 } else { self.recipe.distribution().effort() };
        Work { effort: keys.effort + entries * u128::from(shaping), ..keys }
    }

    /// Draws that are independent of the medium's, and of those for any other `key`.
    pub(crate) fn other_draws(&self, key: [u32; 2]) -> impl FnMut() -> f64 {
        let mut draws = Plain::new(&pcg64::SPEC, pcg64::spawn(self.recipe.seed(), &key));
        move || draws.draw()
    }

    /// Each kind has one stride: n down a map's column, d from point to point.
    pub(super) fn strided(&self, stride: u64) -> &Lanes {
        self.strided.get_or_init(|| Box::new(self.stream.lanes(stride)))
    }
}

impl FromStr for Medium {
    type Err = RecipeError;

    /// Opens the medium that a permalink names.
    fn from_str(permalink: &str) -> Result<Self, RecipeError> {
        permalink.parse().map(Self::new)
    }
}
