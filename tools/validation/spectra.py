"""The eigenvalues of signed link models, which are Wigner's random matrices."""

import math
from collections.abc import Iterator

import numpy as np
from scipy import stats
from scipy.sparse.linalg import eigsh

from validation import laws
from validation.estimates import Check, Estimate
from validation.survey import Survey

SEMICIRCLE_N = 400


def semicircle_checks(survey: Survey) -> Iterator[Check]:
    n = SEMICIRCLE_N
    for name in "normal", "sign":
        media = survey.media(40, "link", n, purpose="semicircle", distribution=name)
        spectra = (np.linalg.eigvalsh(survey.client.array(model, "matrix")) for model in media)
        gaps = [stats.kstest(it, "semicircular", (0, 2 * math.sqrt(n))).statistic for it in spectra]
        # n eigenvalues make a staircase, which strays from the law by about ln n of its steps.
        medium = f"{name} link, n = {n}"
        yield Check(medium, "gap to the semicircle", 0, Estimate.of(gaps), allowance=6 / n)


def largest_eigenvalue_checks(survey: Survey) -> Iterator[Check]:
    """Through the Python package, since the server has no route for products."""
    import randlink  # Here, so that a server at a URL is checked with nothing built.

    def largest(model: str) -> float:
        operator = randlink.Medium(model).operator()
        [value] = eigsh(operator, 1, which="LA", v0=np.ones(n), tol=1e-3, return_eigenvectors=False)
        return float(value)

    n = 300 if survey.quick else 1500
    media = survey.media(16, "link", n, purpose="largest eigenvalue", distribution="normal")
    values = Estimate.of([largest(model) / math.sqrt(n) for model in media])
    medium, known = f"normal link, n = {n:,}", laws.largest_eigenvalue(n) / math.sqrt(n)
    yield Check(medium, "largest eigenvalue / √n", known, values, allowance=3 / n)
