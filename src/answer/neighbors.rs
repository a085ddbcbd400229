//! The k nearest neighbours of a point, or of each point in a span.

use super::arrays::FORMATS;
use super::{Answer, Answerer, ByteRange, Content, Job, NOT_EVEN_A_ROW};
use crate::formats::neighbors::NeighborEncoder;
use crate::input::{Refusal, params};
use crate::{Medium, NeighborSearch, Progress, Question, Shape, Span};

params! {
    struct NeighborParams as FORMATS => {
        /// Neighbours of the point: 1 by default, and at most n − 1 and the server's limit
        k: u64 {"minimum": 1, "example": 2},
    }
    struct TableParams as FORMATS => {
        /// Neighbours of each point: 1 by default, and at most n − 1 and the server's limit
        #[arg(short)]
        k: u64 {"minimum": 1, "example": 2},
        /// The points a:b, by default all
        #[arg(value_name = "A:B")]
        rows: Span,
    }
}

impl Answerer<'_> {
    pub fn neighbors(&self, i: u128, params: NeighborParams) -> Result<Answer, Refusal> {
        let i = self.index(i)?;
        self.search((i..i + 1).into(), params.k, true)
    }

    pub fn neighbor_table(&self, params: TableParams) -> Result<Answer, Refusal> {
        self.search(params.rows.unwrap_or_default(), params.k, false)
    }

    fn search(&self, rows: Span, k: Option<u64>, is_one_point: bool) -> Result<Answer, Refusal> {
        let k = self.check_k(k, self.medium.n() - 1)?;
        let search = NeighborSearch::with_defaults(&self.medium, rows, k)?;
        let (rows, k, cost) = (search.rows(), search.k(), search.cost());
        let count = rows.end - rows.start;
        let shape = if is_one_point { Shape::Vector(k) } else { Shape::Matrix(count, k) };
        let encoder =
            NeighborEncoder { first_row: rows.start, shape, format: self.format(FORMATS)? };
        let first_rows = |most: u64| NeighborSearch::new(&self.medium, 0..most.min(count), k);
        let cost_of = |medium: &Medium| Ok(NeighborSearch::new(medium, rows.clone(), k)?.cost());
        self.admit(cost, cost_of, || {
            let most_k =
                self.limits.largest(|k| NeighborSearch::new(&self.medium, rows.clone(), k));
            match (self.limits.largest(first_rows), most_k) {
                (0, 0) => NOT_EVEN_A_ROW.to_owned(),
                (0, most) => format!("ask for at most k={most}"),
                (most, _) => {
                    let (start, end) = (rows.start, rows.start + most);
                    let or_k = if most_k > 0 {
                        format!("; or for at most k={most_k}")
                    } else {
                        String::new()
                    };
                    format!("ask for at most {most} rows at a time, as in rows={start}:{end}{or_k}")
                }
            }
        })?;

        let identity = format!("neighbors {} {rows:?} {k}", if is_one_point { 1 } else { 2 });
        let medium = self.medium.clone();
        let work = Box::new(move |threads, progress: &Progress, bytes: ByteRange| {
            let search = |rows| NeighborSearch::new(&medium, rows, k);
            let rows = match bytes.map(|bytes| encoder.rows_behind(&bytes)) {
                Some(needed) if search(needed.clone())?.draws() < cost.draws => needed,
                _ => rows,
            };
            Ok(encoder.document(search(rows.clone())?.answer(threads, progress)?, rows.start))
        });
        let content = Content::Computed(Job { cost, length: encoder.length(), work });
        Ok(Answer { format: encoder.format, identity, content })
    }
}
