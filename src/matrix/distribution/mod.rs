//! From a uniform draw to a distance, by the inverse of the distribution function.

mod exponential;
mod power;
mod table;

use std::sync::Arc;

pub(crate) use power::Power;

use super::Kernel;

/// The distribution of a medium's distances, or of a points model's coordinates.
///
/// Neighbours are ranked by draw, and edges are found by a bound on the draw. So each of these must
/// be nearly monotonic: rounding may make a larger draw give a smaller value, but by no more than
/// 10^−13 of its magnitude.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Distribution {
    /// The draw u itself.
    #[default]
    Uniform,
    /// −ln(1 − u).
    Exponential,
    /// u^(1/d), of density d·l^(d−1).
    Power {
        /// The exponent d.
        pseudo_dimension: f64,
    },
    /// Linear between evenly spaced quantiles.
    Table {
        /// The values at u = 0, …, 1.
        quantiles: Arc<[f64]>,
    },
}

impl Distribution {
    /// Its name in recipes.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Uniform => "uniform",
            Self::Exponential => "exponential",
            Self::Power { .. } => "power",
            Self::Table { .. } => "table",
        }
    }

    /// The numbers that complete its name.
    pub(super) fn parameters(&self) -> &[f64] {
        match self {
            Self::Uniform | Self::Exponential => &[],
            Self::Power { pseudo_dimension } => std::slice::from_ref(pseudo_dimension),
            Self::Table { quantiles } => quantiles,
        }
    }

    /// The plain draws that take as long as shaping one value, by timings with the AVX2 kernel.
    pub(crate) fn effort(&self) -> u64 {
        match self {
            Self::Uniform => 0,
            Self::Exponential | Self::Table { .. } => 2,
            Self::Power { .. } => 5,
        }
    }

    #[inline]
    pub(crate) fn apply(&self, kernel: Kernel, draws: &mut [f64]) {
        match self {
            Self::Uniform => {}
            Self::Exponential => exponential::apply(kernel, draws),
            Self::Power { pseudo_dimension } => Power::new(*pseudo_dimension).apply(kernel, draws),
            Self::Table { quantiles } => table::apply(kernel, quantiles, draws),
        }
    }

    #[inline]
    pub(crate) fn value(&self, draw: f64) -> f64 {
        let mut value = [draw];
        self.apply(Kernel::PORTABLE, &mut value);
        value[0]
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::matrix::{Draft, generator::pcg64::GRAIN, recipe::draft::DISTRIBUTIONS, strategies};

    /// Draws of every magnitude, near 0 and near 1, on PCG64's grid and on minstd's.
    fn draw() -> impl Strategy<Value = f64> {
        let small = (0..1u64 << 53, 0..53u32).prop_map(|(k, shift)| (k >> shift) as f64 * GRAIN);
        prop_oneof![
            small.clone(),
            small.prop_map(|u| 1.0 - GRAIN - u),
            (1..i32::MAX, 0..31).prop_map(|(s, shift)| f64::from(s >> shift) / f64::from(i32::MAX)),
        ]
    }

    proptest! {
        #![proptest_config(strategies::seeded(20_000))]

        #[test]
        fn every_distribution_is_nearly_monotonic(
            (u, gap) in (draw(), prop_oneof![(1..9).prop_map(|k| f64::from(k) * GRAIN), draw()]),
            (exponent, quantile) in (-1.0..4.0, 0.0..1.0),
        ) {
            let draft = Draft::default().with("pseudo_dimension", 10f64.powf(exponent))?;
            let draft = draft.with("quantiles", format!("{quantile}_1_1.5_9"))?;
            for (name, make) in DISTRIBUTIONS {
                let distribution = make(&draft)?;
                prop_assert_eq!(distribution.name(), *name);
                let [low, high] = [u, (u + gap).min(1.0 - GRAIN)].map(|u| distribution.value(u));
                prop_assert!(low <= high + 1e-13 * high.abs(), "{name}: {low} {high}");
            }
        }

        #[test]
        fn exponential_is_within_an_ulp_of_the_c_library(u in draw()) {
            let (ours, theirs) = (Distribution::Exponential.value(u), -(-u).ln_1p());
            prop_assert!(ours.to_bits().abs_diff(theirs.to_bits()) <= 1, "{ours} {theirs}");
        }

        #[test]
        fn power_is_within_4e_15_of_the_c_library(u in draw(), exponent in -1.0..4.0) {
            let pseudo_dimension = 10f64.powf(exponent);
            let ours = Distribution::Power { pseudo_dimension }.value(u);
            let theirs = u.powf(1.0 / pseudo_dimension);
            prop_assert!((ours - theirs).abs() <= 4e-15 * theirs, "{ours} {theirs}");
            prop_assert!(ours <= 1.0);
        }
    }

    #[test]
    fn a_draw_of_zero_gives_a_positive_zero() {
        let power = Distribution::Power { pseudo_dimension: 3.0 };
        for distribution in [Distribution::Exponential, power] {
            assert_eq!(distribution.value(0.0).to_bits(), 0);
        }
    }

    #[test]
    fn a_table_passes_through_its_quantiles() {
        let table = Distribution::Table { quantiles: [1.0, 2.0, 6.0].into() };
        let values = [0.0, 0.25, 0.5, 0.75].map(|u| table.value(u));
        assert_eq!(values, [1.0, 1.5, 2.0, 4.0]);
        assert!((5.999..=6.0).contains(&table.value(1.0 - GRAIN)));
    }
}
