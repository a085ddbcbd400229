//! The one list of a recipe's fields. Permalinks, bodies, flags, JSON and OpenAPI all read it.

use std::fmt;
use std::ops::RangeInclusive;
use std::sync::Arc;

use FieldValue::{Integer, Keyword, Real, Reals, Seed};

use super::draft::{BOUNDARIES, DISTRIBUTIONS, GENERATORS, KINDS, LAYOUTS};
use super::{Kind, Layout, Recipe, RecipeError};
use crate::{Distribution, text};

/// The value of one of a recipe's fields. It displays as a permalink spells it.
#[derive(Clone, Debug, PartialEq)]
pub enum FieldValue {
    /// A count.
    Integer(u64),
    /// A seed, which may be too wide for other languages' numbers.
    Seed(u128),
    /// One of a few names.
    Keyword(&'static str),
    /// A finite number.
    Real(f64),
    /// A list of finite numbers.
    Reals(Arc<[f64]>),
}

impl fmt::Display for FieldValue {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Integer(value) => value.fmt(f),
            Seed(value) => value.fmt(f),
            Keyword(name) => name.fmt(f),
            Real(value) => text::print_real(*value).fmt(f),
            Reals(values) => {
                values.iter().copied().map(text::print_real).collect::<Vec<_>>().join("_").fmt(f)
            }
        }
    }
}

/// The values that a field takes.
pub(crate) enum Domain {
    Integer(RangeInclusive<u64>),
    Seed,
    /// The first is the default.
    Keyword(&'static [&'static str]),
    Real(RangeInclusive<f64>),
    /// Above 0, and 1 by default.
    Factor,
    /// So many numbers, which increase strictly from 0 or more.
    Quantiles(RangeInclusive<usize>),
}

pub(crate) struct Field {
    pub name: &'static str,
    #[cfg_attr(not(feature = "server"), expect(dead_code, reason = "for --help and OpenAPI"))]
    pub about: &'static str,
    pub domain: Domain,
    /// Its value in a recipe, if it applies to that one.
    pub of: fn(&Recipe) -> Option<FieldValue>,
}

/// In the order of a permalink, which is frozen.
pub(crate) const FIELDS: &[Field] = &[
    Field {
        name: "n",
        about: "The number of points",
        domain: Domain::Integer(2..=Recipe::MAX_N),
        of: |recipe| Some(Integer(recipe.n)),
    },
    Field {
        name: "seed",
        about: "The generator's seed, below 2^128 for pcg64",
        domain: Domain::Seed,
        of: |recipe| Some(Seed(recipe.seed)),
    },
    Field {
        name: "kind",
        about: "link (the default), map or points",
        domain: Domain::Keyword(names!(KINDS, 0)),
        of: |recipe| Some(Keyword(recipe.kind.name())),
    },
    Field {
        name: "generator",
        about: "pcg64 (the default), minstd or drand48",
        domain: Domain::Keyword(names!(GENERATORS, 0)),
        of: |recipe| Some(Keyword(recipe.generator.name())),
    },
    Field {
        name: "layout",
        about: "For link and map: rows (the default), or tiled for short links at large n",
        domain: Domain::Keyword(names!(LAYOUTS, 0)),
        // A recipe's JSON is frozen, and has no such field where the layout is `rows`.
        of: |recipe| (recipe.layout != Layout::Rows).then(|| Keyword(recipe.layout.name())),
    },
    Field {
        name: "distribution",
        about: "uniform (the default), exponential, power, table, normal or sign",
        domain: Domain::Keyword(names!(DISTRIBUTIONS, 0)),
        of: |recipe| Some(Keyword(recipe.distribution.name())),
    },
    Field {
        name: "pseudo_dimension",
        about: "For power: from 0.1 to 10,000",
        domain: Domain::Real(0.1..=10_000.0),
        of: |recipe| match recipe.distribution {
            Distribution::Power { pseudo_dimension } => Some(Real(pseudo_dimension)),
            _ => None,
        },
    },
    Field {
        name: "quantiles",
        about: "For table: strictly increasing numbers, such as 0,0.5,4",
        domain: Domain::Quantiles(2..=129),
        of: |recipe| match &recipe.distribution {
            Distribution::Table { quantiles } => Some(Reals(quantiles.clone())),
            _ => None,
        },
    },
    Field {
        name: "dimension",
        about: "For points: from 1 to 10,000",
        domain: Domain::Integer(1..=10_000),
        of: |recipe| match recipe.kind {
            Kind::Points { dimension, .. } => Some(Integer(dimension.into())),
            _ => None,
        },
    },
    Field {
        name: "boundary",
        about: "For points: periodic (the default) or open",
        domain: Domain::Keyword(names!(BOUNDARIES, 0)),
        of: |recipe| match recipe.kind {
            Kind::Points { boundary, .. } => Some(Keyword(boundary.name())),
            _ => None,
        },
    },
    Field {
        name: "scale",
        about: "A factor on every distance and coordinate, 1 by default",
        domain: Domain::Factor,
        of: |recipe| Some(Real(recipe.scale)),
    },
];

impl Field {
    /// The field of this name, in any letter case.
    pub fn named(name: &str) -> Result<&'static Self, RecipeError> {
        text::known("field", name, FIELDS.iter(), |it| it.name).map_err(RecipeError::UnknownField)
    }

    pub fn default(&self) -> Option<FieldValue> {
        match self.domain {
            Domain::Keyword(names) => Some(Keyword(names[0])),
            Domain::Factor => Some(Real(1.0)),
            _ => None,
        }
    }

    /// An error is the rest of a sentence that starts with the field's name.
    pub fn parse(&self, value: &str) -> Result<FieldValue, String> {
        Ok(match &self.domain {
            Domain::Integer(range) => Integer(text::integer_in(value, range.clone())?),
            Domain::Seed => Seed(parse_seed(value)?),
            Domain::Keyword(names) => Keyword(text::keyword(value, names, |name| name)?),
            Domain::Real(range) => match text::real(value)? {
                number if range.contains(&number) => Real(number),
                number => return Err(text::outside(range, text::print_real(number))),
            },
            Domain::Factor => Real(text::positive(text::real(value)?)?),
            Domain::Quantiles(counts) => Reals(parse_quantiles(value, counts)?),
        })
    }
}

fn parse_seed(value: &str) -> Result<u128, String> {
    let seed = text::integer(value)?;
    if seed > 1 << 53 && value.contains(['.', 'e', 'E']) {
        return Err("is past 2^53 and has a fraction or exponent, so its digits may already be \
                    lost: write every digit, as a string"
            .to_owned());
    }
    Ok(seed)
}

fn parse_quantiles(value: &str, counts: &RangeInclusive<usize>) -> Result<Arc<[f64]>, String> {
    let parts = value.split(['_', ',']);
    let count = parts.clone().count();
    if !counts.contains(&count) {
        return Err(format!("must be {} to {} numbers, not {count}", counts.start(), counts.end()));
    }
    let quantiles: Arc<[f64]> = parts.map(text::real).collect::<Result<_, _>>()?;
    if let Some(pair) = quantiles.windows(2).find(|pair| pair[0] >= pair[1]) {
        let [earlier, later] = [pair[0], pair[1]].map(text::print_real);
        return Err(format!("must increase strictly, but {later} follows {earlier}"));
    }
    if quantiles[0] < 0.0 {
        return Err(format!("must be 0 or more, not {}", text::print_real(quantiles[0])));
    }
    Ok(quantiles)
}
