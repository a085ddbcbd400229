//! The questions that are answered whole, in this process: a walk, and a product.

use pyo3::prelude::*;
use randlink::{Product, Question, Shape, Threads, Walk, WalkOptions, float_mode};

use crate::adopt::{adopted, widened};
use crate::arguments::{self, Any, optional, real, whole};
use crate::error::raise;
use crate::medium::Core;
use crate::numpy::{self, Items};
use crate::watch::watch;

/// The path, and the transient and period if there is a cycle.
#[pyfunction]
pub fn walk<'py>(
    medium: &Core,
    start: &Any<'py>,
    memory: Option<Any>,
    steps: Option<Any>,
    temperature: Option<Any>,
    walk_seed: Option<Any>,
) -> PyResult<(Any<'py>, Option<usize>, Option<usize>)> {
    let options = WalkOptions {
        memory: optional("memory", memory)?,
        steps: optional("steps", steps)?,
        temperature: real("temperature", temperature)?,
        walk_seed: optional("walk_seed", walk_seed)?,
    };
    let (py, medium, start) = (start.py(), medium.medium.clone(), whole("start", start)?);
    let cost = float_mode::isolated(|| Walk::new(&medium, start, options).map(|it| it.cost()));
    let cost = cost.map_err(raise)?;
    // A walk that looks for its cycle usually stops long before its last step.
    if options.temperature.is_some() {
        numpy::require_memory(py, 2 * u128::from(cost.bytes))?;
    }
    let tour = watch(py, cost, None, move |progress| {
        Walk::new(&medium, start, options)?.answer(Threads::ONE, progress)
    })?;
    let (transient, period) = tour.cycle.map(|cycle| (cycle.transient, cycle.period)).unzip();
    let shape = Shape::Vector(tour.path.len() as u64);
    Ok((widened(py, shape, tour.path, Threads::ONE)?, transient, period))
}

/// The product with each run of n entries in `vectors`, in the same order.
#[pyfunction]
pub fn product<'py>(
    py: Python<'py>,
    medium: &Core,
    vectors: Items<f64>,
    transposed: bool,
    threads: Option<Any>,
    report: Option<Any>,
) -> PyResult<Any<'py>> {
    let (medium, threads) = (medium.medium.clone(), arguments::threads(threads)?);
    let cost = float_mode::isolated(|| Product::new(&medium, vectors.read()).map(|it| it.cost()));
    let cost = cost.map_err(raise)?;
    numpy::require_memory(py, 2 * u128::from(cost.bytes))?;
    let sums = watch(py, cost, report, move |progress| {
        let product = Product::new(&medium, vectors.read())?;
        if transposed { product.transposed() } else { product }.answer(threads, progress)
    })?;
    adopted(py, Shape::Vector(sums.len() as u64), sums)
}
