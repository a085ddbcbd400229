//! A k-d tree for points in few dimensions. It only chooses which points to look at: distances
//! and ties are those of the plain scan, bit for bit.
//!
//! A plan exists only where the tree is expected to beat that scan, and to fit in memory. It
//! depends on the recipe and the question alone, so a cost is known before any work.

mod candidates;
mod estimate;
mod pairs;
mod space;
mod table;
#[cfg(test)]
mod tests;
mod tree;

use std::ops::Range;

use space::GROUP;
use table::KeepLists;
use tree::Tree;

use crate::matrix::{Keep, Portion, Work, triangle_before};
use crate::work::Crew;
use crate::{Kind, Medium, Recipe, Result};

/// In more dimensions, a search reads most of any tree that fits in memory.
const MOST_DIMENSIONS: u32 = 12;

/// Evaluates an expression with the constant `D` set to the axes that are kept for a dimension.
macro_rules! with_axes {
    ($dimension:expr, $D:ident => $body:expr) => {
        with_axes!($dimension, $D => $body, 2, 3, 4, 6, 8)
    };
    ($dimension:expr, $D:ident => $body:expr, $($axes:literal),+) => {
        $(if $dimension <= $axes {
            const $D: usize = $axes;
            $body
        } else)+ {
            const $D: usize = MOST_DIMENSIONS as usize;
            $body
        }
    };
}

/// What building the tree and searching it from some rows will take.
#[derive(Clone, Debug)]
struct Estimate {
    n: u64,
    dimension: u32,
    rows: Range<u64>,
    draws_to_build: u64,
    draws_a_row: u64,
}

impl Estimate {
    /// For searches that each look within a ball of `in_ball` points, and keep `kept` of them.
    fn new(recipe: &Recipe, rows: Range<u64>, in_ball: f64, kept: f64) -> Option<Self> {
        let Kind::Points { dimension: dimension @ ..=MOST_DIMENSIONS, .. } = recipe.kind() else {
            return None;
        };
        let axes = with_axes!(dimension, D => D);
        let fraction_of_rows = (rows.end - rows.start) as f64 / recipe.n() as f64;
        Some(Self {
            n: recipe.n(),
            dimension,
            rows,
            draws_to_build: estimate::building(recipe.n(), axes),
            draws_a_row: estimate::searching(recipe, axes, fraction_of_rows, in_ball, kept),
        })
    }

    fn row_count(&self) -> u64 {
        self.rows.end - self.rows.start
    }

    fn draws(&self) -> u128 {
        u128::from(self.draws_to_build)
            + u128::from(self.row_count()) * u128::from(self.draws_a_row)
    }

    fn work(&self, bytes_to_search: u64) -> Work {
        let (draws, each) =
            (self.draws(), with_axes!(self.dimension, D => Tree::<D>::BYTES_A_POINT));
        Work {
            draws,
            effort: draws,
            bytes: self.n * each as u64 + bytes_to_search,
            setup: self.draws_to_build.into(),
        }
    }

    /// Whether to take `bytes` for this in place of a plain scan of so many entries, which takes
    /// next to no memory.
    fn is_better_than(&self, entries: u128, bytes: u64) -> bool {
        /// Up to here a scan takes seconds, and a server admits it at its default limits.
        const SHORT_SCAN: u128 = 20_000_000_000;
        let plain = entries * u128::from(self.dimension);
        let room =
            if plain <= SHORT_SCAN { 1 << 28 } else { (self.row_count() << 10).max(1 << 32) };
        // A scan of cached coordinates takes about a third of the time that its draws say.
        3 * self.draws() < plain && bytes <= room
    }
}

/// The k neighbours of each point in a span, by the tree.
#[derive(Clone, Debug)]
pub(in crate::matrix) struct NeighborPlan {
    estimate: Estimate,
    k: usize,
    /// The points around one leaf that a thread has room for.
    most_gathered: u64,
}

impl NeighborPlan {
    /// `None` where the plain scan is the better way.
    pub fn new(recipe: &Recipe, rows: Range<u64>, k: usize) -> Option<Self> {
        Self::at_any_cost(recipe, rows, k).filter(|plan| {
            let entries = u128::from(plan.estimate.row_count()) * u128::from(recipe.n());
            plan.estimate.is_better_than(entries, plan.work().bytes)
        })
    }

    fn at_any_cost(recipe: &Recipe, rows: Range<u64>, k: usize) -> Option<Self> {
        let in_ball = estimate::within_reach(k);
        let estimate = Estimate::new(recipe, rows, in_ball, k as f64)?;
        let usual = estimate::near_box(estimate.dimension, GROUP as f64, in_ball);
        Some(Self { estimate, k, most_gathered: (4.0 * usual).min(recipe.n() as f64) as u64 })
    }

    /// Its memory is that of the tree and of one thread's search.
    pub fn work(&self) -> Work {
        let gathered = self.most_gathered * (8 * u64::from(MOST_DIMENSIONS) + 4);
        let lists = 28 * self.most_within_reach() + 12 * GROUP as u64 * self.k as u64;
        self.estimate.work(gathered + lists)
    }

    /// The points around one point that a thread has room for.
    fn most_within_reach(&self) -> u64 {
        self.most_gathered.min(4 * self.k as u64 + 64)
    }

    /// Hands over the lists of the rows in a portion of the leaves.
    pub fn run(&self, medium: &Medium, portion: Portion, crew: Crew, keep: KeepLists) -> Result {
        with_axes!(self.estimate.dimension, D => {
            let tree = Tree::<D>::build(medium, self.estimate.draws_to_build, crew)?;
            table::find(self, &tree, portion, crew, keep)
        })
    }
}

/// The pairs i < j closer than a bound, for each i in a span, by the tree.
#[derive(Clone, Debug)]
pub(in crate::matrix) struct EdgePlan {
    estimate: Estimate,
    below: f64,
}

impl EdgePlan {
    /// `None` where the plain scan is the better way. `below` is above 0, and `chance` that a pair is closer.
    pub fn new(recipe: &Recipe, rows: Range<u64>, below: f64, chance: f64) -> Option<Self> {
        let entries =
            triangle_before(recipe.n(), rows.end) - triangle_before(recipe.n(), rows.start);
        Self::at_any_cost(recipe, rows, below, chance)
            .filter(|plan| plan.estimate.is_better_than(entries.into(), plan.work().bytes))
    }

    fn at_any_cost(recipe: &Recipe, rows: Range<u64>, below: f64, chance: f64) -> Option<Self> {
        let estimate = Estimate::new(recipe, rows, recipe.n() as f64 * chance, 0.0)?;
        Some(Self { estimate, below })
    }

    pub fn work(&self) -> Work {
        self.estimate.work(pairs::BYTES)
    }

    /// Hands over the edges of a portion of the leaves, in no order.
    pub fn run(&self, medium: &Medium, portion: Portion, crew: Crew, keep: Keep) -> Result {
        with_axes!(self.estimate.dimension, D => {
            let tree = Tree::<D>::build(medium, self.estimate.draws_to_build, crew)?;
            pairs::find(self, &tree, portion, crew, keep)
        })
    }
}
