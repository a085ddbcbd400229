//! A recipe as JSON.

use serde::Serialize;
use utoipa::ToSchema;

use crate::{Distribution, Kind, Recipe};

/// A recipe's permalink, and each of its fields that applies.
#[derive(Serialize, ToSchema)]
#[schema(as = Recipe)]
pub struct RecipeFields {
    /// The recipe written out. It works wherever `{id}` does, on any server, for ever.
    #[schema(example = "v1,link,n=20,seed=42")]
    permalink: String,
    /// The number of points.
    #[schema(example = 20)]
    n: u64,
    /// In decimal, as a string: a JSON number may not hold 128 bits.
    #[schema(example = "42", pattern = "^[0-9]+$")]
    seed: String,
    /// `link`, `map` or `points`.
    #[schema(example = "link")]
    kind: &'static str,
    /// `pcg64`, `minstd` or `drand48`.
    #[schema(example = "pcg64")]
    generator: &'static str,
    /// `uniform`, `exponential`, `power` or `table`.
    #[schema(example = "uniform")]
    distribution: &'static str,
    /// For `power`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pseudo_dimension: Option<f64>,
    /// For `table`.
    #[serde(skip_serializing_if = "Option::is_none")]
    quantiles: Option<Vec<f64>>,
    /// For `points`.
    #[serde(skip_serializing_if = "Option::is_none")]
    dimension: Option<u32>,
    /// For `points`: `periodic` or `open`.
    #[serde(skip_serializing_if = "Option::is_none")]
    boundary: Option<&'static str>,
    /// The factor on every distance and coordinate.
    #[schema(example = 1.0)]
    scale: f64,
}

impl From<&Recipe> for RecipeFields {
    fn from(recipe: &Recipe) -> Self {
        let (pseudo_dimension, quantiles) = match recipe.distribution() {
            Distribution::Power { pseudo_dimension } => (Some(*pseudo_dimension), None),
            Distribution::Table { quantiles } => (None, Some(quantiles.to_vec())),
            Distribution::Uniform | Distribution::Exponential => (None, None),
        };
        let (dimension, boundary) = match recipe.kind() {
            Kind::Points { dimension, boundary } => (Some(dimension), Some(boundary.name())),
            Kind::Link | Kind::Map => (None, None),
        };
        Self {
            permalink: recipe.to_string(),
            n: recipe.n(),
            seed: recipe.seed().to_string(),
            kind: recipe.kind().name(),
            generator: recipe.generator().name(),
            distribution: recipe.distribution().name(),
            pseudo_dimension,
            quantiles,
            dimension,
            boundary,
            scale: recipe.scale(),
        }
    }
}
