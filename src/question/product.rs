//! The matrix times a few vectors, in one pass and with the same bits on any threads and kernel.
//!
//! The points are cut into strips, and so the matrix into blocks. A strip's size depends on n alone,
//! and each sum takes its blocks in a fixed order.

use std::ops::Range;

use super::{Cost, Question};
use crate::work::{AnalysisError, Progress, Result, Threads, filled, reserved};
use crate::{Kind, Medium};

/// The most points in a strip. A block's row, its part of a vector and its sums then stay in the
/// CPU's nearest caches.
const STRIP: usize = 1024;

/// A dot product is summed in this many lanes, whatever the kernel's width.
const LANES: usize = 16;

/// The product of a medium's matrix with each of some vectors.
///
/// A symmetric medium computes each distance once, for both of its entries.
///
/// ```
/// use randlink::{Medium, Product, Progress, Question, Threads};
///
/// let medium: Medium = "v1,map,n=3,seed=42".parse()?;
/// let product = Product::new(&medium, &[0.0, 1.0, 0.0])?.transposed();
/// assert_eq!(product.answer(Threads::all(), &Progress::default())?, medium.row(1)?);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Product<'a> {
    medium: &'a Medium,
    vectors: &'a [f64],
    is_transposed: bool,
}

/// A block's row, placed so that no vector of it straddles two cache lines.
#[repr(align(64))]
struct Line([f64; STRIP]);

/// Some consecutive points, and their part of each vector's product.
struct Strip<'a> {
    points: Range<usize>,
    sums: Vec<&'a mut [f64]>,
}

impl<'a> Product<'a> {
    /// `vectors` holds one vector of n entries after another, and so will the answer.
    pub fn new(medium: &'a Medium, vectors: &'a [f64]) -> Result<Self> {
        let (n, len) = (medium.n(), vectors.len() as u64);
        if len % n != 0 {
            let problem = format!("must have {n} entries each, but have {len} in all");
            return Err(AnalysisError::parameter("vectors", problem));
        }
        Ok(Self { medium, vectors, is_transposed: false })
    }

    /// The product with the transposed matrix, which differs only for a map.
    pub fn transposed(self) -> Self {
        Self { is_transposed: !self.is_transposed, ..self }
    }

    fn n(&self) -> usize {
        self.medium.n() as usize
    }

    fn is_symmetric(&self) -> bool {
        self.medium.recipe().kind() != Kind::Map
    }

    fn spans(&self) -> impl Iterator<Item = Range<usize>> + use<> {
        let (n, size) = (self.n(), (self.n() / 8).next_power_of_two().clamp(STRIP / 2, STRIP));
        (0..n).step_by(size).map(move |start| start..n.min(start + size))
    }

    fn strips<'s>(&self, sums: &'s mut [f64]) -> Result<Vec<Strip<'s>>> {
        let mut strips = reserved(self.spans().count() as u64)?;
        for points in self.spans() {
            strips.push(Strip { points, sums: reserved((sums.len() / self.n()) as u64)? });
        }
        let size = strips[0].points.len();
        for sum in sums.chunks_mut(self.n()) {
            strips.iter_mut().zip(sum.chunks_mut(size)).for_each(|(strip, it)| strip.sums.push(it));
        }
        Ok(strips)
    }

    /// Reads each of `rows` over its `cols`, and hands it to `add` with each vector and its number.
    #[inline(always)]
    fn read(
        &self,
        rows: Range<usize>,
        cols: impl Fn(usize) -> Range<usize>,
        progress: &Progress,
        mut add: impl FnMut(usize, &[f64], usize, &[f64]),
    ) -> Result {
        let (medium, mut line, mut draws) = (self.medium, Line([0.0; STRIP]), 0);
        for i in rows {
            let line = &mut line.0[..cols(i).len()];
            medium.fill_row(i as u64, cols(i).start as u64, line)?;
            for (number, vector) in self.vectors.chunks(self.n()).enumerate() {
                medium.kernel().vectorize(
                    #[inline(always)]
                    || add(i, line, number, vector),
                );
            }
            draws += line.len() as u64 * medium.recipe().draws_per_entry();
            progress.check()?;
        }
        progress.advance(draws)
    }

    /// The block of a symmetric matrix where two strips meet, or half of one strip's own.
    fn add_both_ways<'s>(
        &self,
        low: &mut Strip<'s>,
        mut high: Option<&mut Strip<'s>>,
        progress: &Progress,
    ) -> Result {
        let rows = low.points.clone();
        let all_cols = high.as_ref().map_or(&rows, |high| &high.points).clone();
        // The diagonal is 0, so it does no harm to add it twice.
        let cols = |i: usize| all_cols.start.max(i)..all_cols.end;
        self.read(
            rows.clone(),
            cols,
            progress,
            #[inline(always)]
            |i, line, number, vector| {
                let sums = &mut high.as_deref_mut().unwrap_or(&mut *low).sums[number];
                let sums = &mut sums[cols(i).start - all_cols.start..];
                let sum = dot_and_add_scaled(sums, line, &vector[cols(i)], vector[i]);
                low.sums[number][i - rows.start] += sum;
            },
        )
    }

    /// All that a strip of a map's product sums: its rows, or if transposed its columns.
    fn add_one_way(&self, strip: &mut Strip, progress: &Progress) -> Result {
        let Strip { points, sums } = strip;
        self.spans().try_for_each(|other| {
            let (rows, cols) =
                if self.is_transposed { (&other, &*points) } else { (&*points, &other) };
            self.read(
                rows.clone(),
                |_| cols.clone(),
                progress,
                #[inline(always)]
                |i, line, number, vector| match self.is_transposed {
                    true => add_scaled(sums[number], line, vector[i]),
                    false => sums[number][i - rows.start] += dot(line, &vector[cols.clone()]),
                },
            )
        })
    }
}

impl Question for Product<'_> {
    type Answer = Vec<f64>;

    fn cost(&self) -> Cost {
        let (n, results) = (u128::from(self.medium.n()), self.vectors.len() as u64);
        let entries = if self.is_symmetric() { n * (n + 1) / 2 } else { n * n };
        let work = self.medium.work_of_distances(if results == 0 { 0 } else { entries });
        // Some four multiplications and additions take as long as a draw.
        let effort = n * Cost::RESULT + u128::from(results) * n / 4;
        // Each strip has a slice of each vector's sums.
        let bytes = 8 * results
            + 16 * results / self.medium.n() * self.medium.n().div_ceil(STRIP as u64 / 2);
        Cost { is_parallel: true, ..Cost::of(work, results, effort, bytes) }
    }

    fn answer(&self, threads: Threads, progress: &Progress) -> Result<Vec<f64>> {
        let mut sums = filled(self.vectors.len() as u64, 0.0)?;
        if sums.is_empty() {
            return Ok(sums);
        }
        let mut strips = self.strips(&mut sums)?;
        if !self.is_symmetric() {
            threads.try_for_each(strips.iter_mut(), |strip| self.add_one_way(strip, progress))?;
            return Ok(sums);
        }
        // As in a tournament, each round pairs the strips whose numbers have one sum modulo their
        // count. No strip is in two of a round's blocks, and every pair meets once.
        for round in 0..strips.len() {
            let (head, tail) = strips.split_at_mut(round);
            let count = head.len().div_ceil(2) + tail.len().div_ceil(2);
            let blocks = from_both_ends(head).chain(from_both_ends(tail)).take(count);
            let add = |(low, high)| self.add_both_ways(low, high, progress);
            threads.try_for_each(blocks, add)?;
        }
        Ok(sums)
    }
}

/// The first with the last, and so on inward. One in the middle is left alone.
fn from_both_ends<T>(items: &mut [T]) -> impl Iterator<Item = (&mut T, Option<&mut T>)> {
    let mut items = items.iter_mut();
    std::iter::from_fn(move || Some((items.next()?, items.next_back())))
}

#[inline(always)]
fn dot(line: &[f64], vector: &[f64]) -> f64 {
    let mut lanes = [0.0; LANES];
    let ((line, line_rest), (vector, vector_rest)) =
        (line.as_chunks::<LANES>(), vector.as_chunks::<LANES>());
    for (distances, entries) in line.iter().zip(vector) {
        for lane in 0..LANES {
            lanes[lane] += distances[lane] * entries[lane];
        }
    }
    let rest = line_rest.iter().zip(vector_rest).map(|(distance, entry)| distance * entry);
    lanes.into_iter().chain(rest).sum()
}

#[inline(always)]
fn add_scaled(sums: &mut [f64], line: &[f64], factor: f64) {
    sums.iter_mut().zip(line).for_each(|(sum, distance)| *sum += distance * factor);
}

/// [`dot`] and [`add_scaled`] in one pass over the line.
#[inline(always)]
fn dot_and_add_scaled(sums: &mut [f64], line: &[f64], vector: &[f64], factor: f64) -> f64 {
    let mut lanes = [0.0; LANES];
    let (sums, sums_rest) = sums.as_chunks_mut::<LANES>();
    let ((line, line_rest), (vector, vector_rest)) =
        (line.as_chunks::<LANES>(), vector.as_chunks::<LANES>());
    for ((sums, &distances), &entries) in sums.iter_mut().zip(line).zip(vector) {
        lanes = std::array::from_fn(|lane| lanes[lane] + distances[lane] * entries[lane]);
        *sums = std::array::from_fn(|lane| sums[lane] + distances[lane] * factor);
    }
    add_scaled(sums_rest, line_rest, factor);
    lanes.into_iter().sum::<f64>() + dot(line_rest, vector_rest)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::matrix::strategies;

    fn multiply(medium: &Medium, vectors: &[f64], transposed: bool, threads: usize) -> Vec<f64> {
        let (product, progress) = (Product::new(medium, vectors).unwrap(), Progress::default());
        let product = if transposed { product.transposed() } else { product };
        let sums = product.answer(Threads::new(threads.try_into().unwrap()), &progress).unwrap();
        assert_eq!(u128::from(progress.draws()), product.cost().draws);
        sums
    }

    fn weights(len: u64) -> Vec<f64> {
        (0..len).map(|k| 1.0 + (k * k % 101) as f64 / 7.0).collect()
    }

    proptest! {
        #![proptest_config(strategies::seeded(24))]

        #[test]
        fn it_is_the_plain_sum_over_rows(
            recipe in strategies::recipe(2..=1100),
            count in 0..3u64,
            transposed: bool,
        ) {
            let (n, medium) = (recipe.n() as usize, Medium::new(recipe));
            let vectors = weights(count * medium.n());
            let mut plain = vec![0.0; vectors.len()];
            for i in 0..n {
                for (j, distance) in medium.row(i as u64).unwrap().into_iter().enumerate() {
                    let (to, from) = if transposed { (j, i) } else { (i, j) };
                    for first in (0..vectors.len()).step_by(n) {
                        plain[first + to] += distance * vectors[first + from];
                    }
                }
            }
            let sums = multiply(&medium, &vectors, transposed, 2);
            prop_assert_eq!(sums.len(), plain.len());
            for (sum, plain) in sums.iter().zip(plain) {
                prop_assert!((sum - plain).abs() <= 1e-12 * plain, "{} and {}", sum, plain);
            }
        }
    }

    #[test]
    fn threads_kernels_and_other_vectors_change_no_bit() {
        for (kind, transposed) in [("link", false), ("map", false), ("map", true)] {
            let medium: Medium = format!("v1,{kind},n=2100,seed=1").parse().unwrap();
            let vectors = weights(2 * 2100);
            let alone = multiply(&medium, &vectors[2100..], transposed, 1);
            for medium in strategies::on_each_kernel(medium.recipe()) {
                assert_eq!(multiply(&medium, &vectors, transposed, 3)[2100..], alone);
            }
        }
    }

    #[test]
    fn a_link_model_makes_each_draw_once() {
        let medium: Medium = "v1,link,n=1000,seed=1".parse().unwrap();
        let draws = Product::new(&medium, &weights(3000)).unwrap().cost().draws;
        assert_eq!(draws, 1000 * 999 / 2 + 1000, "the diagonal counts too");
    }

    #[test]
    fn a_vector_of_the_wrong_length_is_refused() {
        let medium: Medium = "v1,link,n=5,seed=1".parse().unwrap();
        let refusal = Product::new(&medium, &[0.0; 7]).unwrap_err().to_string();
        assert_eq!(refusal, "vectors must have 5 entries each, but have 7 in all");
    }
}
