"""Walks from every start against a walker that holds NumPy's whole matrix."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.areas.values.support import KINDS, SHAPES, fields_of, matrix_of, quick, seeds
from tests.areas.values.test_walks import brute_force
from validation.client import permalink

every_kind = pytest.mark.parametrize("kind", KINDS)
FIELDS = ["transient", "period", "attractor"]


def ends_of(matrix, memory, steps):
    ends, first_start = {field: [] for field in FIELDS}, {}
    for start in range(len(matrix)):
        walk = brute_force(matrix, start, memory, steps)
        cycle = walk["path"][walk["transient"] :]
        turns = (tuple(cycle[k:] + cycle[:k]) for k in range(len(cycle)))
        walk["attractor"] = walk["period"] and first_start.setdefault(min(turns), start)
        for field in FIELDS:
            ends[field].append(walk[field])
    return ends | {"steps": steps}


@every_kind
@quick
@given(n=st.integers(2, 3) | st.integers(2, 25), seed=seeds, data=st.data())
def test_each_start_ends_where_its_own_walk_does(api, kind, n, seed, data):
    memory = data.draw(st.integers(0, min(4, n - 1)) | st.integers(0, n - 1))
    steps = data.draw(st.integers(0, 12) | st.just(100))
    model = permalink(kind, n, seed, **fields_of(kind))
    answer = api.json(model, "walks", memory=memory, steps=steps)
    assert answer == ends_of(matrix_of(kind, n, seed), memory, steps)


@every_kind
@pytest.mark.parametrize("generator", ["pcg64", "minstd", "drand48"])
@pytest.mark.parametrize("shape", SHAPES, ids=lambda shape: shape["distribution"])
def test_every_generator_and_distribution_walks_its_own_matrix(api, kind, generator, shape):
    model = permalink(kind, 60, 7, generator=generator, **fields_of(kind), **shape)
    assert api.json(model, "walks", memory=2) == ends_of(api.array(model, "matrix"), 2, 10**6)


def test_points_at_equal_distances_are_visited_in_the_order_of_their_indices(api):
    model = permalink("points", 40, 3, scale=2e-323, **fields_of("points"))
    assert api.json(model, "walks", memory=3) == ends_of(api.array(model, "matrix"), 3, 10**6)


def test_a_walk_cut_short_is_null_minus_one_or_an_empty_cell(api):
    model, query = permalink("link", 80, 1), {"memory": 2, "steps": 40}
    expected = ends_of(matrix_of("link", 80, 1), **query)
    records = list(zip(*(expected[field] for field in FIELDS), strict=True))
    assert 0 < records.count((None, None, None)) < 80

    array = api.array(model, "walks", **query)
    assert array.dtype == np.dtype([(field, "<i8") for field in FIELDS])
    assert array.tolist() == [record if record[1] else (-1, -1, -1) for record in records]
    assert api.fetch(model, "walks", format="raw", **query).content == array.tobytes()
    lines = [",".join(map(str, (k, *it))).replace("None", "") for k, it in enumerate(records)]
    csv = api.fetch(model, "walks", format="csv", **query).text
    assert csv.splitlines() == ["start,transient,period,attractor", *lines]
