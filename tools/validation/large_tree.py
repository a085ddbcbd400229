"""The minimum spanning tree of a link model whose short links do not fit in memory."""

import itertools
import math
from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

import randlink
from harness.reference import Floats
from validation.command import progress

Points = NDArray[np.int32]

EDGES_AT_ONCE = 4_000_000


class Tree(NamedTuple):
    length: float
    edges_read: int


@njit(nogil=True)
def _root(parent: Points, point: int) -> int:
    while parent[point] != point:
        parent[point] = parent[parent[point]]
        point = parent[point]
    return point


@njit(nogil=True)
def _join(parent: Points, i: Points, j: Points, distance: Floats) -> tuple[int, float]:
    """Kruskal's method on sorted edges. It leaves each point's root as its parent."""
    links, length = 0, 0.0
    for k in range(len(distance)):
        a, b = _root(parent, i[k]), _root(parent, j[k])
        if a != b:
            parent[max(a, b)] = min(a, b)
            links, length = links + 1, length + distance[k]
    # No parent comes after its child, so one pass is enough.
    for point in range(len(parent)):
        parent[point] = parent[parent[point]]
    return links, length


def _edges_between(
    medium: randlink.Medium, root: Points, below: float
) -> tuple[int, Points, Points, Floats]:
    """How many edges lie below a bound; and those that join two components, shortest first."""
    n, read, kept = medium.n, 0, []
    step = math.ceil(EDGES_AT_ONCE / (below * n))
    for start in range(0, n, step):
        i, j, distance = medium.edges(below, rows=range(start, min(start + step, n)))
        a, b = root[i], root[j]
        apart = np.flatnonzero(a != b)
        kept.append((a[apart], b[apart], distance[apart]))
        read += len(distance)
    a, b, distance = map(np.concatenate, zip(*kept, strict=True))
    kept.clear()
    order = distance.argsort()
    return read, a[order], b[order], distance[order]


def spanning_tree(medium: randlink.Medium) -> Tree:
    """Exact: Kruskal's method in rounds, each of which keeps under n/2 or so of its edges.

    The links below 4/n join 98% of the points, and those below (ln n + 6)/n nearly always all.
    """
    n, links, length, edges_read = medium.n, 0, 0.0, 0
    parent = np.arange(n, dtype=np.int32)
    degrees = itertools.chain([1, 2, 4], ((math.log(n) + 6) * 2**k for k in itertools.count()))
    while links < n - 1:
        degree = next(degrees)
        read, i, j, distance = _edges_between(medium, parent, degree / n)
        joined, added = _join(parent, i, j, distance)
        links, length, edges_read = links + joined, length + added, edges_read + read
        progress(f"below {degree:.3g}/n: {n - links:,} components")
    return Tree(length, edges_read)
