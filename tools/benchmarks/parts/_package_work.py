"""What `package.py` times. Each side prepares its work, whose answer is the same as the other's."""

from collections.abc import Callable
from functools import cache, partial
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numba import njit
from scipy.linalg.blas import daxpy
from scipy.spatial.distance import squareform

from benchmarks.parts._package_tasks import Task, Work
from harness.reference import Floats, link_matrix
from randlink import Medium

SEED = 42


class Sizes(NamedTuple):
    stored: int
    pairs: int
    row: int
    seeds: int
    product: int


FULL = Sizes(stored=10**4, pairs=10**6, row=10**6, seeds=1000, product=10**5)
QUICK = Sizes(stored=2000, pairs=10**5, row=10**5, seeds=100, product=10**4)

Source: TypeAlias = Callable[[int], Medium | Floats]


def medium(n: int) -> Medium:
    return Medium(n=n, seed=SEED)


@cache
def stored(n: int) -> Floats:
    return link_matrix(n, SEED)


def scattered(source: Source, sizes: Sizes) -> Work:
    D = source(sizes.stored)
    i, j = np.random.default_rng(0).integers(sizes.stored, size=(2, sizes.pairs))
    return Work(lambda: D[i, j], units=sizes.pairs)


def python_loop(source: Source, sizes: Sizes) -> Work:
    D = source(sizes.stored)
    rows, cols = np.random.default_rng(0).integers(sizes.stored, size=(2, sizes.pairs)).tolist()

    def work() -> float:
        total = 0.0
        for i, j in zip(rows, cols, strict=True):
            total += D[i, j]
        return total

    return Work(work, units=sizes.pairs)


@njit
def _chase(D: Any, moves: int) -> float:
    n, total, distance = len(D), 0.0, 0.5
    for move in range(moves):
        # The row goes round, or the pairs would fall into a short cycle that stays in the cache.
        distance = D[move * 7919 % n, int(distance * n)]
        total += distance
    return total


def numba_loop(source: Source, sizes: Sizes) -> Work:
    D = source(sizes.stored)
    _chase(D, 1)
    return Work(lambda: _chase(D, sizes.pairs), units=sizes.pairs)


def our_row(sizes: Sizes) -> Work:
    """The middle row: half replayed from the seed vector, and half consecutive draws."""
    D, out = medium(sizes.row), np.empty(sizes.row)
    return Work(lambda: D.row(sizes.row // 2, out=out)[-1])


def numpy_row(sizes: Sizes) -> Work:
    n, i, out = sizes.row, sizes.row // 2, np.empty(sizes.row)
    first = (i + 1) * (2 * n - i - 2) // 2 - n
    return Work(
        lambda: np.random.Generator(np.random.PCG64(SEED).advance(first)).random(out=out)[-1]
    )


def our_small(sizes: Sizes) -> Work:
    seeds = range(sizes.seeds)
    return Work(
        lambda: [np.asarray(Medium(n=100, seed=s))[70, 30] for s in seeds], units=len(seeds)
    )


def numpy_small(sizes: Sizes) -> Work:
    rng, seeds = np.random.default_rng, range(sizes.seeds)
    return Work(lambda: [squareform(rng(s).random(4950))[70, 30] for s in seeds], units=len(seeds))


def our_product(sizes: Sizes) -> Work:
    D, x = medium(sizes.product), np.linspace(1, 2, sizes.product)
    return Work(lambda: D @ x)


def numpy_product(sizes: Sizes) -> Work:
    n, x = sizes.product, np.linspace(1, 2, sizes.product)

    def work() -> Floats:
        rng, row, sums = np.random.default_rng(SEED), np.empty(n), np.zeros(n)
        for i in range(n - 1):
            right = rng.random(out=row[: n - i - 1])
            sums[i] += right @ x[i + 1 :]
            daxpy(right, sums[i + 1 :], a=x[i])
        return sums

    return Work(work)


def tasks(sizes: Sizes) -> list[Task]:
    def beside_stored(work: str, side: Callable[[Source, Sizes], Work]) -> Task:
        ours, theirs = partial(side, medium, sizes), partial(side, stored, sizes)
        return Task(f"{work}, n = {sizes.stored:,}", "a stored array", ours, theirs)

    return [
        beside_stored(f"a pair of `D[I, J]`, of {sizes.pairs:,} scattered ones", scattered),
        beside_stored("`D[i, j]` in a Python loop", python_loop),
        beside_stored("`D[i, j]` in a Numba loop, each pair from the last distance", numba_loop),
        Task(
            f"`D.row(i, out=…)`, n = {sizes.row:,}",
            "`rng.random(out=…)`",
            partial(our_row, sizes),
            partial(numpy_row, sizes),
        ),
        Task(
            f"`np.asarray(Medium(n=100, seed=s))`, over {sizes.seeds:,} seeds",
            "`squareform(rng.random(…))`",
            partial(our_small, sizes),
            partial(numpy_small, sizes),
        ),
        Task(
            f"`D @ x`, n = {sizes.product:,}",
            "NumPy's drawing and multiplying",
            partial(our_product, sizes),
            partial(numpy_product, sizes),
            tolerance=1e-11,
        ),
    ]
