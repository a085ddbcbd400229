"""Points models against NumPy's coordinates and SciPy's distances."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist, pdist, squareform

from harness.reference import draws
from tests.areas.values.support import (
    LARGEST_N,
    SHAPES,
    assert_same_bits,
    quick,
    seeds,
    spans,
    written,
)
from validation.client import permalink

BOXSIZE = {"open": None, "periodic": 1.0}
either_boundary = pytest.mark.parametrize("boundary", BOXSIZE)
dimensions = st.integers(1, 9) | st.integers(10, 200)


def assert_close(actual, expected):
    np.testing.assert_allclose(actual, expected, rtol=1e-12, atol=0, strict=True)


def tree_distances(these, those, boundary):
    """All distances between two sets of points. On the torus, SciPy has them only by its tree."""
    if boundary == "open":
        return cdist(these, those)
    first, second = (cKDTree(points, boxsize=1.0) for points in (these, those))
    return first.sparse_distance_matrix(second, np.inf).toarray()


@quick
@given(n=st.integers(2, 300), d=dimensions, seed=seeds, scale=st.floats(1e-9, 1e9), data=st.data())
def test_coordinates_are_numpys_draws_times_the_scale(api, n, d, seed, scale, data):
    model, rows = permalink("points", n, seed, dimension=d, scale=scale), data.draw(spans(n))
    expected = np.random.default_rng(seed).random((n, d)) * scale
    assert_same_bits(api.array(model, "points"), expected)
    assert_same_bits(api.array(model, "points", rows=written(rows)), expected[rows])


@either_boundary
@quick
@given(n=st.integers(2, 150), d=dimensions, seed=seeds, scale=st.sampled_from([1, 0.3, 1e4]))
def test_distances_are_scipys_and_symmetric_bit_for_bit(api, boundary, n, d, seed, scale):
    model = permalink("points", n, seed, dimension=d, boundary=boundary, scale=scale)
    points, matrix = np.random.default_rng(seed).random((n, d)), api.array(model, "matrix")
    assert_close(matrix, tree_distances(points, points, boundary) * scale)
    assert_same_bits(matrix, matrix.T)


@pytest.mark.parametrize("shape", [{}, *SHAPES], ids=lambda s: s.get("distribution", "uniform"))
def test_a_distribution_shapes_the_coordinates_and_distances_are_their_pdist(api, shape):
    model = permalink("points", 600, 9, dimension=600, boundary="open", **shape)
    points = api.array(model, "points")
    # A map takes its draws in the same order as a square array of coordinates.
    assert_same_bits(points, api.array(permalink("map", 600, 9, **shape), "matrix"))
    assert_close(api.array(model, "matrix", rows=":20"), squareform(pdist(points))[:20])


@either_boundary
@quick
@given(d=dimensions, seed=seeds, i=st.integers(0, 2499), cols=spans(2500))
def test_spans_pairs_and_single_distances_have_the_bits_of_the_row(api, boundary, d, seed, i, cols):
    model = permalink("points", 2500, seed, dimension=d, boundary=boundary)
    row = api.array(model, f"rows/{i}")
    assert_same_bits(api.array(model, f"rows/{i}", cols=written(cols)), row[cols])
    pairs = [[j, i] for j in range(0, 2500, 53)]
    assert_same_bits(api.array(model, "distances", {"pairs": pairs}), row[::53])
    assert_same_bits(api.json(model, f"distance/{i}/2499")["distance"], row[-1])


@either_boundary
@pytest.mark.parametrize(("n", "d"), [(10**6, 1000), (LARGEST_N, 3), (LARGEST_N, 10_000)])
def test_media_too_large_to_store_equal_numpys_advance(api, boundary, n, d):
    model, i = permalink("points", n, 42, dimension=d, boundary=boundary), n // 2
    own = draws(42, i * d, d).reshape(1, d)
    for first in 0, i - 20, n - 40:
        span, others = f"{first}:{first + 40}", draws(42, first * d, 40 * d).reshape(40, d)
        assert_same_bits(api.array(model, "points", rows=span), others)
        row = api.array(model, f"rows/{i}", cols=span)
        assert_close(row, tree_distances(own, others, boundary)[0])


def test_a_whole_row_of_a_million_points_in_a_thousand_dimensions_is_scipys(api):
    n, d, i = 10**6, 1000, 654_321
    row = api.array(permalink("points", n, 42, dimension=d, boundary="open"), f"rows/{i}")
    sample = [*range(0, n, 997), i, int(row.argmax()), n - 1]
    expected = cdist([draws(42, i * d, d)], [draws(42, j * d, d) for j in sample])[0]
    assert row.shape == (n,)
    assert_close(row[sample], expected)


@either_boundary
@pytest.mark.parametrize("d", [1, 2, 3, 8])
def test_the_table_of_neighbours_is_the_k_d_trees(api, boundary, d):
    points = np.random.default_rng(d).random((3000, d))
    distances, indices = cKDTree(points, boxsize=BOXSIZE[boundary]).query(points, k=6)
    model = permalink("points", 3000, d, dimension=d, boundary=boundary)
    table = api.array(model, "neighbors", k=5)
    np.testing.assert_array_equal(table["index"], indices[:, 1:])
    assert_close(table["distance"], distances[:, 1:])
