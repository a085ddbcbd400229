"""Negative values in every format, by route and by command."""

import io
import json

import numpy as np
import pytest
import requests
from scipy.io import mmread

from harness.reference import link_matrix, normal, tiled_matrix
from tests.areas.cli.program import output, run

N = 200
SHAPES = {"normal": normal, "sign": lambda u: np.where(u < 0.5, -1.0, 1.0)}
READERS = {
    "json": lambda body: np.array(json.loads(body)),
    "npy": lambda body: np.load(io.BytesIO(body)),
    "raw": lambda body: np.frombuffer(body).reshape(N, N),
    "csv": lambda body: np.loadtxt(io.BytesIO(body), delimiter=","),
}


@pytest.fixture(
    scope="module",
    params=[
        ("link", "rows", "normal", 1),
        ("map", "tiled", "normal", 1e-300),
        ("link", "tiled", "sign", 2.5),
        ("map", "rows", "sign", 1),
    ],
    ids=lambda fields: " ".join(map(str, fields)),
)
def signed(request):
    """A permalink, its matrix by NumPy and SciPy, and its scale."""
    kind, layout, distribution, scale = request.param
    rows = link_matrix(N, 42) if kind == "link" else np.random.default_rng(42).random((N, N))
    matrix = SHAPES[distribution](rows if layout == "rows" else tiled_matrix(kind, N, 42)) * scale
    if kind == "link":
        np.fill_diagonal(matrix, 0)
    fields = f"layout={layout},distribution={distribution},scale={scale}"
    return f"v1,{kind},n={N},seed=42,{fields}", matrix, scale


def both(server, model, command, route, **parameters):
    """What the route answers, once the command has written the same."""
    answer = requests.get(f"{server.url}/models/{model}/{route}", params=parameters)
    assert answer.status_code == 200, answer.text
    flags = " ".join(f"--{name} {value}" for name, value in parameters.items())
    assert output(f"{command.format(model)} {flags} -o -") == answer.content
    return answer.content


def assert_close(values, expected, scale):
    np.testing.assert_allclose(np.divide(values, scale), expected / scale, rtol=0, atol=1e-11)


def test_every_format_of_a_matrix_holds_the_same_signed_bits(server, signed):
    model, matrix, scale = signed
    first, *others = (
        read(both(server, model, "export {}", "matrix", format=name))
        for name, read in READERS.items()
    )
    assert_close(first, matrix, scale)
    assert [other.tobytes() for other in others] == [first.tobytes()] * 3


def test_single_entries_and_neighbours_keep_their_sign(server, signed):
    model, matrix, scale = signed
    j = matrix[7, 8:].argmin() + 8
    entry = json.loads(both(server, model, f"distance {{}} 7 {j}", f"distance/7/{j}"))
    pairs = requests.post(f"{server.url}/models/{model}/distances", json={"pairs": [[7, int(j)]]})
    assert pairs.json() == [entry["distance"]]
    assert_close(entry["distance"], matrix[7, j], scale)

    table = both(server, model, "neighbors {}", "neighbors", k=2, format="csv")
    np.fill_diagonal(others := matrix.copy(), np.inf)
    distances = np.loadtxt(io.BytesIO(table), delimiter=",", skiprows=1)[:, 3]
    assert_close(distances, np.sort(others)[:, :2].ravel(), scale)


@pytest.mark.parametrize("bound", [-2.5, -0.001, 0, 0.5])
def test_edges_lie_below_any_finite_bound(server, signed, bound):
    model, matrix, scale = signed
    below = bound * scale
    is_edge = matrix < below if ",map," in model else np.triu(matrix < below, 1)
    edges = json.loads(both(server, model, "edges {}", "edges", below=below))
    assert [edges["i"], edges["j"]] == np.argwhere(is_edge).T.tolist()
    assert_close(edges["distance"], matrix[is_edge], scale)

    graph = mmread(io.BytesIO(both(server, model, "edges {}", "edges", below=below, format="mtx")))
    assert graph.toarray()[is_edge].tolist() == edges["distance"]


@pytest.mark.parametrize(
    "flag", ["--below -2.5", "--below=-2.5", "--below -25e-1", "--below -.25e1"]
)
def test_a_negative_bound_is_no_flag_however_it_is_written(flag):
    edges = json.loads(output(f"edges --n {N} --seed 42 --distribution normal {flag}"))
    assert len(edges["i"]) == np.triu(normal(link_matrix(N, 42)) < -2.5, 1).sum() > 0


def test_tsplib_is_refused_for_its_negative_weights(server, signed, folder):
    model, *_ = signed
    refusal = requests.get(f"{server.url}/models/{model}/matrix?format=tsplib").json()
    assert (refusal["code"], refusal["field"]) == ("invalid_value", "format")
    assert "negative weight" in refusal["detail"]
    assert run(f"export {model} -o m.tsp") == (2, b"", f"error: {refusal['detail']}\n")
    assert list(folder.iterdir()) == []
