"""SIGTERM lets open requests finish, up to a deadline."""

import http.client
import signal

import pytest

from harness.waiting import wait_until
from tests.areas.service.support import (
    ENDLESS_ROW,
    ENDLESS_WORK,
    LONG_ROW,
    SMALL,
    TEST_TIMEOUT,
    UNLIMITED_WORK,
    assert_problem,
    await_gauge,
    get,
    long_row,
    run,
    seeds,
)


def begin_drain(server, how=signal.SIGTERM):
    server.process.send_signal(how)
    wait_until(lambda: "draining" in server.log(), "the server drains")


@pytest.mark.parametrize("how", [signal.SIGTERM, signal.SIGINT], ids=lambda how: how.name)
def test_a_download_finishes_while_new_requests_are_turned_away(serve, connect, how):
    server = serve("--drain-timeout", "1h")
    download = connect(server).ask(f"{LONG_ROW}?format=raw").head()
    begin_drain(server, how)
    wait_until(lambda: not get(server, "/ready").ok, "/ready fails")
    for path in "/ready", f"/models/{SMALL}/zarr/distance/c/0/0":
        assert_problem(get(server, path), 503, "draining")
    assert get(server, "/health").status_code == 200
    assert download.read() == long_row().tobytes()
    assert server.process.wait(TEST_TIMEOUT) == 0


def test_a_creation_under_way_is_finished_and_kept(serve, connect, sqlite):
    server = serve("--drain-timeout", "1h", database=sqlite)
    body = b'{"id": "glass", "n": 20, "seed": 42}'
    wire = connect(server)
    head = f"POST /models HTTP/1.1\r\nHost: localhost\r\nContent-Length: {len(body)}\r\n"
    wire.sendall(f"{head}Expect: 100-continue\r\n\r\n".encode())
    assert wire.recv(100) == b"HTTP/1.1 100 Continue\r\n\r\n"
    begin_drain(server)
    wire.sendall(body)
    assert wire.response().status_code == 201
    assert server.process.wait(TEST_TIMEOUT) == 0
    assert seeds(serve(database=sqlite)) == {"glass": 42}


def test_idle_connections_do_not_hold_up_the_drain(serve, connect):
    server = serve("--drain-timeout", "1h", "--header-timeout", "1h")
    silent, used = connect(server), connect(server)
    used.assert_is_served()
    server.process.terminate()
    assert server.process.wait(TEST_TIMEOUT) == 0
    assert silent.is_closed_unanswered()
    assert used.is_closed_unanswered()


def test_at_the_deadline_streams_and_jobs_are_cut(serve, connect):
    server = serve("--drain-timeout", "500ms", "--write-timeout", "1h", *UNLIMITED_WORK)
    download = connect(server).ask(ENDLESS_ROW.replace("raw", "csv")).head()
    job = connect(server).ask(ENDLESS_WORK["parallel_jobs"])
    await_gauge(server, "in_use", "parallel_jobs", 1)
    server.process.terminate()
    assert server.process.wait(TEST_TIMEOUT) == 0
    assert "deadline passed" in server.log()
    assert job.is_closed_unanswered()
    with pytest.raises((ConnectionResetError, http.client.IncompleteRead)):
        download.read()


def test_the_health_command_follows_the_server(serve):
    server = serve()
    check = ("health", "--listen", f"127.0.0.1:{server.port}")
    assert run(*check).returncode == 0
    server.process.send_signal(signal.SIGSTOP)
    assert run(*check).returncode == 1
