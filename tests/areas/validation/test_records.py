"""The records and the spin glass, at sizes whose matrix can be stored."""

import re
import subprocess
import sys

import numpy as np
import pytest
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial.distance import squareform

import randlink
from harness.reference import normal, tiled_matrix
from harness.server import ROOT
from tests.areas.values.test_neighbors import nearest
from tests.areas.values.test_walks import brute_force
from validation import large_tree, laws, record, tourists


def test_each_record_writes_the_answer_of_the_stored_matrix(docs, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT / "tools"))
    assert record.main(["--n", "700", "--docs", str(docs)]) == 0
    page, matrix = (docs / "validation.md").read_text("utf-8"), tiled_matrix("link", 700, 42)
    assert f"| length | {minimum_spanning_tree(matrix).sum():.7f} |\n| ζ(3) | 1.2020569 |" in page
    shares = np.bincount(tourists.transients(nearest(matrix, 1)[:, 0]))[:4] / 700
    assert ", ".join(f"{share:.6f}" for share in shares) in page
    walk = brute_force(matrix, 0, 2, 1000)
    assert f"| transient | {walk['transient']} |\n| period | {walk['period']} |" in page
    assert page.count("`v1,link,n=700,seed=42,layout=tiled`") == 3


@pytest.mark.parametrize(("n", "scale"), [(2, 1), (500, 1), (500, 20)])
def test_the_tree_is_exact_over_many_spans_even_if_the_bounds_are_too_small(monkeypatch, n, scale):
    monkeypatch.setattr(large_tree, "EDGES_AT_ONCE", 100)
    tree = large_tree.spanning_tree(randlink.Medium(n=n, seed=5, layout="tiled", scale=scale))
    expected = minimum_spanning_tree(tiled_matrix("link", n, 5) * scale).sum()
    assert tree.length == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    ("name", "owner", "attribute", "wrong"),
    [
        ("tree", laws, "SPANNING_TREE", 1.5),
        ("walks", laws, "link_transient", lambda t: 0.5 ** (t + 1)),
        ("tourist", randlink.Medium, "walk", lambda *_, **__: (np.arange(5), 2, 3)),
    ],
)
def test_a_wrong_record_fails(monkeypatch, capsys, name, owner, attribute, wrong):
    monkeypatch.setattr(owner, attribute, wrong)
    assert record.main([name, "--quick"]) == 1
    assert "failed its check" in capsys.readouterr().err


def test_the_spin_glass_ends_where_a_quench_of_numpys_couplings_does():
    def energy(n, s):
        couplings = squareform(normal(np.random.default_rng([n, s]).random(n * (n - 1) // 2)))
        spins = np.ones(n)
        while (stability := spins * (couplings @ spins)).min() < 0:
            spins[stability.argmin()] *= -1
        return -stability.sum() / (2 * n**1.5)

    example = [sys.executable, ROOT / "examples/spin_glass.py", "--n", "50", "400", "--seeds=3"]
    printed = re.findall(r"-\d+\.\d+", subprocess.check_output(example, text=True))
    expected = [np.mean([energy(n, s) for s in range(3)]) for n in (50, 400)]
    assert list(map(float, printed)) == pytest.approx(expected, abs=1e-5)
    assert -0.763 < expected[1] < -0.6
