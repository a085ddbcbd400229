"""The library as a guest in a process: it fails with a message, and takes nothing unasked."""

import os

import pytest

from harness.reference import link_span
from harness.server import ROOT
from tests.areas.c.support import (
    NATIVELY_AND_UNDER_VALGRIND,
    PROGRAMS,
    STRICT,
    medium,
    neighbors,
    numbers,
    output,
    run,
)

N = 20_000
LAST_ROW = link_span(N, 42, N - 1, 0, N - 1)


@NATIVELY_AND_UNDER_VALGRIND
def test_every_bad_call_from_c_fails_with_its_cause(build, under):
    assert output(run(*under, build("failures.c"))) == "0 faults\n"


@NATIVELY_AND_UNDER_VALGRIND
def test_every_bad_call_from_fortran_sets_stat_or_else_stops_with_its_cause(build, under):
    done = run(*under, build("failures.f90", "-fno-backtrace"))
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


@pytest.mark.parametrize(("places", "is_one"), [("threads", True), ("sockets", False)])
def test_under_omp_proc_bind_a_scan_has_only_its_calling_thread_s_cores(build, places, is_one):
    program = build("guest.c", "-fopenmp -Wl,--no-as-needed")
    variables = os.environ | {"OMP_PROC_BIND": "true", "OMP_PLACES": places}
    seen = numbers(run(program, 2, env=variables))
    assert (seen["threads"] == [0]) == (seen["cores"] == [1])
    assert seen["cores"] == [1] or not is_one
    assert seen["nearest"] == [LAST_ROW.argmin()]


@pytest.mark.parametrize("static", [False, True], ids=["shared", "static"])
def test_a_child_forked_while_other_threads_open_media_can_open_one(build, static):
    assert numbers(run(build("forks.c", "-pthread", static), 300)) == {"children": [300]}


@NATIVELY_AND_UNDER_VALGRIND
@pytest.mark.parametrize("library", ["librandlink.so", "a plugin that holds librandlink.a"])
def test_a_thread_may_unload_the_library_and_end(installation, tmp_path, library, under):
    path, host = installation.prefix / "lib/librandlink.so", tmp_path / "host"
    if "plugin" in library:
        path, flags = tmp_path / "plugin.so", installation.pkg_config("--static", "--libs")
        flags[flags.index("-lrandlink")] = "-l:librandlink.a"
        output(run("cc", "-shared", "-u", "randlink_open", *flags, "-o", path))
    flags = [*STRICT.split(), *installation.pkg_config("--cflags"), "-pthread", "-ldl"]
    output(run("cc", PROGRAMS / "unloading.c", *flags, "-o", host))
    nearest = neighbors(medium("link", 70)[1], 1)[0]
    assert numbers(run(*under, host, path)) == {"nearest": [*nearest]}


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
