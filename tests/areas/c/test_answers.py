"""Programs in C, C++ and Fortran, built through pkg-config alone, get NumPy's answers."""

import itertools

import numpy as np
import pytest

from harness.reference import draws, link_entry, link_span
from tests.areas.c import support
from tests.areas.c.support import (
    OPENMP_NATIVELY_AND_UNDER_VALGRIND,
    PROGRAMS,
    STRICT,
    medium,
    numbers,
    run,
)

N = 70
PART = slice(5, 9)
KINDS = ["link", "map", "points"]
LINKAGES = pytest.mark.parametrize("static", [False, True], ids=["shared", "static"])


def answers(kind, first):
    """What programs/answers.* must print, in a language whose first point is `first`."""
    _, matrix, points = medium(kind, N)
    nearest = support.neighbors(matrix, 3)
    expected = {
        "size": [N, 0 if points is None else 2],
        "distance": matrix[3, 4],
        "row": matrix[7],
        "row_part": matrix[7, PART],
        "pairs": matrix[[0, N - 1, 2], [N - 1, 1, 2]],
        "neighbors": nearest + first,
        "neighbors_distances": np.take_along_axis(matrix, nearest, axis=1),
        "neighbors_part": nearest[PART] + first,
    }
    if points is not None:
        expected |= {"points": points, "points_part": points[PART]}

    below = np.array(support.edges_below(matrix, 0.125, kind == "map"))
    for name, (i, j) in {
        "below": below,
        "below_part": below[:, (below[0] >= PART.start) & (below[0] < PART.stop)],
        "no_edges": below[:, :0],
        "nearest": support.edges_nearest(matrix, 2, kind == "map"),
    }.items():
        expected |= {name: [i + first, j + first], f"{name}_distances": matrix[i, j]}

    warm = support.walk_at_temperature(matrix, 42, 7, 2, 9, 0.25, 4_000_000_000)
    for name, (path, *cycle) in {
        "walk": support.walk(matrix, 7, 2),
        "cut_walk": support.walk(matrix, 7, 2, steps=2),
        "warm_walk": (warm, -1, -1),
    }.items():
        expected |= {name: np.add(path, first), f"{name}_cycle": cycle}

    expected |= {"walks": support.walks(matrix, 2), "cut_walks": support.walks(matrix, 1, steps=3)}
    for _, _, attractor in (expected["walks"], expected["cut_walks"]):
        attractor[attractor >= 0] += first
    return {name: np.ravel(values).tolist() for name, values in expected.items()}


@LINKAGES
@pytest.mark.parametrize("threads", [0, 3])
@pytest.mark.parametrize("kind", KINDS)
def test_c_gets_every_answer(build, kind, threads, static):
    done = run(build("answers.c", static=static), medium(kind, N)[0], threads)
    assert numbers(done) == answers(kind, first=0)


@pytest.mark.parametrize(("integers", "static"), [("int32", False), ("int64", True)])
@pytest.mark.parametrize("kind", KINDS)
def test_fortran_gets_every_answer_counted_from_1(build, kind, integers, static):
    program = build("answers.f90", f"-cpp -DKIND={integers}", static)
    assert numbers(run(program, medium(kind, N)[0], 2)) == answers(kind, first=1)


@LINKAGES
@pytest.mark.parametrize(
    ("compiler", "source"), [("cc", "far.c"), ("c++ -x c++", "far.c"), ("gfortran", "far.f90")]
)
def test_indices_past_2_to_the_31_keep_every_bit(installation, tmp_path, compiler, source, static):
    n, i = 2**32 - 1, 3_000_000_000
    program = installation.build(f"{compiler} {STRICT}", PROGRAMS / source, tmp_path / "a", static)
    last_pairs = itertools.combinations(range(n - 5, n), 2)
    assert numbers(run(program)) == {
        "n": [n],
        "distance": [link_entry(n, 42, i, 4_000_000_000)],
        "row": link_span(n, 42, i, i - 1, i + 2).tolist(),
        "pairs": [link_entry(n, 42, i, 4_000_000_000), link_entry(n, 42, n - 1, 2**31)],
        "point": draws(42, 2 * i, 2).tolist(),
        "edge": next([*pair] for pair in last_pairs if link_entry(n, 42, *pair) < 0.5),
    }


@OPENMP_NATIVELY_AND_UNDER_VALGRIND
@pytest.mark.parametrize("source", ["threads.cpp", "threads.f90"])
def test_openmp_threads_share_a_medium_and_keep_their_own_messages(build, source, under):
    permalink, matrix, _ = medium("link", 100 if under else 400)
    assert numbers(run(*under, build(source, "-fopenmp"), permalink)) == {"matrix": [*matrix.flat]}


@pytest.mark.parametrize("source", ["far.c", "far.f90"])
def test_valgrind_finds_no_error_at_far_indices(build, source):
    assert numbers(run(*support.VALGRIND, build(source))) == numbers(run(build(source)))


@pytest.mark.parametrize(
    ("source", "flags", "kind"),
    [("answers.c", "", "link"), ("answers.f90", "-cpp -DKIND=int32", "points")],
)
def test_valgrind_finds_no_error_and_no_leak(build, source, flags, kind):
    program = build(source, flags, False)
    done = run(*support.VALGRIND, program, medium(kind, N)[0], 2)
    assert numbers(done) == answers(kind, first=int(source.endswith(".f90")))
