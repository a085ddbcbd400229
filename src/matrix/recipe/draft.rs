//! A recipe's fields as they arrive, and the rules that turn them into a [`Recipe`].

use std::fmt::Display;

use super::FieldValue::{self, Integer, Keyword, Real, Reals, Seed};
use super::{Boundary, FIELDS, Field, Kind, Layout, Recipe, RecipeError};
use crate::matrix::{Distribution, Generator, bisect};
use crate::text;

/// A keyword field's names, the default first, and what each stands for.
type Choices<T> = &'static [(&'static str, T)];
/// A choice that other fields complete.
type Make<T> = fn(&Draft) -> Result<T, RecipeError>;

pub(super) const KINDS: Choices<Make<Kind>> = &[
    ("link", |_| Ok(Kind::Link)),
    ("map", |_| Ok(Kind::Map)),
    ("points", |draft| match (draft.get("dimension"), draft.chosen("boundary", BOUNDARIES)) {
        (Some(&Integer(d)), boundary) => Ok(Kind::Points { dimension: d as u32, boundary }),
        _ => Err(RecipeError::field("dimension", "is required for points")),
    }),
];
pub(super) const BOUNDARIES: Choices<Boundary> =
    &[("periodic", Boundary::Periodic), ("open", Boundary::Open)];
pub(super) const LAYOUTS: Choices<Layout> = &[("rows", Layout::Rows), ("tiled", Layout::Tiled)];
pub(super) const GENERATORS: Choices<Generator> =
    &[("pcg64", Generator::Pcg64), ("minstd", Generator::Minstd), ("drand48", Generator::Drand48)];
pub(crate) const DISTRIBUTIONS: Choices<Make<Distribution>> = &[
    ("uniform", |_| Ok(Distribution::Uniform)),
    ("exponential", |_| Ok(Distribution::Exponential)),
    ("power", |draft| match draft.get("pseudo_dimension") {
        Some(&Real(pseudo_dimension)) => Ok(Distribution::Power { pseudo_dimension }),
        _ => Err(RecipeError::field("pseudo_dimension", "is required for power")),
    }),
    ("table", |draft| match draft.get("quantiles") {
        Some(Reals(quantiles)) => Ok(Distribution::Table { quantiles: quantiles.clone() }),
        _ => Err(RecipeError::field("quantiles", "are required for table")),
    }),
    ("normal", |_| Ok(Distribution::Normal)),
    ("sign", |_| Ok(Distribution::Sign)),
];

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
    /// The fields that were set.
    pub(crate) given: Vec<(&'static str, FieldValue)>,
}

impl Draft {
    /// The names of a recipe's fields.
    pub const FIELDS: &'static [&'static str] = names!(FIELDS, name);

    /// Sets a field, replacing what it held. Quantiles are joined by `_` or `,`.
    pub fn with(mut self, field: &str, value: impl Display) -> Result<Self, RecipeError> {
        self.set(Field::named(field)?, &value.to_string())?;
        Ok(self)
    }

    pub(crate) fn set(&mut self, field: &Field, value: &str) -> Result<(), RecipeError> {
        let value = field.parse(value).map_err(|problem| RecipeError::field(field.name, problem));
        self.given.retain(|(name, _)| *name != field.name);
        self.given.push((field.name, value?));
        Ok(())
    }

    pub(crate) fn get(&self, field: &str) -> Option<&FieldValue> {
        self.given.iter().find(|(name, _)| *name == field).map(|(_, value)| value)
    }

    /// What a keyword field stands for. It was parsed against the names of the same `choices`.
    fn chosen<T: Copy>(&self, field: &str, choices: Choices<T>) -> T {
        let given = choices.iter().find(|(name, _)| self.get(field) == Some(&Keyword(name)));
        given.unwrap_or(&choices[0]).1
    }

    pub(crate) fn generator(&self) -> Generator {
        self.chosen("generator", GENERATORS)
    }

    /// The recipe, if the fields go together. `n` and `seed` are required.
    pub fn build(&self) -> Result<Recipe, RecipeError> {
        let Some(&Integer(n)) = self.get("n") else {
            return Err(RecipeError::field("n", "is required: the number of points"));
        };
        let Some(&Seed(seed)) = self.get("seed") else {
            return Err(RecipeError::field("seed", "is required"));
        };
        let (kind, generator) = (self.chosen("kind", KINDS)(self)?, self.generator());
        let distribution = self.chosen("distribution", DISTRIBUTIONS)(self)?;
        let scale = if let Some(&Real(scale)) = self.get("scale") { scale } else { 1.0 };
        let layout = self.chosen("layout", LAYOUTS);
        let recipe = Recipe { n, seed, kind, generator, layout, distribution, scale };
        for (field, owner, wanted, actual) in [
            ("dimension", "kind", "points", kind.name()),
            ("boundary", "kind", "points", kind.name()),
            ("pseudo_dimension", "distribution", "power", recipe.distribution.name()),
            ("quantiles", "distribution", "table", recipe.distribution.name()),
        ] {
            if self.get(field).is_some() && actual != wanted {
                let rule = format!("applies only when {owner} is {wanted}, not {actual}");
                return Err(RecipeError::field(field, rule + ": leave it out"));
            }
        }
        check_layout(&recipe)?;
        check_generator(&recipe)?;
        check_values(&recipe)?;
        Ok(recipe)
    }
}

fn check_layout(recipe: &Recipe) -> Result<(), RecipeError> {
    let (wanted, actual) = match (recipe.layout, recipe.kind, recipe.generator) {
        (Layout::Rows, ..) | (_, Kind::Link | Kind::Map, Generator::Pcg64) => return Ok(()),
        (_, Kind::Points { .. }, _) => ("kind is link or map", recipe.kind.name()),
        _ => ("generator is pcg64", recipe.generator.name()),
    };
    let problem = format!("can be tiled only when {wanted}, not {actual}: leave it out");
    Err(RecipeError::field("layout", problem))
}

fn check_generator(recipe: &Recipe) -> Result<(), RecipeError> {
    let spec = recipe.generator.spec();
    if !spec.seeds.contains(&recipe.seed) {
        let problem = format!("for {} {}", spec.name, text::outside(&spec.seeds, recipe.seed));
        return Err(RecipeError::field("seed", problem));
    }
    let fits = |n| u128::from(recipe.kind.draws(n)) <= spec.period;
    if !fits(recipe.n) {
        let largest = bisect::largest_where(32, fits);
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
    if recipe.is_points() && recipe.distribution.is_signed() {
        let name = recipe.distribution.name();
        let problem = format!("can be {name} only when kind is link or map, not points");
        return Err(RecipeError::field("distribution", problem));
    }
    if matches!(recipe.kind, Kind::Points { boundary: Boundary::Periodic, .. })
        && recipe.distribution != Distribution::Uniform
    {
        let problem = "must be open for points whose distribution is not uniform";
        return Err(RecipeError::field("boundary", problem));
    }
    let spread = recipe.largest_value() - recipe.distribution.value(0.0);
    if recipe.is_points() && spread < 1e-100 {
        let problem = "must span 1e-100 or more for points, or their squares vanish: use scale";
        return Err(RecipeError::field("quantiles", problem));
    }
    let magnitude = recipe.largest_value().max(-recipe.distribution.value(0.0));
    let largest = recipe.largest_distance().max(magnitude * recipe.scale);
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
