//! Questions whose answer is distances or coordinates.

use super::{Answer, Content, Query};
use crate::Kind;
use crate::formats::{
    self, Block, Coordinates, Document, Dtype, Format, Pairs, Row, Values, tsplib,
};
use crate::input::{Refusal, parse_index};
use crate::matrix::recipe::text;

pub const DISTANCE: &[&str] = &["format"];
pub const ROW: &[&str] = &["cols", "format", "dtype"];
pub const MATRIX: &[&str] = &["rows", "cols", "format", "dtype", "multiplier"];
pub const POINTS: &[&str] = &["rows", "format", "dtype"];
pub const PAIRS: &[&str] = &["format", "dtype"];

pub const FORMATS: &[Format] = &[Format::Json, Format::Npy, Format::Raw, Format::Csv];

impl Query<'_> {
    pub fn distance(&self, i: &str, j: &str) -> Result<Answer, Refusal> {
        let recipe = self.medium.recipe();
        let (i, j) = (parse_index("i", i, recipe)?, parse_index("j", j, recipe)?);
        let format = self.format(&[Format::Json])?;
        let mut digits = zmij::Buffer::new();
        let distance = digits.format_finite(self.medium.distance(i, j)?);
        let json = format!(r#"{{"i":{i},"j":{j},"distance":{distance}}}"#);
        let content = Content::Streamed(Document::default().literal(json));
        Ok(Answer { format, identity: format!("distance {i} {j}"), content })
    }

    pub fn row(&self, i: &str) -> Result<Answer, Refusal> {
        let i = parse_index("i", i, self.medium.recipe())?;
        let cols = self.params.span("cols", self.medium.recipe())?;
        let identity = format!("row {i} {cols:?}");
        self.array(identity, self.array_format()?, Row { medium: self.medium.clone(), i, cols })
    }

    pub fn matrix(&self) -> Result<Answer, Refusal> {
        let recipe = self.medium.recipe();
        let (rows, cols) = (self.params.span("rows", recipe)?, self.params.span("cols", recipe)?);
        let is_whole = rows == (0..recipe.n()) && cols == rows;
        let format = if is_whole { self.format(&Format::ALL)? } else { self.array_format()? };
        let multiplier = self.params.get("multiplier", text::positive)?;
        if format == Format::Tsplib {
            return self.tsplib(multiplier.unwrap_or(tsplib::DEFAULT_MULTIPLIER));
        }
        if multiplier.is_some() {
            return Err(Refusal::invalid("multiplier", "applies only to format tsplib"));
        }
        let identity = format!("matrix {rows:?} {cols:?}");
        self.array(identity, format, Block::new(self.medium.clone(), rows, cols))
    }

    pub fn points(&self) -> Result<Answer, Refusal> {
        let kind = self.medium.recipe().kind();
        let Kind::Points { dimension, .. } = kind else {
            let problem = format!("is {}, and only points have coordinates", kind.name());
            return Err(Refusal::invalid("kind", problem));
        };
        let points = self.params.span("rows", self.medium.recipe())?;
        let identity = format!("points {points:?}");
        let values =
            Coordinates { medium: self.medium.clone(), points, dimension: dimension.into() };
        self.array(identity, self.array_format()?, values)
    }

    /// The answer to a POST, which has no identity to be cached under.
    pub fn pairs(&self, pairs: Vec<[u32; 2]>) -> Result<Answer, Refusal> {
        self.array(
            String::new(),
            self.array_format()?,
            Pairs { medium: self.medium.clone(), pairs },
        )
    }

    fn array_format(&self) -> Result<Format, Refusal> {
        if self.params.text("format").is_some_and(|name| name.eq_ignore_ascii_case("tsplib")) {
            let problem = "tsplib is for the whole matrix only: ask for that, or choose another";
            return Err(Refusal::invalid("format", problem));
        }
        self.format(FORMATS)
    }

    fn dtype(&self, format: Format) -> Result<Dtype, Refusal> {
        let dtype =
            self.params.get("dtype", |name| text::keyword(name, &Dtype::ALL, Dtype::name))?;
        if dtype == Some(Dtype::Float32) && !format.is_binary() {
            let problem = format!("float32 needs format npy or raw, not {}", format.name());
            return Err(Refusal::invalid("dtype", problem));
        }
        Ok(dtype.unwrap_or_default())
    }

    pub(super) fn array(
        &self,
        identity: String,
        format: Format,
        values: impl Values,
    ) -> Result<Answer, Refusal> {
        let dtype = self.dtype(format)?;
        self.streamed(identity + " " + dtype.name(), format, formats::array(values, format, dtype))
    }

    fn tsplib(&self, multiplier: f64) -> Result<Answer, Refusal> {
        self.dtype(Format::Tsplib)?;
        let largest = self.medium.recipe().largest_distance();
        if tsplib::weight(largest, multiplier) > i32::MAX.into() {
            let most = f64::from(i32::MAX) / largest;
            let problem = format!(
                "is too large: distances reach {largest}, and a weight must be at most 2^31 − 1. \
                 Choose one up to {}",
                text::print_real(if most >= 1.0 { most.floor() } else { most }),
            );
            return Err(Refusal::invalid("multiplier", problem));
        }
        let document = tsplib::document(self.medium.clone(), multiplier);
        self.streamed(format!("matrix {multiplier:e}"), Format::Tsplib, document)
    }

    fn streamed(
        &self,
        identity: String,
        format: Format,
        document: Document,
    ) -> Result<Answer, Refusal> {
        let (least, limit) = (*document.size().start(), self.limits.array_bytes);
        if least > limit.into() {
            return Err(Refusal::PastLimit(format!(
                "this array takes at least {least} bytes, and the limit is {limit}: \
                 ask for it in blocks, with rows=a:b and cols=c:d"
            )));
        }
        Ok(Answer { format, identity, content: Content::Streamed(document) })
    }
}
