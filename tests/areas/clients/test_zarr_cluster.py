"""Dask reading Zarr, on a real `distributed` cluster."""

import contextlib
import sys
import time
from pathlib import Path

import numpy as np
import psutil
import pytest

from tests.areas.clients.support import TOKEN, finish, medium, output, start

N = 1300
PROGRAM = [sys.executable, Path(__file__).with_name("zarr_cluster.py")]


def start_cluster(server, permalink, **options):
    model = f"{server.url}/models/{permalink}"
    return start(*PROGRAM, model, "--workers=2", "--chunk=200", **options)


def assert_prints_the_means(process, matrix):
    others = matrix[~np.eye(N, dtype=bool)].reshape(N, N - 1)
    printed = [float(line.split(": ")[1]) for line in output(finish(process)).splitlines()]
    assert printed == pytest.approx([others.mean(), others.min(axis=1).mean()], rel=1e-12)


def sockets_of_family(process):
    """Each socket that the process or its descendants hold while it runs, with the holder."""
    seen, parent = set(), psutil.Process(process.pid)
    while process.poll() is None:
        with contextlib.suppress(psutil.Error):
            for member in [parent, *parent.children(recursive=True)]:
                seen |= {(member.pid, held) for held in member.net_connections()}
        time.sleep(0.1)
    return seen


def test_two_worker_processes_on_loopback_reduce_a_map_to_numpy_s_means(private_server):
    permalink, matrix, _ = medium("map", N)
    process = start_cluster(private_server, permalink, token=TOKEN)
    sockets = sockets_of_family(process)
    assert_prints_the_means(process, matrix)

    readers = {pid for pid, held in sockets if held.raddr == ("127.0.0.1", private_server.port)}
    assert len(readers - {process.pid}) == 2
    assert {held.laddr.ip for _, held in sockets if held.status == "LISTEN"} == {"127.0.0.1"}


def test_the_cluster_outlasts_an_overload(busy_server):
    permalink, matrix, _ = medium("link", N)
    process = start_cluster(busy_server, permalink)
    busy_server.await_refusals(3)
    busy_server.release()
    assert_prints_the_means(process, matrix)
