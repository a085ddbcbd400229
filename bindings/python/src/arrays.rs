//! Rows, blocks, coordinates and scattered pairs, written straight into NumPy's memory.

use pyo3::prelude::*;
use randlink::{Array, Block, Coordinates, OutOfRange, float_mode};

use crate::arguments::{Any, Ends, span};
use crate::error::raise;
use crate::medium::{Core, wrap};
use crate::numpy::{self, Items};
use crate::watch::MOMENT;

/// The draws between two looks for Ctrl-C. Each look may wait 5 ms for another thread's GIL.
const PIECE: u64 = 1 << 25;

/// Calls `fill` with each piece of `out` and its offset. A value takes `effort` draws.
fn in_pieces(
    py: Python,
    out: &mut [f64],
    effort: u64,
    fill: impl Fn(u64, &mut [f64]) -> Result<(), OutOfRange> + Sync,
) -> PyResult<()> {
    let fill = |first, piece: &mut [f64]| float_mode::quickly(|| fill(first, piece));
    if out.len() as u128 * u128::from(effort) < MOMENT {
        return fill(0, out).map_err(raise);
    }
    let length = PIECE.div_ceil(effort) as usize;
    for (first, piece) in (0..).step_by(length).zip(out.chunks_mut(length)) {
        py.detach(|| fill(first, piece)).map_err(raise)?;
        py.check_signals()?;
    }
    Ok(())
}

fn whole<'py>(py: Python<'py>, array: &impl Array) -> PyResult<Any<'py>> {
    numpy::require_memory(py, 8 * u128::from(array.shape().count()))?;
    let out = numpy::empty(py, array.shape())?;
    let fill = |first, piece: &mut [f64]| array.fill(first, piece);
    in_pieces(py, Items::<f64>::of(&out)?.write()?, array.effort(), fill)?;
    Ok(out)
}

#[pyfunction]
pub fn block<'py>(
    py: Python<'py>,
    medium: &Core,
    rows: (u64, u64),
    cols: (u64, u64),
) -> PyResult<Any<'py>> {
    let [rows, cols] = [rows, cols].map(|(start, end)| (start..end).into());
    whole(py, &Block::new(medium.medium.clone(), rows, cols).map_err(raise)?)
}

#[pyfunction]
pub fn coordinates<'py>(py: Python<'py>, medium: &Core, rows: Option<Ends>) -> PyResult<Any<'py>> {
    let rows = span(rows)?.unwrap_or_default();
    whole(py, &Coordinates::new(medium.medium.clone(), rows).map_err(raise)?)
}

#[pyfunction]
pub fn fill_row(
    py: Python,
    medium: &Core,
    i: i128,
    first: u64,
    mut out: Items<f64>,
) -> PyResult<()> {
    let (point, medium) = (medium.point(i)?, &medium.medium);
    let fill = |offset, piece: &mut [f64]| medium.fill_row(point, first + offset, piece);
    in_pieces(py, out.write()?, medium.recipe().draws_per_entry(), fill)
}

#[pyfunction]
pub fn fill_pairs(
    py: Python,
    medium: &Core,
    i: Items<i64>,
    j: Items<i64>,
    mut out: Items<f64>,
) -> PyResult<()> {
    let (medium, n) = (&medium.medium, medium.medium.n());
    let (i, j) = (i.read(), j.read());
    let fill = |first, piece: &mut [f64]| {
        let pairs = i.iter().zip(j).skip(first as usize).take(piece.len());
        medium.fill_pairs(pairs.map(|(&i, &j)| (wrap(i, n), wrap(j, n))), piece)
    };
    // A jump takes as long as ten draws.
    in_pieces(py, out.write()?, 10 * medium.recipe().draws_per_entry(), fill)
}
