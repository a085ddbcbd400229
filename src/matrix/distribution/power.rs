//! u^(1/d), as 2^(p·log2 u) with p = 1/d.

use std::f64::consts::LOG2_E;

use crate::matrix::Kernel;
use crate::matrix::elementary::{binade, exp2, log_deficit, nearest_integer};

/// The d-th root, with what depends on d alone worked out.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Power {
    p_high: f64,
    p_low: f64,
    p_over_ln_2: f64,
}

impl Power {
    pub fn new(d: f64) -> Self {
        let p = 1.0 / d;
        // p·k reaches 530, where one rounding would cost 4e-14. Without its last 12 bits it is exact.
        let p_high = f64::from_bits(p.to_bits() & !0xFFF);
        Self { p_high, p_low: p - p_high, p_over_ln_2: p * LOG2_E }
    }

    /// For u in [0, 1].
    #[inline(always)]
    pub fn of(self, u: f64) -> f64 {
        let (k, f) = split(u);
        raise(u, self.exponent(k, f - log_deficit(f)))
    }

    /// [`Self::of`] each. Its chain of operations is longer than the CPU looks ahead, so each stage
    /// is a loop of its own.
    pub fn apply(self, kernel: Kernel, draws: &mut [f64]) {
        const AT_ONCE: usize = 128;
        if draws.len() < 8 {
            return draws.iter_mut().for_each(|u| *u = self.of(*u));
        }
        kernel.vectorize(
            #[inline(always)]
            move || {
                let (mut wholes, mut parts) = ([0.0; AT_ONCE], [0.0; AT_ONCE]);
                for draws in draws.chunks_mut(AT_ONCE) {
                    let (wholes, parts) = (&mut wholes[..draws.len()], &mut parts[..draws.len()]);
                    for (at, &u) in draws.iter().enumerate() {
                        (wholes[at], parts[at]) = split(u);
                    }
                    for f in &mut *parts {
                        *f -= log_deficit(*f);
                    }
                    for (whole, part) in wholes.iter_mut().zip(&mut *parts) {
                        (*whole, *part) = self.exponent(*whole, *part);
                    }
                    for (at, u) in draws.iter_mut().enumerate() {
                        *u = raise(*u, (wholes[at], parts[at]));
                    }
                }
            },
        );
    }

    /// p·(`log`/ln 2 − k), as the nearest integer and the rest.
    #[inline(always)]
    fn exponent(self, k: f64, log: f64) -> (f64, f64) {
        let (large, small) = (self.p_high * k, self.p_over_ln_2 * log - self.p_low * k);
        let n = nearest_integer(small - large);
        (n, small - (large + n))
    }
}

/// The k and f of u = (1 + f)/2^k.
#[inline(always)]
fn split(u: f64) -> (f64, f64) {
    let (k, two_to_k) = binade(u);
    (k, u * two_to_k - 1.0)
}

#[inline(always)]
fn raise(u: f64, (n, r): (f64, f64)) -> f64 {
    let value = exp2(n, r);
    if u == 0.0 { 0.0 } else { value }
}
