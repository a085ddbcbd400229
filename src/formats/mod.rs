//! Values as bytes, piece by piece. The routes and the command line both write these.

mod binary;
mod digits;
mod document;
pub mod edges;
mod measured;
pub mod model;
pub mod neighbors;
mod npy;
mod records;
mod text;
pub mod tsplib;
pub mod walk;
pub mod zarr;

pub use binary::Dtype;
pub use document::{Document, Pieces};
use text::Text;

use crate::Array;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Json,
    Npy,
    Raw,
    Csv,
    Tsplib,
    Mtx,
    /// The list of a Zarr group's members. No `format` parameter names it.
    Html,
}

impl Format {
    pub const ALL: [Self; 6] =
        [Self::Json, Self::Npy, Self::Raw, Self::Csv, Self::Tsplib, Self::Mtx];

    /// Its name in `format=`, its media type, and its files' extension.
    fn facts(self) -> [&'static str; 3] {
        match self {
            Self::Json => ["json", "application/json", "json"],
            Self::Npy => ["npy", "application/x-npy", "npy"],
            Self::Raw => ["raw", "application/octet-stream", "bin"],
            Self::Csv => ["csv", "text/csv", "csv"],
            Self::Tsplib => ["tsplib", "text/plain", "tsp"],
            Self::Mtx => ["mtx", "text/plain", "mtx"],
            Self::Html => ["html", "text/html", "html"],
        }
    }

    /// The format of this name, offered or not. An error lists those that are.
    pub fn named(name: &str, offered: &[Self]) -> Result<Self, String> {
        let among = |formats| crate::text::keyword(name, formats, Self::name);
        among(&Self::ALL).or_else(|_| among(offered))
    }

    pub fn name(self) -> &'static str {
        self.facts()[0]
    }

    pub fn media_type(self) -> &'static str {
        self.facts()[1]
    }

    pub fn extension(self) -> &'static str {
        self.facts()[2]
    }

    pub fn is_binary(self) -> bool {
        matches!(self, Self::Npy | Self::Raw)
    }

    /// Whether an answer of known length can be read in ranges of bytes.
    pub fn has_ranges(self) -> bool {
        self.is_binary() || self == Self::Csv
    }
}

/// An array as JSON, npy, raw or CSV. TSPLIB is no format for any array: see [`tsplib`].
pub fn array(values: impl Array, format: Format, dtype: Dtype) -> Document {
    let shape = values.shape();
    if format.is_binary() {
        let header = if format == Format::Npy { npy::header(dtype.descr(), shape) } else { vec![] };
        return Document::default().literal(header).part(binary::Binary { values, dtype });
    }
    Text::of_values(values).append_to(Document::default(), format)
}
