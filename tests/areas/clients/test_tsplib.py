"""TSPLIB, as tsplib95 reads it and as solvers use it."""

import itertools
import math
import re
import sys
from pathlib import Path

import numpy as np
import pytest
import requests
import tsplib95
from scipy.optimize import LinearConstraint, milp

from harness.reference import link_matrix
from tests.areas.clients.support import medium, output, run


def weights_of(matrix, multiplier=10**6):
    return np.floor(matrix * multiplier + 0.5).astype(int)


@pytest.mark.parametrize("multiplier", [None, 1000])
@pytest.mark.parametrize("n", [2, 3, 150])
@pytest.mark.parametrize("kind", ["link", "map", "points"])
def test_tsplib95_reads_numpy_s_distances_rounded(server, kind, n, multiplier):
    permalink, matrix, _ = medium(kind, n)
    query = {"format": "tsplib", "multiplier": multiplier}
    problem = tsplib95.parse(requests.get(f"{server.url}/models/{permalink}/matrix", query).text)
    multiplier = multiplier or 10**6

    assert (problem.type, problem.dimension) == ("ATSP" if kind == "map" else "TSP", n)
    assert problem.comment == f"{permalink} multiplier={multiplier}"
    nodes = list(problem.get_nodes())
    read = [[problem.get_weight(i, j) for j in nodes] for i in nodes]
    assert read == weights_of(matrix, multiplier).tolist()


SOLVERS = [sys.executable, Path(__file__).with_name("tsplib_solvers.py")]


def solve(n, seeds):
    """What the solvers find: (tour, matching) for each seed, and their means."""
    printed = output(run(*SOLVERS, f"--n={n}", f"--seeds={seeds}"))
    results = np.array(re.findall(r"tour (\S+) matching (\S+)", printed), float)
    means = [float(mean) for mean in re.findall(r"^mean \w+: (\S+)", printed, flags=re.M)]
    assert len(results) == seeds
    assert means == pytest.approx(results.mean(axis=0), abs=1e-4)
    return results, means


def shortest_tour(weights):
    tours = np.array([(0, *rest, 0) for rest in itertools.permutations(range(1, len(weights)))])
    return weights[tours[:, :-1], tours[:, 1:]].sum(axis=1).min()


def cheapest_matching(weights):
    i, j = np.triu_indices(len(weights), 1)
    points = np.arange(len(weights))[:, None]
    once_each = LinearConstraint((points == i) | (points == j), 1, 1)
    exactly = {"mip_rel_gap": 0}
    return milp(weights[i, j], constraints=once_each, integrality=1, options=exactly).fun


def test_the_solvers_find_the_true_optima_of_small_media():
    results, _ = solve(n=8, seeds=5)
    for seed, result in enumerate(results):
        weights = weights_of(link_matrix(8, seed))
        assert result * 10**6 == pytest.approx([shortest_tour(weights), cheapest_matching(weights)])


def test_the_solvers_means_are_near_the_limits_for_large_n():
    results, means = solve(n=50, seeds=30)
    errors = results.std(axis=0, ddof=1) / math.sqrt(len(results))
    assert all(errors < [0.06, 0.03])
    assert all(np.abs(np.subtract(means, [2.0415, math.pi**2 / 12])) < 3 * errors)
    for seed, (_, matching) in enumerate(results[:5]):
        assert matching * 10**6 == pytest.approx(
            cheapest_matching(weights_of(link_matrix(50, seed)))
        )
