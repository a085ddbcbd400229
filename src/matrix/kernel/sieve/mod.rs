//! Finds PCG64's small draws in a long run, with additions only.
//!
//! Every 2^r-th state follows s → A·s + C, where A = a^(2^r), so its finite differences are
//!
//! ```text
//! Δ¹ = (A − 1)·s + C        Δᵏ = (A − 1)^(k−1) · Δ¹
//! ```
//!
//! Because a ≡ 5 mod 8, Δᵏ is divisible by 2^(r + (k−1)(r+2)), and soon vanishes mod 2^128. Those
//! states are then a polynomial, which advances by adding each difference to the one before. They
//! form a lane. The lane that starts one draw later has each difference times a.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod differences;
mod portable;
mod replayed;
mod stretch;
#[cfg(test)]
mod tests;
mod vector;

#[cfg(target_arch = "x86_64")]
use std::arch::x86_64 as instructions;

pub(crate) use replayed::suspects;
pub(crate) use stretch::{Grid, Stretch, stretches};

#[cfg(target_arch = "x86_64")]
use super::Backend;
use crate::matrix::stream::Stream;

/// Takes a draw's number and the draw, and gives the bound from then on, which must not rise.
pub(crate) type Found<'a> = &'a mut dyn FnMut(u64, f64) -> f64;

impl Grid {
    /// Hands over its draws that are at most `bound`, in no order. The stream must be PCG64.
    pub(in crate::matrix) fn sift(self, stream: &Stream, bound: f64, found: Found) {
        // SAFETY: a `Kernel` holds only a back end whose features `Backend::is_supported` found,
        // and they include those that each of these functions needs.
        unsafe {
            match stream.kernel.0 {
                #[cfg(target_arch = "x86_64")]
                Backend::Ifma | Backend::Avx512 => sift_with_avx512(self, stream, bound, found),
                #[cfg(target_arch = "x86_64")]
                Backend::Avx2 => sift_with_avx2(self, stream, bound, found),
                #[cfg(test)]
                super::Backend::Faulty("sift") => {}
                _ => differences::sift::<u64>(self, stream, bound, found),
            }
        }
    }
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx512f")]
fn sift_with_avx512(grid: Grid, stream: &Stream, bound: f64, found: Found) {
    // SAFETY: this function has the vector's instructions enabled.
    unsafe { differences::sift::<avx512::EightWords>(grid, stream, bound, found) }
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2")]
fn sift_with_avx2(grid: Grid, stream: &Stream, bound: f64, found: Found) {
    // SAFETY: this function has the vector's instructions enabled.
    unsafe { differences::sift::<avx2::FourWords>(grid, stream, bound, found) }
}
