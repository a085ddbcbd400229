//! u^(1/d), as 2^(p·log2 u) with p = 1/d.

use std::f64::consts::LOG2_E;

use crate::matrix::Kernel;
use crate::matrix::elementary::{binade, exp2, log_deficit, nearest_integer};

pub(super) fn apply(kernel: Kernel, pseudo_dimension: f64, draws: &mut [f64]) {
    let p = 1.0 / pseudo_dimension;
    // p·k reaches 530, where one rounding would cost 4e-14. With its last 12 bits apart it is exact.
    let p_high = f64::from_bits(p.to_bits() & !0xFFF);
    let (p_low, p_over_ln_2) = (p - p_high, p * LOG2_E);
    kernel.map_in_place(
        draws,
        #[inline(always)]
        move |u| {
            let (k, two_to_k) = binade(u);
            let f = u * two_to_k - 1.0;
            let (large, small) = (p_high * k, p_over_ln_2 * (f - log_deficit(f)) - p_low * k);
            let n = nearest_integer(small - large);
            let value = exp2(n, small - (large + n));
            if u == 0.0 { 0.0 } else { value }
        },
    );
}
