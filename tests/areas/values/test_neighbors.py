"""Neighbours against a stable argsort of NumPy's rows."""

import io

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from harness.reference import draws, link_span
from tests.areas.values.support import (
    KINDS,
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


def nearest(matrix, k):
    others = matrix + np.diag(np.full(len(matrix), np.inf))
    return np.argsort(others, axis=1, kind="stable")[:, :k]


def assert_neighbors(found, indices, matrix):
    assert_same_bits(found["index"], indices)
    assert_same_bits(found["distance"], np.take_along_axis(matrix, indices, axis=-1))


@pytest.mark.parametrize("kind", KINDS)
@quick
@given(n=st.integers(2, 200), seed=seeds, data=st.data())
def test_one_row_a_span_and_the_whole_table_are_the_argsort(api, kind, n, seed, data):
    k, i = data.draw(st.integers(1, n - 1)), data.draw(st.integers(0, n - 1))
    model, rows = permalink(kind, n, seed, **fields_of(kind)), data.draw(spans(n))
    indices, matrix = nearest(matrix_of(kind, n, seed), k), api.array(model, "matrix")
    assert_neighbors(api.array(model, "neighbors", k=k), indices, matrix)
    span = api.array(model, "neighbors", k=k, rows=written(rows))
    assert_neighbors(span, indices[rows], matrix[rows])
    assert_neighbors(api.array(model, f"neighbors/{i}", k=k), indices[i], matrix[i])


@pytest.mark.parametrize("kind", ["link", "map"])
def test_a_table_shared_among_cores_is_the_argsort(api, kind):
    matrix = matrix_of(kind, 2500, 6)
    indices = nearest(matrix, 300)
    for k in 1, 10, 300:
        found = api.array(permalink(kind, 2500, 6), "neighbors", k=k)
        assert_neighbors(found, indices[:, :k], matrix)


def test_rows_of_a_large_link_table_are_the_argsort(api):
    n = 20_011
    table = api.array(permalink("link", n, 6), "neighbors", k=4)
    for i in 0, 2047, 2048, 8192, 16_384, n - 1:
        row = link_span(n, 6, i, 0, n)
        assert_neighbors(table[i], np.argsort(row, kind="stable")[1:5], row)


@pytest.mark.parametrize("kind", ["link", "map"])
def test_the_largest_k_of_a_long_row_is_the_argsort(api, kind):
    n, i = 300_000, 70_001
    row = link_span(n, 6, i, 0, n) if kind == "link" else draws(6, i * n, n)
    order = np.argsort(row, kind="stable")
    found = api.array(permalink(kind, n, 6), f"neighbors/{i}", k=10_000)
    assert_neighbors(found, order[order != i][:10_000], row)


@pytest.mark.parametrize(
    ("route", "query", "rows"),
    [
        ("neighbors", {}, slice(None)),
        ("neighbors", {"rows": "5:9"}, slice(5, 9)),
        ("neighbors/7", {}, 7),
    ],
)
def test_json_npy_and_csv_hold_the_same_neighbours(api, route, query, rows):
    model, matrix = permalink("link", 50, 2), matrix_of("link", 50, 2)
    indices, query = nearest(matrix, 3)[rows], {"k": 3, **query}

    answer = api.json(model, route, **query)
    as_fields = {"index": answer["indices"], "distance": answer["distances"]}
    assert_neighbors(as_fields, indices, matrix[rows])

    table = api.array(model, route, **query)
    assert table.dtype == np.dtype([("index", "<i8"), ("distance", "<f8")])
    assert_neighbors(table, indices, matrix[rows])

    text = io.StringIO(api.fetch(model, route, format="csv", **query).text)
    lines = np.genfromtxt(text, delimiter=",", names=True, dtype=None)
    assert lines.dtype.names == ("row", "rank", "index", "distance")
    assert_neighbors(lines.reshape(indices.shape), indices, matrix[rows])
    places = [(row, rank) for row in np.atleast_1d(np.arange(50)[rows]) for rank in range(3)]
    assert lines[["row", "rank"]].tolist() == places


def test_k_is_one_by_default(api):
    answer = api.json(permalink("link", 50, 2), "neighbors")
    assert answer["indices"] == nearest(matrix_of("link", 50, 2), 1).tolist()


@pytest.mark.parametrize("kind", ["link", "map"])
@pytest.mark.parametrize("shape", [*SHAPES, {"scale": 2e-323}], ids=str)
def test_the_ranking_is_by_draw_even_where_distances_round_to_ties(api, kind, shape):
    model = permalink(kind, 120, 2, **shape)
    indices = nearest(matrix_of(kind, 120, 2), 60)
    assert_neighbors(api.array(model, "neighbors", k=60), indices, api.array(model, "matrix"))


def test_tied_points_go_to_the_lower_index(api):
    # So small a scale leaves a few dozen doubles for all the distances.
    model = permalink("points", 2200, 2, dimension=2, scale=2e-322)
    matrix = api.array(model, "matrix")
    assert len(np.unique(matrix[0])) < 40
    assert_neighbors(api.array(model, "neighbors", k=25), nearest(matrix, 25), matrix)


def test_raw_neighbours_are_the_npy_s_records_without_its_header(api):
    model, matrix = permalink("link", 50, 1), matrix_of("link", 50, 1)
    records = api.fetch(model, "neighbors", k=3, format="raw").content
    found = np.frombuffer(records, [("index", "<i8"), ("distance", "<f8")]).reshape(50, 3)
    assert_neighbors(found, nearest(matrix, 3), matrix)
