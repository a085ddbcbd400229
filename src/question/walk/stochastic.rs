//! The tourist at a temperature. Its paths are frozen like a recipe's values.

use std::f64::consts::LOG2_E;

use super::tourist::{TouristWalk, Trail};
use crate::matrix::Work;
use crate::matrix::elementary::{exp2, nearest_integer};
use crate::work::{Progress, Result, check_positive, reserved};

/// Weights are made this many at a time: few enough to be read back from the first-level cache.
const BLOCK: u64 = 2048;

/// A walk that picks among a [`TouristWalk`]'s allowed points with weights exp(−distance / T).
///
/// ```
/// use randlink::{Medium, Progress, StochasticWalk, TouristWalk};
///
/// let medium: Medium = "v1,link,n=20,seed=42".parse()?;
/// let walk = StochasticWalk::new(TouristWalk::new(&medium, 3, 1, 6)?, 0.2, 0)?;
/// assert_eq!(walk.run(&Progress::default())?, [3, 8, 3, 8, 3, 17, 2]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct StochasticWalk<'a> {
    walk: TouristWalk<'a>,
    temperature: f64,
    pub(crate) walk_seed: u32,
}

impl<'a> StochasticWalk<'a> {
    /// The walk at a temperature above 0. Each `walk_seed` gives an independent path.
    pub fn new(walk: TouristWalk<'a>, temperature: f64, walk_seed: u32) -> Result<Self> {
        Ok(Self { walk, temperature: check_positive("temperature", temperature)?, walk_seed })
    }

    /// Takes every step, and returns the `steps` + 1 points visited.
    pub fn run(&self, progress: &Progress) -> Result<Vec<u32>> {
        let medium = self.walk.medium;
        let mut draw = medium.other_draws([self.walk.start, self.walk_seed]);
        let mut trail = self.walk.trail(reserved(self.walk.steps.saturating_add(1))?)?;
        let mut buffer = vec![0.0; BLOCK.min(medium.n()) as usize];
        for _ in 0..self.walk.steps {
            let next = self.choose(&trail, draw(), &mut buffer, progress)?;
            trail.visit(next)?;
        }
        Ok(trail.path)
    }

    /// A step finds the nearest and measures it, weighs the row, and weighs one block again.
    pub(super) fn work(&self) -> Work {
        let (n, finding) = (self.walk.medium.n(), self.walk.work());
        let weights = u128::from(self.walk.steps) * u128::from(n + n.min(BLOCK) + 1);
        let weighing = self.walk.medium.work_of_distances(weights).effort + 4 * weights;
        Work { effort: finding.effort + weighing, ..finding }
    }

    /// The first point whose running sum of weights exceeds `u` times their total.
    ///
    /// The row is not kept: only the running sum at each block's start, from which the one block
    /// that matters is made again.
    fn choose(
        &self,
        trail: &Trail,
        u: f64,
        buffer: &mut [f64],
        progress: &Progress,
    ) -> Result<u32> {
        let medium = self.walk.medium;
        // Weights are taken relative to the nearest point's, so that no temperature underflows.
        let least =
            medium.distance(trail.here(), trail.nearest_allowed(medium, progress)?.into())?;

        let mut total = 0.0;
        let mut sums_before = Vec::new();
        for first in (0..medium.n()).step_by(BLOCK as usize) {
            sums_before.push(total);
            let weights = self.weights(trail, least, first, buffer)?;
            total = weights.iter().fold(total, |sum, weight| sum + weight);
            progress.check()?;
        }

        let target = u * total;
        let chosen = sums_before.partition_point(|&sum| sum <= target) - 1;
        let first = chosen as u64 * BLOCK;
        let weights = self.weights(trail, least, first, buffer)?;
        let mut sum = sums_before[chosen];
        let passed = weights.iter().take_while(|&weight| {
            sum += weight;
            sum <= target
        });
        // As u < 1 and the total is at least 1, the target is below the total.
        Ok(first as u32 + passed.count() as u32)
    }

    fn weights<'b>(
        &self,
        trail: &Trail,
        least: f64,
        first: u64,
        buffer: &'b mut [f64],
    ) -> Result<&'b [f64]> {
        let (medium, temperature) = (self.walk.medium, self.temperature);
        let block = first..medium.n().min(first + BLOCK);
        let weights = &mut buffer[..(block.end - block.start) as usize];
        medium.fill_row(trail.here(), block.start, weights)?;
        medium.kernel().map_in_place(
            weights,
            #[inline(always)]
            move |distance| {
                // Rounding can put a later draw's distance an ulp below the least draw's.
                let excess = if distance > least { distance - least } else { 0.0 };
                let exponent = excess / temperature * -LOG2_E;
                let n = nearest_integer(exponent);
                let weight = exp2(n, exponent - n);
                if exponent < -1000.0 { 0.0 } else { weight }
            },
        );
        for &barred in trail.barred.range(block.start as u32..block.end as u32) {
            weights[(u64::from(barred) - block.start) as usize] = 0.0;
        }
        Ok(weights)
    }
}
