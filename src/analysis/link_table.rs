//! The neighbours of every point of a link model, from one visit to each draw.
//!
//! The points are cut into bands, and the upper triangle into tiles, one for each pair of bands. A
//! draw is offered to both of its points, so a tile needs both its bands to itself. Round r takes
//! the tiles whose band numbers add up to r modulo their count: no two of them share a band.

use std::ops::Range;

use rayon::prelude::*;

use super::nearest::Nearest;
use super::{AnalysisError, Progress};
use crate::matrix::{link::seed_vector, seeds::Seeds};
use crate::{Kernel, Medium};

/// Points in a band: its seeds, bounds and draws together fit the first-level cache.
const BAND: usize = 512;

struct Band<'a> {
    points: Range<u64>,
    k: usize,
    keys: &'a mut [f64],
    indices: &'a mut [u32],
    /// Each point's [`Nearest::bound`], side by side so that vectors can read them.
    bounds: Vec<f64>,
    seeds: Seeds,
}

impl Band<'_> {
    fn list(&mut self, at: usize) -> Nearest<'_> {
        let list = at * self.k..(at + 1) * self.k;
        Nearest { keys: &mut self.keys[list.clone()], indices: &mut self.indices[list] }
    }

    fn offer(&mut self, at: usize, key: f64, point: u64) {
        if key <= self.bounds[at] {
            let mut list = self.list(at);
            list.offer(key, point as u32);
            self.bounds[at] = list.bound();
        }
    }
}

/// Fills each point's k keys and indices, nearest first.
pub(super) fn fill(
    medium: &Medium,
    k: usize,
    keys: &mut [f64],
    indices: &mut [u32],
    progress: &Progress,
) -> Result<(), AnalysisError> {
    let n = medium.n();
    let lists = keys.chunks_mut(BAND * k).zip(indices.chunks_mut(BAND * k));
    let mut bands: Vec<Band> = (0..n)
        .step_by(BAND)
        .zip(lists)
        .map(|(start, (keys, indices))| {
            let points = start..n.min(start + BAND as u64);
            // The last point has no seed: its row has nothing right of the diagonal.
            let seeds = seed_vector(&medium.stream, n, start.min(n - 2)..points.end.min(n - 1));
            Band { points, k, bounds: vec![f64::INFINITY; keys.len() / k], keys, indices, seeds }
        })
        .collect();

    for round in 0..bands.len() {
        let (low, high) = bands.split_at_mut(round + 1);
        let tiles: Vec<_> = mirrored_pairs(low).chain(mirrored_pairs(high)).collect();
        let scan = |(rows, cols)| scan_tile(medium, rows, cols, progress);
        tiles.into_par_iter().with_max_len(1).try_for_each(scan)?;
    }
    bands.par_iter_mut().try_for_each(|band| {
        (0..band.bounds.len()).for_each(|at| band.list(at).sort());
        progress.advance(0)
    })
}

/// The first with the last, and so on inwards; one in the middle stands alone.
fn mirrored_pairs<T>(items: &mut [T]) -> impl Iterator<Item = (&mut T, Option<&mut T>)> {
    let mut items = items.iter_mut();
    std::iter::from_fn(move || Some((items.next()?, items.next_back())))
}

/// Offers the draws between `rows` and `cols`, or without `cols` those within `rows`.
fn scan_tile<'a>(
    medium: &Medium,
    rows: &mut Band<'a>,
    mut cols: Option<&mut Band<'a>>,
    progress: &Progress,
) -> Result<(), AnalysisError> {
    let stream = &medium.stream;
    let columns = cols.as_ref().map_or(&rows.points, |cols| &cols.points).clone();
    let mut map = stream.jump(columns.start);
    let (mut buffer, mut scanned) = ([0.0; BAND], 0);
    for (column, j) in columns.enumerate() {
        let draws = &mut buffer[..(j.min(rows.points.end) - rows.points.start) as usize];
        stream.replay(map, rows.seeds.slice(0..draws.len()), draws);
        map = stream.compose(stream.step(), map);
        scanned += draws.len() as u64;

        let mut at = 0;
        loop {
            let bound = cols.as_deref().unwrap_or(rows).bounds[column];
            match first_wanted(stream.kernel, &draws[at..], &rows.bounds[at..], bound) {
                Some(skipped) => at += skipped,
                None => break,
            }
            rows.offer(at, draws[at], j);
            let i = rows.points.start + at as u64;
            cols.as_deref_mut().unwrap_or(rows).offer(column, draws[at], i);
            at += 1;
        }
    }
    progress.advance(scanned)
}

/// The first draw that is within its own row's bound, or within its column's.
fn first_wanted(kernel: Kernel, draws: &[f64], bounds: &[f64], bound: f64) -> Option<usize> {
    const GROUP: usize = 32;
    kernel.vectorize(
        #[inline(always)]
        move || {
            let wanted =
                |(&draw, &own): (&f64, &f64)| draw <= if own > bound { own } else { bound };
            let mut clear = 0;
            let groups = draws.as_chunks::<GROUP>().0.iter().zip(bounds.as_chunks::<GROUP>().0);
            for (draws, bounds) in groups {
                if draws.iter().zip(bounds).fold(false, |any, pair| any | wanted(pair)) {
                    break;
                }
                clear += GROUP;
            }
            draws[clear..].iter().zip(&bounds[clear..]).position(wanted).map(|at| clear + at)
        },
    )
}
