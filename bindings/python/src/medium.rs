//! The base class of `randlink.Medium`, which holds the library's medium.

use std::sync::Arc;

use pyo3::exceptions::PyTypeError;
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyDict, PyInt, PyString, PyTuple};
use randlink::{Draft, FieldValue, Kernel, Medium, OutOfRange, SeedCache, float_mode};

use crate::arguments::{Any, spell, whole};
use crate::call::call;
use crate::error::{OutOfRangeError, invalid, raise};
use crate::numpy;

/// The kernel that `RANDLINK_KERNEL` names, as for the command line, or else the fastest.
pub fn kernel(py: Python) -> PyResult<Kernel> {
    static KERNEL: PyOnceLock<Kernel> = PyOnceLock::new();
    let choose = || match std::env::var("RANDLINK_KERNEL") {
        Ok(name) if !name.is_empty() => {
            name.parse().map_err(|error| invalid(format!("RANDLINK_KERNEL: {error}")))
        }
        _ => Ok(Kernel::best()),
    };
    KERNEL.get_or_try_init(py, || float_mode::isolated(choose)).copied()
}

/// Bounds the cache that all media in this process share, in bytes. It changes only speed.
#[pyfunction]
pub fn set_cache_size(size: &Any) -> PyResult<()> {
    SeedCache::shared().set_capacity(whole("size", size)?);
    Ok(())
}

/// A negative index counts from the end. One that is still negative becomes one past any n.
#[inline]
pub fn wrap(index: i64, n: u64) -> u64 {
    if index < 0 { n.wrapping_add_signed(index) } else { index as u64 }
}

#[pyclass(frozen, subclass, mapping, module = "randlink._native")]
pub struct Core {
    pub medium: Arc<Medium>,
}

#[pymethods]
impl Core {
    #[new]
    #[pyo3(signature = (permalink = None, **fields))]
    fn new(py: Python, permalink: Option<Any>, fields: Option<&Bound<PyDict>>) -> PyResult<Self> {
        let permalink = permalink.as_ref().map(permalink_in).transpose()?;
        let fields = fields.map(spell).transpose()?.unwrap_or_default();
        if permalink.is_some() && !fields.is_empty() {
            let problem = "give a permalink or a recipe's fields, not both: to change a medium's \
                           fields, use its replace";
            return Err(invalid(problem));
        }
        let kernel = kernel(py)?;
        float_mode::isolated(|| {
            let from_fields =
                || fields.iter().try_fold(Draft::default(), |it, (name, text)| it.with(name, text));
            let draft = permalink.map_or_else(from_fields, str::parse);
            let recipe = draft.and_then(|draft| draft.build()).map_err(invalid)?;
            Ok(Self { medium: Arc::new(Medium::with(recipe, SeedCache::shared(), kernel)) })
        })
    }

    /// The number of points.
    #[getter]
    fn n(&self) -> u64 {
        self.medium.n()
    }

    /// The recipe written out. It gives the same values in any language, for ever.
    #[getter]
    fn permalink(&self) -> String {
        float_mode::isolated(|| self.medium.recipe().to_string())
    }

    /// Each of the recipe's fields that applies.
    #[getter]
    fn recipe<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let fields = PyDict::new(py);
        for (name, value) in float_mode::isolated(|| Vec::from_iter(self.medium.recipe().fields()))
        {
            match value {
                FieldValue::Integer(count) => fields.set_item(name, count),
                FieldValue::Seed(seed) => fields.set_item(name, seed),
                FieldValue::Keyword(word) => fields.set_item(name, word),
                FieldValue::Real(number) => fields.set_item(name, number),
                FieldValue::Reals(numbers) => fields.set_item(name, &*numbers),
            }?;
        }
        Ok(fields)
    }

    /// What the functions in `numba.rs` take. It is valid while this object lives.
    #[getter]
    fn _address(&self) -> usize {
        Arc::as_ptr(&self.medium) as usize
    }

    /// The library's n, whatever a subclass makes of `n`.
    #[getter]
    fn _n(&self) -> u64 {
        self.medium.n()
    }

    /// One entry is read here, since a call of a Python function would take longer than it does.
    fn __getitem__<'py>(this: &Bound<'py, Self>, key: &Any<'py>) -> PyResult<Any<'py>> {
        match this.get().entry(key) {
            Some(distance) => numpy::float64(this.py(), distance),
            None => call(&this.getattr(intern!(this.py(), "_select"))?, (key,)),
        }
    }
}

impl Core {
    /// The point at an index, which counts from the end if it is negative.
    pub fn point(&self, index: i128) -> PyResult<u64> {
        let n = self.n();
        match u128::try_from(if index < 0 { index + i128::from(n) } else { index }) {
            Ok(point) if point < n.into() => Ok(point as u64),
            Ok(index) => Err(raise(OutOfRange::Index { index, n })),
            Err(_) => Err(OutOfRangeError::new_err(format!(
                "index {index} is out of range: it must be from -{n} to {}",
                n - 1
            ))),
        }
    }

    /// The entry, if the key is two integers that are in range.
    fn entry(&self, key: &Any) -> Option<f64> {
        let pair = key.cast_exact::<PyTuple>().ok().filter(|pair| pair.len() == 2)?;
        let point = |axis| {
            let index = pair.get_borrowed_item(axis).ok()?;
            let is_integer = index.is_exact_instance_of::<PyInt>() || numpy::is_integer(&index);
            Some(wrap(is_integer.then(|| index.extract().ok())??, self.n()))
        };
        let (i, j) = (point(0)?, point(1)?);
        float_mode::quickly(|| self.medium.distance(i, j).ok())
    }
}

fn permalink_in<'a>(value: &'a Any) -> PyResult<&'a str> {
    let Ok(text) = value.cast::<PyString>() else {
        return Err(PyTypeError::new_err(format!(
            "the first argument must be a permalink, not {}: give a recipe's fields by name, as in \
             Medium(n=1000, seed=42)",
            value.get_type().name()?
        )));
    };
    text.to_str()
}
