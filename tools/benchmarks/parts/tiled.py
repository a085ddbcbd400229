"""The tiled layout from Python, beside a sampler of short links, igraph and the row layout."""

from collections.abc import Callable
from functools import partial

from benchmarks.compare import Plan
from benchmarks.parts._package_tasks import Work, compare_tasks, install, interpreter, timed
from benchmarks.timing import MILLION, duration
from harness.report import table

METHOD = """
The sampler draws the gaps between short links with `rng.geometric`, and turns them into pairs in
Numba. It has no long links, and another bound gives it another graph. igraph gives no lengths.
Where randlink is the peer, and in the second table, its kernel is `{kernel}`. There the row
layout's time is that of its first 10^9 draws.
"""


def _by_size(kernel: str, sizes: list[int]) -> str:
    from benchmarks.parts import _tiled_work as work

    sides: dict[str, Callable[[int], Work]] = {
        "`layout=tiled`": partial(work.edges, "tiled"),
        "`layout=rows`": partial(work.edges, "rows"),
        "the sampler": work.sampled_edges,
        "igraph's `Erdos_Renyi`": work.igraph_edges,
    }
    with interpreter(kernel) as pool:
        rows = [
            [name, *(duration(pool.submit(timed, partial(side, n)).result()[0]) for n in sizes)]
            for name, side in sides.items()
        ]
    return table([f"an edge below {work.DEGREE}/n", *(f"n = {n:,}" for n in sizes)], rows)


def measure(plan: Plan) -> str:
    install()
    from benchmarks.parts import _tiled_work as work

    n, kernel = MILLION // (100 if plan.quick else 1), plan.kernels[0]
    ratios = compare_tasks(plan, work.tasks(n), rounds=5)
    times = _by_size(kernel, [size for size in (10**3, 10**4, 10**5, MILLION) if size <= n])
    return f"{ratios}\n\n{times}\n{METHOD.format(kernel=kernel)}"
