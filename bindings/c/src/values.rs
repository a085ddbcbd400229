//! Distances and coordinates, straight into the caller's arrays.

use std::ffi::c_int;

use randlink::float_mode::quickly;

use crate::arguments::{borrowed, input, null, output, span, unsigned};
use crate::failure::{or_else, status};
use crate::medium::MediumHandle;

/// The distance from point i to point j. NaN on failure.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn randlink_distance(medium: *const MediumHandle, i: i64, j: i64) -> f64 {
    // SAFETY: the header's rules for pointers.
    match unsafe { medium.as_ref() } {
        Some(opened) => distance(opened, i, j),
        None => or_else(f64::NAN, || Err(null("medium"))),
    }
}

#[inline(always)]
pub(crate) fn distance(opened: &MediumHandle, i: i64, j: i64) -> f64 {
    // Even to read the floating-point mode adds a quarter to the time of a plain distance.
    if opened.is_exact { entry(opened, i, j) } else { entry_in_default_mode(opened, i, j) }
}

#[inline(never)]
fn entry_in_default_mode(opened: &MediumHandle, i: i64, j: i64) -> f64 {
    quickly(move || entry(opened, i, j))
}

#[inline(never)]
fn entry(opened: &MediumHandle, i: i64, j: i64) -> f64 {
    or_else(f64::NAN, || Ok(opened.medium.distance(unsigned("i", i)?, unsigned("j", j)?)?))
}

/// Fills out[count] with row i, from column `first` on. 0 on success.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn randlink_row(
    medium: *const MediumHandle,
    i: i64,
    first: i64,
    count: i64,
    out: *mut f64,
) -> c_int {
    status(|| {
        // SAFETY: the header's rules for pointers.
        let medium = &unsafe { borrowed("medium", medium) }?.medium;
        let columns = span(first, count)?.within(medium.recipe(), "columns")?;
        // SAFETY: the header's rules for pointers.
        let out = unsafe { output("out", out, columns.end - columns.start) }?;
        Ok(medium.fill_row(unsigned("i", i)?, columns.start, out)?)
    })
}

/// Fills out[count] with the distances of scattered pairs: out[p] is from i[p] to j[p].
/// 0 on success.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn randlink_distances(
    medium: *const MediumHandle,
    i: *const i64,
    j: *const i64,
    count: i64,
    out: *mut f64,
) -> c_int {
    status(|| {
        let count = unsigned("count", count)?;
        // SAFETY: the header's rules for pointers.
        let (medium, i, j, out) = unsafe {
            let medium = &borrowed("medium", medium)?.medium;
            (medium, input("i", i, count)?, input("j", j, count)?, output("out", out, count)?)
        };
        // A negative index turns into one past any n, so signs matter only to the message.
        let pairs = i.iter().zip(j).map(|(&i, &j)| (i as u64, j as u64));
        medium.fill_pairs(pairs, out).or_else(|error| {
            i.iter().chain(j).try_for_each(|&index| unsigned("an index", index).map(drop))?;
            Err(error.into())
        })
    })
}

/// Fills out[count][dimension] with the coordinates of `count` points, from `first` on.
/// Only a medium of kind points has them. 0 on success.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn randlink_points(
    medium: *const MediumHandle,
    first: i64,
    count: i64,
    out: *mut f64,
) -> c_int {
    status(|| {
        // SAFETY: the header's rules for pointers.
        let opened = unsafe { borrowed("medium", medium) }?;
        let rows = span(first, count)?.within(opened.medium.recipe(), "rows")?;
        // SAFETY: the header's rules for pointers.
        let out = unsafe { output("out", out, (rows.end - rows.start) * opened.dimension()) }?;
        Ok(opened.medium.fill_coordinates(rows.start, 0, out)?)
    })
}
