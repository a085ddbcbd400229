"""The process among signals, readers that stall, terminals and limits."""

import contextlib
import json
import os
import pty
import re
import shutil
import signal
import subprocess
import tempfile
import types
from pathlib import Path

import pytest
import requests

from harness.metrics import metric
from harness.reference import link_matrix
from harness.server import Server, binary
from tests.areas.service.support import (
    LONG_ROW,
    SMALL,
    TEST_TIMEOUT,
    Wire,
    assert_serves,
    create,
    get,
    long_row,
)

HOSTILE = "\u009b2J\u202e\u2066\u2028"


def test_a_hang_up_drains(serve):
    server = serve(prefix=["env", "--default-signal=HUP"])
    with Wire(server) as wire:
        answer = wire.ask(f"{LONG_ROW}?format=raw").head()
        server.process.send_signal(signal.SIGHUP)
        assert answer.read() == long_row().tobytes()
    assert server.process.wait(TEST_TIMEOUT) == 0
    assert "draining" in server.log()


def test_under_nohup_a_hang_up_is_ignored(serve):
    server = serve(prefix=["nohup"])
    server.process.send_signal(signal.SIGHUP)
    assert create(server, "glass").status_code == 201
    assert_serves(server, "glass")
    assert "draining" not in server.log()


@pytest.fixture
def piped(tmp_path):
    """A server whose log goes to a pipe that no one reads."""
    command = [binary().resolve(), "serve", "--listen=127.0.0.1:0", "--log-format=json"]
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True) as process:
        try:
            lines = (re.search(r"listening on (http://[\d.:]+)", line) for line in process.stderr)
            yield types.SimpleNamespace(url=next(filter(None, lines))[1], process=process)
        finally:
            process.kill()


def flood(server):
    """Asks for 3 MB of log lines."""
    for _ in range(100):
        assert requests.get(f"{server.url}/{'x' * 30_000}", timeout=20).status_code == 404


def test_lines_that_no_one_reads_are_dropped_and_counted(piped):
    flood(piped)
    assert_serves(piped, SMALL)
    dropped, written = metric(piped.url, "dropped_log_lines_total"), 0
    for line in map(json.loads, piped.process.stderr):
        if "dropped" in line["message"]:
            break
        written += len(line.get("path", "")) > 30_000
    piped.process.terminate()
    rest = [json.loads(line) for line in piped.process.stderr]
    written += sum(len(line.get("path", "")) > 30_000 for line in rest)
    assert 0 < written < 100
    assert 100 - written == dropped == line["lines"]
    assert rest[-1]["message"] == "draining"


def test_a_log_that_no_one_reads_does_not_hold_up_the_exit(piped):
    flood(piped)
    piped.process.terminate()
    assert piped.process.wait(20) == 0


def test_a_log_whose_reader_has_left_does_not_stop_the_service(piped):
    piped.process.stderr.close()
    flood(piped)
    assert create(piped, "glass").status_code == 201


@pytest.mark.parametrize("form", ["text", "json"])
def test_the_log_escapes_what_would_command_a_terminal(serve, tmp_path, form):
    server = serve("--log-format", form, "--database", f"{tmp_path}/\x1b[2J\n\x7f{HOSTILE}")
    with Wire(server) as wire:
        assert wire.ask(f"/{HOSTILE}").response().status_code == 404
    lines = server.log().split("\n")
    assert all(line.isascii() and line.isprintable() for line in lines)
    if form == "json":
        assert json.loads(lines[-2])["path"] == f"/{HOSTILE}"


@pytest.mark.parametrize(
    "arguments",
    [["{}"], ["row", "--{}"], ["row", "--kernel", "{}"], ["serve", "--listen", "a:{}"]],
    ids=" ".join,
)
def test_an_error_on_a_terminal_escapes_the_argument_that_it_quotes(arguments):
    ours, theirs = pty.openpty()
    arguments = [argument.format(f"\x1b]0;title\x07{HOSTILE}") for argument in arguments]
    env = os.environ | {"TERM": "xterm", "CLICOLOR_FORCE": "1", "NO_COLOR": ""}
    assert subprocess.run([binary(), *arguments], stderr=theirs, env=env).returncode in (1, 2)
    os.close(theirs)
    shown = b""
    with open(ours, "rb", buffering=0) as terminal, contextlib.suppress(OSError):
        while more := terminal.read(4096):
            shown += more
    without_colours = re.sub(r"\x1b\[\d+m|\r\n", "", shown.decode())
    assert "title" in without_colours
    assert without_colours.isprintable()


@pytest.fixture(scope="session")
def public_program():
    """A copy of the binary that any user may run, wherever the checkout is."""
    with tempfile.TemporaryDirectory(prefix="randlink-") as name:
        Path(name).chmod(0o755)
        yield Path(shutil.copy(binary(), name))


@pytest.fixture
def limited():
    """A command prefix that allows so many threads in all.

    The limit counts all of a user's threads, and root has none. So the command runs as a user who
    has no others, or else in a user namespace, which counts apart.
    """
    user = 60_000 + os.getpid() % 5000
    as_stranger = ["setpriv", f"--reuid={user}", f"--regid={user}", "--clear-groups"]
    apart = as_stranger if os.geteuid() == 0 else ["unshare", "--user"]
    return lambda threads: [*apart, "prlimit", f"--nproc={threads}"]


def start_or_explain(prefix, program, folder, env=None):
    """The running server, or what it said instead."""
    try:
        return Server(f"--database={folder}/names.db", prefix=prefix, program=program, env=env)
    except RuntimeError as error:
        assert "panic" not in str(error)
        assert "a bug" not in str(error)
        return str(error)


@pytest.mark.parametrize("threads", [1, 2, 4])
def test_with_too_few_threads_the_server_names_the_limit(limited, public_program, public, threads):
    said = start_or_explain(limited(threads), public_program, public)
    assert "ulimit -u" in said


@pytest.mark.parametrize("threads", [5, 6, 8])
def test_with_few_threads_the_server_does_everything(limited, public_program, public, threads):
    many_cores = {"TOKIO_WORKER_THREADS": "16", "RANDLINK_THREADS": "16"}
    with start_or_explain(limited(threads), public_program, public, many_cores) as server:
        assert create(server, "glass", n=2000).status_code == 201
        table = get(server, "/models/glass/neighbors?format=csv")
        assert_are_nearest(table.text, 2000)
        assert "a bug" not in server.log()


def test_a_short_answer_needs_no_thread(limited, public_program, public):
    with start_or_explain(limited(64), public_program, public) as server:
        # Only the server's own user may lower its limit.
        lower = ["prlimit", f"--pid={server.process.pid}", "--nproc=1"]
        owner = os.stat(f"/proc/{server.process.pid}")
        subprocess.run(lower, user=owner.st_uid, group=owner.st_gid, check=True)
        assert get(server, f"{LONG_ROW}?cols=:100000&format=csv").status_code == 503

        row = get(server, "/models/v1,link,n=5,seed=42/rows/1?format=csv")
        assert row.text == ",".join(map(str, link_matrix(5, 42)[1])) + "\n"
        assert int(row.headers["Content-Length"]) == len(row.text)
        for path in "matrix?rows=:5&", "neighbors/0?", "edges?below=0.1&":
            assert get(server, f"/models/{SMALL}/{path}format=csv").status_code == 200
        assert get(server, f"/models/{SMALL}/walks/0?steps=5").status_code == 200


def assert_are_nearest(table, n):
    matrix = link_matrix(n, 42)
    matrix[range(n), range(n)] = 2
    distances = [float(line.split(",")[-1]) for line in table.splitlines()[1:]]
    assert distances == matrix.min(axis=1).tolist()


@pytest.mark.parametrize("threads", [1, 2])
def test_tables_and_exports_do_with_one_thread(limited, public_program, public, threads):
    for command, name in ("neighbors", "table.csv"), ("export", "matrix.bin"):
        arguments = [command, "v1,link,n=2000,seed=42", "-o", public / name]
        env = os.environ | {"RANDLINK_THREADS": "16"}
        subprocess.run([*limited(threads), public_program, *arguments], env=env, check=True)
    assert_are_nearest((public / "table.csv").read_text(), 2000)
    assert (public / "matrix.bin").read_bytes() == link_matrix(2000, 42).tobytes()


@pytest.mark.parametrize("files", range(4, 20, 2))
def test_short_of_descriptors_the_server_starts_or_says_so(tmp_path, files):
    outcome = start_or_explain(["prlimit", f"--nofile={files}"], None, tmp_path)
    if isinstance(outcome, str):
        assert "Too many open files" in outcome or "raise `ulimit -n`" in outcome
    else:
        with outcome:
            assert_serves(outcome, SMALL)
