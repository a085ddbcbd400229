"""Each distribution is within its stated tolerance of NumPy."""

import numpy as np
import pytest
from hypothesis import example, given
from scipy.spatial.distance import squareform

from harness.reference import normal
from tests.areas.values.support import (
    SHAPES,
    SIGNED,
    assert_same_bits,
    pseudo_dimensions,
    quantiles,
    quick,
    seeds,
)
from validation.client import permalink

every_shape = pytest.mark.parametrize("shape", SHAPES + SIGNED, ids=lambda it: it["distribution"])


def shaped(api, n, seed, **fields):
    """A map's draws and its distances."""
    draws = api.array(
        permalink("map", n, seed, generator=fields.get("generator", "pcg64")), "matrix"
    )
    return draws, api.array(permalink("map", n, seed, **fields), "matrix")


@pytest.mark.parametrize("generator", ["pcg64", "minstd", "drand48"])
def test_exponential_is_within_two_ulp_of_log1p(api, generator):
    u, distances = shaped(api, 1500, 1, generator=generator, distribution="exponential")
    np.testing.assert_array_max_ulp(distances, -np.log1p(-u), maxulp=2)


@pytest.mark.parametrize("generator", ["pcg64", "minstd", "drand48"])
def test_normal_is_within_1e_14_of_ndtri_and_sign_is_exact(api, generator):
    u, distances = shaped(api, 1000, 1, generator=generator, distribution="normal")
    np.testing.assert_allclose(distances, normal(u), rtol=1e-14, atol=0)
    u, distances = shaped(api, 300, 1, generator=generator, distribution="sign")
    assert_same_bits(distances, np.where(u < 0.5, -1.0, 1.0))


@pytest.mark.parametrize("state", [0, 1, 2**47 - 1, 2**47, 2**48 - 1])
def test_the_least_middle_and_greatest_draws_of_drand48_are_signed_rightly(api, state):
    """Steps back from that state to one that a seed gives, which takes some 2^16 steps."""
    u, number, inverse = np.array(state / 2**48), -1, pow(0x5DEECE66D, -1, 2**48)
    while number < 0 or state & 0xFFFF != 0x330E:
        state, number = (state - 11) * inverse % 2**48, number + 1
    for name, expected in ("normal", normal(u)), ("sign", np.where(u < 0.5, -1.0, 1.0)):
        model = permalink("map", 2**24, state >> 16, generator="drand48", distribution=name)
        found = api.array(model, "rows/0", cols=f"{number}:{number + 100}")[0]
        np.testing.assert_allclose(found, expected, rtol=1e-14, atol=0)


@quick
@given(seed=seeds, d=pseudo_dimensions)
@example(seed=0, d=0.1)
@example(seed=0, d=1.0)
@example(seed=0, d=10_000.0)
def test_power_is_within_1e_13_of_numpy(api, seed, d):
    u, distances = shaped(api, 200, seed, distribution="power", pseudo_dimension=d)
    np.testing.assert_allclose(distances, u ** (1 / d), rtol=1e-13, atol=0)


@quick
@given(seed=seeds, q=quantiles)
@example(seed=0, q=tuple(np.geomspace(1e-30, 1e30, 129).tolist()))
@example(seed=0, q=(*range(127), 10**9))
def test_table_is_within_1e_12_of_interp(api, seed, q):
    u, distances = shaped(api, 200, seed, distribution="table", quantiles=q)
    expected = np.interp(u, np.linspace(0, 1, len(q)), q)
    # Below the least normal double, 1e-12 of a quantile is finer than doubles are.
    tolerance = 1e-12 * max(q[-1], np.finfo(float).tiny)
    np.testing.assert_allclose(distances, expected, rtol=0, atol=tolerance)


@every_shape
def test_a_link_model_shapes_its_draws_like_a_map_and_keeps_a_zero_diagonal(api, shape):
    flat = api.array(permalink("map", 90, 4, **shape), "matrix").ravel()
    link = api.array(permalink("link", 90, 4, **shape), "matrix")
    assert_same_bits(link, squareform(flat[: 90 * 89 // 2]))


@every_shape
@pytest.mark.parametrize("kind", ["link", "map"])
def test_scale_comes_last_and_pairs_have_the_bits_of_rows(api, shape, kind):
    expected = api.array(permalink(kind, 40, 4, **shape), "matrix") * 0.3
    scaled = permalink(kind, 40, 4, **shape, scale=0.3)
    assert_same_bits(api.array(scaled, "matrix"), expected)
    pairs = list(np.ndindex(40, 40))
    assert_same_bits(api.array(scaled, "distances", {"pairs": pairs}), expected.ravel())
