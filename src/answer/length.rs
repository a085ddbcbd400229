//! Finding the length of an answer whose digits decide it.

use super::{Answer, Content, Job};
use crate::formats::Format;
use crate::{Cost, Progress};

/// CSV of up to this many numbers, or lines of a table, has a length: some 60 MB.
const MOST_ITEMS: u64 = 3_000_000;

/// Points in many dimensions are not measured either, once that would take about a second.
const MOST_EFFORT: u128 = 1_000_000_000;

/// The plain draws that take as long as writing a line of a table.
const LINE_EFFORT: u128 = 50;

impl Answer {
    /// Makes a CSV answer of moderate size into a job that finds its length, and says whether it
    /// did. Readers such as Polars ask for the length with HEAD, and then read in ranges.
    pub fn measured(self) -> (Self, bool) {
        let job = match self.content {
            _ if self.format != Format::Csv => return (self, false),
            Content::Computed(Job { cost, work, .. }) if cost.results <= MOST_ITEMS => {
                let work = move |threads, progress: &Progress, _| {
                    work(threads, progress, None)?.measured(progress)
                };
                let effort = cost.effort + u128::from(cost.results) * LINE_EFFORT;
                Job { cost: Cost { effort, ..cost }, length: None, work: Box::new(work) }
            }
            Content::Streamed(document)
                if matches!(document.extent(), (..=MOST_ITEMS, ..=MOST_EFFORT)) =>
            {
                let (_, effort) = document.extent();
                let cost =
                    Cost { draws: 0, effort, results: 0, bytes: 0, shares: 1, is_parallel: false };
                let work = move |_, progress: &Progress, _| document.measured(progress);
                Job { cost, length: None, work: Box::new(work) }
            }
            _ => return (self, false),
        };
        (Self { content: Content::Computed(job), ..self }, true)
    }
}
