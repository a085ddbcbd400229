"""Short bursts wait, the rest get 503, and what a client leaves behind is given back."""

import io
import json

import numpy as np
import psutil
import pytest

from harness.metrics import metric
from harness.reference import link_matrix
from harness.waiting import wait_until
from tests.areas.service.support import (
    ENDLESS_ROW,
    ENDLESS_WORK,
    LONG_ROW,
    SMALL,
    UNLIMITED_WORK,
    assert_problem,
    assert_serves,
    await_gauge,
    call,
    get,
    long_row,
    together,
)

PAIRS = f"/models/{SMALL}/distances"


def assert_overloaded(response, resource):
    assert_problem(response, 503, "overloaded")
    assert resource in response.json()["detail"]


def post_pairs(server, size):
    """One pair, in a body of `size` bytes."""
    return call(server, "POST", PAIRS, data=json.dumps({"pairs": [[3, 7]]}).ljust(size))


def test_a_connection_past_the_bound_gets_503(serve, connect):
    server = serve("--max-connections", "2", "--max-queue", "0")
    # Unlike idle ones, these cannot be closed to make room.
    readers = [connect(server).ask(ENDLESS_ROW) for _ in range(2)]
    assert all(reader.recv(12) == b"HTTP/1.1 200" for reader in readers)
    assert_overloaded(get(server, "/models"), "connections")
    assert [get(server, path).status_code for path in ("/health", "/ready")] == [200, 200]
    for reader in readers:
        reader.close()
    wait_until(lambda: get(server, "/models").ok, "there is room")
    assert metric(server.url, "refused_connections_total") >= 1


def test_a_burst_of_connections_waits_its_turn(serve):
    server = serve("--max-connections", "4")
    together(lambda _: assert_serves(server, SMALL), range(16))


def test_idle_connections_make_room_for_new_clients(serve, connect):
    server = serve("--max-connections", "1")
    idle = connect(server)
    idle.assert_is_served()
    wait_until(lambda: get(server, "/models").ok, "the idle connection is closed")
    assert idle.is_closed_unanswered()


def test_a_stream_waits_in_a_bounded_queue_while_short_answers_go_on(serve, connect):
    server = serve("--max-streams", "1", "--max-queue", "1")
    holder = connect(server).ask(ENDLESS_ROW)
    await_gauge(server, "in_use", "streams", 1)
    waiter = connect(server).ask(f"{LONG_ROW}?format=raw")
    await_gauge(server, "queue_depth", "streams", 1)

    assert_overloaded(get(server, LONG_ROW), "streams")
    chunk = "/models/v1,link,n=5000,seed=1/zarr/distance/c/0/0"
    assert_overloaded(get(server, chunk), "streams")
    assert call(server, "HEAD", LONG_ROW).status_code == 200
    assert get(server, f"/models/{SMALL}/rows/1").json() == link_matrix(20, 42)[1].tolist()

    holder.close()
    assert waiter.response().content == long_row().tobytes()
    await_gauge(server, "in_use", "streams", 0)


def test_a_wait_that_lasts_too_long_ends_in_503(serve, connect):
    server = serve("--max-streams", "1", "--queue-timeout", "200ms")
    connect(server).ask(ENDLESS_ROW)
    await_gauge(server, "in_use", "streams", 1)
    assert_overloaded(get(server, LONG_ROW), "streams")
    assert metric(server.url, "queue_depth") == 0


@pytest.mark.parametrize("lane", ENDLESS_WORK)
def test_long_jobs_are_bounded_and_do_not_hold_up_quick_ones(serve, connect, lane):
    server = serve("--max-jobs", "1", "--max-queue", "1", *UNLIMITED_WORK)
    connect(server).ask(ENDLESS_WORK[lane])
    await_gauge(server, "in_use", lane, 1)
    waiter = connect(server).ask(ENDLESS_WORK[lane])
    await_gauge(server, "queue_depth", lane, 1)
    assert_overloaded(get(server, ENDLESS_WORK[lane]), lane)

    nearest = (link_matrix(20, 42) + np.eye(20)).argmin(axis=1, keepdims=True)
    assert get(server, f"/models/{SMALL}/neighbors").json()["indices"] == nearest.tolist()
    waiter.close()
    await_gauge(server, "queue_depth", lane, 0)


@pytest.mark.parametrize(
    ("resource", "path"), [*ENDLESS_WORK.items(), ("streams", ENDLESS_ROW)], ids=lambda it: it[:13]
)
def test_work_stops_when_its_client_leaves(serve, connect, resource, path):
    server = serve(*UNLIMITED_WORK, "--write-timeout", "1h")
    client = connect(server).ask(path)
    await_gauge(server, "in_use", resource, 1)
    client.close()
    await_gauge(server, "in_use", resource, 0)
    assert metric(server.url, "in_use", resource="memory_kib") == 0
    process = psutil.Process(server.process.pid)
    wait_until(lambda: process.cpu_percent(interval=0.3) < 5, "the server is at rest")


def test_a_body_waits_for_the_memory_that_another_holds(serve, connect):
    server = serve("--memory-budget", "4MiB", "--max-queue", "1")
    body = json.dumps({"pairs": [[3, 7]]}).ljust(1 << 20).encode()
    holder = connect(server).ask(PAIRS, "POST", length=len(body))
    holder.sendall(body[:-1])
    wait_until(lambda: metric(server.url, "in_use", resource="memory_kib") >= 1024, "it is held")
    table = connect(server).ask("/models/v1,link,n=3000,seed=42/neighbors?k=100&format=npy")
    await_gauge(server, "queue_depth", "memory_kib", 1)

    assert_overloaded(post_pairs(server, 1 << 20), "memory")
    expected = [link_matrix(20, 42)[3, 7]]
    assert post_pairs(server, 100).json() == expected
    holder.sendall(body[-1:])
    assert holder.response().json() == expected
    assert table.response().status_code == 200
    await_gauge(server, "in_use", "memory_kib", 0)


def test_a_result_holds_its_memory_until_it_is_read(serve, connect):
    server = serve("--memory-budget", "16MiB", "--max-queue", "0")
    table = "/models/v1,link,n=1000,seed=42/neighbors?k=999&format=npy"
    unread = connect(server, window=65536).ask(table).head()
    assert_overloaded(get(server, table), "memory")
    nearest = np.sort(link_matrix(1000, 42), axis=1)[:, 1:]
    np.testing.assert_array_equal(np.load(io.BytesIO(unread.read()))["distance"], nearest)
    await_gauge(server, "in_use", "memory_kib", 0)


def test_what_could_never_fit_the_budget_is_refused_and_not_queued(serve):
    server = serve("--memory-budget", "1MiB")
    assert_problem(post_pairs(server, 2 << 20), 400, "limit_exceeded")
    table = get(server, "/models/v1,link,n=2000,seed=42/neighbors?k=1000")
    assert_problem(table, 400, "limit_exceeded")


def test_bodies_that_are_only_announced_keep_no_one_waiting(serve, connect):
    server = serve("--body-timeout", "1h", "--queue-timeout", "1h")
    for _ in range(32):
        connect(server).ask(PAIRS, "POST", length=64 << 20)
    await_gauge(server, "in_use", "connections", 33)
    assert post_pairs(server, 1 << 20).status_code == 200
    assert get(server, "/models/v1,link,n=3000,seed=42/neighbors").status_code == 200
