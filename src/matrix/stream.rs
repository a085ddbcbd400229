//! Random access to a seeded generator's draws.

use std::ops::Range;

use super::Kernel;
use super::generator::{Affine, Generator, Lanes, Spec};
use super::seeds::{LaneStates, SeedSlice};

/// A seeded generator. It owns no table: it reaches any state from the unit generator's, whose
/// tables are static (see [`Jumps`](super::generator::Jumps)).
#[derive(Debug)]
pub(super) struct Stream {
    pub generator: Generator,
    spec: &'static Spec,
    pub kernel: Kernel,
    pub step: Affine,
    /// Takes the unit generator's state to this one's, after as many steps.
    from_unit: Affine,
    reach: u64,
}

impl Stream {
    /// A stream that can make any jump, and is fastest for scattered ones of up to `reach` steps.
    pub fn new(generator: Generator, seed: u128, reach: u64, kernel: Kernel) -> Self {
        Self::at(generator, (generator.spec().start)(seed), reach, kernel)
    }

    /// The same, from a first state and a step.
    pub fn at(
        generator: Generator,
        (origin, step): (u128, Affine),
        reach: u64,
        kernel: Kernel,
    ) -> Self {
        let spec = generator.spec();
        let mut stream = Self { generator, spec, kernel, step, from_unit: Affine::IDENTITY, reach };
        stream.from_unit = stream.unit_map_at(origin);
        stream
    }

    /// The unit generator of this one's multiplier.
    pub fn unit(&self) -> Self {
        Self { step: Affine { add: 1, ..self.step }, from_unit: Affine::IDENTITY, ..*self }
    }

    /// step^−1.
    pub fn step_back(&self) -> Affine {
        self.spec.modulus.invert(self.step, self.spec.inverse_multiplier)
    }

    /// step^`steps`, which is s → (1 + (a − 1)·G)·s + c·G.
    pub fn jump(&self, steps: u64) -> Affine {
        let sum = self.spec.jumps.state_after(steps, 0);
        Affine {
            mul: self.apply(Affine { mul: self.step.mul - 1, add: 1 }, sum),
            add: self.apply(Affine { mul: self.step.add, add: 0 }, sum),
        }
    }

    /// The state once `steps` draws are made.
    #[inline(always)]
    pub fn state_after(&self, steps: u64) -> u128 {
        self.apply(self.from_unit, self.spec.jumps.state_after(steps, self.reach))
    }

    /// The map from the unit generator's state after k steps to this one's after `steps` + k.
    pub fn unit_map(&self, steps: u64) -> Affine {
        self.unit_map_at(self.state_after(steps))
    }

    fn unit_map_at(&self, state: u128) -> Affine {
        let difference = self.apply(Affine { mul: self.step.mul - 1, ..self.step }, state);
        Affine { mul: difference, add: state }
    }

    /// Draw number `number`, counted from 0.
    #[inline(always)]
    pub fn draw(&self, number: u64) -> f64 {
        (self.spec.output)(self.state_after(number + 1))
    }

    /// Draw number `first` and those after it, one step at a time.
    pub fn draws_from(&self, first: u64) -> impl Iterator<Item = f64> {
        let mut state = self.state_after(first);
        std::iter::repeat_with(move || {
            state = self.apply(self.step, state);
            (self.spec.output)(state)
        })
    }

    #[inline(always)]
    pub fn apply(&self, map: Affine, state: u128) -> u128 {
        self.spec.modulus.apply(map, state)
    }

    #[inline(always)]
    pub fn compose(&self, outer: Affine, inner: Affine) -> Affine {
        self.spec.modulus.compose(outer, inner)
    }

    /// `out[k] = output(map(seeds[k]))`.
    #[inline(always)]
    pub fn replay(&self, map: Affine, seeds: SeedSlice, out: &mut [f64]) {
        (self.spec.replay)(self.kernel, map, seeds, out);
    }

    /// Takes state j of the unit generator back by L·j steps, for L states.
    pub fn rewind(&self, states: &mut LaneStates) {
        self.kernel.advance(self.spec.modulus, &self.spec.jumps.rewinds, states);
    }

    /// The lanes for draws that lie `stride` apart.
    pub fn lanes(&self, stride: u64) -> Lanes {
        Lanes::new(self.spec.modulus, self.unit().jump(stride))
    }

    /// Visits consecutive draws in order, a run at a time.
    ///
    /// `visit` gets a run's first number, a map and seeds: its draws are `output(map(seeds[k]))`.
    #[inline]
    pub fn runs(&self, draws: Range<u64>, mut visit: impl FnMut(u64, Affine, SeedSlice)) {
        let lanes = &self.spec.jumps.consecutive;
        let (mut first, mut map) = (draws.start, self.unit_map(draws.start));
        while first < draws.end {
            let len = (draws.end - first).min(Lanes::COUNT as u64);
            visit(first, map, lanes.seeds.first(len as usize));
            map = self.compose(map, lanes.leap);
            first += len;
        }
    }

    /// `out[k]` becomes draw number `first + k`.
    pub fn fill(&self, first: u64, out: &mut [f64]) {
        self.runs(first..first + out.len() as u64, |number, map, seeds| {
            self.replay(map, seeds, &mut out[(number - first) as usize..][..seeds.low.len()]);
        });
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::matrix::{generator::Plain, strategies};

    proptest! {
        #![proptest_config(strategies::seeded(128))]

        #[test]
        fn a_jump_lands_where_stepping_does(
            (generator, seed) in strategies::generator_and_seed(),
            steps in 0..3000u64,
        ) {
            let stream = Stream::new(generator, seed, 3000, Kernel::best());
            let mut plain = Plain::seeded(generator, seed);
            (0..steps).for_each(|_| plain.skip());
            prop_assert_eq!(stream.state_after(steps), plain.state);
            let next = stream.state_after(steps + 1);
            prop_assert_eq!(stream.apply(stream.step_back(), next), plain.state);
            prop_assert_eq!(stream.draw(steps), plain.draw());
        }

        #[test]
        fn a_jump_of_any_length_is_the_product_of_squarings(
            (generator, seed) in strategies::generator_and_seed(),
            (steps, reach) in (any::<u64>(), 0..64u32, any::<u64>(), 0..64u32)
                .prop_map(|(a, less_a, b, less_b)| (a >> less_a, b >> less_b)),
        ) {
            let stream = Stream::new(generator, seed, reach, Kernel::best());
            let (mut expected, mut power) = (Affine::IDENTITY, stream.step);
            for bit in 0..64 {
                if (steps >> bit) & 1 == 1 {
                    expected = stream.compose(power, expected);
                }
                power = stream.compose(power, power);
            }
            prop_assert_eq!(stream.jump(steps), expected);
            let origin = Plain::seeded(generator, seed).state;
            prop_assert_eq!(stream.state_after(steps), stream.apply(expected, origin));
        }

        #[test]
        fn a_long_jump_lands_where_rand_pcg_does(seed: u128, steps: u64) {
            let stream = Stream::new(Generator::Pcg64, seed, u64::MAX, Kernel::best());
            let increment = stream.step.add;
            // `Pcg64::new` adds the increment to the state that it is given, and steps once.
            let theirs = |state: u128| {
                rand_pcg::Pcg64::new(state.wrapping_sub(increment), increment >> 1)
            };
            let mut advanced = theirs(stream.state_after(0));
            advanced.advance(steps.into());
            prop_assert_eq!(theirs(stream.state_after(steps)), advanced.clone());
            prop_assert_eq!(theirs(stream.apply(stream.jump(steps), stream.state_after(0))), advanced);
        }
    }
}
