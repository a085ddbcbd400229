//! A medium's short links, as a sparse graph.

use super::{Answer, Answerer, Content, Job};
use crate::formats::{Format, edges};
use crate::input::{Params, Refusal, params};
use crate::{Cost, EdgeOptions, EdgeSearch, Kind, Medium, Progress, Question, Span};

params! {
    struct EdgeParams as &[Format::Json, Format::Npy, Format::Raw, Format::Csv, Format::Mtx] => {
        /// Keeps the pairs whose distance is less than this. Give either this or k.
        /// It is above 0, unless the distribution is normal or sign
        #[arg(value_name = "R", allow_hyphen_values = true)]
        below: f64 {"example": 0.1},
        /// Keeps the pairs of which one is among the k neighbours of the other
        #[arg(short)]
        k: u64 {"minimum": 1},
        /// With below, keeps the edges whose i is in a:b. By default all
        #[arg(value_name = "A:B")]
        rows: Span,
    }
}

impl Answerer<'_> {
    pub fn edges(&self, EdgeParams { below, k, rows }: EdgeParams) -> Result<Answer, Refusal> {
        let (medium, limits) = (self.medium.clone(), self.limits);
        // A map's row may link to its own diagonal.
        let k = self.check_k(k, medium.n() - u64::from(medium.recipe().kind() != Kind::Map))?;
        let options = EdgeOptions { below, k, rows };
        let search = EdgeSearch::new(&medium, options)?.at_most(limits.results);
        let (format, cost) = (self.format(EdgeParams::FORMATS)?, search.cost());
        // The count is only expected, and the search allows for chance in checking it.
        let cost_of = |medium: &Medium| Ok(EdgeSearch::new(medium, options)?.cost());
        self.admit(Cost { results: 0, ..cost }, cost_of, || {
            search.advice(limits.draws, limits.results)
        })?;
        search.check_expected_count()?;

        let identity = format!("edges {below:?} {k:?} {:?}", search.rows());
        let work = Box::new(move |threads, progress: &Progress, _| {
            let search = EdgeSearch::new(&medium, options)?.at_most(limits.results);
            Ok(edges::document(search.answer(threads, progress)?, medium.recipe(), format))
        });
        Ok(Answer {
            format,
            identity,
            content: Content::Computed(Job { cost, length: None, work }),
        })
    }
}
