"""The tiled layout against a reference made of NumPy's generators."""

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from harness.reference import marked_links, marks, theta, tile_side, tiled_matrix, tiled_row
from tests.areas.values.support import LARGEST_N, assert_same_bits, quick, seeds, spans, written
from tests.areas.values.test_edges import assert_edges, edges_of
from tests.areas.values.test_neighbors import assert_neighbors
from validation.client import permalink

both_kinds = pytest.mark.parametrize("kind", ["link", "map"])


def tiled(kind, n, seed):
    return permalink(kind, n, seed, layout="tiled")


def assert_same_draws(actual, expected):
    """The reference takes its roots from the C library, whose last bit is not ours."""
    assert np.shape(actual) == np.shape(expected)
    np.testing.assert_allclose(actual, expected, rtol=0, atol=3 * 2.0**-53)
    assert not np.any(np.asarray(actual) * 2.0**53 % 1)


def assert_marked_links(found, expected):
    i, j, draw = expected
    assert len(i) > 0
    assert (found["i"].tolist(), found["j"].tolist()) == (i.tolist(), j.tolist())
    assert_same_draws(found["distance"], draw)


def test_the_published_values_hold(api):
    for model, i, j, value in [
        (tiled("link", 20, 42), 0, 1, 0.7881778711585932),
        (tiled("link", 20, 42), 1, 4, 0.0035704223665732338),
        (tiled("map", 20, 42), 3, 3, 0.7797842322950876),
        (tiled("link", 10**6, 42), 123456, 654321, 0.15109745746824088),
    ]:
        assert api.json(model, f"distance/{i}/{j}")["distance"] == value
    short = api.array(tiled("link", 20, 42), "edges", below=0.02)[["i", "j"]]
    assert short.tolist() == [(1, 4), (1, 11), (4, 19), (6, 14), (7, 16), (7, 19), (9, 19)]
    for n, index, distance in [
        (10**6, 946491, 7.103844257283498e-08),
        (10**9, 88041071, 1.267716820407827e-09),
        (LARGEST_N, 1860335566, 8.217188041115264e-10),
    ]:
        assert api.array(tiled("link", n, 42), "neighbors/0").tolist() == [(index, distance)]


@both_kinds
@quick
@given(n=st.integers(2, 200), seed=seeds)
@example(n=2, seed=0)
@example(n=8, seed=0)
@example(n=9, seed=0)
@example(n=600, seed=2**128 - 1)
def test_the_matrix_is_the_references(api, kind, n, seed):
    assert_same_draws(api.array(tiled(kind, n, seed), "matrix"), tiled_matrix(kind, n, seed))


@both_kinds
@quick
@given(n=st.integers(2, 200), seed=seeds, data=st.data())
def test_blocks_and_pairs_have_the_bits_of_the_matrix(api, kind, n, seed, data):
    model, rows, cols = tiled(kind, n, seed), data.draw(spans(n)), data.draw(spans(n))
    matrix = api.array(model, "matrix")
    block = api.array(model, "matrix", rows=written(rows), cols=written(cols))
    assert_same_bits(block, matrix[rows, cols])
    pairs = np.random.default_rng(seed).integers(n, size=(300, 2))
    assert_same_bits(api.array(model, "distances", {"pairs": pairs.tolist()}), matrix[*pairs.T])


@both_kinds
def test_a_cell_that_is_marked_twice_has_its_first_mark_in_every_answer(api, kind):
    model, (i, j, draw) = tiled(kind, 400, 1), marks(kind, 400, 1, 0, range(1, 50))
    cells, first, times = np.unique(i * 400 + j, return_index=True, return_counts=True)
    assert np.any(times > 1)
    for row, col, value in zip(*divmod(cells[times > 1], 400), draw[first[times > 1]], strict=True):
        edges = api.array(model, "edges", below=theta(400) * 0.9999, rows=f"{row}:{row + 1}")
        table = api.array(model, f"neighbors/{row}", k=int(np.sum(i == row)) + 8)
        assert_same_draws(api.json(model, f"distance/{row}/{col}")["distance"], value)
        assert_same_draws(api.array(model, f"rows/{row}")[col], value)
        assert_same_draws(edges["distance"][edges["j"] == col], [value])
        assert_same_draws(table["distance"][table["index"] == col], [value])


# The side grows from 8 to 9 at n = 5,184. A row of 40,003 is sent in several pieces.
@both_kinds
@pytest.mark.parametrize("n", [5183, 5184, 40_003])
def test_long_rows_and_their_neighbours_are_the_references(api, kind, n):
    model = tiled(kind, n, 3)
    table = api.array(model, "neighbors", k=3)
    for i in 0, n // 3, n - 1:
        row = api.array(model, f"rows/{i}")
        assert_same_draws(row, tiled_row(kind, n, 3, i))
        order = np.argsort(row, kind="stable")
        order, marked = order[order != i], np.sum(np.delete(row, i) < theta(n))
        assert_neighbors(table[i], order[:3], row)
        for k in 1, marked - 1, marked, marked + 1, 2000:
            assert_neighbors(api.array(model, f"neighbors/{i}", k=k), order[:k], row)


@both_kinds
@pytest.mark.parametrize(("n", "rows"), [(6000, range(6000)), (10**6, range(777_700, 778_000))])
def test_sparse_edges_are_the_marks_below_their_bound(api, kind, n, rows):
    links = marked_links(kind, n, 4, rows, range(n))
    for below in 0.5 / n, 20 / n:
        found = api.array(tiled(kind, n, 4), "edges", below=below, rows=written(rows))
        assert_marked_links(found, [column[links[2] < below] for column in links])


def test_the_last_rows_of_the_largest_link_model_are_the_references(api):
    n, model = LARGEST_N, tiled("link", LARGEST_N, 9)
    rows = range(n - 10 * tile_side(n), n)
    found = api.array(model, "edges", below=theta(n) * 0.9999, rows=written(rows))
    assert_marked_links(found, marked_links("link", n, 9, rows, rows))
    corner = api.array(model, "matrix", rows=f"{n - 500}:", cols=f"{n - 500}:")
    assert_same_draws(corner, tiled_matrix("link", n, 9, start=n - 500))

    expected = edges_of("link", corner < 0.01, corner)
    expected.i, expected.j = expected.i + (n - 500), expected.j + (n - 500)
    assert_edges(api.array(model, "edges", below=0.01, rows=f"{n - 500}:"), expected)
    nearest = api.array(model, f"neighbors/{n - 1}", k=5)
    pairs = [(j, n - 1) for j in nearest["index"].tolist()]
    assert_same_bits(api.array(model, "distances", {"pairs": pairs}), nearest["distance"].copy())


def test_the_last_row_of_the_largest_map_is_the_references(api):
    n, model = LARGEST_N, tiled("map", LARGEST_N, 9)
    _, j, draw = links = marked_links("map", n, 9, range(n - 1, n), range(n))
    found = api.array(model, "edges", below=20 / n, rows=f"{n - 1}:")
    assert_marked_links(found, [column[draw < 20 / n] for column in links])
    assert api.json(model, f"neighbors/{n - 1}", k=9)["indices"] == j[draw.argsort()[:9]].tolist()
    corner = api.array(model, "matrix", rows=f"{n - 100}:", cols=f"{n - 100}:")
    assert_same_draws(corner, tiled_matrix("map", n, 9, start=n - 100))
