"""What a user sees on a terminal, and what a pipe does not."""

import os
import pty
import re
import select
import termios
import time

import psutil
import pytest

from harness.reference import link_matrix
from harness.waiting import wait_until
from tests.areas.cli.program import SMALL, run, running

EXPORT = "export --n 1500 --seed 42 --format raw -o -"
ENDLESS_EXPORT = "export --n 1e8 --seed 42 -o -"
ENDLESS_SCANS = [
    "neighbors --n 2e6 --seed 42 -o table.csv",
    "walk --n 1e6 --seed 42 0 --temperature 1 --steps 1e6",
]
XTERM = {"TERM": "xterm"}


class Terminal:
    def __init__(self):
        self.screen, self.device = pty.openpty()
        termios.tcsetwinsize(self.device, (24, 80))
        self._shown = b""

    def text(self):
        while select.select([self.screen], [], [], 0.05)[0]:
            self._shown += os.read(self.screen, 1 << 16)
            if len(self._shown) > 4096:
                break
        return self._shown.decode(errors="replace")

    def wait_for(self, pattern):
        wait_until(lambda: re.search(pattern, self.text()), f"the terminal shows {pattern}")


@pytest.fixture
def terminal():
    opened = Terminal()
    yield opened
    os.close(opened.screen)
    os.close(opened.device)


def read_slowly(process):
    """Makes an export long work on any machine, by keeping it waiting."""
    first = process.stdout.read(1)
    time.sleep(0.6)
    return first + process.stdout.read()


def test_long_writing_shows_a_bar_on_a_terminal_and_clears_it(terminal):
    with running(EXPORT, stderr=terminal.device, env=XTERM) as process:
        assert read_slowly(process) == link_matrix(1500, 42).tobytes()
        assert process.wait() == 0
    terminal.wait_for(r"(?s)writing .* \d+%, \w+ left.*\x1b\[2K\Z")


def test_long_writing_shows_no_bar_on_a_pipe():
    with running(EXPORT, env=XTERM) as process:
        read_slowly(process)
        assert (process.wait(), process.stderr.read()) == (0, b"")


@pytest.mark.parametrize("line", ENDLESS_SCANS)
def test_a_long_scan_shows_a_bar_on_a_terminal(terminal, line):
    with running(line, stderr=terminal.device, env=XTERM):
        terminal.wait_for(r"scanning .* \d+%, \w+ left")


@pytest.mark.parametrize("line", ENDLESS_SCANS)
def test_a_long_scan_shows_no_bar_on_a_pipe(line):
    with running(line, env=XTERM | {"RAYON_NUM_THREADS": "1"}) as process:
        times = psutil.Process(process.pid).cpu_times
        wait_until(lambda: times().user > 0.8, "the scan is long past the time for a bar")
        process.kill()
        assert process.stderr.read() == b""


@pytest.mark.parametrize("line", [f"{ENDLESS_EXPORT} --format raw", ENDLESS_SCANS[0]])
def test_long_work_runs_on_every_thread_it_is_given(line):
    with running(line, env={"RAYON_NUM_THREADS": "5"}) as process:
        threads = psutil.Process(process.pid).threads

        def busy():
            if select.select([process.stdout], [], [], 0)[0]:
                for _ in range(500):
                    process.stdout.read1()
            return sum(thread.user_time > 0 for thread in threads())

        wait_until(lambda: busy() >= 5, "five threads have done work")


def test_json_on_a_terminal_ends_its_line(terminal):
    assert run(f"row {SMALL} 1 --cols 1:2", stdout=terminal.device) == (0, None, "")
    terminal.wait_for(r"\A\[0\.0\]\r\n\Z")


@pytest.mark.parametrize("form", ["npy", "raw"])
def test_binary_output_is_kept_off_a_terminal(terminal, form):
    status, _, stderr = run(f"row {SMALL} 1 --format {form}", stdout=terminal.device)
    assert (status, terminal.text()) == (2, "")
    assert "-o FILE" in stderr


@pytest.mark.parametrize("form", ["json", "npy", "raw", "csv", "tsplib"])
def test_a_pipe_closed_in_mid_answer_ends_the_command_quietly(form):
    with running(f"{ENDLESS_EXPORT} --format {form}") as process:
        assert len(process.stdout.read(100_000)) == 100_000
        process.stdout.close()
        assert (process.wait(timeout=120), process.stderr.read()) == (0, b"")


@pytest.mark.parametrize(
    "line",
    [
        f"row {SMALL} 1",
        f"distance {SMALL} 1 2",
        f"neighbors {SMALL}",
        f"walk {SMALL} 1",
        "completions bash",
        "--help",
    ],
)
def test_a_pipe_closed_from_the_start_ends_the_command_quietly(line):
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "wb") as pipe:
        assert run(line, stdout=pipe) == (0, None, "")


def test_output_that_is_lost_for_any_other_cause_is_an_error():
    with open("/dev/full", "wb") as full:
        status, _, stderr = run(f"row {SMALL} 1", stdout=full)
    assert status == 1
    assert "No space left" in stderr
