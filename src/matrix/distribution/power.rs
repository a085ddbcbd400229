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

    /// For u in [0, 1]. It does not branch, so a loop over it vectorises.
    #[inline(always)]
    pub fn of(self, u: f64) -> f64 {
        let (k, two_to_k) = binade(u);
        let f = u * two_to_k - 1.0;
        let large = self.p_high * k;
        let small = self.p_over_ln_2 * (f - log_deficit(f)) - self.p_low * k;
        let n = nearest_integer(small - large);
        let value = exp2(n, small - (large + n));
        if u == 0.0 { 0.0 } else { value }
    }

    pub fn apply(self, kernel: Kernel, draws: &mut [f64]) {
        kernel.map_in_place(
            draws,
            #[inline(always)]
            move |u| self.of(u),
        );
    }
}
