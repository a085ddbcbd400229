//! Python's values as the library's. Numbers go through the server's parser, so `1e6` is a count
//! here too, and a wrong one gets the same message.

use std::num::NonZeroUsize;

use pyo3::prelude::*;
use pyo3::types::{PyDict, PyFloat, PyInt, PyList, PyString};
use randlink::{Draft, Span, Threads, float_mode, text};

use crate::call::call_in;
use crate::error::invalid;

pub type Any<'py> = Bound<'py, PyAny>;

/// The start and the stop of a `range`.
pub type Ends<'py> = (Any<'py>, Any<'py>);

/// Text that the parser reads as exactly this value, which a number's own `str` need not be.
fn word(value: &Any) -> PyResult<String> {
    if let Ok(text) = value.cast::<PyString>() {
        Ok(text.to_string_lossy().into_owned())
    } else if let Ok(float) = value.cast::<PyFloat>() {
        let float = float.value();
        // The shortest digits of 2.0**60 name that float, but another integer.
        let is_long = move || (1e16..1e39).contains(&float.abs());
        Ok(float_mode::isolated(|| {
            if is_long() { format!("{float:.1}") } else { format!("{float:?}") }
        }))
    } else if value.is_exact_instance_of::<PyInt>() {
        value.extract::<u64>().map(|it| it.to_string()).or_else(|_| word(value.str()?.as_any()))
    } else {
        word(&call_in!(value.py(), "randlink._plain", "scalar", (value,))?)
    }
}

fn parse<T>(
    subject: &str,
    value: &Any,
    parser: impl FnOnce(&str) -> Result<T, String>,
) -> PyResult<T> {
    parser(&word(value)?).map_err(|problem| invalid(format!("{subject} {problem}")))
}

pub fn whole(name: &str, value: &Any) -> PyResult<u64> {
    parse(name, value, |value| text::integer_in(value, 0..=u64::MAX))
}

pub fn optional(name: &str, value: Option<Any>) -> PyResult<Option<u64>> {
    value.map(|value| whole(name, &value)).transpose()
}

pub fn real(name: &str, value: Option<Any>) -> PyResult<Option<f64>> {
    let read = |value: Any| match value.cast::<PyFloat>() {
        Ok(float) => Ok(float.value()),
        Err(_) => call_in!(value.py(), "randlink._plain", "real", (name, &value))?.extract(),
    };
    value.map(read).transpose()
}

pub fn span(rows: Option<Ends>) -> PyResult<Option<Span>> {
    let Some((start, end)) = rows else { return Ok(None) };
    let read = |end| parse("rows is a span whose ends", end, text::integer);
    Ok(Some(Span { start: read(&start)?, end: Some(read(&end)?) }))
}

const MOST_THREADS: u64 = 4096;

pub fn threads(count: Option<Any>) -> PyResult<Threads> {
    let count = match count {
        Some(count) => Some(parse("threads", &count, |it| {
            let refuse = |_| format!("must be from 1 to {MOST_THREADS}, or None for all, not {it}");
            text::integer_in(it, 1..=MOST_THREADS).map_err(refuse)
        })? as usize),
        // Batch systems, Dask and joblib set this to keep a process to its share of cores. It is a
        // list, with a count for each level of nesting.
        None => std::env::var("OMP_NUM_THREADS")
            .ok()
            .and_then(|counts| counts.split(',').next()?.trim().parse().ok()),
    };
    Ok(count.and_then(NonZeroUsize::new).map_or_else(Threads::all, Threads::new))
}

/// The integer that NumPy's `SeedSequence` makes of a list: each item's 32-bit words, of which 0 has
/// one, with the lowest first.
fn joined_seed(items: &[String]) -> PyResult<String> {
    let (mut seed, mut bits) = (0, 0);
    for item in items {
        // An item has the checks of a whole seed.
        Draft::default().with("seed", item).map_err(invalid)?;
        let part = text::integer(item).map_err(invalid)?;
        seed |= part.unbounded_shl(bits);
        bits += 32 * (part.checked_ilog2().unwrap_or(0) / 32 + 1);
        if bits > u128::BITS {
            let problem = "seed must fit in 128 bits, where each number of a list takes whole words \
                           of 32: give at most four numbers below 2^32, or two below 2^64";
            return Err(invalid(problem));
        }
    }
    Ok(seed.to_string())
}

/// Each field that is not `None`, as a permalink spells it.
#[pyfunction]
pub fn spell(fields: &Bound<'_, PyDict>) -> PyResult<Vec<(String, String)>> {
    let given = fields.iter().filter(|(_, value)| !value.is_none());
    given
        .map(|(name, value)| {
            let name = word(&name)?;
            let py = value.py();
            let value = if value.is_instance_of::<PyInt>() || value.is_instance_of::<PyString>() {
                word(&value)?
            } else if name.eq_ignore_ascii_case("quantiles") {
                words(call_in!(py, "randlink._plain", "listed", (value,))?)?.join("_")
            } else if name.eq_ignore_ascii_case("seed") {
                joined_seed(&words(call_in!(py, "randlink._plain", "seeds", (value,))?)?)?
            } else {
                word(&value)?
            };
            Ok((name, value))
        })
        .collect()
}

fn words(list: Any) -> PyResult<Vec<String>> {
    list.cast_into::<PyList>()?.iter().map(|item| word(&item)).collect()
}
