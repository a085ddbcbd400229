"""Whether draws are uniform and independent, where the tiled layout could go wrong."""

from collections.abc import Iterator

import numpy as np
from scipy import stats

from harness.reference import Floats, theta, tile_side
from validation.estimates import Check, Estimate
from validation.survey import Survey

KNOWN = {
    "Kolmogorov–Smirnov p": 0.5,
    "the same, around θ": 0.5,
    "variance of marks / binomial": 1.0,
    "correlation in a tile": 0.0,
}


def statistics(block: Floats, n: int) -> list[float]:
    """Those of `KNOWN`, for a square of whole tiles that lies off the diagonal."""
    side, bound = tile_side(n), theta(n)
    tiles = block.reshape(len(block) // side, side, -1, side).swapaxes(1, 2).reshape(-1, side**2)
    around = tiles[abs(tiles - bound) < bound / 2] / bound - 0.5
    # Below θ lie the marked cells. Each tile's count of them is binomial if they are independent.
    mean = side**2 * bound
    spread = np.mean((np.sum(tiles < bound, axis=1) - mean) ** 2) / (mean * (1 - bound))
    # The mean over all pairs of a tile's cells, from the square of their sum.
    scores = (tiles - 0.5) * np.sqrt(12)
    products = scores.sum(axis=1) ** 2 - (scores**2).sum(axis=1)
    correlation = products.mean() / (side**2 * (side**2 - 1))
    p_values = [
        stats.kstest(it, "uniform", method="asymp").pvalue for it in (tiles.ravel(), around)
    ]
    return [*p_values, spread, correlation]


def checks(survey: Survey) -> Iterator[Check]:
    for kind, n, tiles in ("link", 1000, 50), ("map", 100_000, 12):
        width = tiles * tile_side(n)
        block = {"rows": f":{width}", "cols": f"{width}:{2 * width}"}
        media = survey.media(100, kind, n, purpose="uniformity")
        samples = [statistics(survey.client.array(it, "matrix", **block), n) for it in media]
        for (quantity, known), values in zip(KNOWN.items(), np.transpose(samples), strict=True):
            yield Check(f"{kind}, n = {n:,}", quantity, known, Estimate.of(values))
