//! Random access to a seeded generator's draws.

use super::Kernel;
use super::generator::{Affine, Generator, Spec};
use super::seeds::{SeedSlice, Seeds};

/// A seeded generator, with the squarings that make any jump O(log distance).
#[derive(Debug)]
pub(crate) struct Stream {
    spec: &'static Spec,
    pub kernel: Kernel,
    origin: u128,
    /// `powers[b]` is step^(2^b).
    powers: Vec<Affine>,
}

impl Stream {
    /// A stream that can jump by up to `reach` steps.
    pub fn new(generator: Generator, seed: u128, reach: u64, kernel: Kernel) -> Self {
        let spec = generator.spec();
        let (origin, mut power) = (spec.start)(seed);
        let powers = (0..=reach.ilog2())
            .map(|_| {
                let square = spec.modulus.compose(power, power);
                std::mem::replace(&mut power, square)
            })
            .collect();
        Self { spec, kernel, origin, powers }
    }

    #[inline(always)]
    pub fn step(&self) -> Affine {
        self.powers[0]
    }

    /// step^−1.
    pub fn step_back(&self) -> Affine {
        let undo = Affine { mul: self.spec.inverse_multiplier, add: 0 };
        Affine { add: self.apply(undo, self.step().add.wrapping_neg()), ..undo }
    }

    /// step^`steps`.
    pub fn jump(&self, steps: u64) -> Affine {
        self.powers_in(steps).fold(Affine::IDENTITY, |map, power| self.compose(power, map))
    }

    /// The state once `steps` draws are made.
    pub fn state_after(&self, steps: u64) -> u128 {
        self.powers_in(steps).fold(self.origin, |state, power| self.apply(power, state))
    }

    fn powers_in(&self, mut steps: u64) -> impl Iterator<Item = Affine> {
        std::iter::from_fn(move || {
            let bit = (steps != 0).then(|| steps.trailing_zeros())?;
            steps &= steps - 1;
            Some(self.powers[bit as usize])
        })
    }

    /// Draw number `number`, counted from 0.
    pub fn draw(&self, number: u64) -> f64 {
        (self.spec.output)(self.state_after(number + 1))
    }

    /// Draw number `first` and those after it, one step at a time.
    pub fn draws_from(&self, first: u64) -> impl Iterator<Item = f64> {
        let mut state = self.state_after(first);
        std::iter::repeat_with(move || {
            state = self.apply(self.step(), state);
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
}

/// The states of draws 0, `stride`, 2·`stride` and so on.
///
/// Jumps commute, so step^k over these gives draws k, k + `stride`, …: evenly spaced draws are
/// replayed like a seed vector, with no chain from one draw to the next.
#[derive(Debug)]
pub(crate) struct Lanes {
    pub seeds: Seeds,
    /// From one set of [`Lanes::COUNT`] draws to the next.
    pub leap: Affine,
}

impl Lanes {
    /// Many enough to repay setting up a map, and few enough to stay in the first-level cache.
    pub const COUNT: usize = 512;

    pub fn new(stream: &Stream, stride: u64) -> Self {
        let hop = stream.jump(stride);
        let mut state = stream.state_after(1);
        let seeds = Seeds::from_fn(Self::COUNT, || {
            let next = stream.apply(hop, state);
            std::mem::replace(&mut state, next)
        });
        let leap = (0..Self::COUNT.ilog2()).fold(hop, |map, _| stream.compose(map, map));
        Self { seeds, leap }
    }

    /// `out[k]` becomes draw number `first + k·stride`.
    pub fn fill(&self, stream: &Stream, first: u64, out: &mut [f64]) {
        let mut map = stream.jump(first);
        for block in out.chunks_mut(Self::COUNT) {
            stream.replay(map, self.seeds.slice(0..block.len()), block);
            map = stream.compose(self.leap, map);
        }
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
        fn a_long_jump_lands_where_rand_pcg_does(seed: u128, steps: u64) {
            let stream = Stream::new(Generator::Pcg64, seed, u64::MAX, Kernel::best());
            let increment = stream.step().add;
            // `Pcg64::new` adds the increment to the state that it is given, and steps once.
            let theirs = |state: u128| {
                rand_pcg::Pcg64::new(state.wrapping_sub(increment), increment >> 1)
            };
            let mut advanced = theirs(stream.origin);
            advanced.advance(steps.into());
            prop_assert_eq!(theirs(stream.state_after(steps)), advanced.clone());
            prop_assert_eq!(theirs(stream.apply(stream.jump(steps), stream.origin)), advanced);
        }
    }
}
