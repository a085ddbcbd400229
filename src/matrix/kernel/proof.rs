//! A kernel proves itself before it is used: each of its loops must give the portable one's bits on
//! a small fixed case. Some have run on no CPU that the tests had.

use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

use super::sieve::{Grid, suspects};
use super::{Backend, Kernel, thinning::Survivors};
use crate::matrix::generator::{Generator, Lanes};
use crate::matrix::seeds::{LaneMaps, LaneStates};
use crate::matrix::{Distribution, stream::Stream};

/// One of its first 256 draws is small enough for all the others to be ruled out.
const SEED: u128 = 2018;

impl Kernel {
    /// Threads that ask at once each find out for themselves, so no one waits, after a fork either.
    pub(super) fn is_sound(self) -> bool {
        /// A bit for each back end that has passed.
        static PROVEN: AtomicU8 = AtomicU8::new(0);
        let bit =
            Backend::FASTEST_FIRST.iter().position(|&it| it == self.0).map_or(0, |at| 1 << at);
        let is_known = self == Self::PORTABLE || PROVEN.load(Relaxed) & bit != 0;
        is_known
            || self.trial() == Self::PORTABLE.trial() && {
                PROVEN.fetch_or(bit, Relaxed);
                true
            }
    }

    /// All that its loops give.
    fn trial(self) -> Vec<u64> {
        let (stream, mut words) = (Stream::new(Generator::Pcg64, SEED, 0, self), Vec::new());

        // A replay with a part of a vector left over, and loops that the compiler vectorises.
        let mut draws = [0.0; Lanes::COUNT - 3];
        stream.fill(0, &mut draws);
        words.extend(draws.map(f64::to_bits));
        self.for_each_where(&draws, |draw| draw < 0.1, |at| words.push(at as u64));
        let power = Distribution::Power { pseudo_dimension: 3.0 };
        for distribution in [Distribution::Exponential, Distribution::Normal, power] {
            let values = &mut draws[..67].to_vec();
            distribution.apply(self, values);
            words.extend(values.iter().map(|value| value.to_bits()));
        }

        let mut states = LaneStates::ZERO;
        (0..LaneMaps::COUNT).for_each(|lane| states.set(lane, stream.state_after(lane as u64)));
        // Which draws are ruled out may differ, but not the least.
        let least = (0..LaneMaps::COUNT).min_by_key(|&at| draws[at].to_bits()).unwrap_or(0);
        let suspects = suspects(self, stream.step, states.first(LaneMaps::COUNT), draws[least]);
        words.push(suspects.contains(&least).into());
        let mut products = Survivors::new();
        products.start(self, stream.step, states.first(LaneMaps::COUNT - 1), 0, 0.3);
        products.multiply(self, stream.step, 0.3);
        words.extend(
            (0..products.len).flat_map(|at| [products.tags[at], products.values[at].to_bits()]),
        );
        stream.rewind(&mut states);
        words.extend(states.low.into_iter().chain(states.high));

        for grid in Grid::of_each_spacing() {
            // Draws are found in no order.
            let mut sum = 0u64;
            grid.sift(&stream, 0.02, &mut |number, draw| {
                sum = sum.wrapping_add(draw.to_bits().wrapping_mul(2 * number + 1));
                0.02
            });
            words.push(sum);
        }
        words
    }
}

#[test]
fn the_trial_reaches_the_loop_that_rules_draws_out() {
    let stream = Stream::new(Generator::Pcg64, SEED, 0, Kernel::PORTABLE);
    assert!(stream.draws_from(0).take(LaneMaps::COUNT).any(|draw| draw < 0.125 / 64.0));
}
