//! −ln(1 − u).

use crate::matrix::Kernel;
use crate::matrix::elementary::{binade, log_deficit};

/// ln 2, split so that the first part times any exponent is exact.
const LN_2: (f64, f64) = (0.6931471805592082, 7.371002565167799e-13);

pub(super) fn apply(kernel: Kernel, draws: &mut [f64]) {
    kernel.map_in_place(
        draws,
        #[inline(always)]
        |u| {
            let (k, two_to_k) = binade(1.0 - u);
            // 1 + f = (1 − u)·2^k. Written so, f is exact even where 1 − u is not.
            let f = (two_to_k - 1.0) - u * two_to_k;
            k * LN_2.0 + ((log_deficit(f) + k * LN_2.1) - f)
        },
    );
}
