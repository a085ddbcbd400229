"""An array as a remote file, for fsspec and curl."""

import io

import fsspec
import numpy as np
import pytest
import requests

from harness.reference import link_span
from harness.server import Server
from tests.areas.clients.support import (
    BEARER,
    Relay,
    assert_same,
    finish,
    medium,
    output,
    run,
    start,
)

HUGE = 10**9
CURL = ["curl", "--disable", "--silent", "--show-error", "--fail"]


def matrix_url(server, model, query="format=npy"):
    return f"{server.url}/models/{model}/matrix?{query}"


def curl(*arguments):
    return run(*CURL, *arguments)


@pytest.mark.parametrize("kind", ["link", "map", "points"])
def test_np_load_reads_a_matrix_through_ranges_that_split_its_numbers(kind):
    permalink, matrix, tolerance = medium(kind, 400)
    with Server() as server:
        with fsspec.open(matrix_url(server, permalink), block_size=100_003).open() as file:
            assert_same(np.load(file), matrix, tolerance)
        assert 'status="206"' in requests.get(f"{server.url}/metrics").text


def test_np_load_reads_a_float32_block_with_a_token(private_server):
    permalink, matrix, _ = medium("link", 400)
    url = matrix_url(private_server, permalink, "format=npy&dtype=float32&rows=7:300&cols=390:")
    with fsspec.open(url, headers=BEARER) as file:
        assert_same(np.load(file), matrix[7:300, 390:].astype(np.float32))


@pytest.mark.parametrize(("i", "j"), [(0, 0), (HUGE // 2, HUGE // 2 - 50), (HUGE - 1, HUGE - 100)])
def test_fsspec_seeks_anywhere_in_an_8_exabyte_npy_file(server, i, j):
    with fsspec.open(matrix_url(server, f"v1,link,n={HUGE},seed=42"), block_size=4096) as file:
        assert np.lib.format.read_magic(file) == (1, 0)
        assert np.lib.format.read_array_header_1_0(file) == ((HUGE, HUGE), False, "<f8")
        assert file.size == file.tell() + 8 * HUGE**2
        file.seek(8 * (i * HUGE + j), io.SEEK_CUR)
        assert_same(np.frombuffer(file.read(800)), link_span(HUGE, 42, i, j, j + 100))


def test_curl_gets_the_head_of_an_8_exabyte_matrix(server):
    url = matrix_url(server, f"v1,link,n={HUGE},seed=42", "format=raw")
    head = output(curl("--head", url)).lower().splitlines()
    assert {"content-length: 8000000000000000000", "accept-ranges: bytes"} <= set(head)


@pytest.mark.parametrize("form", ["npy", "raw"])
def test_curl_resumes_a_download_that_is_cut_again_and_again(server, tmp_path, form):
    permalink, matrix, _ = medium("link", 400)
    file = tmp_path / "matrix"
    with Relay(server, limit=300_001) as relay:
        url = matrix_url(relay, permalink, f"format={form}")
        statuses = [curl("-C", "-", "-o", file, url).returncode for _ in range(5)]
    # 18 is a partial file. The 1.28 MB take five connections only if none starts afresh.
    assert statuses == [18, 18, 18, 18, 0]
    assert_same(np.load(file) if form == "npy" else np.fromfile(file).reshape(400, 400), matrix)


def test_curl_leaves_a_finished_download_as_it_is(server, tmp_path):
    permalink, matrix, _ = medium("link", 50)
    file, url = tmp_path / "matrix.bin", matrix_url(server, permalink, "format=raw")
    statuses = [curl("-C", "-", "-o", file, "-w", "%{http_code}", url).stdout for _ in range(2)]
    assert statuses == ["200", "416"]
    assert file.read_bytes() == matrix.tobytes()


def test_curl_retry_outlasts_an_overload(busy_server, tmp_path):
    permalink, matrix, _ = medium("link", 200)
    process = start(
        *CURL, "--retry", 10, "-o", tmp_path / "m.npy", matrix_url(busy_server, permalink)
    )
    busy_server.await_refusals(1)
    busy_server.release()
    output(finish(process))
    assert_same(np.load(tmp_path / "m.npy"), matrix)
