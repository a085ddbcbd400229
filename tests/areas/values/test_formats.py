"""Every format of every array, read back by an outside parser."""

import io
import json
import re
from decimal import Decimal

import numpy as np
import pytest
import tsplib95
from hypothesis import given
from hypothesis import strategies as st

from harness.reference import draws, link_matrix, link_span
from tests.areas.values.support import assert_same_bits, matrix_of, quick, seeds
from validation.client import permalink

PARSERS = {
    "json": lambda body: np.array(json.loads(body)),
    "npy": lambda body: np.load(io.BytesIO(body)),
    "raw": np.frombuffer,
    "csv": lambda body: np.loadtxt(io.BytesIO(body), delimiter=",", ndmin=2),
}
LINK, PAIRS = permalink("link", 200, 8), [[3, 199], [7, 7], [199, 3], [0, 1]]
# Model, route, body, query and values. All but the block and the pairs take several pieces.
ARRAYS = {
    "row": (
        permalink("link", 40_000, 8),
        "rows/900",
        None,
        {},
        link_span(40_000, 8, 900, 0, 40_000),
    ),
    "matrix": (LINK, "matrix", None, {}, link_matrix(200, 8)),
    "block": (LINK, "matrix", None, {"rows": "190:", "cols": ":3"}, link_matrix(200, 8)[190:, :3]),
    "pairs": (LINK, "distances", {"pairs": PAIRS}, {}, link_matrix(200, 8)[*np.transpose(PAIRS)]),
    "points": (
        permalink("points", 9000, 8, dimension=7),
        "points",
        None,
        {},
        draws(8, 0, 63_000).reshape(9000, 7),
    ),
}


def laid_out(values, format):
    """`raw` has no shape, and `csv` always has lines."""
    return {"raw": values.ravel(), "csv": np.atleast_2d(values)}.get(format, values)


@pytest.mark.parametrize("array", ARRAYS)
@pytest.mark.parametrize("format", PARSERS)
def test_every_format_reads_back_to_numpys_bits(api, array, format):
    model, route, body, query, expected = ARRAYS[array]
    content = api.fetch(model, route, body, format=format, **query).content
    assert_same_bits(PARSERS[format](content), laid_out(expected, format))


@pytest.mark.parametrize("array", ARRAYS)
def test_npy_and_raw_hold_float32_as_astype_makes_it(api, array):
    model, route, body, query, expected = ARRAYS[array]
    single = expected.astype("<f4")
    assert_same_bits(api.array(model, route, body, dtype="float32", **query), single)
    raw = api.fetch(model, route, body, format="raw", dtype="float32", **query).content
    assert raw == single.tobytes()


@pytest.mark.parametrize("scale", [1e-46, 1e-40, 0.3, 3e38])
def test_float32_rounds_once_after_scaling_even_where_it_underflows(api, scale):
    single = api.array(permalink("link", 200, 8, scale=scale), "matrix", dtype="float32")
    assert_same_bits(single, (link_matrix(200, 8) * scale).astype(np.float32))


def test_npy_is_version_1_in_c_order(api):
    body = io.BytesIO(api.fetch(LINK, "matrix", rows=":7", format="npy").content)
    assert np.lib.format.read_magic(body) == (1, 0)
    assert np.lib.format.read_array_header_1_0(body) == ((7, 200), False, np.dtype("<f8"))
    assert len(body.read()) == 7 * 200 * 8


@quick
@given(seed=seeds, exponent=st.integers(-8, 22) | st.integers(-322, 38))
def test_json_and_csv_have_the_same_shortest_digits(api, seed, exponent):
    scale = float(f"1e{exponent}")
    model = permalink("link", 30, seed, scale=scale)
    in_json, in_csv = (
        re.findall(r"[^\[\],\s]+", api.fetch(model, "matrix", format=format).text)
        for format in ("json", "csv")
    )
    # Python's repr is the shortest decimal that reads back, and of those the nearest.
    shortest = [repr(value) for value in (link_matrix(30, seed) * scale).ravel().tolist()]
    assert list(map(Decimal, in_json)) == list(map(Decimal, shortest))
    assert not any(re.search(r"\.\d+0(e|$)", digits) for digits in in_json)
    assert in_json[0] == "0.0"
    assert in_csv == in_json


@pytest.mark.parametrize(
    ("kind", "layout"), [("link", ("TSP", "UPPER_ROW")), ("map", ("ATSP", "FULL_MATRIX"))]
)
@pytest.mark.parametrize("multiplier", [None, 10, 2**31 - 2])
def test_tsplib_holds_the_rounded_weights(api, kind, layout, multiplier):
    model = permalink(kind, 45, 8)
    problem = tsplib95.parse(
        api.fetch(model, "matrix", format="tsplib", multiplier=multiplier).text
    )
    assert (problem.type, problem.edge_weight_format) == layout
    assert model in problem.comment
    weights = [[problem.get_weight(i, j) for j in range(45)] for i in range(45)]
    expected = np.floor(matrix_of(kind, 45, 8) * (multiplier or 10**6) + 0.5)
    np.testing.assert_array_equal(weights, expected)
