//! The marked entries in some rows of one band, put in order by counting, inside the CPU's cache.

use std::ops::Range;

use super::Tiles;
use super::marks::Marks;
use crate::matrix::Entry;
use crate::matrix::elementary::{integer_of, nearest_integer};
use crate::matrix::generator::Modulus;
use crate::matrix::kernel::mask::for_each_where;
use crate::matrix::seeds::join;

/// First draws are made this many at a time.
const FIRSTS: usize = Marks::ROOM / 2;

/// Which entries of a row are wanted.
pub(super) enum Cells {
    Columns(Range<u64>),
    /// In a link model those right of the diagonal, and in a map all.
    Edges,
}

/// A stretch of a band's tiles that lie the same way round.
struct Side {
    rows: Range<u32>,
    columns: Range<u32>,
    /// Left of a link model's diagonal, where a tile's columns are the band's rows.
    is_mirrored: bool,
}

/// One thread's buffers.
pub(super) struct BandReader<'a> {
    tiles: &'a Tiles,
    /// Only marks whose product is above this are read.
    floor: f64,
    marks: Marks,
    /// The first column of the tile in each slot of `marks`.
    lefts: [u32; Marks::ROOM],
    found: Found,
    /// The band's marks so far, tile after tile.
    by_tile: Vec<Entry>,
    row_ends: Vec<u32>,
}

/// The wanted marks of the tiles in `marks`, round after round.
#[derive(Default)]
struct Found {
    /// A slot, a row and a column.
    places: Vec<[u32; 3]>,
    values: Vec<f64>,
    len: usize,
}

impl<'a> BandReader<'a> {
    pub fn new(tiles: &'a Tiles, floor: f64) -> Self {
        let (marks, lefts, found) = (Marks::new(), [0; Marks::ROOM], Found::default());
        Self { tiles, floor, marks, lefts, found, by_tile: Vec::new(), row_ends: Vec::new() }
    }

    /// The same, with room for so many marks of a band.
    pub fn with_room(tiles: &'a Tiles, floor: f64, count: u64) -> crate::work::Result<Self> {
        Ok(Self { by_tile: crate::work::reserved(count)?, ..Self::new(tiles, floor) })
    }

    /// Appends the marked entries of `rows`, with their draws, by row and then by column.
    pub fn read(&mut self, rows: Range<u64>, cells: Cells, out: &mut Vec<Entry>) {
        let (tiles, side) = (self.tiles, u64::from(self.tiles.side));
        let (band, has_left) = (rows.start / side, matches!(cells, Cells::Columns(_)));
        let columns = if let Cells::Columns(columns) = cells { columns } else { 0..tiles.n };
        let Range { start, end } = columns.start / side..columns.end.div_ceil(side);
        let [rows, columns] = [rows, columns].map(|span| span.start as u32..span.end as u32);

        let mut side = Side { rows: rows.clone(), columns, is_mirrored: true };
        self.by_tile.clear();
        if tiles.is_symmetric && has_left {
            self.read_side(&side, band + 1, start..end.min(band + 1), 0);
        }
        side.is_mirrored = false;
        match tiles.is_symmetric {
            true => self.read_side(&side, band, start.max(band) + 1..end + 1, 1),
            false => self.read_side(&side, band, start..end, 0),
        }
        self.sort_by_row(rows, out);
    }

    /// Reads the tiles whose first draws are these `columns` of a `row` of all the first draws.
    /// A tile's place in the band is its column less `shift`.
    fn read_side(&mut self, side: &Side, row: u64, columns: Range<u64>, shift: u64) {
        let (tiles, floor, mut draws) = (self.tiles, self.floor, [0.0; FIRSTS]);
        tiles.firsts().runs(row, columns, |column, map, seeds| {
            for done in (0..seeds.low.len()).step_by(FIRSTS) {
                let seeds = seeds.slice(done..seeds.low.len().min(done + FIRSTS));
                let (draws, first) =
                    (&mut draws[..seeds.low.len()], (column - shift) as usize + done);
                tiles.stream.replay(map, seeds, draws);
                let Self { marks, lefts, .. } = self;
                marks.len = tiles.stream.kernel.vectorize(
                    #[inline(always)]
                    || {
                        let (mut slot, width, map) = (marks.len, tiles.side, map);
                        let (low, high) = (&seeds.low[..draws.len()], &seeds.high[..draws.len()]);
                        for_each_where(
                            draws,
                            move |draw| 1.0 - draw > floor,
                            #[inline(always)]
                            |at| {
                                let state = Modulus::PowerOfTwo.apply(map, join(low[at], high[at]));
                                marks.set(slot, slot as u32, state, 1.0 - draws[at]);
                                lefts[slot % Marks::ROOM] = (first + at) as u32 * width;
                                slot += 1;
                            },
                        );
                        slot
                    },
                );
                if marks.len + FIRSTS > Marks::ROOM {
                    self.follow(side);
                }
            }
        });
        self.follow(side);
    }

    /// Moves the wanted marks of the tiles in `marks` to `by_tile`.
    fn follow(&mut self, side: &Side) {
        let Self { tiles, floor, marks, lefts, found, by_tile, .. } = self;
        let (kernel, slots) = (tiles.stream.kernel, marks.len);
        found.len = 0;
        marks.follow(tiles, *floor, |slots, cells, products| {
            kernel.vectorize(
                #[inline(always)]
                || found.add(tiles, side, lefts, slots, cells, products),
            );
        });
        if found.len == 0 {
            return;
        }
        let (places, values) = (&found.places[..found.len], &mut found.values[..found.len]);
        tiles.root.apply(kernel, values);

        let mut ends = [0u32; Marks::ROOM];
        places.iter().for_each(|&[slot, ..]| ends[slot as usize % Marks::ROOM] += 1);
        let (start, ends) = (by_tile.len(), starts_of(&mut ends[..slots]));
        by_tile.resize(start + places.len(), Entry::default());
        let sorted = &mut by_tile[start..];
        for (&[slot, i, j], &root) in places.iter().zip(&*values) {
            let next = &mut ends[slot as usize];
            sorted[*next as usize] = Entry { i, j, value: 1.0 - root };
            *next += 1;
        }
    }

    fn sort_by_row(&mut self, rows: Range<u32>, out: &mut Vec<Entry>) {
        let Self { by_tile, row_ends, .. } = self;
        row_ends.clear();
        row_ends.resize(rows.len(), 0);
        by_tile.iter().for_each(|entry| row_ends[(entry.i - rows.start) as usize] += 1);
        let (start, ends) = (out.len(), starts_of(row_ends));
        out.resize(start + by_tile.len(), Entry::default());
        let sorted = &mut out[start..];
        for entry in &*by_tile {
            let next = &mut ends[(entry.i - rows.start) as usize];
            sorted[*next as usize] = *entry;
            *next += 1;
        }
        let len = keep_first_marks(sorted);
        out.truncate(start + len);
    }
}

impl Found {
    /// Adds those of a round's marks that are wanted.
    #[inline(always)]
    fn add(
        &mut self,
        tiles: &Tiles,
        side: &Side,
        lefts: &[u32; Marks::ROOM],
        slots: &[u32],
        cells: &[f64],
        products: &[f64],
    ) {
        if self.places.len() < self.len + cells.len() {
            self.places.resize(self.len + cells.len(), [0; 3]);
            self.values.resize(self.len + cells.len(), 0.0);
        }
        let (width, top) = (f64::from(tiles.side), side.rows.start / tiles.side * tiles.side);
        let (per_row, is_mirrored, is_map) = (1.0 / width, side.is_mirrored, !tiles.is_symmetric);
        // A cell's row in its tile, and then its row and its column in the band's tile.
        let split = move |cell: f64| {
            let row = nearest_integer((cell + 0.5) * per_row - 0.5);
            if is_mirrored { (cell - row * width, row) } else { (row, cell - row * width) }
        };
        let wanted = f64::from(side.rows.start - top)..f64::from(side.rows.end - top);
        let is_wanted = move |cell| (wanted.start <= split(cell).0) & (split(cell).0 < wanted.end);

        let (places, values, mut len) = (&mut self.places[..], &mut self.values[..], self.len);
        let (first, count) = (u64::from(side.columns.start), side.columns.len() as u64);
        for_each_where(
            cells,
            is_wanted,
            #[inline(always)]
            |at| {
                let (slot, (row, column)) = (slots[at], split(cells[at]));
                let i = top + integer_of(row) as u32;
                let j = u64::from(lefts[slot as usize % Marks::ROOM]) + integer_of(column);
                // The tile on the diagonal is read both ways round, and each way has half of it.
                let is_read = is_map | if is_mirrored { j < i.into() } else { j > i.into() };
                (places[len], values[len]) = ([slot, i, j as u32], products[at]);
                len += usize::from(is_read & (j.wrapping_sub(first) < count));
            },
        );
        self.len = len;
    }
}

/// From the sizes of buckets to their starts.
fn starts_of(sizes: &mut [u32]) -> &mut [u32] {
    sizes.iter_mut().fold(0, |start, size| start + std::mem::replace(size, start));
    sizes
}

/// Orders the few marks that share a row of one tile, and of a cell's marks keeps the first. Gives
/// the count of those kept.
fn keep_first_marks(entries: &mut [Entry]) -> usize {
    let (mut len, mut after_last) = (0, 0);
    for at in 0..entries.len() {
        let entry = entries[at];
        if entry.place() >= after_last {
            (entries[len], len, after_last) = (entry, len + 1, entry.place() + 1);
            continue;
        }
        let later =
            entries[..len].iter().rev().take_while(|it| it.place() >= entry.place()).count();
        if entries[len - later].place() != entry.place() {
            entries.copy_within(len - later..len, len - later + 1);
            (entries[len - later], len) = (entry, len + 1);
        }
    }
    len
}
