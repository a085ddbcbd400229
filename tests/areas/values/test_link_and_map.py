"""Uniform link models and maps are NumPy's draws, bit for bit."""

import numpy as np
import pytest
import requests
from hypothesis import given
from hypothesis import strategies as st

from harness.reference import draws, link_entry, link_matrix, link_span
from harness.server import Server
from tests.areas.values.support import (
    LARGEST_N,
    assert_same_bits,
    matrix_of,
    quick,
    seeds,
    spans,
    written,
)
from validation.client import Client, permalink

# Where n², n(n − 1) and n(n − 1)/2 pass 2^31 and 2^32, and far beyond.
LARGE = [46_342, 65_537, 92_683, 10**9, LARGEST_N]
WORD_EDGES = [0, 1, 2**32 - 1, 2**32, 2**53 + 1, 2**64 - 1, 2**64, 2**96, 2**127, 2**128 - 1]
either_kind = pytest.mark.parametrize("kind", ["link", "map"])


def landmarks(n):
    return [0, 1, n // 3, n // 2, n - 2, n - 1]


@either_kind
@pytest.mark.parametrize("seed", WORD_EDGES)
def test_seeds_at_the_edges_of_words_give_numpys_matrix(api, kind, seed):
    assert_same_bits(api.array(permalink(kind, 37, seed), "matrix"), matrix_of(kind, 37, seed))


@either_kind
def test_every_small_size_gives_numpys_matrix(api, kind):
    for n in [*range(2, 70), 255, 256, 257, 1025, 2051]:
        assert_same_bits(api.array(permalink(kind, n, n), "matrix"), matrix_of(kind, n, n))


@either_kind
@quick
@given(n=st.integers(2, 300), seed=seeds, data=st.data())
def test_any_block_is_that_slice_of_numpys_matrix(api, kind, n, seed, data):
    rows, cols = data.draw(spans(n)), data.draw(spans(n))
    block = api.array(permalink(kind, n, seed), "matrix", rows=written(rows), cols=written(cols))
    assert_same_bits(block, matrix_of(kind, n, seed)[rows, cols])


@either_kind
@quick
@given(seed=seeds, scale=st.floats(1e-320, 1e38))
def test_scale_is_one_last_multiplication(api, kind, seed, scale):
    scaled = api.array(permalink(kind, 21, seed, scale=scale), "matrix")
    assert_same_bits(scaled, matrix_of(kind, 21, seed) * scale)


def test_a_named_model_takes_its_seed_as_a_decimal_string(server):
    recipe = {"id": "values-largest-seed", "n": 30, "seed": str(2**128 - 1)}
    assert requests.post(f"{server.url}/models", json=recipe, timeout=60).status_code == 201
    assert_same_bits(Client(server.url).array(recipe["id"], "matrix"), link_matrix(30, 2**128 - 1))


@pytest.mark.parametrize("n", LARGE[:3])
def test_whole_rows_past_32_bit_draw_numbers_equal_numpys_advance(api, n):
    for i in 0, n // 2, n - 1:
        row = api.array(permalink("link", n, 42), f"rows/{i}")
        assert_same_bits(row, link_span(n, 42, i, 0, n))


@pytest.mark.parametrize("n", LARGE)
@pytest.mark.parametrize("seed", [42, 2**128 - 1])
def test_both_ends_and_the_diagonal_of_large_rows_equal_numpys_advance(api, n, seed):
    for i in landmarks(n):
        for centre in {0, i, n, min(2**31, n)}:
            start, stop = max(centre - 150, 0), min(centre + 150, n)
            span = api.array(permalink("link", n, seed), f"rows/{i}", cols=f"{start}:{stop}")
            assert_same_bits(span, link_span(n, seed, i, start, stop))


@quick
@given(n=st.sampled_from(LARGE) | st.integers(10**4, LARGEST_N), seed=seeds, data=st.data())
def test_any_block_of_a_large_model_equals_numpys_advance(api, n, seed, data):
    i, j = data.draw(st.integers(0, n - 3)), data.draw(st.integers(0, n - 70))
    query, rows = {"rows": f"{i}:{i + 3}", "cols": f"{j}:{j + 70}"}, range(i, i + 3)
    link = api.array(permalink("link", n, seed), "matrix", **query)
    assert_same_bits(link, [link_span(n, seed, row, j, j + 70) for row in rows])
    random_map = api.array(permalink("map", n, seed), "matrix", **query)
    assert_same_bits(random_map, [draws(seed, row * n + j, 70) for row in rows])


@pytest.mark.parametrize("n", LARGE)
@pytest.mark.parametrize(
    ("kind", "entry"),
    [("link", link_entry), ("map", lambda n, seed, i, j: draws(seed, i * n + j, 1)[0])],
)
def test_single_distances_and_pairs_equal_numpys_advance(api, n, kind, entry):
    model = permalink(kind, n, 7)
    corners = [[i, j] for i in landmarks(n) for j in landmarks(n)]
    pairs = corners + np.random.default_rng(n).integers(n, size=(200, 2)).tolist()
    expected = [entry(n, 7, i, j) for i, j in pairs]
    assert_same_bits(api.array(model, "distances", {"pairs": pairs}), expected)
    singles = [api.json(model, f"distance/{i}/{j}")["distance"] for i, j in corners]
    assert_same_bits(singles, expected[: len(corners)])


def test_a_long_list_of_pairs_keeps_its_order(api):
    pairs = np.random.default_rng(0).integers(500, size=(50_000, 2))
    distances = api.array(permalink("link", 500, 3), "distances", {"pairs": pairs.tolist()})
    assert_same_bits(distances, link_matrix(500, 3)[pairs[:, 0], pairs[:, 1]])


@pytest.mark.parametrize("cache_size", ["0", "1MiB", "512MiB"])
def test_a_row_is_the_same_cold_and_warm_whatever_the_cache_holds(kernel, cache_size):
    n, i = 200_000, 150_001
    expected = link_span(n, 5, i, 0, n)
    with Server("--cache-size", cache_size, "--kernel", kernel) as server:
        for _ in "cold", "warm":
            row = Client(server.url).array(permalink("link", n, 5), f"rows/{i}")
            assert_same_bits(row, expected)


@pytest.mark.parametrize(
    ("n", "i", "j", "published"),
    [
        (5, 1, 2, 0.09417734788764953),
        (10**6, 123_456, 654_321, 0.15087147626392639),
        (LARGEST_N, LARGEST_N - 2, LARGEST_N - 1, 0.8906644737120487),
    ],
)
def test_the_published_examples_hold(api, n, i, j, published):
    answer = api.json(permalink("link", n, 42), f"distance/{i}/{j}")
    assert answer == {"i": i, "j": j, "distance": published}
