//! Named parameters, from a query string or from flags.

use std::ops::Range;

use percent_encoding::percent_decode_str;

use super::Refusal;
use crate::Recipe;
use crate::matrix::recipe::text;

/// Parameters under their canonical names, each given at most once.
#[derive(Debug, Default)]
pub struct Params(Vec<(&'static str, String)>);

impl Params {
    /// A `+` stays a plus: R writes `1e+05` unescaped, and no parameter holds a space.
    pub fn from_query(query: &str, known: &[&'static str]) -> Result<Self, Refusal> {
        let decode = |part| percent_decode_str(part).decode_utf8_lossy();
        let mut params = Self::default();
        for pair in query.split('&').filter(|pair| !pair.is_empty()) {
            let (name, value) = pair.split_once('=').unwrap_or((pair, ""));
            let name = text::known_name("query parameter", &decode(name), known)
                .map_err(Refusal::UnknownField)?;
            if params.text(name).is_some() {
                return Err(Refusal::invalid(name, "is given twice"));
            }
            params.0.push((name, decode(value).into_owned()));
        }
        Ok(params)
    }

    pub fn from_flags(flags: impl Iterator<Item = (&'static str, Option<String>)>) -> Self {
        Self(flags.filter_map(|(name, value)| Some((name, value?))).collect())
    }

    pub fn text(&self, name: &str) -> Option<&str> {
        self.0.iter().find(|(given, _)| *given == name).map(|(_, value)| value.as_str())
    }

    /// The parameter, if it is given, read by one of the parsers in [`text`].
    pub fn get<T>(
        &self,
        name: &'static str,
        parse: impl FnOnce(&str) -> Result<T, String>,
    ) -> Result<Option<T>, Refusal> {
        self.text(name).map(parse).transpose().map_err(|problem| Refusal::invalid(name, problem))
    }

    /// A half-open span of points, by default all of them.
    pub fn span(&self, name: &'static str, recipe: &Recipe) -> Result<Range<u64>, Refusal> {
        Ok(self.get(name, |span| parse_span(span, recipe))?.unwrap_or(0..recipe.n()))
    }
}

fn parse_span(span: &str, recipe: &Recipe) -> Result<Range<u64>, String> {
    let Some((start, end)) = span.split_once(':') else {
        return Err(format!("must be a span such as 0:10, not {}", text::quoted(span)));
    };
    let read = |end: &str, default: u64| match end.trim() {
        "" => Ok(default.into()),
        end => text::integer(end).map_err(|problem| format!("is a span whose ends {problem}")),
    };
    let span = recipe.span(read(start, 0)?, read(end, recipe.n())?);
    span.map_err(|error| format!("is out of range: {error}"))
}

/// The point that a request is about.
pub fn parse_index(name: &'static str, index: &str, recipe: &Recipe) -> Result<u64, Refusal> {
    let index = text::integer(index).map_err(|problem| Refusal::invalid(name, problem))?;
    Ok(recipe.index(index)?)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::matrix::strategies;

    fn cols(query: &str) -> Result<Range<u64>, Refusal> {
        Params::from_query(query, &["cols"])?.span("cols", &Recipe::link(100, 1).unwrap())
    }

    #[test]
    fn spans_read_as_in_python() {
        for (query, span) in [
            ("", 0..100),
            ("cols=:", 0..100),
            ("cols=5:5", 5..5),
            ("COLS=1e+01%3A", 10..100),
            ("&cols=:1e%2B02&", 0..100),
        ] {
            assert_eq!(cols(query), Ok(span), "{query}");
        }
    }

    proptest! {
        #![proptest_config(strategies::seeded(1000))]

        #[test]
        fn a_span_is_taken_whole_or_refused(a in 0..130u64, b in 0..130u64) {
            let expected = (a <= b && b <= 100).then_some(a..b);
            prop_assert_eq!(cols(&format!("cols={a}:{b}")).ok(), expected);
        }

        #[test]
        fn no_text_gives_a_span_outside_the_model(text in "[0-9:e.+%& -]{0,9}") {
            if let Ok(span) = cols(&format!("cols={text}")) {
                prop_assert!(span.start <= span.end && span.end <= 100);
            }
        }
    }
}
