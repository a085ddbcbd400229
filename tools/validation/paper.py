"""Reproduces the paper's Table 1 and Figure 2: time and memory of its three methods against N."""

import re
import tempfile
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure
from scipy import stats

from harness.probe import probe
from harness.reference import link_entry
from harness.report import machine, table
from validation import command
from validation.client import permalink

SEED = 42
# Left to itself, malloc lets the repeats of a small run reuse their pages, and not a large one's.
ALLOCATOR = "LD_PRELOAD=libmemusage.so MALLOC_MMAP_THRESHOLD_=131072"


class Method(NamedTuple):
    name: str
    time_exponent: int
    memory_exponent: int
    sizes: Sequence[int]
    quick_sizes: Sequence[int]


# Sizes double, as `memory_exponent` needs. They start where a run takes milliseconds, since the
# probe keeps the time of each repeat on the heap that is being measured.
METHODS = [
    Method("conventional", 2, 2, [625, 1250, 2500, 5000, 10_000], [300, 600, 1200, 2400]),
    Method("one-seed", 3, 1, [375, 750, 1500, 3000], [400, 800, 1600]),
    Method(
        "multiple-seed", 2, 1, [3125, 6250, 12_500, 25_000, 50_000, 100_000], [2000, 4000, 8000]
    ),
]


class Run(NamedTuple):
    n: int
    seconds: float
    heap_bytes: int
    resident_bytes: int


class Exponent(NamedTuple):
    value: float
    error: float

    def __str__(self) -> str:
        return f"{self.value:.2f} ± {self.error:.2f}"


def run(method: str, n: int) -> Run:
    """Makes all n rows, in a new process, and checks an entry of the last against NumPy.

    Resident memory varies by more than the one-seed method uses, so glibc's `memusage` library
    also counts the heap, to the byte.
    """
    with tempfile.NamedTemporaryFile("r") as log:
        counting = ["sh", "-c", f'{ALLOCATOR} exec "$@" 2>"$0"', log.name]
        measured = probe(method, permalink("link", n, SEED), prefix=counting)
        summary = log.read()
    if not (heap := re.search(r"heap peak: (\d+)", summary)):
        raise RuntimeError(f"glibc's libmemusage.so did not count the heap: {summary}")
    if measured.value != link_entry(n, SEED, n - 1, 0):
        raise RuntimeError(f"the {method} method differs from NumPy at N = {n}")
    command.progress(f"{method}, N = {n}: {measured.seconds:.3g} s")
    return Run(n, measured.seconds, int(heap[1]), measured.peak_bytes)


def _slope(sizes: Sequence[int], costs: Sequence[float]) -> Exponent:
    line = stats.linregress(np.log(sizes), np.log(costs))
    return Exponent(line.slope, line.stderr)


def time_exponent(runs: Sequence[Run]) -> Exponent:
    return _slope([at.n for at in runs], [at.seconds for at in runs])


def heap_growth(runs: Sequence[Run]) -> list[int]:
    """What each doubling of N adds. If the heap is a + b·N^p, this is N^p too, without the a."""
    return [later.heap_bytes - earlier.heap_bytes for earlier, later in pairwise(runs)]


def memory_exponent(runs: Sequence[Run]) -> Exponent:
    return _slope([at.n for at in runs[1:]], heap_growth(runs))


def _tables(results: Mapping[str, Sequence[Run]], quick: bool) -> dict[str, str]:
    exponents = table(
        ["method", "time, paper", "time, fitted", "memory, paper", "memory, fitted"],
        (
            [name, time, time_exponent(results[name]), memory, memory_exponent(results[name])]
            for name, time, memory, *_ in METHODS
        ),
    )
    measurements = table(
        ["method", "N", "seconds", "ns an entry", "peak heap, kB", "peak resident, MB"],
        (
            [
                name,
                f"{n:,}",
                f"{seconds:.3g}",
                f"{seconds / n**2 * 1e9:,.1f}",
                f"{heap / 1e3:,.0f}",
                f"{resident / 1e6:,.1f}",
            ]
            for name, runs in results.items()
            for n, seconds, heap, resident in (runs[0], runs[-1])  # The plot has those between.
        ),
    )
    source = f"`scripts/reproduce-paper{' --quick' if quick else ''}`, on one of {machine()}."
    return {"exponents": f"{exponents}\n\n{source}", "methods": measurements}


def _plot(results: Mapping[str, Sequence[Run]]) -> Figure:
    figure = Figure(figsize=(10, 4.2), layout="constrained")
    time, memory = figure.subplots(1, 2)
    for index, (name, runs) in enumerate(results.items()):
        sizes = np.array([at.n for at in runs])
        for axes, x, y, exponent in (
            (time, sizes, [at.seconds for at in runs], time_exponent(runs).value),
            (memory, sizes[1:], heap_growth(runs), memory_exponent(runs).value),
        ):
            label, power = f"{name}: $N^{{{exponent:.2f}}}$", x**exponent
            axes.loglog(x, y, "os^"[index], color=f"C{index}", label=label)
            axes.loglog(x, power * stats.gmean(y / power), color=f"C{index}", lw=1)
    time.set(title="Time to make every row", xlabel="N", ylabel="seconds")
    memory.set(title="Peak heap, less that at N/2", xlabel="N", ylabel="bytes")
    time.legend(frameon=False)
    memory.legend(frameon=False)
    return figure


def main(arguments: Sequence[str] | None = None) -> None:
    flags = command.parser("scripts/reproduce-paper", __doc__).parse_args(arguments)
    results = {
        method.name: [
            run(method.name, n) for n in (method.quick_sizes if flags.quick else method.sizes)
        ]
        for method in METHODS
    }
    command.publish(flags, _tables(results, flags.quick), {"methods": _plot(results)})


if __name__ == "__main__":
    main()
