"""The Zarr store, as zarr-python, xarray, tensorstore and Dask read it."""

import aiohttp
import dask.array as da
import numpy as np
import pytest
import requests
import tensorstore
import xarray
import zarr
from zarr.storage import FsspecStore, StorePath

from harness.reference import link_span
from harness.server import Server
from tests.areas.clients.support import BEARER, Relay, assert_same, medium


def with_zarr(store, headers):
    return zarr.open_group(store, mode="r", storage_options={"headers": headers})["distance"]


def with_zarr_array(store, headers):
    return zarr.open_array(f"{store}/distance", mode="r", storage_options={"headers": headers})


def with_xarray(store, headers):
    return xarray.open_zarr(store, chunks=None, storage_options={"headers": headers})["distance"]


def with_dask(store, headers):
    return da.from_zarr(store, "distance", storage_options={"headers": headers})


def with_tensorstore(store, headers):
    lines = [f"{name}: {value}" for name, value in headers.items()]
    kvstore = {"driver": "http", "base_url": f"{store}/distance", "headers": lines}
    # By default it goes on asking a busy server for minutes.
    context = {"http_request_retries": {"max_retries": 1, "initial_delay": "10ms"}}
    return tensorstore.open({"driver": "zarr3", "kvstore": kvstore, "context": context}).result()


READERS = [with_zarr, with_zarr_array, with_xarray, with_dask, with_tensorstore]
every_reader = pytest.mark.parametrize("reader", READERS)


def store_of(server, model, chunks=""):
    return f"{server.url}/models/{model}/zarr/{chunks}".rstrip("/")


def assert_read_fails(array, status):
    with pytest.raises((aiohttp.ClientResponseError, ValueError), match=rf"\b{status}\b"):
        np.asarray(array[37:40, 37:40])


@every_reader
@pytest.mark.parametrize("kind", ["link", "map", "points"])
@pytest.mark.parametrize(
    ("n", "chunks"),
    [(2, ""), (1030, ""), (64, "32x32"), (70, "32x48"), (23, "1x23"), (23, "23x1"), (9, "16x100")],
)
def test_a_reader_gets_numpy_s_whole_matrix_with_its_edge_chunks(server, reader, kind, n, chunks):
    permalink, matrix, tolerance = medium(kind, n)
    array = reader(store_of(server, permalink, chunks), {})
    assert_same(np.asarray(array[:, :]), matrix, tolerance)


@every_reader
def test_a_reader_gets_a_strided_block_across_chunks(server, reader):
    permalink, matrix, _ = medium("link", 100)
    array = reader(store_of(server, permalink, "16x24"), {})
    assert_same(np.asarray(array[5:99:7, 20:97:3]), matrix[5:99:7, 20:97:3])


@pytest.mark.parametrize("reader", [with_zarr, with_xarray, with_tensorstore])
@pytest.mark.parametrize("n", [10**6, 2**32 - 1])
def test_a_reader_gets_the_far_corner_of_a_matrix_too_large_to_store(server, reader, n):
    array = reader(store_of(server, f"v1,link,n={n},seed=42", "100x128"), {})
    expected = [link_span(n, 42, i, n - 150, n) for i in range(n - 3, n)]
    assert_same(np.asarray(array[n - 3 :, n - 150 :]), np.array(expected))


@pytest.mark.parametrize(("chunks", "shape"), [("", (1024, 1024)), ("10x3000", (10, 3000))])
def test_each_reader_sees_the_chunk_shape_of_the_path(server, chunks, shape):
    store = store_of(server, "v1,link,n=5000,seed=42", chunks)
    assert with_zarr(store, {}).chunks == shape
    assert with_dask(store, {}).chunksize == shape
    assert xarray.open_zarr(store)["distance"].data.chunksize == shape
    assert with_tensorstore(store, {}).chunk_layout.read_chunk.shape == shape


@pytest.mark.filterwarnings("error")
def test_xarray_finds_the_array_its_dimensions_and_its_recipe_without_a_warning(server):
    permalink, matrix, _ = medium("map", 50)
    dataset = xarray.open_zarr(store_of(server, permalink, "16x16"))
    assert list(dataset) == ["distance"]
    assert dataset.sizes == {"i": 50, "j": 50}
    assert dataset.attrs["permalink"] == dataset["distance"].attrs["permalink"] == permalink
    assert_same(dataset["distance"].min("j").values, matrix.min(axis=1))


@every_reader
def test_a_reader_passes_a_token(private_server, reader):
    permalink, matrix, _ = medium("link", 40)
    array = reader(store_of(private_server, permalink, "32x32"), BEARER)
    assert_same(np.asarray(array[:, :]), matrix)


@every_reader
def test_a_chunk_of_a_deleted_name_raises(reader):
    with Server() as server:
        requests.post(f"{server.url}/models", json={"id": "medium", "n": 40, "seed": 42})
        array = reader(store_of(server, "medium", "16x16"), {})
        assert_same(np.asarray(array[:3, :3]), medium("link", 40)[1][:3, :3])
        requests.delete(f"{server.url}/models/medium")
        assert_read_fails(array, 410)


def test_a_chunk_past_the_edge_of_a_name_s_new_and_smaller_model_raises():
    with Server() as server:
        requests.post(f"{server.url}/models", json={"id": "medium", "n": 40, "seed": 42})
        array = with_zarr(store_of(server, "medium", "16x16"), {})
        requests.delete(f"{server.url}/models/medium")
        requests.post(f"{server.url}/models", json={"id": "medium", "n": 10, "seed": 42})
        assert_read_fails(array, r"4\d\d")


@pytest.mark.parametrize("headers", [{}, {"Authorization": "Bearer revoked"}])
def test_a_chunk_without_a_valid_token_raises(private_server, headers):
    # As on a worker that is sent the open array, and not the token.
    store = store_of(private_server, "v1,link,n=40,seed=42")
    metadata = with_zarr(store, BEARER).metadata.to_dict()
    unauthorised = FsspecStore.from_url(store, {"headers": headers}, read_only=True)
    assert_read_fails(zarr.Array.from_dict(StorePath(unauthorised, "distance"), metadata), 401)


@every_reader
def test_a_chunk_refused_for_overload_raises(busy_server, reader):
    assert_read_fails(reader(store_of(busy_server, "v1,link,n=2000,seed=42"), {}), 503)


def test_tensorstore_by_default_outlasts_an_overload(busy_server):
    permalink, matrix, _ = medium("link", 200)
    spec = {"driver": "zarr3", "kvstore": f"{store_of(busy_server, permalink)}/distance"}
    reading = tensorstore.open(spec).result().read()
    reading.force()
    busy_server.await_refusals(1)
    busy_server.release()
    assert_same(reading.result(), matrix)


def test_a_chunk_cut_short_raises(server):
    with Relay(server, limit=100_000) as relay:
        array = with_zarr(store_of(relay, "v1,link,n=2000,seed=42"), {})
        with pytest.raises(aiohttp.ClientPayloadError):
            array[0, 0]
