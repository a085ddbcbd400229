//! The tiled layout, whose short links cost only their number. `docs/models.md` defines it.
//!
//! The matrix is cut into square tiles. Each marks a few of its cells as short, shortest first, and
//! any other cell takes the row layout's draw, squeezed above the threshold θ where marks stop.
//!
//! A tile's first draw decides its shortest mark. Those draws are themselves a small matrix in the
//! row layout, so a row of them is read as any row is. A *band* is the rows of one row of tiles.

mod band;
mod search;
#[cfg(test)]
mod tests;

use band::{BandReader, Cells};

use super::distribution::Power;
use super::elementary::whole_part;
use super::generator::{Affine, Modulus, pcg64};
use super::kernel::thinning::Survivors;
use super::{Kernel, Kind, Recipe, SeedCache, rows::Rows, stream::Stream};

/// The spawn key of the tiles' stream: "tile" in ASCII.
const KEY: u32 = 0x7469_6C65;

/// A tile's marks stop when its running product is no longer above this.
const CUT: f64 = 1.0 / 64.0;

#[derive(Debug)]
pub(super) struct Tiles {
    n: u64,
    is_symmetric: bool,
    side: u32,
    /// The tiles along one side of the matrix.
    across: u64,
    stream: Stream,
    cache: SeedCache,
    /// From one of a tile's draws to its next.
    leap: Affine,
    /// From one factor of its product to the next. A mark's cell is drawn between them.
    two_leaps: Affine,
    /// From a product to 1 less its draw.
    root: Power,
    /// 1 − θ.
    rest: f64,
}

impl Tiles {
    pub fn new(recipe: &Recipe, cache: SeedCache, kernel: Kernel) -> Self {
        let (n, is_symmetric) = (recipe.n(), recipe.kind() != Kind::Map);
        let side = (n / 64).isqrt().max(8) as u32;
        let across = n.div_ceil(side.into());
        let count = recipe.kind().draws(across + u64::from(is_symmetric));
        let stream =
            Stream::at(recipe.generator(), pcg64::spawn(recipe.seed(), &[KEY]), count, kernel);
        let (leap, root) = (stream.jump(count | 1), Power::new((side * side).into()));
        let two_leaps = stream.compose(leap, leap);
        Self {
            n,
            is_symmetric,
            side,
            across,
            stream,
            cache,
            leap,
            two_leaps,
            root,
            rest: root.of(CUT),
        }
    }

    /// The tiles' first draws. In a link model, tile (a, b) with a ≤ b has entry (a, b + 1).
    #[inline(always)]
    fn firsts(&self) -> Rows<'_> {
        let Self { stream, cache, is_symmetric, .. } = self;
        Rows {
            stream,
            cache,
            n: self.across + u64::from(*is_symmetric),
            is_symmetric: *is_symmetric,
        }
    }

    #[inline(always)]
    fn cells(&self) -> f64 {
        (self.side * self.side).into()
    }

    /// The draw of a cell with no mark, from the row layout's.
    #[inline(always)]
    fn unmarked(rest: f64, draw: f64) -> f64 {
        1.0 - rest * (1.0 - draw)
    }

    /// The state behind the first draw of an entry's tile, and the entry's cell in that tile.
    #[inline(always)]
    fn locate(&self, i: u32, j: u32) -> (u128, u32) {
        let (side, (i, j)) =
            (self.side, if self.is_symmetric { (i.min(j), i.max(j)) } else { (i, j) });
        let (a, b) = (u64::from(i / side), u64::from(j / side) + u64::from(self.is_symmetric));
        (self.stream.state_after(self.firsts().number(a, b) + 1), i % side * side + j % side)
    }

    /// The draw of entry (i, j), where the row layout has `plain`.
    #[inline(never)]
    pub fn draw(&self, i: u32, j: u32, plain: f64) -> f64 {
        let (mut state, cell) = self.locate(i, j);
        let mut product = 1.0 - pcg64::output(state);
        while product > CUT {
            let place = pcg64::output(Modulus::PowerOfTwo.apply(self.leap, state));
            if (place * self.cells()) as u32 == cell {
                return 1.0 - self.root.of(product);
            }
            state = Modulus::PowerOfTwo.apply(self.two_leaps, state);
            product *= 1.0 - pcg64::output(state);
        }
        Self::unmarked(self.rest, plain)
    }

    /// The same for up to [`Survivors::MOST`] entries, in place of the row layout's `draws`.
    pub fn redraw(&self, places: &[[u32; 2]], draws: &mut [f64]) {
        let (mut products, mut wanted) = (Survivors::new(), [0.0; Survivors::MOST]);
        for (at, (&[i, j], draw)) in places.iter().zip(&mut *draws).enumerate() {
            let (state, cell) = self.locate(i, j);
            products.push(at as u64, state, 1.0, CUT);
            (wanted[at], *draw) = (cell.into(), Self::unmarked(self.rest, *draw));
        }
        self.follow(&mut products, CUT, |products, places| {
            for ((&at, &product), place) in products.tags.iter().zip(&products.values).zip(places) {
                if whole_part(place * self.cells()) == wanted[at as usize] {
                    // A cell's first mark counts.
                    (wanted[at as usize], draws[at as usize]) = (-1.0, 1.0 - self.root.of(product));
                }
            }
        });
    }

    /// Follows many tiles at once, until no product is above `floor`. Each round gives `visit` the
    /// next mark of each tile that has one: its product, and the draw that places it.
    #[inline(always)]
    fn follow(
        &self,
        products: &mut Survivors,
        floor: f64,
        mut visit: impl FnMut(&Survivors, &[f64]),
    ) {
        let mut places = [0.0; Survivors::MOST];
        while products.len > 0 {
            let places = &mut places[..products.len];
            self.stream.replay(self.leap, products.states.first(places.len()), places);
            visit(products, places);
            products.multiply(self.stream.kernel, self.two_leaps, floor);
        }
    }

    /// The draws of row `i` from column `first` on. An entry that has none is left as it is.
    pub fn fill(&self, plain: Rows, i: u64, first: u64, out: &mut [f64]) {
        let (columns, rest) = (first..first + out.len() as u64, self.rest);
        plain.runs(i, columns.clone(), |column, map, seeds| {
            let draws = &mut out[(column - first) as usize..][..seeds.low.len()];
            plain.stream.replay(map, seeds, draws);
            plain.stream.kernel.map_in_place(draws, move |draw| Self::unmarked(rest, draw));
        });
        let mut reader = BandReader::new(self, CUT);
        // Backwards, since a cell's first mark counts.
        for entry in reader.marks(i..i + 1, Cells::Columns(columns)).rev() {
            out[(u64::from(entry.j) - first) as usize] = entry.value;
        }
    }
}
