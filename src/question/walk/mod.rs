//! Tourist walks. Here is one walk as front ends ask for it: deterministic or at a temperature.

mod all;
mod stochastic;
mod tourist;
mod windows;

pub use all::{AllWalks, WalkEnds};
pub use stochastic::StochasticWalk;
pub use tourist::{Cycle, Tour, TouristWalk};
use windows::WindowTable;

use super::{Cost, Question};
use crate::Medium;
use crate::work::{AnalysisError, Progress, Result, Threads, check_count};

/// What a [`Walk`] takes beside its start. `None` is the default.
#[derive(Clone, Copy, Debug, Default)]
pub struct WalkOptions {
    /// The points last visited that are barred, the current one included: 1 by default.
    pub memory: Option<u64>,
    /// The most moves. By default the walk goes on until it finds its cycle.
    pub steps: Option<u64>,
    /// Makes the walk stochastic. It then has no cycle, and requires `steps`.
    pub temperature: Option<f64>,
    /// Picks one of the stochastic walks: 0 by default.
    pub walk_seed: Option<u64>,
}

/// A [`TouristWalk`], or with a temperature a [`StochasticWalk`].
#[derive(Clone, Debug)]
pub struct Walk<'a> {
    pub(crate) tourist: TouristWalk<'a>,
    pub(crate) stochastic: Option<StochasticWalk<'a>>,
}

impl<'a> Walk<'a> {
    /// Checks the start and the options.
    pub fn new(
        medium: &'a Medium,
        start: u64,
        WalkOptions { memory, steps, temperature, walk_seed }: WalkOptions,
    ) -> Result<Self> {
        let tourist =
            TouristWalk::new(medium, start, memory.unwrap_or(1), steps.unwrap_or(u64::MAX))?;
        let seed = check_count("walk_seed", 0..=u32::MAX.into(), walk_seed.unwrap_or(0))? as u32;
        let stochastic = temperature.map(|it| StochasticWalk::new(tourist.clone(), it, seed));
        let refuse = |name, problem| Err(AnalysisError::parameter(name, problem));
        match (stochastic.transpose()?, steps, walk_seed) {
            (None, _, Some(_)) => refuse("walk_seed", "applies only beside a temperature"),
            (Some(_), None, _) => refuse("steps", "is required beside a temperature"),
            (stochastic, ..) => Ok(Self { tourist, stochastic }),
        }
    }

    /// The `steps` of a front end that must bound its work: 10,000, or fewer for long rows.
    #[cfg(feature = "server")]
    pub(crate) fn usual_steps(medium: &'a Medium, start: u64, options: WalkOptions) -> Result<u64> {
        const MOST: u64 = 10_000;
        let longest = Self::new(medium, start, WalkOptions { steps: Some(MOST), ..options })?;
        Ok((10_000_000_000 * u128::from(MOST) / longest.cost().draws).clamp(1, MOST.into()) as u64)
    }
}

impl Question for Walk<'_> {
    type Answer = Tour;

    fn cost(&self) -> Cost {
        let results = self.tourist.steps.saturating_add(1);
        // Without a temperature, a step also makes an entry in the table that finds cycles.
        let (work, table) = match &self.stochastic {
            Some(walk) => (walk.work(), 0),
            None => (self.tourist.work(), WindowTable::BYTES_A_WINDOW),
        };
        Cost { is_parallel: false, ..Cost::of(work, results, 0, results.saturating_mul(4 + table)) }
    }

    fn answer(&self, _: Threads, progress: &Progress) -> Result<Tour> {
        match &self.stochastic {
            Some(walk) => Ok(Tour { path: walk.run(progress)?, cycle: None }),
            None => self.tourist.run(progress),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn hot(steps: u64) -> WalkOptions {
        WalkOptions { steps: Some(steps), temperature: Some(1.0), ..Default::default() }
    }

    #[test]
    fn a_path_that_no_memory_could_hold_is_refused_before_the_first_move() {
        let (medium, progress) = ("v1,link,n=5,seed=1".parse().unwrap(), Progress::default());
        let walked = Walk::new(&medium, 0, hot(u64::MAX)).unwrap().answer(Threads::ONE, &progress);
        assert!(matches!(walked, Err(AnalysisError::OutOfMemory { .. })));
        assert_eq!(progress.draws(), 0);
    }

    #[test]
    fn the_coordinates_of_points_are_costed_as_shaped_once() {
        let law = "distribution=power,pseudo_dimension=3,boundary=open";
        let medium = format!("v1,points,n=1e6,seed=1,dimension=1,{law}").parse().unwrap();
        // The most steps that release 0.1.0's server admits at its default flags.
        assert!(Walk::new(&medium, 0, hot(11_096)).unwrap().cost().effort <= 200_000_000_000);
    }

    #[test]
    fn the_effort_of_a_walk_that_takes_an_hour_says_so() {
        let law = "distribution=power,pseudo_dimension=3,boundary=open";
        let medium = format!("v1,points,n=2,seed=1,dimension=10000,{law}").parse().unwrap();
        let cost = Walk::new(&medium, 0, hot(1_000_000)).unwrap().cost();
        assert_eq!(cost.draws, 20_000_000_000);
        assert!((1800..7200).contains(&(cost.effort / 1_000_000_000)));
    }
}
