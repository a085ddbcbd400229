//! The chance that two points are closer than a bound. It sizes work and decides no value, so it
//! may use the platform's maths library.

use std::f64::consts::PI;

use crate::{Boundary, Distribution, Kernel, Kind, Recipe};

/// The slices into which a range is cut, to sum over it.
const SLICES: usize = 96;

/// The coordinates that a mean is taken over: one at least between any two quantiles of a table.
const SAMPLES: usize = 128;

/// The expected fraction of a points model's pairs whose distance is less than `below`: to within a
/// tenth or so in few dimensions, and less closely far out in the tail of many.
///
/// A squared distance is a sum of independent squares, one for each axis, so the saddle-point
/// approximation gives its tails from the law of one axis.
pub(in crate::matrix) fn chance_below(recipe: &Recipe, below: f64) -> f64 {
    if below >= recipe.largest_distance() {
        return 1.0;
    }
    let dimension = recipe.draws_per_entry() as f64;
    let radius = below / recipe.scale();
    let widest = radius.min(recipe.largest_distance() / recipe.scale() / dimension.sqrt());
    let chance_within = axis_law(recipe);
    let each_axis_within = chance_within(widest);
    if each_axis_within <= 0.0 {
        return 0.0;
    }

    // Given that, the chance of each square, in units of the radius squared. The slices are
    // narrower near 0, where the gaps of crowded coordinates lie.
    let gap = |slice: usize| widest * (slice as f64 / SLICES as f64).powi(2);
    let chances: Vec<f64> = (0..=SLICES).map(|slice| chance_within(gap(slice))).collect();
    let squares: Vec<(f64, f64)> = (0..SLICES)
        .map(|slice| {
            let middle = (gap(slice) + gap(slice + 1)) / 2.0 / radius;
            (middle * middle, (chances[slice + 1] - chances[slice]) / each_axis_within)
        })
        .filter(|&(_, chance)| chance > 0.0)
        .collect();
    (each_axis_within.powf(dimension) * chance_of_sum_below_one(&squares, dimension)).min(1.0)
}

/// The chance that two points are within a gap of each other along one axis.
fn axis_law(recipe: &Recipe) -> impl Fn(f64) -> f64 {
    let wraps = matches!(recipe.kind(), Kind::Points { boundary: Boundary::Periodic, .. });
    let mut samples = std::array::from_fn(|at| (at as f64 + 0.5) / SAMPLES as f64);
    recipe.distribution().apply(Kernel::PORTABLE, &mut samples);
    move |gap| match recipe.distribution() {
        _ if wraps => (2.0 * gap).min(1.0),
        Distribution::Uniform => gap.min(1.0) * (2.0 - gap.min(1.0)),
        Distribution::Normal | Distribution::Sign => unreachable!("points are never signed"),
        Distribution::Exponential => -(-gap).exp_m1(),
        Distribution::Power { pseudo_dimension } => {
            averaged(&samples, gap, |x| x.clamp(0.0, 1.0).powf(*pseudo_dimension))
        }
        Distribution::Table { quantiles } => averaged(&samples, gap, |x| {
            let last = quantiles.len() - 1;
            let at = quantiles.partition_point(|&quantile| quantile <= x).clamp(1, last) - 1;
            let part = (x - quantiles[at]) / (quantiles[at + 1] - quantiles[at]);
            (at as f64 + part.clamp(0.0, 1.0)) / last as f64
        }),
    }
}

/// The mean over coordinates x of the chance that another lies within `gap` of x.
fn averaged(samples: &[f64; SAMPLES], gap: f64, distribution: impl Fn(f64) -> f64) -> f64 {
    samples.iter().map(|x| distribution(x + gap) - distribution(x - gap)).sum::<f64>()
        / SAMPLES as f64
}

/// For a sum of `count` independent terms, each drawn from the (value, chance) pairs of `law`.
fn chance_of_sum_below_one(law: &[(f64, f64)], count: f64) -> f64 {
    let target = 1.0 / count;
    let (least, most) = law.iter().fold((f64::MAX, 0.0), |(a, b), &(x, _)| (x.min(a), x.max(b)));
    if most <= target || least >= target {
        return if most <= target { 1.0 } else { 0.0 };
    }
    // The total, mean and variance of the law tilted by exp(tilt·x), measured from the target.
    let tilted = |tilt: f64| {
        let [total, first, second] = law.iter().fold([0.0; 3], |sums, &(x, chance)| {
            let (x, weight) = (x - target, chance * (tilt * (x - target)).min(600.0).exp());
            [sums[0] + weight, sums[1] + weight * x, sums[2] + weight * x * x]
        });
        (total, first / total, second / total)
    };
    let (mut low, mut high) = (-100.0 * count, 100.0 * count);
    for _ in 0..32 {
        let middle = (low + high) / 2.0;
        if tilted(middle).1 < 0.0 { low = middle } else { high = middle }
    }
    let (total, _, variance) = tilted(low);
    let z = low.abs() * (count * variance).sqrt();
    // The last factor is within 6% of exp(z²/2) times the normal law's tail beyond z.
    let tail = total.powf(count) * (2.0 / PI).sqrt() / (z + (z * z + 8.0 / PI).sqrt());
    if low < 0.0 { tail } else { 1.0 - tail }
}
