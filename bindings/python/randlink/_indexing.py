"""NumPy's indexing, over a matrix that is not there.

A key comes down to a range or an array of indices for each axis, and the shape of the result.
The rules are those of "Indexing on ndarrays" in NumPy's manual.
"""

import math
import operator
import reprlib
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from . import _memory, _native
from ._types import Floats, Indices

_Axis: TypeAlias = range | NDArray[Any]

_WIDE = 64
"""From this many consecutive columns on, a row is faster to read as a run than as pairs."""

_BATCH = 1 << 15
"""Pairs are converted and computed this many at a time, so that they stay in the CPU's cache."""


class _Selection(NamedTuple):
    rows: _Axis
    cols: _Axis
    shape: tuple[int, ...]
    is_scalar: bool
    are_cols_first: bool
    """Whether the result's axes for the columns come before those for the rows."""


def select(medium: _native.Core, key: Any) -> Floats | np.float64:
    """`matrix[key]`, for the matrix that the medium stands for."""
    try:
        few = _few_pairs(medium, key)
        return _read(medium, _parse(key, medium.n)) if few is None else few
    except (IndexError, OverflowError, TypeError, ValueError) as error:
        fault = error
    # NumPy words the error, from an array of this shape whose entries take no room.
    np.ndarray((medium.n, medium.n), "V0", b"", strides=(0, 0))[key]
    raise fault


def _few_pairs(medium: _native.Core, key: Any) -> Floats | None:
    """`D[I, J]` or `D[i, J]` as a simulation's inner loop asks, where parsing would be the cost."""
    if not (type(key) is tuple and len(key) == 2 and all(map(_is_integers, key))):
        return None
    both = np.broadcast(*key)
    if not (both.ndim and 0 < both.size <= _BATCH):
        return None
    i, j, out = np.empty(both.shape, np.int64), np.empty(both.shape, np.int64), np.empty(both.shape)
    i[...], j[...] = key
    _native.fill_pairs(medium, i, j, out)
    return out


def _is_integers(item: Any) -> bool:
    if type(item) is np.ndarray or isinstance(item, np.integer):
        return item.dtype.kind == "i"
    return type(item) is int


def _convert(item: Any) -> Any:
    """One part of a key as `None`, `...`, a slice, an int, or an array of integers or booleans."""
    if item is None or item is ... or isinstance(item, slice):
        return item
    if not isinstance(item, np.ndarray | bool | np.bool_) and hasattr(item, "__index__"):
        try:
            return operator.index(item)
        except TypeError:
            pass  # Other libraries' arrays have the method, whatever their size.
    array = np.asarray(item)
    if array.size == 0 and not isinstance(item, np.ndarray):
        return array.astype(np.intp)
    if array.dtype.kind not in "biu":
        raise IndexError("an index must be an integer or a boolean")
    return int(array) if array.ndim == 0 and array.dtype.kind != "b" else array


def _axes_taken(item: Any) -> int:
    if isinstance(item, np.ndarray) and item.dtype.kind == "b":
        return item.ndim
    return 0 if item is None or item is ... else 1


def _parse(key: Any, n: int) -> _Selection:
    items = [_convert(item) for item in (key if isinstance(key, tuple) else (key,))]
    is_scalar = len(items) == 2 and all(isinstance(item, int) for item in items)
    spare = 2 - sum(map(_axes_taken, items))
    ellipses = sum(item is ... for item in items)
    if spare < 0 or ellipses > 1:
        raise IndexError("too many indices")

    axes: list[_Axis] = []
    lengths: list[int] = []  # of the result's axes that slices and `None` make
    shapes: list[tuple[int, ...]] = []  # of the other indices, which broadcast together
    places: list[int] = []  # of those in the key
    at = 0  # where their axes go in the result
    for place, item in enumerate(items if ellipses else [*items, ...]):
        if item is None:
            lengths.append(1)
        elif item is ... or isinstance(item, slice):
            spans = [range(n)] * spare if item is ... else [range(n)[item]]
            axes += spans
            lengths += map(len, spans)
        else:
            indices, shape = _advanced(item, n)
            axes += indices
            shapes.append(shape)
            places.append(place)
            at = len(lengths)
    are_apart = bool(places) and places[-1] - places[0] >= len(places)
    if are_apart:
        at = 0
    common = shapes[0] if len(set(shapes)) == 1 else np.broadcast_shapes(*shapes)
    shape = (*lengths[:at], *common, *lengths[at:])

    rows, cols = axes
    if 0 in shape and 0 not in common:
        # Nothing will be read, but NumPy checks the indices all the same.
        for axis in axes:
            if isinstance(axis, np.ndarray):
                _check(axis, n)
    are_cols_first = are_apart and isinstance(rows, range) and not isinstance(cols, range)
    return _Selection(rows, cols, shape, is_scalar, are_cols_first)


def _advanced(item: int | NDArray[Any], n: int) -> tuple[list[_Axis], tuple[int, ...]]:
    """The indices for each axis that the item takes, and their shape."""
    if isinstance(item, int):
        point = range(n)[item]
        return [range(point, point + 1)], ()
    if item.dtype.kind != "b":
        return [item], item.shape
    if item.ndim == 0:
        return [], (int(item),)
    # NumPy lets a mask's axis of length 0 stand for one of any length.
    if any(length not in (0, n) for length in item.shape):
        raise IndexError("the mask does not have the matrix's shape")
    indices = item.nonzero()
    return list(indices), indices[0].shape


def _check(indices: NDArray[Any], n: int) -> None:
    indices = indices.astype(np.intp, copy=False)
    if indices.min() < -n or indices.max() >= n:
        raise IndexError("an index is out of range")


def _read(medium: _native.Core, selection: _Selection) -> Floats | np.float64:
    rows, cols, shape, is_scalar, are_cols_first = selection
    if 0 in shape:
        return np.empty(shape)
    if isinstance(rows, range) and isinstance(cols, range) and _is_run(rows) and _is_run(cols):
        block = _native.block(medium, (rows[0], rows[-1] + 1), (cols[0], cols[-1] + 1))
        return np.float64(block.item()) if is_scalar else block.reshape(shape)

    out = _memory.empty(shape)
    if isinstance(rows, np.ndarray) and isinstance(cols, np.ndarray):
        _fill_pairs(medium, rows, cols, out)
        return out
    i, j = _flat(rows), _flat(cols)
    if isinstance(cols, range) and _is_run(cols) and len(cols) >= _WIDE:
        for point, line in zip(i.astype(np.intp), out.reshape(len(i), len(j)), strict=True):
            _native.fill_row(medium, int(point), cols[0], line)
    elif are_cols_first:
        _fill_pairs(medium, i[None, :], j[:, None], out)
    else:
        _fill_pairs(medium, i[:, None], j[None, :], out)
    return out


def points(rows: object, n: int) -> Indices:
    """The indices in a list, an array or a mask, of any shape."""
    try:
        item = _convert(rows)
    except IndexError:
        item = None
    if isinstance(item, np.ndarray) and item.dtype.kind == "b" and item.ndim == 1:
        item = _advanced(item, n)[0][0]
    if not isinstance(item, int | np.ndarray) or np.asarray(item).dtype.kind == "b":
        raise TypeError(
            f"rows must be a span, a point or a list of points, not {reprlib.repr(rows)}"
        )
    # The cast would turn such an index into a negative one.
    if np.size(item) and (largest := np.max(item)) >= 2**63:
        raise IndexError(f"index {largest} is out of range: the last valid one is {n - 1}")
    return np.require(item, np.int64, ["C", "A"])


def diagonal(medium: _native.Core, offset: int) -> Floats:
    """The entries (i, i + offset)."""
    out = _memory.empty((max(0, medium.n - abs(offset)),))
    for first in range(0, len(out), _BATCH):
        part = out[first : first + _BATCH]
        steps = np.arange(first, first + len(part), dtype=np.int64)
        _native.fill_pairs(medium, steps + max(0, -offset), steps + max(0, offset), part)
    return out


def _is_run(span: range) -> bool:
    return span.step == 1 or len(span) == 1


def _flat(axis: _Axis) -> NDArray[Any]:
    if isinstance(axis, np.ndarray):
        return axis.ravel()
    _memory.require(8 * len(axis))
    # A slice's step may be too large for NumPy, but only if it is never taken.
    step = axis.step if len(axis) > 1 else 1
    return np.arange(axis[0], axis[-1] + step, step, dtype=np.int64)


def _fill_pairs(medium: _native.Core, i: NDArray[Any], j: NDArray[Any], out: Floats) -> None:
    """Fills `out` from indices of any integer type and layout, broadcast together."""
    shape = i.shape if i.shape == j.shape else np.broadcast_shapes(i.shape, j.shape)
    # NumPy's annotations misspell "contig".
    read: Any = ["readonly", "contig", "aligned"]
    write: Any = ["writeonly", "contig"]
    batches = np.nditer(
        [i, j, out.reshape(shape)],
        flags=["external_loop", "buffered"],
        op_flags=[read, read, write],
        op_dtypes=[np.int64, np.int64, np.float64],
        order="C",
        casting="same_kind",
        buffersize=min(_BATCH, math.prod(shape)),
    )
    with batches:
        for rows, cols, distances in batches:
            _native.fill_pairs(medium, rows, cols, distances)
