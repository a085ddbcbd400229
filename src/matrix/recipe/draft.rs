//! A recipe's fields as they arrive, and the rules that turn them into a [`Recipe`].

use std::fmt::Display;
use std::sync::Arc;

use super::{Boundary, Kind, Recipe, RecipeError, text};
use crate::matrix::{Distribution, Generator};

/// A recipe being written, field by field, with the names and spellings that the API takes.
///
/// ```
/// let recipe = randlink::Draft::default()
///     .with("kind", "points")?
///     .with("n", 1000)?
///     .with("dimension", 3)?
///     .with("seed", 42)?
///     .build()?;
/// assert_eq!(recipe.to_string(), "v1,points,n=1000,seed=42,dimension=3");
/// # Ok::<(), randlink::RecipeError>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Draft {
    n: Option<u64>,
    pub(crate) seed: Option<u128>,
    kind: Option<&'static str>,
    pub(crate) generator: Generator,
    distribution: Option<&'static str>,
    pseudo_dimension: Option<f64>,
    quantiles: Option<Arc<[f64]>>,
    dimension: Option<u32>,
    boundary: Option<Boundary>,
    scale: Option<f64>,
}

impl Draft {
    /// The names of a recipe's fields.
    pub const FIELDS: &'static [&'static str] = &[
        "n",
        "seed",
        "kind",
        "generator",
        "distribution",
        "pseudo_dimension",
        "quantiles",
        "dimension",
        "boundary",
        "scale",
    ];

    /// Sets a field, replacing what it held. Quantiles are joined by `_` or `,`.
    pub fn with(mut self, field: &str, value: impl Display) -> Result<Self, RecipeError> {
        let field = Self::field_named(field)?;
        self.set(field, &value.to_string())?;
        Ok(self)
    }

    pub(super) fn field_named(name: &str) -> Result<&'static str, RecipeError> {
        text::known_name("field", name, Self::FIELDS).map_err(RecipeError::UnknownField)
    }

    pub(super) fn set(&mut self, field: &'static str, value: &str) -> Result<(), RecipeError> {
        self.parse(field, value).map_err(|problem| RecipeError::field(field, problem))
    }

    fn parse(&mut self, field: &str, value: &str) -> Result<(), String> {
        let one_of = |names| text::keyword(value, names, |name| name).map(Some);
        match field {
            "n" => self.n = Some(text::integer_in(value, 2..=Recipe::MAX_N)?),
            "seed" => self.seed = Some(parse_seed(value)?),
            "kind" => self.kind = one_of(&["link", "map", "points"])?,
            "generator" => self.generator = text::keyword(value, &Generator::ALL, Generator::name)?,
            "distribution" => {
                self.distribution = one_of(&["uniform", "exponential", "power", "table"])?;
            }
            "pseudo_dimension" => self.pseudo_dimension = Some(parse_pseudo_dimension(value)?),
            "quantiles" => self.quantiles = Some(parse_quantiles(value)?),
            "dimension" => self.dimension = Some(text::integer_in(value, 1..=10_000)? as u32),
            "boundary" => {
                let both = [Boundary::Periodic, Boundary::Open];
                self.boundary = Some(text::keyword(value, &both, Boundary::name)?);
            }
            "scale" => self.scale = Some(text::positive(value)?),
            _ => return Err("is not a field of a recipe".to_owned()),
        }
        Ok(())
    }

    /// The recipe, if the fields go together. `n` and `seed` are required.
    pub fn build(&self) -> Result<Recipe, RecipeError> {
        let recipe = Recipe {
            n: required("n", self.n, "is required: the number of points")?,
            seed: required("seed", self.seed, "is required")?,
            kind: self.build_kind()?,
            generator: self.generator,
            distribution: self.build_distribution()?,
            scale: self.scale.unwrap_or(1.0),
        };
        check_generator(&recipe)?;
        check_values(&recipe)?;
        Ok(recipe)
    }

    fn build_kind(&self) -> Result<Kind, RecipeError> {
        let kind = self.kind.unwrap_or("link");
        only_for(("kind", "points"), kind, "dimension", self.dimension.is_some())?;
        only_for(("kind", "points"), kind, "boundary", self.boundary.is_some())?;
        Ok(match kind {
            "map" => Kind::Map,
            "points" => Kind::Points {
                dimension: required("dimension", self.dimension, "is required for points")?,
                boundary: self.boundary.unwrap_or_default(),
            },
            _ => Kind::Link,
        })
    }

    fn build_distribution(&self) -> Result<Distribution, RecipeError> {
        let name = self.distribution.unwrap_or("uniform");
        let (exponent, quantiles) = (self.pseudo_dimension, self.quantiles.clone());
        only_for(("distribution", "power"), name, "pseudo_dimension", exponent.is_some())?;
        only_for(("distribution", "table"), name, "quantiles", quantiles.is_some())?;
        Ok(match name {
            "exponential" => Distribution::Exponential,
            "power" => Distribution::Power {
                pseudo_dimension: required("pseudo_dimension", exponent, "is required for power")?,
            },
            "table" => Distribution::Table {
                quantiles: required("quantiles", quantiles, "are required for table")?,
            },
            _ => Distribution::Uniform,
        })
    }
}

fn required<T>(field: &'static str, value: Option<T>, problem: &str) -> Result<T, RecipeError> {
    value.ok_or_else(|| RecipeError::field(field, problem))
}

fn only_for(
    (owner, wanted): (&str, &str),
    actual: &str,
    field: &'static str,
    is_given: bool,
) -> Result<(), RecipeError> {
    if is_given && actual != wanted {
        let problem = format!("applies only when {owner} is {wanted}, not {actual}: leave it out");
        return Err(RecipeError::field(field, problem));
    }
    Ok(())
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

fn parse_pseudo_dimension(value: &str) -> Result<f64, String> {
    let (range, number) = (0.1..=10_000.0, text::real(value)?);
    if !range.contains(&number) {
        return Err(text::outside(&range, text::print_real(number)));
    }
    Ok(number)
}

fn parse_quantiles(value: &str) -> Result<Arc<[f64]>, String> {
    let parts = value.split(['_', ',']);
    let count = parts.clone().count();
    if !(2..=129).contains(&count) {
        return Err(format!("must be 2 to 129 numbers, not {count}"));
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

fn check_generator(recipe: &Recipe) -> Result<(), RecipeError> {
    let spec = recipe.generator.spec();
    if !spec.seeds.contains(&recipe.seed) {
        let problem = format!("for {} {}", spec.name, text::outside(&spec.seeds, recipe.seed));
        return Err(RecipeError::field("seed", problem));
    }
    let fits = |n| u128::from(recipe.kind.draws(n)) <= spec.period;
    if !fits(recipe.n) {
        let with_bit = |n: u64, bit: u32| if fits(n | 1 << bit) { n | 1 << bit } else { n };
        let largest = (0..32).rev().fold(0, with_bit);
        let problem = format!(
            "is too large for {}, whose draws would repeat: the largest n for this model is \
             {largest}; pcg64 has no such limit",
            spec.name
        );
        return Err(RecipeError::field("n", problem));
    }
    Ok(())
}

fn check_values(recipe: &Recipe) -> Result<(), RecipeError> {
    if matches!(recipe.kind, Kind::Points { boundary: Boundary::Periodic, .. })
        && recipe.distribution != Distribution::Uniform
    {
        let problem = "must be open for points whose distribution is not uniform";
        return Err(RecipeError::field("boundary", problem));
    }
    let spread = recipe.largest_value() - recipe.distribution.value(0.0);
    if matches!(recipe.kind, Kind::Points { .. }) && spread < 1e-100 {
        let problem = "must span 1e-100 or more for points, or their squares vanish: use scale";
        return Err(RecipeError::field("quantiles", problem));
    }
    let largest = recipe.largest_distance().max(recipe.largest_value() * recipe.scale);
    if largest > f32::MAX.into() {
        let field = if recipe.scale > 1.0 { "scale" } else { "quantiles" };
        let problem = format!(
            "must be smaller: values could reach {largest:.3e}, and a float32 ends at {:.3e}",
            f32::MAX
        );
        return Err(RecipeError::field(field, problem));
    }
    Ok(())
}
