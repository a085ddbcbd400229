"""Strategies, comparisons and whole media from NumPy and SciPy, shared by the tests of values."""

import numpy as np
from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from scipy.spatial.distance import pdist, squareform

from harness.reference import link_matrix
from harness.report import cpu_flags
from harness.seed import FRESH_SEED

KERNELS = {
    "ifma": {"avx512f", "avx512ifma"},
    "avx512": {"avx512f"},
    "avx2": {"avx2"},
    "portable": set(),
}
LARGEST_N = 2**32 - 1
KINDS = ["link", "map", "points"]
SHAPES = [
    {"distribution": "exponential"},
    {"distribution": "power", "pseudo_dimension": 2.5},
    {"distribution": "table", "quantiles": (0.25, 0.5, 4.0)},
]
SIGNED = [{"distribution": "normal"}, {"distribution": "sign"}]

quick = settings(
    derandomize=not FRESH_SEED,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=[HealthCheck.too_slow],
)
seeds = st.integers(0, 2**128 - 1)
pseudo_dimensions = st.floats(0.1, 10_000) | st.floats(0.1, 10)
quantiles = st.lists(st.floats(0, 1e6), min_size=2, max_size=129, unique=True).map(
    lambda values: tuple(sorted(abs(value) for value in values))
)


def cpu_runs(kernel):
    return KERNELS[kernel] <= cpu_flags()


def spans(n):
    """Half-open spans within 0:n, the empty ones too."""
    return st.lists(st.integers(0, n), min_size=2, max_size=2).map(
        lambda ends: slice(*sorted(ends))
    )


def written(span):
    return f"{span.start}:{span.stop}"


def assert_same_bits(actual, expected):
    """Stricter than ==, which takes -0.0 for 0.0 and broadcasts."""
    actual, expected = np.asarray(actual), np.asarray(expected)
    assert (actual.dtype, actual.shape) == (expected.dtype, expected.shape)
    bits = f"u{expected.itemsize}"
    np.testing.assert_array_equal(actual.view(bits), expected.view(bits))


def fields_of(kind):
    """What `matrix_of` assumes beside the kind."""
    return {"dimension": 3, "boundary": "open"} if kind == "points" else {}


def matrix_of(kind, n, seed):
    rng = np.random.default_rng(seed)
    if kind == "points":
        return squareform(pdist(rng.random((n, 3))))
    return rng.random((n, n)) if kind == "map" else link_matrix(n, seed)
