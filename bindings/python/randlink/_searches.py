"""Running a search, on this process's threads or in shares on an executor."""

import math
import queue
import uuid
from collections.abc import Callable
from concurrent.futures import CancelledError, Executor, Future
from contextlib import suppress
from typing import Any

from numpy.typing import NDArray

from . import _native, _progress
from ._types import Progress, Whole

_Asked = tuple[object, ...]
"""A medium and a question's parameters. They pickle, which a `Search` does not."""


def run(
    question: str,
    asked: _Asked,
    threads: Whole | None,
    progress: Progress,
    executor: Executor | None,
) -> list[NDArray[Any]]:
    """The arrays that answer the question."""
    search = _search(question, asked)
    search.require_memory()
    if executor is None and progress is False:
        return search.answer(threads, None)  # The reporter would take longer than one short row.
    with _progress.reporter(progress, question.partition("_")[0]) as report:
        if executor is None:
            return search.answer(threads, report)
        count = min(_share_count(search.effort()), search.most_shares())
        each = 1 if threads is None else threads
        return search.merge(_gather(executor, question, asked, count, each, report), threads)


def _search(question: str, asked: _Asked) -> _native.Search:
    search: _native.Search = getattr(_native.Search, question)(*asked)
    return search


def _share_count(nanoseconds: int) -> int:
    """An executor does not say how many workers it has, and a share costs it milliseconds.

    So shares grow in number and in length together: 32 of 0.06 s, or 1,000 of 2 s.
    """
    return min(max(math.isqrt(nanoseconds // 2_000_000), 4), 4096)


def _gather(
    executor: Executor,
    question: str,
    asked: _Asked,
    count: int,
    threads: Whole,
    report: Callable[[float], object] | None,
) -> list[bytes]:
    # Dask names a task after its arguments, so two calls would share, and cancel, their shares.
    call = uuid.uuid4().hex
    shares: list[Future[bytes]] = []
    # `as_completed` never hears of a share that its pool cancels on shutting down.
    ended: queue.SimpleQueue[Future[bytes]] = queue.SimpleQueue()
    try:
        for index in range(count):
            shares.append(executor.submit(make_share, question, asked, index, count, threads, call))
            shares[-1].add_done_callback(ended.put)
        for done in range(count):
            share = _next_in(ended)
            if share.cancelled():
                raise CancelledError("the executor cancelled a share of the search")
            share.result()
            if report:
                report((done + 1) / (count + 1))
        return [share.result() for share in shares]
    finally:
        for share in shares:
            share.cancel()


def _next_in(ended: "queue.SimpleQueue[Future[bytes]]") -> Future[bytes]:
    """Waits in short turns, since on Windows Ctrl-C does not end a wait."""
    while True:
        with suppress(queue.Empty):
            return ended.get(timeout=0.1)


def make_share(
    question: str, asked: _Asked, index: int, count: int, threads: Whole, call: str
) -> bytes:
    """What a worker runs. `call` only tells one call's shares from another's."""
    return _search(question, asked).share(index, count, threads)
