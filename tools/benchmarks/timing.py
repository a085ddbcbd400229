"""Clocks, cores and clients for the speed benchmarks."""

import http.client
import os
import statistics
import subprocess
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import numpy as np

SEED = 42
MILLION = 1_000_000

SERVER_CORE, CLIENT_CORE = sorted(os.sched_getaffinity(0))[-2:]
ON_SERVER_CORE = ("taskset", "-c", str(SERVER_CORE))
ON_CLIENT_CORE = ("taskset", "-c", str(CLIENT_CORE))
ON_BOTH_CORES = ("taskset", "-c", f"{SERVER_CORE},{CLIENT_CORE}")


@contextmanager
def pinned(*cores: int) -> Iterator[None]:
    """Keeps this process on these cores."""
    before = os.sched_getaffinity(0)
    os.sched_setaffinity(0, cores)
    try:
        yield
    finally:
        os.sched_setaffinity(0, before)


def once(work: Callable[[], object]) -> float:
    """The seconds that one run takes."""
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def typical(work: Callable[[], object], core: int = SERVER_CORE, seconds: float = 0.25) -> float:
    """The median time of the runs that fit in `seconds`, of which there is at least one."""
    times: list[float] = []
    with pinned(core):
        deadline = time.perf_counter() + seconds
        while not times or time.perf_counter() < deadline:
            times.append(once(work))
    return statistics.median(times)


def numpy_draws(count: int) -> Callable[[], float]:
    """Times NumPy's `count` draws into a reused array. Past 4 million, the time is scaled up."""
    rng, out = np.random.default_rng(SEED), np.empty(min(count, 4 * MILLION))
    return lambda: typical(lambda: rng.random(out=out)) * count / len(out)


def under_wrk(url: str, paths: Sequence[str], connections: int) -> float:
    """Seconds a request, while wrk rotates over `paths`."""
    script = Path(__file__).with_name("rotate.lua")
    options = ["-t1", f"-c{connections}", "-d1s", f"-s{script}"]
    output = subprocess.check_output([*ON_CLIENT_CORE, "wrk", *options, url, "--", *paths])
    answers, microseconds, errors = map(int, output.splitlines()[-1].split())
    check(errors == 0, f"wrk saw {errors} errors from {url}")
    return microseconds / 1e6 / answers


class Download(NamedTuple):
    first_byte: float
    seconds: float
    tail: bytes
    """The last 8 bytes."""


def download(connection: http.client.HTTPConnection, path: str) -> Download:
    """Reads an answer of any size as fast as it comes, and keeps only its end."""
    buffer, tail = memoryview(bytearray(1 << 18)), b""
    began = time.perf_counter()
    connection.request("GET", path)
    response = connection.getresponse()
    check(response.status == 200, f"{path} gave {response.status}")
    response.peek(1)
    first_byte = time.perf_counter() - began
    while count := response.readinto(buffer):
        tail = (tail + buffer[max(0, count - 8) : count])[-8:]
    return Download(first_byte, time.perf_counter() - began, tail)


def check(condition: object, fault: str) -> None:
    """Ends the run, because a speed means nothing beside a wrong answer."""
    if not condition:
        raise SystemExit(f"wrong answer: {fault}")


def duration(seconds: float) -> str:
    """Three digits, in the unit that suits."""
    units = (("s", 1.0), ("ms", 1e-3), ("µs", 1e-6), ("ns", 1e-9))
    name, size = next((unit for unit in units if seconds >= 0.9995 * unit[1]), units[-1])
    return f"{seconds / size:.3g} {name}"
