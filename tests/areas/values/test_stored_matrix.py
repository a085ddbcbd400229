"""On signed and on tiled media, every question has the plain answer on the stored matrix."""

import io
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pytest
import scipy.io

from harness.reference import theta
from tests.areas.values.support import SHAPES, SIGNED, assert_same_bits
from tests.areas.values.test_all_walks import ends_of
from tests.areas.values.test_edges import among_nearest, assert_edges, edges_of
from tests.areas.values.test_formats import PARSERS, laid_out
from tests.areas.values.test_neighbors import assert_neighbors, nearest
from tests.areas.values.test_walks import brute_force, numpy_walk
from validation.client import permalink

TILED = {"layout": "tiled"}
FIELDS = [
    *SIGNED,
    {"distribution": "normal", "generator": "minstd", "scale": 0.125},
    TILED,
    *(TILED | shape | {"scale": 2.5} for shape in SHAPES + SIGNED),
]
every_size = pytest.mark.parametrize("n", [2, 9, 61, 300])


@dataclass
class Stored:
    kind: str
    model: str
    matrix: np.ndarray
    draws: np.ndarray


@pytest.fixture(params=["link", "map"])
def kind(request):
    return request.param


@pytest.fixture(params=FIELDS, ids=lambda fields: "-".join(map(str, fields.values())))
def stored(request, api, kind, n):
    drawing = {name: it for name, it in request.param.items() if name in ("layout", "generator")}
    model, uniform = (permalink(kind, n, 7, **fields) for fields in (request.param, drawing))
    return Stored(kind, model, api.array(model, "matrix"), api.array(uniform, "matrix"))


@every_size
def test_edges_are_the_entries_below_any_bound(api, stored, n):
    """The bounds are entries: the least, those on either side of θ, and on up to the greatest."""
    values = stored.matrix.ravel()[np.argsort(stored.draws, axis=None)][np.sum(stored.draws == 0) :]
    marked = np.sum((stored.draws > 0) & (stored.draws < theta(n)))
    places = [0, marked // 20, marked - 1, min(marked, len(values) - 1), len(values) // 2]
    entries = np.unique(values[places + [-1] * (n < 100)])
    signed = [-1e300, -5e-324, 0.0, 5e-324] if values[0] < 0 else []
    for below in *entries, *np.nextafter(entries, np.inf), *signed:
        expected = edges_of(stored.kind, stored.matrix < below, stored.matrix)
        assert_edges(api.array(stored.model, "edges", below=below), expected)
        cuts = pairwise([0, 1, max(n // 3, 1), n])
        parts = [api.array(stored.model, "edges", below=below, rows=f"{a}:{b}") for a, b in cuts]
        assert_edges(np.concatenate(parts), expected)


@every_size
def test_neighbours_and_their_edges_follow_the_draws_within_the_marks_and_past_them(api, stored, n):
    ranking, model, matrix = nearest(stored.draws, n - 1), stored.model, stored.matrix
    for k in {min(k, n - 1) for k in (1, 3, 1 + int(n * theta(n)), 100)}:
        indices = ranking[:, :k]
        assert_neighbors(api.array(model, "neighbors", k=k), indices, matrix)
        span = api.array(model, "neighbors", k=k, rows=f"1:{n // 2}")
        assert_neighbors(span, indices[1 : n // 2], matrix[1 : n // 2])
        assert_neighbors(api.array(model, f"neighbors/{n - 1}", k=k), indices[-1], matrix[-1])
        expected = edges_of(stored.kind, among_nearest(stored.kind, stored.draws, k), matrix)
        assert_edges(api.array(model, "edges", k=k), expected)


@every_size
def test_a_tourist_follows_the_draws_and_at_a_temperature_the_distances(api, stored, n):
    for memory in {min(memory, n - 1) for memory in (0, 1, 2, 60)}:
        answer = api.json(stored.model, f"walks/{n - 1}", memory=memory, steps=150)
        assert answer == brute_force(stored.draws, n - 1, memory, 150)
        for temperature in 0.003, 0.5:
            query = {"memory": memory, "steps": 40, "temperature": temperature, "walk_seed": 1}
            expected = numpy_walk(stored.matrix, 7, 1, **query)
            assert api.json(stored.model, "walks/1", **query) == expected, query


@pytest.mark.parametrize("n", [2, 35])
def test_walks_from_every_start_follow_the_draws(api, stored, n):
    for memory in {min(memory, n - 1) for memory in (0, 1, 2, 6)}:
        answer = api.json(stored.model, "walks", memory=memory, steps=30)
        assert answer == ends_of(stored.draws, memory, 30)


@pytest.mark.parametrize("n", [150])
def test_every_format_holds_the_matrix_and_its_edges(api, stored):
    model, matrix = stored.model, stored.matrix
    for format, parse in PARSERS.items():
        content = api.fetch(model, "matrix", format=format).content
        assert_same_bits(parse(content), laid_out(matrix, format))
    assert_same_bits(api.array(model, "matrix", dtype="float32"), matrix.astype("<f4"))

    below = np.nextafter(np.quantile(matrix, 0.04, method="lower"), np.inf)
    expected = edges_of(stored.kind, matrix < below, matrix)
    columns = {name: expected[name].tolist() for name in expected.dtype.names}
    assert api.json(model, "edges", below=below) == columns
    _, *lines = api.fetch(model, "edges", below=below, format="csv").text.splitlines()
    assert [tuple(map(float, line.split(","))) for line in lines] == expected.tolist()
    market = scipy.io.mmread(
        io.BytesIO(api.fetch(model, "edges", below=below, format="mtx").content)
    )
    assert_same_bits(market.toarray(), np.where(matrix < below, matrix, 0.0))
