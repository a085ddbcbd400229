//! A span of points as a caller gives it.

use std::ops::Range;

use crate::{AnalysisError, Recipe, Result};

/// The points `start..end`, not yet checked against a medium. By default it is all of them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Span {
    /// Its first point.
    pub start: u128,
    /// The point after its last, or `None` for n.
    pub end: Option<u128>,
}

impl Span {
    /// The points that it stands for in a medium. An error names the parameter `name`.
    pub fn within(self, recipe: &Recipe, name: &'static str) -> Result<Range<u64>> {
        let points = recipe.span(self.start, self.end.unwrap_or(recipe.n().into()));
        points.map_err(|error| AnalysisError::parameter(name, format!("is out of range: {error}")))
    }
}

impl From<Range<u64>> for Span {
    fn from(points: Range<u64>) -> Self {
        Self { start: points.start.into(), end: Some(points.end.into()) }
    }
}
