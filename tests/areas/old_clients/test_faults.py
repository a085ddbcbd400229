"""The faults of old releases that the docs warn of, and the snippets' guards against them."""

import sys

import numpy as np
import pytest

from harness.reference import link_span
from harness.server import ROOT
from tests.areas.clients.page import snippets
from tests.areas.clients.support import BodyCutter, assert_same, output, python_example, run

N = 10**6
RAW = b"application/octet-stream"


def with_old(package):
    return ["env", f"PYTHONPATH={ROOT}/.venv/old-{package}"]


def follow(page, heading, server, package, then="", **options):
    """Runs the page's opening snippet and one section's, with an old release of `package`."""
    found = snippets("python", ROOT / "docs" / page)
    code = (found[0][1] + dict(found)[heading]).replace("http://127.0.0.1:8080", server.url)
    return run(*with_old(package), sys.executable, "-c", code + then, **options)


def test_the_python_snippet_refuses_a_cut_row_that_urllib3_1_26_accepts(server):
    then = "import urllib3; print(urllib3.__version__[:4], len(row))"
    assert output(follow("clients.md", "Python", server, "urllib3", then)) == f"1.26 {N}\n"
    with BodyCutter(server, RAW, 800) as relay:
        done = follow("clients.md", "Python", relay, "urllib3")
    assert done.returncode == 1
    assert "cannot reshape array of size 100 " in done.stderr


def test_the_epidemic_refuses_a_cut_row_that_urllib3_1_26_accepts(server):
    with BodyCutter(server, RAW, 8) as relay:
        model = f"{relay.url}/models/v1,link,n=1000,seed=42"
        done = run(*with_old("urllib3"), *python_example("epidemic.py"), model, 2)
    assert (done.returncode, done.stdout) == (1, "0 0.0\n")
    assert any(cause in done.stderr for cause in ("IncompleteRead", "cut short"))


def test_pandas_3_0_changes_digits_unless_it_is_asked_not_to(server, tmp_path):
    then = "text.seek(0); np.save('read.npy', [frame, pd.read_csv(text, header=None)])"
    heading = "CSV readers that change the last digits"
    output(follow("pitfalls.md", heading, server, "pandas", then, cwd=tmp_path))
    asked, by_default = np.load(tmp_path / "read.npy")
    block = np.array([link_span(N, 42, i, 0, 1000) for i in range(100)])
    assert_same(asked, block)
    assert np.mean(by_default != block) == pytest.approx(0.36, abs=0.01)
    np.testing.assert_allclose(by_default, block, rtol=5e-12)
