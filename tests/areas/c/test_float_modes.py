"""A program's floating-point mode changes no value, and no call trips its traps."""

import numpy as np
import pytest

from harness.reference import link_entry
from tests.areas.c.support import medium, neighbors, numbers, output, run


@pytest.fixture(scope="module")
def in_every_mode(build):
    """The distance from 7 to 8, unless some mode made a difference."""
    program = build("modes.c", "-Ofast -Wl,--no-as-needed -lm")

    def distance(permalink):
        *differences, value = output(run(program, permalink)).splitlines()
        assert differences == []
        return float(value)

    return distance


@pytest.mark.parametrize("scale", [1, 0.3, 1e-305])
def test_rounding_flushing_and_traps_leave_numpy_s_bits(in_every_mode, scale):
    found = in_every_mode(f"v1,link,n=3000,seed=42,scale={scale}")
    assert found == link_entry(3000, 42, 7, 8) * scale


def test_signs_are_the_same_in_every_mode(in_every_mode):
    found = in_every_mode("v1,link,n=3000,seed=42,distribution=sign")
    assert found == np.sign(link_entry(3000, 42, 7, 8) - 0.5)


@pytest.mark.parametrize(
    "recipe",
    [
        "points,n=3000,seed=1,dimension=2",
        "points,n=3000,seed=1,dimension=2,boundary=open,distribution=exponential",
        "map,n=3000,seed=1,generator=minstd,distribution=power,pseudo_dimension=0.1",
        "map,n=3000,seed=1,distribution=normal",
        "link,n=3000,seed=1,layout=tiled",
        "link,n=3000,seed=1,distribution=table,quantiles=0_1e-310_3e-308",
    ],
)
def test_no_mode_changes_an_answer_of_any_sort_of_medium(in_every_mode, recipe):
    assert np.isfinite(in_every_mode(f"v1,{recipe}"))


def test_the_spatial_index_trips_none_of_fortran_s_traps(build):
    permalink, matrix, _ = medium("points", 3000, seed=1)
    printed = numbers(run(build("answers.f90", "-cpp -DKIND=int64"), permalink, 2))
    assert printed["neighbors"] == [*(neighbors(matrix, 3) + 1).flat]
