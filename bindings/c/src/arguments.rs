//! C's integers and pointers, checked and turned into Rust's.

use std::error::Error;
use std::ffi::c_int;
use std::num::NonZeroUsize;
use std::slice;

use randlink::{Span, Threads};

use crate::failure::Outcome;

/// As `steps`: walk until the cycle is found, however long that takes.
pub const RANDLINK_UNTIL_CYCLE: i64 = -1;

#[inline]
pub fn unsigned(name: &str, value: i64) -> Outcome<u64> {
    u64::try_from(value).map_err(|_| negative(name, value))
}

#[cold]
fn negative(name: &str, value: i64) -> Box<dyn Error> {
    format!("{name} must be 0 or more, not {value}").into()
}

#[cold]
pub fn null(name: &str) -> Box<dyn Error> {
    format!("{name} is NULL").into()
}

pub fn span(first: i64, count: i64) -> Outcome<Span> {
    let first = unsigned("first", first)?;
    Ok((first..first + unsigned("count", count)?).into())
}

pub fn step_limit(steps: i64) -> Outcome<Option<u64>> {
    match steps {
        RANDLINK_UNTIL_CYCLE => Ok(None),
        0.. => Ok(Some(steps as u64)),
        _ => Err(format!("steps must be 0 or more, or RANDLINK_UNTIL_CYCLE, not {steps}").into()),
    }
}

/// More threads than the process has cores would only take turns.
pub fn thread_limit(threads: c_int) -> Outcome<Threads> {
    Ok(match unsigned("threads", threads.into())? as usize {
        0 | 1 => Threads::ONE,
        asked => {
            NonZeroUsize::new(asked.min(Threads::all().count())).map_or(Threads::ONE, Threads::new)
        }
    })
}

/// # Safety
/// `pointer` is null, or a handle that lives for `'a`.
#[inline]
pub unsafe fn borrowed<'a, T>(name: &str, pointer: *const T) -> Outcome<&'a T> {
    // SAFETY: the caller's promise.
    unsafe { pointer.as_ref() }.ok_or_else(|| null(name))
}

/// # Safety
/// `pointer` is null, or has `len` elements that nothing changes during `'a`.
pub unsafe fn input<'a, T>(name: &str, pointer: *const T, len: u64) -> Outcome<&'a [T]> {
    Ok(match checked_len(name, pointer, len)? {
        0 => &[],
        // SAFETY: `checked_len` saw to the address and the size, and the caller to the rest.
        len => unsafe { slice::from_raw_parts(pointer, len) },
    })
}

/// # Safety
/// `pointer` is null, or has `len` elements that nothing else uses during `'a`.
pub unsafe fn output<'a, T>(name: &str, pointer: *mut T, len: u64) -> Outcome<&'a mut [T]> {
    Ok(match checked_len(name, pointer, len)? {
        0 => &mut [],
        // SAFETY: `checked_len` saw to the address and the size, and the caller to the rest.
        len => unsafe { slice::from_raw_parts_mut(pointer, len) },
    })
}

fn checked_len<T>(name: &str, pointer: *const T, len: u64) -> Outcome<usize> {
    if len > (isize::MAX as usize / size_of::<T>()) as u64 {
        return Err(format!("count is too large: {name} cannot have {len} elements").into());
    }
    if len > 0 && pointer.is_null() {
        return Err(null(name));
    }
    if len > 0 && !pointer.is_aligned() {
        return Err(format!("{name} is not aligned to {} bytes", align_of::<T>()).into());
    }
    Ok(len as usize)
}

/// The library keeps points in 32 bits, and C gets them in 64.
pub fn widen(points: &[u32], out: &mut [i64]) {
    out.iter_mut().zip(points).for_each(|(out, &point)| *out = point.into());
}
