//! Recipes, and the values that they stand for. Nothing here does I/O.
//!
//! Only here is it known how values are made. A question asks a [`Medium`] for an entry or a run of
//! a row, and `search` for the small entries and for what finding them costs.

pub(crate) mod bisect;
mod block;
mod cache;
mod distribution;
pub(crate) mod elementary;
mod entries;
pub(crate) mod generator;
mod kernel;
mod lists;
mod medium;
mod nearest;
pub mod paper;
mod points;
pub(crate) mod recipe;
mod rows;
mod search;
mod seeds;
#[cfg(test)]
pub(crate) mod strategies;
mod stream;
#[cfg(test)]
mod tests;
mod tiled;

pub use cache::{CacheStats, SeedCache};
pub use distribution::Distribution;
use entries::triangle_before;
pub(crate) use entries::{Batch, Entry, Keep, Portion, Work};
pub use generator::Generator;
pub use kernel::{Kernel, KernelError};
pub(crate) use lists::Lists;
pub(crate) use medium::KEYS_AT_ONCE;
pub use medium::Medium;
pub(crate) use nearest::Nearest;
pub use recipe::{Boundary, Draft, FieldValue, Kind, Layout, Recipe, RecipeError};
pub(crate) use search::{NearestLinks, ShortLinks};

use crate::OutOfRange;
