"""The reproduction of the paper's table and figure. Times are fitted, but never judged here."""

import re

import pytest
from matplotlib.image import imread

from validation import paper


def test_the_fits_recover_known_exponents_despite_a_constant_in_the_heap():
    runs = [paper.Run(n, 1e-9 * n**3, 140_000 + 8 * n, 0) for n in (100, 200, 400, 800)]
    assert paper.time_exponent(runs).value == pytest.approx(3)
    assert paper.memory_exponent(runs).value == pytest.approx(1)


def test_a_quick_run_finds_the_papers_memory_exponents_and_rewrites_the_docs(docs):
    paper.main(["--quick", "--docs", str(docs)])
    page = (docs / "validation.md").read_text(encoding="utf-8")
    assert "`scripts/reproduce-paper --quick`" in page
    for method in paper.METHODS:
        assert f"| {method.name} | {method.quick_sizes[-1]:,} |" in page
        fitted = re.search(rf"^\| {method.name} .* \| (\S+) ± \S+ \|$", page, re.MULTILINE)
        assert float(fitted[1]) == pytest.approx(method.memory_exponent, abs=0.3)
    assert imread(docs / "images/methods.png").std() > 0
