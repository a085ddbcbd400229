"""Closed forms and constants that the media must obey."""

import math

import numpy as np
from scipy import special

SPANNING_TREE = float(special.zeta(3))
MATCHING = math.pi**2 / 12
TOUR = 2.0415
LINK_MEAN_TRANSIENT = math.e - 2


def spanning_tree_deviation(n: int) -> float:
    """The standard deviation of the tree's length from one large link model to the next."""
    return math.sqrt((6 * special.zeta(4) - 4 * special.zeta(3)) / n)


def transient_share_deviation(n: int) -> float:
    """A bound, from measurement, on the same for the share of starts with any one transient."""
    return 0.5 / math.sqrt(n)


def largest_eigenvalue(n: int) -> float:
    """The mean for a Wigner matrix: the semicircle's edge, moved by Tracy and Widom's mean."""
    return float(2 * math.sqrt(n) - 1.2065 * n ** (-1 / 6))


def giant_component(mean_degree: float) -> float:
    """The share S of points in it, for a mean degree c above 1: S = 1 − exp(−cS)."""
    return float(1 + special.lambertw(-mean_degree * math.exp(-mean_degree)).real / mean_degree)


def shortest_path(n: int) -> float:
    """The mean between two points of an exponential link model. It tends to (ln n + γ)/n."""
    return math.fsum(1 / k for k in range(1, n)) / (n - 1)


def attractors(n: int) -> float:
    """The mean number of cycles for memory 1 in a link model."""
    return n * (n - 1) / (2 * (2 * n - 3))


def mutual_share(n: int) -> float:
    """The share of a link model's points that are their nearest neighbour's nearest."""
    return (n - 1) / (2 * n - 3)


def link_transient(t: int) -> float:
    """P(transient = t) for memory 1 in a large link model."""
    return (t + 1) / math.factorial(t + 2)


def points_transient(t: int, dimension: float) -> float:
    """The same among many periodic points. Exact for t = 0 or one dimension, and else close."""
    x = 1 / float(special.betainc(0.5, (dimension + 1) / 2, 0.25))
    return math.gamma(1 + x) * (t + x) / math.gamma(t + 2 + x)


def map_walk_length(n: int) -> float:
    """The mean of transient + period for memory 0 in a map."""
    return float(np.cumprod(1 - np.arange(n) / n).sum())


def assignment(n: int) -> float:
    """The mean cost of the optimal assignment in an exponential map."""
    return math.fsum(1 / k**2 for k in range(1, n + 1))


def assigned_rank(k: int) -> float:
    """The chance that the optimal assignment of a large map takes a row's k-th smallest entry."""
    return 0.5**k
