"""What goes into a medium, and what its questions give."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple, SupportsFloat, SupportsIndex, TypeAlias, TypedDict

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.int64]

Whole: TypeAlias = SupportsIndex | float
"""A whole number, which may be written `1e6`."""

Rows: TypeAlias = slice | range | None
Points: TypeAlias = SupportsIndex | Sequence[SupportsIndex] | NDArray[Any]
Progress: TypeAlias = bool | Callable[[float], object]


class OutOfRangeError(IndexError, ValueError):
    """A point that the medium does not have, which is both a bad index and a bad parameter."""


class Recipe(TypedDict, total=False):
    """The fields that decide a medium's values. `None` leaves a field out."""

    n: Whole
    seed: Whole | str | Sequence[Whole] | NDArray[Any] | None
    kind: str | None
    generator: str | None
    layout: str | None
    distribution: str | None
    pseudo_dimension: SupportsFloat | None
    quantiles: Iterable[SupportsFloat] | NDArray[Any] | str | None
    dimension: Whole | None
    boundary: str | None
    scale: SupportsFloat | None


class Neighbors(NamedTuple):
    """Each row's k nearest points, nearest first, in arrays of shape (rows, k), or (k,) for one."""

    distances: Floats
    indices: Indices


class Edges(NamedTuple):
    """Short links, sorted by `i` and then `j`."""

    i: Indices
    j: Indices
    distance: Floats


class Walk(NamedTuple):
    """One tourist's walk. `transient` and `period` are `None` if no cycle was found."""

    path: Indices
    transient: int | None
    period: int | None


class Walks(NamedTuple):
    """How the walk from each start ends, with −1 for a walk that was cut short.

    A start's `attractor` is the lowest start that ends in the same cycle.
    """

    transient: Indices
    period: Indices
    attractor: Indices
