//! Questions whose answer is distances or coordinates.

use super::{Answer, Answerer, Content};
use crate::formats::tsplib::{self, Multiplier};
use crate::formats::{self, Document, Dtype, Format};
use crate::input::{FromText, Params, Refusal, params};
use crate::{Array, Block, Coordinates, Pairs, Row, Span};

pub const FORMATS: &[Format] = &[Format::Json, Format::Npy, Format::Raw, Format::Csv];

params! {
    struct DistanceParams as &[Format::Json] => {}
    struct RowParams as FORMATS => {
        /// The columns a:b, by default all
        #[arg(value_name = "A:B")]
        cols: Span,
        /// float64, or float32 for npy and raw
        dtype: Dtype,
    }
    struct MatrixParams as &[Format::Json, Format::Npy, Format::Raw, Format::Csv, Format::Tsplib] => {
        /// The rows a:b, by default all
        #[arg(value_name = "A:B")]
        rows: Span,
        /// The columns a:b, by default all
        #[arg(value_name = "A:B")]
        cols: Span,
        /// float64, or float32 for npy and raw
        dtype: Dtype,
        /// For tsplib: a weight is floor(distance × multiplier + 0.5). 1,000,000 by default;
        /// auto is the largest power of ten that keeps every weight within 10^7
        multiplier: Multiplier,
    }
    struct PointsParams as FORMATS => {
        /// The points a:b, by default all
        rows: Span,
        /// float64, or float32 for npy and raw
        dtype: Dtype,
    }
    struct PairsParams as FORMATS => {
        /// float64, or float32 for npy and raw
        dtype: Dtype,
    }
}

impl FromText for Multiplier {
    fn from_text(text: &str) -> Result<Self, String> {
        if text.trim().eq_ignore_ascii_case("auto") {
            return Ok(Self::Auto);
        }
        f64::from_text(text).map(Self::Given).map_err(|problem| problem + "; or say auto")
    }

    fn schema() -> serde_json::Value {
        serde_json::json!({"anyOf": [
            {"type": "number", "format": "double", "exclusiveMinimum": 0},
            {"type": "string", "enum": ["auto"]},
        ]})
    }
}

impl Answerer<'_> {
    pub fn distance(&self, i: u128, j: u128) -> Result<Answer, Refusal> {
        let (i, j, format) =
            (self.index(i)?, self.index(j)?, self.format(DistanceParams::FORMATS)?);
        let mut digits = zmij::Buffer::new();
        let distance = digits.format_finite(self.medium.distance(i, j)?);
        let json = format!(r#"{{"i":{i},"j":{j},"distance":{distance}}}"#);
        Ok(Answer::literal(format, format!("distance {i} {j}"), json))
    }

    pub fn row(&self, i: u128, params: RowParams) -> Result<Answer, Refusal> {
        let row = Row::new(self.medium.clone(), self.index(i)?, params.cols.unwrap_or_default())?;
        self.array(format!("row {i} {:?}", row.cols), self.array_format()?, params.dtype, row)
    }

    pub fn matrix(&self, params: MatrixParams) -> Result<Answer, Refusal> {
        let [rows, cols] = [params.rows, params.cols].map(Option::unwrap_or_default);
        let block = Block::new(self.medium.clone(), rows, cols)?;
        let is_whole = block.rows == (0..self.medium.n()) && block.cols == block.rows;
        let format =
            if is_whole { self.format(MatrixParams::FORMATS)? } else { self.array_format()? };
        if format == Format::Tsplib {
            check_dtype(format, params.dtype)?;
            if self.medium.recipe().distribution().is_signed() {
                let problem = "cannot be tsplib, because this model has negative values and TSPLIB's \
                               solvers take no negative weight: choose another, such as npy";
                return Err(Refusal::invalid("format", problem));
            }
            let multiplier = params.multiplier.unwrap_or_default().value(self.medium.recipe());
            let multiplier =
                multiplier.map_err(|problem| Refusal::invalid("multiplier", problem))?;
            let document = tsplib::document(self.medium.clone(), multiplier);
            return self.streamed(format!("matrix {multiplier:e}"), format, document);
        }
        if params.multiplier.is_some() {
            return Err(Refusal::invalid("multiplier", "applies only to format tsplib"));
        }
        self.block(block, format, params.dtype)
    }

    pub fn points(&self, params: PointsParams) -> Result<Answer, Refusal> {
        let values = Coordinates::new(self.medium.clone(), params.rows.unwrap_or_default())?;
        let identity = format!("points {:?}", values.points);
        self.array(identity, self.array_format()?, params.dtype, values)
    }

    /// The answer to a POST. It is never cached, so its identity only tells files apart.
    pub fn pairs(&self, pairs: Pairs, params: &PairsParams) -> Result<Answer, Refusal> {
        let identity = format!("distances {}", pairs.checksum());
        self.array(identity, self.array_format()?, params.dtype, pairs)
    }

    fn array_format(&self) -> Result<Format, Refusal> {
        if self.format == Some(Format::Tsplib) {
            let problem = "tsplib is for the whole matrix only: ask for that, or choose another";
            return Err(Refusal::invalid("format", problem));
        }
        self.format(FORMATS)
    }

    pub(super) fn block(
        &self,
        block: Block,
        format: Format,
        dtype: Option<Dtype>,
    ) -> Result<Answer, Refusal> {
        self.array(format!("matrix {:?} {:?}", block.rows, block.cols), format, dtype, block)
    }

    fn array(
        &self,
        identity: String,
        format: Format,
        dtype: Option<Dtype>,
        values: impl Array,
    ) -> Result<Answer, Refusal> {
        let dtype = check_dtype(format, dtype)?;
        self.streamed(identity + " " + dtype.name(), format, formats::array(values, format, dtype))
    }

    fn streamed(
        &self,
        identity: String,
        format: Format,
        document: Document,
    ) -> Result<Answer, Refusal> {
        let (least, limit) = (*document.size().start(), self.limits.array_bytes);
        if least > limit.into() {
            return Err(Refusal::past_limit(format!(
                "this array takes at least {least} bytes, and the limit is {limit}: \
                 ask for it in blocks, with rows=a:b and cols=c:d"
            )));
        }
        Ok(Answer { format, identity, content: Content::Streamed(document) })
    }
}

fn check_dtype(format: Format, dtype: Option<Dtype>) -> Result<Dtype, Refusal> {
    if dtype == Some(Dtype::Float32) && !format.is_binary() {
        let problem = format!("float32 needs format npy or raw, not {}", format.name());
        return Err(Refusal::invalid("dtype", problem));
    }
    Ok(dtype.unwrap_or_default())
}
