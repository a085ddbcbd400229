"""What a medium's values must be, from NumPy and SciPy alone."""

import math

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.distance import squareform
from scipy.special import ndtri

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]


def link_matrix(n: int, seed: int) -> Floats:
    """A whole uniform link model."""
    return np.asarray(squareform(np.random.default_rng(seed).random(n * (n - 1) // 2)))


def draws(seed: int, first: int, count: int) -> Floats:
    """`count` draws from number `first` on, reached by NumPy's own jump."""
    return np.random.Generator(np.random.PCG64(seed).advance(first)).random(count)


def link_entry(n: int, seed: int, i: int, j: int) -> float:
    """One entry of a uniform link model of any size."""
    i, j = min(i, j), max(i, j)
    return 0.0 if i == j else float(draws(seed, i * (2 * n - i - 1) // 2 + j - i - 1, 1)[0])


def link_span(n: int, seed: int, i: int, start: int, stop: int) -> Floats:
    """Columns `start` to `stop` of row `i`. Left of the diagonal, it takes a jump an entry."""
    generator = np.random.PCG64(seed)
    rng, made = np.random.Generator(generator), 0
    span = np.zeros(stop - start)
    for k in range(start, min(i, stop)):
        number = k * (2 * n - k - 1) // 2 + i - k - 1
        generator.advance(number - made)
        span[k - start], made = rng.random(), number + 1
    right = max(start, i + 1)
    if right < stop:
        span[right - start :] = draws(seed, i * (2 * n - i - 1) // 2 + right - i - 1, stop - right)
    return span


def normal(u: Floats) -> Floats:
    """The quantiles of the middles of the draws' steps. The lower tail is the accurate one."""
    q = (u - 0.5) + 2**-54
    return np.asarray(np.copysign(ndtri(0.5 - abs(q)), q))


def tile_side(n: int) -> int:
    return max(8, math.isqrt(n // 64))


def theta(n: int) -> float:
    """In the tiled layout, the draws below this are the marked ones."""
    return float(1 - (1 / 64) ** (1 / tile_side(n) ** 2))


def marks(kind: str, n: int, seed: int, a: int, run: range) -> tuple[Integers, Integers, Floats]:
    """The i, j and draw of every mark of tiles (a, b) for b in `run`, each tile's shortest first.

    The root is the C library's, so a draw may differ from randlink's by a step or two of 2^-53.
    """
    side = tile_side(n)
    m = -(-n // side)
    first, tiles = (a * m, m * m) if kind == "map" else (a * (2 * m - a - 1) // 2, m * (m + 1) // 2)
    generator = np.random.PCG64(np.random.SeedSequence(seed, spawn_key=(0x74696C65,)))
    rng = np.random.Generator(generator.advance(first + run.start))

    def a_draw_for_each_tile() -> Floats:
        drawn = rng.random(len(run))
        generator.advance((tiles | 1) - len(run))
        return drawn

    found, product = [(np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0))], np.ones(1)
    while (marked := (product := product * (1 - a_draw_for_each_tile())) > 1 / 64).any():
        down, across = np.divmod((a_draw_for_each_tile()[marked] * side**2).astype(np.int64), side)
        b = run.start + np.flatnonzero(marked)
        found.append((a * side + down, b * side + across, 1 - product[marked] ** (1 / side**2)))
    i, j, draw = map(np.concatenate, zip(*found, strict=True))
    return i, j, draw


def marked_links(
    kind: str, n: int, seed: int, rows: range, cols: range
) -> tuple[Integers, Integers, Floats]:
    """The marked entries of a block, in order. A link model has them only above its diagonal."""
    side, found = tile_side(n), []
    for a in range(rows.start // side, -(-rows.stop // side)):
        left = max(cols.start // side, a if kind == "link" else 0)
        found.append(marks(kind, n, seed, a, range(left, -(-cols.stop // side))))
    i, j, draw = map(np.concatenate, zip(*found, strict=True))
    inside = (rows.start <= i) & (i < rows.stop) & (cols.start <= j) & (j < cols.stop)
    i, j, draw = (it[inside & ((i < j) | (kind == "map"))] for it in (i, j, draw))
    _, first = np.unique(i.astype(np.uint64) << 32 | j.astype(np.uint64), return_index=True)
    return i[first], j[first], draw[first]


def tiled_matrix(kind: str, n: int, seed: int, start: int = 0) -> Floats:
    """A uniform medium in the tiled layout, from row and column `start` on."""
    size, span = n - start, range(start, n)
    if kind == "map":
        plain = np.array([draws(seed, i * n + start, size) for i in span])
    else:
        count = size * (size - 1) // 2
        plain = squareform(draws(seed, n * (n - 1) // 2 - count, count))
    matrix: Floats = 1 - (1 - theta(n)) * (1 - plain)
    i, j, draw = marked_links(kind, n, seed, span, span)
    matrix[i - start, j - start] = draw
    return matrix if kind == "map" else np.triu(matrix, 1) + np.triu(matrix, 1).T


def tiled_row(kind: str, n: int, seed: int, i: int) -> Floats:
    """A row of the same, for an n whose matrix is too large."""
    plain = draws(seed, i * n, n) if kind == "map" else link_span(n, seed, i, 0, n)
    row = 1 - (1 - theta(n)) * (1 - plain)
    _, j, draw = marked_links(kind, n, seed, range(i, i + 1), range(n))
    row[j] = draw
    if kind == "link":
        k, _, draw = marked_links(kind, n, seed, range(i + 1), range(i, i + 1))
        row[k], row[i] = draw, 0.0
    return row
