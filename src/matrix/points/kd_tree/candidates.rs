//! The points within reach of one point, and their sorting into its list of neighbours.

use super::space::Metric;
use crate::work::{Result, filled};

/// The most candidates that are sorted by counting.
const FEW: usize = 64;

pub(super) struct Candidates {
    squares: Vec<f64>,
    indices: Vec<u32>,
    /// A distance's bits above an index, which order as neighbours do.
    ranks: Vec<u128>,
}

impl Candidates {
    pub fn with_room(room: u64) -> Result<Self> {
        let room = room.max(FEW as u64);
        Ok(Self { squares: filled(room, 0.0)?, indices: filled(room, 0)?, ranks: filled(room, 0)? })
    }

    /// Where to put their squares and their indices.
    #[inline(always)]
    pub fn lists(&mut self) -> (&mut [f64], &mut [u32]) {
        (&mut self.squares, &mut self.indices)
    }

    /// Fills the lists with the nearest of the first `count`, among which is the point `own`.
    #[inline(always)]
    pub fn list_nearest(
        &mut self,
        count: usize,
        own: u32,
        metric: Metric,
        keys: &mut [f64],
        indices: &mut [u32],
    ) {
        let is_listed = match count {
            0..=24 => self.list_by_counting::<24>(count, metric, keys, indices),
            25..=FEW => self.list_by_counting::<FEW>(count, metric, keys, indices),
            _ => false,
        };
        if !is_listed {
            self.list_by_comparing(count, own, metric, keys, indices);
        }
    }

    /// Puts each of up to N candidates after those whose squares' leading bits are less, so that
    /// nothing branches on the data. False if that leaves a tie or a pair out of order.
    #[inline(always)]
    fn list_by_counting<const N: usize>(
        &self,
        count: usize,
        metric: Metric,
        keys: &mut [f64],
        indices: &mut [u32],
    ) -> bool {
        let (mut rough, mut distances) = ([0; N], [0.0; N]);
        for (at, &square) in self.squares[..N].iter().enumerate() {
            rough[at] = ((square as f32).to_bits() & !(FEW as u32 - 1) | at as u32) as i32;
            distances[at] = metric.distance(square);
        }
        let mut places = [0u32; N];
        for other in &rough[..count] {
            for (place, own) in places.iter_mut().zip(&rough) {
                *place += u32::from(other < own);
            }
        }
        let mut sorted = [(0.0, 0); N];
        for ((&place, &distance), &index) in
            places.iter().zip(&distances).zip(&self.indices[..count])
        {
            sorted[place as usize] = (distance, index);
        }
        // Without ties, the first is the point itself.
        for ((key, index), &neighbor) in keys.iter_mut().zip(indices).zip(&sorted[1..]) {
            (*key, *index) = neighbor;
        }
        sorted[..count].windows(2).fold(true, |rises, pair| rises & (pair[0].0 < pair[1].0))
    }

    fn list_by_comparing(
        &mut self,
        count: usize,
        own: u32,
        metric: Metric,
        keys: &mut [f64],
        indices: &mut [u32],
    ) {
        let ranks = &mut self.ranks[..count];
        for ((rank, &square), &index) in ranks.iter_mut().zip(&self.squares).zip(&self.indices) {
            let distance = if index == own { f64::INFINITY } else { metric.distance(square) };
            *rank = u128::from(distance.to_bits()) << 64 | u128::from(index);
        }
        ranks.select_nth_unstable(keys.len()).0.sort_unstable();
        for ((key, index), &rank) in keys.iter_mut().zip(indices).zip(&*ranks) {
            (*key, *index) = (f64::from_bits((rank >> 64) as u64), rank as u32);
        }
    }
}
