//! From typed parameters to an [`Answer`]: a question of the library, within limits and in a
//! format. The routes and the command line share all of it.

pub mod arrays;
pub mod edges;
mod length;
pub mod neighbors;
pub mod walks;
pub mod zarr;

use std::ops::Range;
use std::sync::Arc;

use crate::formats::{Document, Format};
use crate::input::Refusal;
use crate::matrix::bisect;
use crate::{AnalysisError, Cost, Medium, Progress, Question, Threads, check_count, text};

/// The effort of about a tenth of a second.
const QUICK: u128 = 100_000_000;

impl Cost {
    /// Quick work never queues behind longer work.
    pub(crate) fn is_quick(&self) -> bool {
        self.effort <= QUICK
    }
}

/// Bounds on one request, checked before any work starts.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    pub k: u64,
    pub draws: u128,
    pub results: u64,
    pub array_bytes: u64,
}

impl Limits {
    /// The longest that a request may take, in plain draws. A draw behind a temperature or a
    /// distribution's function can take a hundred times as long as a plain one, so a count of draws
    /// alone would not bound time. Quick work is never refused for its time.
    fn effort(&self) -> u128 {
        self.draws.saturating_mul(10).max(QUICK)
    }

    /// What `cost` has too much of, if anything.
    fn excess(&self, cost: Cost) -> Option<String> {
        let (Self { draws, results, .. }, effort) = (*self, self.effort());
        if cost.draws > draws {
            Some(format!("{} draws, and the limit is {draws}", cost.draws))
        } else if cost.results > results {
            Some(format!("{} results, and the limit is {results}", cost.results))
        } else if cost.effort > effort {
            Some(format!("as long as {} plain draws, and the limit is {effort}", cost.effort))
        } else {
            None
        }
    }

    /// The largest count, of rows or steps, for which the question exists and is within them.
    fn largest<Q: Question>(&self, ask: impl Fn(u64) -> Result<Q, AnalysisError>) -> u64 {
        bisect::largest_where(32, |count| {
            ask(count).is_ok_and(|it| self.excess(it.cost()).is_none())
        })
    }
}

/// Picks one of the formats on offer, or none if it can read none.
pub type Preference<'a> = Box<dyn Fn(&[Format]) -> Option<Format> + Send + Sync + 'a>;

/// Answers questions about one medium, in the format wanted and within limits.
pub struct Answerer<'a> {
    pub medium: Arc<Medium>,
    pub format: Option<Format>,
    /// Decides the format when no parameter does.
    pub preference: Preference<'a>,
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

/// The bytes that will be read, if they are not all.
pub type ByteRange = Option<Range<u64>>;

type Computation =
    dyn FnOnce(Threads, &Progress, ByteRange) -> Result<Document, AnalysisError> + Send;

pub struct Job {
    pub cost: Cost,
    pub length: Option<u64>,
    pub work: Box<Computation>,
}

impl Answer {
    fn literal(format: Format, identity: String, text: String) -> Self {
        Self { format, identity, content: Content::Streamed(Document::default().literal(text)) }
    }

    /// A name to save it under. `digest` is of all that decides its bytes.
    pub fn file_name(&self, digest: &[u8]) -> Option<String> {
        let (question, _) = self.identity.split_once(' ')?;
        let digits = str::from_utf8(digest.get(..12)?).ok()?;
        let is_file = !matches!(self.format, Format::Json | Format::Html);
        is_file.then(|| format!("{question}-{digits}.{}", self.format.extension()))
    }

    /// Its length in bytes, for the formats that promise one.
    pub fn length(&self) -> Option<u64> {
        match &self.content {
            Content::Streamed(document) => document.length(),
            Content::Computed(job) => job.length,
        }
    }
}

impl Answerer<'_> {
    fn format(&self, offered: &[Format]) -> Result<Format, Refusal> {
        let named = self.format.map(|format| text::keyword(format.name(), offered, Format::name));
        let named = named.transpose().map_err(|problem| Refusal::invalid("format", problem))?;
        named.or_else(|| (self.preference)(offered)).ok_or_else(|| {
            let types: Vec<_> = offered.iter().map(|format| format.media_type()).collect();
            Refusal::NotAcceptable(types.join(", "))
        })
    }

    /// Refuses a question that is past the limits. `cost_of` gives its cost on another medium.
    fn admit(
        &self,
        cost: Cost,
        cost_of: impl Fn(&Medium) -> Result<Cost, AnalysisError>,
        way_out: impl FnOnce() -> String,
    ) -> Result<(), Refusal> {
        let Some(excess) = self.limits.excess(cost) else { return Ok(()) };
        let is_too_long = self.limits.excess(Cost { results: 0, ..cost }).is_some();
        let tiled =
            format!("{},layout=tiled", self.medium.recipe()).parse().ok().filter(|_| is_too_long);
        let other_way = match tiled.map(|medium| cost_of(&medium)) {
            Some(Ok(tiled)) if 2 * tiled.draws < cost.draws => {
                "; or use layout=tiled, which is another medium with the same statistics, whose \
                 short links cost only their number"
            }
            _ => "",
        };
        Err(Refusal::past_limit(format!("this takes {excess}: {}{other_way}", way_out())))
    }

    /// Checks k against the server's limit, where that is below `most`, the model's own.
    fn check_k(&self, k: Option<u64>, most: u64) -> Result<Option<u64>, Refusal> {
        Ok(k.map(|k| check_count("k", 1..=most.min(self.limits.k), k)).transpose()?)
    }

    fn index(&self, index: u128) -> Result<u64, Refusal> {
        Ok(self.medium.recipe().index(index)?)
    }
}

const NOT_EVEN_A_ROW: &str = "even one row is past it, so use the command line, which has no limit";
