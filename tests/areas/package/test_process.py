"""The package as a guest in its user's process: threads, Ctrl-C and progress."""

import os
import re
import signal
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from jupyter_client.manager import start_new_kernel

from randlink import Medium
from tests.areas.package.support import (
    assert_same,
    command,
    needs_linux,
    needs_unix,
    output,
    stored,
)


def test_many_threads_share_one_medium():
    medium, matrix = stored("link", 2000)
    nearest = np.where(matrix == 0, np.inf, matrix).argmin(axis=1)

    def read(first):
        assert_same(medium[first::8], matrix[first::8])
        assert_same(medium[nearest, first], matrix[nearest, first])
        assert_same(medium.neighbors(threads=2).indices[:, 0], nearest)

    with ThreadPoolExecutor(8) as pool:
        list(pool.map(read, range(8)))


def test_a_scan_lets_other_threads_run():
    began, ran = threading.Event(), threading.Event()

    def stop_once_the_other_has_run(_):
        began.set()
        if ran.is_set():
            raise InterruptedError

    with ThreadPoolExecutor(1) as pool:
        medium = Medium(n=10**6, seed=1)
        scan = pool.submit(medium.neighbors, threads=1, progress=stop_once_the_other_has_run)
        assert began.wait(60)
        ran.set()
        assert isinstance(scan.exception(60), InterruptedError)


@needs_unix
def test_a_fork_while_another_thread_computes_gives_a_working_child():
    code = """
        import itertools, os, signal, threading, randlink

        def churn():
            for n in itertools.count(50_000):
                randlink.Medium(n=n, seed=1).row(-1)
                latest[0] = n + 1

        latest = [50_000]
        threading.Thread(target=churn, daemon=True).start()
        for _ in range(40):
            if not os.fork():
                signal.alarm(60)
                D = randlink.Medium(n=latest[0], seed=1)
                os._exit(int(D.row(-1)[7] != D[7, -1]))
            assert os.wait()[1] == 0
    """
    output(command(code))


# Each would take minutes, or for ever.
LONG_CALLS = [
    "D.neighbors()",
    "D.edges(below=1e-9)",
    "D.walks()",
    "Medium(n=2000, seed=1).walks(500)",
    "D.walk(0, memory=1000)",
    "D.walk(0, steps=10**6, temperature=1)",
    "D @ np.ones(D.n)",
    "D.neighbors(executor=ThreadPoolExecutor(1))",
    "P.row(0)",
    "P[:3000, :3000]",
    "P[np.arange(P.n), ::10**6]",
]


@needs_unix
def test_ctrl_c_stops_every_long_call_and_leaves_nothing_running():
    code = f"""
        import signal, time
        from concurrent.futures import ThreadPoolExecutor
        import numpy as np
        from randlink import Medium

        signal.signal(signal.SIGINT, signal.default_int_handler)
        D = Medium(n=10**6, seed=1)
        P = Medium(n=10**7, seed=1, kind="points", dimension=10_000)
        for call in {LONG_CALLS}:
            try:
                print("calling", flush=True)
                eval("lambda: " + call)()
            except KeyboardInterrupt:
                print("stopped", call, flush=True)
        print(D[0, 1])
    """
    with subprocess.Popen(command(code), stdout=subprocess.PIPE, text=True) as process:
        watchdog = threading.Timer(60, process.kill)
        watchdog.start()
        try:
            for call in LONG_CALLS:
                assert process.stdout.readline() == "calling\n"
                threading.Timer(0.2, process.send_signal, [signal.SIGINT]).start()
                assert process.stdout.readline() == f"stopped {call}\n"
            assert float(process.stdout.read()) == np.random.default_rng(1).random()
            assert process.wait() == 0
        finally:
            watchdog.cancel()
            process.kill()


SCAN = "import randlink; randlink.Medium(n=50_000, seed=1).neighbors(threads=1, progress=True);"


def assert_is_one_rising_line(text):
    assert text.count("\n") == 1
    percents = [int(found) for found in re.findall(r"\rneighbors \[[# ]{20}\] +(\d+)%", text)]
    assert percents == sorted(percents)
    assert (percents[0], percents[-1]) == (0, 100)
    assert len(set(percents)) > 2


@needs_unix
def test_progress_shows_in_a_terminal():
    ours, theirs = os.openpty()
    with open(ours, "rb", buffering=0) as terminal:
        process = subprocess.Popen(command(SCAN), stderr=theirs)
        os.close(theirs)
        shown = b""
        while not shown.endswith(b"\n"):
            shown += terminal.read(4096)
        assert process.wait(60) == 0
    assert_is_one_rising_line(shown.decode())


def test_progress_shows_in_a_notebook_and_not_as_a_warning(tmp_path, monkeypatch):
    for name in "IPYTHONDIR", "JUPYTER_DATA_DIR":
        monkeypatch.setenv(name, str(tmp_path))
    manager, client = start_new_kernel(startup_timeout=120)
    try:
        messages = []
        client.execute_interactive(SCAN, output_hook=messages.append, timeout=120)
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)
    streams = [message["content"] for message in messages if message["msg_type"] == "stream"]
    assert {stream["name"] for stream in streams} == {"stdout"}
    assert_is_one_rising_line("".join(stream["text"] for stream in streams))


def test_progress_needs_no_console(monkeypatch, capsys):
    monkeypatch.setattr("sys.stderr", None)
    assert len(Medium(n=9, seed=1).neighbors(progress=True).indices) == 9
    assert capsys.readouterr().out == ""


def test_progress_is_silent_unless_asked_for_and_a_function_gets_fractions(capfd):
    medium, fractions = Medium(n=20_000, seed=1), []
    medium.edges(k=1)
    medium.matvec(np.ones(medium.n), progress=fractions.append)
    assert capfd.readouterr() == ("", "")
    assert fractions == sorted(fractions)
    assert fractions[-1] == 1


@needs_linux
@pytest.mark.parametrize(("setting", "threads"), [("1", 1), ("1,1", 1), (" 3 , 2", 3)])
def test_omp_num_threads_gives_the_threads_by_its_first_count(setting, threads):
    code = """
        import os, randlink

        def count(fraction):
            if fraction > 0:
                print(len(os.listdir("/proc/self/task")) - before, flush=True)
                os._exit(0)

        before = len(os.listdir("/proc/self/task"))
        randlink.Medium(n=10**6, seed=1).neighbors(progress=count)
    """
    assert int(output(command(code), OMP_NUM_THREADS=setting)) == threads


def test_only_numpy_is_needed():
    code = """
        import sys
        sys.modules.update(dict.fromkeys(["scipy", "numba", "llvmlite", "dask", "requests"]))
        import inspect, randlink

        D = randlink.Medium(n=5, seed=42)
        print(D.edges(below=0.45).j, len(D @ D[0]), dict(inspect.getmembers(D))["shape"])
        for call in lambda: D.graph(k=1), lambda: D.operator():
            try:
                call()
            except ImportError as error:
                print(error)
    """
    assert output(command(code)).splitlines() == [
        "[2 2 4] 5 (5, 5)",
        "graph needs SciPy: install it, or use edges",
        "operator needs SciPy: install it, or use D @ x",
    ]
