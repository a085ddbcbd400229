//! The scan: it looks at every entry of some rows, and hands over the small ones.

use std::ops::Range;

use crate::matrix::kernel::sieve::{Stretch, stretches};
use crate::matrix::{Batch, Entry, KEYS_AT_ONCE, Keep, Portion, Work};
use crate::work::{Crew, Result, make_room};
use crate::{Generator, Kernel, Kind, Medium};

/// Where more draws than this are hits, the sieve loses: without it they come in their rows' order,
/// and need no sorting.
const DENSE: f64 = 1.0 / 256.0;

/// The draws in a run that is not sifted.
const RUN_DRAWS: u64 = 1 << 18;

/// Its fewest entries, which repay starting each axis of points in many dimensions.
const LEAST_RUN: u64 = 256;

/// A run of a medium's entries.
#[derive(Clone, Debug)]
pub(super) struct Scan<'a> {
    medium: &'a Medium,
    numbers: Range<u64>,
}

impl<'a> Scan<'a> {
    pub fn of_rows(medium: &'a Medium, rows: &Range<u64>) -> Self {
        let first_in = |i| medium.recipe().entries_before(i);
        Self { medium, numbers: first_in(rows.start)..first_in(rows.end) }
    }

    pub fn narrowed(self, portion: Portion) -> Self {
        Self { numbers: portion.of(&self.numbers), ..self }
    }

    /// A portion of its rows, cut so that portions have nearly as many entries.
    pub fn rows_of(&self, portion: Portion) -> Range<u64> {
        let (recipe, Range { start, end }) = (self.medium.recipe(), portion.of(&self.numbers));
        let rows_begun =
            |entries: u64| entries.checked_sub(1).map_or(0, |last| recipe.place_of(last).0 + 1);
        rows_begun(start)..rows_begun(end)
    }

    pub fn entries(&self) -> u64 {
        self.numbers.end - self.numbers.start
    }

    /// Where this fraction of the entries is handed over.
    pub fn work(&self, hits: f64) -> Work {
        let plain = self.medium.work_of_keys(self.entries().into());
        let is_sifted = matches!(self.stretches(hits).next(), Some(Stretch::Grid(_)));
        let batch = (self.entries().min(RUN_DRAWS) as f64 * hits.min(1.0)) as u64 + KEYS_AT_ONCE;
        let bytes = plain.bytes + batch * size_of::<Entry>() as u64;
        Work { effort: plain.effort / if is_sifted { 2 } else { 1 }, bytes, ..plain }
    }

    /// Hands over the entries whose key is at most `bound`.
    pub fn run(&self, bound: f64, crew: Crew, keep: Keep) -> Result {
        crew.progress.check()?;
        crew.threads.try_for_each(self.stretches(bound).enumerate(), |(turn, stretch)| {
            let mut entries = Vec::new();
            match stretch {
                Stretch::Grid(grid) => {
                    grid.sift(&self.medium.stream, bound, &mut |number, value| {
                        let (i, j) = self.medium.recipe().place_of(number);
                        entries.push(Entry { i: i as u32, j: j as u32, value });
                        bound
                    });
                    crew.progress.advance(grid.draws())?;
                }
                Stretch::Run(numbers) => {
                    self.read(numbers.clone(), bound, &mut entries)?;
                    let count = numbers.end - numbers.start;
                    crew.progress.advance(count * self.medium.recipe().draws_per_entry())?;
                }
            }
            keep(Batch { turn: Some(turn), entries })
        })
    }

    fn stretches(&self, bound: f64) -> impl Iterator<Item = Stretch> + Send {
        let run_len = (RUN_DRAWS / self.medium.recipe().draws_per_entry()).max(LEAST_RUN);
        let add = sieve_kernel(self.medium).filter(|_| bound <= DENSE);
        stretches(self.numbers.clone(), add, run_len)
    }

    fn read(
        &self,
        Range { start: mut number, end }: Range<u64>,
        bound: f64,
        entries: &mut Vec<Entry>,
    ) -> Result {
        let medium = self.medium;
        let mut buffer = vec![0.0; KEYS_AT_ONCE.min(end - number) as usize];
        while number < end {
            let (i, first) = self.medium.recipe().place_of(number);
            let width = KEYS_AT_ONCE.min(medium.n() - first).min(end - number);
            let keys = &mut buffer[..width as usize];
            medium.fill_keys(i, first, keys);
            make_room(entries, keys.len())?;
            let entry = |at| Entry { i: i as u32, j: first as u32 + at as u32, value: keys[at] };
            medium.kernel().for_each_where(keys, |key| key <= bound, |at| entries.push(entry(at)));
            number += width;
        }
        Ok(())
    }
}

/// The medium's kernel, if its keys are PCG64's draws, which kernels have a sieve for.
pub(super) fn sieve_kernel(medium: &Medium) -> Option<Kernel> {
    let recipe = medium.recipe();
    let has_draws = matches!(recipe.kind(), Kind::Link | Kind::Map) && medium.tiles().is_none();
    (has_draws && recipe.generator() == Generator::Pcg64).then_some(medium.kernel())
}
