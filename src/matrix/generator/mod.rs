//! Congruential generators. Each is one [`Spec`] in a file of its own.

mod affine;
mod drand48;
mod jumps;
mod minstd;
pub(crate) mod pcg64;
mod seed_sequence;

use std::ops::RangeInclusive;

pub(crate) use affine::{Affine, Modulus};
pub(crate) use jumps::{Jumps, Lanes};

use super::{Kernel, seeds::SeedSlice};

/// The source of a medium's draws, which lie in [0, 1).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Generator {
    /// NumPy's `default_rng(seed).random()`.
    #[default]
    Pcg64,
    /// C++'s `minstd_rand0(seed)() / 2147483647.0`.
    Minstd,
    /// C's `drand48()` after `srand48(seed)`.
    Drand48,
}

impl Generator {
    #[cfg(test)]
    pub(crate) const ALL: [Self; 3] = [Self::Pcg64, Self::Minstd, Self::Drand48];

    /// Its name in recipes.
    pub fn name(self) -> &'static str {
        self.spec().name
    }

    /// The seeds that it accepts.
    pub fn seeds(self) -> RangeInclusive<u128> {
        self.spec().seeds.clone()
    }

    pub(crate) fn spec(self) -> &'static Spec {
        match self {
            Self::Pcg64 => &pcg64::SPEC,
            Self::Minstd => &minstd::SPEC,
            Self::Drand48 => &drand48::SPEC,
        }
    }
}

/// A generator that steps its state by an affine map, and then outputs a draw from it.
#[derive(Debug)]
pub(crate) struct Spec {
    pub name: &'static str,
    pub seeds: RangeInclusive<u128>,
    /// Draws before the first repeats, saturated at `u128::MAX`.
    pub period: u128,
    pub modulus: Modulus,
    /// Undoes the step's multiplier, under the modulus.
    pub inverse_multiplier: u128,
    pub jumps: &'static Jumps,
    pub largest_draw: f64,
    /// The state before the first draw, and the step.
    pub start: fn(seed: u128) -> (u128, Affine),
    pub output: fn(state: u128) -> f64,
    /// `out[k] = output(map(seeds[k]))`, vectorised: the loop that every fast path comes down to.
    pub replay: fn(Kernel, map: Affine, SeedSlice, out: &mut [f64]),
}

/// Draws made one step at a time, as a plain program makes them.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Plain {
    spec: &'static Spec,
    step: Affine,
    pub state: u128,
}

impl Plain {
    pub fn new(spec: &'static Spec, (state, step): (u128, Affine)) -> Self {
        Self { spec, step, state }
    }

    pub fn seeded(generator: Generator, seed: u128) -> Self {
        let spec = generator.spec();
        Self::new(spec, (spec.start)(seed))
    }

    pub fn skip(&mut self) {
        self.state = self.spec.modulus.apply(self.step, self.state);
    }

    pub fn draw(&mut self) -> f64 {
        self.skip();
        (self.spec.output)(self.state)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn first_draws_are_those_of_numpy_and_the_c_and_cpp_libraries() {
        let first = Generator::ALL.map(|generator| Plain::seeded(generator, 42).draw());
        let expected = [0.7739560485559633, 0.00032870750889587566, 0.7445250000610066];
        assert_eq!(first, expected);
    }

    #[test]
    fn minstd_reaches_the_10000th_value_that_the_cpp_standard_requires() {
        let mut draws = Plain::seeded(Generator::Minstd, 1);
        (0..10_000).for_each(|_| draws.skip());
        assert_eq!(draws.state, 1_043_618_065);
    }

    #[test]
    fn each_inverse_multiplier_undoes_its_multiplier() {
        for spec in Generator::ALL.map(Generator::spec) {
            let (_, step) = (spec.start)(1);
            let linear = Affine { add: 0, ..step };
            assert_eq!(spec.modulus.apply(linear, spec.inverse_multiplier), 1);
        }
    }
}
