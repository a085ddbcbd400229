"""Refusing what will not fit. Linux grants more than it has, and kills whoever then uses it."""

import contextlib
import ctypes
import math
import os
import re
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ._types import Floats

_SMALL = 64 << 20
"""Asking the system takes longer than a small result does."""


def empty(shape: tuple[int, ...]) -> Floats:
    """`np.empty`, if there is the memory to fill it."""
    require(8 * math.prod(shape))
    return np.empty(shape)


def require(size: int) -> None:
    """Raises `MemoryError` unless `size` more bytes can be had."""
    if size > _SMALL and size > (free := available()):
        raise MemoryError(
            f"this needs {size / 2**30:,.2f} GiB of memory, and {free / 2**30:,.2f} GiB is "
            "available: ask for a part at a time"
        )


def available(root: Path = Path("/")) -> int:
    """The bytes that this process can still fill, as far as the system tells."""
    return max(0, min(_limits(root), default=sys.maxsize))


def _limits(root: Path) -> Iterator[int]:
    if sys.platform == "win32":
        # MEMORYSTATUSEX, as eight words: its own size comes first, and the free memory third.
        status = (ctypes.c_uint64 * 8)(64)
        if ctypes.WinDLL("kernel32").GlobalMemoryStatusEx(status):
            yield status[2]
    else:
        # All that macOS tells in a portable way. It compresses and swaps before it refuses.
        with contextlib.suppress(ValueError, OSError):
            yield os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    with contextlib.suppress(OSError, KeyError):
        yield 1024 * _figures(root / "proc/meminfo")["MemAvailable"]
    with contextlib.suppress(OSError):
        yield from _group_limits(root)


def _group_limits(root: Path) -> Iterator[int]:
    """What is left in each control group above this process: a container's, or a batch job's."""
    for line in (root / "proc/self/cgroup").read_text().splitlines():
        _, controllers, group = line.split(":", 2)
        if not controllers:
            mount, limit, usage, cache = "", "memory.max", "memory.current", ""
        elif "memory" in controllers.split(","):
            mount, cache = "memory", "total_"
            limit, usage = "memory.limit_in_bytes", "memory.usage_in_bytes"
        else:
            continue
        own = Path(group.lstrip("/"))
        for folder in (root / "sys/fs/cgroup" / mount / path for path in (own, *own.parents)):
            # A group with no limit says "max", or has no such file.
            with contextlib.suppress(OSError, ValueError, KeyError):
                left = int((folder / limit).read_text()) - int((folder / usage).read_text())
                # Cached files count as used, but give way.
                stat = _figures(folder / "memory.stat")
                yield left + stat[f"{cache}inactive_file"] + stat[f"{cache}active_file"]


def _figures(path: Path) -> dict[str, int]:
    found = re.findall(r"^(\w+):? +(\d+)", path.read_text(), re.MULTILINE)
    return {name: int(value) for name, value in found}
