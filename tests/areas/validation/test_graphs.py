"""What is found from a few edges is what the whole matrix gives."""

from functools import partial

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment
from scipy.sparse import csgraph

from harness.reference import link_matrix
from validation import graphs
from validation.client import Client, permalink


@pytest.fixture(scope="module")
def edges_of(server):
    client = Client(server.url)
    return lambda *recipe, **fields: partial(client.array, permalink(*recipe, **fields), "edges")


@pytest.mark.parametrize("scale", [1, 20])
def test_the_tree_and_the_paths_are_exact_even_if_the_first_bound_is_too_small(edges_of, scale):
    edges, matrix = edges_of("link", 300, 5, scale=scale), link_matrix(300, 5) * scale
    tree = graphs.spanning_tree(edges, 300)
    assert tree.nnz == 299
    assert tree.sum() == pytest.approx(csgraph.minimum_spanning_tree(matrix).sum())
    paths = csgraph.dijkstra(matrix, indices=0)[1:]
    assert graphs.shortest_paths(edges, 300) == pytest.approx(paths)


def test_the_largest_cluster_counts_a_link_of_length_zero():
    fields = [("i", "<i8"), ("j", "<i8"), ("distance", "<f8")]
    edges = np.array([(0, 1, 0.0), (1, 4, 0.5), (2, 3, 0.1)], fields)
    assert graphs.largest_cluster(edges, 6) == 0.5


@pytest.mark.parametrize("n", [3, 200])
def test_the_assignment_is_that_of_the_whole_map(edges_of, n):
    matrix = np.random.default_rng(7).random((n, n))
    costs, ranks = graphs.assignment(edges_of("map", n, 7), n)
    best = linear_sum_assignment(matrix)
    assert costs.tolist() == matrix[best].tolist()
    assert ranks.tolist() == (matrix.argsort().argsort()[best] + 1).tolist()
