"""Other people's readers: Polars, xarray without consolidated metadata, Zarr v2, LKH and curl."""

import io
from pathlib import Path

import elkai
import numpy as np
import polars
import pytest
import requests
import tensorstore
import tsplib95
import xarray
import zarr

from harness.reference import link_matrix, tiled_matrix
from tests.areas.clients.support import assert_same, medium, output, run

every_store = pytest.mark.parametrize("chunks", ["", "/16x50"])


def test_polars_scans_a_matrix_and_each_table_over_http(server):
    model, matrix = f"{server.url}/models/v1,link,n=700,seed=42", link_matrix(700, 42)
    read = polars.scan_csv(f"{model}/matrix?format=csv", has_header=False, glob=False).collect()
    assert_same(read.to_numpy(), matrix)

    edges = polars.scan_csv(f"{model}/edges?below=0.1&format=csv", glob=False).collect()
    i, j = np.nonzero(np.triu(matrix < 0.1, 1))
    assert_same(edges.to_numpy(), np.column_stack([i, j, matrix[i, j]]))

    table = polars.scan_csv(f"{model}/neighbors?k=3&format=csv", glob=False).collect()
    assert_same(table["index"].to_numpy(), np.argsort(matrix)[:, 1:4].ravel())


@every_store
@pytest.mark.parametrize("store", ["zarr", "zarr2"])
@pytest.mark.parametrize("consolidated", [False, True])
def test_xarray_finds_the_matrix_with_or_without_consolidated_metadata(
    server, store, chunks, consolidated
):
    permalink, matrix, _ = medium("map", 70)
    url = f"{server.url}/models/{permalink}/{store}{chunks}"
    dataset = xarray.open_zarr(url, consolidated=consolidated, chunks=None)
    assert (list(dataset), dataset.attrs["permalink"]) == (["distance"], permalink)
    assert dataset["distance"].dims == ("i", "j")
    assert_same(dataset["distance"].values, matrix)


@every_store
@pytest.mark.parametrize("kind", ["link", "map", "points"])
def test_readers_of_zarr_v2_get_numpy_s_matrix(server, kind, chunks):
    permalink, matrix, tolerance = medium(kind, 70)
    url = f"{server.url}/models/{permalink}/zarr2{chunks}"
    assert_same(zarr.open_group(url, mode="r", zarr_format=2)["distance"][:], matrix, tolerance)
    array = tensorstore.open({"driver": "zarr", "kvstore": f"{url}/distance/"}).result()
    assert_same(array.read().result(), matrix, tolerance)


@pytest.mark.parametrize(
    ("fields", "multiplier"),
    [
        ("scale=1", 1e7),
        ("scale=50", 1e5),
        ("scale=1e-7", 1e14),
        ("scale=1e12", 1e-5),
        ("distribution=exponential", 1e5),
    ],
)
def test_an_automatic_multiplier_gives_weights_that_lkh_solves(server, fields, multiplier):
    model = f"{server.url}/models/v1,link,n=30,seed=1,{fields}/matrix"
    problem = tsplib95.parse(requests.get(f"{model}?format=tsplib&multiplier=Auto").text)
    assert float(problem.comment.rpartition("=")[2]) == multiplier
    nodes = list(problem.get_nodes())
    weights = [[problem.get_weight(i, j) for j in nodes] for i in nodes]
    matrix = np.load(io.BytesIO(requests.get(f"{model}?format=npy").content))
    assert weights == np.floor(matrix * multiplier + 0.5).tolist()
    assert sorted(elkai.DistanceMatrix(weights).solve_tsp(runs=1)[1:]) == list(range(30))


def test_curl_saves_different_answers_under_different_names(server, tmp_path):
    model = f"{server.url}/models/v1,link,n=5,seed="
    requests_by_extension = [
        ("npy", [f"{model}1/rows/1?format=npy"]),
        ("npy", [f"{model}2/rows/1?format=npy"]),
        ("npy", [f"{model}1/rows/1?format=npy&dtype=float32"]),
        ("csv", [f"{model}1/matrix?format=csv"]),
        ("csv", [f"{model}1/matrix?format=csv&rows=1:3"]),
        ("tsp", [f"{model}1/matrix?format=tsplib"]),
        ("mtx", [f"{model}1/edges?k=1&format=mtx"]),
        ("bin", [f"{model}1/walks?format=raw"]),
        ("npy", [f"{model}1/distances?format=npy", "-d", '{"pairs": [[0, 1]]}']),
        ("npy", [f"{model}1/distances?format=npy", "-d", '{"pairs": [[0, 2]]}']),
    ]
    for extension, arguments in requests_by_extension:
        before = set(tmp_path.iterdir())
        output(run("curl", "-fsSOJ", *arguments, cwd=tmp_path))
        [saved] = set(tmp_path.iterdir()) - before
        assert saved.suffix == f".{extension}" and len(saved.name) < 30
    [row] = (np.load(f) for f in tmp_path.glob("row-*") if np.load(f).dtype == np.float32)
    assert_same(row, link_matrix(5, 1)[1].astype(np.float32))


def test_cholmod_reads_edges_whose_permalink_is_longer_than_a_line(server, tmp_path):
    quantiles = np.linspace(0, 1, 129) ** 1.5
    model = "v1,map,n=9,seed=42,distribution=table,quantiles=" + "_".join(map(str, quantiles))
    answer = requests.get(f"{server.url}/models/{model}/edges?below=0.5&format=mtx")
    (tmp_path / "graph.mtx").write_text(answer.text)
    source = Path(__file__).with_name("read_with_cholmod.c")
    printed = output(
        run("sh", "-c", f"cc '{source}' -lcholmod && ./a.out <graph.mtx", cwd=tmp_path)
    )

    matrix = np.interp(medium("map", 9)[1], np.linspace(0, 1, 129), quantiles)
    i, j = np.nonzero(matrix < 0.5)
    assert_same(np.loadtxt(io.StringIO(printed)), np.column_stack([i, j, matrix[i, j]]), 1e-14)
    comments = [line[2:] for line in answer.text.splitlines() if line.startswith("% ")]
    assert "".join(comments) == answer.headers["Randlink-Permalink"]


@pytest.mark.parametrize("store", ["zarr", "zarr2"])
def test_zarr_holds_a_tiled_medium_with_negative_values(server, store):
    model = "v1,link,n=50,seed=42,layout=tiled,distribution=sign"
    group = zarr.open_group(f"{server.url}/models/{model}/{store}/16x16", mode="r")
    assert_same(
        group["distance"][:], np.where(tiled_matrix("link", 50, 42) < 0.5, -1, 1) + np.eye(50)
    )
    assert (group.attrs["layout"], group.attrs["distribution"]) == ("tiled", "sign")
