//! The k nearest neighbours of a point, or of each point in a span.

use std::ops::Range;

use super::{Answer, Content, Cost, Job, NOT_EVEN_A_ROW, Query};
use crate::formats::Shape;
use crate::formats::neighbors::{FORMATS, Table};
use crate::input::{Refusal, parse_index};
use crate::matrix::recipe::text;
use crate::{NeighborSearch, Progress};

pub const POINT: &[&str] = &["k", "format"];
pub const SPAN: &[&str] = &["k", "rows", "format"];

impl Query<'_> {
    pub fn neighbors(&self, point: Option<&str>) -> Result<Answer, Refusal> {
        let (medium, recipe) = (self.medium.clone(), self.medium.recipe());
        let rows = match point {
            Some(i) => parse_index("i", i, recipe).map(|i| i..i + 1)?,
            None => self.params.span("rows", recipe)?,
        };
        let most = self.limits.k.min(recipe.n() - 1);
        let k = self.params.get("k", |k| text::integer_in(k, 1..=most))?.unwrap_or(1);
        let count = rows.end - rows.start;
        let shape = if point.is_some() { Shape::Vector(k) } else { Shape::Matrix(count, k) };
        let table = Table { first_row: rows.start, shape, format: self.format(FORMATS)? };

        let draws = NeighborSearch::new(&medium, rows.clone(), k)?.draws();
        // A result is an index and a distance; a whole table also keeps a seed a point.
        let bytes = shape.count().saturating_mul(12).saturating_add(16 * count);
        let effort = self.effort(draws, shape.count());
        let cost =
            Cost { draws, effort, results: shape.count(), bytes, uses_every_core: count > 1 };
        self.check_work(cost, || match self.affordable_rows().min(self.limits.results / k) {
            0 if k > self.limits.results => format!("ask for at most k={}", self.limits.results),
            0 => NOT_EVEN_A_ROW.to_owned(),
            most => format!(
                "ask for at most {most} rows at a time, as in rows={}:{}",
                rows.start,
                rows.start + most
            ),
        })?;

        let identity = format!("neighbors {} {rows:?} {k}", if point.is_some() { 1 } else { 2 });
        let work = Box::new(move |progress: &Progress, bytes: Option<Range<u64>>| {
            let search = |rows| NeighborSearch::new(&medium, rows, k);
            let rows = match bytes.map(|bytes| table.rows_behind(&bytes)) {
                Some(needed) if search(needed.clone())?.draws() < draws => needed,
                _ => rows,
            };
            Ok(table.document(search(rows.clone())?.run(progress)?, rows.start))
        });
        let content = Content::Computed(Job { cost, length: table.length(), work });
        Ok(Answer { format: table.format, identity, content })
    }
}
