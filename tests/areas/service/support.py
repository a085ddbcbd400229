"""What the service's tests share: requests, raw connections, and the two databases."""

import http.client
import socket
import sqlite3
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from itertools import count
from threading import Barrier

import numpy as np
import requests

from harness.metrics import metric
from harness.reference import link_entry, link_matrix, link_span
from harness.server import binary
from harness.waiting import wait_until

TEST_TIMEOUT = 60
"""Seconds after which a test gives up. It is no measure of speed."""

SMALL = "v1,link,n=20,seed=42"
ENDLESS_ROW = "/models/v1,link,n=1000000000,seed=42/rows/0?format=raw"

LONG_N = 4_000_000
LONG_ROW = f"/models/v1,link,n={LONG_N},seed=42/rows/0"
"""32 MB as `raw`: more than the sockets on its way can hold."""

UNLIMITED_WORK = ("--max-draws", "1e18")
ENDLESS_WORK = {
    "parallel_jobs": "/models/v1,link,n=2000000,seed=42/neighbors",
    "serial_jobs": "/models/v1,link,n=10000000,seed=42/walks/0?memory=1000000&steps=1000000",
}
"""Work for each lane that outlasts any test, on a server with `UNLIMITED_WORK`."""


def long_row():
    return link_span(LONG_N, 42, 0, 0, LONG_N)


def call(server, method, path, **options):
    return requests.request(method, server.url + path, timeout=TEST_TIMEOUT, **options)


def get(server, path, **options):
    return call(server, "GET", path, **options)


def create(server, name, seed=42, headers=None, **fields):
    body = {"id": name, "n": 20, "seed": seed, **fields}
    return call(server, "POST", "/models", json=body, headers=headers)


def delete(server, name, **options):
    return call(server, "DELETE", f"/models/{name}", **options)


def pages(server, limit=1000):
    after = None
    while True:
        page = get(server, "/models", params={"limit": limit, "after": after}).json()
        yield page["models"]
        if (after := page["next"]) is None:
            return


def seeds(server):
    """Every name, with its seed."""
    return {model["id"]: int(model["seed"]) for page in pages(server) for model in page}


def assert_serves(server, model, seed=42):
    """`model` is the link model of 20 points with this seed."""
    response = get(server, f"/models/{model}/matrix")
    assert response.status_code == 200, response.text
    np.testing.assert_array_equal(response.json(), link_matrix(20, seed))


def assert_problem(response, status, code):
    assert response.status_code == status, response.text
    assert response.headers["Content-Type"] == "application/problem+json"
    assert response.headers["Cache-Control"] == "no-store"
    assert response.json()["code"] == code
    if status == 503:
        assert int(response.headers["Retry-After"]) >= 1


def await_database(server, is_up):
    def is_reported():
        response = get(server, "/ready")
        assert response.status_code == 200
        return response.json()["database"] is is_up

    wait_until(is_reported, f"/ready says that database is {is_up}")


def await_gauge(server, name, resource, value):
    wait_until(
        lambda: metric(server.url, name, resource=resource) == value,
        f"{name} of {resource} is {value}",
    )


def together(work, items):
    """`work` on every item, each in a thread, all let go at one instant."""
    items = list(items)
    start = Barrier(len(items))

    def run(item):
        start.wait()
        return work(item)

    with ThreadPoolExecutor(len(items)) as pool:
        return list(pool.map(run, items))


def create_until_failure(server, prefix, acknowledged):
    """Creates names, and notes each with its seed once the server has said 201."""
    for seed in count():
        try:
            response = create(server, f"{prefix}-{seed}", seed)
        except requests.RequestException:
            return None
        if response.status_code != 201:
            return response
        acknowledged[f"{prefix}-{seed}"] = seed


def run(*arguments, **options):
    """Runs `randlink` to its end."""
    command = [binary(), *arguments]
    return subprocess.run(command, capture_output=True, text=True, timeout=TEST_TIMEOUT, **options)


def refusal_to_start(*flags):
    """What a server says that must not start with these flags."""
    ended = run("serve", "--listen", "127.0.0.1:0", *flags)
    assert ended.returncode > 0
    assert "listening on http" not in ended.stderr
    return ended.stdout + ended.stderr


class Wire(socket.socket):
    """A client that sends and reads only when told to. `window` bounds what it takes unasked."""

    def __init__(self, server, window=None, source=None):
        super().__init__()
        if source:
            self.bind((source, 0))
        if window:
            self.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, window)
        self.settimeout(TEST_TIMEOUT)
        self.connect(("127.0.0.1", server.port))

    def ask(self, path, method="GET", version="1.1", length=None):
        lines = [f"{method} {path} HTTP/{version}", "Host: localhost"]
        lines += [] if length is None else [f"Content-Length: {length}"]
        self.sendall("\r\n".join([*lines, "", ""]).encode())
        return self

    def head(self):
        """The response, with its body still to be read."""
        response = http.client.HTTPResponse(self)
        response.begin()
        return response

    def response(self):
        """The whole response, as `requests` would give it."""
        head, whole = self.head(), requests.Response()
        whole.status_code, whole._content = head.status, head.read()
        whole.headers.update(head.headers)
        return whole

    def assert_is_served(self):
        answer = self.ask(f"/models/{SMALL}/distance/3/7").response()
        assert answer.json()["distance"] == link_entry(20, 42, 3, 7)

    def is_closed_unanswered(self):
        try:
            return self.recv(1) == b""
        except ConnectionResetError:
            return True


class SqliteDatabase:
    def __init__(self, path):
        self.path, self.location = path, str(path)

    def sql(self, script):
        with closing(sqlite3.connect(self.path, timeout=TEST_TIMEOUT)) as connection:
            connection.executescript(script)

    def snapshot(self):
        return self.path.read_bytes()


class PostgresDatabase:
    def __init__(self, cluster):
        self.cluster, self.name = cluster, cluster.create_database()
        self.location = cluster.url(self.name)

    def sql(self, script):
        return self.cluster.sql(self.name, script)

    def snapshot(self):
        return self.cluster.dump(self.name)
