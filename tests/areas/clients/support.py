"""Media with NumPy's values, and servers in the states that a client must cope with."""

import contextlib
import os
import re
import select
import socket
import socketserver
import subprocess
import sys
import threading

import numpy as np
import requests

from harness.reference import link_matrix
from harness.server import ROOT, Server, binary
from harness.waiting import wait_until

EXAMPLES = ROOT / "examples"
TOKEN = "a-token-for-the-client-tests"
BEARER = {"Authorization": f"Bearer {TOKEN}"}


def medium(kind, n, seed=42):
    """A model's permalink, its matrix by NumPy, and the tolerance that the API promises."""
    permalink, rng = f"v1,{kind},n={n},seed={seed}", np.random.default_rng(seed)
    if kind == "link":
        return permalink, link_matrix(n, seed), 0
    if kind == "map":
        return permalink, rng.random((n, n)), 0
    points = rng.random((n, 3))
    gaps = np.abs(points[:, None] - points)
    return f"{permalink},dimension=3", np.linalg.norm(np.minimum(gaps, 1 - gaps), axis=2), 1e-12


def assert_same(values, expected, tolerance=0):
    np.testing.assert_allclose(values, expected, 0, tolerance, equal_nan=False, strict=True)


def python_example(name):
    return [sys.executable, EXAMPLES / name]


def environment(token=None):
    """A user's environment: the binary under test is on the PATH."""
    variables = {k: v for k, v in os.environ.items() if k != "RANDLINK_TOKEN"}
    variables["PATH"] = f"{binary().resolve().parent}{os.pathsep}{variables['PATH']}"
    return variables | ({"RANDLINK_TOKEN": token} if token else {})


def start(*command, token=None, cwd=None):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen([*map(str, command)], env=environment(token), cwd=cwd, **pipes)


def finish(process):
    with process:
        try:
            stdout, stderr = process.communicate(timeout=600)
        finally:
            process.kill()
    return subprocess.CompletedProcess(process.args, process.returncode, stdout, stderr)


def run(*command, **options):
    return finish(start(*command, **options))


def output(done):
    assert done.returncode == 0, done.stderr
    return done.stdout


class BusyServer(Server):
    """A server whose only stream is taken, by a reader that stalls, until `release`."""

    def __init__(self, queue=0):
        super().__init__("--max-streams=1", f"--max-queue={queue}", "--write-timeout=1h")
        endless = f"{self.url}/models/v1,link,n=1000000,seed=1/matrix?format=raw"
        self.release = requests.get(endless, stream=True).close

    def refusals(self):
        metrics = requests.get(f"{self.url}/metrics").text
        return sum(map(int, re.findall(r'status="503"\} (\d+)', metrics)))

    def await_refusals(self, refusals):
        wait_until(lambda: self.refusals() >= refusals, "requests are refused", timeout=300)


class Relay(socketserver.ThreadingTCPServer):
    """A network before a server. It counts connections, and cuts each after `limit` bytes."""

    daemon_threads = True

    def __init__(self, server, limit=sys.maxsize):
        super().__init__(("127.0.0.1", 0), socketserver.BaseRequestHandler)
        self.url = f"http://127.0.0.1:{self.server_address[1]}"
        self.connections = []
        self._upstream, self._limit = ("127.0.0.1", server.port), limit
        threading.Thread(target=self.serve_forever, args=[0.02], daemon=True).start()

    def finish_request(self, client, address):
        self.connections.append(address)
        received = bytearray()
        with socket.create_connection(self._upstream) as server, contextlib.suppress(OSError):
            while len(received) < self.limit_after(received):
                source = select.select([client, server], [], [])[0][0]
                if not (data := source.recv(1 << 16)):
                    return
                if source is client:
                    server.sendall(data)
                else:
                    sent = len(received)
                    received += data
                    client.sendall(received[sent : self.limit_after(received)])

    def limit_after(self, received):
        return self._limit

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()


class BodyCutter(Relay):
    """A network that cuts the first answer of a media type, `length` bytes into its body."""

    def __init__(self, server, media_type, length):
        self._cut = re.compile(rb"type: %b.*?\r\n\r\n.{%d}" % (media_type, length), re.S | re.I)
        super().__init__(server)

    def limit_after(self, received):
        found = self._cut.search(received)
        return found.end() if found else sys.maxsize
