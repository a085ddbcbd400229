"""The examples and the manual's page, run as they are printed."""

import doctest
import re
import sys

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment
from scipy.sparse.csgraph import connected_components, minimum_spanning_tree

from harness.reference import link_matrix, tiled_matrix
from harness.server import ROOT, Server
from tests.areas.package.support import needs_unix, output


def numbers(example, *arguments, **env):
    printed = output([sys.executable, ROOT / "examples" / example, *arguments], **env)
    return [float(found) for found in re.findall(r"\d+\.\d+", printed)]


def test_the_spanning_tree_is_the_stored_matrix_s():
    length, limit = numbers("spanning_tree.py", "--n=1000")
    tree = minimum_spanning_tree(tiled_matrix("link", 1000, 42))
    assert length == pytest.approx(tree.sum(), rel=1e-12)
    assert length == pytest.approx(limit, abs=0.15)


def test_the_average_over_seeds_is_numpy_s_and_near_the_exact_mean():
    mean, error, exact = numbers("seed_average.py", "--n=10", "--seeds=2000")
    costs = [-np.log1p(-np.random.default_rng([10, s]).random((10, 10))) for s in range(2000)]
    least = [cost[linear_sum_assignment(cost)].sum() for cost in costs]
    assert mean == pytest.approx(np.mean(least), abs=1e-5)
    assert abs(mean - exact) < 3 * error < 0.05


def test_the_metropolis_run_reaches_the_boltzmann_mean(tmp_path):
    printed = numbers("metropolis.py", "--n=5000", "--moves=500000", NUMBA_CACHE_DIR=str(tmp_path))
    temperature, link = np.reshape(printed, (4, 2)).T
    # While it is warm, each link is uniform on [0, 1] with the weight exp(−x/T).
    np.testing.assert_allclose(link[:3], (temperature - 1 / np.expm1(1 / temperature))[:3], 0.05)
    assert link[3] < link[2]


def test_the_scan_on_dask_finds_the_stored_matrix_s_giant_component():
    share, limit = numbers("dask_scan.py", "--n=2000")
    _, components = connected_components(link_matrix(2000, 42) < 2 / 2000)
    assert share == np.bincount(components).max() / 2000
    assert share == pytest.approx(limit, abs=0.05)


@needs_unix
def test_the_page_s_snippets_print_what_it_shows():
    with Server() as server:
        page = (ROOT / "docs/python.md").read_text("utf-8").replace("http://lab:8080", server.url)
        snippets = doctest.DocTestParser().get_doctest(page, {}, "docs/python.md", None, 0)
        failed, attempted = doctest.DocTestRunner().run(snippets)
    assert (failed, attempted) == (0, page.count(">>> "))


def test_the_docstrings_print_what_they_show():
    import randlink

    failed, attempted = doctest.testmod(randlink)
    assert failed == 0 < attempted
