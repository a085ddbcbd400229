//! The small entries of a tiled medium, from its marks alone.
//!
//! Bounds here size the work and decide no value, so they may use the platform's maths library.

use std::ops::Range;

use super::band::{BandReader, Cells};
use super::{CUT, Tiles};
use crate::matrix::{Batch, Entry, Keep, Lists, Nearest, Work, triangle_before};
use crate::work::{Crew, Result, make_room};

/// The plain draws that take as long as following a mark, and as keeping it too.
const FOLLOWING: f64 = 5.0;
const KEEPING: f64 = 15.0;

/// A thread takes bands of about this effort at a time. Their entries stay in its cache.
const EFFORT_A_TASK: u128 = 1 << 18;

impl Tiles {
    /// The largest draw that only a mark can have.
    pub fn largest_marked(&self) -> f64 {
        (1.0 - self.rest).next_down()
    }

    /// What a search of one row counts for.
    pub fn draws_a_row(&self) -> u64 {
        self.across
    }

    /// Whether nearly every point has k neighbours among the marks.
    pub fn holds_nearest(&self, k: usize) -> bool {
        self.deviations_to_spare(k) >= 2.0
    }

    fn deviations_to_spare(&self, k: usize) -> f64 {
        let marked = self.largest_marked() * (self.n - 1) as f64;
        (marked - k as f64) / marked.sqrt()
    }

    /// Each mark whose draw is at most `bound` has a product above this. The margins are for the
    /// rounding of the root, which need not even be monotonic, and for that of this formula.
    fn floor(&self, bound: f64) -> f64 {
        ((self.cells() * (-bound - 1e-14).ln_1p()).exp() * (1.0 - 1e-12)).max(CUT)
    }

    /// The draw within which each of so many points nearly always has k neighbours, the count below
    /// it being nearly Poisson. A wider one would cost more than searching a few points again.
    fn reach(&self, k: usize, points: u64) -> f64 {
        let (k, doubt) = (k as f64, 2.0 + 0.4 * f64::from(points.max(1).ilog2()));
        ((k + (1.4 * k * doubt).sqrt() + doubt) / (self.n - 1) as f64).min(self.largest_marked())
    }

    /// The bands that `rows` lie in.
    fn bands(&self, rows: &Range<u64>) -> Range<u64> {
        let side = u64::from(self.side);
        if rows.is_empty() { 0..0 } else { rows.start / side..rows.end.div_ceil(side) }
    }

    /// `rows`, cut after every so many bands.
    fn cut(&self, rows: Range<u64>, bands: u64) -> impl Iterator<Item = Range<u64>> + Send {
        let height = bands * u64::from(self.side);
        let tops =
            self.bands(&rows).step_by(bands as usize).map(|band| band * u64::from(self.side));
        tops.map(move |top| top.max(rows.start)..rows.end.min(top + height))
    }

    /// The tiles that hold the edges of these rows.
    fn tiles_of_edges(&self, rows: &Range<u64>) -> u64 {
        let (Range { start, end }, n) = (self.bands(rows), self.across + 1);
        match self.is_symmetric {
            true => triangle_before(n, end) - triangle_before(n, start),
            false => (end - start) * self.across,
        }
    }

    /// A count of entries up to `bound` that so many rows of one band seldom pass.
    fn likely_most(&self, rows: u64, bound: f64) -> u64 {
        (1.25 * (rows.min(self.side.into()) * self.n) as f64 * bound) as u64 + 1024
    }

    /// That of reading so many tiles up to `bound`, for so many rows of each band. The draws are
    /// the tiles' first ones.
    fn work(&self, tiles: u128, rows: u64, bound: f64) -> Work {
        let kept = (rows as f64 / f64::from(self.side)).min(1.0);
        let marks = tiles as f64 * self.cells() * bound;
        let effort = tiles + (marks * (FOLLOWING + kept * KEEPING)) as u128;
        let bytes = 2 * size_of::<Entry>() as u64 * self.likely_most(rows, bound);
        Work { draws: tiles, effort, bytes, setup: 0 }
    }

    /// What [`Self::find_edges`] takes.
    pub fn work_of_edges(&self, rows: &Range<u64>, bound: f64) -> Work {
        let work = self.work(self.tiles_of_edges(rows).into(), rows.end - rows.start, bound);
        // A task's batch is as large again, or has less than a byte for each unit of its effort.
        Work { bytes: work.bytes * 3 / 2 + work.effort.min(EFFORT_A_TASK) as u64, ..work }
    }

    /// Hands over in order the edges of `rows` whose draw is at most `bound`, and maybe a few more.
    pub fn find_edges(&self, rows: Range<u64>, bound: f64, crew: Crew, keep: Keep) -> Result {
        let bands = self.bands_a_task(bound);
        let (floor, room) = (self.floor(bound), self.likely_most(rows.end - rows.start, bound));
        crew.threads.try_for_each(self.cut(rows, bands).enumerate(), |(turn, rows)| {
            let (mut reader, mut entries) = (BandReader::with_room(self, floor, room)?, Vec::new());
            let expected = self.tiles_of_edges(&rows) as f64 * self.cells() * bound;
            make_room(&mut entries, (room * bands).min((1.1 * expected) as u64 + 1024) as usize)?;
            for rows in self.cut(rows, 1) {
                reader.read(rows.clone(), Cells::Edges, &mut entries);
                crew.progress.advance(self.tiles_of_edges(&rows))?;
            }
            keep(Batch { turn: Some(turn), entries })
        })
    }

    fn bands_a_task(&self, bound: f64) -> u64 {
        EFFORT_A_TASK.div_ceil(self.work(self.across.into(), self.n, bound).effort) as u64
    }

    /// What [`Self::fill_table`] takes.
    pub fn work_of_table(&self, rows: &Range<u64>, k: usize) -> Work {
        let (bands, count) = (self.bands(rows), rows.end - rows.start);
        let tiles = u128::from((bands.end - bands.start) * self.across);
        self.with_plain_rows(self.work(tiles, count, self.table_reach(rows, k)), count, k)
    }

    /// What [`Self::find_nearest`] takes, so many times.
    pub fn work_of_nearest(&self, rows: u64, k: usize) -> Work {
        let (one, count) = (self.work_of_row(self.reach(k, 1)), u128::from(rows));
        self.with_plain_rows(
            Work { draws: count * one.draws, effort: count * one.effort, ..one },
            rows,
            k,
        )
    }

    /// What [`Self::row_within`] takes.
    pub fn work_of_row(&self, bound: f64) -> Work {
        let work = self.work(self.across.into(), 1, bound);
        Work { effort: work.effort + 2000, ..work }
    }

    /// Adds the rows that are read plainly because the marks leave them short, by Chernoff's bound.
    fn with_plain_rows(&self, work: Work, rows: u64, k: usize) -> Work {
        let chance = (-0.5 * self.deviations_to_spare(k).powi(2)).exp();
        Work { effort: work.effort + (2.0 * chance * rows as f64 * self.n as f64) as u128, ..work }
    }

    fn table_reach(&self, rows: &Range<u64>, k: usize) -> f64 {
        self.reach(k, (rows.end - rows.start).min(self.side.into()))
    }

    /// Fills the lists of `rows`, each band from its own row of tiles. That follows each mark of a
    /// link model twice, but writes nowhere at random. `alone` is for a row that is left short.
    pub fn fill_table(
        &self,
        rows: Range<u64>,
        has_diagonal: bool,
        mut lists: Lists,
        crew: Crew,
        alone: impl Fn(u64, &mut Nearest) -> Result + Sync,
    ) -> Result {
        let bound = self.table_reach(&rows, lists.k);
        let (floor, room) = (self.floor(bound), self.likely_most(rows.end - rows.start, bound));
        let tasks = self.cut(rows, self.bands_a_task(bound));
        let tasks = tasks.map(|rows| (lists.split_off(rows.end - rows.start), rows));
        crew.threads.try_for_each(tasks, |(mut lists, task)| {
            let (mut reader, mut entries) = (BandReader::with_room(self, floor, room)?, Vec::new());
            make_room(&mut entries, room as usize)?;
            for rows in self.cut(task.clone(), 1) {
                entries.clear();
                reader.read(rows.clone(), Cells::Columns(0..self.n), &mut entries);
                if !has_diagonal && !self.is_symmetric {
                    entries.retain(|entry| entry.i != entry.j);
                }
                let mut by_row = entries.chunk_by_mut(|a, b| a.i == b.i).peekable();
                for i in rows {
                    let mut list = lists.get((i - task.start) as usize);
                    let own = by_row.next_if(|own| u64::from(own[0].i) == i);
                    if !own.is_some_and(|own| list.take_least(own, bound)) {
                        alone(i, &mut list)?;
                    }
                }
                crew.progress.advance(self.across)?;
            }
            Ok(())
        })
    }

    /// The marks of row `i` whose draw is at most `bound`, and maybe a few more, in order.
    pub fn row_within(&self, i: u64, bound: f64) -> Vec<Entry> {
        let (mut reader, mut entries) = (BandReader::new(self, self.floor(bound)), Vec::new());
        reader.read(i..i + 1, Cells::Columns(0..self.n), &mut entries);
        entries
    }

    /// Fills `list` with the nearest allowed points of row `i`. False if the marks hold too few.
    pub fn find_nearest(
        &self,
        i: u64,
        list: &mut Nearest,
        is_allowed: impl Fn(u32) -> bool,
    ) -> bool {
        let mut bound = self.reach(list.keys.len(), 1);
        loop {
            let mut entries = self.row_within(i, bound);
            if self.is_symmetric {
                entries.push(Entry { i: i as u32, j: i as u32, value: 0.0 });
            }
            entries.retain(|entry| is_allowed(entry.j));
            if list.take_least(&mut entries, bound) {
                return true;
            } else if bound == self.largest_marked() {
                return false;
            }
            bound = self.largest_marked().min(3.0 * bound);
        }
    }
}
