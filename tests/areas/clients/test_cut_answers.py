"""A cut answer, or one of another medium, never passes for the one that was asked for."""

import sys

import numpy as np
import pytest
import requests

from harness.reference import link_span
from tests.areas.clients.page import snippets
from tests.areas.clients.support import BodyCutter, Relay, assert_same, python_example, run

N = 10**6
RAW = b"application/octet-stream"
ADDRESS = "http://127.0.0.1:8080"


def snippet(language, heading, server):
    return dict(snippets(language))[heading].replace(ADDRESS, server.url)


def run_python(heading, server):
    opening = snippets("python")[0][1].replace(ADDRESS, server.url)
    code = opening + snippet("python", heading, server)
    return run(sys.executable, "-c", code)


def test_the_python_snippet_refuses_a_cut_row(server):
    with BodyCutter(server, RAW, 800) as relay:
        done = run_python("Python", relay)
    assert done.returncode == 1
    assert "IncompleteRead" in done.stderr


def test_the_tsplib_snippet_refuses_a_matrix_that_is_cut_in_its_last_weight(server):
    url = f"{server.url}/models/v1,link,n=50,seed=42/matrix?format=tsplib&multiplier=auto"
    length = len(requests.get(url).content) - len("00\nEOF\n")
    with BodyCutter(server, b"text/plain", length) as relay:
        done = run_python("TSPLIB and LKH", relay)
    assert done.returncode == 1
    assert any(cause in done.stderr for cause in ("ChunkedEncodingError", "cut short"))


def test_the_epidemic_refuses_a_row_that_is_cut_to_one_entry(server):
    """NumPy would spread that entry over the whole row."""
    with BodyCutter(server, RAW, 8) as relay:
        model = f"{relay.url}/models/v1,link,n=1000,seed=42"
        done = run(*python_example("epidemic.py"), model, 2)
    assert (done.returncode, done.stdout) == (1, "0 0.0\n")
    assert any(cause in done.stderr for cause in ("IncompleteRead", "cut short"))


def test_the_curl_snippet_resumes_its_own_download_and_no_other_medium_s(server, tmp_path):
    def download(seed):
        script = snippet("sh", "curl", relay).replace("seed=42", f"seed={seed}")
        return run("sh", "-c", script, cwd=tmp_path).returncode

    def block(seed):
        return np.array([link_span(N, seed, i, 0, 1000) for i in range(100)])

    # 18 is a partial file. A block's 800 kB take two connections only if the second resumes.
    with Relay(server, limit=500_000) as relay:
        assert [download(1), download(2)] == [18, 18]
        assert not (tmp_path / "block.npy").exists()
        for seed in (2, 1):
            assert download(seed) == 0
            assert_same(np.load(tmp_path / "block.npy"), block(seed))
    assert [file.name for file in tmp_path.iterdir()] == ["block.npy"]


@pytest.mark.parametrize("n", [N - 1, N + 1])
def test_the_r_snippet_refuses_a_row_of_another_length(server, tmp_path, n):
    (tmp_path / "main.R").write_text(snippet("r", "R", server).replace(f"n={N}", f"n={n}"))
    done = run("Rscript", tmp_path / "main.R")
    assert (done.returncode, done.stdout) == (1, "")
    assert "length(row) == n" in done.stderr
