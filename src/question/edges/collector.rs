//! Edges as they are found, put in order if they did not come so.

use std::ops::Range;

use super::Edges;
use crate::matrix::Entry;
use crate::work::{AnalysisError, Crew, ITEMS_A_CHECK, Result, filled, reserved};

/// Edges are dealt into buckets of about this many, which sort in the cache and between two looks
/// at the progress.
const BUCKET: u64 = 256;

pub(super) struct Collector {
    edges: Edges,
    /// Whether each has been after the one before.
    is_in_order: bool,
}

impl Collector {
    /// The memory for each edge at the peak, which is while they are sorted.
    pub const BYTES_EACH: u64 = 2 * size_of::<Entry>() as u64 + 3;

    pub fn with_room(count: u64) -> Result<Self> {
        let edges = Edges { i: reserved(count)?, j: reserved(count)?, distance: reserved(count)? };
        Ok(Self { edges, is_in_order: true })
    }

    pub fn append(&mut self, entries: &[Entry]) -> Result {
        let Some((first, rest)) = entries.split_first() else { return Ok(()) };
        let last = self.edges.i.last().zip(self.edges.j.last());
        let rises = |so_far, (a, b): (&Entry, &Entry)| so_far & (a.place() < b.place());
        self.is_in_order = self.is_in_order
            && entries.iter().zip(rest).fold(last < Some((&first.i, &first.j)), rises);
        extend(&mut self.edges.i, entries, |entry| entry.i)?;
        extend(&mut self.edges.j, entries, |entry| entry.j)?;
        extend(&mut self.edges.distance, entries, |entry| entry.value)
    }

    /// By row, then column, and each once. They lie in `rows` of a matrix of size `n`.
    pub fn into_sorted(mut self, rows: &Range<u64>, n: u64, crew: Crew) -> Result<Edges> {
        if !self.is_in_order {
            let mut entries = self.sorted_entries(rows, n, crew)?;
            entries.dedup_by_key(|entry| entry.place());
            self.edges.i.clear();
            self.edges.j.clear();
            self.edges.distance.clear();
            entries
                .chunks(ITEMS_A_CHECK)
                .try_for_each(|it| self.append(it).and(crew.progress.check()))?;
        }
        Ok(self.edges)
    }

    fn sorted_entries(&self, rows: &Range<u64>, n: u64, crew: Crew) -> Result<Vec<Entry>> {
        let (Edges { i, j, distance }, count) = (&self.edges, self.edges.i.len());
        let positions = (rows.end - rows.start) * n;
        let bucket_bits = (positions / (count as u64 / BUCKET + 1)).max(1).ilog2();
        let bucket_of = |at: usize| {
            (((u64::from(i[at]) - rows.start) * n + u64::from(j[at])) >> bucket_bits) as usize
        };
        let spans = (0..count).step_by(ITEMS_A_CHECK).map(|at| at..count.min(at + ITEMS_A_CHECK));

        // Each bucket's size, then its start, and once it is filled its end.
        let mut ends = filled((positions >> bucket_bits) + 1, 0usize)?;
        for span in spans.clone() {
            span.for_each(|at| ends[bucket_of(at)] += 1);
            crew.progress.check()?;
        }
        ends.iter_mut().fold(0, |start, size| start + std::mem::replace(size, start));

        let mut sorted = crew.progress.filled(count as u64, Entry::default())?;
        for span in spans {
            for at in span {
                let next = &mut ends[bucket_of(at)];
                sorted[*next] = Entry { i: i[at], j: j[at], value: distance[at] };
                *next += 1;
            }
            crew.progress.check()?;
        }

        let (mut rest, mut start) = (&mut sorted[..], 0);
        let buckets = ends
            .into_iter()
            .map_while(|end| rest.split_off_mut(..end - std::mem::replace(&mut start, end)));
        crew.threads.try_for_each(buckets, |bucket| {
            bucket.sort_unstable_by_key(Entry::place);
            crew.progress.check()
        })?;
        Ok(sorted)
    }
}

/// A column grows by a little at a time, so as to stay within [`Collector::BYTES_EACH`].
fn extend<T>(column: &mut Vec<T>, entries: &[Entry], part: impl Fn(&Entry) -> T) -> Result {
    if column.capacity() - column.len() < entries.len() {
        let more = entries.len() + column.len() / 8;
        let bytes = ((column.len() + more) * size_of::<T>()) as u128;
        column.try_reserve_exact(more).map_err(|_| AnalysisError::OutOfMemory { bytes })?;
    }
    column.extend(entries.iter().map(part));
    Ok(())
}
