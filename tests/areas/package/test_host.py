"""What the program around the package may do on any system: exit, and set a floating-point mode."""

import ctypes
import ctypes.util
import platform
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import numpy as np
import pytest
from numba import njit

from randlink import Medium
from tests.areas.package.support import assert_all_same, command


@pytest.mark.parametrize(
    "call",
    [
        "small[5]",
        "D[5, ::2]",
        "D.neighbors(progress=wait)",
        "D.matvec(np.ones(D.n), progress=wait)",
        "D[:, :100]",
        "D.edges(Slow())",
        "D.row(Slow())",
        "Medium(n=Slow(), seed=1)",
        "Medium(n=5, seed=1, distribution='table', quantiles=map(wait, [0, 1]))",
    ],
)
def test_python_exits_cleanly_while_a_daemon_thread_is_in_a_call(call):
    code = f"""
        import threading, time, numpy as np
        from randlink import Medium

        def wait(_=None):
            inside.set()
            while True:
                time.sleep(0.001)

        class Slow:
            __index__ = __float__ = wait

        class LateExit:
            def __del__(self, sleep=time.sleep):
                sleep(0.3)

        def work():
            {call}
            inside.set()
            while True:
                {call}

        D, small, inside = Medium(n=10**5, seed=1), Medium(n=100, seed=1), threading.Event()
        for _ in range(4):
            threading.Thread(target=work, daemon=True).start()
        inside.wait()
        # This dies once the interpreter is exiting, and gives the thread time to ask for the GIL.
        np.late = LateExit()
    """
    done = subprocess.run(command(code), capture_output=True, text=True, timeout=120)
    assert (done.returncode, done.stderr) == (0, "")


@contextmanager
def odd_mode():
    """Flushes subnormal numbers to 0, as loading `-Ofast` code does, and rounds upwards."""
    if sys.platform == "win32":
        control, mask = ctypes.CDLL("ucrtbase")._controlfp, 0x0300_0300
        before = control(0, 0)
        control(0x0100_0200, mask)
        try:
            yield
        finally:
            control(before, mask)
        return
    # Where each C library's fenv_t has the control register, in words of 32 bits.
    if platform.machine() == "x86_64":
        word, bits = 1 if sys.platform == "darwin" else 7, 1 << 15 | 1 << 6 | 2 << 13
    else:
        word, bits = 2 if sys.platform == "darwin" else 0, 1 << 24 | 1 << 22
    libm, before = ctypes.CDLL(ctypes.util.find_library("m")), (ctypes.c_uint32 * 8)()
    libm.fegetenv(before)
    odd = type(before)(*before)
    odd[word] |= bits
    libm.fesetenv(odd)
    try:
        yield
    finally:
        libm.fesetenv(before)


def is_flushing(tiny=sys.float_info.min):
    return np.array(tiny / 2).tobytes() == bytes(8)


@njit
def compiled(D):
    return D[1, 2], D[3]


@njit
def compiled_neighbors(D):
    return D.neighbors(3, 7)


def on_a_pool(D, below):
    with ThreadPoolExecutor(1) as pool:
        return D.edges(below, executor=pool)


QUESTIONS = {
    "permalink": lambda D, _: [D.permalink, D.recipe["scale"]],
    "entries": lambda D, _: [D[1, 2], D[3], D[:200], D[[1, 2], [3, 4]]],
    "neighbors": lambda D, _: [*D.neighbors(2, threads=2), *D.neighbors(2, range(3))],
    "edges": lambda D, below: [*D.edges(below), *on_a_pool(D, below)],
    "walk": lambda D, below: [D.walk(0, steps=20, temperature=below).path],
    "product": lambda D, _: [D.matvec(np.ones(D.n), threads=2)],
    "numba": lambda D, _: compiled(D),
    "numba's neighbors": lambda D, _: compiled_neighbors(D),
}


@pytest.mark.parametrize("question", QUESTIONS)
@pytest.mark.parametrize(
    "fields",
    [
        {"scale": 1e-310},
        {"scale": 0.1, "distribution": "exponential"},
        {"scale": 0.1, "kind": "points", "dimension": 2},
    ],
    ids=["subnormal", "exponential", "points"],
)
def test_the_host_s_floating_point_mode_changes_no_bit_and_is_kept(question, fields):
    below = fields["scale"] / 50

    def answers():
        found = QUESTIONS[question](Medium(n=1500, seed=1, **fields), below)
        return [np.asarray(each) for each in found]

    expected = answers()
    with odd_mode():
        assert is_flushing()
        found = answers()
        assert is_flushing()
    assert_all_same(found, expected)


def test_a_progress_function_runs_in_the_host_s_mode():
    def stop(_):
        raise InterruptedError(is_flushing())

    with odd_mode(), pytest.raises(InterruptedError, match="True"):
        Medium(n=10**6, seed=1).neighbors(progress=stop)
