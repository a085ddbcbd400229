"""A medium inside compiled functions."""

import gc
import shutil
import sys
import weakref
from pathlib import Path

import numba
import numpy as np
import pytest
from numba import njit, prange

import randlink
from randlink import Medium
from tests.areas.package.support import (
    KINDS,
    assert_all_same,
    assert_same,
    command,
    nearest,
    output,
    stored,
)

N = 40
GLOBAL, GLOBAL_MATRIX = stored("map", N, seed=3)


@njit(nogil=True)
def entry(D, i, j):
    return D[i, j]


@njit
def row(D, i, out):
    return D.row(i, out)


@njit(parallel=True)
def twice_in_parallel(D):
    by_entry, by_row = np.empty(D.shape), np.empty((len(D), D.n))
    for i in prange(D.n):
        D.row(i, by_row[i])
        for j in range(D.n):
            by_entry[i, j] = D[i, j]
    return by_entry, by_row


@pytest.mark.parametrize("kind", KINDS)
def test_entries_and_rows_in_prange_are_the_stored_ones(kind):
    medium, matrix = stored(kind, N)
    for read in twice_in_parallel(medium):
        assert_same(read, matrix)


def test_each_iteration_of_a_prange_has_a_row_of_its_own():
    @njit(parallel=True)
    def changed_rows(D, fixed):
        found = np.empty((3, 20, D.n))
        for turn in prange(20):
            constant, variable, compiled_in = D[0], D[fixed], GLOBAL[2]
            constant += 1
            variable *= 2
            compiled_in -= 1
            found[0, turn], found[1, turn], found[2, turn] = constant, variable, compiled_in
        return found

    medium, matrix = stored("link", N)
    rows = np.array([matrix[0] + 1, matrix[1] * 2, GLOBAL_MATRIX[2] - 1])
    assert_same(changed_rows(medium, 1), np.repeat(rows[:, None], 20, axis=1))


def test_a_write_to_what_row_returns_reaches_out():
    @njit(parallel=True)
    def marked(D):
        table = np.empty(D.shape)
        for i in prange(D.n):
            row = D.row(i, table[i])
            row[i] = np.inf
        return table

    assert_same(marked(GLOBAL), np.where(np.eye(N), np.inf, GLOBAL_MATRIX))


@njit(nogil=True)
def neighbors(D, k, i):
    return D.neighbors(k, i)


@njit(parallel=True)
def table_in_parallel(D, k):
    distances, indices = np.empty((D.n, k)), np.empty((D.n, k), np.int64)
    for i in prange(D.n):
        found = D.neighbors(k, rows=i)
        distances[i], indices[i] = found.distances, found.indices
    return distances, indices


@pytest.mark.parametrize("kind", KINDS)
def test_a_point_s_neighbors_are_its_row_s_least(kind):
    medium, matrix = stored(kind, N)
    for k in 1, 5, N - 1:
        distances, indices = nearest(matrix, k)
        assert_all_same(table_in_parallel(medium, k), (distances, indices))
        assert_all_same(neighbors(medium, k, -2), (distances[-2], indices[-2]))


def test_neighbors_out_of_range_are_nan_and_minus_one():
    for k, i in (3, N), (3, -N - 1), (3, -(2**63)), (3, 2**63 - 1), (N, 0), (0, 0), (-1, 0):
        length = max(k, 0)
        expected = np.full(length, np.nan), np.full(length, -1, np.int64)
        assert_all_same(neighbors(GLOBAL, k, i), expected)


def test_a_subclass_s_n_does_not_reach_compiled_code():
    class Corner(Medium):
        n = 4

    corner, room = Corner(GLOBAL.permalink), np.zeros(N)
    row(corner, 0, room[:4])
    assert np.isnan(room[:4]).all()
    assert not room[4:].any()
    assert_same(row(corner, 0, room), GLOBAL_MATRIX[0])
    assert njit(lambda: corner.n)() == N


def test_negative_indices_wrap_and_those_out_of_range_give_nan():
    medium, matrix = stored("map", N)
    assert entry(medium, -1, -N) == matrix[-1, 0]
    assert entry(medium, np.uint64(3), np.int8(-2)) == matrix[3, -2]
    for i, j in (N, 0), (0, -N - 1), (-(2**63), 0), (np.uint64(2**64 - 1), np.int8(0)):
        assert np.isnan(entry(medium, i, j))
    assert_same(row(medium, -2, np.zeros(N)), matrix[-2])
    assert np.isnan(row(medium, N, np.zeros(N))).all()


def test_an_out_of_the_wrong_length_gets_nan_and_nothing_past_it_is_touched():
    for length in 0, N - 1, N + 1:
        room = np.zeros(2 * N)
        row(GLOBAL, 0, room[:length])
        assert np.isnan(room[:length]).all()
        assert not room[length:].any()


def test_a_row_goes_into_a_strided_array_or_a_new_one():
    table = np.zeros((N, 2), "f4")
    row(GLOBAL, 3, table[:, 1])
    assert_same(table[:, 1], GLOBAL_MATRIX[3].astype("f4"))
    assert not table[:, 0].any()
    assert_same(njit(lambda D: D[3])(GLOBAL), GLOBAL_MATRIX[3])


def test_row_takes_its_arguments_in_any_way():
    @njit
    def rows(D, table):
        D.row(out=table[0], i=0)
        arguments = 1, table[1]
        D.row(*arguments)
        table[2] = D.row(2, None)
        return table

    assert_same(rows(GLOBAL, np.zeros((3, N))), GLOBAL_MATRIX[:3])


def test_a_global_medium_is_compiled_in():
    assert njit(lambda: GLOBAL[1, 2] + GLOBAL.n)() == GLOBAL_MATRIX[1, 2] + N


def test_compiled_code_keeps_a_medium_alive_just_as_long_as_it_holds_it():
    medium, matrix = stored("link", N)
    before = sys.getrefcount(medium)
    assert njit(lambda D: D)(medium) is medium
    entry(medium, 0, 1)
    assert sys.getrefcount(medium) == before

    held, watch = njit(lambda D: numba.typed.List([D]))(medium), weakref.ref(medium)
    del medium
    gc.collect()
    assert njit(lambda media: media[0][0, 1])(held) == matrix[0, 1]
    del held
    gc.collect()
    assert watch() is None


def test_a_key_that_is_not_integers_does_not_compile():
    with pytest.raises(numba.TypingError):
        entry(Medium(n=N, seed=1), 1.0, 2)


def test_a_second_process_loads_the_cached_code_and_another_version_or_build_does_not(tmp_path):
    (tmp_path / "simulation.py").write_text(
        "import numba, numpy as np\n"
        "@numba.njit(cache=True, parallel=True)\n"
        "def total(D):\n"
        "    total = D.row(1, np.empty(D.n))[2]\n"
        "    for i in numba.prange(D.n):\n"
        "        total += D[i, 0]\n"
        "    return total\n"
    )

    def hits(seed, first=""):
        code = f"""
            import randlink, simulation
            {first}
            print(simulation.total(randlink.Medium(n={N}, seed={seed})))
            print(sum(simulation.total.stats.cache_hits.values()))
        """
        total, count = output(command(code), cwd=tmp_path).split()
        matrix = stored("link", N, seed)[1]
        assert float(total) == pytest.approx(matrix[1, 2] + matrix[:, 0].sum(), rel=1e-13)
        return int(count)

    assert [hits(1), hits(2), hits(3, "randlink._native.__version__ = '99'")] == [0, 1, 0]
    # Python finds this copy first.
    copy = shutil.copytree(Path(randlink.__file__).parent, tmp_path / "randlink")
    assert hits(4) == 1
    with (copy / "_numba.py").open("a") as source:
        source.write("# another build\n")
    assert hits(5) == 0
