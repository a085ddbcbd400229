"""What `tiled.py` times. The two sides are different media, so each checks its own answer."""

import math
from collections.abc import Sequence
from functools import cache, partial
from itertools import pairwise
from typing import Any

import igraph
import numpy as np

from benchmarks.parts import _sampler
from benchmarks.parts._package_tasks import Task, Work
from benchmarks.timing import SEED, check
from harness import reference
from harness.reference import Floats
from randlink import Medium, Neighbors

DEGREE = 20


def _medium(layout: str, n: int) -> Medium:
    return Medium(f"v1,link,n={n},seed={SEED},layout={layout}")


def _is_close(ours: Floats, expected: Floats) -> bool:
    """The reference takes its roots with the C library, whose last bit is another."""
    return ours.shape == expected.shape and np.allclose(ours, expected, 0, 2**-51)


@cache
def _row(layout: str, n: int, i: int) -> Floats:
    if layout == "tiled":
        return reference.tiled_row("link", n, SEED, i)
    return reference.link_span(n, SEED, i, 0, n)


def _check_count(count: int, expected: float) -> None:
    check(abs(count - expected) < 6 * math.sqrt(expected), f"{count} edges for {expected}")


def _check_edges(n: int, expected: float, edges: Sequence[Any]) -> None:
    _check_count(len(edges[0]), expected)
    for part in slice(10**6), slice(-(10**6), None):
        i, j, distance = (column[part] for column in edges)
        check(np.all((i < j) & (j < n)) and np.all(np.diff(i * n + j) > 0), "the edges' order")
        check(abs(distance.mean() * n / DEGREE - 0.5) < 2 / math.sqrt(len(i)), "their lengths")


def edges(layout: str, n: int, cores: int = 1) -> Work:
    """The time for an edge. Of a large medium in the row layout, it reads the first 10^9 draws."""
    rows = n if layout == "tiled" else min(n, 10**9 // n)
    D, expected = _medium(layout, n), DEGREE / n * rows * (n - (rows + 1) / 2)

    def result(found: Sequence[Any]) -> None:
        _check_edges(n, expected, found)
        row, count = _row(layout, n, 0), np.searchsorted(found[0], 1)
        short = np.flatnonzero(row < DEGREE / n)[1:]
        check(np.array_equal(found[1][:count], short), "the first row's edges")
        check(_is_close(found[2][:count], row[short]), "their lengths")

    work = partial(D.edges, DEGREE / n, rows=range(rows), threads=cores)
    return Work(work, result, round(expected), cores)


def edges_in_spans(n: int, spans: int = 10) -> Work:
    """As a graph larger than memory is read. The spans have about as many edges each."""
    D, expected = _medium("tiled", n), DEGREE * (n - 1) // 2
    cuts = [round(n * (1 - math.sqrt(1 - span / spans))) for span in range(spans + 1)]

    def work() -> int:
        return sum(
            len(D.edges(DEGREE / n, rows=range(*ends), threads=1).i) for ends in pairwise(cuts)
        )

    return Work(work, partial(_check_count, expected=expected), expected)


def sampled_edges(n: int) -> Work:
    _sampler.edges(100, 0.1, SEED)
    expected, work = DEGREE * (n - 1) // 2, partial(_sampler.edges, n, DEGREE / n, SEED)
    return Work(work, partial(_check_edges, n, expected), expected)


def igraph_edges(n: int) -> Work:
    """With no weights, and in igraph's own structure."""
    # By default it calls Python for each draw.
    igraph.set_random_number_generator(None)
    expected, work = DEGREE * (n - 1) // 2, partial(igraph.Graph.Erdos_Renyi, n, DEGREE / n)
    return Work(work, lambda graph: _check_count(graph.ecount(), expected), expected)


def _check_table(n: int, table: Neighbors) -> None:
    row, k = _row("tiled", n, n // 2), table.indices.shape[1]
    indices = np.argsort(row, kind="stable")[1 : k + 1]
    check(np.array_equal(table.indices[n // 2], indices), "the middle point's neighbours")
    check(_is_close(table.distances[n // 2], row[indices]), "their distances")
    # The k-th least of n − 1 uniform draws has the mean k/n.
    check(abs(table.distances[:, -1].mean() * n - k) < 10 * math.sqrt(k / n), "the table's mean")


def table(n: int, cores: int) -> Work:
    work = partial(_medium("tiled", n).neighbors, 5, threads=cores)
    return Work(work, partial(_check_table, n), cores=cores)


def walks(n: int) -> Work:
    D = _medium("tiled", n)

    def result(ends: Sequence[Any]) -> None:
        _check_table(n, two := D.neighbors(2))
        check(np.array_equal(ends, _sampler.follow(two.indices)), "the walks' ends")

    return Work(partial(D.walks, 2), result)


def sampled_walks(n: int) -> Work:
    _sampler.walks(100, SEED)
    return Work(partial(_sampler.walks, n, SEED), lambda ends: check(ends[1].min() >= 3, "periods"))


def nearest(layout: str, n: int) -> Work:
    D, i = _medium(layout, n), n // 2

    def result(found: Neighbors) -> None:
        # The reference would take minutes over the columns left of the diagonal.
        check(np.array_equal(found.distances, D[i, found.indices]), "a point's distances")
        check(np.all(np.diff(found.distances) > 0) and 2 < found.distances[-1] * n < 30, "its ten")
        if layout == "tiled":
            _, j, draw = reference.marked_links("link", n, SEED, range(i, i + 1), range(n))
            within = j[draw < found.distances[-1] + 2**-51]
            check(set(within) == set(found.indices[found.indices > i]), "those right of it")

    return Work(partial(D.neighbors, 10, i), result)


def row(layout: str, n: int) -> Work:
    work = partial(_medium(layout, n).row, n // 2, np.empty(n))
    return Work(work, lambda found: check(_is_close(found, _row(layout, n, n // 2)), "a row"))


def scattered(layout: str, n: int) -> Work:
    D, (i, j) = _medium(layout, n), np.random.default_rng(0).integers(n, size=(2, n))
    i[::1000] = n // 2

    def result(found: Floats) -> None:
        check(_is_close(found[::1000], _row(layout, n, n // 2)[j[::1000]]), "scattered entries")

    return Work(lambda: D[i, j], result, n)


def tasks(n: int) -> list[Task]:
    """The table's rows, for an n of 10^6 or, in a quick run, less."""
    size, edge = f"n = {n:,}", f"an edge below {DEGREE}/n"
    our_edges, rows = partial(edges, "tiled", n), "the row layout"
    return [
        Task(f"{edge}, {size}", "the sampler", our_edges, partial(sampled_edges, n)),
        Task(f"{edge}, n = {10 * n:,}", f"at {size}", partial(edges, "tiled", 10 * n), our_edges),
        Task(
            "the same, in ten spans of rows",
            f"at {size}",
            partial(edges_in_spans, 10 * n),
            our_edges,
        ),
        Task(
            f"walks from every start, memory 2, {size}",
            "the sampler, then Numba",
            partial(walks, n),
            partial(sampled_walks, n),
        ),
        *(
            Task(name, rows, partial(side, "tiled", points), partial(side, "rows", points))
            for name, side, points in [
                (f"one point's 10 nearest, n = {1000 * n:,}", nearest, 1000 * n),
                (f"`D.row(i, out=…)`, {size}", row, n),
                (f"a pair of `D[I, J]`, {size}", scattered, n),
            ]
        ),
        Task(f"{edge} on two cores, {size}", "on one", partial(our_edges, 2), our_edges),
        Task(
            f"the 5-neighbour table on two cores, {size}",
            "on one",
            partial(table, n, 2),
            partial(table, n, 1),
        ),
    ]
