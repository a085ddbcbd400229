//! The k smallest entries in each of some rows.

use std::mem::discriminant;
use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use super::scan::Scan;
use crate::matrix::lists::SharedLists;
use crate::matrix::points::{all_pairs::AllPairs, kd_tree::NeighborPlan};
use crate::matrix::{Batch, Entry, Keep, Lists, Nearest, Portion, Work, tiled::Tiles};
use crate::work::{AnalysisError, Crew, Result, Threads, reserved, zeroed};
use crate::{Kind, Medium};

/// A thread takes rows of about this effort at a time, which repays starting it.
const EFFORT_A_TASK: u128 = 1 << 20;

/// They rank by key, and ties go to the lower column.
#[derive(Clone, Debug)]
pub(crate) struct NearestLinks<'a> {
    pub medium: &'a Medium,
    /// The matrix's rows, or with `points`, places in that list of them.
    pub rows: Range<u64>,
    pub points: Option<&'a [u64]>,
    pub k: usize,
    /// Whether a map's diagonal counts.
    pub has_diagonal: bool,
}

enum Method<'a> {
    /// The small entries of a scan, each offered to the lists that it belongs in.
    Scan(Scan<'a>),
    Marks(&'a Tiles),
    Tree(NeighborPlan),
    AllPairs(AllPairs<'a>),
    RowByRow,
}

impl<'a> NearestLinks<'a> {
    pub fn len(&self) -> u64 {
        (self.rows.end - self.rows.start) * self.k as u64
    }

    pub fn work(&self) -> Work {
        let work = match self.method() {
            Method::Scan(scan) => scan.work(self.reach()),
            Method::Marks(tiles) => tiles.work_of_table(&self.rows, self.k),
            Method::Tree(tree) => tree.work(),
            Method::AllPairs(pairs) => pairs.work(),
            Method::RowByRow => {
                self.medium.work_of_nearest(self.rows.end - self.rows.start, self.k)
            }
        };
        Work { bytes: work.bytes + SharedLists::BYTES, ..work }
    }

    /// What portions must agree on. Each method cuts the work in its own way.
    pub fn description(&self) -> String {
        let (Self { medium, rows, points, k, has_diagonal }, method) =
            (self, discriminant(&self.method()));
        format!("{} neighbors {rows:?} {points:?} {k} {has_diagonal} {method:?}", medium.recipe())
    }

    /// Fills each row's list, nearest first.
    pub fn fill(&self, lists: Lists, crew: Crew) -> Result {
        match self.method() {
            Method::Scan(scan) => {
                self.gather(lists, crew, |keep| scan.run(self.reach(), crew, keep))
            }
            Method::Marks(tiles) => {
                let alone = |i, list: &mut Nearest| self.find_again(i, list, crew);
                tiles.fill_table(self.rows.clone(), self.has_diagonal, lists, crew, alone)
            }
            Method::Tree(tree) => {
                let table = Mutex::new(lists);
                tree.run(self.medium, Portion::WHOLE, crew, &|rows, mut found| {
                    let mut table = table.lock().unwrap_or_else(PoisonError::into_inner);
                    for (at, &i) in rows.iter().enumerate() {
                        let (to, from) =
                            (table.get((u64::from(i) - self.rows.start) as usize), found.get(at));
                        to.keys.copy_from_slice(from.keys);
                        to.indices.copy_from_slice(from.indices);
                    }
                    Ok(())
                })
            }
            Method::AllPairs(pairs) => {
                self.offer_to(lists, crew, |lists| pairs.offer_to(lists, crew))
            }
            Method::RowByRow => {
                let rows =
                    EFFORT_A_TASK.div_ceil(self.medium.work_of_nearest(1, self.k).effort) as usize;
                let tasks = lists.chunks(rows).zip(self.rows.clone().step_by(rows));
                crew.threads.try_for_each(tasks, |(mut lists, top)| {
                    (0..lists.rows()).try_for_each(|row| {
                        let passed = |draws| crew.progress.advance(draws);
                        self.find_row(top + row as u64, &mut lists.get(row), passed)
                    })
                })
            }
        }
    }

    /// Hands over a portion of the entries that [`Self::merge`] needs: a scan's small ones, or else
    /// whole lists.
    pub fn find(&self, portion: Portion, crew: Crew, keep: Keep) -> Result {
        let keep_lists = |rows: &mut dyn Iterator<Item = u32>, lists: Lists| {
            let mut entries = reserved(lists.keys.len() as u64)?;
            for (i, (keys, indices)) in
                rows.zip(lists.keys.chunks(self.k).zip(lists.indices.chunks(self.k)))
            {
                entries.extend(indices.iter().zip(keys).map(|(&j, &value)| Entry { i, j, value }));
            }
            keep(Batch { turn: None, entries })
        };
        match self.method() {
            Method::Scan(scan) => scan.narrowed(portion).run(self.reach(), crew, keep),
            Method::Tree(tree) => tree.run(self.medium, portion, crew, &|rows, lists| {
                keep_lists(&mut rows.iter().copied(), lists)
            }),
            _ => {
                let (part, k) = (Self { rows: portion.of(&self.rows), ..*self }, self.k);
                let (keys, indices) = (&mut zeroed(part.len())?, &mut zeroed(part.len())?);
                part.fill(Lists { k, keys, indices }, crew)?;
                keep_lists(&mut part.rows.map(|i| i as u32), Lists { k, keys, indices })
            }
        }
    }

    /// Fills the lists from all the portions' entries, which `replay` hands over on a crew.
    pub fn merge(
        &self,
        lists: Lists,
        crew: Crew,
        replay: impl FnOnce(Crew, Keep) -> Result,
    ) -> Result {
        if let Method::Scan(_) = self.method() {
            return self.gather(lists, crew, |keep| replay(crew, keep));
        }
        // On one thread, each list's entries come one after another.
        let table = Mutex::new((lists, (0..self.k).cycle(), 0));
        replay(Crew { threads: Threads::ONE, ..crew }, &|batch| {
            let (lists, ranks, count) = &mut *table.lock().unwrap_or_else(PoisonError::into_inner);
            for (entry, rank) in batch.entries.iter().zip(ranks) {
                let at = (u64::from(entry.i) - self.rows.start) as usize * self.k + rank;
                (lists.keys[at], lists.indices[at]) = (entry.value, entry.j);
            }
            *count += batch.entries.len() as u64;
            Ok(())
        })?;
        let (.., count) = table.into_inner().unwrap_or_else(PoisonError::into_inner);
        let refusal = || AnalysisError::parameter("shares", "do not hold one list for each row");
        if count == self.len() { Ok(()) } else { Err(refusal()) }
    }

    /// Fills the lists from the entries that `find` hands over, of which each row's are its nearest.
    pub(super) fn gather(
        &self,
        lists: Lists,
        crew: Crew,
        find: impl FnOnce(Keep) -> Result,
    ) -> Result {
        let is_triangle = self.medium.recipe().kind() == Kind::Link;
        self.offer_to(lists, crew, |lists| {
            find(&|batch| {
                for entry in
                    batch.entries.into_iter().filter(|at| self.has_diagonal || at.i != at.j)
                {
                    lists.offer(entry);
                    if is_triangle {
                        lists.offer(Entry { i: entry.j, j: entry.i, ..entry });
                    }
                }
                crew.progress.check()
            })
        })
    }

    /// Fills the lists with what `offer` offers them. A row that is left short is searched alone.
    fn offer_to(
        &self,
        mut lists: Lists,
        crew: Crew,
        offer: impl FnOnce(&SharedLists) -> Result,
    ) -> Result {
        for row in 0..lists.rows() {
            lists.get(row).clear();
            crew.progress.check()?;
        }
        let lists = SharedLists::new(self.rows.start, lists);
        offer(&lists)?;
        crew.threads.try_for_each(lists.into_shards(), |(mut lists, top)| {
            (0..lists.rows()).try_for_each(|row| {
                let mut list = lists.get(row);
                if list.bound().is_infinite() {
                    return self.find_again(top + row as u64, &mut list, crew);
                }
                list.sort();
                crew.progress.check()
            })
        })
    }

    fn find_row(&self, row: u64, list: &mut Nearest, passed: impl Fn(u64) -> Result) -> Result {
        let i = self.points.map_or(row, |points| points[row as usize]);
        self.medium.find_nearest(i, list, |j| self.has_diagonal || u64::from(j) != i, passed)
    }

    /// For a row whose draws have been counted already.
    fn find_again(&self, row: u64, list: &mut Nearest, crew: Crew) -> Result {
        self.find_row(row, list, |_| crew.progress.check())
    }

    fn method(&self) -> Method<'a> {
        let (medium, recipe, rows) = (self.medium, self.medium.recipe(), self.rows.clone());
        match (recipe.kind(), medium.tiles_holding(self.k)) {
            _ if self.points.is_some() => Method::RowByRow,
            (_, Some(tiles)) => Method::Marks(tiles),
            (Kind::Map, _) => Method::Scan(Scan::of_rows(medium, &rows)),
            // Only the whole triangle holds all of its rows' entries.
            (Kind::Link, _) if rows == (0..recipe.n()) => {
                Method::Scan(Scan::of_rows(medium, &rows))
            }
            _ => (NeighborPlan::new(recipe, rows.clone(), self.k).map(Method::Tree))
                .or_else(|| AllPairs::new(medium, rows).map(Method::AllPairs))
                .unwrap_or(Method::RowByRow),
        }
    }

    /// A draw that all but one point in some thousands have k neighbours within, since the count of
    /// draws below it is nearly Poisson. Offering only those spares the lists most of their work.
    fn reach(&self) -> f64 {
        let k = self.k as f64;
        (k + 3.5 * k.sqrt() + 4.0) / (self.medium.n() - 1) as f64
    }
}
