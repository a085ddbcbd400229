//! What code compiled by Numba calls. It holds no GIL and has no exceptions, so a failure is NaN.

use std::slice;

use randlink::float_mode;
use randlink::{Medium, NeighborSearch, Progress, Question, Threads};

use crate::medium::wrap;

/// 1 if the thread is in the default floating-point mode, in which `quickly` changes nothing.
pub extern "C" fn is_default_mode() -> u8 {
    float_mode::is_default().into()
}

/// Reading the mode here would double the time of a loop's distances, so the caller reads it.
///
/// # Safety
/// `medium` is the `_address` of a live object.
pub unsafe extern "C" fn distance(medium: &Medium, i: i64, j: i64, is_default_mode: u8) -> f64 {
    #[inline(never)]
    fn entry(medium: &Medium, i: i64, j: i64) -> f64 {
        medium.distance(wrap(i, medium.n()), wrap(j, medium.n())).unwrap_or(f64::NAN)
    }
    #[cold]
    fn isolated(medium: &Medium, i: i64, j: i64) -> f64 {
        float_mode::isolated(|| entry(medium, i, j))
    }
    if is_default_mode == 1 { entry(medium, i, j) } else { isolated(medium, i, j) }
}

/// # Safety
/// The same, and `out` points to `len` aligned floats that nothing else uses meanwhile.
pub unsafe extern "C" fn row(medium: &Medium, i: i64, out: *mut f64, len: usize) {
    if len == 0 {
        return;
    }
    // SAFETY: `_numba.py` checks the array's type and layout, and passes its own length.
    let (out, n) = (unsafe { slice::from_raw_parts_mut(out, len) }, medium.n());
    if len as u64 != n || float_mode::quickly(|| medium.fill_row(wrap(i, n), 0, out)).is_err() {
        out.fill(f64::NAN);
    }
}

/// # Safety
/// The same, and `distances` and `indices` each point to `k` items of a new array.
pub unsafe extern "C" fn neighbors(
    medium: &Medium,
    i: i64,
    distances: *mut f64,
    indices: *mut i64,
    k: usize,
) {
    // SAFETY: `_numba.py` has just made the two arrays.
    let (distances, indices) =
        unsafe { (slice::from_raw_parts_mut(distances, k), slice::from_raw_parts_mut(indices, k)) };
    let i = wrap(i, medium.n());
    let found = float_mode::quickly(|| {
        let search = NeighborSearch::new(medium, i..i.saturating_add(1), k as u64).ok();
        search.filter(|_| i < medium.n())?.answer(Threads::ONE, &Progress::default()).ok()
    });
    if let Some(found) = found {
        distances.copy_from_slice(&found.distances);
        indices.iter_mut().zip(found.indices).for_each(|(cell, index)| *cell = index.into());
    } else {
        distances.fill(f64::NAN);
        indices.fill(-1);
    }
}
