"""The Python package beside a stored matrix and NumPy's drawing, and on Dask workers."""

# Dask leaves most of its functions without annotations.
# mypy: allow-untyped-calls

import os
import statistics
from concurrent.futures import Executor
from functools import partial

import numpy as np

from benchmarks.compare import Plan
from benchmarks.parts._package_tasks import compare_tasks, install
from benchmarks.timing import check, duration, once
from harness.report import table

METHOD = """
Each runs on one core, in a process of its own. The stored array is the same matrix, of {size:,} MB.
For the product NumPy also makes each draw once, and uses it for a row and a column through BLAS.
"""


def _on_one_core(plan: Plan) -> str:
    from benchmarks.parts import _package_work as work

    sizes = work.QUICK if plan.quick else work.FULL
    figures = compare_tasks(plan, work.tasks(sizes), rounds=2)
    return f"{figures}\n{METHOD.format(size=8 * sizes.stored**2 // 10**6)}"


def _on_dask(plan: Plan) -> str:
    from distributed import Client

    import randlink

    n = 30_000 if plan.quick else 150_000
    scan = partial(randlink.Medium(n=n, seed=42).edges, 20 / n)
    expected = scan()

    def seconds(executor: Executor | None) -> float:
        def run() -> None:
            found = scan(threads=1, executor=executor)
            check(all(map(np.array_equal, found, expected)), "edges on an executor")

        return statistics.median(once(run) for _ in range(1 if plan.quick else 3))

    times = {"one thread, with no executor": seconds(None)}
    cores = len(os.sched_getaffinity(0))
    local = {"host": "127.0.0.1", "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
    for count in (2**power for power in range(cores.bit_length())):
        with Client(n_workers=count, threads_per_worker=1, dashboard_address=None, **local) as dask:
            dask.run(randlink.Medium, n=2, seed=0)  # so that importing is not timed
            times[f"{count} Dask worker{'s' * (count > 1)}"] = seconds(dask.get_executor())
    alone = next(iter(times.values()))
    rows = [[where, duration(taken), f"{alone / taken:.2f}×"] for where, taken in times.items()]
    return (
        f"{table([f'`D.edges(below=20/n)`, n = {n:,}', 'time', 'speed'], rows)}\n\n"
        f"The scheduler and the client share the workers' {cores} cores. "
        f"The kernel is `{randlink.kernel}`."
    )


def measure(plan: Plan) -> str:
    install()
    return f"{_on_one_core(plan)}\n{_on_dask(plan)}"
