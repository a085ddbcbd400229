"""The library as a guest in a process: it fails with a message, and takes nothing unasked."""

import os

import pytest

from harness.reference import link_span
from harness.server import ROOT
from tests.areas.c.support import VALGRIND, numbers, output, run

N = 20_000
LAST_ROW = link_span(N, 42, N - 1, 0, N - 1)


@pytest.mark.parametrize("under", [[], VALGRIND], ids=["natively", "under valgrind"])
def test_every_bad_call_from_c_fails_with_its_cause(build, under):
    assert output(run(*under, build("failures.c"))) == "0 faults\n"


def test_every_bad_call_from_fortran_sets_stat_or_else_stops_with_its_cause(build):
    done = run(build("failures.f90"))
    assert (done.returncode, done.stdout) == (1, "checked\n")
    assert done.stderr.startswith("randlink: the medium is not open\n")


@pytest.fixture(scope="module")
def guest(build):
    return lambda *arguments: numbers(run(build("guest.c"), *arguments))


@pytest.mark.parametrize("threads", [0, 1])
def test_it_starts_no_thread_and_handles_no_signal_unasked(guest, threads):
    seen = guest(threads)
    assert (seen["threads"], seen["handlers"]) == ([0], [0])
    assert seen["nearest"] == [LAST_ROW.argmin()]


@pytest.mark.parametrize("refusal", [[], ["refuse"]], ids=["started", "refused"])
def test_it_starts_threads_when_asked_and_does_without_them_if_it_must(guest, refusal):
    seen = guest(2, *refusal)
    assert (seen["threads"][0] > 0) == (len(os.sched_getaffinity(0)) > 1)
    assert (seen["handlers"], seen["nearest"]) == ([0], [LAST_ROW.argmin()])


def test_the_cache_starts_empty_at_512_mib_and_can_be_shrunk_under_an_open_medium(guest):
    seen = guest(1)
    assert seen["default"] == [512 * 2**20, 0]
    assert seen["after_a_row"][0] >= 16 * (N - 1)
    size, used = seen["limited"]
    assert used <= size == 100_000
    assert seen["entry"] == [LAST_ROW[12345]]


def test_closing_the_last_medium_frees_the_cache(guest):
    before, after = guest(1)["closing"]
    assert before > after == 0


def test_short_of_memory_a_scan_fails_and_a_row_does_without_the_cache(build):
    lines = output(run(build("short_of_memory.c"))).splitlines()
    assert ["bytes of memory" in line or line for line in lines] == 2 * [*4 * [True], "worked"]


def test_a_panic_becomes_a_failure():
    """No input is known to cause one, so the crate's own tests raise it behind the boundary."""
    done = run("cargo", "test", "--locked", "--release", "--package=randlink-c", "--lib", cwd=ROOT)
    assert done.returncode == 0, done.stdout + done.stderr
    assert "a_panic_becomes_a_failure_with_its_cause ... ok" in done.stdout
