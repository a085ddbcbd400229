//! The smallest entries of one row.

use std::ops::Range;

use super::scan::sieve_kernel;
use crate::matrix::kernel::sieve::{Stretch, stretches, suspects};
use crate::matrix::{KEYS_AT_ONCE, Nearest, Work, tiled::Tiles};
use crate::{Kind, Medium, Result};

/// The draws between two reports of progress.
const DRAWS_A_CHECK: u64 = 1 << 15;

impl Medium {
    /// Fills `list` with the allowed points that are nearest to point `i`, nearest first. The draws
    /// of each part are reported to `passed`, which may stop it.
    pub(crate) fn find_nearest(
        &self,
        i: u64,
        list: &mut Nearest,
        is_allowed: impl Fn(u32) -> bool,
        passed: impl Fn(u64) -> Result,
    ) -> Result {
        let Some(tiles) = self.tiles_holding(list.keys.len()) else {
            return self.read_nearest(i, list, is_allowed, passed);
        };
        if !tiles.find_nearest(i, list, &is_allowed) {
            self.read_nearest(i, list, is_allowed, |_| passed(0))?;
        }
        passed(tiles.draws_a_row())
    }

    /// What that takes for a list of k, so many times.
    pub(crate) fn work_of_nearest(&self, rows: u64, k: usize) -> Work {
        match self.tiles_holding(k) {
            Some(tiles) => tiles.work_of_nearest(rows, k),
            None => self.work_of_keys(u128::from(rows) * u128::from(self.n())),
        }
    }

    /// Whether a point's short links can be found without reading its row.
    pub(crate) fn has_short_links_apart(&self) -> bool {
        self.tiles().is_some()
    }

    pub(super) fn tiles_holding(&self, k: usize) -> Option<&Tiles> {
        self.tiles().filter(|tiles| tiles.holds_nearest(k))
    }

    /// The same from the whole row.
    fn read_nearest(
        &self,
        i: u64,
        list: &mut Nearest,
        is_allowed: impl Fn(u32) -> bool,
        passed: impl Fn(u64) -> Result,
    ) -> Result {
        list.clear();
        let buffer = &mut vec![0.0; KEYS_AT_ONCE.min(self.n()) as usize];
        let row = RowReader { medium: self, i, list, is_allowed, buffer };
        match self.recipe().kind() {
            Kind::Link | Kind::Map if self.tiles().is_none() => row.offer_draws(passed),
            _ => row.offer_all_keys(passed),
        }?;
        list.sort();
        Ok(())
    }
}

/// A row on its way into a list.
struct RowReader<'a, 'list, F> {
    medium: &'a Medium,
    i: u64,
    list: &'a mut Nearest<'list>,
    is_allowed: F,
    buffer: &'a mut [f64],
}

impl<F: Fn(u32) -> bool> RowReader<'_, '_, F> {
    fn offer(&mut self, key: f64, column: u64) {
        if (self.is_allowed)(column as u32) {
            self.list.offer(key, column as u32);
        }
    }

    /// Offers the `len` keys that `fill` makes, of the columns from `first` on.
    fn offer_keys(&mut self, first: u64, len: usize, fill: impl FnOnce(&mut [f64])) {
        fill(&mut self.buffer[..len]);
        // The bound falls fast at first, so it is read again every so often.
        for (keys, first) in self.buffer[..len].chunks(128).zip((first..).step_by(128)) {
            let bound = self.list.bound();
            let offer = |at: usize| {
                let column = (first + at as u64) as u32;
                if keys[at] <= self.list.bound() && (self.is_allowed)(column) {
                    self.list.offer(keys[at], column);
                }
            };
            self.medium.kernel().for_each_where(keys, move |key| key <= bound, offer);
        }
    }

    fn offer_all_keys(mut self, passed: impl Fn(u64) -> Result) -> Result {
        let (medium, i) = (self.medium, self.i);
        (0..medium.n()).step_by(self.buffer.len()).try_for_each(|first| {
            let len = KEYS_AT_ONCE.min(medium.n() - first);
            self.offer_keys(first, len as usize, |keys| medium.fill_keys(i, first, keys));
            passed(len * medium.recipe().draws_per_entry())
        })
    }

    /// The same for the row layout, where nearly no draw needs to become a float.
    fn offer_draws(mut self, passed: impl Fn(u64) -> Result) -> Result {
        let (rows, i) = (self.medium.rows(), self.i);
        let right = rows.first_consecutive(i);
        for start in (0..right).step_by(DRAWS_A_CHECK as usize) {
            passed(self.offer_runs(start..right.min(start + DRAWS_A_CHECK)))?;
        }
        if rows.is_symmetric {
            self.offer(0.0, i);
        }
        let first = rows.number(i, right);
        let column = |number| number - first + right;
        // A long list takes so many draws that a grid of them would be slow to cancel.
        let add = sieve_kernel(self.medium).filter(|_| self.list.keys.len() as u64 <= KEYS_AT_ONCE);
        stretches(first..first + (rows.n - right), add, DRAWS_A_CHECK).try_for_each(|it| match it {
            Stretch::Run(run) => passed(self.offer_runs(column(run.start)..column(run.end))),
            Stretch::Grid(grid) => {
                grid.sift(rows.stream, self.list.bound(), &mut |number, draw| {
                    self.offer(draw, column(number));
                    self.list.bound()
                });
                passed(grid.draws())
            }
        })
    }

    /// Offers the draws of these columns, and gives the count of columns.
    fn offer_runs(&mut self, columns: Range<u64>) -> u64 {
        let (medium, count) = (self.medium, columns.end - columns.start);
        medium.rows().runs(self.i, columns, |first, map, seeds| {
            let (len, mut done) = (seeds.low.len(), 0);
            while done < len {
                let rest = seeds.slice(done..len);
                let Range { start, end } = sieve_kernel(medium)
                    .map_or(0..len - done, |kernel| suspects(kernel, map, rest, self.list.bound()));
                let end = end.min(start + self.buffer.len());
                self.offer_keys(first + (done + start) as u64, end - start, |draws| {
                    medium.stream.replay(map, rest.slice(start..end), draws);
                });
                done += end;
            }
        });
        count
    }
}
