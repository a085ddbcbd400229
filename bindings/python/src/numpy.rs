//! NumPy's scalars and arrays. Arrays are read through Python's buffer protocol, so the wheel is
//! tied to no version of NumPy.

use std::marker::PhantomData;
use std::ptr;

use pyo3::buffer::PyUntypedBuffer;
use pyo3::exceptions::PyBufferError;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::PyType;
use pyo3::{IntoPyObjectExt, ffi};
use randlink::Shape;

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

pub fn lengths(py: Python, shape: Shape) -> PyResult<Any> {
    match shape {
        Shape::Vector(length) => length.into_bound_py_any(py),
        Shape::Matrix(rows, cols) => (rows, cols).into_bound_py_any(py),
    }
}

/// A new array of floats, with nothing in it yet.
pub fn empty(py: Python, shape: Shape) -> PyResult<Any> {
    call_in!(py, "numpy", "empty", (lengths(py, shape)?, f64::dtype(py)?))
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
