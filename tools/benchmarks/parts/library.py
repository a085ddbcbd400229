"""Rows from the Rust library, beside NumPy and SciPy."""

from collections.abc import Callable, Iterator

import numpy as np
import scipy
from scipy.spatial.distance import cdist

from benchmarks.compare import Benchmark, Plan, compare
from benchmarks.timing import MILLION, ON_SERVER_CORE, SEED, check, numpy_draws, typical
from harness.probe import probe
from harness.reference import Floats, link_entry, link_span


def _timed(
    work: str, fields: str, values: Floats, tolerance: float = 0, env: tuple[str, ...] = ()
) -> Callable[[str], float]:
    """The probe's work, whose value must be the sum of `values`, added in order."""
    expected = np.cumsum(values)[-1]

    def seconds(kernel: str) -> float:
        result = probe(work, f"v1,{fields},seed={SEED}", kernel, ("env", *env, *ON_SERVER_CORE))
        check(abs(result.value - expected) <= tolerance * expected, f"{work} of {fields}, {kernel}")
        return result.seconds

    return seconds


def _sampled(n: int, first: int, count: int) -> Floats:
    """The entries that the probe sums where it works in pieces."""
    return np.array([link_entry(n, SEED, n // 2, j) for j in range(first, first + count, 10_000)])


def _link_rows() -> Iterator[Benchmark]:
    n, peer, draws = MILLION, "NumPy, 10^6 draws", numpy_draws(MILLION)
    row, fields = link_span(n, SEED, n // 2, 0, n), f"link,n={n}"
    yield Benchmark("the middle row, n = 10^6", peer, _timed("row", fields, row), draws)

    sample = _sampled(n, 0, n)
    yield Benchmark(
        "the same, filling an empty cache", peer, _timed("cold-row", fields, sample), draws
    )
    ours = _timed("cold-row", fields, sample, env=("GLIBC_TUNABLES=glibc.malloc.hugetlb=1",))
    yield Benchmark("the same, filling an empty cache on huge pages", peer, ours, draws)

    huge = 10**9
    ours = _timed("left", f"link,n={huge}", _sampled(huge, huge // 4, MILLION))
    work = "10^6 entries left of the diagonal with no cached seeds, n = 10^9"
    yield Benchmark(work, peer, ours, draws)

    rng, out = np.random.default_rng(SEED), np.empty(n)

    def exponential() -> None:
        np.negative(rng.random(out=out), out=out)
        np.negative(np.log1p(out, out=out), out=out)

    yield Benchmark(
        "an exponential row, n = 10^6",
        "NumPy, draws and −log1p(−u)",
        _timed("row", f"{fields},distribution=exponential", -np.log1p(-row), 1e-12),
        lambda: typical(exponential),
    )


def _nearest() -> Benchmark:
    n = 4 * MILLION
    distances = np.sort(link_span(n, SEED, n // 2, 0, n))[1:11]
    work, ours = (
        "the 10 nearest of one point, n = 4×10^6",
        _timed("nearest", f"link,n={n}", distances),
    )
    return Benchmark(work, "NumPy, n draws", ours, numpy_draws(n))


def _points_row(dimension: int, power: int) -> Benchmark:
    n = 10**power
    stored = np.random.default_rng(SEED).random((n, dimension))
    middle = stored[n // 2 : n // 2 + 1]
    row = cdist(middle, stored)
    return Benchmark(
        f"a points row, d = {dimension}, n = 10^{power}",
        "`cdist` on stored points",
        _timed("row", f"points,n={n},dimension={dimension},boundary=open", row[0], 1e-12),
        lambda: typical(lambda: cdist(middle, stored, out=row)),
    )


def measure(plan: Plan) -> str:
    figures = compare(plan, [*_link_rows(), _nearest(), _points_row(3, 6), _points_row(128, 5)], 9)
    return f"{figures}\n\nThe peers are NumPy {np.__version__} and SciPy {scipy.__version__}."
