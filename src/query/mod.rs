//! From a request's parameters to an [`Answer`]. The routes and the command line share all of it.

mod accept;
pub mod arrays;
pub mod neighbors;
pub mod walks;
pub mod zarr;

use std::ops::Range;
use std::sync::Arc;

use crate::formats::{Document, Format};
use crate::input::{Params, Refusal};
use crate::matrix::recipe::text;
use crate::{Distribution, Medium, Progress};

/// Bounds on one request, checked before any work starts.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    pub k: u64,
    pub draws: u128,
    pub results: u64,
    pub array_bytes: u64,
}

/// A question about a medium.
pub struct Query<'a> {
    pub medium: Arc<Medium>,
    pub params: Params,
    /// The `Accept` header, which decides the format when no parameter does.
    pub accept: Option<&'a str>,
    pub limits: Limits,
}

/// An answer that is checked and described, and has cost nothing yet.
pub struct Answer {
    pub format: Format,
    /// With the recipe and the format, this decides every byte.
    pub identity: String,
    pub content: Content,
}

pub enum Content {
    /// Made piece by piece as it is read.
    Streamed(Document),
    /// Worked out before its first byte.
    Computed(Job),
}

/// Given the bytes that will be read, if they are not all.
type Work = Box<dyn FnOnce(&Progress, Option<Range<u64>>) -> Result<Document, Refusal> + Send>;

pub struct Job {
    pub cost: Cost,
    pub length: Option<u64>,
    pub work: Work,
}

#[derive(Clone, Copy)]
pub struct Cost {
    /// As the work limit counts them.
    pub draws: u128,
    /// The plain draws that would take as long.
    pub effort: u128,
    pub results: u64,
    pub bytes: u64,
    pub uses_every_core: bool,
}

impl Answer {
    /// Its length in bytes, for the formats that promise one.
    pub fn length(&self) -> Option<u64> {
        match &self.content {
            Content::Streamed(document) => document.length(),
            Content::Computed(job) => job.length,
        }
    }
}

impl Query<'_> {
    /// By `format`, else by `Accept`, else the first on offer.
    fn format(&self, offered: &[Format]) -> Result<Format, Refusal> {
        let named = self.params.get("format", |name| text::keyword(name, offered, Format::name))?;
        named.or_else(|| accept::choose(self.accept.unwrap_or(""), offered)).ok_or_else(|| {
            let types: Vec<_> = offered.iter().map(|format| format.media_type()).collect();
            Refusal::NotAcceptable(types.join(", "))
        })
    }

    fn check_work(&self, cost: Cost, way_out: impl FnOnce() -> String) -> Result<(), Refusal> {
        let Limits { draws, results, .. } = self.limits;
        let excess = if cost.draws > draws {
            format!("{} draws, and the limit is {draws}", cost.draws)
        } else if cost.results > results {
            format!("{} results, and the limit is {results}", cost.results)
        } else {
            return Ok(());
        };
        Err(Refusal::PastLimit(format!("this takes {excess}: {}", way_out())))
    }

    /// The plain draws that take as long as scanning `draws` of this medium for `results`.
    fn effort(&self, draws: u128, results: u64) -> u128 {
        let recipe = self.medium.recipe();
        let is_shaped =
            recipe.draws_per_entry() > 1 && *recipe.distribution() != Distribution::Uniform;
        // Starting a row, or an axis of one, takes as long as a hundred draws; so does a result.
        let starts = (draws / u128::from(recipe.n()) + u128::from(results)).saturating_mul(100);
        draws.saturating_add(starts).saturating_mul(if is_shaped { 6 } else { 1 })
    }

    /// The most rows that one request may scan.
    fn affordable_rows(&self) -> u64 {
        let recipe = self.medium.recipe();
        let rows = self.limits.draws / u128::from(recipe.n() * recipe.draws_per_entry());
        rows.try_into().unwrap_or(u64::MAX)
    }
}

const NOT_EVEN_A_ROW: &str = "even one row is past it, so use the command line, which has no limit";
