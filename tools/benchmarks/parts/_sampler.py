"""The peer of the tiled layout: someone who draws only the short links, with NumPy and Numba.

Its graph has the same distribution. It has no long links, and another bound gives another graph.
"""

import math

import numpy as np
from numba import njit

from harness.reference import Floats, Integers


def edges(n: int, below: float, seed: int) -> tuple[Integers, Integers, Floats]:
    """The i, j and distance of a uniform link model's pairs below a bound, in order."""
    rng, pairs = np.random.default_rng(seed), n * (n - 1) // 2
    expected = below * pairs
    gaps = rng.geometric(below, int(expected + 6 * math.sqrt(expected)) + 10)
    i, j = _pairs(n, gaps, np.empty_like(gaps))
    distance = rng.random(len(i))
    distance *= below
    return i, j, distance


@njit()
def _pairs(n: int, gaps: Integers, rows: Integers) -> tuple[Integers, Integers]:
    """Steps through the triangle by the gaps, which its columns then replace."""
    i, j = 0, 0
    for count in range(len(gaps)):
        j += gaps[count]
        while j >= n:
            i += 1
            if i == n - 1:
                return rows[:count], gaps[:count]
            j += i + 1 - n
        rows[count], gaps[count] = i, j
    raise ValueError("too few gaps were drawn")


def walks(n: int, seed: int) -> tuple[Integers, Integers, Integers]:
    """How the walk with a memory of 2 ends from every start."""
    i, j, distance = edges(n, (math.log(n) + 10) / n, seed)
    return follow(_two_nearest(i, j, distance, np.full((n, 2), np.inf), np.full((n, 2), -1, "i4")))


@njit()
def _two_nearest(
    i: Integers, j: Integers, distance: Floats, least: Floats, nearest: Integers
) -> Integers:
    for edge in range(len(i)):
        length = distance[edge]
        for point, other in (i[edge], j[edge]), (j[edge], i[edge]):
            if length < least[point, 0]:
                least[point, 1], nearest[point, 1] = least[point, 0], nearest[point, 0]
                least[point, 0], nearest[point, 0] = length, other
            elif length < least[point, 1]:
                least[point, 1], nearest[point, 1] = length, other
    if nearest.min() < 0:
        raise ValueError("a point has fewer than two links below the bound")
    return nearest


def follow(nearest: Integers) -> tuple[Integers, Integers, Integers]:
    """Each start's transient, period and attractor, from every point's two nearest."""
    # NumPy asks for huge pages, and Numba does not.
    ends = np.full((nearest.size, 3), -1, "i4")
    _follow(nearest.reshape(-1), ends, np.empty(nearest.size, "i4"))
    transient, period, attractor = ends[::2].T.astype(np.int64)
    return transient, period, attractor


@njit()
def _follow(following: Integers, ends: Integers, path: Integers) -> None:
    """State 2p + c is at point p, and goes next to its neighbour c. Each is passed once."""
    for start in range(len(following) // 2):
        state, length = 2 * start, 0
        while ends[state, 0] < 0:
            # Until its end is known, a state holds its place on the path.
            ends[state, 0], path[length] = length, state
            length += 1
            point = following[state]
            state = 2 * point + (following[2 * point] == state // 2)
        if ends[state, 1] < 0:
            first = ends[state, 0]
            for member in path[first:length]:
                ends[member, 0], ends[member, 1], ends[member, 2] = 0, length - first, start
            length = first
        for place in range(length):
            before = path[place]
            ends[before, 0] = ends[state, 0] + length - place
            ends[before, 1], ends[before, 2] = ends[state, 1], ends[state, 2]
