//! Generated recipes for the property tests.

use std::ops::RangeInclusive;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::{Generator, Kernel, Medium, Recipe, SeedCache};

/// The same cases on every run, unless `PROPTEST_RNG_SEED` is set, as `scripts/test-fresh` does.
pub fn seeded(cases: u32) -> ProptestConfig {
    let rng_seed = RngSeed::Fixed(2007);
    ProptestConfig { cases, rng_seed, failure_persistence: None, ..Default::default() }
}

pub fn bits(values: &[f64]) -> Vec<u64> {
    values.iter().map(|value| value.to_bits()).collect()
}

pub fn generator_and_seed() -> impl Strategy<Value = (Generator, u128)> {
    prop::sample::select(&Generator::ALL[..])
        .prop_flat_map(|generator| (Just(generator), generator.seeds()))
}

/// Any kind, generator, layout, distribution and scale.
pub fn recipe(n: RangeInclusive<u64>) -> impl Strategy<Value = Recipe> {
    let kind = prop_oneof![
        2 => Just("link".to_owned()),
        1 => Just("map".to_owned()),
        1 => (1..12u32).prop_map(|d| format!("points,dimension={d},boundary=open")),
    ];
    let distribution = prop_oneof![
        Just("uniform".to_owned()),
        Just("exponential".to_owned()),
        (0.1..20.0).prop_map(|d: f64| format!("power,pseudo_dimension={d}")),
        (0.0..1.0).prop_map(|q: f64| format!("table,quantiles={q}_1_1.5_9")),
    ];
    let model = prop_oneof![
        6 => (kind, distribution).prop_map(|(kind, law)| format!("{kind},distribution={law}")),
        1 => (1..12u32).prop_map(|d| format!("points,dimension={d}")),
    ];
    let scale = prop_oneof![Just(1.0), (-30.0..30.0).prop_map(|e| 10f64.powf(e))];
    let parts = (model, n, generator_and_seed(), scale, prop::bool::weighted(0.4));
    parts.prop_map(|(model, n, (generator, seed), scale, is_tiled)| {
        let source = match is_tiled && !model.starts_with("points") {
            true => "layout=tiled".to_owned(),
            false => format!("generator={}", generator.name()),
        };
        format!("v1,{model},n={n},seed={seed},{source},scale={scale}").parse().unwrap()
    })
}

pub fn on_each_kernel(recipe: &Recipe) -> impl Iterator<Item = Medium> {
    Kernel::available().map(|kernel| Medium::with(recipe.clone(), SeedCache::default(), kernel))
}
