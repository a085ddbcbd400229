//! Linear interpolation between evenly spaced quantiles.

use crate::matrix::Kernel;

pub(super) fn apply(kernel: Kernel, quantiles: &[f64], draws: &mut [f64]) {
    let intervals = quantiles.len() - 1;
    kernel.map_in_place(
        draws,
        #[inline(always)]
        move |u| {
            let x = u * intervals as f64;
            let at = (x as u32).min(intervals as u32 - 1);
            let (below, above) = (quantiles[at as usize], quantiles[at as usize + 1]);
            below + (x - f64::from(at)) * (above - below)
        },
    );
}
