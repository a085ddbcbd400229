//! The deterministic tourist from every start. With memory m it never goes past its m-th
//! neighbour, so one neighbour table holds all the walks.

mod numbered;
mod survey;
#[cfg(test)]
mod tests;
mod walker;

use numbered::Numbered;
use survey::Survey;
use walker::{DRAWS_A_MOVE, Meter};

use crate::question::{Cost, Divisible, NeighborSearch, Neighbors, Question};
use crate::work::{Progress, Result, Threads, check_count, reserved};
use crate::{Kind, Medium};

/// The most points of paths to remember for each start, so that a small medium takes little memory.
const ROOM_A_START: u64 = 1 << 12;

/// The effort given for moves that cannot be foreseen: a second, which no caller takes for brief.
const OPEN_ENDED_EFFORT: u128 = 1_000_000_000;

/// The transient, period and attractor of the deterministic walk from each point.
///
/// ```
/// use randlink::{AllWalks, Medium, Progress, Question, Threads};
///
/// let medium: Medium = "v1,link,n=8,seed=42".parse()?;
/// let ends = AllWalks::new(&medium, Some(1), None)?.answer(Threads::ONE, &Progress::default())?;
/// assert_eq!(ends.transient, [0, 0, 1, 0, 2, 0, 0, 0]);
/// assert_eq!(ends.period, [2; 8]);
/// assert_eq!(ends.attractor, [0, 1, 2, 1, 2, 0, 2, 2]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct AllWalks<'a> {
    medium: &'a Medium,
    table: NeighborSearch<'a>,
    memory: u64,
    steps: Option<u64>,
    most_draws: u128,
}

/// What [`AllWalks`] found, for each start in turn. A walk that was cut short has
/// [`WalkEnds::CUT_SHORT`] in all three lists.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct WalkEnds {
    /// Points visited before the cycle.
    pub transient: Vec<i64>,
    /// Points in one turn of it.
    pub period: Vec<i64>,
    /// The lowest start, not cut short, that ends in the same cycle: the same points in the same
    /// cyclic order. It is a label, and need not lie on the cycle.
    pub attractor: Vec<i64>,
}

impl WalkEnds {
    /// Stands for the numbers of a walk that ran out of steps before its cycle was seen.
    pub const CUT_SHORT: i64 = -1;
}

#[derive(Clone, Copy)]
struct KnownCycle {
    period: u64,
    /// Until a walk reaches it within its steps, `None`.
    attractor: Option<u32>,
}

/// A way to find where walks end.
trait Outcomes {
    /// The transient and the cycle. `None` only if transient + period is more than `longest`.
    fn follow(&mut self, start: u32, longest: u64) -> Result<Option<(u64, &mut KnownCycle)>>;
}

impl<'a> AllWalks<'a> {
    /// The steps that the server and the command line allow a walk unless they are told otherwise.
    pub const USUAL_STEPS: u64 = 1_000_000;

    /// `memory` is from 0 to n − 1, and 1 by default. Without `steps`, each walk goes on until its
    /// cycle.
    pub fn new(medium: &'a Medium, memory: Option<u64>, steps: Option<u64>) -> Result<Self> {
        let memory = check_count("memory", 0..=medium.n() - 1, memory.unwrap_or(1))?;
        let table = match (memory, medium.recipe().kind()) {
            (0, Kind::Map) => NeighborSearch::with_diagonal(medium, 1),
            _ => NeighborSearch::new(medium, 0..medium.n(), memory.max(1))?,
        };
        Ok(Self { medium, table, memory, steps, most_draws: u128::MAX })
    }

    /// Fails with [`crate::AnalysisError::PastLimit`] once the table and the moves pass so many draws.
    /// How many moves there will be is not known beforehand.
    #[must_use]
    pub fn at_most(self, draws: u128) -> Self {
        Self { most_draws: draws, ..self }
    }

    /// The last points that a tourist may not move to.
    pub fn memory(&self) -> u64 {
        self.memory
    }

    fn window_len(&self) -> u64 {
        self.memory.max(1)
    }

    /// The points of paths to remember: all that there can be, or a bounded part.
    fn room(&self) -> u64 {
        let (n, len) = (self.medium.n(), self.window_len());
        // A window is a point and len − 1 choices, and each path takes len points to begin.
        let each = len.saturating_pow(len as u32 - 1).saturating_add(len);
        (n * each.min(ROOM_A_START)).min((3 * n).clamp(1 << 21, 1 << 30))
    }

    /// The plain draws that the moves are expected to take as long as.
    fn effort_of_moves(&self) -> u128 {
        let (n, len, steps) = (self.medium.n(), self.window_len(), self.steps.unwrap_or(u64::MAX));
        let effort = |moves: u64| u128::from(n) * u128::from(moves) * u128::from(DRAWS_A_MOVE);
        // A start takes a few windows' worth, unless a long window bars much of the medium. Then
        // cycles grow so fast with the memory that a walk may take all of its steps.
        let is_open_ended = len >= 40 && 4 * len > n;
        let longest = if is_open_ended { effort(steps).min(OPEN_ENDED_EFFORT) } else { 0 };
        effort(4 * len.min(steps)).max(longest)
    }

    fn meter<'p>(&self, progress: &'p Progress) -> Meter<'p> {
        Meter::new(progress, self.table.cost().draws, self.most_draws)
    }

    fn walk(&self, table: Neighbors, room: u64, meter: &Meter) -> Result<WalkEnds> {
        let Neighbors { indices: mut choices, distances } = table;
        drop(distances);
        if self.memory == 0 && self.medium.recipe().kind() != Kind::Map {
            self.allow_staying(&mut choices, meter)?;
        }
        let len = self.window_len();
        let ends = if Numbered::bytes(self.medium.n(), len).is_some() {
            let numbered = Numbered::new(&choices, len as usize, meter)?;
            drop(choices);
            self.ends(numbered)
        } else {
            self.ends(Survey::new(&choices, len as usize, room as usize, meter)?)
        }?;
        meter.report().map(|()| ends)
    }

    fn ends(&self, mut outcomes: impl Outcomes) -> Result<WalkEnds> {
        let n = self.medium.n();
        let mut ends =
            WalkEnds { transient: reserved(n)?, period: reserved(n)?, attractor: reserved(n)? };
        // The single walk sees its cycle once a window repeats, and its first window takes moves.
        let longest = self.steps.unwrap_or(u64::MAX).saturating_sub(self.window_len() - 1);
        for start in 0..n as u32 {
            let end = if longest == 0 { None } else { outcomes.follow(start, longest)? };
            let [transient, period, attractor] = match end {
                Some((transient, cycle)) if transient + cycle.period <= longest => [
                    transient as i64,
                    cycle.period as i64,
                    (*cycle.attractor.get_or_insert(start)).into(),
                ],
                _ => [WalkEnds::CUT_SHORT; 3],
            };
            ends.transient.push(transient);
            ends.period.push(period);
            ends.attractor.push(attractor);
        }
        Ok(ends)
    }

    /// A point ranks itself at 0, so a tourist that may stay does, unless a lower point ties.
    fn allow_staying(&self, nearest: &mut [u32], meter: &Meter) -> Result {
        for (point, choice) in (0..).zip(nearest) {
            if *choice > point || self.medium.key(point.into(), (*choice).into()) > 0.0 {
                *choice = point;
            }
            meter.report()?;
        }
        Ok(())
    }
}

impl Question for AllWalks<'_> {
    type Answer = WalkEnds;

    /// The draws are the table's. The effort adds a guess at the moves.
    fn cost(&self) -> Cost {
        let (table, n, len) = (self.table.cost(), self.medium.n(), self.window_len());
        let walking = Numbered::bytes(n, len).unwrap_or(Survey::bytes(n, len, self.room()));
        let bytes = walking.saturating_add(24 * n);
        Cost {
            effort: table.effort.saturating_add(self.effort_of_moves()),
            bytes: table.bytes.saturating_add(bytes),
            ..table
        }
    }

    fn answer(&self, threads: Threads, progress: &Progress) -> Result<WalkEnds> {
        let meter = self.meter(progress);
        meter.report()?;
        self.walk(self.table.answer(threads, progress)?, self.room(), &meter)
    }
}

/// The table is shared out, and whoever merges it walks.
impl Divisible for AllWalks<'_> {
    fn share(
        &self,
        index: u32,
        count: u32,
        threads: Threads,
        progress: &Progress,
    ) -> Result<Vec<u8>> {
        self.table.share(index, count, threads, progress)
    }

    fn merge(&self, shares: &[Vec<u8>], threads: Threads, progress: &Progress) -> Result<WalkEnds> {
        self.walk(self.table.merge(shares, threads, progress)?, self.room(), &self.meter(progress))
    }
}
