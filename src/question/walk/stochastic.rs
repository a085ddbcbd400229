//! The tourist at a temperature. Its paths are frozen like a recipe's values.

use std::f64::consts::{LN_2, LOG2_E};

use super::tourist::{TouristWalk, Trail};
use crate::matrix::elementary::{exp2, nearest_integer};
use crate::matrix::{KEYS_AT_ONCE, Nearest, ShortLinks, Work};
use crate::work::{Progress, Result, check_positive, reserved};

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
        let mut buffer = vec![0.0; KEYS_AT_ONCE.min(medium.n()) as usize];
        let draws_a_step = (self.work().draws / u128::from(self.walk.steps.max(1))) as u64;
        for _ in 0..self.walk.steps {
            let (least, u) = (self.least_allowed(&trail, progress)?, draw());
            let next = match self.choose_among_near(&trail, least, u) {
                Some(next) => next,
                None => self.choose(&trail, least, u, &mut buffer, progress)?,
            };
            trail.visit(next)?;
            progress.advance(draws_a_step)?;
        }
        Ok(trail.path)
    }

    /// A step finds the nearest. Then it weighs the near points, if that is enough and they can be
    /// found alone; or else the whole row, and one block of it again.
    pub(super) fn work(&self) -> Work {
        let (medium, steps, finding) = (self.walk.medium, self.walk.steps, self.walk.work());
        // The nearest allowed point is seldom further than this.
        let mut least = [(10.0 / (medium.n() - self.walk.most_barred()) as f64).min(0.5)];
        medium.keys_to_distances(&mut least);
        let (steps, n) = (u128::from(steps), u128::from(medium.n()));
        if let Some(near) = self.near(0, least[0]).and_then(|near| near.work_of_whole_row()) {
            return Work { effort: finding.effort + steps * near.effort, ..finding };
        }
        let weights = steps * (n + n.min(KEYS_AT_ONCE.into()) + 1);
        let effort = finding.effort + medium.work_of_distances(weights).effort + 4 * weights;
        Work { effort, ..medium.work_of_keys(steps * n) }
    }

    /// Weights are taken relative to the least allowed distance's, so that no temperature underflows.
    fn least_allowed(&self, trail: &Trail, progress: &Progress) -> Result<f64> {
        let (medium, here) = (self.walk.medium, trail.here());
        let nearest = trail.nearest_allowed(medium, |_| progress.check())?;
        let least = medium.distance(here, nearest.into())?;
        if u64::from(nearest) != here || !medium.recipe().distribution().is_signed() {
            return Ok(least);
        }
        // A point ranks itself first, though its negative distances are less.
        let mut other = Nearest { keys: &mut [0.0], indices: &mut [0] };
        medium.find_nearest(here, &mut other, |j| j != nearest, |_| progress.check())?;
        Ok(least.min(medium.distance(here, other.indices[0].into())?))
    }

    /// The links of point `i` beyond which all weights together are less than 2^−30.
    fn near(&self, i: u64, least: f64) -> Option<ShortLinks<'a>> {
        let medium = self.walk.medium;
        let gap = self.temperature * LN_2 * f64::from(medium.n().ilog2() + 31);
        medium
            .has_short_links_apart()
            .then(|| ShortLinks::new(medium, i..i + 1, (least + gap).next_up()))
    }

    /// What [`Self::choose`] would give, if the near points alone settle that. The others, and
    /// rounding, move each running sum and the target by far less than the margin.
    fn choose_among_near(&self, trail: &Trail, least: f64, u: f64) -> Option<u32> {
        let mut near = self.near(trail.here(), least)?.whole_row()?;
        near.retain(|link| trail.is_allowed(link.j));
        near.iter_mut().for_each(|link| link.value = weight(link.value, least, self.temperature));
        let total: f64 = near.iter().map(|link| link.value).sum();
        let (mut left, margin) = (u * total, total / f64::from(1 << 26));
        let chosen = near.iter().find(|link| {
            left -= link.value;
            left < 0.0
        })?;
        (left < -margin && left + chosen.value > margin).then_some(chosen.j)
    }

    /// The first point whose running sum of weights exceeds `u` times their total.
    ///
    /// The row is not kept: only the running sum at each block's start, from which the one block
    /// that matters is made again.
    fn choose(
        &self,
        trail: &Trail,
        least: f64,
        u: f64,
        buffer: &mut [f64],
        progress: &Progress,
    ) -> Result<u32> {
        let medium = self.walk.medium;
        let mut total = 0.0;
        let mut sums_before = reserved(medium.n().div_ceil(KEYS_AT_ONCE))?;
        for first in (0..medium.n()).step_by(KEYS_AT_ONCE as usize) {
            sums_before.push(total);
            let weights = self.weights(trail, least, first, buffer)?;
            total = weights.iter().fold(total, |sum, weight| sum + weight);
            progress.check()?;
        }

        let target = u * total;
        let chosen = sums_before.partition_point(|&sum| sum <= target) - 1;
        let first = chosen as u64 * KEYS_AT_ONCE;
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
        let block = first..medium.n().min(first + KEYS_AT_ONCE);
        let weights = &mut buffer[..(block.end - block.start) as usize];
        medium.fill_row(trail.here(), block.start, weights)?;
        medium.kernel().map_in_place(
            weights,
            #[inline(always)]
            move |distance| weight(distance, least, temperature),
        );
        let [from, to] = [block.start, block.end]
            .map(|end| trail.barred.partition_point(|&it| u64::from(it) < end));
        for &barred in &trail.barred[from..to] {
            weights[(u64::from(barred) - block.start) as usize] = 0.0;
        }
        Ok(weights)
    }
}

#[inline(always)]
fn weight(distance: f64, least: f64, temperature: f64) -> f64 {
    // Rounding can put a later draw's distance an ulp below the least draw's.
    let excess = if distance > least { distance - least } else { 0.0 };
    let exponent = excess / temperature * -LOG2_E;
    let n = nearest_integer(exponent);
    let weight = exp2(n, exponent - n);
    if exponent < -1000.0 { 0.0 } else { weight }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Medium;

    #[test]
    fn the_near_points_of_a_tiled_medium_give_the_choice_of_the_whole_row() {
        for (fields, memory, temperature) in [
            ("link", 2, 2e-4),
            ("link", 0, 1e-4),
            ("map,distribution=exponential", 1, 5e-324),
            ("link,distribution=normal", 0, 0.01),
        ] {
            let medium: Medium = format!("v1,{fields},n=9000,seed=1,layout=tiled").parse().unwrap();
            let (mut draw, progress) = (medium.other_draws([0, 0]), Progress::default());
            let mut settled = 0;
            for start in 0..300 {
                let tourist = TouristWalk::new(&medium, start, memory, 1).unwrap();
                let trail = tourist.trail(Vec::new()).unwrap();
                let walk = StochasticWalk::new(tourist, temperature, 0).unwrap();
                let (least, u) = (walk.least_allowed(&trail, &progress).unwrap(), draw());
                let whole = walk
                    .choose(&trail, least, u, &mut [0.0; KEYS_AT_ONCE as usize], &progress)
                    .unwrap();
                let near = walk.choose_among_near(&trail, least, u);
                settled += near.map_or(0, |near| {
                    assert_eq!(near, whole, "{fields}");
                    1
                });
                assert!(walk.work().effort < 20_000 && walk.work().draws < 1000, "{fields}");
            }
            assert!(settled > 290, "{fields}: {settled}");
        }
    }
}
