"""The solvers, laws and statistics that judge the server are themselves right."""

from itertools import pairwise, permutations

import numpy as np
import pytest
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial.distance import squareform

from harness.reference import link_matrix, theta
from validation import laws, solvers, tourists, uniformity
from validation.client import Client, permalink
from validation.estimates import Check, Estimate, Extrapolation


def cheapest_pairing(matrix, points):
    if not points:
        return 0.0
    first, *rest = points
    return min(
        matrix[first, mate] + cheapest_pairing(matrix, [p for p in rest if p != mate])
        for mate in rest
    )


def test_the_matching_is_the_cheapest_of_all_pairings():
    for seed in range(60):
        matrix = link_matrix(10, seed)
        assert solvers.matching(matrix) == pytest.approx(cheapest_pairing(matrix, range(10)))


def test_the_matching_takes_a_long_link_when_odd_groups_force_it():
    matrix = link_matrix(10, 0) / 100
    matrix[:5, 5:] += 3
    matrix[5:, :5] += 3
    assert solvers.matching(matrix) == pytest.approx(cheapest_pairing(matrix, range(10)))


@pytest.mark.parametrize("stretch", [1, 100])
def test_the_spanning_tree_is_that_of_the_whole_matrix(stretch):
    matrix = link_matrix(200, 0) * stretch
    assert solvers.spanning_tree(matrix) == pytest.approx(minimum_spanning_tree(matrix).sum())


@pytest.mark.parametrize("seed", range(3))
def test_the_tour_of_an_export_is_the_shortest_of_all_orders(server, seed):
    export = Client(server.url).fetch(permalink("link", 8, seed), "matrix", format="tsplib")
    weights = np.floor(link_matrix(8, seed) * 1e6 + 0.5)
    tours = ((0, *order, 0) for order in permutations(range(1, 8)))
    assert solvers.tour(export.text) == min(sum(weights[leg] for leg in pairwise(t)) for t in tours)


def test_the_laws_give_their_published_values():
    at_zero = [laws.points_transient(0, d) for d in (1, 2, 3, 1000)]
    assert at_zero == pytest.approx([2 / 3, 0.6215, 16 / 27, 1 / 2], abs=1e-4)
    assert sum(laws.points_transient(t, 3) for t in range(30)) == pytest.approx(1)
    mean = sum(t * laws.link_transient(t) for t in range(30))
    assert mean == pytest.approx(laws.LINK_MEAN_TRANSIENT)
    assert laws.map_walk_length(10**6) == pytest.approx(np.sqrt(np.pi * 10**6 / 2), rel=1e-3)


def test_the_laws_of_graphs_meet_their_definitions():
    share = laws.giant_component(2)
    assert share == pytest.approx(1 - np.exp(-2 * share)) and share > 0
    assert 10**5 * laws.shortest_path(10**5) == pytest.approx(np.log(1e5) + np.euler_gamma, 1e-4)
    assert laws.spanning_tree_deviation(1) ** 2 == pytest.approx(1.6857, abs=1e-4)


def test_the_mean_count_of_attractors_is_that_over_every_order_of_the_links():
    def mutual_pairs(order):
        nearest = (squareform(order) + 9 * np.eye(4)).argmin(axis=1)
        return np.sum(nearest[nearest] == np.arange(4)) / 2

    counts = [mutual_pairs(order) for order in permutations(range(6))]
    assert laws.attractors(4) == pytest.approx(np.mean(counts))


def test_transients_count_the_moves_to_a_mutual_pair():
    assert tourists.transients(np.array([1, 0, 1, 2, 5, 4])).tolist() == [0, 0, 1, 2, 0, 0]
    with pytest.raises(tourists.Inconsistent):
        tourists.transients(np.array([1, 2, 0]))


def spoil_the_marks(u):
    """A tenth too short, which leaves a gap under θ."""
    return np.where(u < theta(1000), 0.9 * u, u)


def mark_four_in_each_tile(u):
    """The right number on average, where it should vary."""
    marked = np.tile(np.arange(64).reshape(8, 8) < 4, (20, 20))
    return np.where(marked, u * theta(1000), theta(1000) + u * (1 - theta(1000)))


def repeat_a_cell_in_each_tile(u):
    u[::8] = u[1::8]
    return u


@pytest.mark.parametrize(
    ("spoil", "caught_by"),
    [
        (spoil_the_marks, "the same, around θ"),
        (mark_four_in_each_tile, "variance of marks / binomial"),
        (repeat_a_cell_in_each_tile, "correlation in a tile"),
        (lambda u: u**1.05, "Kolmogorov–Smirnov p"),
        (lambda u: u, None),
    ],
)
def test_the_checks_of_uniformity_pass_numpys_draws_and_catch_each_flaw(spoil, caught_by):
    rng = np.random.default_rng(0)
    samples = [uniformity.statistics(spoil(rng.random((160, 160))), 1000) for _ in range(40)]
    columns = zip(uniformity.KNOWN.items(), np.transpose(samples), strict=True)
    failed = {
        name for (name, known), it in columns if not Check("", "", known, Estimate.of(it)).agrees
    }
    assert caught_by in failed if caught_by else not failed


@pytest.mark.parametrize(("mean", "agrees"), [(1.039, True), (1.041, False), (0.959, False)])
def test_a_check_allows_four_standard_errors(mean, agrees):
    assert Check("", "", 1.0, Estimate(mean, 0.01, 10_000)).agrees == agrees


def test_the_extrapolations_error_bar_is_the_scatter_of_its_limits():
    rng = np.random.default_rng(0)

    def limit():
        means = {n: Estimate.of(rng.normal(2 - 3 / n, n**-0.5, 200)) for n in (16, 32, 64)}
        return Extrapolation.of(means).limit

    scores = [(found.mean - 2) / found.error for found in (limit() for _ in range(300))]
    assert np.mean(scores) == pytest.approx(0, abs=0.2)
    assert np.std(scores) == pytest.approx(1, abs=0.15)
