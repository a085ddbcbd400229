"""Edges against masks over a stored matrix."""

import io
from itertools import pairwise

import numpy as np
import pytest
import scipy.io
from hypothesis import given
from hypothesis import strategies as st

from harness.reference import draws
from tests.areas.values.support import (
    KINDS,
    LARGEST_N,
    SHAPES,
    assert_same_bits,
    fields_of,
    matrix_of,
    quick,
    seeds,
    spans,
    written,
)
from validation.client import permalink

every_kind = pytest.mark.parametrize("kind", KINDS)
EDGE = np.dtype([("i", "<i8"), ("j", "<i8"), ("distance", "<f8")])


def edges_of(kind, mask, matrix):
    i, j = np.nonzero(mask if kind == "map" else np.triu(mask | mask.T, 1))
    return np.rec.fromarrays([i, j, matrix[i, j]], dtype=EDGE)


def among_nearest(kind, keys, k):
    keys = keys if kind == "map" else keys + np.diag(np.full(len(keys), np.inf))
    mask = np.zeros(keys.shape, bool)
    np.put_along_axis(mask, np.argsort(keys, axis=1, kind="stable")[:, :k], True, axis=1)
    return mask


def assert_edges(found, expected):
    assert found.dtype == EDGE
    for field in EDGE.names:
        assert_same_bits(found[field].copy(), expected[field].copy())


@every_kind
@quick
@given(n=st.integers(2, 3) | st.integers(2, 120), seed=seeds, data=st.data())
def test_edges_are_the_entries_below_a_bound_that_equals_one_of_them(api, kind, n, seed, data):
    model, matrix = permalink(kind, n, seed, **fields_of(kind)), matrix_of(kind, n, seed)
    entry, rows = data.draw(st.sampled_from(matrix[matrix > 0])), data.draw(spans(n))
    for below in entry, np.nextafter(entry, 2):
        expected = edges_of(kind, matrix < below, matrix)
        assert_edges(api.array(model, "edges", below=below), expected)
        in_span = expected[(rows.start <= expected.i) & (expected.i < rows.stop)]
        assert_edges(api.array(model, "edges", below=below, rows=written(rows)), in_span)


@every_kind
@quick
@given(n=st.integers(2, 3) | st.integers(2, 120), seed=seeds, data=st.data())
def test_k_edges_join_each_point_to_its_nearest(api, kind, n, seed, data):
    model, matrix = permalink(kind, n, seed, **fields_of(kind)), matrix_of(kind, n, seed)
    k = data.draw(st.integers(1, n if kind == "map" else n - 1))
    expected = edges_of(kind, among_nearest(kind, matrix, k), matrix)
    assert_edges(api.array(model, "edges", k=k), expected)


@every_kind
@pytest.mark.parametrize("generator", ["pcg64", "minstd", "drand48"])
@pytest.mark.parametrize("shape", SHAPES, ids=lambda shape: shape["distribution"])
def test_every_generator_and_distribution_gives_its_own_matrix_s_edges(api, kind, generator, shape):
    fields = {"generator": generator, **fields_of(kind)}
    model = permalink(kind, 400, 7, scale=2.5, **fields, **shape)
    matrix = api.array(model, "matrix")
    for below in np.quantile(matrix[matrix > 0], [0.002, 0.05, 0.9], method="lower"):
        assert_edges(api.array(model, "edges", below=below), edges_of(kind, matrix < below, matrix))
    keys = matrix if kind == "points" else api.array(permalink(kind, 400, 7, **fields), "matrix")
    expected = edges_of(kind, among_nearest(kind, keys, 3), matrix)
    assert_edges(api.array(model, "edges", k=3), expected)


@every_kind
def test_distances_that_round_to_a_few_values_are_cut_and_ranked_as_the_rows_are(api, kind):
    model = permalink(kind, 90, 3, scale=2e-323, **fields_of(kind))
    matrix = api.array(model, "matrix")
    assert len(np.unique(matrix)) < 10
    for below in np.unique(matrix)[1:]:
        assert_edges(api.array(model, "edges", below=below), edges_of(kind, matrix < below, matrix))
    keys = matrix if kind == "points" else matrix_of(kind, 90, 3)
    expected = edges_of(kind, among_nearest(kind, keys, 4), matrix)
    assert_edges(api.array(model, "edges", k=4), expected)


@every_kind
def test_a_sparse_graph_of_thousands_of_points_is_shared_out_by_spans(api, kind):
    n, below = 3000, 0.05 if kind == "points" else 2e-3
    model, matrix = permalink(kind, n, 5, **fields_of(kind)), matrix_of(kind, n, 5)
    expected = edges_of(kind, matrix < below, matrix)
    assert_edges(api.array(model, "edges", below=below), expected)
    tiles = [f"{a}:{b}" for a, b in pairwise([0, 1, 1, 700, n - 1, n])]
    parts = [api.array(model, "edges", below=below, rows=rows) for rows in tiles]
    assert_edges(np.concatenate(parts), expected)


def test_the_last_rows_of_the_largest_link_model_are_numpy_s_last_draws(api):
    n, side = LARGEST_N, 3000
    i, j = np.triu_indices(side, 1)
    last = draws(9, n * (n - 1) // 2 - len(i), len(i))
    expected = np.rec.fromarrays([i + n - side, j + n - side, last], dtype=EDGE)[last < 1e-3]
    found = api.array(permalink("link", n, 9), "edges", below=1e-3, rows=f"{n - side}:")
    assert_edges(found, expected)


@every_kind
@pytest.mark.parametrize("below", [1e-12, 0.3])
def test_every_format_holds_the_same_edges_even_if_there_are_none(api, kind, below):
    model, matrix = permalink(kind, 150, 1, **fields_of(kind)), matrix_of(kind, 150, 1)
    expected = edges_of(kind, matrix < below, matrix)
    assert (len(expected) == 0) == (below < 0.1)

    def body(form):
        return api.fetch(model, "edges", below=below, format=form).content

    assert api.json(model, "edges", below=below) == {f: expected[f].tolist() for f in EDGE.names}
    assert_edges(np.frombuffer(body("raw"), EDGE), expected)
    header, *lines = body("csv").decode().splitlines()
    assert header == "i,j,distance"
    assert [tuple(map(float, line.split(","))) for line in lines] == expected.tolist()

    symmetry = "general" if kind == "map" else "symmetric"
    info = (150, 150, len(expected), "coordinate", "real", symmetry)
    assert scipy.io.mminfo(io.BytesIO(body("mtx"))) == info
    assert_same_bits(scipy.io.mmread(io.BytesIO(body("mtx"))).toarray(), matrix * (matrix < below))
    _, comment, _, *entries = body("mtx").decode().splitlines()
    assert comment == f"% {model}"
    assert kind == "map" or all(int(row) > int(col) for row, col, _ in map(str.split, entries))
