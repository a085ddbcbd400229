"""`minstd` and `drand48` against the C++ and C libraries that old programs call."""

import subprocess
from pathlib import Path

import numpy as np
import pytest
import requests
from scipy.spatial.distance import pdist, squareform

from tests.areas.values.support import assert_same_bits
from validation.client import permalink

SEEDS = {"minstd": [1, 42, 2**31 - 2], "drand48": [0, 42, 2**31, 2**32 - 1]}
every_seed = pytest.mark.parametrize(
    ("generator", "seed"), [(name, seed) for name, seeds in SEEDS.items() for seed in seeds]
)


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    program = tmp_path_factory.mktemp("cpp") / "old_generators"
    source = Path(__file__).with_name("old_generators.cpp")
    subprocess.run(["g++", "-O2", "-o", program, source], check=True)

    def draws(generator, seed, count, skip=0):
        return np.frombuffer(
            subprocess.check_output([program, generator, *map(str, (seed, skip, count))])
        )

    return draws


@every_seed
@pytest.mark.parametrize("n", [2, 19, 300])
def test_link_models_and_maps_are_the_librarys_draws(api, library, generator, seed, n):
    draws = library(generator, seed, n * n)
    link = api.array(permalink("link", n, seed, generator=generator), "matrix")
    assert_same_bits(link, squareform(draws[: n * (n - 1) // 2]))
    random_map = api.array(permalink("map", n, seed, generator=generator), "matrix")
    assert_same_bits(random_map, draws.reshape(n, n))


@every_seed
def test_points_are_the_librarys_draws(api, library, generator, seed):
    model = permalink("points", 700, seed, generator=generator, dimension=5, boundary="open")
    points = library(generator, seed, 3500).reshape(700, 5)
    assert_same_bits(api.array(model, "points"), points)
    np.testing.assert_allclose(api.array(model, "matrix"), squareform(pdist(points)), rtol=1e-12)


@every_seed
def test_neighbours_rank_the_librarys_draws(api, library, generator, seed):
    matrix = squareform(library(generator, seed, 400 * 399 // 2))
    expected = np.argsort(matrix, axis=1, kind="stable")[:, 1:8]
    model = permalink("link", 400, seed, generator=generator)
    np.testing.assert_array_equal(api.array(model, "neighbors", k=7)["index"], expected)
    assert api.json(model, "neighbors/200", k=7)["indices"] == expected[200].tolist()


@pytest.mark.parametrize("generator", SEEDS)
def test_a_jump_lands_where_twenty_million_calls_do(api, library, generator):
    n, i = 65_536, 307
    model = permalink("link", n, 42, generator=generator)
    expected = library(generator, 42, n - i - 1, skip=i * (2 * n - i - 1) // 2)
    assert_same_bits(api.array(model, f"rows/{i}", cols=f"{i + 1}:"), expected)
    column = api.array(model, "matrix", rows=f"{n - 50}:", cols=f"{i}:{i + 1}")
    assert_same_bits(column[:, 0], expected[-50:])


@pytest.mark.parametrize(
    ("generator", "kind", "fields", "largest"),
    [
        ("minstd", "link", {}, 65_536),
        ("minstd", "map", {}, 46_340),
        ("minstd", "points", {"dimension": 1000}, (2**31 - 2) // 1000),
        ("drand48", "link", {}, 23_726_566),
        ("drand48", "map", {}, 16_777_216),
    ],
)
def test_a_model_past_the_period_is_refused_with_the_largest_n(
    api, generator, kind, fields, largest
):
    def first_distance(n):
        return api.json(permalink(kind, n, 1, generator=generator, **fields), "distance/0/1")

    assert first_distance(largest)["distance"] > 0
    with pytest.raises(requests.HTTPError) as refusal:
        first_distance(largest + 1)
    assert refusal.value.response.status_code == 400
    assert str(largest) in refusal.value.response.json()["detail"].replace(",", "")
