//! The k smallest entries in each of some rows.

use std::ops::Range;

use super::scan::Scan;
use crate::matrix::lists::SharedLists;
use crate::matrix::points::kd_tree::NeighborPlan;
use crate::matrix::{Batch, Entry, Keep, Lists, Nearest, Portion, Work};
use crate::work::{Crew, Result, reserved};
use crate::{Kind, Medium};

/// A thread takes rows of about this many draws at a time, which repays starting it.
const DRAWS_A_TASK: u128 = 1 << 20;

/// They rank by key, and ties go to the lower column.
#[derive(Clone, Debug)]
pub(crate) struct NearestLinks<'a> {
    pub medium: &'a Medium,
    pub rows: Range<u64>,
    pub k: usize,
    /// Whether a map's diagonal counts.
    pub has_diagonal: bool,
}

enum Method<'a> {
    /// The small entries of a scan, each offered to the lists that it belongs in.
    Scan(Scan<'a>),
    Tree(NeighborPlan),
    RowByRow,
}

impl<'a> NearestLinks<'a> {
    pub fn len(&self) -> u64 {
        (self.rows.end - self.rows.start) * self.k as u64
    }

    pub fn work(&self) -> Work {
        match self.method() {
            Method::Scan(scan) => {
                let scan = scan.work(self.reach());
                Work { bytes: scan.bytes + SharedLists::BYTES, ..scan }
            }
            Method::Tree(tree) => tree.work(),
            Method::RowByRow => self.medium.work_of_nearest(self.rows.end - self.rows.start),
        }
    }

    /// What portions must agree on.
    pub fn description(&self) -> String {
        let Self { medium, rows, k, has_diagonal } = self;
        format!("{} neighbors {rows:?} {k} {has_diagonal}", medium.recipe())
    }

    /// Fills each row's list, nearest first.
    pub fn fill(&self, lists: Lists, crew: Crew) -> Result {
        match self.method() {
            Method::Scan(scan) => {
                self.gather(lists, crew, |keep| scan.run(self.reach(), crew, keep))
            }
            Method::Tree(tree) => tree.fill(self.medium, lists, crew),
            Method::RowByRow => {
                let rows = DRAWS_A_TASK.div_ceil(self.medium.work_of_nearest(1).draws) as usize;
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

    /// Hands over a portion of the entries that [`Self::gather`] needs.
    pub fn find(&self, portion: Portion, crew: Crew, keep: Keep) -> Result {
        if let Method::Scan(scan) = self.method() {
            return scan.narrowed(portion).run(self.reach(), crew, keep);
        }
        let part = Self { rows: portion.of(&self.rows), ..*self };
        let (mut keys, mut indices) =
            (crew.progress.filled(part.len(), 0.0)?, crew.progress.filled(part.len(), 0)?);
        part.fill(Lists { k: self.k, keys: &mut keys, indices: &mut indices }, crew)?;
        let rows = part.rows.clone().flat_map(|i| std::iter::repeat_n(i as u32, self.k));
        let mut entries = reserved(part.len())?;
        entries.extend(rows.zip(indices).zip(keys).map(|((i, j), value)| Entry { i, j, value }));
        keep(Batch { turn: None, entries })
    }

    /// Fills clear lists from the entries that `find` hands over, of which each row's must be its
    /// nearest. A row that is left short is searched alone.
    pub fn gather(&self, lists: Lists, crew: Crew, find: impl FnOnce(Keep) -> Result) -> Result {
        let is_triangle =
            self.medium.recipe().kind() == Kind::Link && matches!(self.method(), Method::Scan(_));
        let lists = SharedLists::new(self.rows.start, lists);
        find(&|batch| {
            for entry in batch.entries.into_iter().filter(|at| self.has_diagonal || at.i != at.j) {
                lists.offer(entry);
                if is_triangle {
                    lists.offer(Entry { i: entry.j, j: entry.i, ..entry });
                }
            }
            crew.progress.check()
        })?;
        crew.threads.try_for_each(lists.into_shards(), |(mut lists, top)| {
            (0..lists.rows()).try_for_each(|row| {
                let mut list = lists.get(row);
                if list.bound().is_infinite() {
                    // These draws were counted when the scan first passed over them.
                    return self.find_row(top + row as u64, &mut list, |_| crew.progress.check());
                }
                list.sort();
                crew.progress.check()
            })
        })
    }

    fn find_row(&self, i: u64, list: &mut Nearest, passed: impl Fn(u64) -> Result) -> Result {
        self.medium.find_nearest(i, list, |j| self.has_diagonal || u64::from(j) != i, passed)
    }

    fn method(&self) -> Method<'a> {
        let (recipe, scan) = (self.medium.recipe(), Scan::of_rows(self.medium, &self.rows));
        match recipe.kind() {
            Kind::Map => Method::Scan(scan),
            // Only the whole triangle holds all of its rows' entries.
            Kind::Link if self.rows == (0..recipe.n()) => Method::Scan(scan),
            _ => NeighborPlan::new(recipe, self.rows.clone(), self.k)
                .map_or(Method::RowByRow, Method::Tree),
        }
    }

    /// A draw that all but one point in some thousands have k neighbours within, since the count of
    /// draws below it is nearly Poisson. Offering only those spares the lists most of their work.
    fn reach(&self) -> f64 {
        let k = self.k as f64;
        (k + 3.5 * k.sqrt() + 4.0) / (self.medium.n() - 1) as f64
    }
}
