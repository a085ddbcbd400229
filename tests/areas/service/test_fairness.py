"""No address shuts out another, and one that is alone can still use nearly all."""

import http.client
import json
import select
import time
from contextlib import closing, suppress
from threading import Barrier

import pytest

from harness.metrics import metric
from harness.reference import link_entry, link_span
from harness.waiting import wait_until
from tests.areas.service.support import (
    ENDLESS_ROW,
    ENDLESS_WORK,
    SMALL,
    TEST_TIMEOUT,
    UNLIMITED_WORK,
    assert_problem,
    await_gauge,
    call,
    together,
)

GREEDY, MODEST = "127.0.0.2", "127.0.0.3"
PAIRS = f"/models/{SMALL}/distances"
ROW = "/models/v1,link,n=100000,seed=42/rows/0?format=raw"
LONG_TIMEOUTS = [f"--{what}-timeout=1h" for what in ("write", "body", "header")]
ONE_PAIR = [link_entry(20, 42, 3, 7)]


def one_pair(size):
    return json.dumps({"pairs": [[3, 7]]}).ljust(size).encode()


def await_claims(server, resource, count):
    """Until so many requests hold the resource or wait for it. Returns how many hold it."""

    def gauges():
        return [metric(server.url, it, resource=resource) for it in ("in_use", "queue_depth")]

    wait_until(lambda: sum(gauges()) == count, f"{count} claim the {resource}")
    return gauges()[0]


def test_streams_are_kept_for_other_addresses(serve, connect):
    server = serve("--max-streams=32", *LONG_TIMEOUTS)
    for _ in range(40):
        connect(server, window=4096, source=GREEDY).ask(ENDLESS_ROW)
    assert await_claims(server, "streams", 40) == 30
    row = connect(server, source=MODEST).ask(ROW).response()
    assert row.content == link_span(100_000, 42, 0, 0, 100_000).tobytes()


def test_connections_are_kept_for_other_addresses(serve, connect):
    server = serve("--max-connections=32", "--max-queue=0", *LONG_TIMEOUTS)
    wires = [connect(server, source=GREEDY) for _ in range(30)]
    for wire in wires:
        # Otherwise the connection that reads the gauge may take the place of the last of them.
        wire.assert_is_served()
        wire.sendall(b"GET /")
    await_gauge(server, "in_use", "connections", 31)
    assert_problem(connect(server, source=GREEDY).ask("/models").response(), 503, "overloaded")
    connect(server, source=MODEST).assert_is_served()


def test_only_an_address_that_holds_many_loses_idle_connections(serve, connect):
    server = serve("--max-connections=32", "--max-queue=0")
    modest = connect(server, source=MODEST)
    greedy = [connect(server, source=GREEDY) for _ in range(29)]
    for wire in modest, *greedy:
        wire.assert_is_served()

    def is_one_closed():
        with closing(connect(server, source=GREEDY)):
            time.sleep(0.3)
        return select.select(greedy, [], [], 0)[0]

    wait_until(is_one_closed, "an idle connection makes room")
    modest.assert_is_served()


@pytest.mark.parametrize("lane", ENDLESS_WORK)
def test_a_job_slot_is_kept_while_one_address_uses_every_core(serve, connect, lane):
    server = serve("--threads=2", *UNLIMITED_WORK)
    for _ in range(4):
        connect(server, source=GREEDY).ask(ENDLESS_WORK[lane])
    assert await_claims(server, lane, 4) == 2
    connect(server, source=MODEST).ask(ENDLESS_WORK[lane])
    assert await_claims(server, lane, 5) == 3


def test_a_full_queue_has_a_place_and_an_early_turn_for_another_address(serve, connect):
    server = serve("--max-streams=1", "--max-queue=16", "--queue-timeout=1h", *LONG_TIMEOUTS)
    holder = connect(server).ask(ROW.replace("100000", "1000000000"))
    await_gauge(server, "in_use", "streams", 1)
    waiters = []
    for count in range(1, 16):
        waiters.append(connect(server, source=GREEDY).ask(ENDLESS_ROW))
        await_gauge(server, "queue_depth", "streams", count)
    assert_problem(connect(server, source=GREEDY).ask(ROW).response(), 503, "overloaded")
    modest = connect(server, source=MODEST).ask(ROW)
    await_gauge(server, "queue_depth", "streams", 16)
    holder.close()
    assert waiters[0].recv(12) == b"HTTP/1.1 200"
    waiters[0].close()
    assert modest.response().status_code == 200


def test_memory_is_kept_for_other_addresses(serve, connect):
    server = serve("--memory-budget=12MiB", *LONG_TIMEOUTS)
    body = one_pair(128 << 10)
    for _ in range(36):
        connect(server, source=GREEDY).ask(PAIRS, "POST", length=len(body)).sendall(body[:-1])
    await_gauge(server, "queue_depth", "memory_kib", 6)
    assert metric(server.url, "in_use", resource="memory_kib") == 30 * 3 * 128
    modest = connect(server, source=MODEST).ask(PAIRS, "POST", length=len(body))
    modest.sendall(body)
    assert modest.response().json() == ONE_PAIR


def upload_in_chunks(server, size, before_the_end=lambda: None, source="127.0.0.1"):
    def chunks():
        body = one_pair(size)
        yield from (body[at : at + 65536] for at in range(0, size, 65536))
        before_the_end()

    connection = http.client.HTTPConnection("127.0.0.1", server.port, TEST_TIMEOUT, (source, 0))
    with closing(connection):
        connection.request("POST", PAIRS, chunks())
        return json.load(connection.getresponse())


def test_many_chunked_uploads_are_in_memory_at_once(serve):
    server, held = serve(*LONG_TIMEOUTS), []

    def measure():
        def memory():
            return metric(server.url, "in_use", resource="memory_kib") * 1024

        with suppress(TimeoutError):
            wait_until(lambda: memory() >= 110 * 1_400_000, "all are read", timeout=20)
        held.extend([memory(), metric(server.url, "queue_depth")])

    all_sent = Barrier(110, measure, TEST_TIMEOUT)
    answers = together(lambda _: upload_in_chunks(server, 1_400_000, all_sent.wait), range(110))
    assert answers == [ONE_PAIR] * 110
    assert held[0] <= 1.6 * 110 * 1_400_000
    assert held[1] == 0


@pytest.mark.parametrize("addresses", [1, 24])
def test_chunked_uploads_that_outgrow_the_budget_together_take_turns(serve, addresses):
    server = serve("--memory-budget=8MiB", "--queue-timeout=1h")
    sources = [f"127.0.0.{2 + it % addresses}" for it in range(24)]
    answers = together(lambda it: upload_in_chunks(server, 1_000_000, source=it), sources)
    assert answers == [ONE_PAIR] * 24
    await_gauge(server, "in_use", "memory_kib", 0)


def test_a_chunked_upload_may_use_the_whole_budget_and_no_more(serve):
    server = serve("--memory-budget=6MiB")
    assert upload_in_chunks(server, 2 << 20) == ONE_PAIR
    too_long = call(server, "POST", PAIRS, data=iter([one_pair((2 << 20) + 1)]))
    assert_problem(too_long, 400, "limit_exceeded")
