"""Other libraries' numbers and lists as Python's own, which the compiled half reads.

No number goes by way of `str`, which has only the digits that its own type needs.
"""

import math
import operator
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from typing import Any

import numpy as np


def scalar(value: Any) -> int | float | str:
    """The value itself if it is a real number, and otherwise text for the message."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value[()]
    if isinstance(value, bool | np.bool_ | np.complexfloating | np.ndarray | str):
        return str(value)
    with suppress(TypeError):
        return operator.index(value)
    with suppress(TypeError, ValueError, OverflowError):
        number = math.ldexp(value, 0)
        # A fraction, a decimal or a long double may have more digits than a float.
        is_wide = not isinstance(value, np.float16 | np.float32 | np.float64)
        return int(value) if is_wide and number.is_integer() and value == int(value) else number
    return str(value)


def real(name: str, value: Any) -> float:
    """As `float`, which would also read text."""
    try:
        return math.ldexp(value, 0)
    except TypeError:
        raise TypeError(f"{name} must be a real number, not {type(value).__name__}") from None


def listed(value: Any) -> list[object]:
    """What a list, an array or an iterator holds, or else the value alone."""
    try:
        items = iter(value)
    except TypeError:
        return [value]
    return list(items)


def seeds(value: object) -> list[object]:
    """The numbers in a seed, in the order that NumPy reads them. A fifth is already too many."""
    return list(islice(_flattened(value), 5))


def _flattened(value: Any) -> Iterator[object]:
    if isinstance(value, list | tuple | range) or getattr(value, "ndim", 0) > 0:
        for item in np.ravel(value) if hasattr(value, "ndim") else value:
            yield from _flattened(item)
    else:
        yield value
