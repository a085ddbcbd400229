"""Progress as one line of text, which terminals and notebooks both redraw after a `\\r`."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta

from ._types import Progress

_BAR = 20


@contextmanager
def reporter(progress: Progress, label: str) -> Iterator[Callable[[float], object] | None]:
    """What to call with the fraction that is done, if anything. Success ends with 1."""
    if callable(progress):
        yield progress
        progress(1.0)
    elif progress:
        line = _Line(label)
        try:
            line.draw(0.0)
            yield line.draw
            line.draw(1.0)
        finally:
            line.write("\n")
    else:
        yield None


class _Line:
    def __init__(self, label: str) -> None:
        # A notebook shows standard error as a warning.
        in_notebook = type(sys.stdout).__module__.startswith("ipykernel")
        self._stream = sys.stdout if in_notebook else sys.stderr
        self._is_watched = in_notebook or (self._stream is not None and self._stream.isatty())
        self._label = label
        self._began = time.monotonic()
        self._shown: tuple[int, int] | None = None
        self._width = 0

    def draw(self, fraction: float) -> None:
        elapsed, percent = time.monotonic() - self._began, int(100 * fraction)
        # A log gets one entry for each percent, however long the work takes.
        state = percent, int(elapsed) if self._is_watched else 0
        if state == self._shown:
            return
        bar = "#" * int(_BAR * fraction)
        text = f"{self._label} [{bar:{_BAR}}] {percent:3}% in {timedelta(seconds=int(elapsed))}"
        if 0 < fraction < 1 and elapsed >= 1:
            left = min(elapsed * (1 - fraction) / fraction, 1e9)
            text += f", {timedelta(seconds=round(left))} left"
        self.write(f"\r{text.ljust(self._width)}")
        self._shown, self._width = state, len(text)

    def write(self, text: str) -> None:
        # Windows gives a program with no console no streams.
        if self._stream is not None:
            print(text, end="", file=self._stream, flush=True)
