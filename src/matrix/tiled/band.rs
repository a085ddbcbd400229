//! The marked entries in some rows of one band, put in order by counting, inside the CPU's cache.

use std::ops::Range;

use super::Tiles;
use crate::matrix::Entry;
use crate::matrix::elementary::{float_of, integer_of, nearest_integer, whole_part};
use crate::matrix::kernel::{mask::for_each_where, thinning::Survivors};
use crate::work::{Result, reserved};

/// Tiles are started this many at a time, and followed once there is no room for as many more.
const STARTED: usize = 128;

/// The place of a mark that is not wanted.
const NOWHERE: u64 = u64::MAX;

/// Which entries of a row are wanted.
pub(super) enum Cells {
    Columns(Range<u64>),
    /// In a link model those right of the diagonal, and in a map all.
    Edges,
}

/// What is wanted of those of a band's tiles that lie one way round.
#[derive(Clone)]
struct Wanted {
    rows: Range<u64>,
    columns: Range<u64>,
    /// Left of a link model's diagonal, where a tile's columns are the band's rows.
    is_mirrored: bool,
}

/// One thread's buffers.
pub(super) struct BandReader<'a> {
    tiles: &'a Tiles,
    /// Only marks whose product is above this are read.
    floor: f64,
    /// Those of the tiles being followed, whose tags are their places along the band.
    products: Survivors,
    /// The [`Entry::place`] of each mark so far, and its product.
    places: Vec<u64>,
    values: Vec<f64>,
    row_ends: Vec<u32>,
}

impl<'a> BandReader<'a> {
    pub fn new(tiles: &'a Tiles, floor: f64) -> Self {
        let (places, values, row_ends) = Default::default();
        Self { tiles, floor, products: Survivors::new(), places, values, row_ends }
    }

    /// The same, with room for so many marks of a band.
    pub fn with_room(tiles: &'a Tiles, floor: f64, count: u64) -> Result<Self> {
        Ok(Self { places: reserved(count)?, values: reserved(count)?, ..Self::new(tiles, floor) })
    }

    /// The marks in `rows`, with their draws. They are nearly in the order of their tiles, and those
    /// of one tile are in their own order.
    pub fn marks(
        &mut self,
        rows: Range<u64>,
        cells: Cells,
    ) -> impl DoubleEndedIterator<Item = Entry> {
        self.gather(rows, cells);
        entries(&self.places, &self.values)
    }

    /// Appends the marked entries of `rows`, with their draws, by row and then by column.
    pub fn read(&mut self, rows: Range<u64>, cells: Cells, out: &mut Vec<Entry>) {
        self.gather(rows.clone(), cells);
        let Self { places, values, row_ends, .. } = self;
        let (row_of, start) = (|place: u64| ((place >> 32) - rows.start) as usize, out.len());
        // Each row's size, then its start, and once it is filled its end.
        row_ends.clear();
        row_ends.resize((rows.end - rows.start) as usize, 0);
        let ends = &mut row_ends[..];
        places.iter().for_each(|&place| ends[row_of(place)] += 1);
        ends.iter_mut().fold(0, |start, size| start + std::mem::replace(size, start));

        out.resize(start + places.len(), Entry::default());
        let sorted = &mut out[start..];
        for entry in entries(places, values) {
            let next = &mut ends[row_of(entry.place())];
            sorted[*next as usize] = entry;
            *next += 1;
        }
        let len = keep_first_marks(sorted);
        out.truncate(start + len);
    }

    /// Fills `places`, and `values` with the roots of the products.
    fn gather(&mut self, rows: Range<u64>, cells: Cells) {
        let (tiles, side) = (self.tiles, u64::from(self.tiles.side));
        let (band, has_left) = (rows.start / side, matches!(cells, Cells::Columns(_)));
        let columns = if let Cells::Columns(columns) = cells { columns } else { 0..tiles.n };
        let Range { start, end } = columns.start / side..columns.end.div_ceil(side);
        let wanted = Wanted { rows, columns, is_mirrored: false };

        self.places.clear();
        self.values.clear();
        if tiles.is_symmetric && has_left {
            let mirrored = Wanted { is_mirrored: true, ..wanted.clone() };
            self.gather_tiles(&mirrored, band + 1, start..end.min(band + 1), 0);
        }
        match tiles.is_symmetric {
            true => self.gather_tiles(&wanted, band, start.max(band) + 1..end + 1, 1),
            false => self.gather_tiles(&wanted, band, start..end, 0),
        }
        tiles.root.apply(tiles.stream.kernel, &mut self.values);
    }

    /// Follows the tiles whose first draws are these `columns` of a `row` of all the first draws.
    /// A tile's place along the band is its column less `shift`.
    fn gather_tiles(&mut self, wanted: &Wanted, row: u64, columns: Range<u64>, shift: u64) {
        let Self { tiles, floor, products, places, values, .. } = self;
        let (kernel, mut round) = (tiles.stream.kernel, [0; Survivors::MOST]);
        let mut follow = |products: &mut Survivors| {
            tiles.follow(products, *floor, |products, draws| {
                let (round, products_so_far) =
                    (&mut round[..draws.len()], &products.values[..draws.len()]);
                kernel.vectorize(
                    #[inline(always)]
                    || {
                        if wanted.place(tiles, &products.tags, draws, round) {
                            places.extend_from_slice(round);
                            values.extend_from_slice(products_so_far);
                            return;
                        }
                        for_each_where(
                            round,
                            |place| place != NOWHERE,
                            |at| {
                                places.push(round[at]);
                                values.push(products_so_far[at]);
                            },
                        );
                    },
                );
            });
        };
        tiles.firsts().runs(row, columns, |column, map, seeds| {
            for done in (0..seeds.low.len()).step_by(STARTED) {
                let seeds = seeds.slice(done..seeds.low.len().min(done + STARTED));
                products.start(kernel, map, seeds, column - shift + done as u64, *floor);
                if products.len + STARTED > Survivors::MOST {
                    follow(products);
                }
            }
        });
        follow(products);
    }
}

impl Wanted {
    /// Fills `places` for a round's marks, from their tiles and their draws. True if all are wanted.
    ///
    /// Whole numbers are floats here, since not every back end can divide or compare others.
    #[inline(always)]
    fn place(&self, tiles: &Tiles, along: &[u64], draws: &[f64], places: &mut [u64]) -> bool {
        let (side, cells, is_map) = (f64::from(tiles.side), tiles.cells(), !tiles.is_symmetric);
        let (top, per_row) =
            ((self.rows.start - self.rows.start % u64::from(tiles.side)) as f64, 1.0 / side);
        let [rows, columns] =
            [&self.rows, &self.columns].map(|span| span.start as f64..span.end as f64);
        let (is_mirrored, mut unwanted) = (self.is_mirrored, 0);
        for ((place, &tile), &draw) in places.iter_mut().zip(along).zip(draws) {
            let cell = whole_part(draw * cells);
            let row = nearest_integer((cell + 0.5) * per_row - 0.5);
            let (down, across) =
                if is_mirrored { (cell - row * side, row) } else { (row, cell - row * side) };
            let (i, j) = (top + down, float_of(tile) * side + across);
            // The tile on the diagonal is read both ways round, and each way has half of it.
            let is_read = is_map | if is_mirrored { j < i } else { j > i };
            let is_within =
                (rows.start <= i) & (i < rows.end) & (columns.start <= j) & (j < columns.end);
            let nowhere = if is_read & is_within { 0 } else { NOWHERE };
            *place = integer_of(i) << 32 | integer_of(j) | nowhere;
            unwanted |= nowhere;
        }
        unwanted == 0
    }
}

#[inline(always)]
fn entries(places: &[u64], roots: &[f64]) -> impl DoubleEndedIterator<Item = Entry> {
    places.iter().zip(roots).map(|(&place, root)| Entry::at(place, 1.0 - root))
}

/// Orders the few marks of a row that came in a later round than their neighbours, and of a cell's
/// marks keeps the first. Gives the count of those kept.
fn keep_first_marks(entries: &mut [Entry]) -> usize {
    let (mut len, mut after_last) = (0, 0);
    for at in 0..entries.len() {
        let entry = entries[at];
        if entry.place() >= after_last {
            (entries[len], len, after_last) = (entry, len + 1, entry.place() + 1);
            continue;
        }
        let mut hole = len;
        while hole > 0 && entries[hole - 1].place() > entry.place() {
            (entries[hole], hole) = (entries[hole - 1], hole - 1);
        }
        if hole > 0 && entries[hole - 1].place() == entry.place() {
            entries.copy_within(hole + 1..=len, hole);
        } else {
            (entries[hole], len) = (entry, len + 1);
        }
    }
    len
}
