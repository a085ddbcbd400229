//! The library's vectors as NumPy's arrays, in the memory that they already have.
//!
//! The first touch of new memory can take as long as finding a large answer does.

use std::convert::Infallible;
use std::ffi::{c_int, c_void};
use std::mem::MaybeUninit;
use std::sync::atomic::{AtomicPtr, Ordering::Relaxed};

use pyo3::ffi;
use pyo3::prelude::*;
use randlink::{Shape, Threads};

use crate::arguments::Any;
use crate::call::call_in;
use crate::error::reserve;
use crate::numpy::{Item, lengths};

/// The indices that a thread widens at a time: a few huge pages of them.
const PART: usize = 1 << 20;

/// A vector of the library's, as the `base` of an array. Only NumPy reads or writes it from then on.
#[pyclass(frozen, module = "randlink._native")]
struct Memory {
    start: AtomicPtr<c_void>,
    bytes: isize,
    _vector: Box<dyn Send + Sync>,
}

#[pymethods]
impl Memory {
    /// # Safety
    /// `view` is the one that Python's buffer protocol asks to have filled.
    unsafe fn __getbuffer__(
        this: Bound<Self>,
        view: *mut ffi::Py_buffer,
        flags: c_int,
    ) -> PyResult<()> {
        let (start, bytes) = (this.get().start.load(Relaxed), this.get().bytes);
        // SAFETY: the view takes a reference to `this`, whose vector never changes.
        match unsafe { ffi::PyBuffer_FillInfo(view, this.as_ptr(), start, bytes, 0, flags) } {
            0 => Ok(()),
            _ => Err(PyErr::fetch(this.py())),
        }
    }
}

/// An array of `T` over the bytes of `words`.
fn over<T: Item>(
    py: Python,
    shape: Shape,
    mut words: Vec<impl Send + Sync + 'static>,
) -> PyResult<Any> {
    words.shrink_to_fit();
    let (bytes, start) = (size_of_val(&*words) as isize, AtomicPtr::new(words.as_mut_ptr().cast()));
    let memory = Memory { start, bytes, _vector: Box::new(words) };
    call_in!(py, "numpy", "ndarray", (lengths(py, shape)?, T::dtype(py)?, memory))
}

pub fn adopted<T: Item>(py: Python, shape: Shape, values: Vec<T>) -> PyResult<Any> {
    over::<T>(py, shape, values)
}

/// An array of int64. NumPy itself sees whether it is aligned, as `malloc` leaves it.
pub fn widened(py: Python, shape: Shape, indices: Vec<u32>, threads: Threads) -> PyResult<Any> {
    let is_brief = indices.len() <= PART;
    let work = || widen(indices, threads);
    over::<i64>(py, shape, if is_brief { work() } else { py.detach(work) }?)
}

/// Each index as the two halves of a 64-bit one, in the same allocation made twice as long.
fn widen(mut indices: Vec<u32>, threads: Threads) -> PyResult<Vec<u32>> {
    let len = indices.len();
    reserve(&mut indices, len)?;
    // SAFETY: the vector has room for so many, and is not used while this is.
    let words: &mut [MaybeUninit<u32>] =
        unsafe { std::slice::from_raw_parts_mut(indices.as_mut_ptr().cast(), 2 * len) };
    let halves = |index| match cfg!(target_endian = "little") {
        true => [index, MaybeUninit::new(0)],
        false => [MaybeUninit::new(0), index],
    };
    // The later half of those that are left lands past all of them, so threads can share it.
    let mut left = len;
    while left > 1 {
        let first = left.div_ceil(2);
        let (narrow, wide) = words[..2 * left].split_at_mut(2 * first);
        let parts = wide.as_chunks_mut().0.chunks_mut(PART).zip(narrow[first..left].chunks(PART));
        let fill = |(wide, narrow): (&mut [[_; 2]], &[_])| {
            wide.iter_mut().zip(narrow).for_each(|(cell, &index)| *cell = halves(index));
        };
        if left - first <= PART {
            parts.for_each(fill);
        } else {
            let Ok(()) = threads.try_for_each::<_, Infallible>(parts, |part| {
                fill(part);
                Ok(())
            });
        }
        left = first;
    }
    if let Some(pair) = words.first_chunk_mut() {
        *pair = halves(pair[0]);
    }
    // SAFETY: every word has been written.
    unsafe { indices.set_len(2 * len) };
    Ok(indices)
}
