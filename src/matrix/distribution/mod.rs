//! From a uniform draw to a distance, by the inverse of the distribution function.

mod exponential;
mod normal;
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
    /// The standard normal quantile of u + 2^−54, the middle of the draw's step.
    Normal,
    /// −1 if u < ½, and otherwise 1.
    Sign,
}

impl Distribution {
    /// Its name in recipes.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Uniform => "uniform",
            Self::Exponential => "exponential",
            Self::Power { .. } => "power",
            Self::Table { .. } => "table",
            Self::Normal => "normal",
            Self::Sign => "sign",
        }
    }

    /// Whether it has negative values.
    pub fn is_signed(&self) -> bool {
        matches!(self, Self::Normal | Self::Sign)
    }

    /// The numbers that complete its name.
    pub(super) fn parameters(&self) -> &[f64] {
        match self {
            Self::Uniform | Self::Exponential | Self::Normal | Self::Sign => &[],
            Self::Power { pseudo_dimension } => std::slice::from_ref(pseudo_dimension),
            Self::Table { quantiles } => quantiles,
        }
    }

    /// The plain draws that take as long as shaping one value, by timings with the AVX2 kernel.
    pub(crate) fn effort(&self) -> u64 {
        match self {
            Self::Uniform | Self::Sign => 0,
            Self::Exponential | Self::Table { .. } => 2,
            Self::Normal => 3,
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
            Self::Normal => normal::apply(kernel, draws),
            Self::Sign => kernel.map_in_place(draws, |u| if u < 0.5 { -1.0 } else { 1.0 }),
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
                prop_assert_eq!(distribution.is_signed(), distribution.value(0.0) < 0.0);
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

    proptest! {
        #![proptest_config(strategies::seeded(200))]

        #[test]
        fn signed_values_are_odd_about_the_middle_draw(k in 0..1u64 << 53, shift in 0..53u32) {
            let u = (k >> shift) as f64 * GRAIN;
            for it in [Distribution::Normal, Distribution::Sign] {
                prop_assert_eq!(it.value(u), -it.value(1.0 - GRAIN - u));
            }
        }

        #[test]
        fn normal_has_the_same_bits_alone_and_among_any_number_of_tails(
            draws in prop::collection::vec(draw(), 0..1100),
        ) {
            let alone: Vec<_> = draws.iter().map(|&u| Distribution::Normal.value(u)).collect();
            for kernel in Kernel::available() {
                let mut together = draws.clone();
                Distribution::Normal.apply(kernel, &mut together);
                prop_assert_eq!(strategies::bits(&together), strategies::bits(&alone));
            }
        }
    }

    #[test]
    fn normal_is_scipys_from_the_smallest_draw_to_the_middle() {
        for (u, theirs) in [
            (0.0, -8.292361075813597),
            (GRAIN, -8.160707840858585),
            (0.046875 - GRAIN, -1.6759397227734443),
            (0.046875, -1.6759397227734434),
            (0.25, -0.6744897501960816),
            (0.5 - GRAIN, -1.3914582123358836e-16),
        ] {
            let ours = Distribution::Normal.value(u);
            assert!((ours / theirs - 1.0).abs() < 2e-15, "{ours} {theirs}");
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
