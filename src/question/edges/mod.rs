//! A medium's short links, as a sparse graph.

mod collector;
#[cfg(test)]
mod tests;

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use collector::Collector;

use super::in_turn::in_turn;
use super::share::{self, Shares};
use super::{Cost, Divisible, NeighborSearch, Neighbors, Question, Span};
use crate::matrix::{Entry, Keep, Portion, ShortLinks, bisect};
use crate::work::{
    AnalysisError, Crew, ITEMS_A_CHECK, Progress, Result, Threads, check_count, check_positive,
};
use crate::{Kind, Medium};

/// Which edges an [`EdgeSearch`] finds. Exactly one of `below` and `k` is given.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct EdgeOptions {
    /// Those whose distance is strictly less than this.
    pub below: Option<f64>,
    /// Those from each point to its k neighbours; in a map, each row's k smallest entries.
    pub k: Option<u64>,
    /// Only those whose `i` is in this span. It goes with `below` only.
    pub rows: Option<Span>,
}

/// A search for a medium's short links.
///
/// An edge of a link or points model is a pair with i < j. An edge of a map is an ordered pair, the
/// diagonal included.
///
/// ```
/// use randlink::{EdgeOptions, EdgeSearch, Medium, Progress, Question, Threads};
///
/// let medium: Medium = "v1,link,n=5,seed=42".parse()?;
/// let search = EdgeSearch::new(&medium, EdgeOptions { below: Some(0.45), ..Default::default() })?;
/// let edges = search.answer(Threads::all(), &Progress::default())?;
/// assert_eq!((edges.i, edges.j), (vec![0, 1, 2], vec![2, 2, 4]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct EdgeSearch<'a> {
    medium: &'a Medium,
    rule: Rule<'a>,
    most: u64,
}

#[derive(Clone, Debug)]
enum Rule<'a> {
    Below(ShortLinks<'a>),
    Nearest(NeighborSearch<'a>),
}

/// What an [`EdgeSearch`] found, sorted by `i` and then `j`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Edges {
    /// Each edge's row.
    pub i: Vec<u32>,
    /// Its column.
    pub j: Vec<u32>,
    /// Its distance.
    pub distance: Vec<f64>,
}

impl<'a> EdgeSearch<'a> {
    /// Checks that `below` is finite, and above 0 unless distances are signed; or that k is from 1
    /// to n − 1 (to n in a map).
    pub fn new(medium: &'a Medium, options: EdgeOptions) -> Result<Self> {
        let refuse = |name, problem| Err(AnalysisError::parameter(name, problem));
        let (recipe, n) = (medium.recipe(), medium.n());
        let rule = match (options.below, options.k) {
            (None, None) => {
                let problem = "or k is required: below for the edges shorter than a distance, or k \
                               for those to each point's nearest";
                return refuse("below", problem);
            }
            (Some(_), Some(_)) => return refuse("k", "cannot go with below: give one of them"),
            (None, Some(_)) if options.rows.is_some() => {
                return refuse("rows", "goes only with below, not with k: leave it out");
            }
            (None, Some(k)) if recipe.kind() == Kind::Map => {
                Rule::Nearest(NeighborSearch::with_diagonal(medium, check_count("k", 1..=n, k)?))
            }
            (None, Some(k)) => Rule::Nearest(NeighborSearch::new(medium, 0..n, k)?),
            (Some(below), None) => {
                let rows = options.rows.unwrap_or_default().within(recipe, "rows")?;
                if !(recipe.distribution().is_signed() && below.is_finite()) {
                    check_positive("below", below)?;
                }
                Rule::Below(ShortLinks::new(medium, rows, below))
            }
        };
        Ok(Self { medium, rule, most: u64::MAX })
    }

    /// Makes it fail with [`AnalysisError::PastLimit`] if there are more edges than this: at once
    /// where their expected count shows it, and otherwise as soon as the count passes it.
    #[must_use]
    pub fn at_most(self, results: u64) -> Self {
        Self { most: results, ..self }
    }

    /// The rows that its edges lie in.
    pub fn rows(&self) -> Range<u64> {
        match &self.rule {
            Rule::Below(links) => links.rows.clone(),
            Rule::Nearest(table) => table.rows(),
        }
    }

    /// The refusal that [`Self::at_most`] gives before any work. Asking this is free.
    pub(crate) fn check_expected_count(&self) -> Result {
        if self.plausible_counts().0 <= self.most {
            return Ok(());
        }
        Err(self.past_limit(&format!("about {:.0} edges are expected, more", self.expected())))
    }

    /// How to ask for less, so as to stay within so many draws and edges.
    pub(crate) fn advice(&self, draws: u128, results: u64) -> String {
        // Fewer edges take no fewer draws, unless that brings them within a tiled medium's marks.
        let marks = self.medium.has_short_links_apart().then(|| match &self.rule {
            Rule::Below(links) => {
                ShortLinks::new(self.medium, links.rows.clone(), f64::MIN).work().draws
            }
            Rule::Nearest(_) => {
                NeighborSearch::new(self.medium, self.rows(), 1).map_or(0, |it| it.draws())
            }
        });
        let has_draws_enough = marks.unwrap_or(self.cost().draws) <= draws;
        let (can_lower, name, otherwise) = match &self.rule {
            Rule::Nearest(table) => {
                let otherwise = "use below in place of k, with a span of rows at a time";
                (has_draws_enough && table.k() > 1, "k", otherwise.to_owned())
            }
            Rule::Below(links) => {
                let start = links.rows.start;
                let end = start
                    + bisect::largest_where(32, |count| {
                        let part = links.of_rows(start..start + count);
                        part.rows.end < links.rows.end
                            && part.work().draws <= draws
                            && part.likely_most() <= results
                    });
                let otherwise = if start < end {
                    format!("ask for fewer rows at a time, as in rows={start}:{end}")
                } else {
                    "use the command line, since even one row is too much here".to_owned()
                };
                (has_draws_enough, "below", otherwise)
            }
        };
        if can_lower { format!("lower {name}, or {otherwise}") } else { otherwise }
    }

    fn expected(&self) -> f64 {
        let table = match &self.rule {
            Rule::Below(links) => return links.expected(),
            Rule::Nearest(table) => table,
        };
        let (n, k) = (self.medium.n() as f64, table.k() as f64);
        // Two points that have each other share an edge. Among many independent distances, the
        // chance that a neighbour does not have the point is C(2k, k)/4^k, which this is near.
        let one_way = (1.0 - k / (n - 1.0)) / (std::f64::consts::PI * (k + 0.25)).sqrt();
        match self.medium.recipe().kind() {
            Kind::Map => n * k,
            _ => n * k * (1.0 + one_way) / 2.0,
        }
    }

    /// The fewest and the most edges that a seed could be found to give.
    fn plausible_counts(&self) -> (u64, u64) {
        let recipe = self.medium.recipe();
        match &self.rule {
            Rule::Below(links) => links.plausible_counts(),
            Rule::Nearest(table) => {
                let entries = recipe.n() * table.k();
                (if recipe.kind() == Kind::Map { entries } else { entries.div_ceil(2) }, entries)
            }
        }
    }

    fn past_limit(&self, count: &str) -> AnalysisError {
        let (most, advice) = (self.most, self.advice(u128::MAX, self.most));
        AnalysisError::PastLimit(format!("{count} than the limit of {most}: {advice}"))
    }

    fn check_limit(&self, count: u64) -> Result {
        if count > self.most { Err(self.past_limit("there are more edges")) } else { Ok(()) }
    }

    /// Passes on what `find` hands over, until that is more than the limit.
    fn limited(&self, find: impl FnOnce(Keep) -> Result, keep: Keep) -> Result {
        let found = AtomicU64::new(0);
        find(&|batch| {
            let count = batch.entries.len() as u64;
            self.check_limit(found.fetch_add(count, Relaxed) + count).and_then(|()| keep(batch))
        })
    }

    /// The edges that `find` hands over, of which there will be about `room`.
    fn collect(&self, room: u64, crew: Crew, find: impl FnOnce(Keep) -> Result) -> Result<Edges> {
        let mut collector = Collector::with_room(room.min(self.most))?;
        in_turn(|keep| self.limited(find, keep), |entries| collector.append(entries))?;
        collector.into_sorted(&self.rows(), self.medium.n(), crew)
    }

    fn edges_of_table(
        &self,
        Neighbors { indices, distances }: Neighbors,
        crew: Crew,
    ) -> Result<Edges> {
        let (n, len) = (self.medium.n(), indices.len());
        let (k, is_map) = (len / n as usize, self.medium.recipe().kind() == Kind::Map);
        let mut collector = Collector::with_room(len as u64)?;
        for first in (0..len).step_by(ITEMS_A_CHECK) {
            let entries = (first..len.min(first + ITEMS_A_CHECK)).map(|at| {
                let (i, j, value) = ((at / k) as u32, indices[at], distances[at]);
                if is_map || i < j { Entry { i, j, value } } else { Entry { i: j, j: i, value } }
            });
            collector.append(&entries.collect::<Vec<_>>())?;
            crew.progress.check()?;
        }
        drop((indices, distances));
        let edges = collector.into_sorted(&(0..n), n, crew)?;
        self.check_limit(edges.i.len() as u64).map(|()| edges)
    }
}

impl Question for EdgeSearch<'_> {
    type Answer = Edges;

    /// Its `results` are the expected count.
    fn cost(&self) -> Cost {
        let (results, most) = (self.expected().round() as u64, self.plausible_counts().1);
        let (work, held) = match &self.rule {
            Rule::Below(links) => (links.work(), most.min(self.most)),
            // The table itself is gone before the edges are sorted.
            Rule::Nearest(table) => (table.work(), most),
        };
        let bytes = held.saturating_mul(Collector::BYTES_EACH);
        Cost::of(work, results, u128::from(results) * Cost::RESULT, bytes)
    }

    fn answer(&self, threads: Threads, progress: &Progress) -> Result<Edges> {
        self.check_expected_count()?;
        let crew = self.cost().crew(threads, progress);
        match &self.rule {
            Rule::Below(links) => self
                .collect(links.likely_most(), crew, |keep| links.find(Portion::WHOLE, crew, keep)),
            Rule::Nearest(table) => self.edges_of_table(table.answer(threads, progress)?, crew),
        }
    }
}

impl Divisible for EdgeSearch<'_> {
    fn share(
        &self,
        index: u32,
        count: u32,
        threads: Threads,
        progress: &Progress,
    ) -> Result<Vec<u8>> {
        self.check_expected_count()?;
        let links = match &self.rule {
            Rule::Below(links) => links,
            Rule::Nearest(table) => return table.share(index, count, threads, progress),
        };
        let (portion, crew) = (Portion::new(index, count)?, self.cost().crew(threads, progress));
        let find = |keep: Keep| links.find(portion, crew, keep);
        share::encode(&links.description(), portion, |keep| self.limited(find, keep))
    }

    fn merge(&self, shares: &[Vec<u8>], threads: Threads, progress: &Progress) -> Result<Edges> {
        let crew = self.cost().crew(threads, progress);
        match &self.rule {
            Rule::Below(links) => {
                let shares = Shares::open(&links.description(), shares, progress)?;
                self.collect(shares.entries(), crew, |keep| {
                    shares.replay(&links.rows, self.medium.n(), crew, keep)
                })
            }
            Rule::Nearest(table) => {
                self.edges_of_table(table.merge(shares, threads, progress)?, crew)
            }
        }
    }
}
