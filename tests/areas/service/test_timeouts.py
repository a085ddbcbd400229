"""Stalled clients are cut; slow and thinking ones are not."""

import json
import select
import time

import pytest

from harness.reference import link_entry
from tests.areas.service.support import (
    ENDLESS_ROW,
    ENDLESS_WORK,
    LONG_ROW,
    SMALL,
    TEST_TIMEOUT,
    UNLIMITED_WORK,
    assert_problem,
    await_gauge,
    long_row,
    seeds,
)

TIMEOUT = 2
"""Seconds, for clients that must not be cut: long enough that a busy machine is no stall."""

SHORT_TIMEOUTS = [f"--{what}-timeout={TIMEOUT}" for what in ("header", "body", "write")]


def trickle(wire):
    """Sends a byte every 50 ms until the server reacts."""
    for _ in range(TEST_TIMEOUT * 20):
        if select.select([wire], [], [], 0.05)[0]:
            return
        try:
            wire.send(b"x")
        except ConnectionError:
            return
    pytest.fail("the server put up with it")


@pytest.mark.parametrize("sent", [b"", b"GET /health HTTP/1.1\r\nHost: local"])
def test_headers_that_stop_are_cut(serve, connect, sent):
    wire = connect(serve("--header-timeout", "500ms"))
    wire.sendall(sent)
    assert wire.is_closed_unanswered()


@pytest.mark.parametrize("earlier_requests", [0, 1])
def test_headers_that_trickle_are_cut(serve, connect, earlier_requests):
    wire = connect(serve("--header-timeout", "1s"))
    for _ in range(earlier_requests):
        wire.assert_is_served()
    wire.sendall(b"GET /health HTTP/1.1\r\nX-Slow: ")
    trickle(wire)
    assert wire.is_closed_unanswered()


@pytest.mark.parametrize("path", ["/models", f"/models/{SMALL}/distances"])
@pytest.mark.parametrize("trickles", [False, True], ids=["stops", "trickles"])
def test_a_slow_body_gets_408_and_gives_back_its_memory(serve, connect, path, trickles):
    server = serve("--body-timeout", "500ms")
    wire = connect(server).ask(path, "POST", length=60_000)
    wire.sendall(b'{"id": "glass", "n": 20}')
    if trickles:
        trickle(wire)
    assert_problem(wire.response(), 408, "body_timeout")
    await_gauge(server, "in_use", "memory_kib", 0)
    assert seeds(server) == {}


def test_a_slow_steady_upload_is_not_cut(serve, connect):
    body = json.dumps({"pairs": [[3, 7]]}).ljust(25 * 8192).encode()
    wire = connect(serve(*SHORT_TIMEOUTS)).ask(
        f"/models/{SMALL}/distances", "POST", length=len(body)
    )
    for at in range(0, len(body), 8192):
        wire.sendall(body[at : at + 8192])
        time.sleep(TIMEOUT / 15)
    assert wire.response().json() == [link_entry(20, 42, 3, 7)]


@pytest.mark.parametrize("version", ["1.1", "1.0"])
def test_a_reader_that_stops_is_cut_and_can_tell(serve, connect, version):
    server = serve("--write-timeout", "300ms")
    # As text it has no length, so in HTTP/1.0 only a reset tells a cut from the end.
    path = ENDLESS_ROW.replace("raw", "csv")
    response = connect(server).ask(path, version=version).head()
    assert response.status == 200
    await_gauge(server, "in_use", "streams", 0)
    with pytest.raises(ConnectionResetError):
        response.read()


def test_a_slow_steady_download_is_not_cut(serve, connect):
    response = connect(serve(*SHORT_TIMEOUTS), window=16384).ask(f"{LONG_ROW}?format=raw").head()
    received = b""
    # Too slow for the kernel to wake the server's writer within its timeout.
    for _ in range(50):
        received += response.read(16384)
        time.sleep(TIMEOUT / 20)
    assert received + response.read() == long_row().tobytes()


def test_a_client_that_thinks_between_requests_keeps_its_connection(serve, connect):
    wire = connect(serve(*SHORT_TIMEOUTS))
    assert wire.ask(f"{LONG_ROW}?format=raw").response().status_code == 200
    time.sleep(1.5 * TIMEOUT)
    wire.assert_is_served()


def test_waiting_for_long_work_is_not_a_stall(serve, connect):
    server = serve(*SHORT_TIMEOUTS, "--idle-timeout", str(TIMEOUT), *UNLIMITED_WORK)
    wire = connect(server).ask(ENDLESS_WORK["serial_jobs"])
    await_gauge(server, "in_use", "serial_jobs", 1)
    assert select.select([wire], [], [], 1.5 * TIMEOUT)[0] == []


def test_a_connection_left_idle_is_closed_in_the_end(serve, connect):
    wire = connect(serve("--idle-timeout", "300ms", "--header-timeout", "1h"))
    wire.assert_is_served()
    assert wire.is_closed_unanswered()
