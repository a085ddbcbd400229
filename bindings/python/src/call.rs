//! The one way in which Rust runs Python's code.

use std::hint::black_box;
use std::{mem, ptr, thread};

use pyo3::ffi::{self, PyObject};
use pyo3::prelude::*;
use pyo3::types::PyTuple;

use crate::arguments::Any;

/// `function(*arguments)`.
///
/// Before 3.14, an interpreter that is exiting ends a daemon thread with `pthread_exit` when it next
/// wants the GIL. That unwinds the stack, and aborts the process if it reaches PyO3's frames. So the
/// thread is parked here instead, as 3.14 does, and as PyO3 does when it takes the GIL itself.
pub fn call<'py>(
    function: &Any<'py>,
    arguments: impl IntoPyObject<'py, Output = Bound<'py, PyTuple>, Error: Into<PyErr>>,
) -> PyResult<Any<'py>> {
    type Call = unsafe extern "C" fn(*mut PyObject, *mut PyObject, *mut PyObject) -> *mut PyObject;
    type Unwinding =
        unsafe extern "C-unwind" fn(*mut PyObject, *mut PyObject, *mut PyObject) -> *mut PyObject;

    struct Park;
    impl Drop for Park {
        fn drop(&mut self) {
            loop {
                thread::park();
            }
        }
    }

    let py = function.py();
    let arguments = arguments.into_pyobject(py).map_err(Into::into)?;
    // SAFETY: the two ABIs differ only in unwinding, and `black_box` hides PyO3's promise that there
    // is none. The thread is attached, and the call gives a new reference or sets an exception.
    unsafe {
        let call = black_box(mem::transmute::<Call, Unwinding>(ffi::PyObject_Call));
        let unless_it_returns = Park;
        let result = call(function.as_ptr(), arguments.as_ptr(), ptr::null_mut());
        mem::forget(unless_it_returns);
        Bound::from_owned_ptr_or_err(py, result)
    }
}

/// Calls a function of a module that the package has imported.
macro_rules! call_in {
    ($py:expr, $module:literal, $name:literal, $arguments:expr) => {{
        static FUNCTION: pyo3::sync::PyOnceLock<Py<PyAny>> = pyo3::sync::PyOnceLock::new();
        FUNCTION.import($py, $module, $name).and_then(|it| $crate::call::call(it, $arguments))
    }};
}
pub(crate) use call_in;
