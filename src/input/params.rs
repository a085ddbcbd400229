//! A route's parameters, declared once for its query string, its command's flags and OpenAPI.

use percent_encoding::percent_decode_str;
use serde_json::Value;

use super::Refusal;
use crate::formats::Format;
use crate::text;

/// A struct of typed parameters, made by [`params!`].
pub trait Params: Default + 'static {
    const LIST: &[Param<Self>];
    /// What its `format` parameter offers, the default first. Without any, there is no `format`.
    const FORMATS: &[Format];

    fn names() -> impl Iterator<Item = &'static str> + Clone {
        Self::LIST.iter().map(|param| param.name).chain(Self::FORMATS.first().map(|_| "format"))
    }
}

pub struct Param<P> {
    pub name: &'static str,
    pub about: &'static str,
    /// The schema of its type, and what this parameter adds to that.
    pub schemas: fn() -> [Value; 2],
    pub set: fn(&mut P, &str) -> Result<(), String>,
}

/// Declares a struct whose fields are optional parameters, and the formats on offer. A field's
/// comment is its help and its description, and braces after its type add to its JSON schema.
macro_rules! params {
    ($(struct $struct:ident as $formats:expr => {$(
        $(#[doc = $about:literal])+
        $(#[arg($($flag:tt)+)])?
        $name:ident: $type:ty $({ $($schema:tt)+ })?,
    )*})+) => {$(
        #[derive(Clone, Default, clap::Args)]
        pub struct $struct {$(
            $(#[doc = $about])+
            #[arg(long, value_parser = $crate::input::Flag::of::<$type>(), $($($flag)+)?)]
            pub $name: Option<$type>,
        )*}

        impl $crate::input::Params for $struct {
            const FORMATS: &[$crate::formats::Format] = $formats;
            const LIST: &[$crate::input::Param<Self>] = &[$($crate::input::Param {
                name: stringify!($name),
                about: concat!($($about),+),
                schemas: || {
                    let own = serde_json::json!({ $($($schema)+)? });
                    [<$type as $crate::input::FromText>::schema(), own]
                },
                set: |params, text| {
                    $crate::input::FromText::from_text(text).map(|it| params.$name = Some(it))
                },
            }),*];
        }
    )+};
}

pub(crate) use params;

params! { struct NoParams as &[] => {} }

/// The parameters, and the format if one is named.
///
/// A `+` stays a plus: R writes `1e+05` unescaped, and no parameter holds a space.
pub fn parse_query<P: Params>(query: &str) -> Result<(P, Option<Format>), Refusal> {
    let decode = |part| percent_decode_str(part).decode_utf8_lossy();
    let (mut params, mut format, mut seen) = (P::default(), None, Vec::new());
    for pair in query.split('&').filter(|pair| !pair.is_empty()) {
        let (name, value) = pair.split_once('=').unwrap_or((pair, ""));
        let name = text::known("query parameter", &decode(name), P::names(), |name| name)
            .map_err(Refusal::UnknownField)?;
        let parsed = match P::LIST.iter().find(|param| param.name == name) {
            _ if seen.contains(&name) => Err("is given twice".to_owned()),
            Some(param) => (param.set)(&mut params, &decode(value)),
            None => Format::named(&decode(value), P::FORMATS).map(|it| format = Some(it)),
        };
        parsed.map_err(|problem| Refusal::invalid(name, problem))?;
        seen.push(name);
    }
    Ok((params, format))
}

#[cfg(test)]
mod tests {
    use std::ops::Range;

    use proptest::prelude::*;

    use super::*;
    use crate::matrix::strategies;
    use crate::{Recipe, answer::arrays::RowParams};

    fn cols(query: &str) -> Result<Range<u64>, Refusal> {
        let cols = parse_query::<RowParams>(query)?.0.cols.unwrap_or_default();
        Ok(cols.within(&Recipe::link(100, 1).unwrap(), "cols")?)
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
