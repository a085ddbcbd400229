"""Each pitfall of docs/pitfalls.md happens with the real tool, and the page's snippet avoids it."""

import json
import socket

import numpy as np
import pandas as pd
import polars
import pyarrow.csv
import pytest
import requests
import tsplib95
import xarray
from scipy.io import mmread
from scipy.sparse import eye_array
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import cKDTree

import randlink
from harness.reference import draws, link_entry, link_matrix, link_span
from harness.server import ROOT
from tests.areas.clients.page import snippets
from tests.areas.clients.support import assert_same, output, run

PAGE = ROOT / "docs/pitfalls.md"
N = 10**6
BLOCK = np.array([link_span(N, 42, i, 0, 1000) for i in range(100)])
ROUNDING = "CSV readers that change the last digits"


def snippet(language, heading, server):
    return dict(snippets(language, PAGE))[heading].replace("8080", str(server.port))


@pytest.fixture(scope="module")
def opening(server):
    """The variables of the page's first snippet."""
    names = {}
    exec(snippet("python", "Pitfalls", server), names)
    return names


@pytest.fixture
def follow(server, opening):
    def variables_after(heading):
        names = dict(opening)
        exec(snippet("python", heading, server), names)
        return names

    return variables_after


@pytest.fixture
def fetch(opening):
    return lambda path: opening["fetch"](f"{opening['models']}/{path}")


@pytest.fixture
def csv_file(fetch, tmp_path):
    text = fetch(f"v1,link,n={N},seed=42/matrix?rows=:100&cols=:1000&format=csv")
    (tmp_path / "block.csv").write_bytes(text.read())
    return tmp_path / "block.csv"


def r_matrices(code, expressions, folder):
    """The values of R expressions, which leave R as bits and not as text."""
    for at, expression in enumerate(expressions):
        code += f'writeBin(as.double(t(as.matrix({expression}))), "{at}.bin")\n'
    (folder / "main.R").write_text(code)
    output(run("Rscript", "main.R", cwd=folder))
    return [np.fromfile(folder / f"{at}.bin") for at in range(len(expressions))]


def test_npy_and_the_exact_csv_readers_give_numpy_s_bits(opening, csv_file):
    no_header = pyarrow.csv.ReadOptions(autogenerate_column_names=True)
    assert_same(opening["block"], BLOCK)
    assert_same(np.loadtxt(csv_file, delimiter=","), BLOCK)
    assert_same(pd.read_csv(csv_file, header=None).to_numpy(), BLOCK)
    assert_same(polars.read_csv(csv_file, has_header=False).to_numpy(), BLOCK)
    assert_same(np.column_stack(pyarrow.csv.read_csv(csv_file, no_header).columns), BLOCK)
    assert BLOCK.nbytes < csv_file.stat().st_size / 2


def test_a_new_pandas_warns_of_the_option_and_is_exact(follow):
    with pytest.warns(Warning, match="float_precision.*deprecated"):
        assert_same(follow(ROUNDING)["frame"].to_numpy(), BLOCK)


def test_r_changes_a_few_values_of_a_csv_and_none_of_raw(server, csv_file, tmp_path):
    readers = [
        'read.csv("block.csv", header = FALSE)',
        'scan("block.csv", sep = ",")',
        'data.table::fread("block.csv")',
    ]
    expressions = ["block", 'read.csv("block.csv")', *readers]
    raw, with_header, *parsed = r_matrices(snippet("r", ROUNDING, server), expressions, tmp_path)
    assert_same(raw, BLOCK.ravel())
    assert with_header.size == BLOCK[1:].size
    for values in parsed:
        assert (values != raw).any()
        np.testing.assert_allclose(values, raw, rtol=1e-15)


def test_readers_take_the_first_row_for_a_header(fetch, csv_file):
    for read_csv in (pd.read_csv, polars.read_csv, pyarrow.csv.read_csv):
        assert read_csv(csv_file).shape == (99, 1000)
    assert pd.read_csv(fetch("v1,link,n=5,seed=42/rows/1?format=csv")).empty


def test_a_long_row_passes_pyarrow_s_block_and_fits_as_a_column(follow):
    names = follow("A long row in pyarrow")
    assert_same(names["table"]["distance"].to_numpy(), link_span(N, 42, 7, 0, 60_000))

    options = pyarrow.csv.ReadOptions(autogenerate_column_names=True)
    last = pyarrow.csv.ConvertOptions(include_columns=["f59999"])
    with pytest.raises(pyarrow.ArrowInvalid, match="Empty CSV file or block"):
        pyarrow.csv.read_csv(pyarrow.py_buffer(names["line"]), options, None, last)
    options.block_size *= 2
    table = pyarrow.csv.read_csv(pyarrow.py_buffer(names["line"]), options, None, last)
    assert table.to_pydict() == {"f59999": [link_entry(N, 42, 7, 59_999)]}


@pytest.mark.parametrize("load", [np.loadtxt, np.genfromtxt])
def test_numpy_given_a_url_returns_the_first_block_twice(follow, load, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = follow("`np.loadtxt` keeps a copy")
    assert_same(np.vstack([names["first"], names["second"]]), BLOCK[:4, :3])
    for rows in ("0:2", "2:4"):
        url = f"{names['model']}/matrix?rows={rows}&cols=:3&format=csv"
        assert_same(load(url, delimiter=","), BLOCK[:2, :3])


def test_six_digits_name_another_point_and_another_seed(server):
    short = f"{1234567:g}"
    answer = requests.get(f"{server.url}/models/v1,link,n=2000000,seed={short}/distance/{short}/0")
    assert short == "1.23457e+06"
    assert answer.headers["Randlink-Permalink"] == "v1,link,n=2000000,seed=1234570"
    assert answer.json()["i"] == 1234570


def test_float32_rounds_a_tiny_distance_to_0(fetch):
    steep = "v1,map,n=300,seed=42,distribution=power,pseudo_dimension=0.1/matrix?format=npy"
    single, double = np.load(fetch(f"{steep}&dtype=float32")), np.load(fetch(steep))
    assert double.min() > 0
    assert 0 < double[single == 0].max() < 1e-45


def test_float32_rounds_a_coordinate_to_1_which_a_periodic_tree_refuses(follow):
    names = follow("float32 rounds to 0 and to 1")
    assert draws(24, 2 * 212178 + 1, 1)[0] < names["points"][178, 1] == 1
    assert names["tree"].n == 1000
    with pytest.raises(ValueError, match="periodic box"):
        cKDTree(names["points"], boxsize=1)


def test_a_client_that_half_closes_gets_no_answer_and_one_that_waits_does(server, follow):
    body = follow("A half-closed socket")["reply"].partition(b"\r\n\r\n")[2]
    assert json.loads(body)["distance"] == link_entry(N, 42, 123456, 654321)

    # A long scan, so that the server sees the half-close before it can answer.
    path = "/models/v1,link,n=100000,seed=42/neighbors"
    with socket.create_connection(("127.0.0.1", server.port), timeout=60) as connection:
        connection.sendall(f"GET {path} HTTP/1.1\r\nHost: localhost\r\n\r\n".encode())
        connection.shutdown(socket.SHUT_WR)
        try:
            reply = connection.recv(100)
        except ConnectionResetError:
            reply = b""
    assert reply == b""


def test_an_atsp_row_holds_the_distances_from_its_point_and_r_transposes_it(
    server, fetch, tmp_path
):
    expected = np.floor(np.random.default_rng(42).random((5, 5)) * 1e6 + 0.5)
    problem = tsplib95.parse(fetch("v1,map,n=5,seed=42/matrix?format=tsplib").read().decode())
    assert [[problem.get_weight(i, j) for j in range(5)] for i in range(5)] == expected.tolist()
    [weights] = r_matrices(snippet("r", "Rows of an ATSP file", server), ["weights"], tmp_path)
    assert_same(weights, expected.ravel())


@pytest.mark.filterwarnings("error:::scipy.sparse.csgraph")
def test_too_small_a_bound_gives_a_forest_in_silence_and_the_loop_finds_the_tree(fetch, follow):
    expected = minimum_spanning_tree(link_matrix(1000, 42))
    forest = minimum_spanning_tree(
        mmread(fetch("v1,link,n=1000,seed=42/edges?below=0.002&format=mtx"))
    )
    assert forest.nnz < 999
    assert forest.sum() < expected.sum()
    tree = follow("A forest in place of a tree")["tree"]
    assert_same(np.sort(tree.data), np.sort(expected.data))


@pytest.mark.filterwarnings("ignore:Precomputed sparse input was not sorted")
def test_scikit_learn_drops_the_nearest_without_a_diagonal_and_igraph_wants_a_matrix(follow):
    names, matrix = follow("Graphs in scikit-learn and igraph"), link_matrix(1000, 42)
    ranked = np.argsort(matrix, axis=1)
    assert names["indices"].tolist() == ranked[:, 1:4].tolist()
    graph = randlink.Medium(n=1000, seed=42).graph(k=5)
    model = names["NearestNeighbors"](n_neighbors=3, metric="precomputed").fit(graph)
    assert model.kneighbors()[1].tolist() == ranked[:, 2:5].tolist()

    links = {(min(i, j), max(i, j)) for i in range(1000) for j in ranked[i, 1:6]}
    weights = {edge.tuple: edge["weight"] for edge in names["network"].es}
    assert weights == {link: matrix[link] for link in links}
    with pytest.raises(TypeError):
        names["igraph"].Graph.Weighted_Adjacency(graph, mode="undirected")


@pytest.mark.parametrize(
    "call",
    [xarray.DataArray, lambda D: np.take(D, [7], axis=0), lambda D: eye_array(1, D.n).tocsr() @ D],
    ids=["xarray", "take", "sparse"],
)
def test_a_small_call_asks_for_the_whole_matrix(call):
    with pytest.raises(MemoryError, match="745,058"):
        call(randlink.Medium(n=10**7, seed=42))


def test_the_ways_round_build_no_matrix(follow, monkeypatch):
    names = follow("Calls that build the matrix")
    assert_same(names["rows"][1], link_span(N, 42, 99, 0, N))
    assert float(names["lazy"][123456, 654321]) == link_entry(N, 42, 123456, 654321)

    monkeypatch.delattr(randlink.Medium, "__array__")
    x = np.ones((2, 300))
    x @= randlink.Medium(n=300, seed=42)
    assert_same(x, np.ones((2, 300)) @ link_matrix(300, 42), 1e-10)


@pytest.mark.parametrize("other", [{"n": 700}, {"kind": "map"}, {"layout": "tiled"}], ids=str)
def test_media_that_share_a_seed_are_correlated_and_those_with_a_list_are_not(other):
    def correlation(seeds):
        pair = [
            randlink.Medium(**{"n": 500, "seed": seed} | fields)
            for seed, fields in zip(seeds, ({}, other), strict=True)
        ]
        # A map has no zero diagonal, so its row starts one column earlier.
        first, second = pair[0][0, 1:400], pair[1][0, 0 if "kind" in other else 1 :][:399]
        return np.corrcoef(first, second)[0, 1]

    assert correlation([42, 42]) > 0.5
    assert abs(correlation([[1, 42], [2, 42]])) < 0.2
