"""Times work in the Python package, with each kernel and the peer in a process of its own."""

import importlib
import multiprocessing
import os
import statistics
import subprocess
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import ExitStack, contextmanager
from typing import Any, NamedTuple, TypeAlias
from unittest.mock import patch

import numpy as np

from benchmarks.compare import Benchmark, Plan, compare
from benchmarks.timing import CLIENT_CORE, SERVER_CORE, check, pinned
from harness.server import ROOT


class Work(NamedTuple):
    run: Callable[[], Any]
    result: Callable[[Any], Any] = lambda answer: answer
    """Checks an answer, off the clock. It returns what the peer's must equal, or else `None`."""
    units: int = 1
    """The times that one run does what the task names."""
    cores: int = 1


Side: TypeAlias = Callable[[], Work]
"""It is sent to another process, and prepares the work there."""


class Task(NamedTuple):
    work: str
    peer: str
    ours: Side
    theirs: Side
    tolerance: float = 0.0


def install() -> None:
    """Builds the package from the checkout. Only then may a module that uses it be imported."""
    subprocess.run(["tests/areas/package/prepare"], cwd=ROOT, check=True)
    importlib.invalidate_caches()


def timed(side: Side) -> tuple[float, Any]:
    """The median seconds of the runs that fit in half a second, and the last one's result."""
    work, answer = side(), None
    times: list[float] = []
    with pinned(*(SERVER_CORE, CLIENT_CORE)[: work.cores]):
        deadline = time.perf_counter() + 0.5
        while not times or time.perf_counter() < deadline:
            del answer  # Freeing it is no part of the work.
            began = time.perf_counter()
            answer = work.run()
            times.append(time.perf_counter() - began)
    return statistics.median(times) / work.units, work.result(answer)


@contextmanager
def interpreter(kernel: str) -> Iterator[Executor]:
    """A new one, since the kernel and BLAS's threads are chosen on import."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        settings = {"RANDLINK_KERNEL": kernel, "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
        with patch.dict(os.environ, settings):
            pool.submit(int).result()
        yield pool


def compare_tasks(plan: Plan, tasks: Iterable[Task], rounds: int) -> str:
    """`compare`'s table. A peer that is randlink itself has the plan's first kernel."""
    with ExitStack() as stack:
        pools = {kernel: stack.enter_context(interpreter(kernel)) for kernel in plan.kernels}
        peer = stack.enter_context(interpreter(plan.kernels[0]))

        def benchmark(task: Task) -> Benchmark:
            expected = None

            def theirs() -> float:
                nonlocal expected
                seconds, expected = peer.submit(timed, task.theirs).result()
                return seconds

            def ours(kernel: str) -> float:
                seconds, found = pools[kernel].submit(timed, task.ours).result()
                if expected is not None:
                    check(np.allclose(found, expected, task.tolerance, 0), task.work)
                return seconds

            return Benchmark(task.work, task.peer, ours, theirs)

        return compare(plan, map(benchmark, tasks), rounds)
