"""Fortran's own ways: copies, OpenMP, sections of arrays, pure calls and calls inside a write."""

import re

import numpy as np
import pytest

from harness.reference import link_matrix
from tests.areas.c.support import (
    NATIVELY_AND_UNDER_VALGRIND,
    OPENMP_NATIVELY_AND_UNDER_VALGRIND,
    VALGRIND,
    numbers,
    output,
    run,
)

COPIES = [f"{way}_{k}" for way in ("element", "array", "grown") for k in (1, 2, 3)] + [
    *(f"{way}_1" for way in ("itself", "original", "component", "sourced", "polymorphic")),
    *("moved_1", "bytes_1", "returned_3", "concurrent_2", "firstprivate_2", "lastprivate_40"),
]
SMALL_STACK = ["prlimit", f"--stack={512 << 10}"]
# A long table whose every step is the same straight line, so that its values are exact.
TABLE = f",distribution=table,quantiles={'_'.join(map(str, range(129)))},scale=2"


@OPENMP_NATIVELY_AND_UNDER_VALGRIND
@pytest.mark.parametrize(("tail", "scale"), [("", 1), (TABLE, 256)], ids=["uniform", "table"])
def test_a_copy_is_a_medium_of_its_own_however_it_was_made(build, under, tail, scale):
    rows = {k: (scale * link_matrix(k + 2, k)[0]).tolist() for k in range(1, 41)}
    expected = {name: rows[int(name.split("_")[1])] for name in COPIES}
    expected["tasks"] = expected["reopened"] = [row[1] for row in rows.values()]
    assert numbers(run(*under, build("copies.f90", "-fopenmp"), tail)) == expected


def test_a_loop_over_seeds_leaves_no_memory_behind_in_its_threads(build):
    few, many = (numbers(run(build("seeds.f90", "-fopenmp"), n)) for n in (20, 1000))
    assert many["heap"][0] - few["heap"][0] < 50_000
    assert many["cache_while_open"][0] > many["cache"][0] == 0


def test_neither_the_module_nor_a_caller_has_a_variable_that_threads_would_share(build):
    """gfortran makes such variables unasked, and a race on one shows only now and then."""
    symbols = output(run("nm", build("threads.f90", "-fopenmp -O0")))
    assert "__randlink_MOD_permalink_of" in symbols
    assert re.findall(r" b ([a-z_]+\.\d+\.\d+)$", symbols, re.M) == []


@pytest.mark.parametrize(
    ("integers", "under"),
    [("int32", SMALL_STACK), ("int64", SMALL_STACK), ("int64", VALGRIND)],
    ids=["int32", "int64", "under valgrind"],
)
def test_strided_arrays_larger_than_the_stack_are_filled_under_ofast(build, integers, under):
    program = build("strided.f90", f"-cpp -DKIND={integers} -Ofast -fcheck=no-all")
    points = np.random.default_rng(42).random((100_000, 2))
    first, last = (np.sqrt(((points - points[i]) ** 2).sum(axis=1)) for i in (0, -1))
    a, b = last.argsort()[1:3]
    assert numbers(run(*under, program)) == {
        "row": [*first[-2:]],
        "reversed": [first[-1], first[-2]],
        "points": [*points[-1]],
        "pairs": [first[-1]],
        "neighbors": [a + 1, b + 1, last[b], last[a]],
        "nearest": [a + 1, last[a]],
        "periods": [2, 2],
    }


@pytest.mark.parametrize("flags", ["", "-Ofast"])
@pytest.mark.parametrize("unit", [0, 6], ids=["to standard error", "to standard output"])
def test_a_failure_inside_a_write_statement_stops_with_its_cause(build, unit, flags):
    done = run("timeout", 60, build("writing.f90", flags), unit)
    assert done.returncode == 1
    assert (done.stdout + done.stderr).startswith(" NaN\nrandlink: i must be from 1 to 5, not 0\n")


@NATIVELY_AND_UNDER_VALGRIND
def test_at_is_pure_and_elemental_and_gives_nan_where_distance_stops(build, under):
    maps = np.array([np.random.default_rng(seed).random((5, 5)) for seed in range(1, 5001)])
    printed = numbers(run(*under, build("at.f90", "-O2")))
    assert np.isnan(printed.pop("failures")).tolist() == 6 * [True]
    assert printed == {
        "matrix": [*maps[0].flat],
        "column": [*maps[0, :3, 3]],
        "media": [*maps[:, 1, 2]],
    }


LONGEST = (
    f"v1,points,n=4294967295,seed={2**128 - 1},distribution=power"
    ",pseudo_dimension=1.2345678901234567,dimension=100,boundary=open,scale=0.0000012345678901234567"
)


def test_a_medium_s_bytes_serve_another_process_or_fail_with_the_cause(build, tmp_path):
    program, file = build("sent.f90"), tmp_path / "medium"
    here = output(run(program, file, LONGEST))
    assert here.split()[1] == LONGEST
    assert output(run(program, file)) == here

    output(run(program, file, f"v1,link,n=5,seed=1{TABLE}"))
    done = run(program, file)
    assert (done.returncode, done.stdout) == (1, "")
    assert "another process opened it" in done.stderr
