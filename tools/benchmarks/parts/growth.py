"""How the time and memory of a raw row over HTTP grow with n, on the fastest kernel."""

import re
import statistics
import struct
from http.client import HTTPConnection
from pathlib import Path

from benchmarks import timing
from benchmarks.compare import Plan
from benchmarks.timing import MILLION, SEED, check, download, duration, pinned
from harness.metrics import metric
from harness.reference import link_entry
from harness.report import table
from harness.server import Server


def _middle_row(connection: HTTPConnection, n: int, offset: int) -> timing.Download:
    i = n // 2 + offset
    with pinned(timing.CLIENT_CORE):
        got = download(connection, f"/models/v1,link,n={n},seed={SEED}/rows/{i}?format=raw")
    check(got.tail == struct.pack("<d", link_entry(n, SEED, i, n - 1)), f"row {i} of n = {n}")
    return got


def _figures(kernel: str, power: int) -> list[str]:
    """A line of the table, from a new server."""
    n = 10**power
    with Server(f"--kernel={kernel}", prefix=timing.ON_SERVER_CORE) as server:
        connection = HTTPConnection("127.0.0.1", server.port)
        download(connection, "/health")
        first = _middle_row(connection, n, 0)
        later = [_middle_row(connection, n, -k) for k in range(1, 2 + min(40, 2 * 10**8 // n))]
        status = Path(f"/proc/{server.process.pid}/status").read_text()
    peak_kib = int(re.findall(r"VmHWM:\s*(\d+)", status)[0])
    return [
        f"10^{power}",
        duration(statistics.median(row.seconds for row in later) / n),
        duration(first.first_byte),
        duration(statistics.median(row.first_byte for row in later)),
        f"{peak_kib / 1024:.0f} MiB",
    ]


def _small_beside_large(kernel: str, power: int) -> str:
    """Reads a small model's rows before and after a row of a large one."""
    with Server(f"--kernel={kernel}", prefix=timing.ON_SERVER_CORE) as server:
        connection = HTTPConnection("127.0.0.1", server.port)

        def small() -> str:
            rows = (_middle_row(connection, MILLION, -k) for k in range(41))
            return duration(statistics.median(row.seconds for row in rows))

        before = small()
        _middle_row(connection, 10**power, 0)
        misses = metric(server.url, "cache_misses_total")
        after = small()
        rebuilt = metric(server.url, "cache_misses_total") - misses
    return (
        f"A row at n = 10^6 takes {before} before a whole row at n = 10^{power} is streamed, and "
        f"{after} after it. The long row pushed {'some' if rebuilt else 'none'} of its seeds out "
        "of the cache."
    )


def measure(plan: Plan) -> str:
    kernel, largest = plan.kernels[0], 7 if plan.quick else 9
    header = [
        "n",
        f"an entry, on `{kernel}`",
        "first byte, cold",
        "first byte, warm",
        "peak memory",
    ]
    rows = [_figures(kernel, power) for power in range(3, largest + 1)]
    return f"{table(header, rows)}\n\n{_small_beside_large(kernel, largest)}"
