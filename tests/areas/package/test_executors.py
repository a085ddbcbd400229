"""`executor=`: a scan in pieces, on pools and on a real Dask cluster."""

import multiprocessing
import os
import pickle
import threading
from concurrent.futures import (
    CancelledError,
    Executor,
    Future,
    ProcessPoolExecutor,
    ThreadPoolExecutor,
)

import dask.array as da
import numpy as np
import psutil
import pytest
from distributed import Client

from randlink import Medium
from tests.areas.package.support import VARIANTS, assert_all_same, assert_same, stored


@pytest.fixture(scope="module")
def client():
    local = {"host": "127.0.0.1", "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
    with Client(n_workers=2, threads_per_worker=1, dashboard_address=None, **local) as running:
        yield running


def assert_answers_alike(medium, executor):
    below = np.quantile(medium[:50], 0.3) + 1e-9
    for ask in [
        lambda **how: medium.neighbors(min(3, medium.n - 1), **how),
        lambda **how: medium.neighbors(1, slice(1, 40), **how),
        lambda **how: medium.neighbors(1, slice(0), **how),
        lambda **how: medium.neighbors(1, -1, **how),
        lambda **how: medium.edges(below, **how),
        lambda **how: medium.edges(below, rows=slice(1, 40), **how),
        lambda **how: medium.edges(k=1, **how),
        lambda **how: [medium.graph(below, **how).toarray()],
        lambda **how: medium.walks(min(2, medium.n - 1), **how),
    ]:
        assert_all_same(ask(executor=executor), ask())


@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.parametrize("n", [2, 400])
def test_a_pool_of_threads_gives_the_same_answers(variant, n):
    with ThreadPoolExecutor(3) as pool:
        assert_answers_alike(Medium(f"v1,{variant},n={n},seed=42"), pool)


@pytest.mark.parametrize("method", multiprocessing.get_all_start_methods())
def test_processes_started_in_any_way_take_pieces_and_media(method):
    medium, matrix = stored("link", 400)
    # A forked child has none of its parent's threads, so the parent uses some first.
    large = Medium(n=20_000, seed=1)
    expected = large.neighbors(threads=2)
    with ProcessPoolExecutor(2, multiprocessing.get_context(method)) as pool:
        assert_answers_alike(medium, pool)
        assert_same(pool.submit(medium.row, 399).result(60), matrix[399])
        assert_all_same(pool.submit(large.neighbors, threads=2).result(60), expected)
        with pytest.raises(IndexError, match="out of range"):
            pool.submit(medium.row, 400).result(60)


def test_a_dask_cluster_gives_the_same_answers(client):
    medium, matrix = stored("link", 400)
    assert_answers_alike(medium, client.get_executor())
    assert_same(client.compute(da.from_array(medium, chunks=150)).result(), matrix)


def test_a_worker_killed_midway_changes_nothing(client):
    medium, killed = Medium(n=40_000, seed=42), []
    before = set(client.run(os.getpid).values())

    def kill_a_worker(fraction):
        if not killed:
            killed.append(fraction)
            psutil.Process(min(before)).kill()

    edges = medium.edges(1e-4, executor=client.get_executor(), progress=kill_a_worker)
    assert 0 < killed[0] < 0.5
    assert_all_same(edges, medium.edges(1e-4))
    client.wait_for_workers(2, timeout=120)
    assert len(before & set(client.run(os.getpid).values())) == 1


def test_a_scan_on_dask_can_be_interrupted_run_again_and_run_twice_at_once(client):
    medium, executor = Medium(n=20_000, seed=42), client.get_executor()

    def interrupt(_):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        medium.neighbors(executor=executor, progress=interrupt)
    with ThreadPoolExecutor(2) as callers:
        calls = [callers.submit(medium.neighbors, executor=executor) for _ in range(2)]
        for call in calls:
            assert_all_same(call.result(120), medium.neighbors())


@pytest.mark.parametrize("pool_type", [ThreadPoolExecutor, ProcessPoolExecutor])
def test_a_scan_ends_when_its_pool_shuts_down_and_cancels_it(pool_type):
    outcome = Future()

    def scan():
        def shut_down(_):
            pool.shutdown(wait=False, cancel_futures=True)

        try:
            Medium(n=10**5, seed=1).neighbors(executor=pool, progress=shut_down)
        except CancelledError as error:
            outcome.set_result(str(error))

    with pool_type(1) as pool:
        threading.Thread(target=scan, daemon=True).start()
        assert "cancelled a share" in outcome.result(60)


class Recorder(Executor):
    """Runs the first `most` pieces at once, fails the next, and leaves the others waiting."""

    def __init__(self, most=10**9):
        self.most, self.sent, self.futures = most, [], []

    def submit(self, function, *arguments):
        future = Future()
        if len(self.sent) < self.most:
            future.set_result(function(*arguments))
        elif len(self.sent) == self.most:
            future.set_exception(OSError("the disk is full"))
        self.sent.append(len(pickle.dumps((function, arguments))))
        self.futures.append(future)
        return future


def test_only_recipes_and_results_travel():
    executor = Recorder()
    edges = Medium(n=20_000, seed=42).edges(1e-3, executor=executor)
    assert max(executor.sent) < 300
    sizes = [len(future.result()) for future in executor.futures]
    assert sum(sizes) < 24 * len(edges.i)
    assert max(sizes) < 1.5 * min(sizes)


def test_a_piece_s_failure_is_raised_and_cancels_the_rest():
    executor = Recorder(most=1)
    with pytest.raises(OSError, match="disk is full"):
        Medium(n=1000, seed=42).neighbors(executor=executor)
    assert {future.cancelled() for future in executor.futures[2:]} == {True}


def test_a_bad_parameter_is_refused_before_any_piece_is_sent():
    executor = Recorder()
    with pytest.raises(ValueError, match="k must be"):
        Medium(n=10, seed=42).neighbors(10, executor=executor)
    assert not executor.sent
