"""Python's and NumPy's values as a recipe's fields and a question's parameters."""

import enum
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from harness.seed import FRESH_SEED
from randlink import Medium, Recipe
from tests.areas.package.support import VARIANTS, assert_same, stored


class Index:
    def __init__(self, value):
        self.value = value

    def __index__(self):
        return self.value


class Kind(str, enum.Enum):  # noqa: UP042 (a StrEnum prints its value, and this its name)
    MAP = "map"


@pytest.mark.parametrize(
    ("seed", "exactly"),
    [
        (np.float32(2**30), 2**30),
        (np.float16(2**15), 2**15),
        (np.array(2**30, "f4"), 2**30),
        (np.longdouble(2**62), 2**62),
        (Index(2**100), 2**100),
        (Fraction(2**70 + 1), 2**70 + 1),
        (Decimal(2**70 + 1), 2**70 + 1),
    ],
    ids=lambda it: type(it).__name__,
)
def test_a_seed_is_its_value_and_not_its_printed_form(seed, exactly):
    assert Medium(n=5, seed=seed).recipe["seed"] == exactly


def test_every_other_number_is_its_value_too():
    tenth, large = np.float32(0.1), np.float32(2**30)
    fields = {"distribution": "table", "quantiles": np.array([tenth, 1], "f4")}
    recipe = Medium(n=large, seed=1, kind=Kind.MAP, scale=tenth, **fields).recipe
    assert (recipe["n"], recipe["kind"]) == (2**30, "map")
    assert recipe["scale"] == recipe["quantiles"][0] == 13421773 / 2**27
    assert Medium(n=5, seed=1, scale=Fraction(1, 3)).recipe["scale"] == 1 / 3

    medium = Medium(n=50, seed=1)
    heated = {"steps": 30, "temperature": 0.1}
    assert_same(*(medium.walk(0, walk_seed=seed, **heated).path for seed in (large, 2**30)))
    with pytest.raises(ValueError, match=f"not {2**60}"):
        medium.neighbors(2.0**60)


@pytest.mark.parametrize(
    "seed", [2.0**60, np.float32(2**60), 1.5, True, np.True_, 1j, b"42", {1, 2}, np.nan], ids=repr
)
def test_what_is_not_surely_one_integer_is_no_seed(seed):
    with pytest.raises(ValueError, match=r"^seed "):
        Medium(n=5, seed=seed)


def test_a_bound_must_be_a_number():
    medium, matrix = stored("map", 30)
    assert len(medium.edges(Fraction(1, 3)).i) == np.count_nonzero(matrix < 1 / 3)
    with pytest.raises(TypeError, match="below must be a real number, not str"):
        medium.edges("0.3")


def assert_is_numpy_s(seed):
    medium = Medium(n=4, seed=seed, kind="map")
    assert_same(medium[:], np.random.default_rng(seed).random((4, 4)))
    return medium


@pytest.mark.parametrize(
    ("seed", "integer"),
    [
        ([500, 7], 500 + (7 << 32)),
        ((0, 1), 1 << 32),
        ([0, 0, 0, 1], 1 << 96),
        ([5, 0], 5),
        ([2**32 - 1, 1], 2**33 - 1),
        ([2**32, 1], 2**32 + 2**64),
        ([1, 2**64], 1 + 2**96),
        ([2**128 - 1], 2**128 - 1),
        ([], 0),
        ([[1, 2], [], [3]], 1 + (2 << 32) + (3 << 64)),
        (range(1, 3), 1 + (2 << 32)),
        (np.array([1, 2], "u4"), 1 + (2 << 32)),
        (np.array([2**40, 2], "u8"), 2**40 + (2 << 64)),
    ],
    ids=str,
)
def test_a_list_of_seeds_is_the_integer_that_numpy_reads(seed, integer):
    assert assert_is_numpy_s(seed).permalink == f"v1,map,n=4,seed={integer}"


@settings(max_examples=200, derandomize=not FRESH_SEED, database=None, deadline=None)
@given(st.lists(st.integers(0, 100).flatmap(lambda bits: st.integers(0, 2**bits)), max_size=5))
def test_any_list_of_seeds_gives_numpy_s_medium_or_is_too_long(seed):
    if sum(max(1, -(-part.bit_length() // 32)) for part in seed) <= 4:
        assert_is_numpy_s(seed)
    else:
        with pytest.raises(ValueError, match="128 bits"):
            Medium(n=4, seed=seed)


def test_a_list_of_seeds_takes_whole_numbers_that_fit():
    assert Medium(n=1e6, seed=[1e6, 3]) == Medium(n=10**6, seed=[10**6, 3])
    # To NumPy a fifth word counts, even if it is 0.
    for seed, words in [
        ([1, 0, 0, 0, 0], "128 bits"),
        (range(10**12), "128 bits"),
        ([2**128], r"2\^128"),
        ([1, -1], "0 or more"),
        ([1.5], "whole"),
        ([2.0**60], "digits may already be lost"),
    ]:
        with pytest.raises(ValueError, match=f"^seed .*{words}"):
            Medium(n=5, seed=seed)


def test_a_size_without_its_name_is_shown_the_way():
    with pytest.raises(TypeError, match=r"permalink, not int.*Medium\(n=1000, seed=42\)"):
        Medium(1000, seed=42)


@pytest.mark.parametrize("variant", VARIANTS)
def test_replace_changes_only_what_it_is_given(variant):
    medium = Medium(f"v1,{variant},n=9,seed=42")
    assert medium.replace() == medium
    assert medium.replace(seed=7, n=1e3).recipe == medium.recipe | {"seed": 7, "n": 1000}
    assert medium.replace(scale=1 / 3).recipe == medium.recipe | {"scale": 1 / 3}
    assert medium.replace(scale=None).recipe == medium.recipe | {"scale": 1.0}
    assert medium.recipe.keys() <= Recipe.__annotations__.keys()


def test_replace_removes_a_field_and_checks_the_new_recipe():
    link, matrix = stored("link", 9)
    assert_same(link.replace(scale=0.5)[:], matrix / 2)
    points = link.replace(kind="points", dimension=3, seed=[9, 1])
    assert points == Medium(n=9, seed=[9, 1], kind="points", dimension=3)
    assert points.replace(kind=None, dimension=None, seed=42) == link
    for fields, words in [
        ({"kind": "map"}, "dimension applies only when kind is points"),
        ({"seed": None}, "seed is required"),
        ({"scael": None}, 'did you mean "scale"'),
    ]:
        with pytest.raises(ValueError, match=words):
            points.replace(**fields)


def test_replace_keeps_a_subclass():
    class Glass(Medium):
        pass

    assert type(Glass(n=9, seed=1).replace(seed=2)) is Glass


@pytest.mark.parametrize("scaling", ["D / 2.0", "D * 2", "0.5 * D"])
def test_scaling_points_to_replace_unless_numpy_does_it(scaling):
    medium, matrix = stored("link", 9)
    with pytest.raises(TypeError, match=r"D\.replace\(scale="):
        eval(scaling, {"D": medium})
    assert_same(medium / np.sqrt(4), matrix / 2)
    assert_same(medium * matrix, matrix**2)
