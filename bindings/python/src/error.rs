//! The library's errors as Python's exceptions, with the same words.

use std::fmt::Display;

use pyo3::exceptions::{PyMemoryError, PyValueError};
use pyo3::prelude::*;
use randlink::AnalysisError;

pyo3::import_exception!(randlink._types, OutOfRangeError);

pub fn invalid(error: impl Display) -> PyErr {
    PyValueError::new_err(error.to_string())
}

pub fn raise(error: impl Into<AnalysisError>) -> PyErr {
    match error.into() {
        AnalysisError::OutOfRange(error) => OutOfRangeError::new_err(error.to_string()),
        error @ AnalysisError::OutOfMemory { .. } => PyMemoryError::new_err(error.to_string()),
        // The only limit that is set here is the memory available.
        AnalysisError::PastLimit(cause) => {
            PyMemoryError::new_err(format!("the answer does not fit in memory: {cause}"))
        }
        error => invalid(error),
    }
}

/// `Vec::reserve_exact`, which fails where that would abort.
pub fn reserve<T>(items: &mut Vec<T>, more: usize) -> PyResult<()> {
    let bytes = (items.len() + more) as u128 * size_of::<T>() as u128;
    items.try_reserve_exact(more).map_err(|_| raise(AnalysisError::OutOfMemory { bytes }))
}
