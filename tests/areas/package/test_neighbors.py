"""The neighbours of one point, or of a list of them."""

import numpy as np
import pytest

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
