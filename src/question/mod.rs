//! Questions about a medium, as typed values that own their defaults, checks and cost.

mod arrays;
mod edges;
mod in_turn;
mod neighbors;
mod product;
mod share;
mod span;
#[cfg(test)]
mod tests;
mod walk;

pub use arrays::{Array, Block, Coordinates, Pairs, Row, Shape};
pub use edges::{EdgeOptions, EdgeSearch, Edges};
pub use neighbors::{NeighborSearch, Neighbors};
pub use product::Product;
pub use share::Divisible;
pub use span::Span;
pub use walk::{AllWalks, Cycle, StochasticWalk, Tour, TouristWalk, Walk, WalkEnds, WalkOptions};

use crate::matrix::Work;
use crate::work::{Crew, Progress, Result, Threads};

/// A checked question whose answer is worked out whole. An [`Array`] is one that is read piece by piece.
pub trait Question {
    /// What it finds.
    type Answer;

    /// What answering will take. Asking this is free.
    fn cost(&self) -> Cost;

    /// Does the work. The answer is the same on any number of threads.
    fn answer(&self, threads: Threads, progress: &Progress) -> Result<Self::Answer>;
}

/// What a [`Question`] takes.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Cost {
    /// The most draws that it scans, as [`Progress`] counts them.
    pub draws: u128,
    /// The plain draws, of about a nanosecond each, that would take as long.
    pub effort: u128,
    /// The entries of its answer.
    pub results: u64,
    /// The most memory that it holds on one thread. Each further thread has buffers of its own.
    pub bytes: u64,
    /// Whether more threads make it faster.
    pub is_parallel: bool,
    /// The most shares of a [`Divisible`] that together take little longer than the whole. It is
    /// small only where each must first build a k-d tree.
    pub shares: u32,
}

impl Cost {
    /// An effort that does not repay starting a thread.
    const SHORT: u128 = 1 << 20;

    /// The effort of keeping one result, in order.
    const RESULT: u128 = 100;

    /// That of `work`, and of keeping its results at so much effort and memory in all.
    fn of(work: Work, results: u64, effort: u128, bytes: u64) -> Self {
        let (effort, bytes) = (work.effort + effort, work.bytes.saturating_add(bytes));
        let shares = (effort / (4 * work.setup).max(1)).clamp(1, u32::MAX.into()) as u32;
        Self {
            draws: work.draws,
            effort,
            results,
            bytes,
            shares,
            is_parallel: effort > Self::SHORT,
        }
    }

    /// With the threads worth using, of those allowed.
    fn crew(self, allowed: Threads, progress: &Progress) -> Crew<'_> {
        Crew { threads: if self.is_parallel { allowed } else { Threads::ONE }, progress }
    }
}
