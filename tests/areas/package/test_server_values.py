"""The package beside the server: the same bits, and the same words for a mistake."""

import io
import warnings

import numpy as np
import pytest
import requests

from randlink import Medium
from tests.areas.package.support import VARIANTS, assert_same, command, needs_unix, output

pytestmark = needs_unix

N = 300


@pytest.fixture(params=VARIANTS)
def medium(request):
    return Medium(f"v1,{request.param},n={N},seed=42")


def get(server, medium, route, **parameters):
    return requests.get(f"{server.url}/models/{medium.permalink}/{route}", parameters, timeout=60)


def npy(*where, **parameters):
    answer = get(*where, format="npy", **parameters)
    assert answer.ok, answer.text
    return np.load(io.BytesIO(answer.content))


def assert_same_fields(ours, theirs):
    assert ours._fields == theirs.dtype.names
    for name in ours._fields:
        assert_same(getattr(ours, name), theirs[name])


def test_every_way_of_reading_gives_the_server_s_matrix(server, medium):
    matrix = npy(server, medium, "matrix")
    assert_same(np.asarray(medium), matrix)
    assert_same(medium[tuple(np.indices((N, N)))], matrix)
    assert_same(np.array([medium.row(i) for i in range(N)]), matrix)
    assert_same(np.array([medium[17, j] for j in range(N)]), matrix[17])
    assert_same(medium[:, 17], matrix[:, 17])
    if medium.recipe["kind"] == "points":
        assert_same(medium.points(), npy(server, medium, "points"))


def test_neighbors_are_the_server_s(server, medium):
    for ours, theirs in [
        (medium.neighbors(), npy(server, medium, "neighbors")),
        (medium.neighbors(4, range(7, 8)), npy(server, medium, "neighbors", k=4, rows="7:8")),
    ]:
        distances, indices = ours
        assert_same(distances, theirs["distance"])
        assert_same(indices, theirs["index"])


def test_edges_are_the_server_s(server, medium):
    below = np.quantile(medium, 0.05) + 1e-9
    for ours, parameters in [
        (medium.edges(below), {"below": below}),
        (medium.edges(below, rows=slice(5, 90)), {"below": below, "rows": "5:90"}),
        (medium.edges(k=np.int8(3)), {"k": 3}),
    ]:
        assert len(ours.i) > 0
        assert_same_fields(ours, npy(server, medium, "edges", **parameters))


def test_walks_are_the_server_s(server, medium):
    assert_same_fields(medium.walks(2), npy(server, medium, "walks", memory=2))
    for options in {"memory": 2}, {"memory": 9, "steps": 3}, {"temperature": 0.1, "steps": 20}:
        options |= {"walk_seed": 5} if "temperature" in options else {}
        path, *cycle = medium.walk(7, **options)
        theirs = get(server, medium, "walks/7", **options).json()
        assert_same(path, np.array(theirs["path"]))
        assert cycle == [theirs.get("transient"), theirs.get("period")]


def test_walks_that_are_cut_short_come_with_a_warning(server):
    medium = Medium(n=N, seed=42)
    with pytest.warns(RuntimeWarning, match="no cycle in 12 steps") as caught:
        ends = medium.walks(2, steps=12)
    assert caught[0].filename == __file__
    assert -1 in ends.period
    assert_same_fields(ends, npy(server, medium, "walks", memory=2, steps=12))
    with warnings.catch_warnings(action="error"):
        medium.walks(2)


@pytest.mark.parametrize(
    "fields",
    [
        {"n": 1},
        {"n": 5.5},
        {"n": 2**32},
        {"seed": -1},
        {"seed": 2**128},
        {"sede": 1},
        {"kind": "lnk"},
        {"kind": "points"},
        {"dimension": 2},
        {"scale": 0},
        {"n": 10**6, "generator": "minstd"},
        {"distribution": "table", "quantiles": [2, 1]},
    ],
    ids=str,
)
def test_a_bad_recipe_gets_the_server_s_message(server, fields):
    fields = {"n": 5, "seed": 1} | fields
    detail = requests.post(f"{server.url}/models", json=fields, timeout=60).json()["detail"]
    with pytest.raises(ValueError) as raised:
        Medium(**fields)
    # A request's body has a few more fields to list.
    assert str(raised.value) == detail.removesuffix(", id, description, permalink")


@pytest.mark.parametrize(
    ("call", "route"),
    [
        ("neighbors(0)", "neighbors?k=0"),
        ("neighbors(20)", "neighbors?k=20"),
        ("neighbors(-1)", "neighbors?k=-1"),
        ("neighbors(1.5)", "neighbors?k=1.5"),
        ("neighbors(rows=range(21))", "neighbors?rows=0:21"),
        ("neighbors(rows=range(-1, 3))", "neighbors?rows=-1:3"),
        ("edges()", "edges"),
        ("edges(0.5, 1)", "edges?below=0.5&k=1"),
        ("edges(0)", "edges?below=0"),
        ("graph(-1e-7)", "edges?below=-1e-7"),
        ("edges(k=1, rows=range(3))", "edges?k=1&rows=0:3"),
        ("walk(20)", "walks/20"),
        ("walk(-1)", "walks/-1"),
        ("walk(0, 20)", "walks/0?memory=20"),
        ("walk(0, steps=3, temperature=-1)", "walks/0?steps=3&temperature=-1"),
        ("walk(0, walk_seed=1)", "walks/0?walk_seed=1"),
        ("walk(0, 1, 3, 1, 2**32)", f"walks/0?steps=3&temperature=1&walk_seed={2**32}"),
        ("walks(20)", "walks?memory=20"),
        ("row(20)", "rows/20"),
        ("points()", "points"),
    ],
)
def test_a_bad_parameter_gets_the_server_s_message(server, call, route):
    medium = Medium(n=20, seed=42)
    with pytest.raises(ValueError) as raised:
        eval(f"medium.{call}")
    assert str(raised.value) == get(server, medium, route).json()["detail"]


def test_a_temperature_needs_steps_and_threads_a_count():
    with pytest.raises(ValueError, match="steps"):
        Medium(n=20, seed=42).walk(0, temperature=1)
    for count in -1, 0, 1.5, 5000:
        with pytest.raises(ValueError, match=f"threads must be from 1 to 4096, .*not {count}"):
            Medium(n=20, seed=42).neighbors(threads=count)


def test_the_portable_kernel_and_no_cache_give_the_same_bits():
    code = """
        import hashlib, numpy as np, randlink
        print(randlink.kernel)
        for kind in "link", "map", "points,dimension=3":
            D = randlink.Medium(f"v1,{kind},n=1500,seed=1")
            print(hashlib.sha256(np.concatenate([D[700], D @ D[3], D[3] @ D])).hexdigest())
            randlink.set_cache_size(0)
    """
    _, *fastest = output(command(code), RANDLINK_KERNEL="auto").split()
    assert output(command(code), RANDLINK_KERNEL="portable").split() == ["portable", *fastest]
