"""Each layout and signed distribution from Python and Numba, beside its stored matrix."""

import pickle
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest
from numba import njit, prange
from scipy.special import ndtri

from harness.reference import link_matrix, tiled_matrix
from randlink import Medium
from tests.areas.package.support import assert_all_same, assert_same, nearest

N = 300


def normal(draws):
    q = draws - 0.5 + 2**-54
    return np.copysign(ndtri(0.5 - abs(q)), q)


LAWS = {"uniform": np.asarray, "sign": lambda u: np.where(u < 0.5, -1.0, 1.0), "normal": normal}
BOUNDS = {"uniform": [0.01, 0.3], "sign": [-1, 0, 2], "normal": [-2, 0, 0.5]}


@pytest.fixture(params=["link", "map"])
def kind(request):
    return request.param


@pytest.fixture(params=["rows", "tiled"])
def draws(request, kind):
    """A uniform medium, whose matrix is the reference's, to within the last bits of a root."""
    medium = Medium(n=N, seed=42, kind=kind, layout=request.param)
    if request.param == "tiled":
        expected = tiled_matrix(kind, N, 42)
    else:
        expected = (
            link_matrix(N, 42) if kind == "link" else np.random.default_rng(42).random((N, N))
        )
    np.testing.assert_allclose(medium[:], expected, rtol=0, atol=2**-51)
    return medium


@pytest.fixture(params=LAWS)
def medium(request, draws):
    return draws.replace(distribution=request.param)


@pytest.fixture(scope="module")
def pool():
    with ProcessPoolExecutor(2) as running:
        yield running


@njit(parallel=True)
def read_in_numba(D):
    by_entry, by_row, indices = np.empty(D.shape), np.empty(D.shape), np.empty((D.n, 3), np.int64)
    for i in prange(D.n):
        by_row[i], indices[i] = D[i], D.neighbors(3, i).indices
        for j in range(D.n):
            by_entry[i, j] = D[i, j]
    return by_entry, by_row, indices


def test_every_way_of_reading_gives_the_law_s_values_of_the_draws(medium, draws, kind):
    matrix, expected = medium[:], LAWS[medium.recipe["distribution"]](draws[:])
    if kind == "link":
        np.fill_diagonal(expected, 0)
    np.testing.assert_allclose(matrix, expected, rtol=1e-14)
    assert_same(medium[tuple(np.indices((N, N)))], matrix)
    assert_same(medium[7:90:3, 11:200], matrix[7:90:3, 11:200])
    assert_same(medium.diagonal(), matrix.diagonal())
    assert_all_same(read_in_numba(medium), (matrix, matrix, nearest(draws[:], 3)[1]))
    x = np.random.default_rng(0).random((N, 2))
    np.testing.assert_allclose(medium.operator().T @ x, matrix.T @ x, atol=1e-11)


def test_neighbors_rank_by_draw_on_threads_and_executors(medium, draws, pool):
    for k in 4, N - 1:
        indices = nearest(draws[:], k)[1]
        distances = np.take_along_axis(medium[:], indices, axis=1)
        for how in {"threads": 1}, {"threads": 3}, {"executor": pool}:
            for rows in slice(None), slice(40, 77), [299, 0, 8, 0], -1:
                assert_all_same(medium.neighbors(k, rows, **how), (distances[rows], indices[rows]))


def test_edges_and_graphs_hold_the_entries_below_any_bound(medium, kind, pool):
    matrix = medium[:]
    is_pair = ~np.eye(N, dtype=bool) | (kind == "map")
    for below in BOUNDS[medium.recipe["distribution"]]:
        is_short = is_pair & (matrix < below)
        i, j = np.nonzero(is_short if kind == "map" else np.triu(is_short))
        for how in {"threads": 3}, {"executor": pool}:
            assert_all_same(medium.edges(below, **how), (i, j, matrix[i, j]))
        graph = medium.graph(below)
        assert graph.nnz == np.count_nonzero(is_short)
        assert_same(graph.toarray(), np.where(is_short, matrix, 0))


def test_walks_go_to_the_least_draw_on_threads_and_executors(medium, draws, pool):
    table, ends = nearest(draws[:], 2)[1], []
    for start in range(N):
        path, steps = [start, table[start, 0]], {}
        while (step := tuple(path[-2:])) not in steps:
            steps[step] = len(steps)
            path.append(next(point for point in table[step[1]] if point != step[0]))
        ends.append((steps[step], len(steps) - steps[step]))
    assert medium.walk(N - 1, 2)[1:] == ends[-1]
    for how in {"threads": 3}, {"executor": pool}:
        assert list(zip(*medium.walks(2, **how)[:2], strict=True)) == ends


def test_a_recipe_names_its_layout_only_if_it_is_tiled(medium):
    is_tiled = "layout=tiled" in medium.permalink
    assert medium.recipe.get("layout") == ("tiled" if is_tiled else None)
    assert pickle.loads(pickle.dumps(medium)) == Medium(**medium.recipe) == medium
    assert (medium.replace(layout=None) == medium) == (not is_tiled)


@pytest.mark.parametrize(
    ("fields", "named"),
    [
        ({"layout": "tiled", "generator": "minstd"}, "layout"),
        ({"layout": "tiled", "kind": "points", "dimension": 2}, "layout"),
        ({"distribution": "sign", "kind": "points", "dimension": 2}, "distribution"),
    ],
)
def test_what_does_not_go_together_names_the_field(fields, named):
    with pytest.raises(ValueError, match=named):
        Medium(n=N, seed=1, **fields)


@pytest.mark.parametrize(
    ("n", "index", "distance"),
    [
        (10**6, 946491, 7.103844257283498e-08),
        (10**9, 88041071, 1.267716820407827e-09),
        (2**32 - 1, 1860335566, 8.217188041115264e-10),
    ],
)
def test_a_point_of_a_huge_tiled_medium_has_its_published_nearest(n, index, distance):
    medium = Medium(n=n, seed=42, layout="tiled")
    for found in medium.neighbors(1, 0), njit(lambda D: D.neighbors(1, 0))(medium):
        assert (found.indices[0], found.distances[0]) == (index, distance)
    assert medium.neighbors(1, [index, 0]).distances[1, 0] == medium[index, 0] == distance
