//! What defines a medium. A [`Recipe`] that exists is valid; a [`Draft`] is one being written.

/// The names of the items in a constant list.
macro_rules! names {
    ($list:ident, $name:tt) => {
        &const {
            let (mut names, mut k) = ([""; $list.len()], 0);
            while k < names.len() {
                (names[k], k) = ($list[k].$name, k + 1);
            }
            names
        }
    };
}

pub(super) mod draft;
mod error;
pub(crate) mod fields;
mod permalink;

use std::ops::Range;

pub use draft::Draft;
pub use error::RecipeError;
pub use fields::FieldValue;
use fields::{FIELDS, Field};

use super::{Distribution, Generator, OutOfRange};

/// Which model a medium is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// The random link model: independent distances, symmetric, zero on the diagonal.
    Link,
    /// The random map model: every entry independent, the diagonal included.
    Map,
    /// The random point problem: Euclidean distances between random points.
    Points {
        /// Coordinates to a point.
        dimension: u32,
        /// Whether the unit cube wraps around.
        boundary: Boundary,
    },
}

impl Kind {
    /// Its name in recipes.
    pub fn name(self) -> &'static str {
        match self {
            Self::Link => "link",
            Self::Map => "map",
            Self::Points { .. } => "points",
        }
    }

    /// The draws that a whole model of `n` points makes.
    pub(crate) fn draws(self, n: u64) -> u64 {
        match self {
            Self::Link => n * (n - 1) / 2,
            Self::Map => n * n,
            Self::Points { dimension, .. } => n * u64::from(dimension),
        }
    }
}

/// How distances are measured between points.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Boundary {
    /// To the nearest image, on a torus.
    #[default]
    Periodic,
    /// In a straight line.
    Open,
}

impl Boundary {
    /// Its name in recipes.
    pub fn name(self) -> &'static str {
        match self {
            Self::Periodic => "periodic",
            Self::Open => "open",
        }
    }
}

/// Which draw stands behind each entry of a link model or a map. Either way the draws are
/// independent and uniform, but the two layouts of one seed are different media.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Layout {
    /// Row after row, as NumPy draws them. Finding the short links takes every draw.
    #[default]
    Rows,
    /// Each square tile draws its short links first, so they cost only their number.
    Tiled,
}

impl Layout {
    /// Its name in recipes.
    pub fn name(self) -> &'static str {
        match self {
            Self::Rows => "rows",
            Self::Tiled => "tiled",
        }
    }
}

/// All that decides a medium's values. It parses from a permalink, and displays as the canonical one.
///
/// ```
/// let recipe: randlink::Recipe = "v1,map,seed=7,n=5e2,scale=1".parse()?;
/// assert_eq!(recipe.n(), 500);
/// assert_eq!(recipe.to_string(), "v1,map,n=500,seed=7");
/// # Ok::<(), randlink::RecipeError>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Recipe {
    n: u64,
    seed: u128,
    kind: Kind,
    generator: Generator,
    layout: Layout,
    distribution: Distribution,
    scale: f64,
}

impl Recipe {
    /// The most points that a medium can have.
    pub const MAX_N: u64 = u32::MAX as u64;

    /// A link model with every other field at its default. A [`Draft`] makes any other recipe.
    pub fn link(n: u64, seed: u128) -> Result<Self, RecipeError> {
        Draft::default().with("n", n)?.with("seed", seed)?.build()
    }

    /// The number of points.
    pub fn n(&self) -> u64 {
        self.n
    }

    /// The generator's seed.
    pub fn seed(&self) -> u128 {
        self.seed
    }

    /// Link, map or points.
    pub fn kind(&self) -> Kind {
        self.kind
    }

    /// The source of the draws.
    pub fn generator(&self) -> Generator {
        self.generator
    }

    /// Which draw stands behind each entry.
    pub fn layout(&self) -> Layout {
        self.layout
    }

    /// The distribution of the distances, or for points of the coordinates.
    pub fn distribution(&self) -> &Distribution {
        &self.distribution
    }

    /// The factor on every distance and coordinate, applied last.
    pub fn scale(&self) -> f64 {
        self.scale
    }

    /// Each field that applies to it, under the name that [`Draft::with`] takes. `layout` is left
    /// out at its default.
    pub fn fields(&self) -> impl Iterator<Item = (&'static str, FieldValue)> {
        FIELDS.iter().filter_map(|field| Some((field.name, (field.of)(self)?)))
    }

    /// The draws behind one entry of a row: d for points, and otherwise 1.
    pub fn draws_per_entry(&self) -> u64 {
        match self.kind {
            Kind::Points { dimension, .. } => dimension.into(),
            Kind::Link | Kind::Map => 1,
        }
    }

    /// The largest distance that any seed could give, to within rounding.
    pub fn largest_distance(&self) -> f64 {
        let Kind::Points { dimension, boundary } = self.kind else {
            return self.largest_value() * self.scale;
        };
        let apart = match boundary {
            Boundary::Periodic => 0.5,
            Boundary::Open => self.largest_value() - self.distribution.value(0.0),
        };
        (f64::from(dimension) * apart * apart).sqrt() * self.scale
    }

    pub(super) fn is_points(&self) -> bool {
        matches!(self.kind, Kind::Points { .. })
    }

    /// Whether a draw's value is the draw itself.
    pub(super) fn is_unshaped(&self) -> bool {
        self.distribution == Distribution::Uniform && self.scale == 1.0
    }

    pub(super) fn largest_coordinate(&self) -> f64 {
        self.largest_value() * self.scale
    }

    fn largest_value(&self) -> f64 {
        self.distribution.value(self.generator.spec().largest_draw)
    }

    pub(crate) fn index(&self, index: u128) -> Result<u64, OutOfRange> {
        if index >= self.n.into() {
            return Err(OutOfRange::Index { index, n: self.n });
        }
        Ok(index as u64)
    }

    pub(crate) fn span(&self, start: u128, end: u128) -> Result<Range<u64>, OutOfRange> {
        if start > end || end > self.n.into() {
            return Err(OutOfRange::Span { start, end, n: self.n });
        }
        Ok(start as u64..end as u64)
    }
}
