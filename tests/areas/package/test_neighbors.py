"""The neighbours of one point, or of a list of them."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy.spatial import KDTree

from harness.reference import link_span
from randlink import Medium
from tests.areas.package.support import KINDS, assert_all_same, assert_same, nearest, stored

N = 60


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("k", [1, 5, N - 1])
def test_one_point_s_are_its_row_s_least(kind, k):
    medium, matrix = stored(kind, N)
    distances, indices = nearest(matrix, k)
    for i in 0, 17, -1, -N, np.uint8(3), np.array(5):
        assert_all_same(medium.neighbors(k, rows=i), (distances[i], indices[i]))


def test_a_point_costs_only_its_row():
    n = 3 * 10**6
    row = link_span(n, 42, 5, 0, n)
    assert_same(Medium(n=n, seed=42).neighbors(3, 5).indices, np.argsort(row)[1:4].astype("i8"))


def test_a_point_that_the_medium_lacks_is_an_index_error():
    for i in N, -N - 1, 2**70:
        with pytest.raises(IndexError, match=f"index {i} is out of range"):
            Medium(n=N, seed=1).neighbors(rows=i)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    "rows",
    [
        [5, 59, 0, 5, -1],
        (3,),
        [],
        list(range(N)),
        np.array([9, 2], "u1"),
        np.arange(N, dtype=">i2")[::-7],
        np.arange(6).reshape(2, 3),
        np.arange(N) % 7 == 0,
    ],
    ids=lambda rows: f"{np.shape(rows)}",
)
def test_a_list_s_are_the_table_s_rows_in_its_order(kind, rows):
    medium, matrix = stored(kind, N)
    expected = [table[list(rows) if type(rows) is tuple else rows] for table in nearest(matrix, 4)]
    with ThreadPoolExecutor(2) as pool:
        for how in {"threads": 1}, {"threads": 3}, {"executor": pool}:
            assert_all_same(medium.neighbors(4, rows, **how), expected)


def test_a_list_costs_only_its_rows():
    medium, rows = Medium(n=3 * 10**6, seed=42), [2_999_999, 5, 1_500_000]
    expected = np.argsort(medium[rows])[:, 1:4].astype("i8")
    assert_same(medium.neighbors(3, rows).indices, expected)


def test_many_points_of_a_plane_have_scipy_s_neighbors():
    medium = Medium(n=20_000, seed=42, kind="points", dimension=2, boundary="open")
    rng = np.random.default_rng(42)
    points, rows = rng.random((20_000, 2)), rng.integers(20_000, size=5000)
    expected = KDTree(points).query(points[rows], 4)[1][:, 1:]
    assert_same(medium.neighbors(3, rows).indices, expected)


def test_a_list_holds_only_points_of_the_medium():
    medium = Medium(n=N, seed=1)
    for rows in [0, N], [-N - 1], np.array([2**64 - 1], "u8"), np.ones(3, bool):
        with pytest.raises(IndexError, match=r"out of range|mask"):
            medium.neighbors(rows=rows)
    for rows in [1.5], 1.0, "12", {1, 2}, True, [None]:
        with pytest.raises(TypeError, match="rows must be"):
            medium.neighbors(rows=rows)
