//! NumPy's scalars and arrays. Arrays are read through Python's buffer protocol, so the wheel is
//! tied to no version of NumPy.

use std::convert::Infallible;
use std::ffi::{c_int, c_void};
use std::marker::PhantomData;
use std::ptr;
use std::sync::atomic::{AtomicPtr, Ordering::Relaxed};

use pyo3::buffer::PyUntypedBuffer;
use pyo3::exceptions::PyBufferError;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::PyType;
use pyo3::{IntoPyObjectExt, ffi};
use randlink::{Shape, Threads};

use crate::arguments::Any;
use crate::call::call_in;

/// `PyDoubleScalarObject` of NumPy's `arrayscalars.h`. It extends `float`, and so cannot change.
#[repr(C)]
struct Float64 {
    head: ffi::PyObject,
    value: f64,
}

/// An `np.float64`, made as NumPy's `PyArrayScalar_New` makes it: calling the type is far slower.
#[inline]
pub fn float64(py: Python, value: f64) -> PyResult<Any> {
    static FLOAT64: PyOnceLock<Py<PyType>> = PyOnceLock::new();
    let class = FLOAT64.import(py, "numpy", "float64")?;
    // SAFETY: the thread is attached, and the call gives a new reference or sets an exception.
    // An object of this class is a `Float64`, and no one else has this one yet.
    unsafe {
        let object = ffi::PyType_GenericAlloc(class.as_type_ptr(), 0);
        let scalar = Bound::from_owned_ptr_or_err(py, object)?;
        (*object.cast::<Float64>()).value = value;
        Ok(scalar)
    }
}

pub fn is_integer(value: &Any) -> bool {
    static INTEGER: PyOnceLock<Py<PyType>> = PyOnceLock::new();
    let Ok(class) = INTEGER.import(value.py(), "numpy", "integer") else { return false };
    // SAFETY: the thread is attached, and both pointers are of live objects.
    unsafe { ffi::PyObject_TypeCheck(value.as_ptr(), class.as_type_ptr()) != 0 }
}

/// Asking the system about its memory takes longer than a result of so many bytes does.
const SMALL: u128 = 64 << 20;

/// Raises `MemoryError` unless so many more bytes can be had.
pub fn require_memory(py: Python, bytes: u128) -> PyResult<()> {
    if bytes > SMALL {
        call_in!(py, "randlink._memory", "require", (bytes,))?;
    }
    Ok(())
}

pub fn available_memory(py: Python) -> PyResult<u64> {
    call_in!(py, "randlink._memory", "available", ())?.extract()
}

/// A type of NumPy's, for which any bits are a value.
pub trait Item: Copy + Send + Sync + 'static {
    fn dtype(py: Python<'_>) -> PyResult<&Any<'_>>;
}

macro_rules! item {
    ($type:ty, $name:literal) => {
        impl Item for $type {
            fn dtype(py: Python<'_>) -> PyResult<&Any<'_>> {
                static DTYPE: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
                DTYPE.import(py, "numpy", $name)
            }
        }
    };
}
item!(f64, "float64");
item!(i64, "int64");

fn lengths(py: Python, shape: Shape) -> PyResult<Any> {
    match shape {
        Shape::Vector(length) => length.into_bound_py_any(py),
        Shape::Matrix(rows, cols) => (rows, cols).into_bound_py_any(py),
    }
}

/// A new array, with nothing in it yet.
pub fn empty<T: Item>(py: Python, shape: Shape) -> PyResult<Any> {
    call_in!(py, "numpy", "empty", (lengths(py, shape)?, T::dtype(py)?))
}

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

/// An array over these values, which are not copied.
pub fn adopted<T: Item>(py: Python, shape: Shape, mut values: Vec<T>) -> PyResult<Any> {
    values.shrink_to_fit();
    let (bytes, start) =
        (size_of_val(&*values) as isize, AtomicPtr::new(values.as_mut_ptr().cast()));
    let memory = Memory { start, bytes, _vector: Box::new(values) };
    call_in!(py, "numpy", "ndarray", (lengths(py, shape)?, T::dtype(py)?, memory))
}

/// The integers that a thread widens at a time: a few huge pages of them.
const WIDENED: usize = 1 << 20;

/// An array of int64. Most of its time is the first touch of its pages, which threads can share.
pub fn widened(py: Python, shape: Shape, values: Vec<u32>, threads: Threads) -> PyResult<Any> {
    let array = empty::<i64>(py, shape)?;
    let mut items = Items::<i64>::of(&array)?;
    let (cells, is_brief) = (items.write()?, values.len() <= WIDENED);
    let mut widen = move || {
        let parts = cells.chunks_mut(WIDENED).zip(values.chunks(WIDENED));
        let Ok(()) = threads.try_for_each(parts, |(cells, values)| {
            cells.iter_mut().zip(values).for_each(|(cell, &value)| *cell = value.into());
            Ok::<_, Infallible>(())
        });
    };
    if is_brief {
        widen()
    } else {
        py.detach(widen)
    }
    Ok(array)
}

/// The memory of a contiguous array, whose type the Python side has seen to.
///
/// PyO3's own `PyBuffer<T>` refuses a type whose byte order is spelled out, as in arrays over
/// `ctypes` and shared memory, though NumPy holds it equal to the plain one.
pub struct Items<T>(PyUntypedBuffer, PhantomData<T>);

impl<T: Item> Items<T> {
    pub fn of(array: &Any) -> PyResult<Self> {
        let buffer = PyUntypedBuffer::get(array)?;
        let is_aligned = buffer.item_count() == 0 || buffer.buf_ptr().cast::<T>().is_aligned();
        if buffer.item_size() == size_of::<T>() && buffer.is_c_contiguous() && is_aligned {
            return Ok(Self(buffer, PhantomData));
        }
        Err(PyBufferError::new_err("the array is not contiguous and aligned, or has another type"))
    }

    fn slice(&self) -> *mut [T] {
        let (start, count) = (self.0.buf_ptr().cast(), self.0.item_count());
        ptr::slice_from_raw_parts_mut(if count == 0 { ptr::dangling_mut() } else { start }, count)
    }

    pub fn read(&self) -> &[T] {
        // SAFETY: the buffer keeps aligned items of this size in place while it is borrowed. Every
        // caller in the package passes an array that it does not also pass to be written.
        unsafe { &*self.slice() }
    }

    pub fn write(&mut self) -> PyResult<&mut [T]> {
        if self.0.readonly() {
            return Err(PyBufferError::new_err("the array cannot be written"));
        }
        // SAFETY: as in `read`. As with NumPy's own `out`, keeping other threads off it is the user's.
        Ok(unsafe { &mut *self.slice() })
    }
}

impl<T: Item> FromPyObject<'_, '_> for Items<T> {
    type Error = PyErr;

    fn extract(array: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        Self::of(&array)
    }
}
