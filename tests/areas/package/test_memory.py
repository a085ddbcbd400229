"""Too little memory is a `MemoryError`, and never the end of the process."""

import textwrap

import numpy as np
import psutil
import pytest

from randlink import Medium, _memory
from tests.areas.package.support import command, needs_linux, output


@pytest.mark.parametrize(
    "call",
    [
        "np.asarray(D)",
        "np.min(D)",
        "np.dot(D, x)",
        "D[:]",
        "D[::2, ::-1]",
        "D[x[:, None], x]",
        "D.neighbors(10**5)",
        "D.edges(below=0.5)",
        "D.graph(k=10**5)",
        "D.walks(10**5)",
        "D.walk(0, steps=2**60, temperature=1)",
        "D @ np.broadcast_to(1.0, D.shape)",
        "np.asarray(Medium(n=2**32 - 1, seed=1))",
        "Medium(n=2**32 - 1, seed=1).neighbors(2**32 - 2)",
        "Medium(n=2**32 - 1, seed=1, kind='points', dimension=10_000).points()",
    ],
)
def test_a_result_too_large_for_any_machine_is_a_memory_error_at_once(call):
    names = {"D": Medium(n=10**7, seed=1), "x": np.broadcast_to(1, 10**7), "Medium": Medium}
    with pytest.raises(MemoryError, match="memory"):
        eval(call, names | {"np": np})


def test_a_result_that_linux_would_grant_but_not_have_is_refused(monkeypatch):
    monkeypatch.setattr(_memory, "available", lambda: 70 << 20)
    medium = Medium(n=4000, seed=1)
    with pytest.raises(MemoryError, match=r"needs 0\.12 GiB of memory, and 0\.07 GiB is available"):
        np.asarray(medium)
    assert medium[:2000].shape == (2000, 4000)


def printed_with_limits(code):
    """The words that the code prints. In it, `leave(size)` lets the process grow by no more."""
    start = """
        import resource, numpy as np, psutil, randlink

        def held():
            return psutil.Process().memory_info().vms

        def leave(size):
            most = resource.RLIM_INFINITY
            resource.setrlimit(resource.RLIMIT_AS, (most if size is None else held() + size, most))
    """
    # Each of malloc's further arenas would set 64 MiB aside, or fail to.
    whole = textwrap.dedent(start) + textwrap.dedent(code)
    return output(command(whole), MALLOC_ARENA_MAX="1").split()


@needs_linux
def test_an_allocation_that_fails_is_a_memory_error_and_no_abort():
    code = """
        D = randlink.Medium(n=10_000, seed=1)
        leave(100 << 20)
        for call in [
            *("D[:]", "D.neighbors(2000)", "D.edges(0.5)", "D.edges(k=2000)", "D.walks(2000)"),
            "randlink.Medium(n=10**8, seed=1).row(0)",
        ]:
            try:
                eval(call)
            except MemoryError:
                print(len(D.neighbors().indices))
    """
    assert printed_with_limits(code) == ["10000"] * 6


@needs_linux
def test_a_product_with_very_many_vectors_does_not_abort():
    """The vectors and their sums take 160 MB each, which leaves no room for a list of them."""
    code = """
        D, x = randlink.Medium(n=2, seed=1), np.broadcast_to(1.0, (2, 10**7))
        leave(400 << 20)
        try:
            print((D @ x)[0, -1] == D[0, 1])
        except MemoryError:
            print(True)
    """
    assert printed_with_limits(code) == ["True"]


@needs_linux
def test_a_walk_whose_memory_outgrows_the_room_does_not_abort():
    """In one child or another, the path fits and the set of barred points does not."""
    code = """
        import contextlib, os

        D = randlink.Medium(n=20_000, seed=1, kind="map")
        D.walk(0)
        for spare in range(4, 20, 2):
            if not os.fork():
                ballast = [None] * 10**4
                leave(4 << 20)
                with contextlib.suppress(MemoryError):
                    for at in range(len(ballast)):
                        ballast[at] = bytearray(1 << 14)
                for freed in range(at - spare, at):
                    ballast[freed] = None
                with contextlib.suppress(MemoryError):
                    D.walk(0, D.n - 1, D.n - 1)
                os._exit(0)
            print(os.wait()[1])
    """
    assert printed_with_limits(code) == ["0"] * 8


@needs_linux
def test_the_cache_is_used_again_after_a_passing_shortage():
    code = """
        D, out = randlink.Medium(n=4 * 10**6, seed=1), np.empty(4 * 10**6)
        leave(3 << 20)
        D.row(-1, out)
        leave(None)
        before = held()
        D.row(-1, out)
        print((held() - before) // D.n)
    """
    [bytes_a_point] = printed_with_limits(code)
    assert int(bytes_a_point) >= 14


@pytest.mark.parametrize(
    ("entry", "folder", "names"),
    [
        ("0::/job/step", "job", ["memory.max", "memory.current", ""]),
        (
            "4:memory:/job/step",
            "memory/job",
            ["memory.limit_in_bytes", "memory.usage_in_bytes", "total_"],
        ),
    ],
)
def test_a_batch_job_s_limit_counts_as_the_memory_available(tmp_path, entry, folder, names):
    limit, usage, prefix = names
    for name, text in {
        "proc/meminfo": "MemTotal:  99999 kB\nMemAvailable:    5000 kB\n",
        "proc/self/cgroup": f"3:cpu:/other\n{entry}\n",
        f"sys/fs/cgroup/{folder}/step/{limit}": "max\n",
        f"sys/fs/cgroup/{folder}/{limit}": "9000\n",
        f"sys/fs/cgroup/{folder}/{usage}": "4000\n",
        f"sys/fs/cgroup/{folder}/memory.stat": f"{prefix}inactive_file 30\n{prefix}active_file 4\n",
    }.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert _memory.available(tmp_path) == 9000 - 4000 + 34
    (tmp_path / "proc/self/cgroup").unlink()
    assert _memory.available(tmp_path) == 5000 * 1024


def test_every_system_tells_of_its_memory():
    assert 64 << 20 < _memory.available() <= psutil.virtual_memory().total


@needs_linux
@pytest.mark.parametrize(("setting", "is_advised"), [("1", True), ("0", False)])
def test_a_large_answer_asks_for_huge_pages_as_numpy_s_arrays_do(setting, is_advised):
    code = """
        import re, numpy as np, randlink

        maps = lambda: open("/proc/self/smaps").read()
        for array in np.ones(10**6), randlink.Medium(n=2000, seed=1).edges(0.5).distance:
            middle = array.ctypes.data + array.nbytes // 2
            for start, end, flags in re.findall(r"(?ms)^(\\w+)-(\\w+) .*?^VmFlags:(.*?)$", maps()):
                if int(start, 16) <= middle < int(end, 16):
                    print("hg" in flags.split())
    """
    numpy_s, ours = output(command(code), NUMPY_MADVISE_HUGEPAGE=setting).split()
    assert ours == numpy_s
    assert is_advised or ours == "False"
