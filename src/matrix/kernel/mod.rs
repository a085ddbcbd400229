//! The vector back ends, chosen at run time. All `unsafe` in the crate is in this folder.
//!
//! For rows, a back end writes PCG64's 128-bit multiply-add and output by hand, in two loops:
//! `replay` and `advance`. The rest is plain Rust, compiled for each by [`Kernel::vectorize`].
#![allow(unsafe_code)]

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod ifma;
#[cfg(test)]
mod ifma_model;
pub(super) mod mask;
mod portable;
mod proof;
pub(super) mod sieve;
pub(super) mod thinning;

use std::str::FromStr;

use super::generator::{Affine, Modulus};
use super::seeds::{LaneMaps, LaneStates, SeedSlice};

/// A back end that this CPU can run. All give the same bits, and each shows that on a small case
/// before it is first used.
///
/// ```
/// use randlink::Kernel;
///
/// let portable: Kernel = "portable".parse()?;
/// assert!(Kernel::available().any(|kernel| kernel == portable));
/// # Ok::<(), randlink::KernelError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Kernel(Backend);

/// Invariant: a `Kernel` holds only a back end for which `is_supported` was true.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Backend {
    Ifma,
    /// AVX-512F without IFMA. Its multiplications are those of `Avx2`.
    Avx512,
    Avx2,
    Portable,
    /// `Portable`, with a fault in the loop of this name.
    #[cfg(test)]
    Faulty(&'static str),
}

impl Backend {
    const FASTEST_FIRST: [Self; 4] = [Self::Ifma, Self::Avx512, Self::Avx2, Self::Portable];

    fn name(self) -> &'static str {
        match self {
            Self::Ifma => "ifma",
            Self::Avx512 => "avx512",
            Self::Avx2 => "avx2",
            Self::Portable => "portable",
            #[cfg(test)]
            Self::Faulty(_) => "faulty",
        }
    }

    fn is_supported(self) -> bool {
        #[cfg(target_arch = "x86_64")]
        {
            use std::arch::is_x86_feature_detected as has;
            match self {
                Self::Ifma => Self::Avx512.is_supported() && has!("avx512dq") && has!("avx512ifma"),
                Self::Avx512 => Self::Avx2.is_supported() && has!("avx512f"),
                Self::Avx2 => has!("avx2") && has!("fma"),
                _ => true,
            }
        }
        #[cfg(not(target_arch = "x86_64"))]
        !matches!(self, Self::Ifma | Self::Avx512 | Self::Avx2)
    }

    fn checked(self) -> Result<Kernel, KernelError> {
        match self.is_supported().then_some(Kernel(self)) {
            Some(kernel) if kernel.is_sound() => Ok(kernel),
            Some(_) => Err(KernelError::Faulty(self.name())),
            None => Err(KernelError::Unsupported(self.name())),
        }
    }
}

/// A kernel's name that cannot be used.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum KernelError {
    /// No kernel has this name.
    #[error("there is no kernel {0:?}; choose auto, ifma, avx512, avx2 or portable")]
    Unknown(String),
    /// The kernel needs instructions that this CPU lacks.
    #[error("this CPU cannot run the {0} kernel; its fastest is {best}", best = Kernel::best().name())]
    Unsupported(&'static str),
    /// The kernel gave other bits than the portable one.
    #[error("the {0} kernel gives wrong values on this CPU: choose auto, and please report this")]
    Faulty(&'static str),
}

impl Kernel {
    pub(crate) const PORTABLE: Self = Self(Backend::Portable);

    /// The kernels that this CPU can run, fastest first.
    pub fn available() -> impl Iterator<Item = Self> {
        Backend::FASTEST_FIRST.into_iter().filter_map(|backend| backend.checked().ok())
    }

    /// The fastest that this CPU can run.
    pub fn best() -> Self {
        Self::available().next().unwrap_or(Self::PORTABLE)
    }

    /// `ifma`, `avx512`, `avx2` or `portable`.
    pub fn name(self) -> &'static str {
        self.0.name()
    }

    fn has_avx2(self) -> bool {
        matches!(self.0, Backend::Ifma | Backend::Avx512 | Backend::Avx2)
    }

    pub(crate) fn replay_pcg64(self, map: Affine, seeds: SeedSlice, out: &mut [f64]) {
        let done = match self.0 {
            // SAFETY: `Backend::is_supported` found the features that this function enables.
            #[cfg(target_arch = "x86_64")]
            Backend::Ifma => unsafe {
                with_ifma(
                    #[inline(always)]
                    || ifma::replay(map, seeds, out),
                )
            },
            // SAFETY: as above.
            #[cfg(target_arch = "x86_64")]
            Backend::Avx512 | Backend::Avx2 => unsafe { avx2::replay(map, seeds, out) },
            _ => 0,
        };
        let rest = SeedSlice { low: &seeds.low[done..], high: &seeds.high[done..] };
        portable::replay(map, rest, &mut out[done..]);
        #[cfg(test)]
        if self.0 == Backend::Faulty("replay") {
            out.reverse();
        }
    }

    /// Applies each lane's map to its state.
    pub(crate) fn advance(self, modulus: Modulus, maps: &LaneMaps, states: &mut LaneStates) {
        match (self.0, modulus) {
            // SAFETY: `Backend::is_supported` found the features that this function enables.
            #[cfg(target_arch = "x86_64")]
            (Backend::Ifma, Modulus::PowerOfTwo) => unsafe {
                with_ifma(
                    #[inline(always)]
                    || ifma::advance(maps, states),
                );
            },
            // SAFETY: as above.
            #[cfg(target_arch = "x86_64")]
            (Backend::Avx512 | Backend::Avx2, Modulus::PowerOfTwo) => unsafe {
                avx2::advance(maps, states);
            },
            #[cfg(test)]
            (Backend::Faulty("advance"), _) => {}
            _ => portable::advance(modulus, maps, states),
        }
    }

    /// Runs `work` with this back end's instructions enabled for whatever is inlined into it.
    ///
    /// Rust neither fuses nor reorders floating-point operations, so the bits stay the same.
    #[inline(always)]
    pub(crate) fn vectorize<R>(self, work: impl FnOnce() -> R) -> R {
        match self.0 {
            // SAFETY: `Backend::is_supported` found the features that this function enables.
            #[cfg(target_arch = "x86_64")]
            Backend::Ifma => unsafe { with_ifma(work) },
            // SAFETY: as above.
            #[cfg(target_arch = "x86_64")]
            Backend::Avx512 => unsafe { with_avx512(work) },
            // SAFETY: as above.
            #[cfg(target_arch = "x86_64")]
            Backend::Avx2 => unsafe { with_avx2(work) },
            _ => work(),
        }
    }

    #[inline(always)]
    pub(crate) fn map_in_place(self, values: &mut [f64], function: impl Fn(f64) -> f64) {
        self.vectorize(
            #[inline(always)]
            move || {
                for value in values {
                    *value = function(*value);
                }
            },
        );
    }
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx512f,avx512dq,avx512ifma")]
fn with_ifma<R>(work: impl FnOnce() -> R) -> R {
    work()
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx512f")]
fn with_avx512<R>(work: impl FnOnce() -> R) -> R {
    work()
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2,fma")]
fn with_avx2<R>(work: impl FnOnce() -> R) -> R {
    work()
}

impl FromStr for Kernel {
    type Err = KernelError;

    /// A kernel by its name, or the fastest for `auto`.
    fn from_str(name: &str) -> Result<Self, KernelError> {
        choose(name, &Backend::FASTEST_FIRST)
    }
}

fn choose(name: &str, backends: &[Backend]) -> Result<Kernel, KernelError> {
    if name.eq_ignore_ascii_case("auto") {
        return Ok(backends.iter().find_map(|it| it.checked().ok()).unwrap_or(Kernel::PORTABLE));
    }
    let named = backends.iter().find(|backend| name.eq_ignore_ascii_case(backend.name()));
    named.ok_or_else(|| KernelError::Unknown(name.to_owned()))?.checked()
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use proptest::prelude::*;

    use super::*;
    use crate::matrix::{generator::pcg64, seeds::to_words, strategies};

    /// Random bits with runs of ones and zeros, which is where carries between limbs go wrong.
    fn wide() -> impl Strategy<Value = u128> {
        (any::<u128>(), 0..128u32, 0..128u32, 0..3).prop_map(|(bits, a, b, style)| {
            let run = (u128::MAX >> a) << b;
            [bits, bits | run, bits & !run][style as usize]
        })
    }

    proptest! {
        #![proptest_config(strategies::seeded(2000))]

        #[test]
        fn every_back_end_multiplies_as_u128_does(
            mul in wide(),
            add in wide(),
            states in prop::collection::vec(wide(), 0..70),
        ) {
            let map = Affine { mul, add };
            let expected: Vec<u64> = (states.iter())
                .map(|state| pcg64::output(state.wrapping_mul(mul).wrapping_add(add)).to_bits())
                .collect();
            let mut next = states.iter().copied();
            let words = to_words(states.len(), || next.next().unwrap());
            let seeds = SeedSlice::of_words(&words);

            for kernel in Kernel::available() {
                let mut out = vec![f64::NAN; states.len()];
                kernel.replay_pcg64(map, seeds, &mut out);
                prop_assert_eq!(&strategies::bits(&out), &expected, "{}", kernel.name());
            }
            let mut out = vec![f64::NAN; states.len()];
            let done = ifma_model::replay(map, seeds, &mut out);
            prop_assert_eq!(done, states.len() / 8 * 8);
            prop_assert_eq!(&strategies::bits(&out[..done]), &expected[..done], "ifma, modelled");
        }
    }

    proptest! {
        #![proptest_config(strategies::seeded(40))]

        #[test]
        fn every_back_end_advances_lanes_as_u128_does(
            lanes in prop::collection::vec((wide(), wide(), wide()), LaneMaps::COUNT),
        ) {
            let map = |lane: usize| Affine { mul: lanes[lane].0, add: lanes[lane].1 };
            let maps = LaneMaps::new(&std::array::from_fn(map));
            let after = |advance: &dyn Fn(&mut LaneStates)| -> Vec<u128> {
                let mut states = LaneStates::ZERO;
                lanes.iter().enumerate().for_each(|(lane, &(.., state))| states.set(lane, state));
                advance(&mut states);
                (0..LaneMaps::COUNT).map(|lane| states.get(lane)).collect()
            };
            let expected: Vec<_> =
                lanes.iter().map(|&(a, c, state)| a.wrapping_mul(state).wrapping_add(c)).collect();

            for kernel in Kernel::available() {
                let found = after(&|states| kernel.advance(Modulus::PowerOfTwo, &maps, states));
                prop_assert!(found == expected, "{}", kernel.name());
            }
            let found = after(&|states| ifma_model::advance(&maps, states));
            prop_assert!(found == expected, "ifma, modelled");
        }
    }

    #[test]
    fn a_faulty_back_end_is_passed_over_by_auto_and_refused_by_name() {
        for faulty_loop in ["replay", "advance", "sift"] {
            let backends = [Backend::Faulty(faulty_loop), Kernel::best().0];
            assert_eq!(choose("auto", &backends), Ok(Kernel::best()));
            assert_eq!(choose("faulty", &backends), Err(KernelError::Faulty("faulty")));
        }
        assert!(choose("faulty", &[Backend::Faulty("no loop")]).is_ok());
    }

    #[test]
    fn a_back_end_that_this_cpu_lacks_is_refused_aloud() {
        for backend in Backend::FASTEST_FIRST {
            if let Err(error) = backend.name().parse::<Kernel>() {
                assert_eq!(error, KernelError::Unsupported(backend.name()));
                // Straight to the stream, because the test runner hides what `eprintln!` says.
                writeln!(std::io::stderr(), "NOT TESTED ON HARDWARE: {error}").unwrap();
            }
        }
    }
}
