"""What `studies.py` times."""

from concurrent.futures import ThreadPoolExecutor
from functools import cache, partial

import numpy as np
from numba import njit
from scipy.spatial import cKDTree
from scipy.special import ndtri

from benchmarks.parts._package_tasks import Task, Work
from benchmarks.timing import MILLION, SEED, check
from harness.reference import Floats, Integers, link_matrix, link_span
from randlink import Medium, Neighbors

K = 10
DIMENSION = 128
BLOCK = 500


@cache
def _draws(n: int) -> Floats:
    return link_span(n, SEED, n // 2, 0, n)


def row(distribution: str, n: int) -> Work:
    """The middle row: half replayed from the seed vector, and half consecutive draws."""

    def result(found: Floats) -> None:
        u = _draws(n)
        q = u - 0.5 + 2**-54
        laws = {"uniform": u, "sign": np.sign(q), "normal": np.copysign(ndtri(0.5 - abs(q)), q)}
        expected = np.where(np.arange(n) == n // 2, 0, laws[distribution])
        check(np.allclose(found, expected, 1e-14, 0), f"a row of {distribution}")

    D = Medium(n=n, seed=SEED, distribution=distribution)
    return Work(partial(D.row, n // 2, np.empty(n)), result)


def numpy_normals(n: int) -> Work:
    rng, out = np.random.default_rng(SEED), np.empty(n)
    return Work(
        lambda: rng.standard_normal(out=out), lambda _: check(abs(out.std() - 1) < 0.02, "normals")
    )


def _visited(n: int) -> list[int]:
    return [int(i) for i in np.random.default_rng(0).integers(n, size=1000)]


def explore(n: int) -> Work:
    D, points = Medium(n=n, seed=SEED), _visited(n)
    return Work(lambda: [D.neighbors(K, i).indices for i in points], units=len(points))


def explore_stored(n: int) -> Work:
    D, points = link_matrix(n, SEED), _visited(n)
    np.fill_diagonal(D, np.inf)

    def nearest(row: Floats) -> Integers:
        least = row.argpartition(K - 1)[:K]
        return least[row[least].argsort()]

    return Work(lambda: [nearest(D[i]) for i in points], units=len(points))


def many_dimensions(n: int) -> Work:
    D = Medium(n=n, seed=SEED, kind="points", dimension=DIMENSION, boundary="open")
    return Work(partial(D.neighbors, K), np.array)


@njit()
def _keep_least(products: Floats, halves: Floats, top: int, keys: Floats, found: Integers) -> None:
    """Point j is the nearer to a point x, the less |x_j|²/2 − x·x_j is."""
    for row in range(len(products)):
        least, indices, bound = keys[top + row], found[top + row], np.inf
        for j in range(len(halves)):
            key = halves[j] - products[row, j]
            if key < bound and j != top + row:
                at = K - 1
                while at > 0 and least[at - 1] > key:
                    least[at], indices[at] = least[at - 1], indices[at - 1]
                    at -= 1
                least[at], indices[at] = key, j
                bound = least[K - 1]


def _by_blas(n: int) -> tuple[Floats, Integers]:
    x = np.random.default_rng(SEED).random((n, DIMENSION))
    halves, products = np.einsum("ij,ij->i", x, x) / 2, np.empty((BLOCK, n))
    keys, indices = np.full((n, K), np.inf), np.empty((n, K), np.int64)
    for top in range(0, n, BLOCK):
        _keep_least(np.matmul(x[top : top + BLOCK], x.T, out=products), halves, top, keys, indices)
    return np.sqrt(2 * (keys + halves[:, None])), indices


def blas(n: int) -> Work:
    _by_blas(BLOCK)
    return Work(partial(_by_blas, n), np.array)


@cache
def _plane_sample(n: int) -> Integers:
    x = np.random.default_rng(SEED).random((n, 2))
    return np.asarray(cKDTree(x, boxsize=1, balanced_tree=False).query(x[::100], 6)[1][:, 1:])


def plane(n: int, has_executor: bool) -> Work:
    D = Medium(n=n, seed=SEED, kind="points", dimension=2)

    def run() -> Neighbors:
        # The worker starts here, and so keeps to this core.
        with ThreadPoolExecutor(1) as pool:
            return D.neighbors(5, executor=pool if has_executor else None)

    return Work(run, lambda it: check(np.array_equal(it.indices[::100], _plane_sample(n)), "5"))


def tasks(shrink: int) -> list[Task]:
    """The table's rows, with each n so many times smaller."""
    n, few = MILLION // shrink, 20_000 // shrink
    return [
        Task(
            f"a `normal` row, n = {n:,}",
            "`rng.standard_normal(out=…)`",
            partial(row, "normal", n),
            partial(numpy_normals, n),
        ),
        Task(
            f"a `sign` row, n = {n:,}",
            "a uniform row",
            partial(row, "sign", n),
            partial(row, "uniform", n),
        ),
        Task(
            f"`D.neighbors({K}, rows=i)`, n = {few // 4:,}",
            "`argpartition` of a stored row",
            partial(explore, few // 4),
            partial(explore_stored, few // 4),
        ),
        Task(
            f"{K} neighbours of {few:,} points, d = {DIMENSION}, open",
            "a BLAS product, then Numba",
            partial(many_dimensions, few),
            partial(blas, few),
            tolerance=1e-11,
        ),
        Task(
            f"5 neighbours of {n:,} points in a plane, on a pool of one thread",
            "with no executor",
            partial(plane, n, True),
            partial(plane, n, False),
        ),
    ]
